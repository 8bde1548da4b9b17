#include "simulation/steering.h"

#include "advice/force_checks.h"
#include "analysis/ring_fields.h"
#include "analysis/stack.h"
#include "observe/probes.h"
#include "output/snapshots.h"
#include "start/land.h"

Status steered_open(Steered *d, const Case *c, Device *device) {
    Simulation *s = &d->simulation;
    REQUIRE(!c->nests.count, STATUS_INPUT,
            "nests: each is a run of its own, with a directory; run the case, or leave them out");
    TRY(simulation_prepare(s, c, (RunConstants){0}));
    s->is_steered = d->has_flow = true;
    TRY(simulation_attach(s, device));
    TRY(simulation_start(s));
    d->budget = NEW_BUDGET;
    budget_update(&d->budget, s, LOOK_AT_FLOW);
    if (c->output.probes.count) probes_read(s);
    probes_fetch(s);
    return STATUS_OK;
}

static Status look_at_flow(Steered *d) {
    if (!d->has_flow) TRY(simulation_survey(&d->simulation, LOOK_AT_FLOW));
    d->has_flow = true;
    return STATUS_OK;
}

static Status check_sound(const Simulation *s) {
    REQUIRE(s->is_sound, STATUS_UNSTABLE,
            "the flow has blown up, before t = %s; set all its fields anew, or open another simulation",
            label_time(case_is_in_si(s->c), s->clock.time).text);
    return STATUS_OK;
}

Status steered_look(Steered *d) {
    TRY(check_sound(&d->simulation));
    return look_at_flow(d);
}

// One call of steered_advance().
typedef struct {
    Steered *steered;
    double until;
    Progress progress;
    Symptoms before; // the last batch
} Advance;

static double before_batch(void *context) {
    Advance *advance = context;
    advance->before = symptoms_of(&advance->steered->simulation);
    advance->steered->has_flow = false;
    const Simulation *s = &advance->steered->simulation;
    return s->integrator->starts_short ? INFINITY
                                       : fmax(1, budget_steps_to_sample(&advance->steered->budget, s));
}

static Status choose_look(void *context, Look *look) {
    const Steered *d = ((const Advance *)context)->steered;
    if (budget_steps_to_sample(&d->budget, &d->simulation) <= 0) *look = LOOK_AT_TOTALS;
    return STATUS_OK;
}

static Status after_batch(void *context, Look look) {
    const Advance *advance = context;
    Steered *d = advance->steered;
    const Simulation *s = &d->simulation;
    if (!s->is_sound) {
        TRY(look_at_flow(d));
        return explain_blow_up(s, advance->before, advance->before, false);
    }
    budget_update(&d->budget, s, look);
    advise_on_the_way(s, s->survey[SURVEY_MACH], &d->advised);
    REQUIRE(!advance->progress.call ||
                !advance->progress.call(advance->progress.context, s->clock.time, advance->until),
            STATUS_STOPPED, "stopped at t = %s", label_time(case_is_in_si(s->c), s->clock.time).text);
    return STATUS_OK;
}

Status steered_advance(Steered *d, double time, Progress progress) {
    Simulation *s = &d->simulation;
    TRY(check_sound(s));
    TRY(inputs_check_cover(s->c, &s->sources.inputs, time));
    if (s->clock.steps == 0 && time > 0) d->advised = advise_at_start(s);
    Advance advance = {d, time, progress};
    TRY(simulation_advance(s, time, INFINITY, (Observer){&advance, before_batch, choose_look, after_batch}));
    if (!rarefaction_is_due(&d->advised.rarefaction, s)) return STATUS_OK;
    TRY(look_at_flow(d));
    advise_on_rarefaction(&d->advised.rarefaction, s);
    return STATUS_OK;
}

Status steered_read(Steered *d, int field, int layer, double *values) {
    const Simulation *s = &d->simulation;
    TRY(steered_look(d));
    AUTO(ring_fields_release)
    RingFields found = ring_fields_new(setup_of_layer(&s->setup, layer), field_bit(field));
    bool is_single = stored_bytes(&s->setup) == sizeof(float); // as in a snapshot
    simulation_prepare_fields(s, &found, 1);
    Window own = s->setup.own;
    for (int ring = own.rings.first; ring < band_end(own.rings); ring++) {
        ring_fields_at(&found, &s->flow, ring);
        for (int i = own.columns.first; i < band_end(own.columns); i++)
            *values++ = is_single ? (float)found.rows[field][i] : found.rows[field][i];
    }
    return STATUS_OK;
}

static void put_fields(Steered *d, const LayerFields *fields) {
    Simulation *s = &d->simulation;
    FOR_LAYERS(layer, s->c) {
        const Setup *setup = setup_of_layer(&s->setup, layer);
        Planes own = layer_of_flow(s->c, &s->flow, layer);
        FOR_FIELDS(field, fields->in[layer])
            planes_take_own(&own, plane_of_field(field), s->c->start_arrays[layer][field],
                            field_at_rest(setup, field), field_unit(setup, field));
    }
    if (fields->any) d->has_flow = false;
}

// The inputs that were there stay if the force is refused.
static Status put_inputs(Simulation *s, Uses inputs) {
    Planes *planes = s->sources.inputs.planes[0] + FIELD_NAMED, before[MOST_NAMED] = {0};
    for (int i = 0; i < s->c->input_count; i++) {
        if (!(inputs & USES(VARIABLE_INPUT + i))) continue;
        before[i] = planes[i];
        planes[i].values = NULL;
        inputs_take_given(&s->setup, &s->sources.inputs, i);
    }
    Status status = force_check_range(s);
    if (status == STATUS_OK) status = force_check_now(s);
    for (int i = 0; i < s->c->input_count; i++) {
        if (!(inputs & USES(VARIABLE_INPUT + i))) continue;
        planes_release(status == STATUS_OK ? &before[i] : &planes[i]);
        if (status != STATUS_OK) planes[i] = before[i];
    }
    return status;
}

static Status check_inputs(const Simulation *s, Uses inputs) {
    const Formulas *formulas = s->c->formulas;
    Uses in_bottom = inputs & formula_node(formulas, s->c->topography)->uses,
         in_friction =
             formulas_uses(formulas, (const Formula[]){s->c->forcing.friction, s->c->forcing.manning}, 2),
         idle = inputs & ~in_friction & ~(s->force ? s->force->program.uses : 0) &
                ~(s->outputs ? s->outputs->program.uses : 0);
    REQUIRE(!in_bottom, STATUS_INPUT, "%s: makes the bottom, which cannot change once the flow has advanced",
            formulas_variable_name(formulas, __builtin_ctzll(in_bottom)));
    if (idle)
        notice(NOTICE_WARNING, "%s: is in no force or source, so it has no effect once the flow has advanced",
               formulas_variable_name(formulas, __builtin_ctzll(idle)));
    return STATUS_OK;
}

static Status check_wet(const Simulation *s, int layer) {
    double least = s->setup.stack ? VANISHED * s->setup.stack->depths[layer] : 0;
    for (size_t i = 0; i < (size_t)grid_cells(s->c->own_grid) && !s->setup.method.coasts; i++)
        REQUIRE(s->c->start_arrays[layer][FIELD_DENSITY][i] > least, STATUS_INPUT, "%s: must be %s",
                catalog_name(&s->c->fields, FIELD_DENSITY, layer).text,
                s->setup.stack
                    ? label("more than %g, or the layer has vanished", least).text
                    : "positive, as this flow began without coasts; open it with method.coasts=true");
    return STATUS_OK;
}

// All is tried on the host first, so the device keeps its state if any of it is refused.
Status steered_replace(Steered *d, const LayerFields *given, Uses inputs) {
    Simulation *s = &d->simulation;
    FieldSet fields = given->any;
    LayerFields all = {0};
    catalog_choose(&s->c->fields, case_state_fields(s->c), EACH_LAYER, &all);
    TRY(check_inputs(s, inputs));
    FOR_LAYERS(layer, s->c) if (field_in(given->in[layer], FIELD_DENSITY)) TRY(check_wet(s, layer));
    if (fields && layer_fields_count(given) < layer_fields_count(&all)) TRY(check_sound(s));
    if (fields || (s->force && s->force->program.uses & USES_STATE)) TRY(look_at_flow(d));
    double energy = budget_account(&d->budget, s).energy;
    put_fields(d, given);
    if (fields) land_stop_dry_cells(&s->setup, &s->flow);
    Status status = fields ? simulation_check_flow(s) : STATUS_OK;
    if (status == STATUS_OK) status = inputs ? put_inputs(s, inputs) : STATUS_OK;
    if (status != STATUS_OK)
        return simulation_survey(s, LOOK_AT_EXTREMES) == STATUS_OK ? status : STATUS_DEVICE;
    if (inputs) solver_refresh(s->solver), s->clock.look_gap = 0;
    if (fields & BUILT_IN_FIELDS) {
        s->clock.length = 0; // short batches, until the new flow has shown how fast it changes
        s->clock.allowed = s->clock.for_waves =
            0; // and long steps start short again, as it may be full of waves
    }
    if (!fields) return STATUS_OK;
    TRY(simulation_take_fields(s, fields));
    d->budget.start_energy +=
        budget_account(&d->budget, s).energy - energy; // that is no loss of the scheme's
    return STATUS_OK;
}
