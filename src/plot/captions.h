// The words of a run's pictures.
#pragma once

#include "draw/picture.h"

#include "output/store.h"

Label label_frame(const Store *store, int frame);
Label label_unit(const char *unit); // in brackets after a space, or empty
Label label_amount(const Store *store, int field, double amount);
Label label_quantity(const Store *store, int field, int anomaly);
Label spaced(const char *name); // without its underscores
// The seconds in the unit of an axis of time, and that axis's name.
double time_axis(const Store *store, double last, Label *name);
// Across the rings: the latitude, a plane's y, or theta where latitudes repeat.
ChartAxis axis_of_parallels(const Store *store);
