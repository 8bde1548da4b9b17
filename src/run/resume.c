// Going on in a run directory.
#include "base/team.h"
#include "run/internal.h"

#include <unistd.h>

typedef struct {
    Checkpoint checkpoint;    // without a header if there is none
    Case *before, *asked, *c; // the case as it ran, as the settings make it, and as it goes on
    bool damaged[CHECKPOINT_COUNT];
} Past;

static Status find_checkpoint(const char *folder, Past *past) {
    for (int which = 0; which < CHECKPOINT_COUNT; which++) {
        Path path = checkpoint_path(folder, which);
        if (!file_exists(path.text)) continue;
        Status status = team_agree(checkpoint_open(path.text, &past->checkpoint));
        if (status == STATUS_OK) status = saved_check(&past->checkpoint, &past->before);
        if (status != STATUS_FILE || past->checkpoint.is_newer || access(path.text, R_OK) != 0) return status;
        notice(NOTICE_WARNING, "%s; going back to %s", failure_message(),
               which == CHECKPOINT_LATEST && file_exists(checkpoint_path(folder, which + 1).text)
                   ? "the checkpoint before it"
                   : "the start");
        past->damaged[which] = true;
        checkpoint_close(&past->checkpoint);
        case_release(past->before);
        past->before = NULL;
    }
    return case_reload(path_in(folder, CASE_FILE).text, &past->before);
}

// The end of a run that goes further stays an output time, so that case.json repeats the whole run.
static Status keep_old_end(Past *past) {
    const Case *c = past->c;
    double end = past->before->end;
    if (!past->checkpoint.header || saved_moment(&past->checkpoint).clock.time < end ||
        case_outputs_at(c, end))
        return STATUS_OK;
    AUTO(text_release) Text setting = {0};
    text_add(&setting, "output.times=[");
    for (int i = 0; i < c->output.times.count; i++)
        text_add(&setting, "%s,", label_exact(c->output.times.values[i]).text);
    text_add(&setting, "%s]", label_exact(end).text);
    past->asked = past->c;
    past->c = NULL;
    TRY(case_from_json(past->asked->json, (const char *const[]){setting.data, NULL}, &past->c));
    case_keep_stress(past->c, past->asked->method.stress);
    return STATUS_OK;
}

static Status choose_case(const char *folder, const char *const *settings, Past *past) {
    TRY(case_load(path_in(folder, CASE_FILE).text, settings, &past->c));
    // The second release rewrote the case.json of the first in its own form, so only a checkpoint knows the
    // rules of such a run.
    if (!past->c->names_rules) case_set_rules(past->c, past->before->rules);
    case_keep_stress(past->c, past->before->method.stress);
    const char *key = case_other_flow(past->before, past->c, saved_constants(&past->checkpoint).mean_density);
    REQUIRE(!key || (strncmp(key, "output.", 7) != 0 && strncmp(key, "particles.", 10) != 0), STATUS_INPUT,
            "%s: cannot change on resuming, as the run's files have it; start a new run with initial.from=%s",
            key, folder);
    REQUIRE(
        !key, STATUS_INPUT,
        "%s: cannot change on resuming, as that would be another flow; start a new run with initial.from=%s",
        key, folder);
    double time = past->checkpoint.header ? saved_moment(&past->checkpoint).clock.time : 0;
    REQUIRE(past->c->end >= time, STATUS_INPUT,
            "time.end: must not be before the checkpoint, which is at t = %s", label_exact(time).text);
    REQUIRE(case_has_means(past->before) || !(past->c->output.mean_from < time), STATUS_INPUT,
            "output.mean_from: must not be before the checkpoint, which is at t = %s",
            label_exact(time).text);
    return keep_old_end(past);
}

static bool changes_step(const Past *past) {
    return past->c->step != past->before->step || past->c->cfl != past->before->cfl;
}

// A batch that was under way stays, unless the step or the next output has changed.
static void fit_plan(Clock *clock, const Past *past) {
    if (changes_step(past) ||
        (!clock_needs_plan(clock) && clock->finish > case_next_stop(past->c, clock->time)))
        clock_drop_plan(clock);
}

// Whether the old step was beyond the limit, and the energy shows that it did harm.
static bool is_ruined(Run *run, const Past *past) {
    const Simulation *s = &run->simulation;
    Budget budget = run->recorder.rows.carried.budget;
    budget_update(&budget, s, LOOK_AT_TOTALS);
    return simulation_step_is_unstable(s, given_step_of(past->before, &s->setup)) &&
           budget_shows_growth(&budget);
}

static Status load(Run *run, const Past *past) {
    TRY(run_load(run, &past->checkpoint, past->before));
    if (past->before->output.probes.count) run->recorder.has_new_probes = false;
    changes_add(run, past->before, past->asked ? past->asked : past->c);
    fit_plan(&run->simulation.clock, past);
    fit_plan(&run->restore.clock, past);
    TRY(simulation_survey(&run->simulation, LOOK_AT_FLOW));
    // A damaged checkpoint must not push the good one out.
    if (past->damaged[CHECKPOINT_LATEST] && team_leads())
        unlink(checkpoint_path(run->claim.path.text, CHECKPOINT_LATEST).text);
    return STATUS_OK;
}

static Status start_again(Run *run, RunResult *result) {
    recorder_release(&run->recorder);
    simulation_release(&run->simulation);
    TRY(simulation_prepare(&run->simulation, run->c, (RunConstants){0}));
    TRY(simulation_attach(&run->simulation, run->device));
    TRY(simulation_start(&run->simulation));
    recorder_prepare(&run->recorder, &run->simulation, run->claim.path.text);
    changes_move_back(run);
    return run_go(run, true, result);
}

// A new step starts from the last state that the old one had not harmed, and that is the state to return to.
static Status go_on(Run *run, const Past *past, RunResult *result) {
    const Clock *clock = &run->simulation.clock;
    bool is_in_si = case_is_in_si(run->c);
    TRY(load(run, past));
    if (changes_step(past) && is_ruined(run, past)) {
        bool can_return = saved_has_restore(&past->checkpoint);
        notice(NOTICE_WARNING,
               "the old step was unstable, and had spoilt the flow by t = %s; going back to t = %s",
               label_time(is_in_si, clock->time).text,
               label_time(is_in_si, can_return ? run->restore.clock.time : 0).text);
        if (!can_return) return start_again(run, result);
        TRY(recorder_begin(&run->recorder)); // a checkpoint is written only after the files
        TRY(restore_return(run));
    } else if (changes_step(past)) {
        restore_keep(run);
    }
    notice(NOTICE_INFO, "going on from t = %s", label_time(is_in_si, clock->time).text);
    return run_go(run, false, result);
}

// Checks the format, and takes the warnings so far.
static Status read_summary(Run *run, const char *folder) {
    AUTO_JSON cJSON *summary = NULL;
    json_read(path_in(folder, SUMMARY_FILE).text, &summary);
    double format = json_number(summary, "format", RUN_FORMAT);
    const cJSON *warnings = json_member(summary, "warnings");
    for (const cJSON *warning = warnings ? warnings->child : NULL; warning; warning = warning->next)
        if (cJSON_IsString(warning)) string_list_include(&run->warnings, warning->valuestring);
    REQUIRE(format <= RUN_FORMAT, STATUS_FILE, "%s has format %g, which needs a newer vlbm", folder, format);
    return STATUS_OK;
}

static Status resume(Run *run, const char *const *settings, RunOptions options, Past *past,
                     RunResult *result) {
    const char *folder = options.out;
    REQUIRE(file_exists(path_in(folder, CASE_FILE).text), STATUS_INPUT,
            "%s is not a run directory: it has no " CASE_FILE "%s", folder,
            file_exists(path_in(folder, SWEEP_FILE).text) ? "; to go on with a sweep, repeat its command"
                                                          : "");
    TRY(folder_claim(folder, &run->claim));
    TRY(team_agree(read_summary(run, folder)));
    TRY(find_checkpoint(run->claim.path.text, past));
    TRY(team_agree(choose_case(run->claim.path.text, settings, past)));
    free(past->c->home);
    past->c->home = copy_string(run->claim.path.text);
    past->c->is_resumed = true;
    run->c = past->c;
    TRY(run_prepare(run, options, saved_constants(&past->checkpoint)));
    recorder_prepare(&run->recorder, &run->simulation, run->claim.path.text);
    if (past->checkpoint.header) return go_on(run, past, result);
    notice(NOTICE_INFO, "there is no checkpoint, so the run starts from its " CASE_FILE);
    TRY(simulation_start(&run->simulation));
    return run_go(run, true, result);
}

Status run_resume(const char *const *settings, RunOptions options, RunResult *result) {
    Run *run = run_new();
    Past past = {0};
    *result = (RunResult){0};
    Status status = resume(run, settings, options, &past, result);
    run_release(run);
    checkpoint_close(&past.checkpoint);
    case_release(past.before);
    case_release(past.asked);
    case_release(past.c);
    return status;
}
