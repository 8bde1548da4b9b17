#include "observe/readings.h"

#include "base/team.h"
#include "method/interpolate.h"

FieldSet fields_read(const Simulation *s) {
    return (FieldSet)plan_macro(solver_plan(s->solver), "PROBED");
}

static int row_values(const Simulation *s) {
    return plan_macro(solver_plan(s->solver), "PROBE_ROW_VALUES");
}

static int slot_values(const Simulation *s) {
    return method_layers(&s->c->method) * s->c->output.probes.count * PROBE_POINTS * row_values(s);
}

int reading_slots(const Simulation *s) {
    return (int)plan_field(solver_plan(s->solver), "readings")->values / slot_values(s);
}

void readings_take(const Simulation *s, int slot) {
    solver_set(s->solver, "first_reading", slot * slot_values(s));
    solver_run(s->solver, "probe", simulation_time(s));
}

// A probe's rows, each of so many values.
typedef struct {
    const Setup *setup;
    Patch patch;
    const double *rows;
    size_t row_values;
    FieldSet fields;
} ProbeRows;

static double sign_in(const Patch *patch, int row, int field) {
    return patch->is_beyond[row] && field_in(FIELDS_OF_VELOCITY, field) ? -1 : 1;
}

static const double *notes_of(const ProbeRows *r, int row) {
    return r->rows + (row + 1) * r->row_values - PROBE_NOTES;
}

// Whether all the cells of a probe lie under one water.
static bool is_in_the_open(const ProbeRows *r) {
    double lowest = INFINITY, sill = -INFINITY;
    for (int row = 0; row < PROBE_POINTS; row++) {
        lowest = fmin(lowest, notes_of(r, row)[PROBE_LOWEST]);
        sill = fmax(sill, notes_of(r, row)[PROBE_SILL]);
    }
    return lowest - sill > r->setup->method.dry_share;
}

// One of the four cells about a probe.
typedef struct {
    int row;
    double weight; // in linear interpolation
    Water water;
    const double *fields;
} Corner;

static Corner corner_of(const ProbeRows *r, int which) {
    int row = patch_row_before(&r->patch) + which / 2, east = which % 2;
    const double *notes = notes_of(r, row);
    double south = fmax(0, fmin(r->patch.row - patch_row_before(&r->patch), 1));
    double weight = (which / 2 ? south : 1 - south) * (east ? r->patch.column : 1 - r->patch.column);
    return (Corner){row,
                    weight > 1e-9 ? weight : 0,
                    {notes[PROBE_SURFACES + east], notes[PROBE_DEPTHS + east]},
                    r->rows + (size_t)row * r->row_values + (size_t)(1 + east) * field_count(r->fields)};
}

// Linearly, among those of the four cells that share the water of the deepest.
static ProbeSite interpolate_by_coast(const ProbeRows *r, double *values) {
    FieldSet fields = r->fields;
    Corner corners[4];
    Water deepest = {0, 0};
    double total = 0;
    for (int i = 0; i < COUNT(corners); i++) {
        corners[i] = corner_of(r, i);
        if (corners[i].weight > 0 && !(corners[i].water.depth <= deepest.depth)) deepest = corners[i].water;
    }
    if (deepest.depth <= r->setup->method.dry_share) return PROBE_ON_LAND;
    for (Corner *c = corners; c < corners + COUNT(corners); c++)
        total += c->weight *= waters_are_one(r->setup, c->water, deepest);
    FOR_FIELDS(field, fields)
        for (const Corner *c = corners; c < corners + COUNT(corners); c++)
            values[field_rank(fields, field)] +=
                sign_in(&r->patch, c->row, field) * c->weight / total * c->fields[field_rank(fields, field)];
    return PROBE_BY_A_COAST;
}

// Down the rows of one probe.
static ProbeSite interpolate(const ProbeRows *r, double *values) {
    FieldSet fields = r->fields;
    for (int i = 0; i < field_count(fields); i++) values[i] = 0;
    if (r->setup->method.coasts && !is_in_the_open(r)) return interpolate_by_coast(r, values);
    FOR_FIELDS(field, fields)
        for (int k = 0; k < PROBE_POINTS; k++)
            values[field_rank(fields, field)] += sign_in(&r->patch, k, field) * r->patch.down[k] *
                                                 r->rows[k * r->row_values + field_rank(fields, field)];
    return PROBE_IN_THE_OPEN;
}

void readings_fetch(const Simulation *s, int slots, double *values, ProbeSite *sites) {
    int count = slots * slot_values(s), probes = s->c->output.probes.count;
    AUTO_FREE double *rows = NEW(double, count);
    solver_take(s->solver, "readings", (Band){0, count}, rows);
    team_sum(rows, count);
    for (int probe = 0; probe < probes; probe++) {
        ProbeRows r = {&s->setup, patch_around(s->c->grid, case_probe_place(s->c, probe), PROBE_POINTS), NULL,
                       (size_t)row_values(s), fields_read(s)};
        for (size_t at = (size_t)probe; at < (size_t)slots * method_layers(&s->c->method) * probes;
             at += (size_t)probes) {
            r.rows = rows + at * PROBE_POINTS * r.row_values;
            sites[at] = interpolate(&r, values + at * field_count(r.fields));
        }
    }
}
