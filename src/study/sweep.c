// Running a sweep. Its runs go to the jobs, or under MPI to the ranks, and each works alone.
#include "study/sweep.h"

#include "base/team.h"
#include "output/run_folder.h"
#include "report/report.h"
#include "run/signals.h"
#include "simulation/needs.h"
#include "solver/solver.h"
#include "study/jobs.h"

static Label stored_status(const char *folder) {
    AUTO_JSON cJSON *summary = NULL;
    json_read(path_in(folder, SUMMARY_FILE).text, &summary);
    return label("%s", json_string(summary, "status", ""));
}

// A finished run still counts if all but its summary has been cleared away.
static bool lacks_only_report(const char *folder) {
    return !file_exists(path_in(folder, REPORT_FILE).text) && file_exists(path_in(folder, CASE_FILE).text) &&
           folder_exists(path_in(folder, FIELDS_STORE).text);
}

static Status run_one(const Sweep *s, int index, RunOptions options) {
    Path folder = path_in(s->folder.text, s->runs[index].folder.text);
    Label before = options.overwrite ? label("%s", "") : stored_status(folder.text);
    bool is_done = strcmp(before.text, "finished") == 0,
         goes_on = strcmp(before.text, "interrupted") == 0 || strcmp(before.text, "running") == 0;
    notice(NOTICE_INFO, "run %d of %d: %s%s", index + 1, s->run_count, sweep_describe(s, index, -1).text,
           is_done ? " (finished before)" : "");
    if (is_done) return lacks_only_report(folder.text) ? report_write(folder.text) : STATUS_OK;
    RunOptions own = {folder.text, true, NULL, options.device, true};
    RunResult result;
    Status status = goes_on ? run_resume(NULL, own, &result) : run_case(s->runs[index].c, own, &result);
    cJSON_Delete(result.summary);
    if (status != STATUS_UNSTABLE && status != STATUS_DEVICE) return status;
    notice(NOTICE_WARNING, "%s", failure_message());
    return STATUS_OK;
}

enum { MOST_NAMED_RUNS = 8 };

static NoticeListener outer_listener;
static StringList warnings, repeating_runs;
static Label current_run;
static bool shows_progress;

// A warning names its run. One that many runs share is given once.
static void pass_on(NoticeKind kind, const char *message) {
    if (!outer_listener || (kind == NOTICE_PROGRESS && !shows_progress)) return;
    if (kind != NOTICE_WARNING) {
        outer_listener(kind, message);
    } else if (string_list_find(&warnings, message) >= 0) {
        string_list_include(&repeating_runs, current_run.text);
    } else {
        AUTO(text_release) Text named = {0};
        text_add(&named, "with %s: %s", current_run.text, message);
        outer_listener(kind, named.data);
        string_list_add(&warnings, message);
    }
}

static void name_repeating_runs(void) {
    AUTO(text_release) Text names = {0};
    for (int i = 0; i < min_int(repeating_runs.count, MOST_NAMED_RUNS); i++)
        text_add(&names, "%s%s", i ? "; " : "", repeating_runs.items[i]);
    if (repeating_runs.count > MOST_NAMED_RUNS)
        text_add(&names, "; and %d more", repeating_runs.count - MOST_NAMED_RUNS);
    if (names.length)
        notice(NOTICE_WARNING, "with %s: as above; each run's " SUMMARY_FILE " lists its own", names.data);
    string_list_release(&repeating_runs);
}

static Status run_share(const Sweep *s, RunOptions options, const Jobs *jobs) {
    int rank = team_rank(), ranks = team_size();
    outer_listener = notice_listen(pass_on);
    shows_progress = rank == 0 && jobs->index == 0;
    team_work_alone(true);
    Status status = STATUS_OK;
    // The runs are dealt to the ranks back and forth. That spreads the large ones, which come at regular
    // places in the list.
    for (int i;
         status == STATUS_OK && !signal_received() && (i = jobs_next_task(jobs)) >= 0 && i < s->run_count;) {
        current_run = sweep_describe(s, i, -1);
        if ((i / ranks % 2 ? ranks - 1 - i % ranks : i % ranks) == rank) status = run_one(s, i, options);
    }
    team_work_alone(false);
    notice_listen(outer_listener);
    name_repeating_runs();
    string_list_release(&warnings);
    if (signal_received() && (status == STATUS_OK || status > STATUS_SIGNAL))
        status = FAIL(STATUS_SIGNAL + signal_received(),
                      "stopped by signal %d; to go on, repeat the command with --out %s", signal_received(),
                      s->folder.text);
    return team_agree(status);
}

static Status conclude(Sweep *s, cJSON **table) {
    sweep_compare(s);
    TRY(sweep_write(s, table));
    TRY(report_write(s->folder.text));
    int failed = 0;
    for (int i = 0; i < s->run_count; i++)
        failed += strcmp(json_string(s->runs[i].summary, "status", ""), "finished") != 0;
    REQUIRE(!failed, STATUS_CHECK_FAILED, "%d of the %d runs did not finish", failed, s->run_count);
    return STATUS_OK;
}

static Status check_device(const Sweep *s, const DeviceInfo *device) {
    for (int i = 0; i < s->run_count; i++) {
        TRY(solver_check_precision(&s->runs[i].c->method, device));
        TRY(needs_check(s->runs[i].c, 0, device));
    }
    return STATUS_OK;
}

static Status by_leader(Status (*work)(Sweep *, cJSON **), Sweep *s, cJSON **table) {
    bool works = team_leads();
    team_work_alone(true);
    Status status = works ? work(s, table) : STATUS_OK;
    team_work_alone(false);
    return team_agree(status);
}

static Status mark_as_sweep(Sweep *s, cJSON **table) {
    return file_exists(path_in(s->folder.text, SWEEP_FILE).text) ? STATUS_OK : sweep_write(s, table);
}

static Status lead(Sweep *s, RunOptions options, const Jobs *jobs, Claim *claim) {
    team_work_alone(true);
    Status fits = check_device(s, device_info(options.device));
    team_work_alone(false);
    TRY(team_agree(fits));
    bool is_sweep = options.out && file_exists(path_in(options.out, SWEEP_FILE).text);
    TRY(folder_claim_new(options.out, label("%.56s-sweep", s->runs[0].c->name).text,
                         options.overwrite || is_sweep, claim));
    s->folder = claim->path;
    signals_defer(true);
    TRY(by_leader(mark_as_sweep, s, NULL));
    jobs_begin(jobs, &s->folder);
    return run_share(s, options, jobs);
}

static Status follow(Sweep *s, RunOptions options, const Jobs *jobs) {
    s->folder = jobs_await_folder(jobs);
    signals_defer(true);
    return run_share(s, options, jobs);
}

// The largest run takes most of the time, and the device must be able to do each.
static Workload heaviest_workload(const Sweep *s) {
    Workload most = {0};
    for (int i = 0; i < s->run_count; i++) {
        Workload own = needs_workload(s->runs[i].c, 1);
        bool is_double = most.is_double || own.is_double;
        if (own.bytes > most.bytes) most = own;
        most.is_double = is_double;
    }
    return most;
}

Status sweep_run(Sweep *s, RunOptions options, int job_count, cJSON **table) {
    REQUIRE(job_count == 1 || team_size() == 1, STATUS_INPUT,
            "--jobs: is for one process, as under MPI the ranks share the runs already");
    Claim claim = {0};
    Jobs jobs;
    TRY(jobs_start(min_int(job_count, s->run_count), &jobs));
    // One device serves all the runs of a job, and keeps each kernel that it has built.
    Status status = device_open_together(options.choice, heaviest_workload(s), &options.device);
    if (status == STATUS_OK)
        status = jobs.index ? follow(s, options, &jobs) : lead(s, options, &jobs, &claim);
    status = jobs_end(&jobs, status);
    if (status == STATUS_OK) status = by_leader(conclude, s, table);
    device_close(options.device);
    folder_let_go(&claim);
    return status;
}
