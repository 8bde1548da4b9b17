#include "plan/formula_source.h"

typedef struct {
    const Forcing *forcing;
    Text *source;
    int first_result; // the plane of the first operator, counted from those of the host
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
    else if (role.origin == ORIGIN_CALL)
        text_add(w.source, "GIVEN_PLANE(%d)", w.first_result + role.slot);
    else if (role.origin != ORIGIN_KERNEL)
        add_slots(w, role);
    else if (node->operation)
        add_operation(w, node);
    else if (node->detail != OWN_LAYER && node->variable >= VARIABLE_TRACER)
        text_add(w.source, "tracer_in_layer(at, %d, %d)", node->detail, node->variable - VARIABLE_TRACER);
    else if (node->detail != OWN_LAYER)
        text_add(w.source, "variables_in_layer(at, %d).%s", node->detail, VARIABLE_NAMES[node->variable]);
    else if (node->uses && node->variable >= VARIABLE_TRACER)
        text_add(w.source, "q[%d]", node->variable - VARIABLE_TRACER);
    else
        text_add(w.source, "%s%s", node->uses ? "at." : "",
                 node->uses ? VARIABLE_NAMES[node->variable] : "0");
    text_add(w.source, ";\n");
}

// The lines that put so many nodes in the array `a`.
static void add_results(Writer w, const int *results, int count) {
    const Program *program = &w.forcing->program;
    AUTO_FREE bool *is_needed = NEW(bool, program->count);
    for (int i = 0; i < count; i++) is_needed[results[i]] = true;
    for (int i = program->count - 1; i >= 0; i--) {
        const Node *node = &program->nodes[i];
        if (!is_needed[i] || w.forcing->roles[i].origin != ORIGIN_KERNEL || !node->operation) continue;
        for (int k = 0; k < operation_arity(node->operation); k++) is_needed[node->operands[k]] = true;
    }
    for (int i = 0; i < program->count; i++)
        if (is_needed[i]) add_node(w, i);
    for (int i = 0; i < count; i++) {
        text_add(w.source, "    a[%d] = ", i);
        add_operand(w, results[i], false);
        text_add(w.source, ";\n");
    }
}

#define GIVEN "lanes *a, Given given, const lanes *q, Variables at) {\n"

static void add_function(Writer w, const char *name, const int *results, int count) {
    text_add(w.source, "INLINE void case_%s(" GIVEN, name);
    add_results(w, results, count);
    text_add(w.source, "}\n");
}

static void add_arguments(Writer w, const char *name) {
    text_add(w.source, "INLINE int case_%s_arguments(int level, " GIVEN, name);
    for (int level = 1; level <= forcing_levels(w.forcing); level++) {
        OperatorArguments arguments = forcing_arguments(w.forcing, level);
        text_add(w.source, "  if (level == %d) {\n", level);
        add_results(w, arguments.nodes, arguments.count);
        text_add(w.source, "    return %d;\n  }\n", arguments.count);
        free(arguments.nodes);
    }
    text_add(w.source, "  return 0;\n}\n");
}

static int first_plane_of(const Plan *p, const char *stem, const char *ending) {
    const Field *field = plan_field(p, label("%s_%s", stem, ending).text);
    return field ? field->first_plane : 0;
}

void source_add_formulas(const Plan *p, const Forcing *forcing, const char *name, Text *source) {
    const Program *program = &forcing->program;
    Writer w = {forcing, source, first_plane_of(p, name, "results") - first_plane_of(p, name, "parts")};
    text_add(source, "#include \"kernels/base/%s.cl\"\n",
             p->method.precision == PRECISION_SINGLE ? "wide" : "expression");
    if (p->method.layers) text_add(source, "#include \"kernels/layers/variables.cl\"\n");
    add_function(w, name, program->results, forcing->own_results);
    if (forcing->call_count) add_arguments(w, name);
    const int *sizes = program->results + program->result_count - forcing->sizes;
    if (forcing->interfaces)
        add_function(w, "interfaces", sizes - forcing->beyond - forcing->interfaces, forcing->interfaces);
    if (forcing->beyond) add_function(w, "boundary", sizes - forcing->beyond, forcing->beyond);
    if (forcing->sizes) add_function(w, "sizes", sizes, forcing->sizes);
}
