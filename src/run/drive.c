// A run from its start to its end.
#include "advice/advice.h"
#include "advice/forecast.h"
#include "base/team.h"
#include "report/report.h"
#include "run/internal.h"
#include "run/nests.h"
#include "run/signals.h"
#include "simulation/needs.h"
#include "stepping/long_steps.h"

#define FLUSH_SECONDS 2.0

Run *run_new(void) {
    Run *run = NEW(Run, 1);
    run->wall.begun = clock_seconds();
    run->warnings_before = warnings_keep_in(&run->warnings);
    return run;
}

Status run_prepare(Run *run, RunOptions options, RunConstants constants) {
    const Case *c = run->c;
    run->changes = cJSON_CreateArray();
    for (int i = 0; i < c->warnings.count; i++) string_list_include(&run->warnings, c->warnings.items[i]);
    Status opened = options.device ? STATUS_OK
                                   : device_open_together(options.choice, needs_workload(c, team_size()),
                                                          &run->own_device);
    AUTO(text_release) Text why = {0};
    text_add(&why, "%s", failure_message());
    run->in_sweep = options.in_sweep;
    run->progress = options.progress;
    run->outermost = options.outermost;
    run->device = options.device ? options.device : run->own_device;
    Status status =
        opened == STATUS_OK ? needs_check(c, constants.mean_density, device_info(run->device)) : STATUS_OK;
    if (status == STATUS_OK) status = simulation_prepare(&run->simulation, c, constants);
    if (status == STATUS_OK && opened != STATUS_OK) status = FAIL(opened, "%s", why.data);
    TRY(status);
    return simulation_attach(&run->simulation, run->device);
}

// What happens by the wall clock, between two batches of steps. None of it changes a result.
static Status act_on_wall_clock(Run *run) {
    enum { SIGNAL, WRITING, CHECKPOINT, FLUSH, FLAGS };
    double now = clock_seconds();
    bool is_asked = run->progress.call &&
                    run->progress.call(run->progress.context, run->simulation.clock.time, run->c->end);
    double flags[FLAGS] = {is_asked ? (int)(STATUS_STOPPED - STATUS_SIGNAL) : signal_received(),
                           recorder_is_writing(&run->recorder),
                           now - run->wall.checkpoint >= run->c->output.checkpoint_seconds,
                           now - run->wall.flush >= FLUSH_SECONDS};
    team_max(flags, FLAGS);
    if (flags[WRITING] == 0) TRY(recorder_settle(&run->recorder));
    if (simulation_is_over(&run->simulation)) return STATUS_OK;
    if (flags[SIGNAL] > 0 || flags[CHECKPOINT] > 0) TRY(run_save(run));
    REQUIRE(flags[SIGNAL] == 0, STATUS_SIGNAL + (int)flags[SIGNAL],
            "stopped%s at t = %s, with a checkpoint; go on with: vlbm resume %s",
            is_asked ? "" : label(" by signal %d", (int)flags[SIGNAL]).text,
            label_time(case_is_in_si(run->c), run->simulation.clock.time).text,
            run->outermost ? run->outermost : run->claim.path.text);
    run_show_progress(run);
    if (flags[FLUSH] == 0) return STATUS_OK;
    run->wall.flush = now;
    TRY(recorder_flush(&run->recorder));
    return run_write_summary(run, "running", NULL);
}

static double before_steps(void *context) {
    Run *run = context;
    run->stepping = run_counters(run);
    if (run->simulation.integrator->starts_short) return INFINITY; // its batches are short enough
    return fmax(1, fmin(recorder_steps_to_row(&run->recorder),
                        budget_steps_to_sample(&run->recorder.rows.carried.budget, &run->simulation)));
}

static Status before_survey(void *context, Look *look) {
    Run *run = context;
    *look = run->look_for_files = recorder_needs(&run->recorder);
    if (*look < LOOK_AT_TOTALS &&
        (budget_steps_to_sample(&run->recorder.rows.carried.budget, &run->simulation) <= 0 ||
         restore_needs_totals(run)))
        *look = LOOK_AT_TOTALS;
    return *look == LOOK_AT_FLOW ? recorder_settle(&run->recorder)
                                 : STATUS_OK; // the writer reads the last flow
}

static Status record(Run *run, Look look) {
    budget_update(&run->recorder.rows.carried.budget, &run->simulation, look);
    run_watch(run, look);
    if (run->look_for_files > LOOK_AT_EXTREMES) TRY(recorder_record(&run->recorder));
    if (look > LOOK_AT_EXTREMES) restore_consider(run);
    if (look < LOOK_AT_FLOW) run_count_host(run, run->stepping);
    return STATUS_OK;
}

static Status after_survey(void *context, Look look) {
    Run *run = context;
    rows_add_probes(&run->recorder.rows);
    TRY(edge_writers_add(&run->recorder.edges));
    run_count_steps(run, run->stepping);
    TRY(run->simulation.is_sound ? record(run, look) : run_recover(run));
    return act_on_wall_clock(run);
}

static Status begin(Run *run, bool from_start) {
    Status status = STATUS_OK;
    if (team_leads() && from_start) folder_clear_run(run->claim.path.text);
    TRY(inputs_keep(&run->simulation.setup, &run->simulation.sources.inputs, run->claim.path.text));
    inputs_drop_start(&run->simulation.sources.inputs);
    if (team_leads())
        status = json_write_synced(path_in(run->claim.path.text, CASE_FILE).text,
                                   case_record(run->c, &run->simulation.setup.method));
    TRY(team_agree(status));
    TRY(run_write_summary(run, "running", NULL));
    TRY(recorder_begin(&run->recorder));
    if (from_start) budget_update(&run->recorder.rows.carried.budget, &run->simulation, LOOK_AT_FLOW);
    if (from_start || simulation_is_over(&run->simulation)) TRY(recorder_record(&run->recorder));
    if (from_start) restore_keep(run);
    return STATUS_OK;
}

// The flow must have been slow and calm when this program took it up, and all the way to the end.
static void recommend_long_steps(const Run *run, double gain_at_start) {
    if (!*label_gain(gain_at_start).text && gain_at_start < INFINITY) return;
    if (run->watch.fastest > LONG_STEP_MACH) return;
    Label hint = label_gain(fmin(gain_at_start, forecast_gain(&run->simulation)));
    if (*hint.text) notice(NOTICE_INFO, "%s", hint.text);
}

static Status drive(Run *run, bool from_start) {
    double gain = run->in_sweep ? 0 : forecast_gain(&run->simulation);
    TRY(begin(run, from_start));
    run->wall.looping = run->wall.counted = run->wall.checkpoint = run->wall.flush = run->wall.progress =
        clock_seconds();
    run_estimate_anew(run);
    TRY(simulation_advance(&run->simulation, run->c->end, INFINITY,
                           (Observer){run, before_steps, before_survey, after_survey}));
    recommend_long_steps(run, gain);
    TRY(recorder_errors(&run->recorder, run->errors));
    TRY(run_save(run));
    return run_nests(run);
}

// Writes what can still be written. The first failure is the one that counts.
static Status conclude(Run *run, Status status, RunResult *result) {
    const char *word = status == STATUS_OK         ? "finished"
                       : status == STATUS_UNSTABLE ? "unstable"
                       : status > STATUS_SIGNAL    ? "interrupted"
                                                   : "failed";
    AUTO_FREE char *message = status == STATUS_OK ? NULL : copy_string(failure_message());
    if (status != STATUS_OK) {
        recorder_settle(&run->recorder);
        recorder_flush(&run->recorder);
    }
    *result = (RunResult){run->claim.path, run_summary(run, word, message)};
    Status written = run_write_summary(run, word, message);
    // A scheduler that sent a signal will not wait for pictures.
    if (written == STATUS_OK && (status == STATUS_OK || status == STATUS_UNSTABLE))
        written = team_agree(team_leads() ? report_write(run->claim.path.text) : STATUS_OK);
    if (message) failure_set("%s", message);
    return status == STATUS_OK ? written : status;
}

Status run_go(Run *run, bool from_start, RunResult *result) {
    const Case *c = run->c;
    if (!run->in_sweep)
        notice(NOTICE_INFO, "%s: %d x %d, %s, to t = %s, on %s%s", run->claim.path.text, c->own_grid.n_theta,
               c->own_grid.n_phi, label_method(&run->simulation.setup.method).text,
               label_time(case_is_in_si(c), c->end).text, device_info(run->device)->name,
               team_size() > 1 ? label(" and %d more ranks", team_size() - 1).text : "");
    needs_warn_of_disk(c, &run->simulation.setup.method, run->claim.path.text,
                       1 - run->simulation.clock.time / c->end);
    run->watch.advised = advise_at_start(&run->simulation);
    run->watch.sound_step = run->simulation.clock.steps;
    run->errors = cJSON_CreateObject();
    if (from_start) run->checkpoint_step = -1;
    signals_defer(true);
    return conclude(run, drive(run, from_start), result);
}

void run_release(Run *run) {
    recorder_release(&run->recorder);
    simulation_release(&run->simulation);
    device_close(run->own_device);
    folder_let_go(&run->claim);
    cJSON_Delete(run->errors);
    cJSON_Delete(run->changes);
    warnings_keep_in(run->warnings_before);
    string_list_release(&run->warnings);
    free(run);
}

static bool lies_in(const char *source, const char *out) {
    return out && source &&
           (same_file(out, source) ||
            (has_ending(source, ".zarr") && same_file(out, path_folder(source).text) &&
             file_exists(path_in(out, CASE_FILE).text)));
}

static Status check_source_is_safe(const Case *c, const char *out) {
    REQUIRE(!lies_in(c->initial.from, out), STATUS_INPUT,
            "--out: %s is where initial.from reads, so this run would destroy its own start", out);
    for (int i = 0; i < c->input_count; i++) {
        AUTO(string_list_release) StringList files = {0};
        input_files(&c->inputs[i], &files); // a failure is reported when they are read
        for (int k = 0; k < files.count; k++)
            REQUIRE(!lies_in(files.items[k], out), STATUS_INPUT,
                    "--out: %s is where inputs.%s reads, so this run would destroy its own input", out,
                    c->inputs[i].name);
    }
    return STATUS_OK;
}

static Status start(Run *run, RunOptions options, RunResult *result) {
    FOR_LAYERS(layer, run->c)
    for (int field = 0; field < FIELD_VARIANCE; field++)
        REQUIRE(!run->c->start_arrays[layer][field], STATUS_INPUT,
                "%s: a run must be able to start again from its own files, so give the array as an input, "
                "and name that in its formula",
                catalog_name(&run->c->fields, field, layer).text);
    TRY(check_source_is_safe(run->c, options.out || !options.overwrite
                                         ? options.out
                                         : path_in("runs", safe_name(run->c->name).text).text));
    TRY(folder_check_free(options.out, options.overwrite));
    TRY(run_prepare(run, options, (RunConstants){0}));
    TRY(simulation_start(&run->simulation));
    if (!options.outermost) TRY(nests_check(run->c));
    TRY(folder_claim_new(options.out, run->c->name, options.overwrite, &run->claim));
    recorder_prepare(&run->recorder, &run->simulation, run->claim.path.text);
    return run_go(run, true, result);
}

Status run_case(const Case *c, RunOptions options, RunResult *result) {
    Run *run = run_new();
    run->c = c;
    *result = (RunResult){0};
    Status status = start(run, options, result);
    run_release(run);
    return status;
}
