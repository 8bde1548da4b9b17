// The names that a case gives become parts of the names of columns, which must all differ.
#include "case/keys.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char name[2 * sizeof(Label)], key[2 * sizeof(Label)];
} Column;

static Status check_distinct(const Column *columns, int count, const char *table) {
    for (const Column *a = columns; a < columns + count; a++)
        for (const Column *b = columns; b < a; b++)
            REQUIRE(strcmp(a->name, b->name) != 0, STATUS_INPUT,
                    "%s and %s would both have a column '%s' in %s: rename one", b->key, a->key, a->name,
                    table);
    return STATUS_OK;
}

static Column column_of(const char *first, const char *second, const char *section, const char *member) {
    Column column;
    snprintf(column.name, sizeof column.name, "%s_%s", first, second);
    snprintf(column.key, sizeof column.key, "%s.%s", section, member);
    return column;
}

static Status check_tracers(const Case *c) {
    Column columns[3 * MOST_NAMED], *next = columns;
    for (const Tracer *t = c->tracers; t < c->tracers + c->method.tracers; t++) {
        *next++ = column_of(t->name, "mass", "tracers", t->name);
        *next++ = column_of("min", t->name, "tracers", t->name);
        *next++ = column_of("max", t->name, "tracers", t->name);
    }
    return check_distinct(columns, (int)(next - columns), "diagnostics.csv");
}

static Status check_probes(const Case *c) {
    const Probes *probes = &c->output.probes;
    Column *columns = NEW(Column, probes->count * field_count(case_probed(c)) + 1), *next = columns;
    for (int i = 0; i < probes->count; i++)
        FOR_FIELDS(field, case_probed(c))
            *next++ = column_of(probes->at[i].name, c->fields.of[field].name.text, "output.probes",
                                probes->at[i].name);
    Status status = check_distinct(columns, (int)(next - columns), "probes.csv");
    free(columns);
    return status;
}

Status check_columns(const Case *c) {
    if (c->rules < RULES_FOLLOW_ALL) return STATUS_OK; // what was stored must still open
    TRY(check_tracers(c));
    return check_probes(c);
}
