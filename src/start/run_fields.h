// The fields of another run, as a case takes them. A failure's message starts with the run's store.
#pragma once

#include "start/over_land.h"

// Cuts a field of the store to the request's grid.
Status cut_from_run(const Store *store, const Request *request, FileField *field);
// The same for one that has no value on land, over which it is then continued if the grid is another.
Status cut_from_sea(const Store *store, const Request *request, OverLand how, FileField *field);
