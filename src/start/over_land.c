#include "start/over_land.h"

typedef struct {
    FileField own, depth;
    OverLand how;
    double dry, *values;
    bool has_frame;
} Whole;

// At a pole, a wall or the edge of a region, a cell is its own neighbour.
static void find_neighbours(const Gridded *d, size_t cell, size_t neighbours[4]) {
    Grid grid = {d->rows, d->columns, d->surface};
    size_t n = (size_t)grid.n_phi, row = cell / n * n;
    for (int k = 0; k < 2; k++)
        neighbours[k] = (size_t)grid_ring_within(grid, (int)(cell / n) + 2 * k - 1) * n + cell % n;
    neighbours[2] = gridded_is_regional(d) && cell % n == n - 1 ? cell : row + (cell + 1) % n;
    neighbours[3] = gridded_is_regional(d) && cell == row ? cell : row + (cell + n - 1) % n;
}

// Fills the cells that are NaN from their neighbours, breadth first.
static void spread(const Gridded *d, double *values) {
    size_t cells = (size_t)d->rows * d->columns;
    AUTO_FREE size_t *queue = NEW(size_t, cells);
    size_t count = 0, neighbours[4];
    for (size_t i = 0; i < cells; i++)
        if (!isnan(values[i])) queue[count++] = i;
    for (size_t next = 0; next < count; next++) {
        find_neighbours(d, queue[next], neighbours);
        for (int k = 0; k < COUNT(neighbours); k++)
            if (isnan(values[neighbours[k]])) values[queue[count++] = neighbours[k]] = values[queue[next]];
    }
}

// Lower than the ground that another grid may have within the cell, unless water stands beside it.
static double under_ground(const Gridded *d, const double *ground, const double *depths, size_t cell) {
    size_t neighbours[4];
    double relief = 0;
    find_neighbours(d, cell, neighbours);
    for (int k = 0; k < COUNT(neighbours); k++) {
        if (!isnan(depths[neighbours[k]])) return ground[cell];
        if (isfinite(ground[neighbours[k]]))
            relief = fmax(relief, fabs(ground[neighbours[k]] - ground[cell]));
    }
    return ground[cell] - relief;
}

static Status read_all(const Gridded *d, double *values) {
    for (int row = 0; row < d->rows; row++)
        TRY(d->read_row(d->context, row, values + (size_t)row * d->columns));
    return STATUS_OK;
}

// A cell without any value, not even the ground's, is far from where the field is used.
static Status read_frame(Whole *w) {
    const Gridded *d = &w->own.data;
    size_t cells = (size_t)d->rows * d->columns;
    AUTO_FREE double *own = NEW(double, 2 * cells);
    double *depths = own + cells;
    TRY(read_all(d, own));
    if (w->depth.data.rows) TRY(read_all(&w->depth.data, depths));
    for (size_t i = 0; i < cells; i++) {
        if (!isfinite(own[i]) || (w->depth.data.rows && depths[i] <= w->dry)) depths[i] = NAN;
        w->values[i] = !isnan(depths[i]) ? own[i] : w->how == OVER_LAND_ZERO ? 0 : NAN;
    }
    if (w->how != OVER_LAND_ZERO) spread(d, w->values);
    for (size_t i = 0; i < cells; i++) {
        bool is_surface = w->how == OVER_LAND_SURFACE && isfinite(own[i]);
        if (isnan(w->values[i]) || (is_surface && isnan(depths[i]) && own[i] < w->values[i]))
            w->values[i] = is_surface ? under_ground(d, own, depths, i) : isfinite(own[i]) ? own[i] : 0;
    }
    w->has_frame = true;
    return STATUS_OK;
}

static Status read_row(void *context, int row, double *values) {
    Whole *w = context;
    size_t n = (size_t)w->own.data.columns;
    if (!w->has_frame) TRY(read_frame(w));
    memcpy(values, w->values + row * n, sizeof(double) * n);
    return STATUS_OK;
}

static void turn_to(void *context, int frame) {
    Whole *w = context;
    w->own.turn_to(w->own.data.context, frame);
    if (w->depth.data.rows) w->depth.turn_to(w->depth.data.context, frame);
    w->has_frame = false;
}

static void release(void *context) {
    AUTO_FREE Whole *w = context;
    file_field_release(&w->own), file_field_release(&w->depth);
    free(w->values);
}

void continue_over_land(FileField *field, OverLand how, const FileField *depth, double dry) {
    Whole *w = NEW(Whole, 1);
    *w = (Whole){*field, .how = how, dry, NEW(double, (size_t)field->data.rows * field->data.columns)};
    if (depth) w->depth = *depth;
    w->own.slice.frames = (FrameTimes){0};
    field->data.read_row = read_row, field->data.context = w;
    field->release = release, field->turn_to = turn_to;
}
