#include "codegen/source.h"

#include "codegen/expand.h"
#include "plan/gpu_walk.h"

static bool is_in(const Pass *pass, const char *program) {
    return !program || strcmp(pass->program, program) == 0;
}

Label kernel_name(const Plan *plan, const Pass *pass) {
    return label("run_%s", plan->gpu_layout ? pass->function : pass_is_task(plan, pass) ? "stages" : "pass");
}

int pass_number(const Plan *plan, const Pass *pass) {
    bool is_task = pass_is_task(plan, pass);
    int number = 0;
    for (const Pass *before = plan->passes.at; before < pass; before++)
        number += pass_is_task(plan, before) == is_task && strcmp(before->program, pass->program) == 0;
    return number;
}

static bool program_uses(const Plan *plan, const char *program, int field, bool only_writes) {
    FOR_EACH(const Pass, pass, plan->passes)
        if (is_in(pass, program) &&
            (field_list_has(pass->written, field) || (!only_writes && field_list_has(pass->read, field))))
            return true;
    return false;
}

FieldList program_parameters(const Plan *plan, const char *program) {
    FieldList list = {0};
    for (int i = 0; i < plan->fields.count; i++) {
        const Field *field = &plan->fields.at[i];
        if (field->storage != AS_PLANES && (field->is_common || program_uses(plan, program, i, false)))
            APPEND(list, i);
    }
    return list;
}

// A table that only the host fills may be read through a GPU's cache for constants.
static void add_parameters(const Plan *plan, const char *program, Text *code) {
    FieldList list = program_parameters(plan, program);
    Text parameters = {0}, arguments = {0}, members = {0}, moves = {0};
    FOR_EACH(const int, index, list) {
        const Field *f = &plan->fields.at[*index];
        const char *number = f->is_whole ? "int" : "real", *comma = index > list.at ? "," : "";
        bool is_constant = f->storage == AS_TABLE && !program_uses(plan, NULL, *index, true);
        Label type = f->storage == AS_NUMBER ? label("%s ", number)
                                             : label("__global %s%s *", is_constant ? "const " : "", number);
        text_add(&parameters, "%s \\\n    %s%sgiven_%s", comma, type.text, is_constant ? "restrict " : "",
                 f->name);
        text_add(&arguments, "%s given_%s", comma, f->name);
        text_add(&members, " \\\n    %s%s;", type.text, f->name);
        if (!field_is_layered(plan, f)) continue;
        text_add(&parameters, ", long given_%s_apart", f->name);
        text_add(&arguments, ", given_%s_apart", f->name);
        text_add(&members, " long %s_apart;", f->name);
        text_add(&moves, " \\\n    s.%s += by * s.%s_apart;", f->name, f->name);
    }
    text_add(code, "#define PARAMETERS%s\n#define ARGUMENTS%s\n#define MEMBERS%s\n", parameters.data,
             arguments.data, members.data);
    if (moves.length) text_add(code, "#define MOVE_BY_LAYERS(s, by)%s\n", moves.data);
    text_release(&moves), text_release(&parameters), text_release(&arguments), text_release(&members);
    free(list.at);
}

static bool has_template(const Pass *pass) {
    return pass->kind <= PASS_REDUCE;
}

static void add_template(const Pass *pass, Text *code) {
    if (pass->kind == PASS_REDUCE)
        text_add(code, "REDUCE_PASS(%s, %d, %d)\n", pass->function, pass->columns.first,
                 band_end(pass->columns));
    else if (has_template(pass))
        text_add(code, "%s(%s)\n", pass->kind == PASS_RINGS ? "RINGS_PASS" : "SITES_PASS", pass->function);
}

// A pass that spreads itself finds its own share of the work.
static void add_call(const Pass *pass, const char *context, const char *share, Text *code) {
    text_add(code, "%s%s(", pass->function, has_template(pass) ? "_pass" : "");
    text_add(code, strcmp(pass->program, STEP_PROGRAM) == 0 ? "stage_at(%s, s.work.count)" : "%s",
             pass->reach == OVER_GHOSTS ? label("covering_ghosts(%s)", context).text : context);
    text_add(code, "%s)", pass->spread ? "" : share);
}

static void add_tasks(Expansion *e) {
    int number = 0;
    text_add(&e->code, "#define EACH_STAGE_PASS(X)");
    FOR_EACH(const Pass, pass, e->plan->passes) {
        if (!pass_is_staged(pass)) continue;
        text_add(&e->code, " \\\n    X(%d, ", number++);
        const int *of = pass->operands;
        add_call(pass,
                 of[0] || of[1] || of[2] ? label("with_operands(s, %d, %d, %d)", of[0], of[1], of[2]).text
                                         : "s",
                 ", first, end", &e->code);
        text_add(&e->code, ", %d, %d, %d, %d, %d, %d)", pass_before(e->plan, pass), pass_after(pass),
                 pass->first_stage, pass_end_stage(e->plan, pass), pass->reach == OVER_PANELS,
                 pass->only_layer != 0);
    }
    text_add(&e->code, "\n");
    expand_file(e, "templates/passes/tasks.cl");
    text_add(&e->code, "TASKS_KERNEL(run_stages, stages)\n");
}

// In the CPU layout, for the passes that are no tasks.
static void add_choice(const Plan *plan, const char *program, Text *code) {
    AUTO(text_release) Text cases = {0};
    int count = 0;
    FOR_EACH(const Pass, pass, plan->passes)
        if (is_in(pass, program) && !pass_is_task(plan, pass))
            text_add(&cases, "    case %d: CALL_BODY(run_%s); break;\n", count++, pass->function);
    if (count)
        text_add(code, "KERNEL_HEAD(run_pass) {\n    switch (work.first_pass) {\n%s    }\n}\n", cases.data);
}

// Adds the name to those that have been seen.
static bool is_new(StringList *seen, const char *name) {
    int count = seen->count;
    string_list_include(seen, name);
    return seen->count > count;
}

void source_of_program(const Plan *plan, const char *program, Text *source) {
    Expansion e = {plan, .shows_choices = !program};
    if (!program && plan->gpu_layout && needs_large_registers(plan))
        text_add(source, "// On Intel's GPUs this is built with " LARGE_REGISTERS_OPTION "\n");
    add_parameters(plan, program, &e.code);
    expand_file(&e, "templates/passes/kernel.cl");
    FOR_EACH(const Pass, pass, plan->passes)
        if (is_in(pass, program)) expand_file(&e, pass->source);
    expand_file(&e, "templates/passes/rings.cl");
    text_add(&e.code, "#line 1 \"the plan's passes\"\n");
    bool has_tasks = false;
    AUTO(string_list_release) StringList written = {0};
    FOR_EACH(const Pass, pass, plan->passes) {
        if (!is_in(pass, program)) continue;
        if (is_new(&written, pass->function)) add_template(pass, &e.code);
        has_tasks |= pass_is_task(plan, pass);
        if (pass_is_task(plan, pass) || !is_new(&written, label("run_%s", pass->function).text)) continue;
        text_add(&e.code, "KERNEL(run_%s, ", pass->function);
        add_call(pass, "s", ", OWN_RINGS", &e.code);
        text_add(&e.code, ")\n");
    }
    if (!plan->gpu_layout) add_choice(plan, program, &e.code);
    if (has_tasks) add_tasks(&e);
    expansion_finish(&e, source);
}

void source_of_file(const Plan *plan, const char *name, Text *source) {
    Expansion e = {plan};
    text_add(&e.code, "#define MEMBERS __global real *rings, *columns, *planes;\n");
    expand_file(&e, name);
    expansion_finish(&e, source);
}
