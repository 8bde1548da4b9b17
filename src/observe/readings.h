// The device interpolates along each ring of a probe, into slots that are fetched together. The host sums
// those rings.
#pragma once

#include "stepping/state.h"

int reading_slots(const Simulation *simulation);
// Queues a reading of the state as it is.
void readings_take(const Simulation *simulation, int slot);
// The fields that the device interpolates.
FieldSet fields_read(const Simulation *simulation);
// Beside a coast, a probe is interpolated linearly among those of the four cells about it that share one
// water.
typedef enum { PROBE_IN_THE_OPEN, PROBE_BY_A_COAST, PROBE_ON_LAND } ProbeSite;
// Collective. The first slots, as [slot][layer][probe][probed field] and [slot][layer][probe]. On land the
// values are 0.
void readings_fetch(const Simulation *simulation, int slots, double *values, ProbeSite *sites);
