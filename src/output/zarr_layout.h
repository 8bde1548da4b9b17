// What every Zarr store of ours shares. Its metadata are one object of all their files, by their paths.
#pragma once

#include "base/json.h"

// These take the attributes. The first begins the object.
cJSON *zarr_describe_group(cJSON *attributes);
void zarr_describe_array(cJSON *all, const char *name, size_t value_bytes, const int *shape,
                         const int *chunks, int axes, cJSON *attributes);
// It takes the object, and writes `.zmetadata` last. With `is_wanted`, the folders are there already.
Status zarr_write_metadata(const char *store, cJSON *all, bool (*is_wanted)(const cJSON *file));
// Removes an array's chunks whose first index is `first` or more; -1 takes the metadata too. Without a name,
// it is the store's own folder.
void zarr_prune(const char *store, const char *name, int first);
