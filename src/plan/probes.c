// Probes. The device interpolates along each of their rings, into one of several slots of readings.
#include "method/interpolate.h"
#include "plan/plan.h"

enum { MOST_SLOTS = 256, MOST_READINGS = 1 << 17 };

// The speed at a probe is that of its velocity, which is smoother. Beside a cliff, so is the potential
// vorticity that of its parts.
static FieldSet probed_fields(const Case *c, const Method *method) {
    FieldSet set = case_probed(c);
    if ((case_has_bottom(c) || method->coasts) && field_in(set, FIELD_POTENTIAL_VORTICITY))
        set |= field_bit(FIELD_VORTICITY) | field_bit(FIELD_DENSITY);
    return field_in(set, FIELD_SPEED) ? (set ^ field_bit(FIELD_SPEED)) | FIELDS_OF_VELOCITY : set;
}

static int probe_rows(const Plan *p) {
    return p->c->output.probes.count * PROBE_POINTS;
}

static Patch patch_of_row(const Plan *p, int row) {
    return patch_around(p->grid, case_probe_place(p->c, row / PROBE_POINTS), PROBE_POINTS);
}

static void fill_starts(const Content *c) {
    for (int row = 0; row < probe_rows(c->plan); row++) {
        Patch patch = patch_of_row(c->plan, row);
        content_set(c, 2 * (size_t)row, patch.rings[row % PROBE_POINTS]);
        content_set(c, 2 * (size_t)row + 1, patch.columns[row % PROBE_POINTS]);
    }
}

static void fill_weights(const Content *c) {
    for (int row = 0; row < probe_rows(c->plan); row++) {
        Patch patch = patch_of_row(c->plan, row);
        for (int k = 0; k < PROBE_POINTS; k++) content_set(c, (size_t)row * PROBE_POINTS + k, patch.along[k]);
    }
}

static Grouping spread_rows(const Room *room, Work *work) {
    (void)work;
    return (Grouping){{probe_rows(room->plan), 1}, {1, 1}};
}

// The readings of other ranks' rows stay 0.
static void add_probes(Plan *p) {
    size_t rows = (size_t)probe_rows(p);
    if (!rows) return;
    FieldSet fields = probed_fields(p->c, &p->method);
    int each = plan_define(p, "PROBE_ROW_VALUES",
                           p->method.coasts ? 3 * field_count(fields) + PROBE_NOTES : field_count(fields));
    int slot = method_layers(&p->method) * (int)rows * each,
        fitting = (int)fmin(MOST_READINGS, p->device.largest_buffer / (double)p->value_bytes);
    plan_define(p, "PROBED", (int)fields);
    plan_add_field(p, (Field){"probe_starts", AS_TABLE, 2 * rows, .owner = OF_RANK, .is_whole = true,
                              .fill = fill_starts});
    plan_add_field(
        p, (Field){"probe_weights", AS_TABLE, PROBE_POINTS * rows, .owner = OF_RANK, .fill = fill_weights});
    plan_add_field(p, (Field){"readings", AS_TABLE, clamp_int(fitting / slot, 1, MOST_SLOTS) * (size_t)slot,
                              .owner = OF_RANK});
    plan_add_wholes(p, "first_reading");
    plan_add_whole(p, "probe_rows", (int)rows);
    Label reads = label("state bottom? probe_starts probe_weights first_reading probe_rows %s",
                        fields & case_derived_fields(p->c) ? "derived" : "");
    plan_add_pass(p, (Pass){"probe", PASS_POINTS, ON_REQUEST, "kernels/observe/probes.cl", reads.text,
                            "readings", .program = SAMPLING_PROGRAM, .spread = spread_rows});
}

const Feature PROBES_FEATURE = {"probes", add_probes};
