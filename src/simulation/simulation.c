#include "simulation/simulation.h"

#include "advice/force_checks.h"
#include "analysis/stack.h"
#include "observe/probes.h"
#include "simulation/choices.h"
#include "simulation/needs.h"
#include "stepping/stack_steps.h"
#include "stepping/terms.h"

// No quadrature carries a flow near this Mach number, so one that gets there has blown up.
#define WILDEST_WAVE 25.0
// With coasts, water may stand any number of mean depths above the rest, and its waves count as that deep.
#define WILDEST_WAVE_WITH_COASTS 1e5
#define MOST_STEPS 1e15
// A step has collapsed if it is this share of what it could be, for so many steps, and the end is this far.
#define COLLAPSED_SHARE 1e-4
#define COLLAPSED_STEPS 2000
#define HOPELESS_STEPS 1e7
static Status check_step(Simulation *s) {
    const Setup *setup = &s->setup;
    const Case *c = s->c;
    s->integrator->prepare(s);
    s->rule = rule_with_decay(s->rule, features_decay_rate(setup));
    s->given_step = given_step_of(c, setup);
    const char *obstacle = step_obstacle(&setup->method, setup->grid, setup->tau, setup->drag);
    bool is_hopeless = s->given_step == 0 || (setup->tau == 0 && setup->method.integrator == INTEGRATOR_RK3);
    REQUIRE(!obstacle || !is_hopeless, STATUS_INPUT, "no time step is stable: %s", obstacle);
    if (obstacle) notice(NOTICE_WARNING, "%s", obstacle);
    double steps =
        c->end / (s->given_step > 0 ? s->given_step
                                    : step_for(rule_with_decay(simulation_rule(s), s->clock.stiffness), 1) *
                                          setup->units.time);
    REQUIRE(steps < MOST_STEPS, STATUS_INPUT, "time.end: is %.2g steps away, more than the limit of %.0e",
            steps, MOST_STEPS);
    return STATUS_OK;
}

Status simulation_check_flow(Simulation *s) {
    const Case *c = s->c;
    flow_survey_on_host(s);
    for (int last = 0; last < 2; last++)
        REQUIRE(
            fabs(wall_speed(&s->setup, last)) < WILDEST_WAVE, STATUS_INPUT,
            "%s: the wall moves %.3g times as fast as the waves, and the method is for numbers below about 1",
            case_key_of(c, &c->walls[last].turning),
            fabs(wall_speed(&s->setup, last)) / model_sound_speed(c->method.model, 1));
    REQUIRE(s->survey[s->setup.method.coasts ? SURVEY_SPEED : SURVEY_WAVE] < WILDEST_WAVE, STATUS_INPUT,
            "initial: the flow has a %s number of %.3g, and the method is for numbers below about 1; "
            "check the units of the velocity and %s",
            mach_name(c), s->survey[SURVEY_MACH], case_is_shallow(c) ? "initial.h" : "fluid.sound_speed");
    return STATUS_OK;
}

static void prepare_stirring(Simulation *s, bool is_new) {
    if (!(s->c->forcing.stirring.rate > 0)) return;
    if (is_new) s->constants.salt = inputs_salt(&s->sources.inputs);
    s->stirring = stirring_of(&s->setup, s->constants.salt);
}

Status simulation_prepare(Simulation *s, const Case *c, RunConstants constants) {
    bool is_new = constants.mean_density == 0;
    *s =
        (Simulation){c, constants, .samplers = SAMPLERS, .clock = {.caution = 1}, .room = host_memory_left()};
    Method guess = case_method(c, constants.mean_density);
    TRY(needs_check_within(c, &guess, NULL, s->room));
    setup_begin(&s->setup, c);
    s->setup.shores = (Shores){c->method.coasts, constants.has_land};
    TRY(start_prepare(&s->setup, &s->sources));
    TRY(reference_check(&s->setup));
    s->flow = planes_new(c->grid, s->setup.band, method_layers(&c->method) * flow_planes(c));
    if (c->method.layers) s->layer_surveys = allocate((size_t)c->method.layers, sizeof *s->layer_surveys);

    TRY(is_new ? start_flow(&s->setup, &s->sources, &s->flow)
               : start_again_at(&s->setup, &s->sources, &s->flow,
                                c->method.layers ? constants.mean_depths : &constants.mean_density,
                                constants.mean_bottom));
    s->constants = (RunConstants){s->setup.units.density, constants.salt, s->setup.shores.has_land,
                                  setup_of_layer(&s->setup, method_layers(&c->method) - 1)->mean_bottom};
    if (s->setup.stack)
        memcpy(s->constants.mean_depths, s->setup.stack->depths, sizeof constants.mean_depths);
    REQUIRE(!s->setup.method.coasts || c->reference.kind == REFERENCE_NONE ||
                c->reference.kind == REFERENCE_FORMULAS,
            STATUS_INPUT,
            "reference: this solution does not hold with coasts; if the start is nowhere dry, set "
            "method.coasts=false");
    prepare_stirring(s, is_new);
    s->force = forcing_of(c);
    s->outputs = outputs_of(c);
    s->integrator = integrator_of(&s->setup.method);
    FOR_SAMPLERS(sampler, s, check)
        if (is_new) TRY(sampler->check(s));
    if (is_new) TRY(force_check_now(s));
    if (is_new) terms_foresee(s);
    TRY(check_step(s));
    TRY(force_check_range(s));
    return is_new ? simulation_check_flow(s) : STATUS_OK;
}

void simulation_release(Simulation *s) {
    solver_release(s->solver);
    random_field_release(s->stirring.field);
    forcing_release(s->force);
    forcing_release(s->outputs);
    planes_release(&s->flow);
    free(s->layer_surveys);
    free(s->readings.values);
    free(s->readings.bounds);
    free(s->edges.values);
    sources_release(&s->sources);
    setup_release(&s->setup);

    *s = (Simulation){0};
}

Status simulation_attach(Simulation *s, Device *device) {
    TRY(needs_check_within(s->c, &s->setup.method, device_info(device), s->room));
    FOR_SAMPLERS(sampler, s, attach) sampler->attach(s);
    return solver_new(device, &s->setup, &s->solver);
}

Status simulation_start(Simulation *s) {
    FOR_SAMPLERS(sampler, s, start) TRY(sampler->start(s));
    return simulation_take_fields(s, BUILT_IN_FIELDS | case_tracer_fields(s->c));
}

Status simulation_take_fields(Simulation *s, FieldSet fields) {
    FOR_FIELDS(field, fields & ~BUILT_IN_FIELDS)
        s->bounds.of[field - FIELD_NAMED] = tracer_range_of(&s->setup, &s->flow, field - FIELD_NAMED);
    flow_to_device(s, fields);
    terms_meet_new_fields(s);
    FOR_SAMPLERS(sampler, s, after_new_fields) sampler->after_new_fields(s);
    TRY(simulation_survey(s, LOOK_AT_FLOW));
    REQUIRE(s->is_sound, STATUS_INPUT, "initial: the density varies too much for %s precision",
            PRECISION_WORDS[s->c->method.precision]);
    return STATUS_OK;
}

Status simulation_open(Simulation *s, const Case *c, Device *device) {
    TRY(simulation_prepare(s, c, (RunConstants){0}));
    TRY(simulation_attach(s, device));
    return simulation_start(s);
}

static void advance_to(Simulation *s, double done) {
    Clock *clock = &s->clock;
    double unit = s->setup.units.time;
    Steps steps = {clock->origin / unit,      clock->dt / unit, (int)clock->done,
                   (int)(done - clock->done), &s->bounds,       done == clock->count};
    s->has_unjudged_batch = steps.ends_batch;
    if (s->integrator->before_steps) s->integrator->before_steps(s);
    if (s->setup.stack) stack_steps_begin(s);
    if (s->stirring.field)
        stirring_advance(&s->stirring, s->solver, steps);
    else
        solver_advance(s->solver, steps);
    if (steps.ends_batch) settle_debts(s);
    clock_tick(clock, steps.count);
}

// Queues the rest of the batch, but at most `most` steps.
static void queue_steps(Simulation *s, double most) {
    for (double end = fmin(s->clock.done + floor(most), s->clock.count); s->clock.done < end;) {
        double next = end;
        FOR_SAMPLERS(sampler, s, before_steps) next = fmin(next, sampler->before_steps(s));
        advance_to(s, next);
        FOR_SAMPLERS(sampler, s, after_steps) sampler->after_steps(s);
    }
}

// The steps of a batch lie between the same two frames of each input.
Status simulation_take_frames(Simulation *s) {
    Uses moved = 0;
    TRY(inputs_move_to(&s->setup, &s->sources.inputs,
                       clock_needs_plan(&s->clock) ? s->clock.time : s->clock.origin, &moved));
    solver_take_frames(s->solver, moved);
    return STATUS_OK;
}

// Plans a batch from the last survey. It ends at the next stop, if not before.
static Status plan_batch(Simulation *s, double limit) {
    double target = simulation_stop_after(s, s->clock.time, limit);
    if (s->c->operators.gains) TRY(terms_look(s, fmin(simulation_next_step(s), target - s->clock.time)));
    if (s->setup.stack) stack_steps_take_speeds(s);
    s->integrator->plan_batch(s, target);
    return STATUS_OK;
}

Status simulation_survey(Simulation *s, Look look) {
    TRY(flow_survey(s, look));
    FOR_SAMPLERS(sampler, s, after_survey) sampler->after_survey(s);
    s->is_sound = s->survey[SURVEY_WAVE] > 0 &&
                  s->survey[SURVEY_WAVE] < (s->setup.method.coasts ? WILDEST_WAVE_WITH_COASTS : WILDEST_WAVE);
    if (s->setup.stack && !(1 - s->survey[SURVEY_THINNEST] > VANISHED)) s->is_sound = false;
    if (s->is_sound && s->has_unjudged_batch && s->integrator->judge_batch) s->integrator->judge_batch(s);
    s->has_unjudged_batch = false;
    if (!s->is_sound || !clock_needs_plan(&s->clock) || simulation_is_over(s) || s->is_steered)
        return STATUS_OK;
    TRY(simulation_take_frames(s));
    return plan_batch(s, INFINITY);
}

static bool has_reached(const Simulation *s, double time) {
    return s->clock.time >= time || (s->is_steered && times_agree(s->clock.time, time));
}

// Fails if the step has collapsed. A constant rate of decay cannot cause that, and has had its warning at the
// start.
static Status check_collapse(Simulation *s, double until, double steps) {
    double step = simulation_next_step(s), time = s->clock.time;
    bool is_stiff = forcing_has_varying_stiffness(s->force) && step < simulation_explicit_step(s);
    s->longest_step = fmax(s->longest_step, fmax(step, is_stiff ? simulation_explicit_step(s) : 0));
    bool is_short = step < COLLAPSED_SHARE * s->longest_step && until - time > HOPELESS_STEPS * step;
    s->collapsed_steps = is_short ? s->collapsed_steps + steps : 0;
    REQUIRE(s->collapsed_steps < COLLAPSED_STEPS && time + step > time, STATUS_UNSTABLE,
            "the step has collapsed from %.3g to %.3g at t = %s, which leaves %.2g steps to go: %s",
            s->longest_step, step, label_time(case_is_in_si(s->c), time).text, (until - time) / step,
            is_stiff ? "the drag or a source acts ever faster on the state; keep its formula away from a "
                       "division by 0, or bound its slope"
                     : "try explicit steps, or double precision");
    return STATUS_OK;
}

Status simulation_advance(Simulation *s, double until, double last_step, Observer o) {
    while (!has_reached(s, until) && s->clock.steps < last_step) {
        TRY(simulation_take_frames(s));
        if (clock_needs_plan(&s->clock))
            TRY(plan_batch(s, times_agree(case_next_stop(s->c, s->clock.time), until) ? INFINITY : until));
        double steps_before = s->clock.steps;
        queue_steps(s,
                    fmin(last_step - s->clock.steps, o.before_steps ? o.before_steps(o.context) : INFINITY));
        Look look = LOOK_AT_EXTREMES;
        if (o.before_survey) TRY(o.before_survey(o.context, &look));
        TRY(simulation_survey(s, look));
        if (o.after_survey) TRY(o.after_survey(o.context, look));
        if (!has_reached(s, until)) TRY(check_collapse(s, until, s->clock.steps - steps_before));
    }
    return STATUS_OK;
}

static Status look_at_end(void *simulation, Look *look) {
    if (simulation_is_over(simulation)) *look = LOOK_AT_FLOW;
    return STATUS_OK;
}

static Status refuse_blow_up(void *simulation, Look look) {
    (void)look;
    Simulation *s = simulation;
    probes_drop(s);
    REQUIRE(s->is_sound, STATUS_UNSTABLE, "the flow blew up before t = %s",
            label_time(case_is_in_si(s->c), s->clock.time).text);
    return STATUS_OK;
}

Status simulation_run(Simulation *s, double steps) {
    return simulation_advance(s, s->c->end, s->clock.steps + steps,
                              (Observer){s, NULL, look_at_end, refuse_blow_up});
}
