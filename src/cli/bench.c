#include "cli/bench.h"

#include "base/embedded.h"
#include "base/files.h"
#include "base/team.h"
#include "cli/cli.h"
#include "simulation/needs.h"
#include "study/verify.h"

#include <strings.h>

static bool is_set(const Arguments *a, const char *key) {
    for (const char *const *setting = option_list(a, OPTION_SET); *setting; setting++)
        if (strncasecmp(*setting, key, strlen(key)) == 0) return true;
    return a->operand != NULL;
}

// `scheme` is ADVECTION_AUTO, and `precision` negative, where the settings say which.
static Status load_row(const Arguments *a, const cJSON *feature, int scheme, int precision, bool inviscid,
                       Case **c) {
    AUTO(string_list_release) StringList settings = {0};
    for (const cJSON *section = feature ? feature->child : NULL; section; section = section->next) {
        AUTO(text_release) Text setting = {0};
        text_add(&setting, "%s=", section->string);
        json_print(section, &setting);
        string_list_add(&settings, setting.data);
    }
    if (!a->operand && is_set(a, "grid.n_theta=")) string_list_add(&settings, "grid.n_phi=auto");
    if (scheme == LONG_STEPS_ROW)
        string_list_add(&settings, "method.integrator=semi-implicit");
    else if (scheme)
        string_list_add(&settings, label("method.advection=%s", ADVECTION_WORDS[scheme]).text);
    if (scheme && scheme < HYBRID) string_list_add(&settings, "method.collision=bgk");
    if (scheme && scheme < HYBRID && !is_set(a, "method.komissarov="))
        string_list_add(&settings, "method.form=direct");
    if (precision >= 0)
        string_list_add(&settings, label("method.precision=%s", PRECISION_WORDS[precision]).text);
    if (inviscid || scheme == LONG_STEPS_ROW) string_list_add(&settings, "fluid.viscosity=0");
    for (const char *const *setting = option_list(a, OPTION_SET); *setting; setting++)
        string_list_add(&settings, *setting);
    const char *const more[] = {"output=none", "reference=none", "time.end=1e8"};
    for (int i = 0; i < COUNT(more); i++) string_list_add(&settings, more[i]);
    const char *own = embedded_text("templates/data/bench.json"), *const *list =
                                                                      (const char *const *)settings.items;
    return a->operand ? case_load_together(a->operand, list, c)
                      : case_parse(own, strlen(own), "bench", ".", list, c);
}

static void add_rows(const Arguments *a, int first_scheme, int last_scheme, bool has_double, Bench *b) {
    bool one_precision = is_set(a, "method.precision=");
    for (int precision = one_precision ? -1 : !has_double; precision < (one_precision ? 0 : 2); precision++)
        for (int scheme = first_scheme; scheme <= last_scheme; scheme++)
            for (int inviscid = scheme == HYBRID && !is_set(a, "fluid.viscosity="); inviscid >= 0; inviscid--)
                b->count += load_row(a, NULL, scheme, precision, inviscid, &b->cases[b->count]) == STATUS_OK;
}

// Each feature's sections replace those of the plain flow. One that the settings exclude is left out.
static void add_features(const Arguments *a, bool has_double, Bench *b) {
    AUTO_JSON cJSON *features = cJSON_Parse(embedded_text("templates/data/features.json"));
    int precision = is_set(a, "method.precision=") ? -1 : !has_double;
    for (const cJSON *feature = features->child; feature && b->count < MOST_ROWS; feature = feature->next)
        if (load_row(a, feature, ADVECTION_AUTO, precision, true, &b->cases[b->count]) == STATUS_OK)
            b->features[b->count++] = label("%s", feature->string);
}

// Every scheme and precision that the settings leave open: the paper's populations, the default, and long
// steps.
static Status load_rows(const Arguments *a, bool has_double, Bench *b) {
    if (!is_set(a, "method.advection=") && !is_set(a, "method.dissipation=")) {
        add_rows(a, UPWIND1, WENO5, has_double, b);
        add_rows(a, HYBRID, HYBRID, has_double, b);
        if (!is_set(a, "method.integrator=")) add_rows(a, LONG_STEPS_ROW, LONG_STEPS_ROW, has_double, b);
    }
    if (!b->count) add_rows(a, ADVECTION_AUTO, ADVECTION_AUTO, has_double, b);
    if (b->count && !a->operand && option_given(a, OPTION_REPORT)) add_features(a, has_double, b);
    return b->count ? STATUS_OK : STATUS_INPUT;
}

// The best of several measurements, since other work on the machine can only lower it.
static Status take_roofline(Device *device, Bench *b) {
    Roofline found;
    team_sum(&(double){0}, 1); // so that the ranks measure at the same time
    TRY(team_agree(measure_roofline(device, &found)));
    team_sum(&found.bandwidth, 1);
    if (found.bandwidth > b->roofline.bandwidth) b->roofline = found;
    return STATUS_OK;
}

// A case is timed on the device that would run it. Its faults are told when its rows are loaded.
static Workload workload(const Arguments *a) {
    Case *c = NULL;
    NoticeListener listener = notice_listen(NULL);
    bool has_case = a->operand && case_load_together(a->operand, option_list(a, OPTION_SET), &c) == STATUS_OK;
    notice_listen(listener);
    Workload work = has_case ? needs_workload(c, team_size()) : LARGE_WORKLOAD;
    case_release(c);
    return work;
}

static void print_json(const Bench *b, const DeviceInfo *device) {
    AUTO_JSON cJSON *json = bench_as_json(b, device);
    AUTO(text_release) Text text = {0};
    json_print(json, &text);
    print("%s\n", text.data);
}

// A device may also crash, so its report is written again after each finding.
typedef struct {
    const char *path; // NULL for none
    const DeviceInfo *device;
    Bench *bench;
    cJSON *checks;
    Status status; // the first failure
    char *failure;
} Report;

static void report_release(Report *r) {
    cJSON_Delete(r->checks);
    free(r->failure);
}

static void note_failure(Report *r, Status status) {
    if (status != STATUS_OK && !r->failure) r->status = status, r->failure = copy_string(failure_message());
}

static Status write_report(const Report *r, bool is_complete) {
    if (!r->path) return STATUS_OK;
    cJSON *json = bench_as_json(r->bench, r->device);
    cJSON_AddItemToObject(json, "verify", cJSON_Duplicate(r->checks, true));
    cJSON_AddBoolToObject(json, "complete", is_complete);
    if (r->failure) cJSON_AddStringToObject(json, "failure", r->failure);
    if (!team_leads()) cJSON_Delete(json);
    return team_agree(team_leads() ? json_write_synced(r->path, json) : STATUS_OK);
}

static void add_verdict(const Verdict *v, void *report) {
    notice(NOTICE_PROGRESS, "verified %s, %s, %s", v->name, v->kind, v->scheme);
    cJSON *check = cJSON_CreateObject();
    cJSON_AddStringToObject(check, "check", v->name);
    cJSON_AddStringToObject(check, "kind", v->kind);
    cJSON_AddStringToObject(check, "scheme", v->scheme);
    cJSON_AddNumberToObject(check, "error", v->error);
    cJSON_AddNumberToObject(check, "tolerance", v->tolerance);
    cJSON_AddBoolToObject(check, "passed", v->passed);
    if (v->failure) cJSON_AddStringToObject(check, "failure", v->failure);
    cJSON_AddItemToArray(((Report *)report)->checks, check);
    write_report(report, false);
}

// The checks take the settings of the method, but have their own flows and grids.
static Status verify_into(const Arguments *a, Device *device, Report *report) {
    AUTO(string_list_release) StringList settings = {0};
    for (const char *const *setting = option_list(a, OPTION_SET); *setting; setting++)
        if (strncasecmp(*setting, "method.", strlen("method.")) == 0) string_list_add(&settings, *setting);
    const char *const none[] = {NULL};
    return verify_device(device, settings.count ? (const char *const *)settings.items : none, add_verdict,
                         report);
}

static void measure_row(Device *device, double seconds, Report *r) {
    Bench *b = r->bench;
    int i = b->measured++;
    Method m = b->speeds[i].method = case_method(b->cases[i], 0);
    notice(NOTICE_PROGRESS, "timing %s, in %s precision",
           *b->features[i].text ? b->features[i].text : label_method(&m).text, PRECISION_WORDS[m.precision]);
    Status status = bench_case(b->cases[i], device, seconds, &b->speeds[i]);
    if (status != STATUS_OK) b->failures[i] = copy_string(failure_message());
    note_failure(r, status);
    if (i == 0 || i == b->count - 1) note_failure(r, take_roofline(device, b));
}

static Status measure_and_tell(const Arguments *a, Device *device, double seconds, Bench *b) {
    AUTO(report_release)
    Report r = {option_text(a, OPTION_REPORT), device_info(device), b, cJSON_CreateArray()};
    REQUIRE(!r.path || (folder_exists(path_folder(r.path).text) && !folder_exists(r.path)), STATUS_INPUT,
            "--report: %s must be a file in a folder that exists", r.path);
    TRY(write_report(&r, false));
    if (r.path) note_failure(&r, verify_into(a, device, &r));
    while (b->measured < b->count && (r.path || !r.failure)) {
        measure_row(device, seconds, &r);
        TRY(write_report(&r, b->measured == b->count));
    }
    if (r.path || !r.failure) (option_given(a, OPTION_JSON) ? print_json : bench_print)(b, r.device);
    if (r.path) notice(NOTICE_INFO, "report: %s", r.path);
    return r.failure ? FAIL(r.status, "%s", r.failure) : STATUS_OK;
}

static Status bench(const Arguments *a) {
    double seconds = 2;
    TRY(option_numbers(a, OPTION_SECONDS, 1, 1, &seconds, &(int){0}));
    REQUIRE(seconds > 0 && seconds <= 3600, STATUS_INPUT, "--seconds: must be above 0 and at most 3600");
    AUTO(device_close_at) Device *device = NULL;
    Bench b = {0};
    Status status = device_open_together(option_text(a, OPTION_DEVICE), workload(a), &device);
    if (status == STATUS_OK) status = load_rows(a, device_info(device)->has_double, &b);
    if (status == STATUS_OK) status = measure_and_tell(a, device, seconds, &b);
    for (int i = 0; i < b.count; i++) case_release(b.cases[i]), free(b.failures[i]);
    return status;
}

const Command BENCH_COMMAND = {
    "bench",
    "[CASE]",
    "measures the speed, beside the device's bandwidth",
    "Without a case it takes a smooth flow on 1024 x 1024, with every scheme and precision that is not set.\n"
    "On a GPU it also tries each walk and work-group, and keeps the fastest for later runs.",
    bench,
    true,
    false,
    {SET_USAGE,
     {OPTION_SECONDS, "S", "the time for each row; 2 by default"},
     {OPTION_JSON, NULL, "print JSON"},
     {OPTION_REPORT, "FILE", "first verify the device, also time each feature, and write it all as JSON"},
     DEVICE_USAGE},
};
