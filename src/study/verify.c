#include "study/verify.h"

#include "base/embedded.h"
#include "base/team.h"
#include "observe/tracks.h"
#include "simulation/simulation.h"

#include <float.h>

// What must stay as it is, in a case that has no reference.
typedef struct {
    double *values;
    size_t count;
} Constants;

// The particles keep their value of the last field, and a steady flow keeps all.
static Constants constants_of(const Simulation *s) {
    size_t particles = (size_t)case_particle_count(s->c);
    if (particles) {
        double *rows = particles_read(s);
        return (Constants){memmove(rows, rows + (track_rows(s->c) - 1) * particles, particles * sizeof *rows),
                           particles};
    }
    size_t cells = (size_t)s->flow.band.count * s->flow.grid.n_phi,
           planes = (size_t)flow_planes(s->c) * method_layers(&s->c->method);
    double *values = NEW(double, planes *cells);
    for (size_t k = 0; k < planes; k++)
        memcpy(values + k * cells, planes_row(&s->flow, (int)k, s->flow.band.first), cells * sizeof *values);
    return (Constants){values, planes * cells};
}

// The largest, over the largest value.
static double change_since(const Simulation *s, Constants start) {
    AUTO_FREE double *now = constants_of(s).values;
    double most[2] = {0, 0};
    for (size_t i = 0; i < start.count; i++) {
        most[0] = fmax(most[0], isnan(now[i]) ? INFINITY : fabs(now[i] - start.values[i]));
        most[1] = fmax(most[1], fabs(start.values[i]));
    }
    team_max(most, COUNT(most));
    return most[0] / most[1];
}

static double error_against_reference(const Simulation *s, const char *name) {
    AUTO_JSON cJSON *errors = cJSON_CreateObject();
    Reference *reference = reference_new(&s->setup);
    reference_set_time(reference, s->c->end);
    reference_errors(reference, &s->flow, errors);
    reference_release(reference);
    return json_number(errors, name, NAN);
}

static Status measure(const Case *c, Device *device, Verdict *verdict) {
    AUTO(simulation_release) Simulation s = {0};
    TRY(simulation_open(&s, c, device));
    bool is_change = strcmp(verdict->measure, "change") == 0;
    Constants start = is_change ? constants_of(&s) : (Constants){0};
    Status status = simulation_run(&s, INFINITY);
    if (status == STATUS_OK)
        verdict->error = is_change ? change_since(&s, start) : error_against_reference(&s, verdict->measure);
    free(start.values);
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
    char *first_failure; // of the device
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
    Status status = measure(c, v->device, &verdict);
    if (status != STATUS_DEVICE) TRY(status);
    AUTO_FREE char *failure = status == STATUS_OK ? NULL : copy_string(failure_message());
    if (failure && !v->first_failure) v->first_failure = copy_string(failure);
    verdict.failure = failure;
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
    Status status = judge_all(&v, checks);
    AUTO_FREE char *failure = v.first_failure;
    TRY(status);
    REQUIRE(!failure, STATUS_DEVICE, "%s", failure);
    REQUIRE(!v.failed, STATUS_CHECK_FAILED, "%d of the %d checks failed on %s", v.failed, v.count,
            device_info(device)->name);
    return STATUS_OK;
}
