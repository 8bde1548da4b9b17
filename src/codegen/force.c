// A case's force as an OpenCL function. It is made from the parsed graph, so none of the user's text is in
// it.
#include "codegen/source.h"

static void add_operation(const Node *node, Text *source) {
    for (const char *at = node->operation->opencl; *at; at++) {
        if (*at >= 'A' && *at <= 'C')
            text_add(source, "v%d", node->operands[*at - 'A']);
        else
            text_append(source, at, 1);
    }
}

void source_add_force(const Method *method, const Program *force, Text *source) {
    text_add(source, "#line 1 \"the case's force\"\nINLINE void case_force(lanes *a");
    for (int i = 0; i <= VARIABLE_T; i++) text_add(source, ", lanes %s", VARIABLE_NAMES[i]);
    text_add(source, ") {\n");
    for (int i = 0; i < force->count; i++) {
        const Node *node = &force->nodes[i];
        text_add(source, "    lanes v%d = ", i);
        if (node->operation)
            add_operation(node, source);
        else
            text_add(source, "%s",
                     node->uses ? VARIABLE_NAMES[node->variable] : real_literal(method, node->value).text);
        text_add(source, ";\n");
    }
    for (int i = 0; i < force->result_count; i++)
        text_add(source, "    a[%d] = v%d;\n", i, force->results[i]);
    text_add(source, "}\n");
}
