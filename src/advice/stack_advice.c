#include "advice/stack_advice.h"

#include "analysis/stack.h"

// Eddies need so many cells in a radius of deformation.
#define CELLS_IN_RADIUS 2.0
// A layer that was this thin a few steps before a blow-up is its cause.
#define ALL_BUT_GONE 0.02

Label label_length(const Case *c, double length) {
    return case_is_in_si(c) ? label("%.4g km", length / 1e3) : label("%.4g", length);
}

// A plane has one Coriolis parameter.
double deformation_radius(const Setup *s, int mode) {
    return s->stack->speeds[mode] / fabs(s->c->rotation * (surface_is_flat(s->grid.surface) ? 2 : 1));
}

// Over a bottom the fastest mode is the surface's. A floating stack has only internal ones.
void advise_on_stack(const Simulation *s) {
    const Case *c = s->c;
    int first = c->layers.deep_density == 0;
    if (first == c->method.layers) return;
    double radius = deformation_radius(&s->setup, first), spacing = c->radius * grid_h(c->grid);
    if (radius < CELLS_IN_RADIUS * spacing)
        notice(NOTICE_WARNING,
               "the grid does not resolve the first internal radius of deformation: that is %s, and the "
               "rings are %s apart; eddies need a grid.n_theta of %.0f or more",
               label_length(c, radius).text, label_length(c, spacing).text,
               ceil(c->own_grid.n_theta * CELLS_IN_RADIUS * spacing / radius));
}

bool advise_on_shear(const Simulation *s) {
    if (!(s->survey[STACK_SHEAR] > 1)) return false;
    notice(NOTICE_WARNING,
           "at t = %s two layers slip past each other %.3g times as fast as their densities can bear, where "
           "the equations are ill posed and the answer depends on the grid; "
           "take a larger step in fluid.densities, or some forcing.interface_drag",
           label_time(case_is_in_si(s->c), s->clock.time).text, sqrt(s->survey[STACK_SHEAR]));
    return true;
}

bool explain_vanished_layer(const Simulation *s, double late_thinnest) {
    Thinnest found = stack_thinnest(&s->setup, &s->flow);
    if (found.share > VANISHED && late_thinnest > ALL_BUT_GONE) return false;
    failure_set("layer %d vanished at t = %s (step %.0f), at %s: it thinned to %.2g of its mean, and "
                "an interface cannot meet another, or the ground. "
                "Try a thicker layer, or a forcing.exchange that restores it",
                found.layer + 1, label_time(case_is_in_si(s->c), s->clock.time).text, s->clock.steps,
                label_place(found.place).text, fmax(0, fmin(found.share, late_thinnest)));
    return true;
}
