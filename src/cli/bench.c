#include "study/bench.h"

#include "base/embedded.h"
#include "base/team.h"
#include "cli/cli.h"
#include "simulation/needs.h"
#include "solver/solver.h"

#include <math.h>
#include <string.h>
#include <strings.h>

// The row of long steps comes after those of the schemes.
enum { LONG_STEPS_ROW = ADVECTION_COUNT, MOST_ROWS = 2 * (LONG_STEPS_ROW + 1) };

typedef struct {
    Case *cases[MOST_ROWS];
    Speed speeds[MOST_ROWS];
    int count;
    Yardsticks yardsticks;
} Bench;

static bool is_set(const Arguments *a, const char *key) {
    for (const char *const *setting = option_list(a, OPTION_SET); *setting; setting++)
        if (strncasecmp(*setting, key, strlen(key)) == 0) return true;
    return a->operand != NULL;
}

// `scheme` is ADVECTION_AUTO, and `precision` negative, where the settings say which.
static Status load_row(const Arguments *a, int scheme, int precision, bool inviscid, Case **c) {
    StringList settings = {0};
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
    const char *own = embedded_text("templates/bench.json"), *const *list =
                                                                 (const char *const *)settings.items;
    Status status = a->operand ? case_load_together(a->operand, list, c)
                               : case_parse(own, strlen(own), "bench", ".", list, c);
    string_list_release(&settings);
    return status;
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
static Status take_yardsticks(Device *device, Bench *b) {
    Yardsticks found;
    team_sum(&(double){0}, 1); // so that the ranks measure at the same time
    TRY(team_agree(measure_yardsticks(device, PRECISION_SINGLE, &found)));
    team_sum(&found.bandwidth, 1);
    if (found.bandwidth > b->yardsticks.bandwidth) b->yardsticks = found;
    return STATUS_OK;
}

static Status measure(Device *device, double seconds, Bench *b) {
    for (int i = 0; i < b->count; i++) {
        Method m = case_method(b->cases[i], 0);
        notice(NOTICE_PROGRESS, "timing %s, in %s precision", label_method(&m).text,
               PRECISION_WORDS[m.precision]);
        TRY(bench_case(b->cases[i], device, seconds, &b->speeds[i]));
        if (i == 0 || i == b->count - 1) TRY(take_yardsticks(device, b));
    }
    return STATUS_OK;
}

static double share_of(const Bench *b, int row) {
    return 1e6 * b->speeds[row].mlups * b->speeds[row].bytes_per_update / b->yardsticks.bandwidth;
}

static void print_json(const Bench *b, const DeviceInfo *device) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "device", device->name);
    cJSON_AddNumberToObject(json, "ranks", team_size());
    cJSON_AddNumberToObject(json, "n_theta", b->cases[0]->grid.n_theta);
    cJSON_AddNumberToObject(json, "n_phi", b->cases[0]->grid.n_phi);
    cJSON_AddNumberToObject(json, "triad_gb_per_second", b->yardsticks.bandwidth / 1e9);
    cJSON_AddNumberToObject(json, "launch_seconds", b->yardsticks.launch_seconds);
    cJSON *rows = cJSON_AddArrayToObject(json, "results");
    for (int i = 0; i < b->count; i++) {
        static const char *const names[] = {"values",        "mlups",        "mlups_min",
                                            "mlups_max",     "step_seconds", "bytes_per_update",
                                            "roofline_share"};
        const Case *c = b->cases[i];
        Speed s = b->speeds[i];
        double values[COUNT(names)] = {
            method_values(&s.method), s.mlups,       s.least, s.most, 1e-6 * grid_cells(c->grid) / s.mlups,
            s.bytes_per_update,       share_of(b, i)};
        cJSON *row = cJSON_CreateObject();
        cJSON_AddStringToObject(row, "collision", COLLISION_WORDS[s.method.collision]);
        cJSON_AddStringToObject(row, "form", FORM_WORDS[s.method.form]);
        cJSON_AddStringToObject(row, "advection", ADVECTION_WORDS[s.method.advection]);
        cJSON_AddStringToObject(row, "integrator", INTEGRATOR_WORDS[s.method.integrator]);
        cJSON_AddNumberToObject(row, "viscosity", c->viscosity);
        if (s.method.quadrature) cJSON_AddNumberToObject(row, "quadrature", s.method.quadrature);
        cJSON_AddStringToObject(row, "precision", PRECISION_WORDS[c->method.precision]);
        for (int k = 0; k < COUNT(names); k++) cJSON_AddNumberToObject(row, names[k], values[k]);
        cJSON_AddItemToArray(rows, row);
    }
    Text text = {0};
    json_print(json, &text);
    print("%s\n", text.data);
    text_release(&text);
    cJSON_Delete(json);
}

static void print_rows(const Bench *b, const DeviceInfo *device) {
    const Case *first = b->cases[0];
    print("%s%s\ntriad bandwidth %.1f GB/s, empty launch %.1f us\n%d x %d\n\n", device->name,
          team_size() > 1 ? label(", %d ranks", team_size()).text : "", b->yardsticks.bandwidth / 1e9,
          1e6 * b->yardsticks.launch_seconds, first->grid.n_theta, first->grid.n_phi);
    print("scheme   precision    MLUPS  spread           us/step  roofline share  method\n");
    for (int i = 0; i < b->count; i++) {
        Speed s = b->speeds[i];
        const Method *m = &s.method;
        print("%-8s %-9s %8.1f  %-14s %9.*f  %-14.2f  %s\n", ADVECTION_WORDS[m->advection],
              PRECISION_WORDS[m->precision], s.mlups, label("%.1f to %.1f", s.least, s.most).text,
              grid_cells(first->grid) < 100 * s.mlups ? 2 : 0, grid_cells(first->grid) / s.mlups,
              share_of(b, i), label_state(m).text);
    }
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

static Status bench(const Arguments *a) {
    double seconds = 2;
    TRY(option_numbers(a, OPTION_SECONDS, 1, 1, &seconds, &(int){0}));
    REQUIRE(seconds > 0 && seconds <= 3600, STATUS_INPUT, "--seconds: must be above 0 and at most 3600");
    Device *device;
    Bench b = {0};
    Status status = device_open_together(option_text(a, OPTION_DEVICE), workload(a), &device);
    if (status == STATUS_OK) status = load_rows(a, device_info(device)->has_double, &b);
    if (status == STATUS_OK) status = measure(device, seconds, &b);
    if (status == STATUS_OK)
        (option_given(a, OPTION_JSON) ? print_json : print_rows)(&b, device_info(device));
    for (int i = 0; i < b.count; i++) case_release(b.cases[i]);
    device_close(device);
    return status;
}

const Command BENCH_COMMAND = {
    "bench",
    "[CASE]",
    "measures the speed, beside the device's bandwidth",
    "Without a case it takes a smooth flow on 1024 x 1024, with every scheme and precision that is not set.",
    bench,
    true,
    false,
    {SET_USAGE,
     {OPTION_SECONDS, "S", "the time for each row; 2 by default"},
     {OPTION_JSON, NULL, "print JSON"},
     DEVICE_USAGE},
};
