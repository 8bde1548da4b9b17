// The flow, between the host and the device. Calls are collective.
#pragma once

#include "analysis/ring_fields.h"
#include "analysis/totals.h"
#include "stepping/state.h"

// Sets the state to the equilibrium of the flow on the host. If the fields that are new are only tracers, the
// fluid stays as it is.
void flow_to_device(Simulation *simulation, FieldSet new_fields);
// Takes this rank's rings of the flow.
void flow_from_device(Simulation *simulation);
// Fills the survey's columns, and what else that look takes.
Status flow_survey(Simulation *simulation, Look look);
// The maxima of the flow on the host, as a survey would find them.
void flow_survey_on_host(Simulation *simulation);
// After a survey with the totals.
Totals flow_totals(const Simulation *simulation);
// After a look at the flow, finds what the wanted fields need beyond its planes, in so many layers.
void simulation_prepare_fields(const Simulation *simulation, RingFields *fields, int count);
// Shares out what has been clipped off the tracers, and notes their sizes in the bounds.
void settle_debts(Simulation *simulation);
