// One chunk of a Zarr array, in either version of the format.
#pragma once

#include "input/dataset.h"

typedef struct {
    Path file;
    size_t index, count; // among the chunks of a shard; the count is 0 where the file is the chunk
} ChunkPlace;

// An array's `layout` is the same for both versions: {"chunks": [...], "codecs": [names, in the order of
// decoding], "prefix": and "separator": of a chunk's name, "fill": a number or null, "big": bool}.

// Refuses an array that needs a codec which this build lacks.
Status zarr_check_codecs(const Array *array);
Status zarr_read_chunk(const Array *array, const ChunkPlace *place, size_t count, double *values);
// A number of so many bytes, with the least first.
double number_in_bytes(const unsigned char *bytes, char kind, int size);
// The `read` of a Zarr dataset.
Status zarr_read_box(const Dataset *dataset, const Array *array, const size_t *start, const size_t *count,
                     double *values);
