#include "start/import.h"

#include "output/conventions.h"
#include "output/run_folder.h"
#include "start/regrid.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

// Rows of a stored field, through one chunk in memory.
typedef struct {
    const Store *store;
    int field, frame;
    Band held;
    double *chunk;
} StoredRows;

static StoredRows stored_rows_new(const Store *s, int field, int frame) {
    return (StoredRows){s, field, frame, {0, 0}, NEW(double, (size_t)s->chunk_rings * s->grid.n_phi)};
}

static Status read_stored_row(void *context, int row, double *values) {
    StoredRows *r = context;
    const Store *s = r->store;
    if (!band_has(r->held, row)) {
        r->held = band_overlap((Band){row / s->chunk_rings * s->chunk_rings, s->chunk_rings},
                               (Band){0, s->grid.n_theta});
        TRY(store_read(s, r->field, r->frame, r->held, r->chunk));
    }
    memcpy(values, r->chunk + (size_t)(row - r->held.first) * s->grid.n_phi, sizeof(double) * s->grid.n_phi);
    return STATUS_OK;
}

Status import_field(const Store *s, int field, int frame, Grid grid, Band band, double *values) {
    if (grid.n_theta == s->grid.n_theta && grid.n_phi == s->grid.n_phi)
        return store_read(s, field, frame, band, values);
    StoredRows rows = stored_rows_new(s, field, frame);
    double *theta = coordinate_values(s, COORDINATE_THETA);
    Gridded data = {
        s->grid.n_theta, s->grid.n_phi, theta, grid_phi(s->grid, 0), field_info(s->model, field)->is_vector,
        read_stored_row, &rows};
    Status status = resample(&data, grid, band, values);
    free(theta);
    free(rows.chunk);
    return status;
}

static Status import_snapshot(const Case *c, const Store *s, Planes *flow, bool *has_density) {
    int frame;
    TRY(store_frame_at(s, c->initial.from_time, &frame));
    *has_density = !c->initial.density;
    for (int field = *has_density ? FIELD_DENSITY : FIELD_U_THETA; field <= FIELD_U_PHI; field++) {
        REQUIRE(field_in(s->fields, field) && (field != FIELD_DENSITY || s->model == c->method.model),
                STATUS_INPUT, "%s has no field %s", c->initial.from,
                field_info(c->method.model, field)->name);
        TRY(import_field(s, field, frame, flow->grid, flow->band,
                         planes_row(flow, FLOW_DENSITY + field, flow->band.first)));
    }
    return STATUS_OK;
}

static Status import_any(const Case *c, Planes *flow, bool *has_density) {
    REQUIRE(file_exists(c->initial.from), STATUS_INPUT, "there is no run directory or NetCDF file %s",
            c->initial.from);
    if (!folder_exists(c->initial.from)) return import_netcdf(c, flow, has_density);
    for (int i = 0; i < SOURCE_COUNT; i++)
        REQUIRE(!c->initial.variables[i], STATUS_INPUT,
                "is a run directory, and initial.from_variables is for NetCDF files");
    Store store;
    TRY(run_open_store(c->initial.from, &store));
    Status status = import_snapshot(c, &store, flow, has_density);
    store_release(&store);
    return status;
}

static Status under_key(Status status) {
    return status == STATUS_OK ? status : FAIL(status, "initial.from: %s", failure_message());
}

Status import_flow(const Case *c, Planes *flow, bool *has_density) {
    return under_key(import_any(c, flow, has_density));
}

static Status sum_snapshot(const Store *s, double time, uLong *sum) {
    int frame;
    TRY(store_frame_at(s, time, &frame));
    Status status = STATUS_OK;
    double *row = NEW(double, s->grid.n_phi);
    for (int field = FIELD_DENSITY; field <= FIELD_U_PHI; field++) {
        if (!field_in(s->fields, field)) continue;
        StoredRows rows = stored_rows_new(s, field, frame);
        for (int ring = 0; ring < s->grid.n_theta && status == STATUS_OK; ring++) {
            status = read_stored_row(&rows, ring, row);
            *sum = crc32_z(*sum, (const Bytef *)row, sizeof(double) * s->grid.n_phi);
        }
        free(rows.chunk);
    }
    free(row);
    return status;
}

static Status sum_file(const char *path, uLong *sum) {
    FILE *stream = fopen(path, "rb");
    if (!stream) return file_failure("read", path);
    Bytef piece[1 << 14];
    for (size_t size; (size = fread(piece, 1, sizeof piece, stream));) *sum = crc32_z(*sum, piece, size);
    Status status = ferror(stream) ? file_failure("read", path) : STATUS_OK;
    fclose(stream);
    return status;
}

static Status sum_source(const Case *c, uLong *sum) {
    if (!folder_exists(c->initial.from)) return sum_file(c->initial.from, sum);
    Store store;
    TRY(run_open_store(c->initial.from, &store));
    Status status = sum_snapshot(&store, c->initial.from_time, sum);
    store_release(&store);
    return status;
}

Status import_checksum(const Case *c, uint32_t *checksum) {
    uLong sum = 0;
    Status status = c->initial.from ? sum_source(c, &sum) : STATUS_OK;
    *checksum = (uint32_t)sum;
    return under_key(status);
}

bool import_has_same_random_flow(const Case *c) {
    Case *source = NULL;
    NoticeListener listener = notice_listen(NULL);
    bool is_same = c->initial.from &&
                   case_load(path_in(c->initial.from, CASE_FILE).text, NULL, &source) == STATUS_OK &&
                   source->initial.random.speed > 0 && source->initial.random.seed == c->initial.random.seed;
    notice_listen(listener);
    case_release(source);
    return is_same;
}
