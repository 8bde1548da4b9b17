// After a blow-up. Where a run returns to depends on step numbers and on the flow, never on wall time.
#include "base/team.h"
#include "run/internal.h"
#include "simulation/advice.h"

#include <math.h>
#include <unistd.h>

enum { STEPS_BETWEEN_RESTORES = 512, CALM_BATCH = 8, MOST_RETRIES = 4 };
#define SHORTER 0.6

bool restore_is_due(const Run *run) {
    const Simulation *s = &run->simulation;
    // Short batches mean that the top speed is changing fast, which is no state to return to.
    bool is_calm = s->clock.done == 0 && s->clock.length >= CALM_BATCH;
    return simulation_is_over(s) ||
           (is_calm && s->clock.steps >= run->restore.clock.steps + STEPS_BETWEEN_RESTORES);
}

void restore_keep(Run *run) {
    run->restore = run_moment(run);
    // At the end, the last checkpoint will hold this state.
    if (!simulation_is_over(&run->simulation)) solver_keep(run->simulation.solver, STATE_NOW);
}

static Status restore_state(Run *run) {
    Simulation *s = &run->simulation;
    solver_recall(s->solver, STATE_NOW);
    solver_written(s->solver);
    s->clock = run->restore.clock;
    return simulation_survey(s, LOOK_AT_EXTREMES);
}

static Status retry(Run *run) {
    Simulation *s = &run->simulation;
    Clock *clock = &run->restore.clock;
    notice(NOTICE_WARNING,
           "the flow blew up before t = %s; returning to t = %s to try a shorter step (%.0f of %d)",
           label_time(s->c->method.model, s->clock.time).text,
           label_time(s->c->method.model, clock->time).text, run->tally.retries + 1, MOST_RETRIES);
    run->tally.retries++;
    clock->caution *= SHORTER;
    clock_drop_plan(clock);
    TRY(restore_state(run));
    run->recorder.rows.ledger = run->restore.ledger;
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

// A batch ends long after the first bad cell has spread, so the steps are taken again one by one.
static Status give_up(Run *run) {
    Simulation *s = &run->simulation;
    double seen = s->clock.steps;
    TRY(restore_state(run));
    double allowed = simulation_stable_step(s);
    while (s->is_sound && s->clock.steps < seen && !simulation_is_over(s)) {
        simulation_step(s, 1);
        TRY(simulation_survey(s, LOOK_AT_EXTREMES));
    }
    TRY(recorder_survey(&run->recorder, LOOK_AT_FLOW));
    Place place = worst_place(s);
    Text advice = {0};
    advise_after_blow_up(s, place, allowed, &advice);
    failure_set("the flow blew up at t = %s (step %.0f), at %s%s. %s",
                label_time(s->c->method.model, s->clock.time).text, s->clock.steps, label_place(place).text,
                run->tally.retries > 0 && s->given_step == 0 ? ", with shorter steps too" : "", advice.data);
    text_release(&advice);
    return STATUS_UNSTABLE;
}

Status run_recover(Run *run) {
    return run->simulation.given_step == 0 && run->tally.retries < MOST_RETRIES ? retry(run) : give_up(run);
}
