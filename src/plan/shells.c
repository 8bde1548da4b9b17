// The shells of a rarefied gas.
#include "method/shells.h"
#include "plan/plan.h"

static void add_list(const Plan *p, const char *name, const double *values, Text *source) {
    text_add(source, "__constant real %s[SPEEDS] = {", name);
    for (int j = 0; j < p->method.speeds; j++)
        text_add(source, "%s%s", j ? ", " : "", real_literal(p, values[j]).text);
    text_add(source, "};\n");
}

static void write_shells(const Plan *p, Text *source) {
    Shells shells = shells_of(p->method.speeds);
    text_add(source, "#include \"kernels/base/types.cl\"\n");
    add_list(p, "SHELL_SPEED", shells.speed, source);
    add_list(p, "SHELL_WEIGHT", shells.weight, source);
}

static void fill_tables(const Content *c) {
    size_t count = (size_t)shell_table_values(c->plan->method.speeds);
    AUTO_FREE double *tables = NEW(double, count);
    shells_fill_tables(c->plan->method.speeds, tables);
    content_set_all(c, tables, count);
}

// The plane `bulk` has the flow that the shells relax to, and its acceleration.
static void add_shells(Plan *p) {
    if (!plan_define(p, "SHELLS", method_has_shells(&p->method))) return;
    plan_define(p, "SPEEDS", p->method.speeds);
    plan_define(p, "HARMONICS", p->method.harmonics);
    plan_add_file(p, "generated/shells.cl", write_shells);
    plan_add_field(p, (Field){"shell_tables", AS_TABLE, (size_t)shell_table_values(p->method.speeds),
                              .owner = OF_RANK, .is_common = true, .fill = fill_tables});
    plan_add_field(p, (Field){"bulk", AS_PLANES, FLOW_PLANES + 2, FOR_STAGE});
    plan_add_reals(p, "dissipation");
    plan_update_uses(p, "dissipation", "bulk");
}

const Feature SHELLS_FEATURE = {"shells", add_shells};
