// The choices that make up a numerical method. Each list of words follows its enum and ends with NULL.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { UPWIND1, UPWIND2, UPWIND3, UPWIND5, WENO5, ADVECTION_COUNT };
enum { CURVATURE_AUTO, CURVATURE_PUBLISHED, CURVATURE_SKEW };
enum { INTEGRATOR_AUTO, INTEGRATOR_RK3, INTEGRATOR_IMEX };
enum { PRECISION_DOUBLE, PRECISION_SINGLE };
enum { MODEL_ISOTHERMAL, MODEL_SHALLOW_WATER };

extern const char *const ADVECTION_WORDS[],
    *const CURVATURE_WORDS[], *const INTEGRATOR_WORDS[], *const PRECISION_WORDS[], *const MODEL_WORDS[];

// The widest stencil reaches this many rings beyond a band.
enum { GHOST_RINGS = 3 };

typedef struct {
    int model, quadrature, advection, curvature, integrator, precision;
    bool komissarov, polar_filter;
    double dissipation;
} Method;

// Replaces each "auto" by its choice, for the relaxation time tau on rings h apart.
Method method_resolved(Method method, double tau, double h);

static inline int method_populations(const Method *method) {
    return method->quadrature * method->quadrature;
}
static inline size_t method_value_bytes(const Method *method) {
    return method->precision == PRECISION_SINGLE ? sizeof(float) : sizeof(double);
}

// Cells that a face value takes from upstream of the face, and from downstream.
int method_upstream_cells(const Method *method);
int method_downstream_cells(const Method *method);
// The dissipation factor of upwind5 at a distance from the nearer pole, counted in rings.
double method_dissipation_at(const Method *method, double rings_from_pole);

// The gas law, in the solver's units: p = rho, or rho^2 in shallow water.
double model_pressure(int model, double rho);
double model_sound_speed(int model, double rho);

// Arrays of floats or doubles, by their size in bytes.
static inline double value_get(const void *values, size_t index, size_t value_bytes) {
    return value_bytes == sizeof(float) ? ((const float *)values)[index] : ((const double *)values)[index];
}
static inline void value_set(void *values, size_t index, size_t value_bytes, double value) {
    if (value_bytes == sizeof(float))
        ((float *)values)[index] = (float)value;
    else
        ((double *)values)[index] = value;
}
