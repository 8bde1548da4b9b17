// The words of a run's pictures.
#pragma once

#include "draw/picture.h"

#include "output/store.h"

Label label_frame(const Store *store, int frame);
Label label_unit(const char *unit); // in brackets after a space, or empty
Label label_amount(const Store *store, int field, double amount);
Label label_quantity(const Store *store, int field, int anomaly); // in the layer that it is turned to
Label label_quantity_in(const Store *store, int field, int layer, int anomaly);
Label spaced(const char *name); // without its underscores
// The seconds in the unit of an axis of time, and that axis's name.
double time_axis(const Store *store, double last, Label *name);
// Across the rings: the latitude, a plane's y, or theta where latitudes repeat.
ChartAxis axis_of_parallels(const Store *store);
Label label_parallel(const Surface *surface, double lat);
