// How a run stands: the progress line, and summary.json.
#include "base/team.h"
#include "config.h"
#include "run/internal.h"

#define PROGRESS_SECONDS 0.2

Counters run_counters(const Run *run) {
    return (Counters){clock_seconds(), run->simulation.clock.steps, device_host_load(run->device)};
}

void run_count_steps(Run *run, Counters begun) {
    run->tally.stepping_seconds += clock_seconds() - begun.seconds;
    run->tally.timed_steps += run->simulation.clock.steps - begun.steps;
}

void run_count_host(Run *run, Counters begun) {
    Counters now = run_counters(run), *sum = &run->between_snapshots;
    sum->seconds += now.seconds - begun.seconds;
    sum->steps += now.steps - begun.steps;
    sum->host.bytes += now.host.bytes - begun.host.bytes;
    sum->host.seconds += now.host.seconds - begun.host.seconds;
}

void run_count_time(Run *run) {
    double now = clock_seconds();
    if (run->wall.counted == 0) return;
    run->tally.wall_seconds += now - run->wall.counted;
    run->wall.counted = now;
}

static double mlups(const Run *run) {
    return run->tally.timed_steps > 0
               ? 1e-6 * case_updates(run->c) * run->tally.timed_steps / run->tally.stepping_seconds
               : 0;
}

void run_estimate_anew(Run *run) {
    run->wall.estimated_since = clock_seconds();
    run->wall.estimated_from = run->simulation.clock.time;
}

void run_show_progress(Run *run) {
    const Simulation *s = &run->simulation;
    double now = clock_seconds(), covered = s->clock.time - run->wall.estimated_from;
    if (now - run->wall.progress < PROGRESS_SECONDS || covered <= 0) return;
    run->wall.progress = now;
    notice(NOTICE_PROGRESS, "t = %s (%.0f%%), top speed %.3g%s, %.1f MLUPS, %s left",
           label_time(case_is_in_si(s->c), s->clock.time).text, floor(100 * s->clock.time / s->c->end),
           s->survey[SURVEY_SPEED] * s->setup.units.speed, case_is_in_si(s->c) ? " m/s" : "", mlups(run),
           label_duration((now - run->wall.estimated_since) * (s->c->end - s->clock.time) / covered).text);
}

static cJSON *resolved_method(const Run *run) {
    const Setup *setup = &run->simulation.setup;
    const Method *m = &setup->method;
    cJSON *method = cJSON_CreateObject();
    cJSON_AddNumberToObject(method, "n_phi", run->c->own_grid.n_phi);
    cJSON_AddStringToObject(method, "collision", COLLISION_WORDS[m->collision]);
    cJSON_AddStringToObject(method, "form", FORM_WORDS[m->form]);
    cJSON_AddStringToObject(method, "advection", ADVECTION_WORDS[m->advection]);
    cJSON_AddNumberToObject(method, "dissipation", m->dissipation);
    cJSON_AddStringToObject(method, "integrator", INTEGRATOR_WORDS[m->integrator]);
    if (method_has_shells(m)) cJSON_AddNumberToObject(method, "speeds", m->speeds);
    if (method_has_shells(m)) cJSON_AddNumberToObject(method, "harmonics", m->harmonics);
    if (method_has_populations(m))
        cJSON_AddStringToObject(method, "curvature", CURVATURE_WORDS[m->curvature]);
    if (m->viscous && method_has_moments(m))
        cJSON_AddStringToObject(method, "stress", STRESS_WORDS[m->stress]);
    cJSON_AddBoolToObject(method, "coasts", m->coasts);
    cJSON_AddStringToObject(method, "kernel",
                            solver_plan(run->simulation.solver)->gpu_layout ? "gpu" : "cpu");
    return method;
}

static cJSON *devices_of_ranks(const Run *run) {
    cJSON *devices = cJSON_CreateArray();
    for (int rank = 0; rank < team_size(); rank++) {
        const RankDevice *own = device_of_rank(run->device, rank);
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddNumberToObject(entry, "rank", rank);
        cJSON_AddStringToObject(entry, "host", own->host);
        cJSON_AddStringToObject(entry, "name", own->device.name);
        cJSON_AddStringToObject(entry, "platform", own->device.platform);
        cJSON_AddStringToObject(entry, "driver", own->device.driver);
        cJSON_AddStringToObject(entry, "identity", own->device.identity);
        cJSON_AddItemToArray(devices, entry);
    }
    return devices;
}

cJSON *run_summary(Run *run, const char *status, const char *message) {
    run_count_time(run);
    Counters between = run->between_snapshots;
    const struct {
        const char *name;
        double value;
    } numbers[] = {
        {"time", run->simulation.clock.time},
        {"steps", run->simulation.clock.steps},
        {"retries", run->tally.retries},
        {"wall_seconds", round(1e6 * run->tally.wall_seconds) / 1e6},
        {"startup_seconds",
         run->wall.looping > 0 ? round(1e6 * (run->wall.looping - run->wall.begun)) / 1e6 : 0},
        {"mlups", round(1e6 * mlups(run)) / 1e6},
        {"host_bytes_per_step", round(between.host.bytes / fmax(1, between.steps))},
        {"host_share", between.steps > 0 ? round(1e4 * between.host.seconds / between.seconds) / 1e4 : 0},
        {"ranks", team_size()},
    };
    cJSON *summary = cJSON_CreateObject();
    cJSON_AddNumberToObject(summary, "format", RUN_FORMAT);
    cJSON_AddStringToObject(summary, "status", status);
    if (message) cJSON_AddStringToObject(summary, "message", message);
    for (int i = 0; i < COUNT(numbers); i++)
        cJSON_AddNumberToObject(summary, numbers[i].name, numbers[i].value);
    cJSON_AddStringToObject(summary, "device", device_info(run->device)->name);
    cJSON_AddItemToObject(summary, "devices", devices_of_ranks(run));
    cJSON_AddStringToObject(summary, "version", VLBM_VERSION);
    cJSON_AddItemToObject(summary, "resolved", resolved_method(run));
    cJSON_AddItemToObject(summary, "inputs", inputs_describe(&run->simulation.sources.inputs));
    cJSON_AddItemToObject(summary, "changes", cJSON_Duplicate(run->changes, true));
    cJSON *warnings = cJSON_AddArrayToObject(summary, "warnings");
    for (int i = 0; i < run->warnings.count; i++)
        cJSON_AddItemToArray(warnings, cJSON_CreateString(run->warnings.items[i]));
    cJSON_AddItemToObject(summary, "errors", cJSON_Duplicate(run->errors, true));
    return summary;
}

Status run_write_summary(Run *run, const char *status, const char *message) {
    Path path = path_in(run->claim.path.text, SUMMARY_FILE);
    return team_agree(team_leads() ? json_write(path.text, run_summary(run, status, message)) : STATUS_OK);
}
