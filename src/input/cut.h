// The part of a field that a region needs.
#pragma once

#include "input/file_field.h"

// Where the grid or the field is of a region, this makes the field regional, and leaves only the cells about
// the grid. Without a value outside, the field must cover the grid's own cells. A failure's message goes on
// from "the variable 'u' ".
Status field_cut(FileField *field, const Request *request);
