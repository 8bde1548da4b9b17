// The keys of a stack. What acts between its layers is written out as forces and sources of each, so that the
// rules for the step follow it like any other.
#include "case/keys.h"
#include "formula/graph.h"

Status count_layers(const Draft *draft, Case *c) {
    cJSON **densities = draft_slot(draft, "fluid.densities");
    if (!*densities) return STATUS_OK;
    make_list(densities);
    c->method.layers = cJSON_GetArraySize(*densities);
    REQUIRE(c->method.layers >= 1 && c->method.layers <= MOST_LAYERS, STATUS_INPUT,
            "fluid.densities: must have from 1 to %d layers, not %d", MOST_LAYERS, c->method.layers);
    return STATUS_OK;
}

Formula with_tracers_in_place(const Case *c, Formula formula, int spared) {
    Formula by[VARIABLE_COUNT] = {0};
    for (int k = 0; k < c->method.tracers; k++)
        if (c->tracers[k].layer && k != spared)
            by[VARIABLE_TRACER + k] =
                graph_variable_in(c->formulas, VARIABLE_TRACER + k, c->tracers[k].layer);
    return c->method.layers ? graph_replace(c->formulas, formula, by) : formula;
}

// The other layers carry an idle copy of such a tracer.
static void confine_tracers(Case *c) {
    for (int i = 0; i < FORCE_TRACER + c->method.tracers; i++)
        *(Formula *)case_force_formula(c, i) =
            with_tracers_in_place(c, *case_force_formula(c, i), i - FORCE_TRACER);
    c->layers.exchange = with_tracers_in_place(c, c->layers.exchange, -1);
    c->layers.drag = with_tracers_in_place(c, c->layers.drag, -1);
    for (Tracer *t = c->tracers; t < c->tracers + c->method.tracers; t++) {
        Formula each[MOST_LAYERS] = {0};
        if (t->layer && t->initial) t->initial = graph_in_layer(c->formulas, t->initial, t->layer);
        if (t->layer && t->source)
            each[t->layer - 1] = t->source, t->source = graph_by_layer(c->formulas, each, t->layer);
    }
}

// What acts through a layer's two interfaces, by its own density. It is 0 where there is none.
typedef struct {
    Formula upper, lower;
} Sides;

static Sides sides_of(const Case *c, Formula beneath) {
    Formulas *f = c->formulas;
    Formula ratios[MOST_LAYERS] = {0}, layer = graph_variable(VARIABLE_LAYER);
    if (formula_is_zero(f, beneath)) return (Sides){0};
    for (int k = 1; k < c->method.layers; k++)
        ratios[k] = graph_constant(f, c->layers.densities[k - 1] / c->layers.densities[k]);
    Formula ratio = graph_by_layer(f, ratios, c->method.layers),
            interfaces = graph_constant(f, c->method.layers - (c->layers.deep_density == 0));
    return (Sides){graph_pattern(f, "V > 1 ? A*B : 0", ratio, graph_in_layer(f, beneath, LAYER_ABOVE), layer),
                   graph_pattern(f, "V <= B ? A : 0", beneath, interfaces, layer)};
}

// The rate at which a variable is drawn to its neighbours' values, at these speeds. `deep` is its value in a
// deep layer.
static Formula drawn(const Case *c, Sides speeds, int variable, Formula deep) {
    Formulas *f = c->formulas;
    const Binding names[] = {{"upper", speeds.upper},
                             {"lower", speeds.lower},
                             {"own", graph_variable(variable)},
                             {"above", graph_variable_in(f, variable, LAYER_ABOVE)},
                             {"below", graph_variable_in(f, variable, LAYER_BELOW)},
                             {"deep", deep},
                             {"h", graph_variable(VARIABLE_H)},
                             {"layer", graph_variable(VARIABLE_LAYER)},
                             {"n", graph_constant(f, c->method.layers)},
                             {NULL}};
    return graph_bound(f, "(upper*(above - own) + lower*((layer < n ? below : deep) - own))/h", names);
}

// Returns its power.
static Formula draw_velocity(Case *c, Sides speeds) {
    Formulas *f = c->formulas;
    Formula power = 0;
    for (int along = ALONG_THETA; along <= ALONG_PHI; along++) {
        Formula a = drawn(c, speeds, VARIABLE_U_THETA + along, 0);
        c->forcing.acceleration[along] = graph_joined(f, "+", c->forcing.acceleration[along], a);
        power =
            graph_joined(f, "+", power, graph_apply(f, "*", a, graph_variable(VARIABLE_U_THETA + along), 0));
    }
    return power;
}

// A source brings a layer's own velocity and concentrations. The rest of what comes in draws those to the
// neighbour's.
static void write_out_exchange(Case *c, Sides rises) {
    Formulas *f = c->formulas;
    Sides inflows = {graph_pattern(f, "max(-A, 0)", rises.upper, 0, 0),
                     graph_pattern(f, "max(A, 0)", rises.lower, 0, 0)};
    c->forcing.source =
        graph_joined(f, "+", c->forcing.source, graph_apply(f, "-", rises.lower, rises.upper, 0));
    c->layers.mixing = draw_velocity(c, inflows);
    for (int k = 0; k < c->method.tracers; k++) {
        Tracer *t = &c->tracers[k];
        if (!t->layer && t->carried == CARRIED_AS_CONCENTRATION)
            t->source =
                graph_joined(f, "+", t->source,
                             drawn(c, inflows, VARIABLE_TRACER + k, graph_variable(VARIABLE_TRACER + k)));
    }
}

// From each layer's top to its thickness. The lowest keeps its top, from which the bottom has yet to be
// taken.
static Formula between_tops(const Case *c, Formula top) {
    Formulas *f = c->formulas;
    Formula has_next =
        graph_pattern(f, "A < B", graph_variable(VARIABLE_LAYER), graph_constant(f, c->method.layers), 0);
    return graph_pattern(f, "A - (V ? B : 0)", top, graph_in_layer(f, top, LAYER_BELOW), has_next);
}

static Status check_deep_layer(const Case *c) {
    const Formula *const of_bottom[] = {&c->initial.surface, &c->boundary.values[BEYOND_LEVEL]};
    const char *key = case_has_bottom(c)      ? case_key_of(c, &c->topography)
                      : !case_has_friction(c) ? NULL
                      : c->forcing.friction   ? "forcing.friction"
                                              : "forcing.manning";
    for (int i = 0; i < COUNT(of_bottom); i++) key = *of_bottom[i] ? case_key_of(c, of_bottom[i]) : key;
    REQUIRE(!key, STATUS_INPUT, "fluid.deep_density leaves the stack without a bottom, and excludes %s", key);
    double lowest = c->layers.densities[c->method.layers - 1];
    REQUIRE(c->layers.deep_density > lowest, STATUS_INPUT,
            "fluid.deep_density: must be greater than the lowest layer's density of %.12g", lowest);
    return STATUS_OK;
}

static Status check_tops(const Case *c, const Formula *tops) {
    REQUIRE(!*tops || c->method.layers == 1 || formula_node(c->formulas, *tops)->uses & USES_LAYER,
            STATUS_INPUT, "%s: is the top of each layer, so it needs a list of %d", case_key_of(c, tops),
            c->method.layers);
    return STATUS_OK;
}

Status join_layers(const Draft *draft, Case *c) {
    if (!c->method.layers) return STATUS_OK;
    if (c->layers.deep_density > 0) TRY(check_deep_layer(c));
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        REQUIRE(!(key->flags & BY_INTERFACE) || !draft->values[key - KEYS] || c->method.layers > 1 ||
                    c->layers.deep_density > 0,
                STATUS_INPUT, "%s: a lone layer has no interface, unless it floats on fluid.deep_density",
                key->path);
    TRY(check_tops(c, &c->initial.surface));
    if (!c->boundary.from) TRY(check_tops(c, &c->boundary.values[BEYOND_LEVEL]));
    if (c->initial.surface) c->initial.surface = between_tops(c, c->initial.surface);
    if (c->boundary.values[BEYOND_LEVEL])
        c->layers.beyond = between_tops(c, c->boundary.values[BEYOND_LEVEL]);
    confine_tracers(c);
    Sides rises = sides_of(c, graph_with_calls(c->formulas, c->layers.exchange)),
          grips = sides_of(c, graph_with_calls(c->formulas, c->layers.drag));
    if (rises.lower) write_out_exchange(c, rises);
    if (grips.lower) c->layers.rubbing = draw_velocity(c, grips);
    return STATUS_OK;
}
