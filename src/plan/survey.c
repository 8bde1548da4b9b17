// The extremes and integrals of the flow, and the pressure tensor.
#include "plan/plan.h"

static size_t result_columns(const Plan *p) {
    int most = 0;
    FOR_EACH(const Pass, pass, p->passes) most = max_int(most, band_end(pass->columns));
    return (size_t)max_int(most, survey_columns(p->c));
}

static size_t result_values(const Plan *p, const Part *slab) {
    return result_columns(p) * slab->shape.padded_rings;
}

static double rotation(const Setup *setup, double time) {
    (void)time;
    return setup->rotation;
}

static void add_plane_number(Plan *p, const char *name, const char *of_field) {
    const Field *field = plan_field(p, of_field);
    plan_add_whole(p, name, field ? field->first_plane : -1);
}

// A work-group for each column.
static Grouping spread_columns(const Room *room, Work *work) {
    return (Grouping){{work->to - work->from, 1}, {group_width(room, room->part->shape.rings / 2), 1}};
}

static void add_survey(Plan *p) {
    static const char SOURCE[] = "kernels/observe/survey.cl";
    int columns = survey_columns(p->c);
    plan_add_field(p, (Field){"results", AS_TABLE, .layering = OF_EACH_LAYER, .is_common = true,
                              .count = result_values});
    plan_add_field(p,
                   (Field){"roots", AS_TABLE, result_columns(p) * MOST_SUBTREES, .layering = OF_EACH_LAYER});
    plan_add_field(p, (Field){"tensor", AS_OWN_PLANES, 3, FOR_OUTPUT});
    add_plane_number(p, "work_plane", "work");
    add_plane_number(p, "drag_plane", "drag_loss");
    add_plane_number(p, "source_plane", "source_gain");
    plan_add_found(p, "rotation", rotation);
    plan_add_field(p, (Field){"axis_x", AS_NUMBER, .number = case_axis(p->c).x});
    plan_add_field(p, (Field){"axis_z", AS_NUMBER, .number = case_axis(p->c).z});
    plan_add_pass(p, (Pass){"survey", PASS_REDUCE, ON_REQUEST, SOURCE,
                            "state bottom? work_plane drag_plane source_plane",
                            "results work? drag_loss? source_gain?", .program = SERVICE_PROGRAM,
                            .columns = {SURVEY_FIRST_COMMON, SURVEY_FIRST_TOTAL - SURVEY_FIRST_COMMON}});
    plan_add_pass(p, (Pass){"totals", PASS_REDUCE, ON_REQUEST, SOURCE,
                            "flow state bottom? remainder? rotation axis_x axis_z", "results",
                            .program = SERVICE_PROGRAM,
                            .columns = {SURVEY_FIRST_TOTAL, columns - SURVEY_FIRST_TOTAL}});
    plan_add_pass(p, (Pass){"roots", PASS_POINTS, ON_REQUEST, "kernels/observe/roots.cl", "results", "roots",
                            .program = SERVICE_PROGRAM, .spread = spread_columns});
    plan_add_pass(p, (Pass){"pressure", PASS_STENCIL, ON_REQUEST, SOURCE, "flow state bottom?", "tensor",
                            .program = SERVICE_PROGRAM});
}

const Feature SURVEY_FEATURE = {"survey", add_survey};
