// One chunk of a Zarr array, in either version of the format.
#pragma once

#include "input/dataset.h"

// An array's `layout` is the same for both versions: {"chunks": [...], "codecs": [names, in the order of
// decoding], "prefix": and "separator": of a chunk's name, "fill": a number or null, "big": bool}.

// Refuses an array that needs a codec which this build lacks.
Status zarr_check_codecs(const Array *array);
Status zarr_read_chunk(const Array *array, const char *path, size_t count, double *values);
// A number of so many bytes, with the least first.
double number_in_bytes(const unsigned char *bytes, char kind, int size);
