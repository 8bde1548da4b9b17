// After a blow-up. Where a run returns to depends on step numbers and on the flow, never on wall time.
#include "advice/advice.h"
#include "base/team.h"
#include "observe/probes.h"
#include "run/internal.h"

#include <unistd.h>

enum { STEPS_BETWEEN_RESTORES = 512, CALM_BATCH = 8, MOST_RETRIES = 4 };
// So many steps before a blow-up, the flow still shows its cause rather than its effect.
enum { LATE_STEPS = 10 };
#define SHORTER 0.6

static bool is_time_to_judge(const Run *run) {
    return run->simulation.clock.steps >= run->recorder.rows.carried.judged_step + STEPS_BETWEEN_RESTORES;
}

bool restore_needs_totals(const Run *run) {
    return is_time_to_judge(run) && clock_needs_plan(&run->simulation.clock);
}

void restore_keep(Run *run) {
    run->recorder.rows.carried.judged_step = run->simulation.clock.steps;
    budget_forget_growth(&run->recorder.rows.carried.budget, &run->simulation);
    run->restore = run_moment(run);
    solver_keep(run->simulation.solver);
}

void restore_consider(Run *run) {
    const Simulation *s = &run->simulation;
    CarriedOver *carried = &run->recorder.rows.carried;
    // Short batches mean that the top speed is changing fast, which is no state to return to.
    bool is_calm = s->clock.done == 0 && (s->integrator->starts_short || s->clock.length >= CALM_BATCH);
    if (!simulation_is_over(s) && !(is_calm && is_time_to_judge(run))) return;
    // Noise that a step makes grow ruins a state long before the energy shows it.
    if (simulation_step_is_unstable(s, simulation_given_step(s))) {
        carried->judged_step = s->clock.steps;
    } else if (simulation_is_over(s)) {
        run->restore = run_moment(run); // the last checkpoint will hold this state
    } else if (budget_shows_growth(&carried->budget)) {
        carried->judged_step = s->clock.steps;
        budget_forget_growth(&carried->budget, s);
    } else {
        restore_keep(run);
    }
}

static Status recall(Run *run) {
    Simulation *s = &run->simulation;
    solver_recall(s->solver);
    run_set_moment(run, run->restore);
    run->watch.fastest = 0;
    return recorder_survey(&run->recorder, LOOK_AT_FLOW);
}

// No checkpoint may lie ahead of the kept state: it may be ruined, and the files may be cut back.
Status restore_return(Run *run) {
    TRY(recall(run));
    changes_move_back(run);
    if (run->checkpoint_step < 0) return STATUS_OK;
    TRY(run_save(run));
    if (team_leads()) unlink(checkpoint_path(run->claim.path.text, CHECKPOINT_PREVIOUS).text);
    return STATUS_OK;
}

static Status retry(Run *run) {
    Simulation *s = &run->simulation;
    Clock *clock = &run->restore.clock;
    notice(NOTICE_WARNING, "%s before t = %s; returning to t = %s to try a shorter step (%.0f of %d)",
           s->setup.stack ? "a layer vanished or the flow blew up" : "the flow blew up",
           label_time(case_is_in_si(s->c), s->clock.time).text,
           label_time(case_is_in_si(s->c), clock->time).text, run->tally.retries + 1, MOST_RETRIES);
    run->tally.retries++;
    clock->caution *= SHORTER;
    clock_drop_plan(clock);
    TRY(restore_return(run));
    run_estimate_anew(run);
    return recorder_begin(&run->recorder);
}

// The steps before a blow-up, taken again.
typedef struct {
    Simulation *simulation;
    Symptoms lately[LATE_STEPS];
    double thinnest; // before those
} Replay;

static Symptoms *oldest_symptoms(Replay *replay) {
    return &replay->lately[(int)fmod(replay->simulation->clock.steps, LATE_STEPS)];
}

static double note_symptoms(void *context) {
    Replay *replay = context;
    replay->thinnest = fmin(replay->thinnest, oldest_symptoms(replay)->thinnest);
    *oldest_symptoms(replay) = symptoms_of(replay->simulation);
    return 1;
}

static Status stop_at_blow_up(void *replay, Look look) {
    (void)look;
    Simulation *s = ((Replay *)replay)->simulation;
    probes_drop(s); // these steps have their rows already
    s->edges.rows = s->edges.fetched = 0;
    return s->is_sound ? STATUS_OK : STATUS_UNSTABLE;
}

// A batch ends long after the first bad cell has spread, so the steps are taken again one by one.
static Status give_up(Run *run) {
    Simulation *s = &run->simulation;
    double seen = s->clock.steps;
    TRY(run->checkpoint_step > run->restore.clock.steps ? restore_return(run) : recall(run));
    Symptoms early = symptoms_of(s);
    Replay replay = {s, .thinnest = early.thinnest};
    for (int i = 0; i < LATE_STEPS; i++) replay.lately[i] = early;
    Status status =
        simulation_advance(s, s->c->end, seen, (Observer){&replay, note_symptoms, NULL, stop_at_blow_up});
    if (status != STATUS_UNSTABLE) TRY(status);
    TRY(recorder_survey(&run->recorder, LOOK_AT_FLOW));
    Symptoms late = *oldest_symptoms(&replay);
    // A layer that is all but gone can swell again on its way to a blow-up.
    if (s->setup.stack) late.thinnest = fmin(late.thinnest, replay.thinnest);
    return explain_blow_up(s, early, late, run->tally.retries > 0);
}

Status run_recover(Run *run) {
    return simulation_given_step(&run->simulation) == 0 && run->tally.retries < MOST_RETRIES ? retry(run)
                                                                                             : give_up(run);
}
