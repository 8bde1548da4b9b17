// Time means, extremes and harmonics.
#include "plan/plan.h"

// A lone layer's depth follows from the samples of its surface, and the stream function's from the
// velocity's.
static FieldSet sampled_fields(const Case *c, const Method *method, FieldSet wanted) {
    FieldSet set = fields_with_depth(method, wanted);
    if (case_is_shallow(c) && !method->layers && field_in(set, FIELD_DENSITY))
        set = (set ^ field_bit(FIELD_DENSITY)) | field_bit(FIELD_SURFACE);
    return field_in(set, FIELD_STREAMFUNCTION) ? (set ^ field_bit(FIELD_STREAMFUNCTION)) | FIELDS_OF_VELOCITY
                                               : set;
}

static const char *derived_among(const Plan *p, FieldSet fields) {
    return fields & case_derived_fields(p->c) ? "derived" : "";
}

static void add_means(Plan *p) {
    FieldSet fields = sampled_fields(p->c, &p->method, p->c->output.fields.any);
    int each = p->method.precision == PRECISION_SINGLE ? SUM_PLANES_IN_SINGLE : SUM_PLANES;
    plan_define(p, "AVERAGED", (int)fields);
    plan_add_field(p, (Field){"means", AS_BLOCKS,
                              (size_t)plan_define(p, "MEAN_VALUES", each * field_count(fields)),
                              .saved_since = CHECKPOINT_EXTENDED});
    plan_add_reals(p, "sample_weight");
    plan_add_wholes(p, "is_first_sample");
    Label reads = label("flow state bottom? sample_weight is_first_sample %s", derived_among(p, fields));
    plan_add_pass(p, (Pass){"average", PASS_STENCIL, ON_REQUEST, "kernels/observe/means.cl", reads.text,
                            "means dry_time?", .program = SAMPLING_PROGRAM});
}

static double now(const Setup *setup, double time) {
    (void)setup;
    return time;
}

static double extremes_count(const Setup *setup, double time) {
    return time >= setup->c->output.extremes_from / setup->units.time * (1 - 1e-11);
}

static double arrival_change(const Setup *setup, double time) {
    (void)time;
    Arrival arrival = setup->c->output.arrival;
    return arrival.change / field_unit(setup, max_int(0, arrival.field));
}

static void add_extremes(Plan *p) {
    FieldSet tracked = sampled_fields(p->c, &p->method, p->c->output.extremes.any);
    int arriving = plan_define(p, "ARRIVING", p->c->output.arrival.field);
    FieldSet all = tracked | (arriving >= 0 ? field_bit(arriving) : 0);
    int values = plan_define(p, "EXTREME_VALUES",
                             EXTREME_PLANES * field_count(tracked) + ARRIVAL_PLANES * (arriving >= 0));
    bool needs_flow =
        plan_define(p, "TRACKS_GRADIENT", (all & (FIELDS_OF_GRADIENT | FIELDS_OF_PRESSURE)) != 0);
    plan_define(p, "TRACKED", (int)tracked);
    plan_add_field(p,
                   (Field){"extremes", AS_BLOCKS, (size_t)values, .saved_since = CHECKPOINT_WITH_REMAINDERS});
    plan_add_field(p, (Field){"extreme_times", AS_BLOCKS,
                              (size_t)max_int(1, field_count(tracked) + p->method.coasts * WET_PLANES),
                              .saved_since = CHECKPOINT_WITH_EDGES});
    plan_add_wholes(p, "is_start");
    plan_add_found(p, "time", now);
    plan_add_found(p, "extremes_count", extremes_count);
    plan_add_found(p, "arrival_change", arrival_change);
    Label reads = label("state bottom? is_start time extremes_count arrival_change %s %s",
                        needs_flow ? "flow" : "", derived_among(p, all));
    plan_add_pass(p, (Pass){"track", needs_flow ? PASS_STENCIL : PASS_MAP, AFTER_STEP,
                            "kernels/observe/extremes.cl", reads.text, "extremes extreme_times",
                            .program = SAMPLING_PROGRAM});
}

static void add_harmonics(Plan *p) {
    FieldSet fields = sampled_fields(p->c, &p->method, case_probed(p->c));
    int terms = 1 + 2 * p->c->output.harmonics.count,
        each = 1 + (1 + (p->method.precision == PRECISION_SINGLE)) * terms;
    plan_define(p, "FITTED", (int)fields);
    plan_add_field(p, (Field){"harmonics", AS_BLOCKS, (size_t)each * field_count(fields),
                              .saved_since = CHECKPOINT_WITH_EDGES});
    plan_add_field(p, (Field){"fit_weights", AS_TABLE, (size_t)terms, .owner = OF_RANK});
    plan_add_whole(p, "fit_terms", terms);
    plan_add_wholes(p, "is_first_fit");
    Label reads = label("flow state bottom? fit_weights fit_terms is_first_fit %s", derived_among(p, fields));
    plan_add_pass(p, (Pass){"fit", PASS_STENCIL, ON_REQUEST, "kernels/observe/harmonics.cl", reads.text,
                            "harmonics", .program = SAMPLING_PROGRAM});
}

// A checkpoint has the time for which each cell was dry after the extremes.
static void add_statistics(Plan *p) {
    if (case_has_means(p->c)) add_means(p);
    if (case_has_extremes(p->c)) add_extremes(p);
    if (case_has_means(p->c) && p->method.coasts)
        plan_add_field(p,
                       (Field){"dry_time", AS_BLOCKS, DRY_TIME_PLANES, .saved_since = CHECKPOINT_WITH_EDGES});
    if (p->c->output.harmonics.count) add_harmonics(p);
}

const Feature STATISTICS_FEATURE = {"statistics", add_statistics};
