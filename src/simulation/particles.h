// Particles that ride the flow: see "Particles" in docs/method.md. Calls are collective.
#pragma once

#include "simulation/simulation.h"

// Puts them in their first places.
Status particles_start(Simulation *simulation);

// The next step of the batch, counted from its start, at which they need the flow; or infinity.
double particles_next_step(const Simulation *simulation);
// Called before steps are queued, and after. At the end of a batch the particles have caught up with the
// flow.
void particles_depart(Simulation *simulation);
void particles_arrive(Simulation *simulation);

// Rows of a value for each particle: these three, and then each of the output's fields.
enum { TRACK_LAT, TRACK_LON, TRACK_THETA, TRACK_FIELDS };

static inline int track_rows(const Case *c) {
    return TRACK_FIELDS + field_count(c->output.fields);
}

// Between two batches, and after a look at the flow. The caller frees the rows.
double *particles_read(const Simulation *simulation);
// The step, or a shorter one if two of them would be too long a leg for a periodic force.
double particles_shorten_step(const Simulation *simulation, double step);
