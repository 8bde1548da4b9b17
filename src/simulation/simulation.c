#include "simulation/simulation.h"

#include "analysis/totals.h"
#include "base/team.h"
#include "simulation/force_checks.h"
#include "simulation/long_steps.h"
#include "simulation/means.h"
#include "simulation/needs.h"
#include "simulation/particles.h"
#include "simulation/probes.h"
#include "simulation/shell_steps.h"

#include <math.h>
#include <stdlib.h>

// No quadrature carries a flow near this Mach number, so one that gets there has blown up.
#define WILDEST_WAVE 25.0
// With coasts, water may stand any number of mean depths above the rest, and its waves count as that deep.
#define WILDEST_WAVE_WITH_COASTS 1e5
#define MOST_STEPS 1e15
// The most that the step times the rate of drag may be. The decay is then right to 0.1% in each e-folding.
#define DRAG_PER_STEP 0.25
// The share of a cell that a wave may cross in a step, for a front on dry land to stay sharp.
#define FRONT_COURANT 0.6
// Beyond this product, even a given step yields, as it would blow up.
#define MOST_DRAG_PER_STEP 2.0
// A step has collapsed if it is this share of what it could be, for so many steps, and the end is this far.
#define COLLAPSED_SHARE 1e-4
#define COLLAPSED_STEPS 2000
#define HOPELESS_STEPS 1e7
// The most steps in a batch, where the forcing's stiffness can change.
enum { STIFF_BATCH = 16 };

double given_step_of(const Case *c, const Setup *setup) {
    return c->step > 0 ? c->step : c->cfl * grid_h(setup->grid) * setup->units.time;
}

double simulation_accurate_step(const Simulation *s) {
    if (s->c->rules < RULES_FOLLOW_DRAG) return INFINITY;
    double stirred = s->stirring.field ? stirring_longest_hold(&s->setup) : INFINITY;
    return s->setup.units.time * fmin(DRAG_PER_STEP / (s->setup.drag + s->clock.stiffness), stirred);
}

static double inertial_step(const Simulation *s) {
    return s->c->rules < RULES_FOLLOW_ALL ? INFINITY : TURN_PER_STEP / fabs(2 * s->c->rotation);
}

// A turning wall can bring the fluid to its own speed before the next survey.
static double fastest_wave(const Simulation *s) {
    if (method_has_shells(&s->setup.method)) return 1; // their speeds are fixed
    double wall = fastest_wall(&s->setup);
    return wall > 0 ? fmax(s->survey[SURVEY_WAVE], wall + model_sound_speed(s->setup.method.model, 1))
                    : s->survey[SURVEY_WAVE];
}

// Shallow water's viscosity grows with its level, which the fastest wave bounds.
static StepRule rule_now(const Simulation *s) {
    bool grows = case_is_shallow(s->c) && !(s->setup.method.coasts && s->setup.bottom.values);
    return rule_with_decay(s->rule, s->viscous_rate * (grows ? fmax(1, square(fastest_wave(s)) / 2) : 1));
}

double simulation_explicit_step(const Simulation *s) {
    return fmin(step_for(rule_now(s), fastest_wave(s)) * s->setup.units.time, inertial_step(s));
}

// Long steps are measured against the default method without viscosity.
static StepRule explicit_rule(const Setup *setup) {
    if (!method_has_long_steps(&setup->method))
        return step_rule(&setup->method, setup->grid, setup->tau, setup->rotation, setup->drag);
    Method plain =
        method_resolved((Method){.polar_filter = setup->method.polar_filter}, 0, grid_h(setup->grid));
    return step_rule(&plain, setup->grid, 0, setup->rotation, setup->drag);
}

static Status check_step(Simulation *s) {
    const Setup *setup = &s->setup;
    const Case *c = s->c;
    s->rule = rule_with_decay(explicit_rule(setup), diffusion_rate(setup));
    if (method_finds_stress(&setup->method) && !simulation_has_long_steps(s))
        s->viscous_rate = viscous_rate(&setup->method, setup->grid, setup->tau);
    s->given_step = given_step_of(c, setup);
    const char *obstacle = step_obstacle(&setup->method, setup->grid, setup->tau, setup->drag);
    bool is_hopeless = s->given_step == 0 || (setup->tau == 0 && setup->method.integrator == INTEGRATOR_RK3);
    REQUIRE(!obstacle || !is_hopeless, STATUS_INPUT, "no time step is stable: %s", obstacle);
    if (obstacle) notice(NOTICE_WARNING, "%s", obstacle);
    double steps =
        c->end / (s->given_step > 0
                      ? s->given_step
                      : step_for(rule_with_decay(rule_now(s), s->clock.stiffness), 1) * setup->units.time);
    REQUIRE(steps < MOST_STEPS, STATUS_INPUT, "time.end: is %.2g steps away, more than the limit of %.0e",
            steps, MOST_STEPS);
    return STATUS_OK;
}

Status simulation_check_flow(Simulation *s) {
    const Case *c = s->c;
    survey_on_host(&s->setup, &s->flow, s->survey);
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
    *s = (Simulation){c, constants, .clock = {.caution = 1}, .room = host_memory_left()};
    TRY(needs_check_within(c, constants.mean_density, NULL, s->room));
    setup_begin(&s->setup, c);
    s->setup.shores = (Shores){c->method.coasts, constants.has_land};
    TRY(start_prepare(&s->setup, &s->sources));
    TRY(reference_check(&s->setup));
    s->flow = planes_new(c->grid, s->setup.band, flow_planes(c));

    TRY(is_new ? start_flow(&s->setup, &s->sources, &s->flow)
               : start_again_at(&s->setup, &s->sources, &s->flow, constants.mean_density,
                                constants.mean_bottom));
    s->constants = (RunConstants){s->setup.units.density, constants.salt, s->setup.shores.has_land,
                                  s->setup.mean_bottom};
    REQUIRE(!s->setup.method.coasts || c->reference.kind == REFERENCE_NONE ||
                c->reference.kind == REFERENCE_FORMULAS,
            STATUS_INPUT,
            "reference: this solution does not hold with coasts; if the start is nowhere dry, set "
            "method.coasts=false");
    prepare_stirring(s, is_new);
    s->force = forcing_of(c);
    s->outputs = outputs_of(c);
    if (is_new && c->particles.places.count) TRY(particles_start(s)); // without a solver, it only checks
    if (is_new) TRY(force_check_now(s));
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
    free(s->readings.values);
    free(s->readings.bounds);
    sources_release(&s->sources);
    setup_release(&s->setup);

    *s = (Simulation){0};
}

Problem simulation_problem(const Simulation *s) {
    return (Problem){&s->setup, terms_of(s->c, &s->setup.method, s->force, s->outputs), s->stirring.field};
}

double simulation_stable_step(const Simulation *s) {
    if (simulation_has_long_steps(s)) return long_step_stable(s);
    if (method_has_shells(&s->setup.method)) return shell_step_stable(s);
    return step_for(rule_with_decay(rule_now(s), s->clock.stiffness), fastest_wave(s)) * s->setup.units.time;
}

double simulation_automatic_step(const Simulation *s) {
    double step = fmin(simulation_stable_step(s), simulation_accurate_step(s));
    if (s->setup.method.coasts)
        step = fmin(step, FRONT_COURANT * grid_h(s->c->grid) / s->survey[SURVEY_WAVE] * s->setup.units.time);
    double for_method = simulation_has_long_steps(s) ? fmin(long_step_for_waves(s), long_step_for_periods(s))
                                                     : inertial_step(s);
    return particles_shorten_step(s, fmin(step, for_method));
}

double simulation_given_step(const Simulation *s) {
    bool is_too_long =
        s->given_step * (s->setup.drag + s->clock.stiffness) > MOST_DRAG_PER_STEP * s->setup.units.time;
    return is_too_long && s->c->rules >= RULES_FOLLOW_DRAG ? 0 : s->given_step;
}

double simulation_next_step(const Simulation *s) {
    return simulation_given_step(s) > 0 ? s->given_step : simulation_automatic_step(s);
}

bool simulation_step_is_unstable(const Simulation *s, double step) {
    return STEP_SAFETY * step > simulation_stable_step(s);
}

Status simulation_attach(Simulation *s, Device *device) {
    Problem problem = simulation_problem(s);
    TRY(needs_check_within(s->c, s->setup.units.density, device_info(device), s->room));
    probes_begin(s);
    return solver_new(device, &problem, &s->solver);
}

Status simulation_start(Simulation *s) {
    TRY(particles_start(s));
    return simulation_take_fields(s, BUILT_IN_FIELDS | case_tracer_fields(s->c));
}

Status simulation_take_fields(Simulation *s, FieldSet fields) {
    FOR_FIELDS(field, fields & ~BUILT_IN_FIELDS)
        s->bounds.of[field - FIELD_NAMED] = tracer_range_of(&s->setup, &s->flow, field - FIELD_NAMED);
    solver_start(s->solver, &s->flow, fields);
    solver_track(s->solver, s->clock.time / s->setup.units.time, s->clock.steps == 0);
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
    Steps steps = {clock->origin / unit, clock->dt / unit,          0,
                   (int)clock->done,     (int)(done - clock->done), clock->top_speed,
                   clock->lift,          done == clock->count,      &s->bounds,
                   shell_dissipation(s)};
    s->has_unjudged_batch = steps.ends_batch;
    if (s->stirring.field)
        stirring_advance(&s->stirring, s->solver, steps);
    else
        solver_advance(s->solver, steps);
    if (steps.ends_batch) solver_settle_debts(s->solver, &s->bounds);
    clock_tick(clock, steps.count);
    if (steps.ends_batch && s->c->output.extremes & ~BUILT_IN_FIELDS)
        solver_track(s->solver, clock->time / unit, false);
}

// Queues the rest of the batch, but at most `most` steps.
static void queue_steps(Simulation *s, double most) {
    Clock *clock = &s->clock;
    double end = fmin(clock->done + floor(most), clock->count);
    while (clock->done < end) {
        double probed = probes_next_step(s);
        means_sample(s);
        particles_depart(s);
        advance_to(s, fmin(fmin(end, particles_next_step(s)), fmin(probed, means_next_step(s))));
        particles_arrive(s);
        if (clock->done == probed) probes_read(s);
        if (clock_needs_plan(clock)) means_sample(s);
    }
}

// Gives the clock the forcing's stiffness, and returns the most steps for which that holds.
static int look_at_stiffness(Simulation *s, int longest) {
    const Node *stiffness = s->force ? forcing_stiffness(s->force) : NULL;
    double unit = s->setup.units.time;
    if (simulation_has_long_steps(s) && solver_looks_ahead(s->solver))
        return longest; // their plan looks itself
    s->clock.stiffness = stiffness && !stiffness->uses ? stiffness->value * unit : 0;
    bool has_shells = method_has_shells(&s->setup.method);
    s->clock.push = has_shells ? s->setup.drag * s->survey[SURVEY_SPEED] : 0;
    if (!stiffness || !(stiffness->uses || has_shells)) return longest;
    Uses uses = has_shells ? s->force->program.uses : stiffness->uses;
    Steps ahead = {s->clock.time / unit, fmax(s->given_step, simulation_automatic_step(s)) / unit,
                   .count = uses & ~USES_PLACE ? min_int(longest, STIFF_BATCH) : longest,
                   .bounds = &s->bounds};
    double found[AHEAD_COLUMNS];
    solver_look_ahead(s->solver, &ahead, found);
    s->clock.stiffness = found[AHEAD_STIFFNESS];
    if (has_shells) s->clock.push = found[AHEAD_PUSH];
    return ahead.count;
}

// The steps of a batch lie between the same two frames of each input.
Status simulation_take_frames(Simulation *s) {
    Uses moved = 0;
    TRY(inputs_move_to(&s->setup, &s->sources.inputs,
                       clock_needs_plan(&s->clock) ? s->clock.time : s->clock.origin, &moved));
    solver_take_frames(s->solver, moved);
    return STATUS_OK;
}

// A frame yields to an output or the limit if it is all but the same time.
double simulation_stop_after(const Simulation *s, double time, double limit) {
    double stop = fmin(case_next_stop(s->c, time), limit),
           frame = inputs_next_frame(&s->sources.inputs, time);
    return frame < stop && !times_agree(frame, stop) ? frame : stop;
}

// Plans a batch from the last survey. It ends at the next stop, if not before.
static void plan_batch(Simulation *s, double limit) {
    // Long enough to make a survey cheap, and short enough to answer a signal soon.
    const Method *m = &s->setup.method;
    double updates = method_has_moments(m) ? 3e7 : method_has_shells(m) ? 2e8 / method_values(m) : 1e7;
    int longest = look_at_stiffness(s, (int)fmax(8, fmin(updates / grid_cells(s->c->grid), 256)));
    double target = simulation_stop_after(s, s->clock.time, limit), step = simulation_next_step(s);
    if (simulation_has_long_steps(s)) {
        long_steps_plan(s, target, longest);
        return;
    }
    if (simulation_given_step(s) > 0) {
        clock_plan_given(&s->clock, target, step, longest);
        return;
    }
    // Batches follow the changes of a stiffness too, but it has a wide margin.
    double pace =
        s->survey[SURVEY_WAVE] * (s->clock.stiffness > 0 ? pow(simulation_explicit_step(s) / step, 0.25) : 1);
    clock_plan_automatic(&s->clock, target, step, pace, longest);
}

Status simulation_survey(Simulation *s, Look look) {
    TRY(solver_survey(s->solver, look >= LOOK_AT_TOTALS, s->clock.top_speed, s->survey,
                      look == LOOK_AT_FLOW ? &s->flow : NULL));
    if (look == LOOK_AT_FLOW) planes_share_edges(&s->flow);
    probes_fetch(s);
    s->is_sound = s->survey[SURVEY_WAVE] > 0 &&
                  s->survey[SURVEY_WAVE] < (s->setup.method.coasts ? WILDEST_WAVE_WITH_COASTS : WILDEST_WAVE);
    if (s->is_sound && s->has_unjudged_batch && simulation_has_long_steps(s)) long_steps_judge_waves(s);
    s->has_unjudged_batch = false;
    if (!s->is_sound || !clock_needs_plan(&s->clock) || simulation_is_over(s) || s->is_steered)
        return STATUS_OK;
    TRY(simulation_take_frames(s));
    plan_batch(s, INFINITY);
    return STATUS_OK;
}

void simulation_prepare_fields(const Simulation *s, RingFields *fields) {
    ring_fields_find_stream(fields, &s->flow);
    if (fields->derived.values)
        solver_find_derived(s->solver, s->clock.time / s->setup.units.time, &fields->derived);
    if (fields->pressure.values) solver_find_pressure(s->solver, &fields->pressure);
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
            plan_batch(s, times_agree(case_next_stop(s->c, s->clock.time), until) ? INFINITY : until);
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
