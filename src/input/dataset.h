// The arrays of a NetCDF file, a Zarr store or a raster, whichever it is.
#pragma once

#include "base/files.h"
#include "base/json.h"

enum { MOST_RANK = 8 };

typedef struct {
    char *name; // with the path of its group, like the names of its dimensions
    int rank;
    Label dimensions[MOST_RANK];
    size_t shape[MOST_RANK];
    cJSON *attributes;     // texts, and lists of numbers
    char kind;             // 'f', 'i' or 'u'; 0 if it holds no numbers
    int bytes;             // of one
    double unwritten;      // what a value that was never written reads as, or NaN
    bool has_packed_range; // its valid range is of its own type, and so applies before unpacking
    cJSON *layout;         // of a Zarr array
    int group, id;         // of a NetCDF variable
} Array;

typedef struct Dataset {
    Path path;
    Array *arrays;
    int count, file;
    // Reads a box of values as they are stored, in C's order.
    Status (*read)(const struct Dataset *dataset, const Array *array, const size_t *start,
                   const size_t *count, double *values);
    void (*close)(struct Dataset *dataset);
    struct Raster *raster; // or NULL
} Dataset;

// A grid that a file gives by its corner and its spacing, with its values in one run from the north-west.
typedef struct Raster {
    size_t rows, columns;
    double north, west, row_gap, column_gap; // of the cells' centres
    double *values;                          // all of them; or else these two read them from the file
    Array run;
    Status (*read_run)(const Dataset *dataset, const Array *array, const size_t *start, const size_t *count,
                       double *values);
} Raster;

// It must be released whether or not it opens.
Status dataset_open(const char *path, Dataset *dataset);
void dataset_release(Dataset *dataset);
// Finds an array by its whole name, or else by a name that only one group has; NULL if there is none.
const Array *dataset_find(const Dataset *dataset, const char *name);
// Finds an array that another names: in the other's own group, or else in the nearest above it.
const Array *dataset_find_from(const Dataset *dataset, const Array *array, const char *name);
const char *without_group(const char *name);
Array *dataset_add(Dataset *dataset, const char *name);

const char *array_text(const Array *array, const char *attribute); // empty if there is none
// An array without values, for the attributes in a JSON text.
Array array_described(const char *name, const char *attributes);
void array_release(Array *array);
// Returns how many numbers an attribute has, up to `most`.
int array_numbers(const Array *array, const char *attribute, double *numbers, int most);

bool is_netcdf(const char *path);
Status netcdf_open(Dataset *dataset);
bool is_zarr(const char *path);
Status zarr_open(Dataset *dataset);
bool is_esri_ascii(const char *path);
Status esri_open(Dataset *dataset);
// If a NetCDF file is a grid in GMT's old layout, this gives it its two axes.
Status gmt_unfold(Dataset *dataset);
