// The axes of an array, by the CF conventions. A failure's message goes on from "the variable 'u' ".
#pragma once

#include "case/case.h"
#include "input/dataset.h"

typedef enum { KIND_LATITUDE, KIND_LONGITUDE, KIND_TIME, KIND_LEVEL, KIND_OTHER } AxisKind;

typedef struct {
    AxisKind kind;
    int place; // among the array's dimensions; -1 for a lone coordinate
    size_t length;
    const char *name;
    const Array *coordinate; // or NULL
} Axis;

enum { MOST_AXES = 2 * MOST_RANK };

// The dimensions, and then the lone coordinates.
typedef struct {
    Axis all[MOST_AXES];
    int count;
    // The latitudes and longitudes of the cells, where arrays of two dimensions have them; or NULL. The two
    // axes of those kinds are then only the rows and the columns of these.
    const Array *cell_places[2];
} Axes;

// Tells an axis by its attributes, and by its name only where they say nothing. The coordinate may be NULL.
AxisKind axis_kind(const Array *coordinate, const char *name);
// Whether it says that it is a map's x or y. Such an axis has the kind of a longitude or a latitude.
bool is_projected(const Array *coordinate);
// Whether its attributes leave no doubt that it holds latitudes or longitudes.
bool is_geographic(const Array *coordinate);
Axes axes_of(const Dataset *dataset, const Array *array);
const Axis *axes_find(const Axes *axes, AxisKind kind); // the first; NULL if there is none
// Whether it has numbers along a latitude and a longitude.
bool array_is_field(const Dataset *dataset, const Array *array);
// Whether it is one of those that say where its own cells lie.
bool array_is_cell_place(const Dataset *dataset, const Array *array);
// Whether the attribute `coordinates` of the first names the second.
bool array_lists(const Array *array, const Array *coordinate);
// The caller frees them, whatever the status. An axis without a coordinate counts from 0.
Status axis_values(const Dataset *dataset, const Axis *axis, double **values);
// A box of a coordinate, unpacked.
Status coordinate_read(const Dataset *dataset, const Array *coordinate, const size_t *start,
                       const size_t *count, double *values);
