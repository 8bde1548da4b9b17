#include "formula/frequency.h"

#define ORDINARY_VALUE 0.7

// The angle that a node's first operand stands for, or 0 if the node does not repeat.
static double phase_of(const Program *program, const Node *node) {
    static const char *const of_angle[] = {"sin", "cos", "tan", NULL}, *const of_period[] = {
                                                                           "fmod", "remainder", NULL};
    if (!node->operation || !(node->uses & USES_TIME)) return 0;
    double argument = program->nodes[node->operands[0]].value;
    if (word_index(node->operation->name, of_angle) >= 0) return argument;
    return word_index(node->operation->name, of_period) >= 0
               ? 2 * PI * argument / program->nodes[node->operands[1]].value
               : 0;
}

double formulas_frequency(const Formulas *formulas, const Formula *some, int count, double from, double to) {
    if (!(formulas_uses(formulas, some, count) & USES_TIME)) return 0;
    AUTO(program_release) Program program = program_of(formulas, some, count);
    AUTO_FREE double *turns = NEW(double, program.count);
    double most = 0;
    for (int i = 0; i < VARIABLE_COUNT; i++) program.variables[i] = ORDINARY_VALUE;
    for (int is_end = 0; is_end < 2; is_end++) {
        program.variables[VARIABLE_T] = is_end ? to : from;
        program_update(&program, ~(Uses)0);
        for (int i = 0; i < program.count; i++) turns[i] = phase_of(&program, &program.nodes[i]) - turns[i];
    }
    for (int i = 0; i < program.count; i++)
        if (isfinite(turns[i])) most = fmax(most, fabs(turns[i]));
    return most / (to - from);
}
