#include "start/over_land.h"

typedef struct {
    FileField own;
    Grid grid;
    double *values;
} Whole;

static Status read_row(void *context, int row, double *values) {
    const Whole *w = context;
    memcpy(values, w->values + (size_t)row * w->grid.n_phi, sizeof(double) * w->grid.n_phi);
    return STATUS_OK;
}

static void release(void *context) {
    AUTO_FREE Whole *w = context;
    file_field_release(&w->own);
    free(w->values);
}

// At a pole or a wall, a cell is its own neighbour.
static void find_neighbours(Grid grid, size_t cell, size_t neighbours[4]) {
    size_t n = (size_t)grid.n_phi, row = cell / n * n;
    for (int k = 0; k < 2; k++)
        neighbours[k] = (size_t)grid_ring_within(grid, (int)(cell / n) + 2 * k - 1) * n + cell % n;
    neighbours[2] = row + (cell + 1) % n;
    neighbours[3] = row + (cell + n - 1) % n;
}

// Fills the cells that are NaN from their neighbours, breadth first.
static void spread(Grid grid, double *values) {
    size_t cells = (size_t)grid_cells(grid);
    AUTO_FREE size_t *queue = NEW(size_t, cells);
    size_t count = 0, neighbours[4];
    for (size_t i = 0; i < cells; i++)
        if (!isnan(values[i])) queue[count++] = i;
    for (size_t next = 0; next < count; next++) {
        find_neighbours(grid, queue[next], neighbours);
        for (int k = 0; k < COUNT(neighbours); k++)
            if (isnan(values[neighbours[k]])) values[queue[count++] = neighbours[k]] = values[queue[next]];
    }
}

// Lower than the ground that another grid may have within the cell, unless water stands beside it.
static double under_ground(Grid grid, const double *ground, const double *depths, size_t cell) {
    size_t neighbours[4];
    double relief = 0;
    find_neighbours(grid, cell, neighbours);
    for (int k = 0; k < COUNT(neighbours); k++) {
        if (!isnan(depths[neighbours[k]])) return ground[cell];
        relief = fmax(relief, fabs(ground[neighbours[k]] - ground[cell]));
    }
    return ground[cell] - relief;
}

Status continue_over_land(const Store *store, int frame, bool is_surface, FileField *field) {
    Grid grid = store->grid;
    size_t cells = (size_t)grid_cells(grid);
    Whole *w = NEW(Whole, 1);
    *w = (Whole){*field, grid, NEW(double, cells)};
    field->data.read_row = read_row;
    field->data.context = w;
    field->release = release;
    AUTO_FREE double *own = NEW(double, 2 * cells);
    double *depths = own + cells;
    TRY(store_read_wet(store, FIELD_DENSITY, frame, (Band){0, grid.n_theta}, depths));
    for (int row = 0; row < grid.n_theta; row++)
        TRY(w->own.data.read_row(w->own.data.context, row, own + (size_t)row * grid.n_phi));
    for (size_t i = 0; i < cells; i++) w->values[i] = isnan(depths[i]) ? NAN : own[i];
    spread(grid, w->values);
    for (size_t i = 0; i < cells; i++)
        if (isnan(w->values[i]) || (is_surface && isnan(depths[i]) && own[i] < w->values[i]))
            w->values[i] = is_surface ? under_ground(grid, own, depths, i) : own[i];
    return STATUS_OK;
}
