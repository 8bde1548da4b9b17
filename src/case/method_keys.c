// The keys of `method`: which of them go together, and what they resolve to.
#include "case/keys.h"
#include "method/filter.h"

#include <float.h>
#include <math.h>

double case_speed(const Case *c, double mean_density) {
    return case_is_shallow(c) ? sqrt(c->gravity * mean_density / 2) : c->sound_speed;
}

Method case_method(const Case *c, double mean_density) {
    double speed = case_speed(c, mean_density);
    double tau = speed > 0 ? c->viscosity / (speed * c->radius) : 0;
    return method_resolved(c->method, c->viscosity > 0 ? fmax(tau, DBL_MIN) : 0, grid_h(c->grid));
}

// A named key that only the populations have, or NULL.
static const char *key_of_populations(const Method *m, bool names_komissarov) {
    return m->quadrature                     ? "method.quadrature"
           : names_komissarov                ? "method.komissarov"
           : m->form == FORM_DIRECT          ? "method.form=direct"
           : m->form == FORM_KOMISSAROV      ? "method.form=komissarov"
           : m->curvature                    ? "method.curvature"
           : m->integrator == INTEGRATOR_RK3 ? "method.integrator=rk3"
                                             : NULL;
}

Status case_check_method(const Case *c, const Method *m) {
    REQUIRE(!m->tracers || m->form == FORM_BALANCED, STATUS_INPUT,
            "tracers: need method.form=balanced, and this case has the form %s", FORM_WORDS[m->form]);
    REQUIRE(m->dissipation == 1 || method_has_dissipation(m), STATUS_INPUT,
            "method.dissipation: needs method.advection=upwind5 or hybrid, and must be 1 with %s%s",
            ADVECTION_WORDS[m->advection], c->method.advection ? "" : ", which this case gets");
    return STATUS_OK;
}

// Below this many rings, the stencils of the solve would cross both poles.
enum { LEAST_IMPLICIT_RINGS = SOLVED_GHOSTS };

Status case_check_long_grid(Grid grid) {
    REQUIRE(grid.n_phi > 1, STATUS_INPUT,
            "method.integrator=semi-implicit needs more than one column: set grid.n_phi=2 for an "
            "axisymmetric flow, or leave out method.integrator");
    REQUIRE(grid.n_theta >= LEAST_IMPLICIT_RINGS, STATUS_INPUT,
            "method.integrator=semi-implicit needs a grid.n_theta of %d or more", LEAST_IMPLICIT_RINGS);
    int below = grid.n_phi, above = grid.n_phi;
    while (!filter_takes_whole(below)) below -= 2;
    while (!filter_takes_whole(above)) above += 2;
    REQUIRE(below == above, STATUS_INPUT,
            "method.integrator=semi-implicit transforms rings whose length has no prime factor above 7, and "
            "%d has one: set grid.n_phi to %d or %d",
            grid.n_phi, below, above);
    return STATUS_OK;
}

static Status check_long_steps(const Case *c, const char *of_populations) {
    const Method *m = &c->method;
    if (!method_has_long_steps(m)) return STATUS_OK;
    REQUIRE(!of_populations && m->collision != COLLISION_BGK, STATUS_INPUT,
            "method.integrator=semi-implicit is only for the moments, and excludes %s",
            of_populations ? of_populations : "method.collision=bgk");
    REQUIRE(
        !m->advection || method_has_dissipation(m), STATUS_INPUT,
        "method.integrator=semi-implicit has its own fifth-order scheme, and excludes method.advection=%s",
        ADVECTION_WORDS[m->advection]);
    return case_check_long_grid(c->grid);
}

Status check_method_keys(const Draft *draft, Case *c) {
    Method *m = &c->method;
    bool names_komissarov = cJSON_IsBool(*draft_slot(draft, "method.komissarov"));
    if (names_komissarov) {
        int form = c->komissarov ? FORM_KOMISSAROV : FORM_DIRECT;
        REQUIRE(!m->form || m->form == form, STATUS_INPUT,
                "method.komissarov=%s means the form %s, and contradicts method.form=%s: leave one out",
                c->komissarov ? "true" : "false", FORM_WORDS[form], FORM_WORDS[m->form]);
        m->form = form;
    }
    REQUIRE(
        m->collision != COLLISION_BGK || m->advection != HYBRID, STATUS_INPUT,
        "method.advection=hybrid is only for the regularised collision, and excludes method.collision=bgk");
    const char *key = key_of_populations(m, names_komissarov);
    TRY(check_long_steps(c, key));
    REQUIRE(!key || (!method_has_moments(m) && m->advection != HYBRID), STATUS_INPUT,
            "%s is only for the populations of method.collision=bgk, and excludes %s", key,
            method_has_moments(m) ? "method.collision=regularised" : "method.advection=hybrid");
    REQUIRE(!case_is_shallow(c) || !m->quadrature || m->quadrature == 4, STATUS_INPUT,
            "method.quadrature: shallow water needs 4; %d cannot carry its equilibrium", m->quadrature);
    Method resolved = case_method(c, 0);
    return case_check_method(c, &resolved);
}

cJSON *case_record(const Case *c, const Method *m) {
    static const char *const of_populations[] = {"komissarov", "quadrature", "curvature"};
    cJSON *json = cJSON_Duplicate(c->json, true), *keys = cJSON_GetObjectItem(json, "method");
    json_set(keys, "collision", cJSON_CreateString(COLLISION_WORDS[m->collision]));
    json_set(keys, "form", cJSON_CreateString(FORM_WORDS[m->form]));
    if (!c->method.quadrature) json_set(keys, "quadrature", cJSON_CreateNumber(m->quadrature));
    for (int i = 0; i < COUNT(of_populations) && method_has_moments(m); i++)
        cJSON_DeleteItemFromObject(keys, of_populations[i]);
    if (!method_has_dissipation(m)) cJSON_DeleteItemFromObject(keys, "dissipation");
    return json;
}
