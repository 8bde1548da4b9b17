// A frame less its zonal mean, or less the state of rest.
#include "method/balanced.h"
#include "plot/ground.h"
#include "plot/run_view.h"

// The weighted sum, less a base, over the cells that have a value in `where`. It adds their weight to `area`.
static double row_sum(const double *row, const double *where, int count, double base, double weight,
                      double *area) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        if (!isnan(where[i])) sum += weight * (row[i] - base), *area += weight;
    return sum;
}

// Means are counted from one of the values, so that a constant field has exactly its own value for a mean.
static double first_value(const double *values, const double *where, size_t count) {
    size_t i = 0;
    while (i + 1 < count && isnan(where[i])) i++;
    return values[i];
}

static double row_mean(const double *row, int count) {
    double base = first_value(row, row, (size_t)count), area = 0,
           sum = row_sum(row, row, count, base, 1, &area);
    return base + sum / area;
}

static double area_mean(const FieldView *where, const double *values) {
    Grid grid = where->grid;
    AUTO_FREE double *weights = grid_weights(grid);
    double base = first_value(values, where->values, (size_t)grid_cells(grid)), sum = 0, area = 0;
    for (size_t ring = 0; ring < (size_t)grid.n_theta; ring++)
        sum += row_sum(values + ring * grid.n_phi, where->values + ring * grid.n_phi, grid.n_phi, base,
                       weights[ring], &area);
    return base + sum / area;
}

// A heap of water leaves by open edges, and so does not raise the level about it.
static double median_level(const FieldView *now, const double *bottom) {
    AUTO_FREE double *levels = NEW(double, grid_cells(now->grid));
    int count = 0;
    for (size_t i = 0; i < (size_t)grid_cells(now->grid); i++)
        if (!isnan(now->values[i])) levels[count++] = now->values[i] + (bottom ? bottom[i] : 0);
    sort_numbers(levels, count);
    return levels[count / 2];
}

// At rest the surface is level, at the frame's own mean, and a tracer is mixed.
static Status find_rest(RunView *v, const Store *s, int field, int frame, FieldView *now, double *rest) {
    Grid grid = now->grid;
    bool needs_depth =
        s->layer + 1 == catalog_layers(&s->catalog) &&
        (field == FIELD_POTENTIAL_VORTICITY || (field == FIELD_DENSITY && s->model == MODEL_SHALLOW_WATER));
    double level =
        field == FIELD_DENSITY || field == FIELD_SURFACE || (field >= FIELD_NAMED && field < FIELD_VARIANCE)
            ? area_mean(now, now->values)
            : 0;
    if (needs_depth && !v->bottom) TRY(ground_of(v->folder, NULL, grid, &v->bottom));
    if (field == FIELD_POTENTIAL_VORTICITY) {
        int height =
            field_in(v->store.fields, FIELD_SURFACE) && !s->catalog.layers ? FIELD_SURFACE : FIELD_DENSITY;
        REQUIRE(field_in(v->store.fields, height), STATUS_INPUT,
                "--anomaly: the state of rest needs the field %s",
                s->catalog.layers ? "h" : "h or surface_height");
        AUTO(field_view_release) FieldView other = field_view_like(now, s->grid);
        TRY(field_view_read(&other, &v->store, height, frame));
        level = area_mean(now, other.values) - (height == FIELD_SURFACE ? area_mean(now, v->bottom) : 0);
    }
    if (needs_depth) level += area_mean(now, v->bottom);
    if ((field == FIELD_DENSITY || field == FIELD_SURFACE) && surface_edges_of(grid.surface, EDGE_OPEN))
        level = median_level(now, needs_depth ? v->bottom : NULL);
    if (v->outermost && !field_in(FIELDS_OF_VELOCITY, field)) level = v->outermost->field.level;
    now->level = level;
    for (size_t i = 0; i < (size_t)grid_cells(grid); i++) {
        rest[i] = level - (needs_depth ? v->bottom[i] : 0);
        if (field != FIELD_POTENTIAL_VORTICITY) continue;
        Place place = grid_place(grid, (int)(i / grid.n_phi), (int)(i % grid.n_phi));
        rest[i] = coriolis_parameter(v->c->rotation, case_axis(v->c), place) / rest[i];
    }
    return STATUS_OK;
}

Status view_read(RunView *v, const Store *s, int field, int frame, int anomaly, FieldView *into) {
    TRY(field_view_read(into, s, field, frame));
    if (anomaly == ANOMALY_NONE) return STATUS_OK;
    size_t n = (size_t)into->grid.n_phi, cells = (size_t)grid_cells(into->grid);
    AUTO_FREE double *usual = NEW(double, cells);
    for (size_t i = 0; i < cells && anomaly == ANOMALY_ZONAL; i++)
        usual[i] = i % n ? usual[i - 1] : row_mean(into->values + i, (int)n);
    // Where water comes and goes, it is at rest as it starts.
    bool is_open =
        surface_edges_of(s->grid.surface, EDGE_OPEN) && !v->outermost && anomaly == ANOMALY_REST && frame > 0;
    if (is_open) TRY(field_view_read(into, s, field, 0));
    if (anomaly == ANOMALY_REST) TRY(find_rest(v, s, field, is_open ? 0 : frame, into, usual));
    if (is_open) TRY(field_view_read(into, s, field, frame));
    field_view_subtract(into, s, field, usual);
    return STATUS_OK;
}
