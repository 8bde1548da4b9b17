#include "method/method.h"

const char *const COLLISION_WORDS[] = {"auto", "bgk", "regularised", NULL};
const char *const FORM_WORDS[] = {"auto", "balanced", "direct", "komissarov", NULL};
const char *const ADVECTION_WORDS[] = {"auto",    "upwind1", "upwind2", "upwind3",
                                       "upwind5", "weno5",   "hybrid",  NULL};
const char *const CURVATURE_WORDS[] = {"auto", "published", "skew", NULL};
const char *const INTEGRATOR_WORDS[] = {"auto", "rk3", "imex", "semi-implicit", NULL};
const char *const STRESS_WORDS[] = {"auto", "relaxed", "navier-stokes", NULL};
const char *const PRECISION_WORDS[] = {"double", "single", NULL};
const char *const MODEL_WORDS[] = {"isothermal", "shallow-water", NULL};

// Beyond this tau/h, the populations hold more than their lowest moments.
#define MOST_REGULARISED_TAU 0.1
#define HYBRID_DISSIPATION 0.03

// The stress turns at twice the Coriolis parameter. Beyond this angle in the time tau, the viscosity is off
// by 1%.
#define MOST_TURN_OF_STRESS 0.1

bool relaxes_promptly(double tau, double length, double rotation) {
    return tau <= MOST_REGULARISED_TAU * length && 4 * fabs(rotation) * tau <= MOST_TURN_OF_STRESS;
}

bool method_names_paper(const Method *m) {
    return m->quadrature || m->curvature || m->integrator == INTEGRATOR_RK3 || m->form > FORM_BALANCED ||
           (m->advection && !method_has_dissipation(m));
}

static int collision_for(const Method *m, double tau, double h) {
    if (m->advection == HYBRID || m->coasts || m->stress || m->layers || method_has_long_steps(m))
        return COLLISION_REGULARISED;
    return method_names_paper(m) || tau > MOST_REGULARISED_TAU * h ? COLLISION_BGK : COLLISION_REGULARISED;
}

// The other keys of the shells have been checked already, so only these defaults are left to choose.
static Method resolved_shells(Method m) {
    m.collision = COLLISION_BGK, m.form = FORM_BALANCED, m.advection = UPWIND5, m.integrator = INTEGRATOR_RK3;
    m.viscous = true;
    if (!m.speeds) m.speeds = USUAL_SPEEDS;
    if (!m.harmonics) m.harmonics = USUAL_HARMONICS;
    if (m.dissipation == 0) m.dissipation = SHELL_DISSIPATION;
    return m;
}

Method method_resolved(Method m, double tau, double h) {
    if (method_has_shells(&m)) return resolved_shells(m);
    if (!m.collision) m.collision = collision_for(&m, tau, h);
    bool moments = method_has_moments(&m);
    m.viscous = tau > 0;
    bool is_smooth = method_has_long_steps(&m) || m.layers;
    if (is_smooth) m.advection = UPWIND5; // which the hybrid scheme is without its shocks
    if (is_smooth && m.dissipation == 0) m.dissipation = LONG_STEP_DISSIPATION;
    if (!m.advection) m.advection = moments ? HYBRID : WENO5;
    if (m.dissipation == 0) m.dissipation = m.advection == HYBRID ? HYBRID_DISSIPATION : 1;
    if (!m.form)
        m.form = !moments && (m.curvature == CURVATURE_PUBLISHED || m.dissipation < 1) ? FORM_DIRECT
                                                                                       : FORM_BALANCED;
    if (!m.integrator) m.integrator = !moments && tau >= h ? INTEGRATOR_RK3 : INTEGRATOR_IMEX;
    if (moments && !m.stress) m.stress = is_smooth ? STRESS_NAVIER_STOKES : STRESS_RELAXED;
    if (moments) return m;
    if (!m.quadrature) m.quadrature = 4;
    if (!m.curvature) m.curvature = m.form == FORM_DIRECT ? CURVATURE_PUBLISHED : CURVATURE_SKEW;
    return m;
}

Label label_state(const Method *m) {
    if (method_has_shells(m)) return label("%d shells, %d harmonics", m->speeds, m->harmonics);
    if (m->layers)
        return label("%d layer%s%s", m->layers, m->layers > 1 ? "s" : "",
                     method_has_long_steps(m) ? ", long steps" : "");
    if (method_has_long_steps(m)) return label("3 moments, long steps");
    if (method_has_moments(m))
        return label("%d moments%s%s", method_fluid_values(m),
                     method_finds_stress(m) ? ", Navier-Stokes stress" : "", m->coasts ? ", coasts" : "");
    return label("Q = %d, %s form", m->quadrature,
                 m->form == FORM_KOMISSAROV ? "Komissarov" : FORM_WORDS[m->form]);
}

Label label_method(const Method *m) {
    return label("%s, %s", ADVECTION_WORDS[m->advection], label_state(m).text);
}

int method_fluid_values(const Method *m) {
    if (method_has_shells(m)) return m->speeds * (2 * m->harmonics + 1);
    return !method_has_moments(m) ? m->quadrature * m->quadrature : method_stores_stress(m) ? 6 : 3;
}

int method_upstream_cells(const Method *method) {
    static const int cells[ADVECTION_COUNT] = {[UPWIND1] = 1, 2, 2, 3, 3};
    return method->form == FORM_BALANCED ? GHOST_RINGS : cells[method->advection];
}

int method_downstream_cells(const Method *method) {
    static const int cells[ADVECTION_COUNT] = {[UPWIND1] = 0, 0, 1, 2, 2};
    return method->form == FORM_BALANCED || method->dissipation < 1 ? GHOST_RINGS : cells[method->advection];
}

double method_dissipation_at(const Method *method, double rings_from_pole) {
    if (method->form != FORM_DIRECT) return method->dissipation;
    // The direct form has modes at the poles that only full upwinding damps. Any blend is of fifth order.
    double polar = exp(-pow(rings_from_pole / 6, 4));
    return method->dissipation + (1 - method->dissipation) * polar;
}

double model_pressure(int model, double rho) {
    return model == MODEL_SHALLOW_WATER ? rho * rho : rho;
}

double model_sound_speed(int model, double rho) {
    return model == MODEL_SHALLOW_WATER ? sqrt(2 * rho) : 1;
}
