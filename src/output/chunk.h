// One chunk of a Zarr array: byte-shuffled, and compressed as a bare zlib stream.
#pragma once

#include "base/status.h"

// Writes `count` values, of which the first `given` are in `values` and the rest are zero.
Status chunk_write(const char *path, const void *values, size_t given, size_t count, size_t value_bytes);
// Reads values `first` to `first + wanted` of a chunk of `count`.
Status chunk_read(const char *path, size_t count, size_t value_bytes, size_t first, size_t wanted,
                  double *values);
