// One field of a file, at one level and time, in SI.
#pragma once

#include "input/file_field.h"
#include "output/store.h"

// These must outlive the field.
Status field_of_array(const Dataset *dataset, const Array *array, const Request *request, FileField *field);
Status field_of_store(const Store *store, int which, const Request *request, FileField *field);
