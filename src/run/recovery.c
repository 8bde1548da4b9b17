// After a blow-up. Where a run returns to depends on step numbers and on the flow, never on wall time.
#include "base/team.h"
#include "run/internal.h"

#include <math.h>
#include <unistd.h>

enum { STEPS_BETWEEN_RESTORES = 512, CALM_BATCH = 8, MOST_RETRIES = 4 };
#define SHORTER 0.6

bool restore_is_due(const Run *run) {
    const Simulation *s = &run->simulation;
    // Short batches mean that the top speed is changing fast, which is no state to return to.
    bool is_calm = s->clock.done == 0 && s->clock.length >= CALM_BATCH;
    return simulation_is_over(s) ||
           (is_calm && s->clock.steps >= run->restore.moment.clock.steps + STEPS_BETWEEN_RESTORES);
}

Status restore_keep(Run *run) {
    const Setup *setup = &run->simulation.setup;
    run->restore.moment = run_moment(run);
    if (simulation_is_over(&run->simulation)) return STATUS_OK; // the last checkpoint will hold this state
    if (!run->restore.state)
        run->restore.state = allocate((size_t)state_bytes(&setup->method, setup->grid, setup->band.count), 1);
    return team_agree(solver_read(run->simulation.solver, setup->band, run->restore.state));
}

static Status restore_state(Run *run) {
    Simulation *s = &run->simulation;
    TRY(team_agree(solver_write(s->solver, s->setup.band, run->restore.state)));
    solver_written(s->solver);
    s->clock = run->restore.moment.clock;
    return simulation_survey(s, false);
}

static Status retry(Run *run) {
    Simulation *s = &run->simulation;
    Clock *clock = &run->restore.moment.clock;
    notice(NOTICE_WARNING,
           "the flow blew up before t = %s; returning to t = %s to try a shorter step (%.0f of %d)",
           label_time(s->c->method.model, s->clock.time).text,
           label_time(s->c->method.model, clock->time).text, run->tally.retries + 1, MOST_RETRIES);
    if (run->tally.retries == 0 && !s->c->method.komissarov)
        notice(NOTICE_WARNING,
               "if this is a shock at a pole, method.komissarov=true is the form that holds it");
    run->tally.retries++;
    clock->caution *= SHORTER;
    clock_drop_plan(clock);
    TRY(restore_state(run));
    run->recorder.rows.ledger = run->restore.moment.ledger;
    run_estimate_anew(run);
    // No checkpoint may lie ahead of the files when they are cut back.
    if (run->checkpoint_step >= 0) {
        TRY(run_save(run));
        if (team_leads()) unlink(checkpoint_path(run->claim.path.text, CHECKPOINT_PREVIOUS).text);
    }
    return recorder_begin(&run->recorder);
}

// The cell that is furthest gone: first by a lost density, then by its speed.
static Place worst_place(const Simulation *s) {
    const Planes *flow = &s->flow;
    double worst = -1, cell = 0;
    for (int ring = flow->band.first; ring < band_end(flow->band); ring++) {
        for (int i = 0; i < flow->grid.n_phi; i++) {
            double speed =
                hypot(planes_row(flow, FLOW_U_THETA, ring)[i], planes_row(flow, FLOW_U_PHI, ring)[i]);
            double excess = planes_row(flow, FLOW_DENSITY, ring)[i];
            double harm = !isfinite(speed + excess) ? 3 : (excess > -1 ? 0 : 1) + speed / (1 + speed);
            if (harm > worst) cell = (double)ring * flow->grid.n_phi + i;
            worst = fmax(worst, harm);
        }
    }
    double anywhere = worst;
    team_max(&anywhere, 1);
    double first = worst == anywhere ? -cell : -INFINITY;
    team_max(&first, 1);
    int ring = (int)(-first / flow->grid.n_phi);
    return place_at(grid_theta(flow->grid, ring), grid_phi(flow->grid, (int)fmod(-first, flow->grid.n_phi)));
}

static void add_advice(const Simulation *s, Place place, double allowed, Text *advice) {
    const Method *m = &s->setup.method;
    const char *obstacle = step_obstacle(m, s->setup.grid, s->setup.tau, s->setup.drag), *ideas[8];
    int count = 0;
    Label shorter = label("time.step=auto (or a step below %.3g)", allowed);
    if (s->given_step > allowed) ideas[count++] = shorter.text;
    if (!m->komissarov)
        ideas[count++] = place.sin_theta < 0.3
                             ? "method.komissarov=true (Komissarov's form holds a shock at a pole)"
                             : "method.komissarov=true";
    if (m->quadrature == 3) ideas[count++] = "method.quadrature=4";
    if (m->advection != WENO5)
        ideas[count++] = m->dissipation < 1 ? "a larger method.dissipation" : "method.advection=weno5";
    if (m->advection == WENO5 && !m->komissarov && place.sin_theta < 0.3)
        ideas[count++] = "method.advection=upwind5 (if the flow is smooth)";
    ideas[count++] = "a larger fluid.viscosity";
    ideas[count++] = s->force.nodes ? "a weaker force that stays finite" : "a weaker flow";
    ideas[count] = NULL;
    text_add(advice, "%s%sTry ", obstacle ? obstacle : "", obstacle ? ". " : "");
    text_add_choices(advice, ideas);
}

// A batch ends long after the first bad cell has spread, so the steps are taken again one by one.
static Status give_up(Run *run) {
    Simulation *s = &run->simulation;
    double seen = s->clock.steps;
    TRY(restore_state(run));
    double allowed = step_for(s->rule, s->wave) * s->setup.units.time;
    while (s->is_sound && s->clock.steps < seen && !simulation_is_over(s)) {
        simulation_step(s, 1);
        TRY(simulation_survey(s, false));
    }
    TRY(simulation_survey(s, true));
    Place place = worst_place(s);
    Text advice = {0};
    add_advice(s, place, allowed, &advice);
    failure_set("the flow blew up at t = %s (step %.0f), at %s%s. %s",
                label_time(s->c->method.model, s->clock.time).text, s->clock.steps, label_place(place).text,
                run->tally.retries > 0 && s->given_step == 0 ? ", with shorter steps too" : "", advice.data);
    text_release(&advice);
    return STATUS_UNSTABLE;
}

Status run_recover(Run *run) {
    return run->simulation.given_step == 0 && run->tally.retries < MOST_RETRIES ? retry(run) : give_up(run);
}
