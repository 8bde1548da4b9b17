// Extremes and integrals are found on the device. Only the roots of a tree of sums come back.
#include "base/team.h"
#include "solver/internal.h"

// The maxima go to `found`, and each root's sums to its first ring's row in `sums`.
static void read_roots(Solver *s, int slab, Band columns, double *found, double *sums) {
    Band rings = slab_band(&s->plan->slabs.at[slab]);
    int firsts[MOST_SUBTREES], count = 0, row = columns.count;
    for (int ring = rings.first; ring < band_end(rings);
         ring += subtree_rings(ring, band_end(rings), s->plan->grid.n_theta))
        firsts[count++] = ring;
    AUTO_FREE void *roots = allocate((size_t)count * row, s->plan->value_bytes);
    buffer_read(buffer_of(s, field_named(s, "roots"), slab), (size_t)count * row * s->plan->value_bytes,
                roots);
    for (int root = 0; root < count; root++) {
        for (int which = columns.first; which < band_end(columns); which++) {
            double value = value_get(roots, (size_t)root * row + which - columns.first, s->plan->value_bytes);
            if (survey_is_sum(which, s->plan->method.tracers))
                sums[(size_t)firsts[root] * columns.count + which - columns.first] = value;
            else
                found[which] = fmax(found[which], value);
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

void solver_reduce(Solver *s, const char *const *passes, double *found) {
    const Plan *p = s->plan;
    Band columns = {plan_needed_pass(p, *passes)->columns.first, 0};
    for (; *passes; passes++) {
        solver_launch(s, *passes);
        columns.count += plan_needed_pass(p, *passes)->columns.count;
    }
    int rings = plan_has_halos(p) ? p->grid.n_theta : 1;
    AUTO_FREE double *sums = NEW(double, (size_t)rings *columns.count);
    for (int which = columns.first; which < band_end(columns); which++) found[which] = -INFINITY;
    for (int slab = 0; slab < p->slabs.count; slab++) {
        launch_rows(s, plan_needed_pass(p, "roots"), slab, columns, 1);
        read_roots(s, slab, columns, found, sums);
    }
    team_max(found + columns.first, columns.count);
    add_roots(s, sums, rings, columns.count);
    for (int which = columns.first; which < band_end(columns); which++)
        if (survey_is_sum(which, s->plan->method.tracers)) found[which] = sums[which - columns.first];
}
