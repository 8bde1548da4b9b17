// When a run writes rows and snapshots. Calls that return a status are collective.
#pragma once

#include "analysis/ring_fields.h"
#include "output/snapshots.h"
#include "run/edge_writer.h"
#include "run/tracks.h"
#include "simulation/simulation.h"

enum { STORE_FIELDS, STORE_REFERENCE, STORE_COUNT };

// Its stores point back at it, so it must not be moved or copied.
typedef struct {
    Rows rows;
    RingFields *fields; // of each layer, for the writer
    Snapshots stores[STORE_COUNT];
    int store_count;
    ParticleStore tracks;
    FieldSet warned_of_nan;
    bool has_new_probes; // whose table has yet to start
    EdgeWriters edges;
} Recorder;

void recorder_prepare(Recorder *recorder, Simulation *simulation, const char *folder);
void recorder_release(Recorder *recorder);
// Makes the files, or cuts them back to the rows and frames that the run has counted.
Status recorder_begin(Recorder *recorder);

double recorder_steps_to_row(const Recorder *recorder);
// How closely the next survey must look. Any look beyond the extremes must be followed by recorder_record().
Look recorder_needs(const Recorder *recorder);
Status recorder_survey(Recorder *recorder, Look look);
Status recorder_record(Recorder *recorder);

bool recorder_is_writing(Recorder *recorder);
// Waits for the snapshots that are being written.
Status recorder_settle(Recorder *recorder);
Status recorder_flush(Recorder *recorder);
Status recorder_sync(Recorder *recorder);
// Replaces the stores of the means, the extremes and the harmonics so far.
Status recorder_write_gathered(Recorder *recorder, const char *folder);
// Adds the errors against the reference. It is for the end of a run, after a survey with the flow.
Status recorder_errors(Recorder *recorder, cJSON *errors);
