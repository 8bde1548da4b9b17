// Extremes and integrals are found on the device. Only the roots of a tree of sums come back.
#include "base/team.h"
#include "solver/internal.h"

// A reduction on its way to the host. `sums` has a row for each ring at which a root starts, and in that the
// columns of each layer.
typedef struct {
    Band layers, columns;
    double *found, *sums;
} Gathering;

static void read_roots(Solver *s, int slab, const Gathering *g) {
    const Plan *p = s->plan;
    const Field *field = field_named(s, "roots");
    Band rings = slab_band(&p->slabs.at[slab]);
    int firsts[MOST_SUBTREES], count = 0, row = g->columns.count;
    for (int ring = rings.first; ring < band_end(rings);
         ring += subtree_rings(ring, band_end(rings), p->grid.n_theta))
        firsts[count++] = ring;
    size_t apart = layers_apart(p, field, &p->slabs.at[slab]),
           size = (band_end(g->layers) - 1) * apart + (size_t)count * row * p->value_bytes;
    AUTO_FREE char *roots = allocate(size, 1);
    buffer_read(buffer_of(s, field, slab), size, roots);
    for (int at = 0; at < g->layers.count * row; at++) {
        for (int root = 0; root < count; root++) {
            double value = value_get(roots + (g->layers.first + at / row) * apart,
                                     (size_t)root * row + at % row, p->value_bytes);
            if (survey_is_sum(g->columns.first + at % row, p->method.tracers))
                g->sums[(size_t)firsts[root] * g->layers.count * row + at] = value;
            else
                g->found[at] = fmax(g->found[at], value);
        }
    }
}

// The top of the tree, rounded as the device would. Where no root starts, it adds zeros.
static void add_roots(const Solver *s, double *sums, int rings, int columns) {
    team_sum(sums, rings * columns);
    for (int gap = 1; gap < rings; gap *= 2) {
        for (int ring = 0; ring + gap < rings; ring += 2 * gap) {
            double *row = sums + (size_t)ring * columns;
            for (int k = 0; k < columns; k++) {
                double sum = row[k] + row[gap * columns + k];
                row[k] = s->plan->value_bytes == sizeof(float) ? (float)sum : sum;
            }
        }
    }
}

// Leaves the result in `found`, which the caller frees.
static Gathering gather(Solver *s, const char *const *passes) {
    const Plan *p = s->plan;
    Gathering g = {pass_layers(p, plan_needed_pass(p, *passes)),
                   {plan_needed_pass(p, *passes)->columns.first, 0}};
    for (; *passes; passes++) {
        solver_launch(s, *passes);
        g.columns.count += plan_needed_pass(p, *passes)->columns.count;
    }
    int rings = plan_has_halos(p) ? p->grid.n_theta : 1, count = g.layers.count * g.columns.count;
    AUTO_FREE double *sums = g.sums = NEW(double, (size_t)rings *count);
    g.found = NEW(double, count);
    for (int at = 0; at < count; at++) g.found[at] = -INFINITY;
    for (int slab = 0; slab < p->slabs.count; slab++) {
        launch_rows(s, plan_needed_pass(p, "roots"), slab, g.layers, g.columns, 1);
        read_roots(s, slab, &g);
    }
    team_max(g.found, count);
    add_roots(s, sums, rings, count);
    for (int at = 0; at < count; at++)
        if (survey_is_sum(g.columns.first + at % g.columns.count, p->method.tracers)) g.found[at] = sums[at];
    g.sums = NULL;
    return g;
}

void solver_reduce_layers(Solver *s, const char *const *passes, double *found, int row) {
    Gathering g = gather(s, passes);
    for (size_t layer = 0; layer < (size_t)g.layers.count; layer++)
        memcpy(found + layer * row + g.columns.first, g.found + layer * g.columns.count,
               sizeof *found * g.columns.count);
    free(g.found);
}

void solver_reduce(Solver *s, const char *const *passes, double *found) {
    Gathering g = gather(s, passes);
    for (int at = 0; at < g.layers.count * g.columns.count; at++) {
        int which = g.columns.first + at % g.columns.count;
        double own = g.found[at];
        found[which] = at < g.columns.count                            ? own
                       : survey_is_sum(which, s->plan->method.tracers) ? found[which] + own
                                                                       : fmax(found[which], own);
    }
    free(g.found);
}
