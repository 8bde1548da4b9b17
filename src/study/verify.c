#include "study/verify.h"

#include "base/embedded.h"
#include "simulation/simulation.h"

#include <float.h>
#include <math.h>
#include <string.h>

static Status measure(const Case *c, Device *device, Verdict *verdict) {
    Simulation s;
    Status status = simulation_open(&s, c, device);
    if (status == STATUS_OK) status = simulation_run(&s, INFINITY);
    cJSON *errors = cJSON_CreateObject();
    if (status == STATUS_OK) {
        Reference *reference = reference_new(&s.setup);
        reference_set_time(reference, c->end);
        reference_errors(reference, &s.flow, errors);
        reference_release(reference);
    }
    verdict->error = json_number(errors, verdict->measure, NAN);
    // The tolerances are for double precision. In single, each step may add half a unit in the last place.
    if (c->method.precision == PRECISION_SINGLE) verdict->tolerance += s.clock.steps * FLT_EPSILON / 2;
    cJSON_Delete(errors);
    simulation_release(&s);
    return status == STATUS_UNSTABLE ? STATUS_OK : status;
}

static Status judge(const cJSON *check, const cJSON *scheme, Device *device, const char *const *settings,
                    Verdict *verdict) {
    StringList all = {0};
    string_list_add(&all, label("method.advection=%s", scheme->string).text);
    if (!device_info(device)->has_double) string_list_add(&all, "method.precision=single");
    for (; *settings; settings++) string_list_add(&all, *settings);
    Case *c;
    Status status = case_from_json(json_member(check, "case"), (const char *const *)all.items, &c);
    string_list_release(&all);
    TRY(status);
    *verdict = (Verdict){check->string, ADVECTION_WORDS[c->method.advection],
                         json_string(check, "measure", ""), NAN, scheme->valuedouble};
    if (strcmp(verdict->scheme, scheme->string) == 0)
        status = measure(c, device, verdict);
    else
        verdict->name = NULL; // a setting has chosen another scheme
    verdict->passed = verdict->error <= verdict->tolerance;
    case_release(c);
    return status;
}

Status verify_device(Device *device, const char *const *settings, void (*report)(const Verdict *verdict)) {
    cJSON *checks = cJSON_Parse(embedded_text("templates/verify.json"));
    Status status = STATUS_OK;
    int count = 0, failed = 0;
    for (const cJSON *check = checks->child; check; check = check->next) {
        for (const cJSON *scheme = json_member(check, "tolerances")->child; scheme && status == STATUS_OK;
             scheme = scheme->next) {
            Verdict verdict = {0};
            status = judge(check, scheme, device, settings, &verdict);
            if (status != STATUS_OK || !verdict.name) continue;
            report(&verdict);
            count++;
            failed += !verdict.passed;
        }
    }
    cJSON_Delete(checks);
    TRY(status);
    REQUIRE(!failed, STATUS_CHECK_FAILED, "%d of the %d checks failed on %s", failed, count,
            device_info(device)->name);
    return STATUS_OK;
}
