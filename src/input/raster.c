#include "input/raster.h"

enum { ARRAY_Y, ARRAY_X, ARRAY_Z };

static Status read_box(const Dataset *d, const Array *a, const size_t *start, const size_t *count,
                       double *values) {
    const Raster *r = d->raster;
    for (size_t i = 0; i < *count; i++) {
        double at = (double)(*start + i);
        if (a->rank == 1) {
            values[i] = a == &d->arrays[ARRAY_Y] ? r->north - at * r->row_gap : r->west + at * r->column_gap;
            continue;
        }
        size_t first = (*start + i) * r->columns + start[1];
        if (r->values) memcpy(values + i * count[1], r->values + first, count[1] * sizeof *values);
        if (!r->values) TRY(r->read_run(d, &r->run, &first, &count[1], values + i * count[1]));
    }
    return STATUS_OK;
}

static void add_axis(Dataset *d, const char *name, size_t length, const char *unit) {
    Array *a = dataset_add(d, name);
    a->rank = 1, a->kind = 'f', a->bytes = sizeof(double);
    a->dimensions[0] = label("%s", name), a->shape[0] = length;
    a->attributes = cJSON_CreateObject();
    cJSON_AddStringToObject(a->attributes, "units", unit);
}

void raster_install(Dataset *d, Raster raster, const char *unit_of_axes, Array z) {
    *(d->raster = NEW(Raster, 1)) = raster;
    d->read = read_box;
    while (d->count) array_release(&d->arrays[--d->count]);
    add_axis(d, "y", raster.rows, unit_of_axes);
    add_axis(d, "x", raster.columns, unit_of_axes);
    z.name = dataset_add(d, "z")->name;
    z.rank = 2;
    for (int i = ARRAY_Y; i <= ARRAY_X; i++)
        z.dimensions[i] = d->arrays[i].dimensions[0], z.shape[i] = d->arrays[i].shape[0];
    d->arrays[ARRAY_Z] = z;
}
