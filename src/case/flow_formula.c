#include "case/flow_formula.h"

void lookup_place(Lookup lookup, Program *program, Place own, Place cell) {
    program_set_place(program, own);
    program->variables[VARIABLE_LAYER] = lookup.layer + 1;
    program->variables[VARIABLE_F] =
        coriolis_parameter(1, program->spin, cell); // the axis has a tilt of its own
    if (lookup.set && program->uses & (USES_INPUTS | USES_BALANCED))
        lookup.set(lookup.context, own, cell, program);
}

FlowFormula flow_formula_of(const Case *c, Lookup lookup, Formula scalar, const Formula *vector) {
    Formula results[1 + ALONG_COUNT] = {scalar};
    bool cartesian = false;
    for (int i = 0; vector && i < ALONG_COUNT; i++) {
        results[1 + i] = vector[i];
        cartesian |= i >= ALONG_X && !formula_is_zero(c->formulas, vector[i]);
    }
    Program program = program_of(c->formulas, results, COUNT(results));
    return (FlowFormula){program, lookup,
                         cartesian || program.uses & (USES_LONGITUDE | USES_BALANCED | USES_INPUTS),
                         c->grid.surface};
}

void flow_formula_release(FlowFormula *formula) {
    program_release(&formula->program);
}

Flow flow_formula_own(FlowFormula *formula, Place place, Place cell) {
    double results[1 + ALONG_COUNT], *u = results + 1;
    lookup_place(formula->lookup, &formula->program, place, cell);
    program_run(&formula->program, results);
    Tangent projected = vector_to_tangent(place, (Vector){u[ALONG_X], u[ALONG_Y], u[ALONG_Z]});
    return (Flow){results[0], {u[ALONG_THETA] + projected.theta, u[ALONG_PHI] + projected.phi}};
}

Flow flow_formula_at(FlowFormula *formula, Place place) {
    return flow_formula_own(formula, place, place);
}

Flow flow_formula_tilted(FlowFormula *formula, Place place, double tilt) {
    Place own = place_before_tilt(place, tilt);
    Flow flow = flow_formula_own(formula, own, place);
    flow.u = tangent_tilted(flow.u, own, place, tilt);
    return flow;
}

bool flow_formula_is_axisymmetric(FlowFormula *formula, Place *where) {
    enum { RINGS = 96, COLUMNS = 61 };
    if (!formula->varies_with_longitude) return true;
    Flow rings[RINGS];
    const Surface *s = formula->surface;
    double top_speed = 0;
    for (int ring = 0; ring < RINGS; ring++) {
        rings[ring] = flow_formula_at(formula, surface_place(s, surface_theta_at(s, (ring + 0.43) / RINGS),
                                                             interval_at(surface_phis(s), 0.5)));
        top_speed = fmax(top_speed, hypot(rings[ring].u.theta, rings[ring].u.phi));
    }
    for (int i = 0; i < RINGS * COLUMNS; i++) {
        int ring = i / COLUMNS;
        *where = surface_place(s, surface_theta_at(s, (ring + 0.43) / RINGS),
                               interval_at(surface_phis(s), (i % COLUMNS + 0.3) / COLUMNS));
        Flow here = flow_formula_at(formula, *where), there = rings[ring];
        double slip = hypot(here.u.theta - there.u.theta, here.u.phi - there.u.phi);
        if (fabs(here.rho - there.rho) > 1e-12 * fabs(there.rho) + 1e-14 || slip > 1e-9 * top_speed)
            return false;
    }
    return true;
}
