// The particles' tracks: where they start, and what the flow is where they are. Calls are collective.
#pragma once

#include "stepping/steps.h"

// Puts them in their first places. Without a solver, it only checks those.
Status particles_start(Simulation *simulation);

// Rows of a value for each particle: these three, and then each of the output's fields in their layer. On a
// plane the first two are x and y.
enum { TRACK_LAT, TRACK_LON, TRACK_THETA, TRACK_FIELDS };

static inline FieldSet track_fields(const Case *c) {
    return c->output.fields.in[case_particle_layer(c)];
}
static inline int track_rows(const Case *c) {
    return TRACK_FIELDS + field_count(track_fields(c));
}

// Between two batches, and after a look at the flow. The caller frees the rows.
double *particles_read(const Simulation *simulation);
