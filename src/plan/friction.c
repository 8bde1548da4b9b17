// Quadratic friction, where the method takes it implicitly. Elsewhere it is a part of the drag.
#include "plan/plan.h"

// A formula to some power, times a factor.
static void put_formula(const Content *c, int plane, Formula formula, int power, double factor) {
    Shape shape = c->part->shape;
    AUTO(flow_formula_release) FlowFormula values = setup_formula(c->setup, formula, NULL);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(c->setup->grid);
    for (int ring = 0; ring < shape.rings; ring++) {
        const Place *cells = ring_places_at(&places, shape.first_ring + ring);
        for (int i = 0; i < shape.n_phi; i++)
            content_set_cell(c, plane, ring, i, factor * pow(flow_formula_at(&values, cells[i]).rho, power));
    }
}

static void fill_friction(const Content *content) {
    const Case *c = content->setup->c;
    double depth = content->setup->units.density, factor = c->radius / depth;
    put_formula(content, 0, c->forcing.friction, 1, factor);
    if (plan_macro(content->plan, "MANNING"))
        put_formula(content, 1, c->forcing.manning, 2, factor * c->gravity / cbrt(depth));
}

static void add_friction(Plan *p) {
    if (!plan_define(p, "FRICTION", p->c->forcing.has_friction)) return;
    bool has_manning = plan_define(p, "MANNING", !formula_is_zero(p->c->formulas, p->c->forcing.manning));
    plan_add_field(p, (Field){"friction", AS_PLANES, 1 + has_manning, .fill = fill_friction});
    plan_update_uses(p, "friction", "");
}

const Feature FRICTION_FEATURE = {"friction", add_friction};
