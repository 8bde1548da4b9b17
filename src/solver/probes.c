// Probes on the device, which interpolates along each of their rings, and the sum of those rings on the host.
#include "base/team.h"
#include "method/interpolate.h"
#include "solver/internal.h"

#include <stdlib.h>

enum { MOST_SLOTS = 256, MOST_READINGS = 1 << 17 };

static Patch patch_of(const Solver *s, int probe) {
    return patch_around(s->setup->grid, case_probe_place(s->setup->c, probe), PROBE_POINTS);
}

static int probe_rows(const Solver *s) {
    return s->setup->c->output.probes.count * PROBE_POINTS;
}

static int row_values(const Solver *s) {
    int fields = field_count(s->problem.terms.probed);
    return s->setup->method.coasts ? 3 * fields + PROBE_NOTES : fields;
}

static int slot_values(const Solver *s) {
    return probe_rows(s) * row_values(s);
}

int solver_probe_slots(const Solver *s) {
    double fitting = fmin(MOST_READINGS, device_info(s->device)->largest_buffer / (double)s->value_bytes);
    return clamp_int((int)fitting / slot_values(s), 1, MOST_SLOTS);
}

void probes_prepare(Solver *s) {
    int rows = probe_rows(s), (*starts)[2] = allocate((size_t)rows, sizeof *starts);
    double *weights = NEW(double, rows *PROBE_POINTS);
    for (int row = 0; row < rows; row++) {
        Patch patch = patch_of(s, row / PROBE_POINTS);
        starts[row][0] = patch.rings[row % PROBE_POINTS];
        starts[row][1] = patch.columns[row % PROBE_POINTS];
        for (int k = 0; k < PROBE_POINTS; k++) weights[row * PROBE_POINTS + k] = patch.along[k];
    }
    s->probe_starts = buffer_new(s->device, (size_t)rows * sizeof *starts, starts);
    s->probe_weights = buffer_of_values(s, weights, (size_t)rows * PROBE_POINTS);
    // The rows of other ranks stay 0.
    s->readings =
        buffer_new(s->device, (size_t)solver_probe_slots(s) * slot_values(s) * s->value_bytes, NULL);
    free(starts);
}

void solver_probe(Solver *s, int slot, double time) {
    if (s->problem.terms.probed & case_derived_fields(s->setup->c))
        prepare_fields(s, s->problem.terms.probed, time);
    FOR_SLABS(slab, s) {
        begin_sampling(s->probe, slab->registers[REGISTER_STATE], slab);
        const Buffer *tables[] = {s->columns, s->probe_starts, s->probe_weights, s->readings};
        for (int i = 0; i < COUNT(tables); i++) kernel_buffer(s->probe, tables[i]);
        kernel_int(s->probe, slot * slot_values(s));
        kernel_launch(s->probe, (Extent){probe_rows(s), 1}, (Extent){1, 1});
    }
}

static double sign_in(const Patch *patch, int row, int field) {
    return patch->is_beyond[row] && field_in(FIELDS_OF_VELOCITY, field) ? -1 : 1;
}

static const double *notes_of(const Solver *s, const double *rows, int row) {
    return rows + (size_t)(row + 1) * row_values(s) - PROBE_NOTES;
}

// Whether all the cells of a probe lie under one water.
static bool is_in_the_open(const Solver *s, const double *rows) {
    double lowest = INFINITY, sill = -INFINITY;
    for (int row = 0; row < PROBE_POINTS; row++) {
        lowest = fmin(lowest, notes_of(s, rows, row)[PROBE_LOWEST]);
        sill = fmax(sill, notes_of(s, rows, row)[PROBE_SILL]);
    }
    return lowest - sill > DRY_DEPTH;
}

// One of the four cells about a probe.
typedef struct {
    int row;
    double weight; // in linear interpolation
    Water water;
    const double *fields;
} Corner;

static Corner corner_of(const Solver *s, const Patch *patch, const double *rows, int which) {
    int row = patch_row_before(patch) + which / 2, east = which % 2;
    const double *notes = notes_of(s, rows, row);
    double south = fmax(0, fmin(patch->row - patch_row_before(patch), 1));
    double weight = (which / 2 ? south : 1 - south) * (east ? patch->column : 1 - patch->column);
    return (Corner){row,
                    weight > 1e-9 ? weight : 0,
                    {notes[PROBE_SURFACES + east], notes[PROBE_DEPTHS + east]},
                    rows + (size_t)row * row_values(s) +
                        (size_t)(1 + east) * field_count(s->problem.terms.probed)};
}

// Linearly, among those of the four cells that share the water of the deepest.
static ProbeSite interpolate_by_coast(const Solver *s, const Patch *patch, const double *rows,
                                      double *values) {
    FieldSet fields = s->problem.terms.probed;
    Corner corners[4];
    Water deepest = {0, 0};
    double total = 0;
    for (int i = 0; i < COUNT(corners); i++) {
        corners[i] = corner_of(s, patch, rows, i);
        if (corners[i].weight > 0 && !(corners[i].water.depth <= deepest.depth)) deepest = corners[i].water;
    }
    if (deepest.depth <= DRY_DEPTH) return PROBE_ON_LAND;
    for (Corner *c = corners; c < corners + COUNT(corners); c++)
        total += c->weight *= waters_are_one(c->water, deepest);
    FOR_FIELDS(field, fields)
        for (const Corner *c = corners; c < corners + COUNT(corners); c++)
            values[field_rank(fields, field)] +=
                sign_in(patch, c->row, field) * c->weight / total * c->fields[field_rank(fields, field)];
    return PROBE_BY_A_COAST;
}

// Down the rows of one probe.
static ProbeSite interpolate(const Solver *s, const Patch *patch, const double *rows, double *values) {
    FieldSet fields = s->problem.terms.probed;
    for (int i = 0; i < field_count(fields); i++) values[i] = 0;
    if (s->setup->method.coasts && !is_in_the_open(s, rows))
        return interpolate_by_coast(s, patch, rows, values);
    FOR_FIELDS(field, fields)
        for (int k = 0; k < PROBE_POINTS; k++)
            values[field_rank(fields, field)] += sign_in(patch, k, field) * patch->down[k] *
                                                 rows[k * row_values(s) + field_rank(fields, field)];
    return PROBE_IN_THE_OPEN;
}

void solver_fetch_probes(Solver *s, int slots, double *values, ProbeSite *sites) {
    int count = slots * slot_values(s), probes = probe_rows(s) / PROBE_POINTS;
    double *rows = NEW(double, count);
    void *read = allocate((size_t)count, s->value_bytes);
    buffer_read(s->readings, (size_t)count * s->value_bytes, read);
    for (int i = 0; i < count; i++) rows[i] = value_get(read, (size_t)i, s->value_bytes);
    team_sum(rows, count);
    for (int probe = 0; probe < probes; probe++) {
        Patch patch = patch_of(s, probe);
        for (size_t at = (size_t)probe; at < (size_t)slots * probes; at += (size_t)probes)
            sites[at] = interpolate(s, &patch, rows + at * PROBE_POINTS * row_values(s),
                                    values + at * field_count(s->problem.terms.probed));
    }
    free(read);
    free(rows);
}
