#include "plan/plan.h"

// A mistake in a feature's own code, which no case can cause.
static _Noreturn void refuse_plan(const char *problem, const char *name) {
    fprintf(stderr, "vlbm: the plan %s '%s'\n", problem, name);
    abort();
}

static const char *kept(Plan *plan, const char *text) {
    string_list_add(&plan->texts, text ? text : "");
    return plan->texts.items[plan->texts.count - 1];
}

// Takes the next of the names between spaces.
static bool next_name(const char **names, Label *name) {
    *names += strspn(*names, " ");
    size_t length = strcspn(*names, " ");
    if (length >= sizeof name->text) refuse_plan("has too long a name in", *names);
    *name = label("%.*s", (int)length, *names);
    *names += length;
    return length > 0;
}

static void define_for_field(Plan *plan, const char *prefix, const char *name, int value) {
    plan_define(plan, label_in_capitals(label("%s_%s", prefix, name)).text, value);
}

void plan_add_field(Plan *plan, Field field) {
    if (plan_field(plan, field.name)) refuse_plan("has two fields", field.name);
    field.home = field.shares ? plan_index(plan, field.shares) : plan->fields.count;
    if (field.storage == AS_PLANES) {
        field.home = plan_index(plan, "planes");
        field.first_plane = field.values ? (int)plan->fields.at[field.home].values : 0;
        plan->fields.at[field.home].values += field.values;
        define_for_field(plan, "PLANE", field.name, field.first_plane);
    }
    if (!field.values && !field.count && !field.is_common && field.storage != AS_NUMBER) return;
    if (field.ghosts == EVEN_GHOSTS || field.ghosts == ODD_GHOSTS)
        define_for_field(plan, "PARITY", field.name, field.ghosts == ODD_GHOSTS ? -1 : 1);
    bool is_layered = field.layering == AS_USUAL ? field.storage < AS_TABLE : field.layering == OF_EACH_LAYER;
    field.layers = is_layered ? method_layers(&plan->method) : 1;
    if (field.layering == AS_USUAL) field.layering = is_layered ? OF_EACH_LAYER : OF_STACK;
    field.name = kept(plan, field.name);
    field.feature = plan->feature;
    APPEND(plan->fields, field);
}

void plan_add_reals(Plan *plan, const char *names) {
    for (Label name; next_name(&names, &name);) plan_add_field(plan, (Field){name.text, AS_NUMBER});
}

void plan_add_whole(Plan *plan, const char *name, int value) {
    plan_add_field(plan, (Field){name, AS_NUMBER, .is_whole = true, .number = value});
}

void plan_add_wholes(Plan *plan, const char *names) {
    for (Label name; next_name(&names, &name);) plan_add_whole(plan, name.text, 0);
}

void plan_add_found(Plan *plan, const char *name, double (*find)(const Setup *setup, double time)) {
    plan_add_field(plan, (Field){name, AS_NUMBER, .find = find});
}

// The passes stay in the order in which they run: by their times, and then as they were added.
void plan_add_pass(Plan *plan, Pass pass) {
    if (plan_pass(plan, pass.name)) refuse_plan("has two passes", pass.name);
    pass.function = kept(plan, pass.function ? pass.function : pass.name);
    pass.name = kept(plan, pass.name), pass.source = kept(plan, pass.source);
    pass.reads = kept(plan, pass.reads), pass.writes = kept(plan, pass.writes);
    if (!pass.program || pass_is_task(plan, &pass)) pass.program = STEP_PROGRAM;
    pass.feature = plan->feature;
    APPEND(plan->passes, pass);
    for (Pass *at = plan->passes.at + plan->passes.count - 1; at > plan->passes.at && at[-1].when > pass.when;
         at--)
        at[0] = at[-1], at[-1] = pass;
}

void plan_add_term(Plan *plan, Term term) {
    APPEND(plan->terms, term);
}

void plan_add_file(Plan *plan, const char *name, void (*write)(const Plan *plan, Text *source)) {
    APPEND(plan->files, ((GeneratedFile){name, write}));
}

int plan_define(Plan *plan, const char *name, int value) {
    if (plan_find_macro(plan, name)) refuse_plan("has two macros", name);
    Macro macro = {kept(plan, name), value};
    APPEND(plan->macros, macro);
    return value;
}

void plan_update_uses(Plan *plan, const char *reads, const char *writes) {
    text_add(&plan->update_reads, " %s", reads);
    text_add(&plan->update_writes, " %s", writes);
}

const Field *plan_field(const Plan *plan, const char *name) {
    FOR_EACH(const Field, field, plan->fields)
        if (strcmp(field->name, name) == 0) return field;
    return NULL;
}

const Pass *plan_pass(const Plan *plan, const char *name) {
    FOR_EACH(const Pass, pass, plan->passes)
        if (strcmp(pass->name, name) == 0) return pass;
    return NULL;
}

const Macro *plan_find_macro(const Plan *plan, const char *name) {
    FOR_EACH(const Macro, macro, plan->macros)
        if (strcmp(macro->name, name) == 0) return macro;
    return NULL;
}

int plan_macro(const Plan *plan, const char *name) {
    const Macro *macro = plan_find_macro(plan, name);
    return macro ? macro->value : 0;
}

bool plan_has_terms(const Plan *plan, const char *sum) {
    FOR_EACH(const Term, term, plan->terms)
        if (strcmp(term->sum, sum) == 0) return true;
    return false;
}

const Pass *plan_needed_pass(const Plan *plan, const char *name) {
    const Pass *pass = plan_pass(plan, name);
    if (!pass) refuse_plan("has no pass", name);
    return pass;
}

int plan_index(const Plan *plan, const char *name) {
    const Field *field = plan_field(plan, name);
    if (!field) refuse_plan("has no field", name);
    return (int)(field - plan->fields.at);
}

bool field_list_has(FieldList list, int field) {
    FOR_EACH(const int, own, list)
        if (*own == field) return true;
    return false;
}

FieldList plan_list(const Plan *plan, const char *names) {
    FieldList list = {0};
    for (Label name; next_name(&names, &name);) {
        char *doubt = strchr(name.text, '?');
        if (doubt) *doubt = '\0';
        if (doubt && !plan_field(plan, name.text)) continue;
        int field = plan_index(plan, name.text);
        if (!field_list_has(list, field)) APPEND(list, field);
    }
    return list;
}

void content_set(const Content *c, size_t index, double value) {
    if (c->is_whole)
        ((int *)c->values)[index] = (int)value;
    else
        value_set(c->values, index, c->plan->value_bytes, value);
}

void content_set_all(const Content *c, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) content_set(c, i, values[i]);
}

void content_set_cell(const Content *c, int plane, int ring, int column, double value) {
    Shape shape = c->part->shape;
    content_set(c, ((size_t)plane * shape.padded_rings + (size_t)(shape.lead + ring)) * shape.pitch + column,
                value);
}

void content_set_row(const Content *c, int plane, int ring, const double *row) {
    for (int i = 0; i < c->part->shape.n_phi; i++) content_set_cell(c, plane, ring, i, row[i]);
}

Label real_literal(const Plan *plan, double value) {
    bool single = plan->method.precision == PRECISION_SINGLE;
    if (single) value = (float)value;
    if (!isfinite(value)) return label("%s", isnan(value) ? "NAN" : value > 0 ? "INFINITY" : "-INFINITY");
    return single ? label("%.8ef", value) : label("%.16e", value);
}
