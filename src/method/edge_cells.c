#include "method/edge_cells.h"

#include "method/gridded.h"
#include "method/window.h"

// How many of the coarse grid's rings or columns from its first edge a face of the fine one lies.
static double coarse_rings_to(Grid coarse, Grid fine, int face) {
    double theta = surface_theta_at(fine.surface, (double)face / fine.n_theta), ends[2];
    for (int last = 0; last < 2; last++)
        ends[last] = surface_parallel_at(coarse.surface, surface_theta_at(coarse.surface, last));
    double parallel = fmax(ends[1], fmin(surface_parallel_at(fine.surface, theta), ends[0]));
    return grid_rings_to(coarse, surface_theta_of(coarse.surface, parallel));
}

static double coarse_columns_to(Grid coarse, Grid fine, int face) {
    double middle = grid_columns_to(coarse, interval_at(surface_phis(fine.surface), 0.5));
    return middle + (face - fine.n_phi / 2.0) * grid_dphi(fine) / grid_dphi(coarse);
}

static Band band_between(double from, double to, int more) {
    int first = (int)floor(from + 1e-6) - more;
    return (Band){first, max_int(0, (int)ceil(to - 1e-6) + more - first)};
}

EdgeCells edge_cells_about(Grid coarse, Grid fine) {
    Window own = grid_own_cells(fine);
    Band rings = band_between(coarse_rings_to(coarse, fine, 0), coarse_rings_to(coarse, fine, fine.n_theta),
                              WINDOW_NODES),
         columns = band_between(coarse_columns_to(coarse, fine, 0),
                                coarse_columns_to(coarse, fine, fine.n_phi), WINDOW_NODES);
    bool wraps =
        !surface_is_region(coarse.surface) || surface_has_edge(coarse.surface, WEST_EDGE, EDGE_PERIODIC);
    EdgeCells e = {{band_overlap(rings, (Band){0, coarse.n_theta}),
                    wraps ? columns : band_overlap(columns, (Band){0, coarse.n_phi})}};
    rings = band_between(coarse_rings_to(coarse, fine, own.rings.first),
                         coarse_rings_to(coarse, fine, band_end(own.rings)), -WINDOW_NODES - 1);
    columns = band_between(coarse_columns_to(coarse, fine, own.columns.first),
                           coarse_columns_to(coarse, fine, band_end(own.columns)), -WINDOW_NODES - 1);
    e.hole = (Window){band_overlap(rings, e.all.rings), band_overlap(columns, e.all.columns)};
    return e;
}

int edge_cell_index(EdgeCells e, int ring, int column) {
    bool is_beside_hole = band_has(e.hole.rings, ring);
    if (is_beside_hole && band_has(e.hole.columns, column)) return -1;
    int holed_rings = clamp_int(ring - e.hole.rings.first, 0, e.hole.rings.count) +
                      (is_beside_hole && column >= e.hole.columns.first);
    return (ring - e.all.rings.first) * e.all.columns.count + (column - e.all.columns.first) -
           holed_rings * e.hole.columns.count;
}
