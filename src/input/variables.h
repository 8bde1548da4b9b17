// Which of a dataset's variables a case means.
#pragma once

#include "case/case.h"
#include "input/dataset.h"

// The variable that is named, or else the only field. `key` is what names it.
Status variable_named(const Dataset *dataset, const char *name, const char *key, const Array **array);
// The density or the depth of initial.from. A gas's density is NULL if the file has none.
Status variable_of_density(const Dataset *dataset, const Case *c, const Array **density);
// The height of the sea's surface, or a gas's density.
Status variable_of_level(const Dataset *dataset, const Case *c, const Array **level);
Status variables_of_wind(const Dataset *dataset, const Case *c, const Array **east, const Array **north);
// Refuses a unit that the density or a velocity cannot have.
Status check_unit_for(const Case *c, const Array *array, int field);

// These go by its names and its unit. A height is that of the fluid's surface, and not its depth.
bool is_geopotential(const Array *array);
bool is_height(const Array *array);
bool is_component(const Array *array);
// Whether it says that it is a depth, and no height.
bool points_down(const Array *array);
