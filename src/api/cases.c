// Cases, and whole runs of them.
#include "api/internal.h"
#include "run/run.h"

#include <stdlib.h>
#include <string.h>

static Status make(const char *text, bool is_json, const char *const *settings, vlbm_case **made) {
    REQUIRE(made, STATUS_INPUT, "the place for the case is NULL");
    *made = NULL;
    REQUIRE(text, STATUS_INPUT, "the case is NULL");
    Case *c;
    TRY(is_json ? case_parse(text, strlen(text), "case", NULL, settings, &c) : case_load(text, settings, &c));
    *made = NEW(vlbm_case, 1);
    (*made)->c = c;
    return STATUS_OK;
}

vlbm_status vlbm_case_load(const char *source, const char *const *settings, vlbm_case **made) {
    Visit visit = visit_begin();
    return visit_end(visit, make(source, false, settings, made));
}

vlbm_status vlbm_case_parse(const char *json, const char *const *settings, vlbm_case **made) {
    Visit visit = visit_begin();
    return visit_end(visit, make(json, true, settings, made));
}

void vlbm_case_grid(const vlbm_case *c, size_t *n_theta, size_t *n_phi) {
    *n_theta = c ? (size_t)c->c->grid.n_theta : 0;
    *n_phi = c ? (size_t)c->c->grid.n_phi : 0;
}

void vlbm_case_rings(const vlbm_case *c, double *theta, double *lat) {
    for (int ring = 0; c && ring < c->c->grid.n_theta; ring++) {
        if (theta) theta[ring] = grid_theta(c->c->grid, ring);
        if (lat) lat[ring] = grid_latitude(c->c->grid, ring);
    }
}

vlbm_status vlbm_case_set(vlbm_case *c, const vlbm_array *arrays, size_t count) {
    Visit visit = visit_begin();
    Change change;
    if (!c) return visit_end(visit, FAIL(STATUS_INPUT, "the case is NULL"));
    return visit_end(visit, change_settle(c->c, &change, change_make(c->c, arrays, count, &change)));
}

void vlbm_case_release(vlbm_case *c) {
    if (c) case_release_with_arrays(c->c);
    free(c);
}

static Status run(const vlbm_case *c, RunOptions options, RunResult *result) {
    REQUIRE(c, STATUS_INPUT, "the case is NULL");
    REQUIRE(!options.out || *options.out, STATUS_INPUT, "the path of the run's directory is empty");
    return run_case(c->c, options, result);
}

vlbm_status vlbm_run(const vlbm_case *c, const char *out, int overwrite, const char *device,
                     vlbm_progress progress, void *context, const char **folder) {
    static _Thread_local Path written;
    Caller caller = {progress, context, visit_begin()};
    RunResult result = {0};
    Status status = run(c, (RunOptions){out, overwrite, device, .progress = progress_of(&caller)}, &result);
    cJSON_Delete(result.summary);
    written = result.folder;
    if (folder) *folder = written.text;
    return visit_end(caller.visit, status);
}
