#include "formula/ranges.h"

enum { MOST_CANDIDATES = 4 };

static bool is(const Node *node, const char *name) {
    return strcmp(node->operation->name, name) == 0;
}

// Whether the span holds a point first + k period.
static bool holds_repeat(Span span, double first, double period) {
    return !(ceil((span.low - first) / period) > floor((span.high - first) / period));
}

// Between its ends and the two sides of 0, almost every function is monotonic in each operand.
static int candidates_of(Span span, double *candidates) {
    candidates[0] = span.low;
    if (!(span.high > span.low)) return 1;
    candidates[1] = span.high;
    if (span.low > 0 || span.high < 0) return 2;
    candidates[2] = 0.0;
    candidates[3] = span.low < 0 ? -0.0 : 0.0;
    return MOST_CANDIDATES;
}

static Span range_by_candidates(const Node *node, const Span *spans) {
    double at[3][MOST_CANDIDATES] = {{0}};
    int count[3];
    for (int k = 0; k < 3; k++) count[k] = candidates_of(spans[node->operands[k]], at[k]);
    bool is_of_one_node = node->operands[0] == node->operands[1];
    Span range = {INFINITY, -INFINITY};
    for (int a = 0; a < count[0]; a++) {
        for (int b = is_of_one_node ? a : 0; b < (is_of_one_node ? a + 1 : count[1]); b++) {
            for (int c = 0; c < count[2]; c++) {
                double value = operation_apply(node->operation, at[0][a], at[1][b], at[2][c]);
                range = (Span){fmin(range.low, value), fmax(range.high, value)};
            }
        }
    }
    return range.low <= range.high ? range : (Span){-INFINITY, INFINITY};
}

static Span range_of(const Node *node, const Span *spans) {
    if (node_kind(node) != POINTWISE) return (Span){-INFINITY, INFINITY};
    Span a = spans[node->operands[0]], b = spans[node->operands[1]], range = range_by_candidates(node, spans);
    if (a.low == a.high && b.low == b.high) return range;
    if (is(node, "sin") || is(node, "cos")) {
        double crest = is(node, "sin") ? PI / 2 : 0;
        return (Span){holds_repeat(a, crest + PI, 2 * PI) ? -1 : range.low,
                      holds_repeat(a, crest, 2 * PI) ? 1 : range.high};
    }
    if (is(node, "tan") && holds_repeat(a, PI / 2, PI)) return (Span){-INFINITY, INFINITY};
    if ((is(node, "==") || is(node, "!=")) && a.low <= b.high && b.low <= a.high) return (Span){0, 1};
    double period = fmax(fabs(b.low), fabs(b.high));
    if (is(node, "fmod") && (b.high > b.low || holds_repeat(a, 0, period)))
        return (Span){a.low < 0 ? -period : 0, a.high > 0 ? period : 0};
    if (is(node, "remainder") && (b.high > b.low || holds_repeat(a, period / 2, period)))
        return (Span){-period / 2, period / 2};
    return range;
}

Span program_range_over(const Program *program, Uses varying, const Span *variables,
                        const Span *in_other_layers, Span *spans) {
    for (int i = 0; i < program->count; i++) {
        const Node *node = &program->nodes[i];
        if (node->uses & varying)
            spans[i] = node->operation
                           ? range_of(node, spans)
                           : (node->detail == OWN_LAYER ? variables : in_other_layers)[node->variable];
    }
    return spans[program->results[0]];
}

Span program_range(const Program *program, Span time, Span *spans) {
    for (int i = 0; i < program->count; i++)
        spans[i] = (Span){program->nodes[i].value, program->nodes[i].value};
    Span variables[VARIABLE_COUNT];
    for (int i = 0; i < VARIABLE_COUNT; i++)
        variables[i] = i == VARIABLE_T ? time : (Span){program->variables[i], program->variables[i]};
    return program_range_over(program, USES_TIME, variables, variables, spans);
}
