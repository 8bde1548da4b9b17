// The grids of GMT 3, in which GEBCO and ETOPO have also come: NetCDF, with all values along one dimension.
#include "input/raster.h"
#include "input/units.h"

enum { X_RANGE, Y_RANGE, DIMENSION, PAIRS };

static bool is_pair(const Array *a) {
    return a && a->kind && a->rank == 1 && a->shape[0] == 2;
}

Status gmt_unfold(Dataset *d) {
    const Array *z = dataset_find(d, "z"),
                *pairs[PAIRS] = {dataset_find(d, "x_range"), dataset_find(d, "y_range"),
                                 dataset_find(d, "dimension")};
    if (!z || !z->kind || z->rank != 1 || !is_pair(pairs[X_RANGE]) || !is_pair(pairs[Y_RANGE]) ||
        !is_pair(pairs[DIMENSION]))
        return STATUS_OK;
    double read[PAIRS][2], is_of_cells = 0;
    for (int i = 0; i < PAIRS; i++) TRY(d->read(d, pairs[i], &(size_t){0}, &(size_t){2}, read[i]));
    array_numbers(z, "node_offset", &is_of_cells, 1);
    double columns = read[DIMENSION][0], rows = read[DIMENSION][1], inset = is_of_cells != 0 ? 0.5 : 0;
    REQUIRE(columns >= 2 && rows >= 2 && floor(columns) * floor(rows) == (double)z->shape[0], STATUS_INPUT,
            "%s is a damaged GMT grid: it has %zu values for %g x %g points", d->path.text, z->shape[0],
            columns, rows);
    double column_gap = (read[X_RANGE][1] - read[X_RANGE][0]) / (columns - 1 + 2 * inset),
           row_gap = (read[Y_RANGE][1] - read[Y_RANGE][0]) / (rows - 1 + 2 * inset);
    Raster raster = {(size_t)rows,
                     (size_t)columns,
                     read[Y_RANGE][1] - inset * row_gap,
                     read[X_RANGE][0] + inset * column_gap,
                     row_gap,
                     column_gap,
                     .run = {.rank = 1, .group = z->group, .id = z->id},
                     d->read};
    Array values = *z;
    values.attributes = cJSON_Duplicate(z->attributes, true);
    // The unit of the values stands with their range, unless it is GMT's word for none.
    const char *unit = array_text(dataset_find(d, "z_range"), "units");
    if (!*array_text(z, "units") && *unit && *unit_named(unit).si.text)
        json_set(values.attributes, "units", cJSON_CreateString(unit));
    bool is_projected = strcmp(unit_named(array_text(pairs[X_RANGE], "units")).si.text, "m") == 0;
    raster_install(d, raster, is_projected ? "m" : "degree", values);
    return STATUS_OK;
}
