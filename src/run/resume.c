// Going on in a run directory.
#include "base/team.h"
#include "run/internal.h"

#include <stdlib.h>
#include <unistd.h>

typedef struct {
    Checkpoint checkpoint; // without a header if there is none
    Case *before, *c;      // the case as it ran, and as it goes on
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
    return case_load(path_in(folder, CASE_FILE).text, NULL, &past->before);
}

// The end of a run that goes further stays an output time, so that case.json repeats the whole run.
static Status keep_old_end(Past *past) {
    const Case *c = past->c;
    double end = past->before->end;
    if (!past->checkpoint.header || saved_moment(&past->checkpoint).clock.time < end ||
        case_outputs_at(c, end))
        return STATUS_OK;
    Text setting = {0};
    text_add(&setting, "output.times=[");
    for (int i = 0; i < c->output.times.count; i++)
        text_add(&setting, "%s,", label_exact(c->output.times.values[i]).text);
    text_add(&setting, "%s]", label_exact(end).text);
    Case *old = past->c;
    Status status = case_from_json(old->json, (const char *const[]){setting.data, NULL}, &past->c);
    case_release(old);
    text_release(&setting);
    return status;
}

static Status choose_case(const char *folder, const char *const *settings, Past *past) {
    TRY(case_load(path_in(folder, CASE_FILE).text, settings, &past->c));
    const char *key = case_other_flow(past->before, past->c, saved_mean_density(&past->checkpoint));
    REQUIRE(
        !key, STATUS_INPUT,
        "%s: cannot change on resuming, as that would be another flow; start a new run with initial.from=%s",
        key, folder);
    double time = past->checkpoint.header ? saved_moment(&past->checkpoint).clock.time : 0;
    REQUIRE(past->c->end >= time, STATUS_INPUT,
            "time.end: must not be before the checkpoint, which is at t = %s", label_exact(time).text);
    return keep_old_end(past);
}

// A batch that was under way stays, unless the step or the next output has changed.
static void fit_plan(Clock *clock, const Past *past) {
    const Case *c = past->c;
    if (c->step != past->before->step || c->cfl != past->before->cfl ||
        (!clock_needs_plan(clock) && clock->finish > case_next_output(c, clock->time)))
        clock_drop_plan(clock);
}

static Status load(Run *run, const Past *past) {
    TRY(run_load(run, &past->checkpoint));
    fit_plan(&run->simulation.clock, past);
    fit_plan(&run->restore.clock, past);
    TRY(simulation_survey(&run->simulation, LOOK_AT_FLOW));
    notice(NOTICE_INFO, "going on from t = %s",
           label_time(run->c->method.model, run->simulation.clock.time).text);
    // A damaged checkpoint must not push the good one out.
    if (past->damaged[CHECKPOINT_LATEST] && team_leads())
        unlink(checkpoint_path(run->claim.path.text, CHECKPOINT_LATEST).text);
    return STATUS_OK;
}

static Status check_format(const char *folder) {
    cJSON *summary = NULL;
    json_read(path_in(folder, SUMMARY_FILE).text, &summary);
    double format = json_number(summary, "format", RUN_FORMAT);
    cJSON_Delete(summary);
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
    TRY(team_agree(check_format(folder)));
    TRY(find_checkpoint(run->claim.path.text, past));
    TRY(team_agree(choose_case(run->claim.path.text, settings, past)));
    bool from_start = !past->checkpoint.header;
    run->c = past->c;
    TRY(run_prepare(run, options, from_start ? 0 : saved_mean_density(&past->checkpoint)));
    recorder_prepare(&run->recorder, &run->simulation, run->claim.path.text);
    if (from_start) notice(NOTICE_INFO, "there is no checkpoint, so the run starts from its " CASE_FILE);
    TRY(from_start ? simulation_start(&run->simulation) : load(run, past));
    return run_go(run, from_start, result);
}

Status run_resume(const char *const *settings, RunOptions options, RunResult *result) {
    Run *run = NEW(Run, 1);
    Past past = {0};
    run->wall.begun = clock_seconds();
    *result = (RunResult){0};
    Status status = resume(run, settings, options, &past, result);
    run_release(run);
    checkpoint_close(&past.checkpoint);
    case_release(past.before);
    case_release(past.c);
    return status;
}
