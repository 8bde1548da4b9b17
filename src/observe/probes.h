// When the probes are read. That is after a step, and never changes one. Calls are collective.
#pragma once

#include "stepping/steps.h"

static inline int probe_columns(const Case *c) {
    int each = 0;
    FOR_LAYERS(layer, c) each += field_count(case_probed_in(c, layer));
    return c->output.probes.count * each;
}
// The names of the probes' columns. The caller releases them.
StringList probe_names(const Case *c);

// Queues a row for the state as it is.
void probes_read(Simulation *simulation);
// Completes the readings, in the user's units. They are kept until they are dropped.
void probes_fetch(Simulation *simulation);
static inline void probes_drop(Simulation *simulation) {
    simulation->readings.rows = simulation->readings.fetched = 0;
}
