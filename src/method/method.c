#include "method/method.h"

#include <math.h>

const char *const ADVECTION_WORDS[] = {"upwind1", "upwind2", "upwind3", "upwind5", "weno5", NULL};
const char *const CURVATURE_WORDS[] = {"auto", "published", "skew", NULL};
const char *const INTEGRATOR_WORDS[] = {"auto", "rk3", "imex", NULL};
const char *const PRECISION_WORDS[] = {"double", "single", NULL};
const char *const MODEL_WORDS[] = {"isothermal", "shallow-water", NULL};

Method method_resolved(Method method, double tau, double h) {
    if (method.curvature == CURVATURE_AUTO)
        method.curvature = method.komissarov ? CURVATURE_SKEW : CURVATURE_PUBLISHED;
    if (method.integrator == INTEGRATOR_AUTO) method.integrator = tau >= h ? INTEGRATOR_RK3 : INTEGRATOR_IMEX;
    return method;
}

int method_upstream_cells(const Method *method) {
    static const int cells[ADVECTION_COUNT] = {1, 2, 2, 3, 3};
    return cells[method->advection];
}

int method_downstream_cells(const Method *method) {
    static const int cells[ADVECTION_COUNT] = {0, 0, 1, 2, 2};
    return method->dissipation < 1 ? 3 : cells[method->advection];
}

double method_dissipation_at(const Method *method, double rings_from_pole) {
    if (method->komissarov) return method->dissipation;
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
