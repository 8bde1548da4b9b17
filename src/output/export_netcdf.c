// CF NetCDF in the classic model with 64-bit offsets, which every reader opens.
#include "output/conventions.h"
#include "output/export.h"

#include <netcdf.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const Store *store;
    int id, error; // the first one
    int axes[AXIS_COUNT], coordinates[COORDINATE_COUNT], fields[FIELD_COUNT];
} Dataset;

static void note(Dataset *d, int error) {
    if (d->error == NC_NOERR) d->error = error;
}

// It deletes the attributes.
static void put_attributes(Dataset *d, int variable, cJSON *attributes) {
    for (const cJSON *a = attributes->child; a; a = a->next)
        note(d, cJSON_IsString(a)
                    ? nc_put_att_text(d->id, variable, a->string, strlen(a->valuestring), a->valuestring)
                    : nc_put_att_double(d->id, variable, a->string, NC_DOUBLE, 1, &a->valuedouble));
    cJSON_Delete(attributes);
}

static void define(Dataset *d) {
    const Store *s = d->store;
    put_attributes(d, NC_GLOBAL, store_attributes(s));
    for (int axis = 0; axis < AXIS_COUNT; axis++)
        note(d, nc_def_dim(d->id, COORDINATE_NAMES[axis],
                           axis == AXIS_TIME ? NC_UNLIMITED : (size_t)axis_length(s, axis), &d->axes[axis]));
    for (int i = 0; i < COORDINATE_COUNT; i++) {
        note(d, nc_def_var(d->id, COORDINATE_NAMES[i], NC_DOUBLE, 1, &d->axes[coordinate_axis(i)],
                           &d->coordinates[i]));
        put_attributes(d, d->coordinates[i], coordinate_attributes(s, i));
    }
    for (int field = 0; field < FIELD_COUNT; field++) {
        if (!field_in(s->fields, field)) continue;
        note(d, nc_def_var(d->id, field_info(s->model, field)->name,
                           s->value_bytes == sizeof(float) ? NC_FLOAT : NC_DOUBLE, AXIS_COUNT, d->axes,
                           &d->fields[field]));
        put_attributes(d, d->fields[field], field_attributes(s, field));
    }
    note(d, nc_set_fill(d->id, NC_NOFILL, &(int){0}));
    note(d, nc_enddef(d->id));
    for (int i = AXIS_LAT; i < COORDINATE_COUNT; i++) {
        double *values = coordinate_values(s, i);
        note(d, nc_put_var_double(d->id, d->coordinates[i], values));
        free(values);
    }
}

static Status put_frame(Dataset *d, int frame, size_t record, double **values) {
    const Store *s = d->store;
    size_t start[AXIS_COUNT] = {record},
           count[AXIS_COUNT] = {1, (size_t)s->grid.n_theta, (size_t)s->grid.n_phi};
    note(d, nc_put_var1_double(d->id, d->coordinates[AXIS_TIME], start, &s->times[frame]));
    for (int field = 0; field < FIELD_COUNT; field++) {
        if (!field_in(s->fields, field)) continue;
        TRY(frame_read_field(s, frame, field, values));
        note(d, nc_put_vara_double(d->id, d->fields[field], start, count, *values));
    }
    return STATUS_OK;
}

Status export_netcdf(const Store *s, Band frames, const char *path) {
    Dataset d = {s};
    // The library would take a relative path with a colon for a URL.
    Path draft = path_of("%s/%s", path_absolute(path_folder(path).text).text, path_name(draft_of(path).text));
    int format = grid_cells(s->grid) * (double)s->value_bytes < 4e9 ? NC_64BIT_OFFSET : NC_64BIT_DATA;
    note(&d, nc_create(draft.text, NC_CLOBBER | format, &d.id));
    Status status = STATUS_OK;
    if (d.error == NC_NOERR) {
        double *values = NULL;
        define(&d);
        for (int i = 0; i < frames.count && status == STATUS_OK && d.error == NC_NOERR; i++)
            status = put_frame(&d, frames.first + i, (size_t)i, &values);
        free(values);
        note(&d, nc_close(d.id));
    }
    if (d.error != NC_NOERR) status = FAIL(STATUS_FILE, "cannot write %s: %s", path, nc_strerror(d.error));
    return draft_finish(path, status);
}
