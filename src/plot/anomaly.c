// A frame less its zonal mean, or less the state of rest.
#include "plot/ground.h"
#include "plot/run_view.h"

#include <stdlib.h>

static double row_mean(const double *row, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += (row[i] - row[0]) / count;
    return row[0] + sum;
}

static double area_mean(Grid grid, const double *values) {
    double *weights = grid_weights(grid), sum = 0;
    for (int ring = 0; ring < grid.n_theta; ring++)
        sum += weights[ring] / 2 * (row_mean(values + (size_t)ring * grid.n_phi, grid.n_phi) - *values);
    free(weights);
    return *values + sum;
}

// At rest the surface is level, at the frame's own mean, and a tracer is mixed.
static Status find_rest(RunView *v, const Store *s, int field, int frame, const FieldView *now,
                        double *rest) {
    Grid grid = now->grid;
    bool needs_depth =
        field == FIELD_POTENTIAL_VORTICITY || (field == FIELD_DENSITY && s->model == MODEL_SHALLOW_WATER);
    double level =
        field == FIELD_DENSITY || field == FIELD_SURFACE || (field >= FIELD_NAMED && field < FIELD_VARIANCE)
            ? area_mean(grid, now->values)
            : 0;
    if (needs_depth && !v->bottom) TRY(ground_of(v->folder, NULL, grid, &v->bottom));
    if (field == FIELD_POTENTIAL_VORTICITY) {
        int height = field_in(v->store.fields, FIELD_SURFACE) ? FIELD_SURFACE : FIELD_DENSITY;
        REQUIRE(field_in(v->store.fields, height), STATUS_INPUT,
                "--anomaly: the state of rest needs the field h or surface_height");
        FieldView other = field_view_like(now, s->grid);
        Status status = field_view_read(&other, &v->store, height, frame);
        level = area_mean(grid, other.values) - (height == FIELD_SURFACE ? area_mean(grid, v->bottom) : 0);
        field_view_release(&other);
        TRY(status);
    }
    if (needs_depth) level += area_mean(grid, v->bottom);
    for (size_t i = 0; i < (size_t)grid_cells(grid); i++) {
        rest[i] = level - (needs_depth ? v->bottom[i] : 0);
        if (field != FIELD_POTENTIAL_VORTICITY) continue;
        Place place =
            place_at(grid_theta(grid, (int)(i / grid.n_phi)), grid_phi(grid, (int)(i % grid.n_phi)));
        rest[i] = coriolis_parameter(v->c->rotation, case_axis(v->c), place) / rest[i];
    }
    return STATUS_OK;
}

Status view_read(RunView *v, const Store *s, int field, int frame, int anomaly, FieldView *into) {
    TRY(field_view_read(into, s, field, frame));
    if (anomaly == ANOMALY_NONE) return STATUS_OK;
    size_t n = (size_t)into->grid.n_phi, cells = (size_t)grid_cells(into->grid);
    double *usual = NEW(double, cells);
    for (size_t i = 0; i < cells && anomaly == ANOMALY_ZONAL; i++)
        usual[i] = i % n ? usual[i - 1] : row_mean(into->values + i, (int)n);
    Status status = anomaly == ANOMALY_REST ? find_rest(v, s, field, frame, into, usual) : STATUS_OK;
    field_view_subtract(into, s, field, usual);
    free(usual);
    return status;
}
