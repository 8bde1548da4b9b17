#include "start/bounds.h"

#include "base/team.h"

#include <stdlib.h>

// Of the range, for the peaks that the flow sharpens later.
#define MARGIN 2e-4
enum { REACH = 2, ROWS = 2 * REACH + 1 };

// At an extreme, the least of three second differences; or 0 if they disagree, as they do at a jump.
static double smooth_bend(const double q[ROWS]) {
    if ((q[2] > q[1] && q[2] < q[3]) || (q[2] < q[1] && q[2] > q[3])) return 0;
    double a = q[0] - 2 * q[1] + q[2], b = q[1] - 2 * q[2] + q[3], c = q[2] - 2 * q[3] + q[4];
    return fmax(fmin(a, fmin(b, c)), fmin(fmax(a, fmax(b, c)), 0));
}

// `most` has the largest of -q and of q. A peak is at most an eighth of the bend above the nearest cell.
static void widen_by_ring(const Planes *flow, int plane, int ring, double most[2]) {
    int n = flow->grid.n_phi;
    double *rows = NEW(double, ROWS *n);
    for (int k = 0; k < ROWS; k++)
        planes_add_ring(flow, plane, ring + k - REACH, false, 1, rows + (size_t)k * n);
    for (int i = 0; i < n; i++) {
        double down[ROWS], along[ROWS];
        for (int k = 0; k < ROWS; k++) {
            down[k] = rows[k * n + i];
            along[k] = rows[REACH * n + wrap_index(i + k - REACH, n)];
        }
        double bends[] = {smooth_bend(down), smooth_bend(along)};
        most[0] = fmax(most[0], (fmax(bends[0], 0) + fmax(bends[1], 0)) / 2 - down[REACH]);
        most[1] = fmax(most[1], down[REACH] - (fmin(bends[0], 0) + fmin(bends[1], 0)) / 2);
    }
    free(rows);
}

TracerBounds tracer_bounds_of(const Setup *s, Planes *flow) {
    TracerBounds bounds = {{{0}}};
    if (s->c->method.tracers) planes_share_edges(flow);
    for (int k = 0; k < s->c->method.tracers; k++) {
        double most[2] = {-INFINITY, -INFINITY};
        for (int ring = s->band.first; ring < band_end(s->band); ring++)
            widen_by_ring(flow, FLOW_PLANES + k, ring, most);
        team_max(most, 2);
        double margin = case_has_force(s->c, FORCE_TRACER + k, FORCE_TRACER + k + 1)
                            ? INFINITY
                            : MARGIN * (most[0] + most[1]);
        bounds.of[k][0] = -most[0] - margin;
        bounds.of[k][1] = most[1] + margin;
    }
    return bounds;
}
