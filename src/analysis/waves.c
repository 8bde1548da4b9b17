#include "analysis/waves.h"

#include "base/team.h"
#include "method/filter.h"

enum { FLOW, SURFACE, OUTFLOW, PRESSURE, ACCELERATION, INTEGRALS };
enum { BOTTOM = FLOW_PLANES, FIELDS };

// One cell's density less 1, velocity and bottom, with their derivatives by distance.
typedef struct {
    double value[FIELDS], southward[FIELDS], eastward[FIELDS];
} CellSlopes;

static void add_squares(const Setup *s, const CellSlopes *at, Place place, double *sums) {
    double rho = 1 + at->value[FLOW_DENSITY], u = at->value[FLOW_U_THETA], v = at->value[FLOW_U_PHI];
    double cot = place.dr / place.r, sound = square(model_sound_speed(s->method.model, rho));
    double turning = coriolis_parameter(s->rotation, case_axis(s->c), place) + cot * v;
    double level = at->value[FLOW_DENSITY] + at->value[BOTTOM] - s->mean_bottom;
    double south = -sound * (at->southward[FLOW_DENSITY] + at->southward[BOTTOM]),
           east = -sound * (at->eastward[FLOW_DENSITY] + at->eastward[BOTTOM]), carried[FLOW_PLANES];
    for (int k = 0; k < FLOW_PLANES; k++) carried[k] = u * at->southward[k] + v * at->eastward[k];
    sums[FLOW] += sound * square(level) + square(rho) * (square(u) + square(v));
    sums[SURFACE] += sound * square(level);
    sums[OUTFLOW] += sound * square(carried[FLOW_DENSITY] +
                                    rho * (at->southward[FLOW_U_THETA] + at->eastward[FLOW_U_PHI] + cot * u));
    sums[PRESSURE] += square(south) + square(east);
    sums[ACCELERATION] += square(south + rho * (turning * v - carried[FLOW_U_THETA])) +
                          square(east - rho * (turning * u + carried[FLOW_U_PHI]));
}

// `rows` has room for the values and both derivatives of each field. Returns the ring's rate of crossing.
static double measure_ring(const Setup *s, const Planes *flow, const Place *cells, int ring, double *rows,
                           double *means) {
    size_t n = (size_t)s->grid.n_phi;
    const double *values[FIELDS] = {NULL};
    for (int k = 0; k < (s->bottom.values ? FIELDS : FLOW_PLANES); k++) {
        const Planes *planes = k == BOTTOM ? &s->bottom : flow;
        int plane = k == BOTTOM ? 0 : k;
        values[k] = planes_row(planes, plane, ring);
        planes_by_theta(planes, plane, ring, k == FLOW_U_THETA || k == FLOW_U_PHI, rows + 2 * n * k);
        planes_by_phi(planes, plane, ring, rows + 2 * n * k + n);
    }
    double crossing = 0, width = filter_cell_width(s->grid, ring, s->method.polar_filter);
    for (size_t i = 0; i < n; i++) {
        CellSlopes at = {{0}};
        for (int k = 0; k < FIELDS && values[k]; k++) {
            at.value[k] = values[k][i];
            at.southward[k] = rows[2 * n * k + i];
            at.eastward[k] = rows[2 * n * k + n + i] / cells[i].r;
        }
        add_squares(s, &at, cells[i], means);
        crossing = fmax(crossing,
                        fabs(at.value[FLOW_U_THETA]) / grid_h(s->grid) + fabs(at.value[FLOW_U_PHI]) / width);
    }
    for (int k = 0; k < INTEGRALS; k++) means[k] /= (double)n;
    return crossing;
}

Waves waves_in(const Setup *s, const Planes *flow) {
    AUTO_FREE double *rows = NEW(double, 2 * FIELDS * s->grid.n_phi),
                     *means = NEW(double, INTEGRALS * s->grid.n_theta);
    double crossing = 0, sums[INTEGRALS];
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    for (int ring = s->band.first; ring < band_end(s->band); ring++)
        crossing = fmax(crossing, measure_ring(s, flow, ring_places_at(&places, ring), ring, rows,
                                               means + (size_t)ring * INTEGRALS));
    team_max(&crossing, 1);
    integrate_rings(s, means, INTEGRALS, sums);
    return (Waves){crossing, sums[FLOW], sums[SURFACE], sums[OUTFLOW], sums[PRESSURE], sums[ACCELERATION]};
}
