// Cases, and whole runs of them.
#include "api/internal.h"
#include "method/balanced.h"
#include "options/plot_options.h"
#include "run/run.h"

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
    ApiCall scope = call_begin();
    return call_end(scope, make(source, false, settings, made));
}

vlbm_status vlbm_case_parse(const char *json, const char *const *settings, vlbm_case **made) {
    ApiCall scope = call_begin();
    return call_end(scope, make(json, true, settings, made));
}

void vlbm_case_grid(const vlbm_case *c, size_t *n_theta, size_t *n_phi) {
    *n_theta = c ? (size_t)c->c->own_grid.n_theta : 0;
    *n_phi = c ? (size_t)c->c->own_grid.n_phi : 0;
}

void vlbm_case_rings(const vlbm_case *c, double *theta, double *lat) {
    for (int ring = 0; c && ring < c->c->own_grid.n_theta; ring++) {
        if (theta) theta[ring] = grid_theta(c->c->own_grid, ring);
        if (lat)
            lat[ring] = (surface_is_flat(c->c->own_grid.surface) ? grid_parallel
                                                                 : grid_latitude)(c->c->own_grid, ring);
    }
}

void vlbm_case_columns(const vlbm_case *c, double *phi, double *lon) {
    for (int column = 0; c && column < c->c->own_grid.n_phi; column++) {
        if (phi) phi[column] = grid_phi(c->c->own_grid, column);
        if (lon) lon[column] = grid_longitude(c->c->own_grid, column);
    }
}

void vlbm_case_weights(const vlbm_case *c, double *weights) {
    for (int ring = 0; c && weights && ring < c->c->own_grid.n_theta; ring++)
        weights[ring] =
            square(c->c->radius) * grid_dphi(c->c->own_grid) * balanced_mass_weight(c->c->own_grid, ring);
}

static cJSON *description_of(const Case *c) {
    cJSON *json = cJSON_CreateObject(), *fields = cJSON_AddArrayToObject(json, "fields");
    LayerFields all = {0};
    catalog_choose(&c->fields, c->fields.known, EACH_LAYER, &all);
    FOR_LAYERS(layer, c) FOR_FIELDS(field, all.in[layer]) {
        cJSON *own = cJSON_CreateObject();
        cJSON_AddStringToObject(own, "name", catalog_name(&c->fields, field, layer).text);
        cJSON_AddStringToObject(own, "long_name", catalog_long_name(&c->fields, field, layer).text);
        cJSON_AddStringToObject(own, "units", c->fields.of[field].unit.text);
        cJSON_AddBoolToObject(own, "is_output", field_in(c->output.fields.in[layer], field));
        cJSON_AddItemToArray(fields, own);
    }
    if (c->method.layers)
        cJSON_AddItemToObject(json, "densities",
                              cJSON_CreateDoubleArray(c->layers.densities, c->method.layers));
    cJSON_AddBoolToObject(json, "is_sphere", !c->own_grid.surface);
    cJSON_AddBoolToObject(json, "is_region", surface_is_region(c->own_grid.surface));
    cJSON_AddBoolToObject(json, "is_plane", surface_is_flat(c->own_grid.surface));
    cJSON_AddStringToObject(json, "time_units", case_is_in_si(c) ? "s" : "");
    if (c->start_date.kind) cJSON_AddStringToObject(json, "start_date", label_choice(c->start_date).text);
    return json;
}

const char *vlbm_case_describe(const vlbm_case *c) {
    static _Thread_local Text text;
    AUTO_JSON cJSON *json = c ? description_of(c->c) : cJSON_CreateObject();
    char *printed = cJSON_PrintUnformatted(json);
    text.length = 0;
    text_add(&text, "%s", printed ? printed : "{}");
    cJSON_free(printed);
    return text.data;
}

static Status read_time(const vlbm_case *c, const char *text, double *time) {
    REQUIRE(c && text && time, STATUS_INPUT, "an argument is NULL");
    REQUIRE(!looks_like_date(text), STATUS_INPUT, "'%s' is a date, and not the time since the start", text);
    Formula formula;
    TRY(formulas_add_duration(c->c->formulas, &(cJSON){.type = cJSON_String, .valuestring = (char *)text},
                              &formula));
    REQUIRE(!formula_node(c->c->formulas, formula)->uses, STATUS_INPUT, "'%s' is not a number", text);
    *time = formula_node(c->c->formulas, formula)->value;
    return STATUS_OK;
}

vlbm_status vlbm_case_time(const vlbm_case *c, const char *text, double *time) {
    ApiCall scope = call_begin();
    return call_end(scope, read_time(c, text, time));
}

vlbm_status vlbm_case_set(vlbm_case *c, const vlbm_array *arrays, size_t count) {
    ApiCall scope = call_begin();
    Change change;
    if (!c) return call_end(scope, FAIL(STATUS_INPUT, "the case is NULL"));
    return call_end(scope, change_settle(c->c, &change, change_make(c->c, arrays, count, &change)));
}

void vlbm_case_release(vlbm_case *c) {
    if (c) case_release_with_arrays(c->c);
    free(c);
}

static Status take_options(const vlbm_run_options *given, Caller *caller, RunOptions *options) {
    REQUIRE(given && given->size == sizeof *given, STATUS_INPUT,
            "the options must start from VLBM_RUN_OPTIONS, of this release or an earlier one");
    REQUIRE(!given->out || *given->out, STATUS_INPUT, "the path of the run's directory is empty");
    caller->call = given->progress, caller->context = given->context;
    *options = (RunOptions){given->out, given->overwrite, given->device, .progress = progress_of(caller)};
    return STATUS_OK;
}

vlbm_status vlbm_run_with(const vlbm_case *c, const vlbm_run_options *given, const char **folder) {
    static _Thread_local Path written;
    Caller caller = {.scope = call_begin()};
    RunOptions options;
    RunResult result = {0};
    Status status = c ? take_options(given, &caller, &options) : FAIL(STATUS_INPUT, "the case is NULL");
    if (status == STATUS_OK) status = run_case(c->c, options, &result);
    cJSON_Delete(result.summary);
    written = result.folder;
    if (folder) *folder = written.text;
    return call_end(caller.scope, status);
}

vlbm_status vlbm_run(const vlbm_case *c, const char *out, int overwrite, const char *device,
                     vlbm_progress progress, void *context, const char **folder) {
    return vlbm_run_with(
        c, &(vlbm_run_options){sizeof(vlbm_run_options), out, device, overwrite, progress, context}, folder);
}

vlbm_status vlbm_resume(const char *const *settings, const vlbm_run_options *given) {
    Caller caller = {.scope = call_begin()};
    RunOptions options;
    RunResult result = {0};
    Status status = take_options(given, &caller, &options);
    if (status == STATUS_OK)
        status = options.out ? run_resume(settings, options, &result)
                             : FAIL(STATUS_INPUT, "the run's directory is NULL");
    cJSON_Delete(result.summary);
    return call_end(caller.scope, status);
}

static _Thread_local struct {
    void (*call)(void *context, const char *path);
    void *context;
} plotter;

static void pass_on_path(const char *path) {
    if (plotter.call) plotter.call(plotter.context, path);
}

vlbm_status vlbm_plot(const char *folder, const char *const *options,
                      void (*wrote)(void *context, const char *path), void *context) {
    static const Command command = {"plot", .usages = PLOT_USAGES};
    ApiCall scope = call_begin();
    AUTO(arguments_release) Arguments arguments = {0};
    plotter.call = wrote, plotter.context = context;
    Status status = !folder   ? FAIL(STATUS_INPUT, "the folder is NULL")
                    : options ? arguments_parse(&command, (char **)options, &arguments)
                              : STATUS_OK;
    arguments.operand = folder;
    if (status == STATUS_OK) status = plot_as_told(&arguments, pass_on_path);
    return call_end(scope, status);
}
