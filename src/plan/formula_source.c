#include "plan/formula_source.h"

typedef struct {
    const Forcing *forcing;
    Text *source;
} Writer;

static void add_operand(Writer w, int index, bool as_wide) {
    Role role = w.forcing->roles[index];
    if (role.is_wide)
        text_add(w.source, as_wide ? "v%d" : "v%d.high", index);
    else if (as_wide && role.origin == ORIGIN_CONSTANT)
        text_add(w.source, "wide_of(v%d, GIVEN_CONSTANT(%d))", index, role.slot + 1);
    else if (as_wide)
        text_add(w.source, "wide_of(v%d, (lanes)0)", index);
    else
        text_add(w.source, "v%d", index);
}

static void add_operation(Writer w, const Node *node) {
    const int *of = node->operands;
    const WideForm *form = forcing_wide_form(w.forcing, node);
    const char *pattern = form ? form->opencl : node->operation->opencl;
    for (const char *at = pattern; *at; at++) {
        if (*at >= 'A' && *at <= 'C')
            add_operand(w, of[*at - 'A'], form != NULL);
        else
            text_append(w.source, at, 1);
    }
}

static void add_slots(Writer w, Role role) {
    const char *table = role.origin == ORIGIN_TIMES   ? "GIVEN_TIME"
                        : role.origin == ORIGIN_PLANE ? "GIVEN_PLANE"
                                                      : "GIVEN_CONSTANT";
    if (role.is_wide)
        text_add(w.source, "wide_of(%s(%d), %s(%d))", table, role.slot, table, role.slot + 1);
    else
        text_add(w.source, "%s(%d)", table, role.slot);
}

static void add_node(Writer w, int index) {
    const Node *node = &w.forcing->program.nodes[index];
    Role role = w.forcing->roles[index];
    text_add(w.source, "    %s v%d = ", role.is_wide ? "Wide" : "lanes", index);
    if (role.origin == ORIGIN_FRAMES)
        text_add(w.source, "GIVEN_FRAMES(%d, %d)", role.slot, role.share_slot);
    else if (role.origin != ORIGIN_KERNEL)
        add_slots(w, role);
    else if (node->operation)
        add_operation(w, node);
    else if (node->uses && node->variable >= VARIABLE_TRACER)
        text_add(w.source, "q[%d]", node->variable - VARIABLE_TRACER);
    else
        text_add(w.source, "%s%s", node->uses ? "at." : "",
                 node->uses ? VARIABLE_NAMES[node->variable] : "0");
    text_add(w.source, ";\n");
}

void source_add_formulas(const Forcing *forcing, const char *name, bool is_single, Text *source) {
    const Program *program = &forcing->program;
    Writer w = {forcing, source};
    text_add(source,
             "#include \"kernels/base/%s.cl\"\nINLINE void case_%s(lanes *a, Given given, const lanes *q, "
             "Variables at) {\n",
             is_single ? "wide" : "expression", name);
    for (int i = 0; i < program->count; i++)
        if (forcing->roles[i].origin != ORIGIN_NONE) add_node(w, i);
    for (int i = 0; i < program->result_count; i++) {
        text_add(source, "    a[%d] = ", i);
        add_operand(w, program->results[i], false);
        text_add(source, ";\n");
    }
    text_add(source, "}\n");
}
