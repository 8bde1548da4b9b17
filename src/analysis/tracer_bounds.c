#include "analysis/tracer_bounds.h"

#include "base/team.h"

// As shares of the range: the margin for peaks that the flow sharpens later, and the most that any peak is
// allowed.
#define MARGIN 2e-4
#define WIDEST_MARGIN 0.015
enum { REACH = 2, ROWS = 2 * REACH + 1 };

// At an extreme, the least of three second differences; or 0 if they disagree, as they do at a jump.
static double smooth_bend(const double q[ROWS]) {
    if ((q[2] > q[1] && q[2] < q[3]) || (q[2] < q[1] && q[2] > q[3])) return 0;
    double a = q[0] - 2 * q[1] + q[2], b = q[1] - 2 * q[2] + q[3], c = q[2] - 2 * q[3] + q[4];
    return fmax(fmin(a, fmin(b, c)), fmin(fmax(a, fmax(b, c)), 0));
}

// The largest of -q and of q: in the cells, and between them.
enum { CELL_LEAST, CELL_MOST, PEAK_LEAST, PEAK_MOST, EXTREMES };

// A peak is at most an eighth of the bend above the nearest cell.
static void widen_by_ring(const Setup *s, const Planes *flow, int plane, int ring, bool has_water,
                          double most[EXTREMES]) {
    int n = flow->grid.n_phi;
    AUTO_FREE double *rows = NEW(double, ROWS *n);
    for (int k = 0; k < ROWS; k++)
        planes_add_ring(flow, plane, ring + k - REACH, false, 1, rows + (size_t)k * n);
    for (int i = 0; i < n; i++) {
        if (has_water && is_dry(s, planes_row(flow, FLOW_DENSITY, ring)[i])) continue;
        double down[ROWS], along[ROWS];
        for (int k = 0; k < ROWS; k++) {
            down[k] = rows[k * n + i];
            along[k] = rows[REACH * n + wrap_index(i + k - REACH, n)];
        }
        double bends[] = {smooth_bend(down), smooth_bend(along)};
        double q = down[REACH];
        const double found[EXTREMES] = {-q, q, (fmax(bends[0], 0) + fmax(bends[1], 0)) / 2 - q,
                                        q - (fmin(bends[0], 0) + fmin(bends[1], 0)) / 2};
        for (int k = 0; k < EXTREMES; k++) most[k] = fmax(most[k], found[k]);
    }
}

// The margin beyond one extreme. A plateau gets none.
static double margin_for(double peak, double range) {
    return fmin(peak + fmin(MARGIN * range, 10 * peak), WIDEST_MARGIN * range);
}

TracerRange tracer_range_of(const Setup *s, Planes *flow, int tracer) {
    if (s->method.smooth_tracers >> tracer & 1) return (TracerRange){-INFINITY, INFINITY};
    double most[EXTREMES] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    int only = s->c->tracers[tracer].layer;
    planes_share_edges(flow);
    // Land counts only if there is nothing else.
    for (int has_water = 1; has_water >= 0 && most[CELL_MOST] == -INFINITY; has_water--) {
        FOR_LAYERS(layer, s->c)
        for (int ring = s->band.first; ring < band_end(s->band) && (!only || only == layer + 1); ring++)
            widen_by_ring(s, flow, layer * flow_planes(s->c) + FLOW_PLANES + tracer, ring, has_water, most);
        team_max(most, EXTREMES);
    }
    double least = -most[CELL_LEAST], range = most[CELL_MOST] - least;
    double low = least - margin_for(most[PEAK_LEAST] - most[CELL_LEAST], range),
           high = most[CELL_MOST] + margin_for(most[PEAK_MOST] - most[CELL_MOST], range);
    return (TracerRange){least >= 0 ? fmax(low, 0) : low, high, fmax(-low, high),
                         fmax(most[CELL_LEAST], most[CELL_MOST])};
}
