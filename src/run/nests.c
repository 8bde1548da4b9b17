#include "run/nests.h"

#include "base/team.h"
#include "run/internal.h"

static Status as_of_nest(const Nest *nest, Status status) {
    REQUIRE(status == STATUS_OK || status > STATUS_SIGNAL, status, "nests.%s%s%s", nest->name,
            strncmp(failure_message(), "nests.", strlen("nests.")) == 0 ? "." : ": ", failure_message());
    return status;
}

static Status check_start(const Case *c) {
    AUTO(simulation_release) Simulation s = {0};
    NoticeListener listener = notice_listen(NULL); // its own run gives the warnings
    StringList *kept = warnings_keep_in(NULL);
    Status status = simulation_prepare(&s, c, (RunConstants){0});
    warnings_keep_in(kept);
    notice_listen(listener);
    return status;
}

Status nests_check(const Case *c) {
    for (int i = 0; i < c->input_count && c->nests.count; i++)
        REQUIRE(!c->input_arrays[i], STATUS_INPUT,
                "inputs.%s: an array is of one grid, and the nests have others; give a file",
                c->inputs[i].name);
    for (const Nest *nest = c->nests.at; nest < c->nests.at + c->nests.count; nest++) {
        TRY(as_of_nest(nest, check_start(nest->c)));
        TRY(as_of_nest(nest, nests_check(nest->c)));
    }
    return STATUS_OK;
}

static Status resume_nest(const Case *c, RunOptions options, RunResult *result) {
    AUTO(string_list_release) StringList settings = case_changeable_settings(c);
    string_list_add(&settings, path_of("boundary.from=%s", c->boundary.from).text);
    return run_resume((const char *const *)settings.items, options, result);
}

static Status run_nest(Run *run, const Nest *nest, const cJSON *keys) {
    Path folder = nest_folder(run->claim.path.text, nest->name);
    RunOptions options = {folder.text,
                          true,
                          NULL,
                          run->device,
                          run->in_sweep,
                          run->progress,
                          run->outermost ? run->outermost : run->claim.path.text};
    AUTO(case_release_at) Case *c = NULL;
    RunResult result;
    TRY(team_agree(case_of_nest(run->c, keys, nest, folder.text, &c)));
    double has_begun = file_exists(path_in(folder.text, CASE_FILE).text);
    team_max(&has_begun, 1);
    Status status = has_begun > 0 ? resume_nest(c, options, &result) : run_case(c, options, &result);
    const cJSON *warnings = json_member(result.summary, "warnings"), *warning;
    cJSON_ArrayForEach(warning, warnings)
        if (string_list_find(&run->warnings, warning->valuestring) < 0)
            string_list_include(&run->warnings,
                                path_of("nests.%s: %s", nest->name, warning->valuestring).text);
    cJSON_Delete(result.summary);
    return status;
}

Status run_nests(Run *run) {
    const Nests *nests = &run->c->nests;
    AUTO_JSON cJSON *keys = case_record(run->c, &run->simulation.setup.method);
    if (nests->count) TRY(run_write_summary(run, "running", NULL));
    for (const Nest *nest = nests->at; nest < nests->at + nests->count; nest++)
        TRY(as_of_nest(nest, run_nest(run, nest, keys)));
    return STATUS_OK;
}
