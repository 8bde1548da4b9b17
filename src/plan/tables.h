// The geometry and the polar filter, as tables on the device.
#pragma once

#include "plan/plan.h"

void add_geometry(Plan *plan);
void add_filter_tables(Plan *plan);
