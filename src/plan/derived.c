// The outputs that a case gives by formulas.
#include "plan/formula_source.h"
#include "plan/given.h"
#include "plan/operators.h"

static void fill_parts(const Content *c) {
    fill_parts_of(c, c->plan->outputs);
}

static void fill_constants(const Content *c) {
    fill_constants_of(c, c->plan->outputs);
}

static void fill_times(const Content *c) {
    Forcing *outputs = c->plan->outputs;
    AUTO_FREE double *times = NEW(double, outputs->times);
    forcing_at_time(outputs, c->setup, c->time * c->setup->units.time, times);
    content_set_all(c, times, (size_t)outputs->times);
}

static void write_outputs(const Plan *p, Text *source) {
    source_add_formulas(p, p->outputs, "output", source);
}

// The integrands follow the fields of output.derived.
static void add_derived(Plan *p) {
    static const char SOURCE[] = "kernels/observe/derived.cl",
                      READS[] = "flow bottom? output_parts? output_constants output_times output_results?";
    const Forcing *outputs = p->outputs;
    int derived = plan_define(p, "DERIVED", p->c->output.derived.count),
        integrals = plan_define(p, "INTEGRALS", p->c->output.integrals.count);
    plan_add_field(p, (Field){"derived", AS_PLANES, (size_t)derived + integrals, FOR_OUTPUT});
    if (!outputs) return;
    plan_add_field(p, (Field){"output_parts", AS_PLANES, (size_t)outputs->planes, .fill = fill_parts,
                              .inputs = outputs->program.uses});
    plan_add_field(p, (Field){"output_constants", AS_TABLE, (size_t)outputs->constants + 1, .owner = OF_RANK,
                              .layering = OF_EACH_LAYER, .fill = fill_constants});
    plan_add_field(p, (Field){"output_times", AS_TABLE, (size_t)outputs->times + 1, FOR_OUTPUT,
                              .owner = OF_RANK, .fill = outputs->times ? fill_times : NULL});
    plan_add_file(p, "generated/outputs.cl", write_outputs);
    Pass arguments = {"output", .when = ON_REQUEST, "kernels/equations/outputs.cl", READS,
                      .program = SAMPLING_PROGRAM};
    add_operators(p, outputs, arguments);
    plan_add_pass(
        p, (Pass){"derive", PASS_STENCIL, ON_REQUEST, SOURCE, READS, "derived", .program = SAMPLING_PROGRAM});
    if (!integrals) return;
    plan_add_wholes(p, "integrand");
    plan_add_pass(p, (Pass){"integrate", PASS_REDUCE, ON_REQUEST, SOURCE, "derived integrand", "results",
                            .program = SAMPLING_PROGRAM, .columns = {SURVEY_INTEGRAL, 1}});
}

const Feature DERIVED_FEATURE = {"derived", add_derived};
