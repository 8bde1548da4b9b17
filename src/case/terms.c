// The terms that a case adds by operators, and the keys that stand for such terms: see docs/equations.md.
#include "case/gains.h"
#include "case/keys.h"
#include "formula/graph.h"
#include "formula/parity.h"
#include "method/balanced.h"
#include "method/laplacian.h"

static Formula call(Formulas *f, int kind, Formula a, Formula b, int detail) {
    return graph_operate(f, &OPERATORS[kind], (const Formula[]){a, b, 0}, detail);
}

static Formula density_of(const Case *c) {
    return graph_variable(case_is_shallow(c) ? VARIABLE_H : VARIABLE_RHO);
}

// Turns the vorticity and the divergence into calls, and adds the formula's operators to `kinds`.
static Status survey_formula(Case *c, Formula *formula, const char *key, int *kinds) {
    Formulas *f = c->formulas;
    *formula = graph_with_calls(f, *formula);
    if (!(formula_node(f, *formula)->uses & USES_OPERATORS)) return STATUS_OK;
    *kinds |= formulas_operators(f, formula, 1);
    REQUIRE(!surface_has_pole(c->grid.surface) || formula_check_parity(f, *formula) == STATUS_OK,
            STATUS_INPUT, "%s: %s", key, failure_message());
    return STATUS_OK;
}

// Without an operator, an output keeps the vorticity and the divergence of the fields.
static Status survey_outputs(Case *c, Outputs *outputs, const char *key) {
    for (Output *one = outputs->at; one < outputs->at + outputs->count; one++)
        if (formula_node(c->formulas, one->formula)->uses & USES_OPERATORS)
            TRY(survey_formula(c, &one->formula, label("%s.%s", key, one->name).text,
                               &c->operators.of_outputs));
    return STATUS_OK;
}

static Status check_wall(const Case *c, const Tracer *t, bool last) {
    WallCondition wall = t->walls[last];
    Label key = label("tracers.%s.%s", t->name, last ? "last" : "first");
    if (!wall.value && !wall.flux) return STATUS_OK;
    REQUIRE(surface_end(c->grid.surface, last) == END_WALL &&
                !surface_has_edge(c->grid.surface, last, EDGE_OPEN),
            STATUS_INPUT, "%s: the surface has no wall at that end", key.text);
    REQUIRE(!wall.value || !wall.flux, STATUS_INPUT, "%s: takes a value or a flux, not both", key.text);
    REQUIRE(highest_power(t->laplacians) <= 1, STATUS_INPUT,
            "%s: excludes laplacians beyond the first, which let nothing through a wall", key.text);
    REQUIRE(t->diffusivity > 0 || highest_power(t->laplacians), STATUS_INPUT,
            "%s: acts by diffusion, so the tracer needs a diffusivity or laplacians", key.text);
    return STATUS_OK;
}

// The variables that a force takes beyond its own cell, other than by a mean.
static Uses differentiated(const Case *c) {
    Formula forces[MOST_RESULTS];
    AUTO(program_release) Program program = program_of(c->formulas, forces, case_forces(c, forces));
    Uses uses = 0;
    for (const Node *node = program.nodes; node < program.nodes + program.count; node++)
        if (node_kind(node) != POINTWISE && !(1 << node_kind(node) & MEAN_OPERATORS)) uses |= node->uses;
    return uses;
}

Status survey_terms(Case *c) {
    for (int i = 0; i < FORCE_TRACER + c->method.tracers; i++)
        TRY(survey_formula(c, (Formula *)case_force_formula(c, i), case_force_key(c, i).text,
                           &c->operators.of_forces));
    TRY(survey_outputs(c, &c->output.derived, "output.derived"));
    TRY(survey_outputs(c, &c->output.integrals, "output.integrals"));
    Uses uses = differentiated(c);
    for (int k = 0; k < c->method.tracers; k++) {
        const Tracer *t = &c->tracers[k];
        TRY(check_wall(c, t, false));
        TRY(check_wall(c, t, true));
        if (t->carried != CARRIED_AS_CONCENTRATION || highest_power(t->laplacians) || tracer_held_walls(t) ||
            t->walls[0].flux || t->walls[1].flux || uses & USES(VARIABLE_TRACER + k))
            c->method.smooth_tracers |= 1 << k;
    }
    return STATUS_OK;
}

static Formula times(Formulas *f, double factor, Formula formula) {
    return factor == 0 ? 0 : graph_apply(f, "*", graph_constant(f, factor), formula, 0);
}

// (c1 + c2 lap + c3 lap^2) q. Nested so, no part leaves the range of single precision on a planet.
static Formula all_but_one_power(Formulas *f, Powers powers, Formula q) {
    Formula sum = 0;
    for (int i = highest_power(powers) - 1; i >= 0; i--)
        sum = graph_joined(f, "+", times(f, powers.of[i], q), sum ? call(f, LAPLACIAN, sum, 0, 0) : 0);
    return sum;
}

// A formula at a wall's own place, times a weight for each ring beside it.
static Formula from_wall(const Case *c, Formula formula, bool last, double (*weight)(Grid, int),
                         double factor) {
    Formulas *f = c->formulas;
    Grid grid = c->grid;
    Place wall = surface_place(grid.surface, surface_theta_at(grid.surface, last), 0);
    Formula by[VARIABLE_COUNT] = {0}, weights = 0, theta = graph_variable(VARIABLE_THETA);
    by[VARIABLE_THETA] = graph_constant(f, wall.theta);
    by[VARIABLE_LAT] = graph_constant(f, PI / 2 - wall.colatitude);
    by[VARIABLE_Z] = graph_constant(f, place_position(wall).z);
    by[VARIABLE_R] = graph_constant(f, wall.r);
    by[VARIABLE_X] = graph_pattern(f, "A*cos(B)", by[VARIABLE_R], graph_variable(VARIABLE_PHI), 0);
    by[VARIABLE_Y] = graph_pattern(f, "A*sin(B)", by[VARIABLE_R], graph_variable(VARIABLE_PHI), 0);
    if (wall.is_flat) by[VARIABLE_X] = 0, by[VARIABLE_Y] = graph_constant(f, place_position(wall).y);
    for (int distance = 0; distance < GHOST_RINGS; distance++) {
        int ring = grid_rings_from(grid, last, distance);
        Formula is_ring = graph_pattern(f, "abs(A - B) < V", theta, graph_constant(f, grid_theta(grid, ring)),
                                        graph_constant(f, grid_dtheta(grid) / 2));
        weights = graph_apply(f, "?", is_ring, graph_constant(f, factor * weight(grid, ring)), weights);
    }
    return graph_apply(f, "*", weights, graph_replace(f, formula, by), 0);
}

// What a wall's value or flux adds to the Laplacians that hold the tracer at 0 there, or let nothing through.
static Formula wall_source(const Case *c, const Tracer *t, bool last) {
    WallCondition wall = t->walls[last];
    if (wall.flux) return from_wall(c, wall.flux, last, balanced_wall_inflow, 1 / c->radius);
    return wall.value ? from_wall(c, wall.value, last, laplacian_of_wall_value,
                                  (t->diffusivity + t->laplacians.of[0]) / square(c->radius))
                      : 0;
}

static Formula diffusion_of(const Case *c, const Tracer *t, Formula q) {
    Formulas *f = c->formulas;
    if (t->diffusivity == 0) return 0;
    if (t->carried != CARRIED_AS_CONCENTRATION)
        return times(f, t->diffusivity, call(f, LAPLACIAN, q, 0, tracer_held_walls(t)));
    return times(f, t->diffusivity,
                 graph_apply(f, "/", call(f, WEIGHTED_LAPLACIAN, q, density_of(c), tracer_held_walls(t)),
                             density_of(c), 0));
}

static void write_out_tracer(Case *c, int k) {
    Formulas *f = c->formulas;
    Tracer *t = &c->tracers[k];
    Formula q = graph_variable(VARIABLE_TRACER + k), by_powers = 0;
    if (highest_power(t->laplacians) && !method_has_long_steps(&c->method))
        by_powers = call(f, LAPLACIAN, all_but_one_power(f, t->laplacians, q), 0, tracer_held_walls(t));
    const Formula terms[] = {diffusion_of(c, t, q), by_powers, wall_source(c, t, false),
                             wall_source(c, t, true)};
    for (int i = 0; i < COUNT(terms); i++) t->source = graph_joined(f, "+", t->source, terms[i]);
    if (t->carried == NOT_CARRIED) return;
    t->transport = graph_operate(
        f, &OPERATORS[t->carried == CARRIED_AS_DENSITY ? CARRY_DENSITY : CARRY_CONCENTRATION],
        (const Formula[]){q, graph_variable(VARIABLE_U_THETA), graph_variable(VARIABLE_U_PHI)}, 0);
}

// The force e_r x grad(w) has the curl lap(w).
static void write_out_momentum(Case *c) {
    Formulas *f = c->formulas;
    Formula density = density_of(c), *a = c->forcing.acceleration;
    Formula curl = call(f, CURL, graph_apply(f, "*", density, graph_variable(VARIABLE_U_THETA), 0),
                        graph_apply(f, "*", density, graph_variable(VARIABLE_U_PHI), 0), 0),
            w = all_but_one_power(f, c->forcing.laplacians, curl);
    a[ALONG_THETA] = graph_pattern(f, "A - B/V", a[ALONG_THETA], call(f, GRADIENT_PHI, w, 0, 0), density);
    a[ALONG_PHI] = graph_pattern(f, "A + B/V", a[ALONG_PHI], call(f, GRADIENT_THETA, w, 0, 0), density);
}

Status write_out_terms(Case *c) {
    if (!case_has_own_terms(c)) return STATUS_OK;
    for (int k = 0; k < c->method.tracers; k++)
        if (c->method.smooth_tracers >> k & 1) write_out_tracer(c, k);
    if (highest_power(c->forcing.laplacians) && !method_has_long_steps(&c->method)) write_out_momentum(c);
    return gains_new(c, &c->operators.gains);
}
