// The tracks of many particles as a Zarr v2 store. Each array is [time, particle], and a chunk is one time.
#pragma once

#include "output/store.h"

typedef struct {
    Path path;
    int particles, arrays;
    FieldInfo of[3 + FIELD_VARIANCE];
    size_t value_bytes;
    bool is_in_si;
} ParticleStore;

// Makes the store, or cuts it back to its first frames.
Status particle_store_begin(const ParticleStore *store, int frames);
// `rows` has each array's values. The frame is on the disk when this returns.
Status particle_store_add(const ParticleStore *store, int frame, double time, double *const *rows);
// Removes the store's own files, and leaves any others.
void particle_store_remove(const char *path);

// An array at the frame that is nearest to a time. The caller frees the values.
Status particle_store_read(const char *path, const char *array, double time, double **values, int *count);
