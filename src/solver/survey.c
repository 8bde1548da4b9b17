// Extremes and integrals are found on the device. Only the roots of a tree of sums come back.
#include "base/team.h"
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>

// Both passes start with the same arguments.
static int begin_pass(const Solver *s, Kernel *k, const Slab *slab) {
    int width = group_width(s, k, s->variant.axisymmetric ? 1 : STRANDS);
    kernel_begin(k);
    kernel_buffer(k, slab->planes);
    kernel_buffer(k, slab->rings);
    kernel_buffer(k, slab->forces);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_buffer(k, slab->results);
    kernel_local(k, (size_t)width * s->value_bytes);
    return width;
}

static BudgetPlanes budget_planes(const Solver *s) {
    Terms terms = s->problem.terms;
    int work = plane_index(&s->setup->method, terms, PLANE_WORK),
        drag = plane_index(&s->setup->method, terms, PLANE_DRAG),
        source = plane_index(&s->setup->method, terms, PLANE_SOURCE);
    return (BudgetPlanes){{drag > work ? work : -1, source > drag ? drag : -1, terms.source ? source : -1,
                           terms.source ? source + 1 : -1}};
}

static void launch_survey(const Solver *s, const Slab *slab, bool with_ghosts, bool with_planes,
                          BudgetPlanes budget, double top_speed) {
    int site = s->variant.axisymmetric ? s->variant.lanes : 1, ghosts = with_ghosts ? GHOST_RINGS : 0;
    int width = begin_pass(s, s->survey, slab), lead = round_up(ghosts, site);
    kernel_buffer(s->survey, slab->registers[REGISTER_STATE]);
    kernel_int(s->survey, -lead);
    kernel_int(s->survey, with_planes);
    kernel_value(s->survey, &budget, sizeof budget);
    kernel_real(s, s->survey, s->setup->method.dissipation * top_speed);
    kernel_int(s->survey, plane_index(&s->setup->method, s->problem.terms, PLANE_BEFORE));
    kernel_launch(s->survey, (Extent){1, divide_up(lead + slab->shape.rings + ghosts, site)},
                  (Extent){width, 1});
}

static void launch_totals(const Solver *s, const Slab *slab) {
    int site = s->variant.axisymmetric ? s->variant.lanes : 1, width = begin_pass(s, s->totals, slab);
    kernel_buffer(s->totals, s->columns);
    kernel_real(s, s->totals, s->setup->rotation);
    kernel_real(s, s->totals, case_axis(s->setup->c).x);
    kernel_real(s, s->totals, case_axis(s->setup->c).z);
    kernel_int(s->totals, plane_index(&s->setup->method, s->problem.terms, PLANE_REMAINDER));
    kernel_buffer(s->totals, slab->registers[REGISTER_STATE]);
    kernel_launch(s->totals, (Extent){1, divide_up(slab->shape.rings, site)}, (Extent){width, 1});
}

static void launch_reduce(const Solver *s, const Slab *slab, int first, int columns) {
    Kernel *k = s->reduce;
    kernel_begin(k);
    kernel_buffer(k, slab->results);
    kernel_buffer(k, slab->rings);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_buffer(k, slab->roots);
    kernel_int(k, first);
    kernel_launch(k, (Extent){columns - first, 1}, (Extent){group_width(s, k, slab->shape.rings / 2), 1});
}

// The maxima go to `found`, and each root's sums to its first ring's row in `sums`.
static void read_roots(const Solver *s, const Slab *slab, int columns, double *found, double *sums) {
    int firsts[MOST_SUBTREES], count = 0, end = band_end(slab_band(slab));
    for (int ring = slab->shape.first_ring; ring < end; ring += subtree_rings(ring, end, slab->shape.n_theta))
        firsts[count++] = ring;
    size_t row = (size_t)survey_columns(s->setup);
    double roots[MOST_SUBTREES * MOST_SURVEY_COLUMNS] = {0};
    buffer_read(slab->roots, (size_t)count * row * s->value_bytes, roots);
    for (int root = 0; root < count; root++) {
        for (int which = 0; which < columns; which++) {
            double value = value_get(roots, (size_t)root * row + (size_t)which, s->value_bytes);
            if (survey_is_sum(which))
                sums[(size_t)firsts[root] * columns + which] = value;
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
                row[k] = s->value_bytes == sizeof(float) ? (float)sum : sum;
            }
        }
    }
}

void reduce_results(Solver *s, int first, int columns, double *found) {
    int rings = team_size() * s->slab_count == 1 ? 1 : s->setup->grid.n_theta;
    double *sums = NEW(double, (size_t)rings *columns);
    for (int which = 0; which < columns; which++) found[which] = -INFINITY;
    FOR_SLABS(slab, s) {
        launch_reduce(s, slab, first, columns);
        read_roots(s, slab, columns, found, sums);
    }
    team_max(found, columns);
    add_roots(s, sums, rings, columns);
    for (int which = 0; which < columns; which++)
        if (survey_is_sum(which)) found[which] = sums[which];
    free(sums);
}

Status solver_survey(Solver *s, bool with_totals, double top_speed, double *found, Planes *flow) {
    FOR_SLABS(slab, s) {
        launch_survey(s, slab, with_totals, with_totals || flow, budget_planes(s), top_speed);
        if (with_totals) launch_totals(s, slab);
    }
    reduce_results(s, s->factor ? 0 : SURVEY_FIRST_COMMON,
                   with_totals ? survey_columns(s->setup) : SURVEY_FIRST_TOTAL, found);
    FOR_SLABS(slab, s)
        if (flow) flow_from_device(s, slab, flow);
    found[SURVEY_MACH] = sqrt(found[SURVEY_MACH]); // the kernel finds its square
    return team_agree(device_status(s->device));
}

void solver_find_pressure(Solver *s, Planes *tensor) {
    FOR_SLABS(slab, s) {
        launch_survey(s, slab, true, true, (BudgetPlanes){{-1, -1, -1, -1}}, 0);
        const Buffer *buffers[] = {slab->packed, slab->planes, slab->registers[REGISTER_STATE], slab->rings,
                                   slab->forces};
        kernel_begin(s->pressure);
        for (int i = 0; i < COUNT(buffers); i++) kernel_buffer(s->pressure, buffers[i]);
        kernel_value(s->pressure, &slab->shape, sizeof(Shape));
        launch_per_ring(s, s->pressure, slab->shape.rings);
        planes_from_device(s, slab, slab->packed, 0, tensor);
    }
}

bool solver_looks_ahead(const Solver *s) {
    return s->stiffness != NULL;
}

// The rows of times at which the forcing is looked at.
static int rows_ahead(const Solver *s, const Steps *ahead) {
    const Forcing *force = s->problem.terms.force;
    Uses uses = forcing_stiffness(force)->uses;
    if (!force->times) return 1;
    return uses & USES_TIME || s->factor || method_has_shells(&s->setup->method)
               ? s->stepper.stages * ahead->count
           : uses & USES_STATE ? 2
                               : 1;
}

void solver_look_ahead(Solver *s, Steps *ahead, double *found) {
    Kernel *k = s->stiffness;
    int width = group_width(s, k, s->variant.axisymmetric ? 1 : STRANDS);
    TracerBounds bounds = *ahead->bounds;
    Steps sent = *ahead;
    sent.bounds = &bounds;
    ahead->count = send_times(s, &sent);
    if (s->potential && method_has_shells(&s->setup->method)) launch_potential(s, &sent, 0);
    FOR_SLABS(slab, s) {
        begin_stage(s, k, slab, ahead, 0);
        kernel_buffer(k, slab->results);
        kernel_local(k, (size_t)width * s->value_bytes);
        kernel_int(k, rows_ahead(s, ahead));
        kernel_int(k, s->setup->c->rules >= RULES_FOLLOW_ALL ? ahead->count : 0);
        kernel_launch(
            k, (Extent){1, divide_up(slab->shape.rings, s->variant.axisymmetric ? s->variant.lanes : 1)},
            (Extent){width, 1});
    }
    reduce_results(s, 0, AHEAD_COLUMNS, found);
    for (int which = 0; which < AHEAD_COLUMNS; which++) found[which] = fmax(found[which], 0);
}
