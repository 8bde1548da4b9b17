// The checkpoint file: a JSON header, and then one or more states as a record for each ring. Each part has a
// checksum, and each rank reads and writes its own records.
#pragma once

#include "base/files.h"
#include "base/formats.h"
#include "base/json.h"
#include "method/grid.h"

enum { CHECKPOINT_LATEST, CHECKPOINT_PREVIOUS, CHECKPOINT_COUNT };

// The states, and how their rings get to the file or from it.
typedef struct {
    int format, count, n_theta;
    Band band;
    size_t ring_bytes;
    Status (*move)(void *context, int state, Band rings, void *packed); // NULL only checks the sums
    void *context;
} StateRecords;

Path checkpoint_path(const char *run, int which);
// Collective. The file is on the disk before it replaces the latest, which becomes the previous.
Status checkpoint_write(const char *run, const cJSON *header, const StateRecords *states);

typedef struct {
    Path path;
    cJSON *header;
    off_t first_record;
    uint32_t header_sum;
    int format;
    bool is_newer; // than this program can read
} Checkpoint;

Status checkpoint_open(const char *path, Checkpoint *checkpoint);
Status checkpoint_read(const Checkpoint *checkpoint, const StateRecords *states);
void checkpoint_close(Checkpoint *checkpoint);
void checkpoints_remove(const char *run);
