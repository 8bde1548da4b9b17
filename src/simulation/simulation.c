#include "simulation/simulation.h"

#include "analysis/ring_fields.h"
#include "base/team.h"
#include "simulation/needs.h"

#include <math.h>
#include <stdlib.h>

// No quadrature carries a flow near this Mach number, so one that gets there has blown up.
#define WILDEST_WAVE 25.0
// Over the mean depth. The depth is the temperature of the equilibrium, and the quadrature is made for 1.
#define DEEPEST_WATER 2.0
#define MOST_STEPS 1e15

static Status check_step(Simulation *s) {
    const Setup *setup = &s->setup;
    const Case *c = s->c;
    s->rule = step_rule(&setup->method, setup->grid, setup->tau, setup->rotation, setup->drag);
    s->given_step = c->step > 0 ? c->step : c->cfl * grid_h(setup->grid) * setup->units.time;
    const char *obstacle = step_obstacle(&setup->method, setup->grid, setup->tau, setup->drag);
    bool is_hopeless = s->given_step == 0 || (setup->tau == 0 && setup->method.integrator == INTEGRATOR_RK3);
    REQUIRE(!obstacle || !is_hopeless, STATUS_INPUT, "no time step is stable: %s", obstacle);
    if (obstacle) notice(NOTICE_WARNING, "%s", obstacle);
    double steps = c->end / simulation_step_for(s, 1);
    REQUIRE(steps < MOST_STEPS, STATUS_INPUT, "time.end: is %.2g steps away, more than the limit of %.0e",
            steps, MOST_STEPS);
    return STATUS_OK;
}

static Status check_start(Simulation *s) {
    const Case *c = s->c;
    Extremes most = flow_extremes(&s->setup, &s->flow);
    s->speed = most.speed;
    s->wave = most.wave;
    if (case_is_shallow(c) && most.density > DEEPEST_WATER)
        notice(NOTICE_WARNING,
               "the depth reaches %.3g times its mean, and beyond %g times the flow may blow up",
               most.density, DEEPEST_WATER);
    double mach = s->speed / model_sound_speed(c->method.model, 1);
    const char *number = case_is_shallow(c) ? "Froude" : "Mach";
    REQUIRE(s->wave < WILDEST_WAVE, STATUS_INPUT,
            "initial: the flow has a %s number of %.3g, and the method is for numbers below about 1; "
            "check the units of the velocity and %s",
            number, mach, case_is_shallow(c) ? "initial.h" : "fluid.sound_speed");
    if (mach > 1)
        notice(NOTICE_WARNING,
               "the flow starts at a %s number of %.3g; the method is for numbers below about 1", number,
               mach);
    double limit = step_for(s->rule, s->wave) * s->setup.units.time;
    if (s->given_step > 1.4 * limit)
        notice(NOTICE_WARNING, "the step of %.3g is likely to be unstable; the automatic one would be %.3g",
               s->given_step, limit);
    return STATUS_OK;
}

Status simulation_prepare(Simulation *s, const Case *c, double mean_density) {
    *s = (Simulation){c, .clock = {.caution = 1}};
    TRY(needs_check(c, NULL));
    setup_begin(&s->setup, c);
    TRY(start_prepare(&s->setup, &s->sources));
    TRY(reference_check(&s->setup));
    s->flow = planes_new(c->grid, s->setup.band, FLOW_PLANES);
    s->survey = NEW(double, SURVEY_COLUMNS * c->grid.n_theta);
    TRY(mean_density > 0 ? start_scale(&s->setup, mean_density) : start_flow(&s->setup, &s->flow));
    TRY(check_step(s));
    if (case_has_formula_force(c)) s->force = program_of(c->formulas, c->forcing.acceleration, ALONG_COUNT);
    s->stirring = stirring_of(&s->setup);
    return mean_density > 0 ? STATUS_OK : check_start(s);
}

void simulation_release(Simulation *s) {
    solver_release(s->solver);
    random_field_release(s->stirring.field);
    program_release(&s->force);
    planes_release(&s->flow);
    sources_release(&s->sources);
    setup_release(&s->setup);
    free(s->survey);
    *s = (Simulation){0};
}

Problem simulation_problem(const Simulation *s) {
    const Setup *setup = &s->setup;
    const RandomField *stirring = s->stirring.field;
    Terms terms = {setup->rotation != 0, setup->drag > 0, stirring != NULL, setup->bottom.values != NULL,
                   s->force.nodes ? &s->force : NULL};
    return (Problem){setup->method,
                     terms,
                     setup->grid,
                     setup->band,
                     s->c->layout,
                     stirring ? random_field_orders(stirring) : 0,
                     setup->tau,
                     setup->rotation,
                     setup->drag,
                     setup->units.time,
                     setup->units.time / setup->units.speed};
}

double simulation_step_for(const Simulation *s, double wave) {
    return s->given_step > 0 ? s->given_step : step_for(s->rule, wave) * s->setup.units.time;
}

Status simulation_attach(Simulation *s, Device *device) {
    Problem problem = simulation_problem(s);
    TRY(needs_check(s->c, device_info(device)));
    TRY(solver_new(device, &problem, &s->solver));
    if (!problem.terms.topography) return STATUS_OK;
    Planes force = bottom_force(&s->setup);
    solver_set_slope(s->solver, &force);
    planes_release(&force);
    return STATUS_OK;
}

Status simulation_start(Simulation *s) {
    solver_start(s->solver, &s->flow);
    TRY(simulation_survey(s, true));
    REQUIRE(s->is_sound, STATUS_INPUT, "initial: the density varies too much for %s precision",
            PRECISION_WORDS[s->c->method.precision]);
    return STATUS_OK;
}

Status simulation_open(Simulation *s, const Case *c, Device *device) {
    TRY(simulation_prepare(s, c, 0));
    TRY(simulation_attach(s, device));
    return simulation_start(s);
}

void simulation_step(Simulation *s, double most) {
    Clock *clock = &s->clock;
    double unit = s->setup.units.time;
    Steps steps = {clock->origin / unit, clock->dt / unit, 0, (int)clock->done,
                   (int)fmin(most, clock->count - clock->done)};
    if (s->stirring.field)
        stirring_advance(&s->stirring, s->solver, steps);
    else
        solver_advance(s->solver, steps);
    clock_tick(clock, steps.count);
}

static void plan(Simulation *s) {
    // Long enough to make a survey cheap, and short enough to answer a signal soon.
    int longest = (int)fmax(8, fmin(1e7 / grid_cells(s->c->grid), 256));
    double target = case_next_output(s->c, s->clock.time), step = simulation_step_for(s, s->wave);
    if (s->given_step > 0)
        clock_plan_given(&s->clock, target, step, longest);
    else
        clock_plan_automatic(&s->clock, target, step, s->wave, longest);
}

static void sum_survey(Simulation *s) {
    const Setup *setup = &s->setup;
    int n = setup->grid.n_theta;
    double most[2] = {0, 0};
    for (int ring = setup->band.first; ring < band_end(setup->band); ring++) {
        double wave = s->survey[SURVEY_WAVE * n + ring];
        most[0] = fmax(most[0], s->survey[SURVEY_SPEED * n + ring]);
        most[1] = wave > 0 ? fmax(most[1], wave) : INFINITY;
    }
    team_max(most, COUNT(most));
    s->speed = most[0];
    s->wave = most[1];
    s->is_sound = s->wave < WILDEST_WAVE;
    if (!s->force.nodes && !s->stirring.field) return;
    double *work = s->survey + (size_t)SURVEY_WORK * n;
    for (int ring = 0; ring < n; ring++)
        work[ring] = band_has(setup->band, ring) ? work[ring] / setup->grid.n_phi : 0;
    integrate_rings(setup, work, 1, &s->work);
    s->work *= setup->units.density * square(setup->units.speed * setup->units.length);
}

Status simulation_survey(Simulation *s, bool with_flow) {
    TRY(team_agree(solver_survey(s->solver, s->survey, with_flow ? &s->flow : NULL)));
    if (with_flow) planes_share_edges(&s->flow);
    sum_survey(s);
    if (s->is_sound && clock_needs_plan(&s->clock) && !simulation_is_over(s)) plan(s);
    return STATUS_OK;
}

Status simulation_run(Simulation *s, double steps) {
    for (double last = s->clock.steps + steps; s->clock.steps < last && !simulation_is_over(s);) {
        simulation_step(s, last - s->clock.steps);
        TRY(simulation_survey(s, simulation_is_over(s)));
        REQUIRE(s->is_sound, STATUS_UNSTABLE, "the flow blew up before t = %s",
                label_time(s->c->method.model, s->clock.time).text);
    }
    return STATUS_OK;
}
