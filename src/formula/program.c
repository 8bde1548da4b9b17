// Evaluating formulas on the host.
#include "formula/formula.h"

bool *formulas_needed(const Formulas *formulas, const Formula *results, int count, Formula last) {
    bool *is_needed = NEW(bool, last + 1);
    is_needed[0] = true;
    for (int i = 0; i < count; i++) is_needed[results[i]] = true;
    for (Formula at = last; at > 0; at--)
        for (int k = 0; k < 3 && is_needed[at]; k++)
            is_needed[formula_node(formulas, at)->operands[k]] = true;
    return is_needed;
}

Program program_of(const Formulas *formulas, const Formula *results, int count) {
    Formula last = 0;
    for (int i = 0; i < count; i++) last = max_int(last, results[i]);
    AUTO_FREE bool *is_needed = formulas_needed(formulas, results, count, last);
    AUTO_FREE int *place = NEW(int, last + 1); // where each node went
    Program program = {.nodes = NEW(Node, last + 1),
                       .results = NEW(int, count),
                       .result_count = count,
                       .uses = formulas_uses(formulas, results, count),
                       .spin = formulas_spin(formulas)};
    for (Formula at = 0; at <= last; at++) {
        if (!is_needed[at]) continue;
        place[at] = program.count++;
        Node *node = &program.nodes[place[at]];
        *node = *formula_node(formulas, at);
        for (int k = 0; k < 3; k++) node->operands[k] = place[node->operands[k]];
    }
    for (int i = 0; i < count; i++) program.results[i] = place[results[i]];
    return program;
}

void program_release(Program *program) {
    free(program->nodes);
    free(program->results);
    *program = (Program){0};
}

int formulas_operators(const Formulas *formulas, const Formula *some, int count) {
    AUTO(program_release) Program program = program_of(formulas, some, count);
    int kinds = 0;
    for (int i = 0; i < program.count; i++) kinds |= 1 << node_kind(&program.nodes[i]);
    return kinds & ~(1 << POINTWISE);
}

void program_set_place(Program *program, Place place) {
    Vector position = place_position(place);
    double *v = program->variables;
    v[VARIABLE_THETA] = place.theta;
    v[VARIABLE_PHI] = place.is_flat ? place.phi : wrapped_phi(place.phi);
    v[VARIABLE_LAT] = PI / 2 - place.colatitude;
    v[VARIABLE_LON] = wrapped_longitude(place.phi);
    v[VARIABLE_X] = position.x;
    v[VARIABLE_Y] = position.y;
    v[VARIABLE_Z] = position.z;
    v[VARIABLE_R] = place.r;
    v[VARIABLE_F] = coriolis_parameter(1, program->spin, place);
}

double formula_in_layer(const Formulas *formulas, Formula formula, int layer) {
    AUTO(program_release) Program program = program_of(formulas, &formula, 1);
    double value = NAN;
    program.variables[VARIABLE_LAYER] = layer + 1;
    program_run(&program, &value);
    return value;
}

bool formula_follows_layer(const Formulas *formulas, Formula formula) {
    AUTO(program_release) Program program = program_of(formulas, &formula, 1);
    for (const Node *node = program.nodes; node < program.nodes + program.count; node++)
        if (node_is_variable(node) && node->detail <= OWN_LAYER &&
            node->uses & (USES_LAYER | USES_STATE | USES_GRADIENT))
            return true;
    return false;
}

void variables_set_state(double *v, Flow flow, double surface, const double *tracers, int count) {
    v[VARIABLE_RHO] = v[VARIABLE_H] = flow.rho;
    v[VARIABLE_SURFACE] = surface;
    v[VARIABLE_U_THETA] = flow.u.theta;
    v[VARIABLE_U_PHI] = flow.u.phi;
    v[VARIABLE_SPEED] = hypot(flow.u.theta, flow.u.phi);
    for (int k = 0; k < count; k++) v[VARIABLE_TRACER + k] = tracers[k];
}

void program_update(Program *program, Uses variables) {
    Node *nodes = program->nodes;
    for (Node *node = nodes; node < nodes + program->count; node++) {
        const int *of = node->operands;
        if (node->uses & ~variables) continue;
        if (node->operation)
            node->value =
                operation_apply(node->operation, nodes[of[0]].value, nodes[of[1]].value, nodes[of[2]].value);
        else if (node->uses && node->detail == OWN_LAYER)
            node->value = program->variables[node->variable];
    }
}

void program_run(Program *program, double *results) {
    program_update(program, ~(Uses)0);
    for (int i = 0; i < program->result_count; i++) results[i] = program->nodes[program->results[i]].value;
}
