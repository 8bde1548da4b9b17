// The keys of `method`: which of them go together, and what they resolve to.
#include "case/keys.h"
#include "formula/graph.h"
#include "kernels/interface/zonal.h"
#include "method/filter.h"
#include "method/shells.h"

#include <float.h>

double case_speed(const Case *c, double mean_density) {
    return case_is_shallow(c) ? sqrt(c->gravity * mean_density / 2) : c->sound_speed;
}

// Shallow water is never rarefied, so it has the stress of Navier and Stokes. By the older rules it gets that
// only where relaxed moments would be wrong for a flow of any scale.
static bool takes_navier_stokes(const Case *c, const Method *m, double tau, double rotation) {
    if (!case_is_shallow(c) || m->stress || m->collision == COLLISION_BGK) return false;
    bool has_moments = method_has_moments(m) || m->coasts || m->advection == HYBRID;
    if (!has_moments && method_names_paper(m)) return false;
    if (c->rules >= RULES_OWN_DEPTH || c->method.layers) return true;
    return (has_moments || relaxes_promptly(tau, grid_h(c->grid), 0)) && !relaxes_promptly(tau, 1, rotation);
}

static Method resolved_for(const Case *c, Method method, double mean_density) {
    double speed = case_speed(c, mean_density);
    double tau = speed > 0 ? c->viscosity / (speed * c->radius) : 0,
           rotation = speed > 0 ? c->rotation * c->radius / speed : 0;
    if (c->forcing.has_friction || case_needs_moments(c)) method.collision = COLLISION_REGULARISED;
    if (takes_navier_stokes(c, &method, tau, rotation)) method.stress = STRESS_NAVIER_STOKES;
    if (c->grid.surface) method.form = FORM_BALANCED;
    if (method.speeds && !method.harmonics)
        method.harmonics = min_int(USUAL_HARMONICS, most_harmonics_on(c->grid));
    method = method_resolved(method, c->viscosity > 0 ? fmax(tau, DBL_MIN) : 0, grid_h(c->grid));
    method.has_old_limits = c->rules < RULES_OWN_DEPTH;
    method.has_local_waves =
        c->rules >= RULES_OWN_DEPTH && method_has_explicit_moments(&method) && !method_stores_stress(&method);
    return method;
}

Method case_method(const Case *c, double mean_density) {
    return resolved_for(c, c->method, mean_density);
}

Method case_method_with_coasts(const Case *c, double mean_density) {
    Method method = c->method;
    method.coasts = true;
    return resolved_for(c, method, mean_density);
}

void case_keep_stress(Case *c, int stress) {
    if (!c->method.stress && c->viscosity > 0 && method_has_explicit_moments(&c->method))
        c->method.stress = stress;
}

// Only the explicit moments take friction implicitly. For any other method, this turns it into a drag; in a
// stack, of the lowest layer.
static void place_friction(Case *c) {
    Formulas *f = c->formulas;
    if (!case_has_friction(c)) return;
    c->forcing.has_friction = case_allows_explicit_moments(c) && !c->method.layers;
    if (c->forcing.has_friction) return;
    Formula depth = graph_variable(case_is_shallow(c) ? VARIABLE_H : VARIABLE_RHO);
    Formula coefficient = c->forcing.friction;
    if (c->forcing.manning)
        coefficient = graph_apply(
            f, "+", coefficient,
            graph_pattern(f, "A*B^2/cbrt(V)", graph_constant(f, c->gravity), c->forcing.manning, depth), 0);
    Formula each[MOST_LAYERS] = {0};
    if (c->method.layers)
        each[c->method.layers - 1] = coefficient, coefficient = graph_by_layer(f, each, c->method.layers);
    c->forcing.drag =
        graph_apply(f, "+", c->forcing.drag,
                    graph_pattern(f, "A*B/V", coefficient, graph_variable(VARIABLE_SPEED), depth), 0);
}

Status case_check_method(const Case *c, const Method *m) {
    REQUIRE(!c->operators.of_outputs || method_has_moments(m), STATUS_INPUT,
            "output: operators in formulas are only for the moments, and this case gets populations; set "
            "method.collision=regularised");
    REQUIRE(!m->tracers || m->form == FORM_BALANCED, STATUS_INPUT,
            "tracers: need method.form=balanced, and this case has the form %s", FORM_WORDS[m->form]);
    REQUIRE(m->dissipation == 1 || method_has_dissipation(m), STATUS_INPUT,
            "method.dissipation: needs method.advection=upwind5 or hybrid, and must be 1 with %s%s",
            ADVECTION_WORDS[m->advection], c->method.advection ? "" : ", which this case gets");
    return STATUS_OK;
}

// Below this many rings, the stencils of the solve would cross both poles.
enum { LEAST_IMPLICIT_RINGS = SOLVED_GHOSTS };

Status case_check_solved_grid(Grid grid, const char *user) {
    REQUIRE(grid.n_theta >= LEAST_IMPLICIT_RINGS, STATUS_INPUT, "%s needs a grid.n_theta of %d or more", user,
            LEAST_IMPLICIT_RINGS);
    int own = grid_own_cells(grid).columns.count, copies = 1 + surface_has_side_walls(grid.surface);
    int below = copies * own / 2 * 2, above = round_up(copies * own, 2);
    while (below > 2 && !filter_takes_whole(below)) below -= 2;
    while (!filter_takes_whole(above)) above += 2;
    REQUIRE(below == above, STATUS_INPUT,
            "%s transforms rings whose length %s no prime factor above 7, and %d %s: set grid.n_phi to "
            "%d or %d",
            user, copies * own % 2 ? "is even and has" : "has", own, copies * own % 2 ? "is odd" : "has one",
            below / copies, above / copies);
    return STATUS_OK;
}

Status check_method_keys(const Draft *draft, Case *c) {
    Method *m = &c->method;
    c->names_komissarov = cJSON_IsBool(*draft_slot(draft, "method.komissarov"));
    c->chooses_coasts = !cJSON_IsBool(*draft_slot(draft, "method.coasts"));
    if (c->names_komissarov) {
        int form = c->komissarov ? FORM_KOMISSAROV : FORM_DIRECT;
        REQUIRE(!m->form || m->form == form, STATUS_INPUT,
                "method.komissarov=%s means the form %s, and contradicts method.form=%s: leave one out",
                c->komissarov ? "true" : "false", FORM_WORDS[form], FORM_WORDS[m->form]);
        m->form = form;
    }
    TRY(check_combinations(c));
    if (method_has_long_steps(m)) TRY(case_check_solved_grid(c->grid, "method.integrator=semi-implicit"));
    if (case_calls(c, 1 << INVERSE_LAPLACIAN)) TRY(case_check_solved_grid(c->grid, "inverse_lap"));
    int harmonics = max_int(m->harmonics, LEAST_HARMONICS);
    REQUIRE(!method_has_shells(m) || harmonics <= most_harmonics_on(c->grid), STATUS_INPUT,
            "method.harmonics: %d need a grid.n_phi of at least %d, or of 1 for an axisymmetric flow",
            harmonics, 4 * harmonics);
    place_friction(c);
    Method resolved = case_method(c, 0);
    return case_check_method(c, &resolved);
}

cJSON *case_record(const Case *c, const Method *m) {
    static const char *const of_populations[] = {"komissarov", "quadrature", "curvature"};
    cJSON *json = cJSON_Duplicate(c->json, true), *keys = cJSON_GetObjectItem(json, "method");
    json_set(keys, "collision", cJSON_CreateString(COLLISION_WORDS[m->collision]));
    json_set(keys, "form", cJSON_CreateString(FORM_WORDS[m->form]));
    json_set(keys, "coasts", cJSON_CreateBool(m->coasts));
    if (m->viscous && method_has_explicit_moments(m))
        json_set(keys, "stress", cJSON_CreateString(STRESS_WORDS[m->stress]));
    if (!c->method.quadrature) json_set(keys, "quadrature", cJSON_CreateNumber(m->quadrature));
    for (int i = 0; i < COUNT(of_populations) && !method_has_populations(m); i++)
        cJSON_DeleteItemFromObject(keys, of_populations[i]);
    if (method_has_shells(m)) json_set(keys, "speeds", cJSON_CreateNumber(m->speeds));
    if (method_has_shells(m)) json_set(keys, "harmonics", cJSON_CreateNumber(m->harmonics));
    if (!method_has_dissipation(m)) cJSON_DeleteItemFromObject(keys, "dissipation");
    return json;
}
