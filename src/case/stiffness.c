// How fast the forcing can change the state by depending on it: a bound on the eigenvalues of its Jacobian.
#include "case/keys.h"
#include "formula/graph.h"

enum { PARTS = PART_TRACER + MOST_NAMED };

static int part_of(int variable) {
    return variable >= VARIABLE_TRACER    ? PART_TRACER + variable - VARIABLE_TRACER
           : variable >= VARIABLE_U_THETA ? PART_MOTION
                                          : PART_MASS;
}

// Adds the sizes of the derivatives by one variable, for each formula and part. Those by other layers add to
// the layer's own, which bounds their sum over the stack.
static void add_slopes(Case *c, Formula by, Formula sizes[][PARTS]) {
    Formulas *f = c->formulas;
    Formula slopes[MOST_RESULTS];
    int count = case_forces(c, slopes), variable = formula_node(f, by)->variable;
    graph_differentiate(f, slopes, count, by);
    for (int i = 0; i < count; i++) {
        Formula *size = &sizes[i][part_of(variable)];
        if (slopes[i]) *size = graph_joined(f, "+", *size, graph_apply(f, "abs", slopes[i], 0, 0));
    }
}

// The size of what one part's tendency gains by another.
static Formula coupling(Formulas *f, Formula sizes[][PARTS], int part, int by) {
    if (part != PART_MOTION)
        return sizes[part == PART_MASS ? FORCE_SOURCE : FORCE_TRACER + part - PART_TRACER][by];
    Formula most = 0, drag = sizes[FORCE_DRAG][by];
    for (int along = 0; along < ALONG_COUNT; along++) most = graph_joined(f, "max", most, sizes[along][by]);
    return graph_joined(f, "+", most,
                        drag ? graph_apply(f, "*", drag, graph_variable(VARIABLE_SPEED), 0) : 0);
}

static bool depends_on_part(const Formulas *f, Formula formula, int part) {
    for (int variable = 0; variable < VARIABLE_COUNT; variable++)
        if (formula_node(f, formula)->uses & USES_STATE & USES(variable) && part_of(variable) == part)
            return true;
    return false;
}

Status find_stiffness(Case *c) {
    Formulas *f = c->formulas;
    Formula forces[MOST_RESULTS], sizes[MOST_RESULTS][PARTS] = {{0}};
    Formula last = graph_size(f) - 1;
    AUTO_FREE bool *is_needed = formulas_needed(f, forces, case_forces(c, forces), last);
    for (Formula at = 1; at <= last; at++) {
        const Node *node = formula_node(f, at);
        if (is_needed[at] && node_is_variable(node) && node->uses & USES_STATE) add_slopes(c, at, sizes);
        REQUIRE(graph_size(f) < 10 * MOST_NODES, STATUS_INPUT,
                "forcing: its formulas of the state have too many terms");
    }
    for (int part = 0; part < PART_TRACER + c->method.tracers; part++) {
        Formula rate =
            part == PART_MOTION && forces[FORCE_DRAG] ? graph_apply(f, "abs", forces[FORCE_DRAG], 0, 0) : 0;
        // Two parts that act on each other do so at the geometric mean, whatever their units.
        for (int by = 0; by < PART_TRACER + c->method.tracers; by++) {
            Formula there = coupling(f, sizes, part, by),
                    back = there && by != part ? coupling(f, sizes, by, part) : 0;
            if (by == part && depends_on_part(f, there, part)) c->forcing.nonlinear_parts |= 1 << part;
            rate = graph_joined(f, "+", rate,
                                by == part ? there
                                : back     ? graph_pattern(f, "sqrt(A)*sqrt(B)", there, back, 0)
                                           : 0);
        }
        c->forcing.stiffness = graph_joined(f, "max", c->forcing.stiffness, rate);
    }
    return STATUS_OK;
}
