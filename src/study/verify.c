#include "study/verify.h"

#include "base/embedded.h"
#include "simulation/simulation.h"

#include <float.h>

static Status measure(const Case *c, Device *device, Verdict *verdict) {
    AUTO(simulation_release) Simulation s = {0};
    Status status = simulation_open(&s, c, device);
    if (status == STATUS_OK) status = simulation_run(&s, INFINITY);
    AUTO_JSON cJSON *errors = cJSON_CreateObject();
    if (status == STATUS_OK) {
        Reference *reference = reference_new(&s.setup);
        reference_set_time(reference, c->end);
        reference_errors(reference, &s.flow, errors);
        reference_release(reference);
    }
    verdict->error = json_number(errors, verdict->measure, NAN);
    // The tolerances are for double precision. In single, each step may add half a unit in the last place.
    if (c->method.precision == PRECISION_SINGLE) verdict->tolerance += s.clock.steps * FLT_EPSILON / 2;
    return status == STATUS_UNSTABLE ? STATUS_OK : status;
}

typedef struct {
    Device *device;
    const char *const *settings;
    VerdictListener report;
    void *context;
    Method named; // what the settings choose
    int count, failed;
} Verifier;

static bool excludes_shells(const Method *named) {
    return named->quadrature || named->curvature || named->coasts || named->integrator > INTEGRATOR_RK3;
}

// `kind` is the regularised collision, the integrator of long steps, the shells, or a form of the
// populations.
static Status judge(Verifier *v, const cJSON *check, const char *kind, const cJSON *scheme) {
    bool has_shells = strcmp(kind, "shells") == 0;
    if (has_shells ? excludes_shells(&v->named) : method_has_shells(&v->named)) return STATUS_OK;
    int form = has_shells ? FORM_BALANCED : word_index(kind, FORM_WORDS),
        collision = form < 0 ? COLLISION_REGULARISED : COLLISION_BGK;
    Method own = {.collision = collision,
                  .form = max_int(form, FORM_BALANCED),
                  .advection = word_index(scheme->string, ADVECTION_WORDS)};
    bool is_long = word_index(kind, INTEGRATOR_WORDS) == INTEGRATOR_SEMI_IMPLICIT;
    if ((v->named.integrator && method_has_long_steps(&v->named) != is_long) ||
        (v->named.collision && v->named.collision != own.collision) ||
        (v->named.form && v->named.form != own.form) ||
        (v->named.advection && v->named.advection != own.advection))
        return STATUS_OK;
    AUTO(string_list_release) StringList all = {0};
    if (!device_info(v->device)->has_double) string_list_add(&all, "method.precision=single");
    for (const char *const *setting = v->settings; *setting; setting++) string_list_add(&all, *setting);
    string_list_add(&all, label("method.collision=%s", COLLISION_WORDS[own.collision]).text);
    string_list_add(&all, label("method.form=%s", FORM_WORDS[own.form]).text);
    string_list_add(&all, label("method.advection=%s", scheme->string).text);
    if (is_long) string_list_add(&all, label("method.integrator=%s", kind).text);
    AUTO(case_release_at) Case *c = NULL;
    TRY(case_from_json(json_member(check, "case"), (const char *const *)all.items, &c));
    Verdict verdict = {check->string,      kind, scheme->string, json_string(check, "measure", ""), NAN,
                       scheme->valuedouble};
    TRY(measure(c, v->device, &verdict));
    verdict.passed = verdict.error <= verdict.tolerance;
    v->report(&verdict, v->context);
    v->count++;
    v->failed += !verdict.passed;
    return STATUS_OK;
}

static Status judge_all(Verifier *v, const cJSON *checks) {
    Case *c;
    TRY(case_from_json(json_member(checks->child->next, "case"), v->settings,
                       &c)); // any method takes this one
    v->named = c->method;
    case_release(c);
    for (const cJSON *check = checks->child; check; check = check->next)
        for (const cJSON *kind = json_member(check, "tolerances")->child; kind; kind = kind->next)
            for (const cJSON *scheme = kind->child; scheme; scheme = scheme->next)
                TRY(judge(v, check, kind->string, scheme));
    REQUIRE(v->count, STATUS_INPUT, "--set: no check has this collision, form, scheme and integrator");
    return STATUS_OK;
}

Status verify_device(Device *device, const char *const *settings, VerdictListener report, void *context) {
    AUTO_JSON cJSON *checks = cJSON_Parse(embedded_text("templates/data/verify.json"));
    Verifier v = {device, settings, report, context};
    TRY(judge_all(&v, checks));
    REQUIRE(!v.failed, STATUS_CHECK_FAILED, "%d of the %d checks failed on %s", v.failed, v.count,
            device_info(device)->name);
    return STATUS_OK;
}
