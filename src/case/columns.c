// The names that a case gives become parts of the names of columns, which must all differ.
#include "case/keys.h"

typedef struct {
    char name[2 * sizeof(Label)], key[2 * sizeof(Label)];
} ColumnName;

static Status check_distinct(const ColumnName *columns, int count, const char *table) {
    for (const ColumnName *a = columns; a < columns + count; a++)
        for (const ColumnName *b = columns; b < a; b++)
            REQUIRE(strcmp(a->name, b->name) != 0, STATUS_INPUT,
                    "%s and %s would both have a column '%s' in %s: rename one", b->key, a->key, a->name,
                    table);
    return STATUS_OK;
}

static ColumnName column_of(const char *first, const char *second, const char *section, const char *member) {
    ColumnName column;
    snprintf(column.name, sizeof column.name, "%s_%s", first, second);
    snprintf(column.key, sizeof column.key, "%s.%s", section, member);
    return column;
}

static Status check_tracers(const Case *c) {
    ColumnName columns[3 * MOST_NAMED], *next = columns;
    for (const Tracer *t = c->tracers; t < c->tracers + c->method.tracers; t++) {
        *next++ = column_of(t->name, "mass", "tracers", t->name);
        *next++ = column_of("min", t->name, "tracers", t->name);
        *next++ = column_of("max", t->name, "tracers", t->name);
    }
    return check_distinct(columns, (int)(next - columns), "diagnostics.csv");
}

int integral_columns(const Case *c, const Output *integral) {
    return formula_follows_layer(c->formulas, integral->formula) ? method_layers(&c->method) : 1;
}

static void add_tracer_columns(Text *all, const char *name) {
    text_add(all, ",%s_mass,min_%s,max_%s", name, name, name);
}

static void add_layer_columns(const Case *c, int layer, Text *all) {
    static const char *const own[] = {"mass",  "kinetic_energy", "enstrophy",          "max_speed",
                                      "min_h", "max_h",          "potential_enstrophy"};
    for (int i = 0; i < COUNT(own); i++) text_add(all, ",%s_%d", own[i], layer + 1);
    for (int k = 0; k < c->method.tracers; k++)
        if (!c->tracers[k].layer)
            add_tracer_columns(all, catalog_name(&c->fields, FIELD_NAMED + k, layer).text);
}

StringList diagnostic_names(const Case *c) {
    const char *rho = c->fields.of[FIELD_DENSITY].name.text;
    AUTO(text_release) Text all = {0};
    text_add(
        &all,
        "dt,mass,kinetic_energy,enstrophy,max_speed,potential_energy,energy,angular_momentum,min_%s,max_%s,"
        "forcing_work,drag_loss,viscous_loss,numerical_loss%s%s",
        rho, rho, case_is_shallow(c) ? ",potential_enstrophy" : "",
        case_exchanges_mass(c) ? ",source_gain,added_mass" : "");
    for (const Tracer *t = c->tracers; t < c->tracers + c->method.tracers; t++)
        add_tracer_columns(&all, t->name);
    for (int layer = 0; layer < c->method.layers; layer++) add_layer_columns(c, layer, &all);
    for (const Output *own = c->output.integrals.at; own < c->output.integrals.at + c->output.integrals.count;
         own++) {
        bool has_numbers = c->method.layers && formula_follows_layer(c->formulas, own->formula);
        for (int layer = 0; layer < integral_columns(c, own); layer++)
            text_add(&all, ",%s%s", own->name, has_numbers ? label("_%d", layer + 1).text : "");
    }
    return split_outside_brackets(all.data);
}

// An integral's name must also differ from the other columns of a sweep's table.
static Status check_integrals(const Case *c) {
    static const char *const taken[] = {"step",  "steps",        "status", "warnings", "wall_seconds",
                                        "mlups", "cell_updates", "run",    NULL};
    AUTO(string_list_release) StringList names = diagnostic_names(c);
    const char *clash = NULL;
    for (int i = c->output.integrals.count - 1, at = names.count; i >= 0; i--)
        for (int left = integral_columns(c, &c->output.integrals.at[i]); left > 0; left--) {
            const char *name = names.items[--at];
            if (!clash && (string_list_find(&names, name) < at || word_index(name, taken) >= 0 ||
                           has_ending(name, "_order") || has_ending(name, "_exact")))
                clash = c->output.integrals.at[i].name;
        }
    REQUIRE(!clash, STATUS_INPUT,
            "output.integrals.%s: the tables have a column of that name or kind; choose another", clash);
    return STATUS_OK;
}

static Status check_probes(const Case *c) {
    const Probes *probes = &c->output.probes;
    AUTO_FREE ColumnName *columns = NEW(ColumnName, probes->count * field_count(case_probed(c)) + 1);
    ColumnName *next = columns;
    for (int i = 0; i < probes->count; i++)
        FOR_FIELDS(field, case_probed(c))
            *next++ = column_of(probes->at[i].name, catalog_name(&c->fields, field, 0).text, "output.probes",
                                probes->at[i].name);
    return check_distinct(columns, (int)(next - columns), "probes.csv");
}

static const char *section_naming(const Case *c, const char *name) {
    int field = catalog_find(&c->fields, name);
    for (int i = 0; i < c->output.integrals.count && field < 0; i++)
        if (strcmp(c->output.integrals.at[i].name, name) == 0) return "output.integrals";
    return field < 0 ? NULL : field_in(case_tracer_fields(c), field) ? "tracers" : "output.derived";
}

// A field's name with a layer's number must not be another's own.
static Status check_numbered(const Case *c) {
    FOR_FIELDS(field, c->method.layers ? c->fields.known & ~BUILT_IN_FIELDS : 0) {
        const char *name = c->fields.of[field].name.text;
        Catalog others = c->fields;
        others.known ^= field_bit(field);
        REQUIRE(strcmp(name, "layer") != 0 && strcmp(name, "density") != 0 &&
                    catalog_find_in(&others, name, &(int){0}) < 0,
                STATUS_INPUT, "%s.%s: a stack has a field or a coordinate of that name; choose another",
                section_naming(c, name), name);
    }
    return STATUS_OK;
}

// Released cases may have these names, so they stay the case's, and what the results have under them moves.
static void warn_of_taken_names(const Case *c) {
    if (catalog_find(&c->fields, "area") >= 0)
        notice(NOTICE_WARNING,
               "%s.area: takes the name of the cells' areas, which the stores then have as cell_area",
               section_naming(c, "area"));
    if (section_naming(c, "date") && c->start_date.kind)
        notice(NOTICE_WARNING, "%s.date: takes the name of the dates, which Python then has as calendar_date",
               section_naming(c, "date"));
    if (catalog_find(&c->fields, "step") >= 0 && case_particle_count(c))
        notice(NOTICE_WARNING, "%s.step: particles.csv has a column of that name already; choose another",
               section_naming(c, "step"));
}

Status check_columns(const Case *c) {
    warn_of_taken_names(c);
    TRY(check_numbered(c));
    TRY(check_integrals(c));
    if (c->rules < RULES_FOLLOW_ALL) return STATUS_OK; // what was stored must still open
    TRY(check_tracers(c));
    return check_probes(c);
}
