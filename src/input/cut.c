#include "input/cut.h"

#include "method/window.h"

typedef struct {
    FileField whole;
    Window cells; // the columns may wrap round
    double *theta, *phi, *row;
} Cut;

static Status read_row(void *context, int row, double *values) {
    const Cut *c = context;
    const Gridded *d = &c->whole.data;
    TRY(d->read_row(d->context, c->cells.rings.first + row, c->row));
    for (int i = 0; i < c->cells.columns.count; i++)
        values[i] = c->row[wrap_index(c->cells.columns.first + i, d->columns)];
    return STATUS_OK;
}

static void turn_to(void *context, int frame) {
    const FileField *whole = &((Cut *)context)->whole;
    whole->turn_to(whole->data.context, frame);
}

static void release(void *context) {
    AUTO_FREE Cut *c = context;
    file_field_release(&c->whole);
    free(c->theta), free(c->phi), free(c->row);
}

// The places of the data along one axis. Those of a closed one go on round it.
typedef struct {
    const double *at;
    int count;
    bool is_closed;
} Places;

static double place_of(Places p, int i) {
    int own = wrap_index(i, p.count), turns = (i - own) / p.count;
    return p.at[own] + 2 * PI * turns;
}

// The first that is beyond x. A closed axis has been turned to within a circle of x.
static int first_beyond(Places p, double x) {
    int low = p.is_closed ? -2 * p.count : 0, high = p.is_closed ? 3 * p.count : p.count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        *(place_of(p, middle) > x ? &high : &low) = middle + !(place_of(p, middle) > x);
    }
    return low;
}

// What a grid has of an axis: its own edges, those of its margins, and the width of a cell.
typedef struct {
    double own[2], all[2], cell;
} Need;

static Band needed_of(Places p, Need need) {
    int first = first_beyond(p, need.all[0] - WINDOW_REACH * need.cell) - WINDOW_NODES,
        end = first_beyond(p, need.all[1] + WINDOW_REACH * need.cell) + WINDOW_NODES;
    return p.is_closed ? (Band){first, end - first}
                       : band_overlap((Band){first, end - first}, (Band){0, p.count});
}

// Each place stands for a cell that reaches halfway to the next, and the grid's cells are known by their
// middles.
static bool covers(Places p, const double ends[2], double cell) {
    int last = p.count - 1;
    return p.is_closed || (p.at[0] - 0.51 * (p.at[1] - p.at[0]) <= ends[0] + cell / 2 &&
                           p.at[last] + 0.51 * (p.at[last] - p.at[last - 1]) >= ends[1] - cell / 2);
}

static Need need_down(Grid grid) {
    const Gridded by_latitude = {0};
    Band own = grid_own_cells(grid).rings;
    return (Need){
        {gridded_theta_at(&by_latitude, grid, own.first),
         gridded_theta_at(&by_latitude, grid, band_end(own))},
        {gridded_theta_at(&by_latitude, grid, 0), gridded_theta_at(&by_latitude, grid, grid.n_theta)},
        fmax(gridded_ring_height(&by_latitude, grid, 0),
             gridded_ring_height(&by_latitude, grid, grid.n_theta - 1))};
}

static Need need_along(Grid grid) {
    Band own = grid_own_cells(grid).columns;
    double cell = grid_dphi(grid),
           ends[2] = {grid_phi(grid, own.first) - cell / 2, grid_phi(grid, band_end(own)) - cell / 2};
    Need need = {{ends[0], ends[1]}, {ends[0], ends[1]}, cell};
    for (int side = 0; side < 2; side++)
        if (surface_has_edge(grid.surface, WEST_EDGE + side, EDGE_OPEN))
            need.all[side] = interval_at(grid.surface->phi, side);
    return need;
}

// By latitude, and with the longitudes that are nearest to the grid's. One column stands for all longitudes.
static void find_places(const Gridded *d, Grid grid, Cut *c, Places *down, Places *along) {
    Interval own = surface_phis(d->surface);
    bool is_flat = surface_is_flat(grid.surface);
    c->theta = NEW(double, d->rows), c->phi = NEW(double, d->columns);
    for (int i = 0; i < d->rows; i++)
        c->theta[i] =
            d->surface && !is_flat ? surface_place(d->surface, d->theta[i], 0).colatitude : d->theta[i];
    for (int i = 0; i < d->columns; i++)
        c->phi[i] = d->phi ? d->phi[i] : d->first_phi + own.span * i / d->columns;
    double span = c->phi[d->columns - 1] - c->phi[0], gap = d->columns > 1 ? span / (d->columns - 1) : 2 * PI,
           apart = interval_at(surface_phis(grid.surface), 0.5) - (c->phi[0] + span / 2),
           turn = is_flat ? 0 : 2 * PI * round(apart / (2 * PI));
    for (int i = 0; i < d->columns; i++) c->phi[i] += turn;
    *down = (Places){c->theta, d->rows};
    *along = (Places){c->phi, d->columns, !is_flat && fabs(span + gap - 2 * PI) < 0.1 * gap};
}

static Status check_cover(Places down, Places along, const Request *q) {
    Need rings = need_down(q->grid), columns = need_along(q->grid);
    const Surface *s = q->grid.surface;
    // Data that end a row from a pole count as reaching it.
    if (!surface_is_flat(s) && down.at[0] < 1.51 * (down.at[1] - down.at[0])) rings.own[0] = down.at[0];
    if (!surface_is_flat(s) && PI - down.at[down.count - 1] < 1.51 * (down.at[1] - down.at[0]))
        rings.own[1] = down.at[down.count - 1];
    double unit = surface_degrees(s), top = surface_is_flat(s) ? 0 : 90;
    REQUIRE(covers(down, rings.own, rings.cell) && covers(along, columns.own, columns.cell), STATUS_INPUT,
            "does not cover the %s: it has %s%s", surface_is_region(s) ? "region" : "surface",
            label_bounds((Bounds){along.at[0] * unit, along.at[along.count - 1] * unit,
                                  top - down.at[down.count - 1] * unit, top - down.at[0] * unit},
                         surface_is_flat(s))
                .text,
            hint_at_outside(q).text);
    return STATUS_OK;
}

static void keep_places(Places p, Band kept, double **places) {
    double *own = NEW(double, kept.count);
    for (int i = 0; i < kept.count; i++) own[i] = place_of(p, kept.first + i);
    free(*places), *places = own;
}

Status field_cut(FileField *field, const Request *q) {
    const Gridded *d = &field->data;
    if (!(surface_is_region(q->grid.surface) || surface_is_region(d->surface)) || !d->theta) return STATUS_OK;
    Cut *c = NEW(Cut, 1);
    *c = (Cut){*field, .row = NEW(double, d->columns)};
    c->whole.slice.frames = (FrameTimes){0};
    field->data.context = c, field->release = release, field->turn_to = turn_to;
    Places down, along;
    find_places(d, q->grid, c, &down, &along);
    REQUIRE(d->rows > 1 && (d->columns > 1 || along.is_closed), STATUS_INPUT,
            "needs two rows and two columns or more");
    if (!q->has_outside) TRY(check_cover(down, along, q));
    Need rings = need_down(q->grid), columns = need_along(q->grid);
    bool has_outside = q->has_outside && !(covers(down, rings.all, 0) && covers(along, columns.all, 0));
    c->cells = (Window){needed_of(down, rings),
                        has_outside && along.is_closed ? (Band){0, along.count} : needed_of(along, columns)};
    if (d->narrow) d->narrow(c->whole.data.context, c->cells);
    keep_places(down, c->cells.rings, &c->theta), keep_places(along, c->cells.columns, &c->phi);
    field->data = (Gridded){c->cells.rings.count,
                            c->cells.columns.count,
                            c->theta,
                            *c->phi,
                            d->is_vector,
                            read_row,
                            c,
                            c->phi,
                            has_outside ? q->outside : NAN};
    return STATUS_OK;
}
