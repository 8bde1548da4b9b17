// What the folder of a sweep's run is called, today and in each earlier release.
#include "start/inputs.h"
#include "study/sweep.h"

static bool is_auto(const cJSON *method, const char *key) {
    return strcmp(json_string(method, key, json_member(method, key) ? "" : "auto"), "auto") == 0;
}

// The first release had no collision and no form, and had komissarov after the advection.
static void as_first_release(cJSON *method) {
    static const char *const last[] = {"komissarov",  "curvature", "integrator", "polar_filter",
                                       "dissipation", "precision", "kernel"};
    if (is_auto(method, "collision")) cJSON_DeleteItemFromObject(method, "collision");
    if (is_auto(method, "form")) cJSON_DeleteItemFromObject(method, "form");
    for (int i = 0; i < COUNT(last); i++)
        cJSON_AddItemToObject(method, last[i], cJSON_DetachItemFromObject(method, last[i]));
}

// The hash tells a finished run from one of another case, or of the same case on other input files.
Label sweep_folder_name(const Sweep *s, int run) {
    const Case *c = s->runs[run].c;
    AUTO_JSON cJSON *json = cJSON_Duplicate(c->json, true);
    if (sweep_is_before_rules(s)) cJSON_DeleteItemFromObject(json, "rules");
    if (sweep_is_before_rules(s) && !c->method.coasts)
        cJSON_DeleteItemFromObject(cJSON_GetObjectItem(json, "method"), "coasts");
    if (s->old_rules == RULES_STABLE_STEP) as_first_release(cJSON_GetObjectItem(json, "method"));
    AUTO(text_release) Text text = {0};
    json_print(json, &text);
    unsigned hash = (unsigned)hash_bytes(0, text.data, text.length);
    if (s->old_rules != RULES_STABLE_STEP) hash ^= inputs_checksum(c);
    return label("%.80s_%08x", safe_name(sweep_describe(s, run, -1).text).text, hash);
}

void add_first_release_method(const Case *c, const char *source, StringList *settings) {
    static const struct {
        const char *source, *advection, *dissipation;
    } methods[] = {{"decaying-turbulence", "upwind5", "0.1"},
                   {"zonal-jets", "upwind5", "0.05"},
                   {"galewsky", "upwind5", "1"},
                   {"williamson-2", "upwind5", "1"},
                   {"williamson-5", "upwind5", "1"},
                   {"williamson-6", "upwind5", "1"},
                   {NULL, "weno5", "1"}};
    int own = 0;
    while (methods[own].source && strcmp(methods[own].source, source) != 0) own++;
    const char *defaults[][2] = {{"quadrature", "4"},
                                 {"komissarov", "false"},
                                 {"advection", methods[own].advection},
                                 {"dissipation", methods[own].dissipation}};
    for (int i = 0; i < COUNT(defaults); i++)
        if (is_auto(json_member(c->json, "method"), defaults[i][0]))
            string_list_add(settings, label("method.%s=%s", defaults[i][0], defaults[i][1]).text);
}
