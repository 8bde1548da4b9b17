// The arrays of a NetCDF file or a Zarr store, whichever it is.
#pragma once

#include "base/files.h"
#include "base/json.h"

enum { MOST_RANK = 8 };

typedef struct {
    char *name;
    int rank;
    Label dimensions[MOST_RANK];
    size_t shape[MOST_RANK];
    cJSON *attributes; // texts, and lists of numbers
    char kind;         // 'f', 'i' or 'u'; 0 if it holds no numbers
    int bytes;         // of one
    double unwritten;  // what a value that was never written reads as, or NaN
    cJSON *layout;     // of a Zarr array
} Array;

typedef struct Dataset {
    Path path;
    Array *arrays;
    int count, file;
    // Reads a box of values as they are stored, in C's order.
    Status (*read)(const struct Dataset *dataset, const Array *array, const size_t *start,
                   const size_t *count, double *values);
    void (*close)(struct Dataset *dataset);
} Dataset;

// It must be released whether or not it opens.
Status dataset_open(const char *path, Dataset *dataset);
void dataset_release(Dataset *dataset);
const Array *dataset_find(const Dataset *dataset, const char *name); // NULL if there is none
Array *dataset_add(Dataset *dataset, const char *name);

const char *array_text(const Array *array, const char *attribute); // empty if there is none
// Returns how many numbers an attribute has, up to `most`.
int array_numbers(const Array *array, const char *attribute, double *numbers, int most);

Status netcdf_open(Dataset *dataset);
bool is_zarr(const char *path);
Status zarr_open(Dataset *dataset);
