#include "observe/edge_samples.h"

#include "base/team.h"

size_t edge_row_values(const Simulation *s) {
    return 1 + (size_t)solver_number(s->solver, "edge_cell_count") * edge_values(s->c);
}

static void to_users_units(const Setup *s, double *cell) {
    cell[FLOW_DENSITY] = field_at_rest(s, FIELD_SURFACE) + s->units.density * cell[FLOW_DENSITY];
    cell[FLOW_U_THETA] *= s->units.speed, cell[FLOW_U_PHI] *= s->units.speed;
    cell[flow_planes(s->c)] *= s->units.density;
}

static void fetch(Simulation *s) {
    EdgeSamples *e = &s->edges;
    for (int slot = 0; e->fetched < e->rows; slot++) {
        int each = (int)edge_row_values(s) - 1;
        double *row = e->values + edge_row_values(s) * e->fetched++ + 1;
        solver_take(s->solver, "edge_samples", (Band){slot * each, each}, row);
        team_sum(row, each);
        for (int i = 0; i < each; i += edge_values(s->c)) to_users_units(&s->setup, row + i);
    }
}

static void sample(Simulation *s) {
    EdgeSamples *e = &s->edges;
    if (!s->c->nests.count) return;
    size_t each = edge_row_values(s),
           slots = plan_field(solver_plan(s->solver), "edge_samples")->values / (each - 1);
    if ((size_t)(e->rows - e->fetched) == slots) fetch(s);
    solver_set(s->solver, "edge_slot", e->rows - e->fetched);
    solver_launch(s->solver, "sample_edges");
    e->values = reallocate(e->values, each * (size_t)round_up(e->rows + 1, 16), sizeof(double));
    e->values[each * e->rows++] = s->clock.time;
}

void edges_sample_now(Simulation *s) {
    sample(s);
    fetch(s);
}

static double before_steps(Simulation *s) {
    return s->c->nests.count ? s->clock.done + 1 : INFINITY;
}

const Sampler NESTS_SAMPLER = {.before_steps = before_steps, .after_steps = sample, .after_survey = fetch};
