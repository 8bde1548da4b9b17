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
static Status load_row(const Arguments *a, int scheme, int precision, bool inviscid, Case **c) {
    AUTO(string_list_release) StringList settings = {0};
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
                b->count += load_row(a, scheme, precision, inviscid, &b->cases[b->count]) == STATUS_OK;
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

static Status measure(Device *device, double seconds, Bench *b) {
    for (int i = 0; i < b->count; i++) {
        Method m = case_method(b->cases[i], 0);
        notice(NOTICE_PROGRESS, "timing %s, in %s precision", label_method(&m).text,
               PRECISION_WORDS[m.precision]);
        TRY(bench_case(b->cases[i], device, seconds, &b->speeds[i]));
        b->measured++;
        if (i == 0 || i == b->count - 1) TRY(take_roofline(device, b));
    }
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

static void add_verdict(const Verdict *v, void *checks) {
    notice(NOTICE_PROGRESS, "verified %s, %s, %s", v->name, v->kind, v->scheme);
    cJSON *check = cJSON_CreateObject();
    cJSON_AddStringToObject(check, "check", v->name);
    cJSON_AddStringToObject(check, "kind", v->kind);
    cJSON_AddStringToObject(check, "scheme", v->scheme);
    cJSON_AddNumberToObject(check, "error", v->error);
    cJSON_AddNumberToObject(check, "tolerance", v->tolerance);
    cJSON_AddBoolToObject(check, "passed", v->passed);
    cJSON_AddItemToArray(checks, check);
}

// The checks take the settings of the method, but have their own flows and grids.
static Status verify_into(const Arguments *a, Device *device, cJSON *report) {
    AUTO(string_list_release) StringList settings = {0};
    for (const char *const *setting = option_list(a, OPTION_SET); *setting; setting++)
        if (strncasecmp(*setting, "method.", strlen("method.")) == 0) string_list_add(&settings, *setting);
    const char *const none[] = {NULL};
    return verify_device(device, settings.count ? (const char *const *)settings.items : none, add_verdict,
                         cJSON_AddArrayToObject(report, "verify"));
}

// A device that fails is the one whose report is most wanted, so that is written whatever `measured` is.
static Status write_report(const Arguments *a, const Bench *b, Device *device, Status measured) {
    const char *path = option_text(a, OPTION_REPORT);
    cJSON *report = bench_as_json(b, device_info(device));
    Status status = measured == STATUS_OK ? verify_into(a, device, report) : measured;
    AUTO_FREE char *failure = status == STATUS_OK ? NULL : copy_string(failure_message());
    if (failure) cJSON_AddStringToObject(report, "failure", failure);
    Status written = team_agree(team_leads() ? json_write_synced(path, report) : STATUS_OK);
    if (written == STATUS_OK) notice(NOTICE_INFO, "report: %s", path);
    if (written == STATUS_OK && failure) failure_set("%s", failure);
    return written == STATUS_OK ? status : written;
}

static Status measure_and_tell(const Arguments *a, Device *device, double seconds, Bench *b) {
    const char *report = option_text(a, OPTION_REPORT);
    REQUIRE(!report || (folder_exists(path_folder(report).text) && !folder_exists(report)), STATUS_INPUT,
            "--report: %s must be a file in a folder that exists", report);
    Status status = measure(device, seconds, b);
    if (status == STATUS_OK)
        (option_given(a, OPTION_JSON) ? print_json : bench_print)(b, device_info(device));
    return report ? write_report(a, b, device, status) : status;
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
    for (int i = 0; i < b.count; i++) case_release(b.cases[i]);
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
     {OPTION_REPORT, "FILE", "also verify the device, and write all that was found as JSON"},
     DEVICE_USAGE},
};
