// Extremes and integrals are found on the device. Only the roots of a tree of sums come back.
#include "base/team.h"
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>

// Both passes start with the same arguments.
static int begin_pass(const Solver *s, Kernel *k, const Slab *slab) {
    int width = group_width(s, k, s->variant.axisymmetric ? 1 : STRANDS);
    kernel_begin(k);
    kernel_buffer(k, slab->state[1]);
    kernel_buffer(k, slab->rings);
    kernel_buffer(k, slab->forces);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_buffer(k, slab->results);
    kernel_local(k, (size_t)width * s->value_bytes);
    return width;
}

static void launch_passes(const Solver *s, const Slab *slab, bool with_totals, bool with_planes) {
    int site = s->variant.axisymmetric ? s->variant.lanes : 1, ghosts = with_totals ? GHOST_RINGS : 0;
    int width = begin_pass(s, s->survey, slab), lead = round_up(ghosts, site);
    kernel_buffer(s->survey, slab->state[0]);
    kernel_int(s->survey, -lead);
    kernel_int(s->survey, with_planes);
    kernel_launch(s->survey, (Extent){1, divide_up(lead + slab->shape.rings + ghosts, site)},
                  (Extent){width, 1});
    if (!with_totals) return;
    width = begin_pass(s, s->totals, slab);
    kernel_real(s, s->totals, s->setup->rotation);
    kernel_launch(s->totals, (Extent){1, divide_up(slab->shape.rings, site)}, (Extent){width, 1});
}

static void launch_reduce(const Solver *s, const Slab *slab, int columns) {
    Kernel *k = s->reduce;
    kernel_begin(k);
    kernel_buffer(k, slab->results);
    kernel_buffer(k, slab->rings);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_buffer(k, slab->roots);
    kernel_launch(k, (Extent){columns, 1}, (Extent){group_width(s, k, slab->shape.rings / 2), 1});
}

typedef double Sums[SURVEY_COLUMNS - SURVEY_FIRST_SUM];

// The maxima go to `found`, and each root's sums to its first ring in `sums`.
static void read_roots(const Solver *s, const Slab *slab, int columns, double *found, Sums *sums) {
    int firsts[MOST_SUBTREES], count = 0, end = band_end(slab_band(slab));
    for (int ring = slab->shape.first_ring; ring < end; ring += subtree_rings(ring, end, slab->shape.n_theta))
        firsts[count++] = ring;
    double roots[MOST_SUBTREES * SURVEY_COLUMNS] = {0};
    buffer_read(slab->roots, (size_t)count * SURVEY_COLUMNS * s->value_bytes, roots);
    for (int root = 0; root < count; root++) {
        for (int which = 0; which < columns; which++) {
            double value = value_get(roots, (size_t)root * SURVEY_COLUMNS + (size_t)which, s->value_bytes);
            if (which < SURVEY_FIRST_SUM)
                found[which] = fmax(found[which], value);
            else
                sums[firsts[root]][which - SURVEY_FIRST_SUM] = value;
        }
    }
}

// The top of the tree, rounded as the device would. Where no root starts, it adds zeros.
static void add_roots(const Solver *s, Sums *sums, int rings) {
    team_sum(sums[0], rings * COUNT(sums[0]));
    for (int gap = 1; gap < rings; gap *= 2) {
        for (int ring = 0; ring + gap < rings; ring += 2 * gap) {
            for (int k = 0; k < COUNT(sums[0]); k++) {
                double sum = sums[ring][k] + sums[ring + gap][k];
                sums[ring][k] = s->value_bytes == sizeof(float) ? (float)sum : sum;
            }
        }
    }
}

Status solver_survey(Solver *s, bool with_totals, double found[SURVEY_COLUMNS], Planes *flow) {
    int columns = with_totals ? SURVEY_COLUMNS : SURVEY_FIRST_TOTAL;
    int rings = team_size() * s->slab_count == 1 ? 1 : s->setup->grid.n_theta;
    Sums *sums = NEW(Sums, rings);
    for (int which = 0; which < SURVEY_FIRST_SUM; which++) found[which] = -INFINITY;
    FOR_SLABS(slab, s) {
        launch_passes(s, slab, with_totals, with_totals || flow);
        launch_reduce(s, slab, columns);
        read_roots(s, slab, columns, found, sums);
        if (flow) flow_from_device(s, slab, flow);
    }
    team_max(found, SURVEY_FIRST_SUM);
    add_roots(s, sums, rings);
    for (int which = SURVEY_FIRST_SUM; which < columns; which++)
        found[which] = sums[0][which - SURVEY_FIRST_SUM];
    free(sums);
    found[SURVEY_MACH] = sqrt(found[SURVEY_MACH]); // the kernel finds its square
    return team_agree(device_status(s->device));
}
