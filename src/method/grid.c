#include "method/grid.h"

int grid_rings_from_end(Grid grid, int kind, int ring) {
    int least = grid.n_theta;
    for (int last = 0; last < 2; last++)
        if (surface_end(grid.surface, last) == kind)
            least = min_int(least, grid_rings_from(grid, last, ring));
    return least;
}

int grid_faces_from_end(Grid grid, int kind, int face) {
    return grid_rings_from_end((Grid){grid.n_theta + 1, 1, grid.surface}, kind, face);
}

int grid_ring_within(Grid grid, int ring) {
    if (surface_is_loop(grid.surface)) return wrap_index(ring, grid.n_theta);
    return ring < 0 ? -1 - ring : min_int(ring, 2 * grid.n_theta - 1 - ring);
}

Window grid_own_cells(Grid g) {
    int north = surface_margin(g.surface, NORTH_EDGE), west = surface_margin(g.surface, WEST_EDGE);
    return (Window){{north, g.n_theta - north - surface_margin(g.surface, SOUTH_EDGE)},
                    {west, g.n_phi - west - surface_margin(g.surface, EAST_EDGE)}};
}

// An image may be wider than the region, and then is that of another image.
int grid_column_within(Grid grid, int column, bool *is_reversed) {
    Band own = grid_own_cells(grid).columns;
    int reflections = 0;
    for (;; reflections++) {
        bool is_east = column >= band_end(own);
        if (band_has(own, column) || !surface_has_edge(grid.surface, WEST_EDGE + is_east, EDGE_WALL)) break;
        column = 2 * (is_east ? band_end(own) : own.first) - 1 - column;
    }
    if (is_reversed) *is_reversed = reflections % 2;
    return clamp_int(column, 0, grid.n_phi - 1);
}

Band grid_band_widened(Grid grid, Band band, int reach) {
    Band wide = {band.first - reach, band.count + 2 * reach};
    return surface_is_loop(grid.surface) && band.count < grid.n_theta
               ? wide
               : band_overlap(wide, (Band){0, grid.n_theta});
}

CurvePoint grid_point(Grid grid, int ring) {
    if (!grid.surface) {
        double sine = sin(grid_theta(grid, grid_rings_from_end(grid, END_POLE, ring))),
               cosine = sin((grid.n_theta - 1 - 2 * ring) * grid_h(grid) / 2);
        return (CurvePoint){sine, cosine, cosine, -sine};
    }
    CurvePoint p = surface_at(grid.surface, grid_theta(grid, grid_ring_within(grid, ring)));
    return grid_rings_from_end(grid, END_POLE, ring) < 0 ? (CurvePoint){-p.r, p.z, p.dr, -p.dz} : p;
}

double grid_face_r(Grid grid, int face) {
    int distance = grid_faces_from_end(grid, END_POLE, face);
    if (!grid.surface) return sin(distance * grid_h(grid));
    if (surface_is_loop(grid.surface)) face = wrap_index(face, grid.n_theta);
    return distance == 0 ? 0
                         : surface_at(grid.surface, grid.surface->theta.first + face * grid_dtheta(grid)).r;
}

// A region's coordinate without its round-off, so that users find the cell by the number that they expect.
static double tidied(Grid grid, double coordinate, Interval all) {
    if (!surface_is_region(grid.surface)) return coordinate;
    double size = surface_is_flat(grid.surface) ? fabs(all.first) + all.span : 360,
           per_unit = pow(10, 13 - ceil(log10(size)));
    return round(coordinate * per_unit) / per_unit + 0;
}

double grid_longitude(Grid grid, int column) {
    if (!surface_is_region(grid.surface)) return (column + 0.5) * 360 / grid.n_phi;
    return tidied(grid, grid_phi(grid, column) * surface_degrees(grid.surface), surface_phis(grid.surface));
}

double grid_latitude(Grid grid, int ring) {
    if (!grid.surface) return 90 - (ring + 0.5) * 180 / grid.n_theta;
    return tidied(grid, 90 - curve_colatitude(grid_point(grid, ring)) * 180 / PI,
                  surface_thetas(grid.surface));
}

double grid_parallel(Grid grid, int ring) {
    if (surface_is_flat(grid.surface))
        return tidied(grid, 0 - grid_theta(grid, ring), surface_thetas(grid.surface));
    return surface_has_latitudes(grid.surface) ? grid_latitude(grid, ring)
                                               : grid_theta(grid, ring) * 180 / PI;
}

Place grid_place(Grid grid, int ring, int column) {
    return surface_place(grid.surface, grid_theta(grid, ring), grid_phi_within(grid, column));
}

double grid_area(Grid grid, int ring) {
    return 2 * grid_r(grid, ring) * sin(grid_h(grid) / 2);
}

RingPlaces ring_places_new(Grid grid) {
    RingPlaces places = {grid, NEW(Place, grid.n_phi)};
    for (int column = 0; column < grid.n_phi; column++)
        places.cells[column] = place_at(0, grid_phi_within(grid, column));
    return places;
}

const Place *ring_places_at(RingPlaces *places, int ring) {
    Grid grid = places->grid;
    CurvePoint p = grid_point(grid, ring);
    double theta = grid_theta(grid, grid_ring_within(grid, ring)),
           colatitude = grid.surface ? curve_colatitude(p) : theta;
    for (Place *cell = places->cells; cell < places->cells + grid.n_phi; cell++)
        *cell = surface_is_flat(grid.surface) ? place_on_plane(theta, cell->phi)
                                              : (Place){theta, cell->phi, colatitude,    p.r,          p.z,
                                                        p.dr,  p.dz,      cell->sin_phi, cell->cos_phi};
    return places->cells;
}

void ring_places_release(RingPlaces *places) {
    free(places->cells);
    places->cells = NULL;
}

double ring_on_circle(const double *row, int n_phi, bool is_far, bool is_vector) {
    if (!is_far) return (row[0] + row[n_phi - 1]) / 2;
    return (row[n_phi / 2] + row[(n_phi - 1) / 2]) / (is_vector ? -2 : 2);
}
