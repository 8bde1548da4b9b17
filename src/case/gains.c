#include "case/gains.h"

#include "formula/graph.h"

// A wall makes the Laplacian this much stiffer, and one that holds a value more so.
#define WALL_STIFFNESS 1.55
#define HELD_STIFFNESS 2.55

typedef struct {
    Case *c;
    Gains *gains;
    Formula last;     // of those that the case had before
    int *quantity_of; // for each of those nodes that is a variable of the state, or an operator that uses
                      // one; or -1
    bool is_full;
} Linker;

static int column_of(Linker *l, Formula size) {
    Gains *g = l->gains;
    for (int i = 0; i < g->size_count; i++)
        if (formula_node(l->c->formulas, g->sizes[i])->hash == formula_node(l->c->formulas, size)->hash)
            return i;
    l->is_full |= g->size_count == MOST_SIZES;
    if (!l->is_full) g->sizes[g->size_count++] = size;
    return g->size_count - 1;
}

// `factor` is any formula, of which the size counts.
static void add_link(Linker *l, int to, int from, Law law, bool is_filtered, Formula factor) {
    Formulas *f = l->c->formulas;
    Gains *g = l->gains;
    if (formula_is_zero(f, factor) || from < 0) return;
    Formula size = graph_apply(f, "abs", factor, 0, 0);
    g->links = reallocate(g->links, (size_t)g->link_count + 1, sizeof(Link));
    g->links[g->link_count++] = (Link){to,
                                       from,
                                       law,
                                       is_filtered,
                                       formula_node(f, size)->value,
                                       formula_node(f, size)->uses ? column_of(l, size) : -1};
}

// From each variable and operator that the formula has outside all operators.
static void link_formula(Linker *l, int to, Formula formula, bool is_filtered) {
    Formulas *f = l->c->formulas;
    for (Formula leaf = 1; leaf <= min_int(formula, l->last) && !l->is_full; leaf++) {
        if (l->quantity_of[leaf] < 0) continue;
        Formula slope = formula;
        graph_differentiate(f, &slope, 1, leaf);
        add_link(l, to, l->quantity_of[leaf], BY_ONE, is_filtered, slope);
        if (node_is_variable(formula_node(f, leaf)) && formula_node(f, leaf)->variable == VARIABLE_SPEED)
            add_link(l, to, OF_U_PHI, BY_ONE, is_filtered, slope);
        l->is_full |= graph_size(f) > 5 * MOST_NODES;
    }
}

// Returns its quantity, or -1 if it does not follow the state.
static int link_argument(Linker *l, Formula argument) {
    if (!(formula_node(l->c->formulas, argument)->uses & USES_STATE)) return -1;
    int quantity = l->gains->quantities++;
    link_formula(l, quantity, argument, false);
    return quantity;
}

static Formula gradient(Formulas *f, int kind, Formula q) {
    return graph_operate(f, &OPERATORS[kind], (const Formula[]){q, 0, 0}, 0);
}

static void link_operator(Linker *l, Formula at) {
    Formulas *f = l->c->formulas;
    Node call = *formula_node(f, at);
    int kind = node_kind(&call), first = link_argument(l, call.operands[0]),
        second = link_argument(l, call.operands[1]), own = l->quantity_of[at] = l->gains->quantities++;
    Formula one = graph_constant(f, 1);
    if (kind == DIVERGENCE || kind == CURL) {
        add_link(l, own, first, kind == CURL ? BY_K_PHI : BY_K_THETA, true, one);
        add_link(l, own, second, kind == CURL ? BY_K_THETA : BY_K_PHI, true, one);
    } else if (kind == LAPLACIAN || kind == WEIGHTED_LAPLACIAN) {
        double unheld = surface_has_walls(l->c->grid.surface) ? WALL_STIFFNESS : 1;
        Formula weight = graph_constant(f, call.detail ? HELD_STIFFNESS : unheld);
        add_link(l, own, first, BY_K_SQUARED, true, graph_joined(f, "*", weight, call.operands[1]));
        if (second < 0) return;
        add_link(l, own, second, BY_K_THETA, true, gradient(f, GRADIENT_THETA, call.operands[0]));
        add_link(l, own, second, BY_K_PHI, true, gradient(f, GRADIENT_PHI, call.operands[0]));
    } else {
        add_link(l, own, first,
                 kind == GRADIENT_THETA      ? BY_K_THETA
                 : kind == GRADIENT_PHI      ? BY_K_PHI
                 : kind == INVERSE_LAPLACIAN ? BY_K_SQUARED_INVERSE
                                             : BY_ONE,
                 false, one);
    }
}

// What a wave in the velocity does to a density.
static void link_compression(Linker *l, int to, Formula density) {
    add_link(l, to, OF_U_THETA, BY_K_THETA, true, density);
    add_link(l, to, OF_U_PHI, BY_K_PHI, true, density);
}

// A component along x, y or z counts for both of the surface's.
static void link_fluid(Linker *l, const Formula *forces) {
    Formulas *f = l->c->formulas;
    int tendencies = l->gains->variables;
    link_formula(l, tendencies + OF_MASS, forces[FORCE_SOURCE], true);
    link_compression(l, tendencies + OF_MASS, graph_variable(VARIABLE_RHO));
    for (int own = ALONG_THETA; own <= ALONG_PHI; own++) {
        int to = tendencies + OF_U_THETA + own;
        for (int along = 0; along < ALONG_COUNT; along++)
            if (along == own || along >= ALONG_X) link_formula(l, to, forces[along], true);
        if (forces[FORCE_DRAG])
            link_formula(l, to,
                         graph_apply(f, "*", forces[FORCE_DRAG], graph_variable(VARIABLE_U_THETA + own), 0),
                         true);
    }
}

static void link_tracer(Linker *l, int k) {
    const Tracer *t = &l->c->tracers[k];
    Formula q = graph_variable(VARIABLE_TRACER + k);
    int to = l->gains->variables + OF_TRACER + k;
    link_formula(l, to, t->source, case_filters_source(l->c, k));
    if (!t->transport) return;
    add_link(l, to, OF_U_THETA, BY_ONE, true, gradient(l->c->formulas, GRADIENT_THETA, q));
    add_link(l, to, OF_U_PHI, BY_ONE, true, gradient(l->c->formulas, GRADIENT_PHI, q));
    if (t->carried == CARRIED_AS_DENSITY) link_compression(l, to, q);
}

// The speed counts as the first component here, and link_formula() adds the second.
static int quantity_of_variable(int variable) {
    return variable >= VARIABLE_TRACER    ? OF_TRACER + variable - VARIABLE_TRACER
           : variable == VARIABLE_U_PHI   ? OF_U_PHI
           : variable >= VARIABLE_U_THETA ? OF_U_THETA
                                          : OF_MASS;
}

Status gains_new(Case *c, Gains **made) {
    Formulas *f = c->formulas;
    Formula forces[MOST_RESULTS], last = graph_size(f) - 1;
    int count = case_forces(c, forces), variables = OF_TRACER + c->method.tracers;
    AUTO_FREE bool *is_needed = formulas_needed(f, forces, count, last);
    AUTO_FREE int *quantity_of = NEW(int, last + 1);
    Linker l = {c, *made = NEW(Gains, 1), last, quantity_of};
    *l.gains = (Gains){variables, 2 * variables};
    for (Formula at = 0; at <= last; at++) {
        Node node = *formula_node(f, at);
        quantity_of[at] = -1;
        if (!node.operation && node.uses & USES_STATE && node.variable < VARIABLE_TRACER + c->method.tracers)
            quantity_of[at] = quantity_of_variable(node.variable);
        if (is_needed[at] && node.uses & USES_STATE && node_kind(&node) != POINTWISE) link_operator(&l, at);
    }
    link_fluid(&l, forces);
    for (int k = 0; k < c->method.tracers; k++) link_tracer(&l, k);
    for (int i = 0; i < count; i++)
        l.gains->faults[i] = formula_node(f, forces[i])->uses & USES_OPERATORS
                                 ? column_of(&l, graph_pattern(f, "A - A != 0", forces[i], 0, 0))
                                 : -1;
    REQUIRE(!l.is_full, STATUS_INPUT,
            "the forces and sources have too many terms with operators: the step follows at most %d of their "
            "factors that vary",
            MOST_SIZES);
    return STATUS_OK;
}

void gains_release(Gains *gains) {
    if (gains) free(gains->links);
    free(gains);
}
