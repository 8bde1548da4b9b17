// The choices that make up a numerical method. Each list of words follows its enum and ends with NULL.
#pragma once

#include "base/text.h"
#include "kernels/interface.h"

enum { COLLISION_AUTO, COLLISION_BGK, COLLISION_REGULARISED };
enum { FORM_AUTO, FORM_BALANCED, FORM_DIRECT, FORM_KOMISSAROV };
enum { ADVECTION_AUTO, UPWIND1, UPWIND2, UPWIND3, UPWIND5, WENO5, HYBRID, ADVECTION_COUNT };
enum { CURVATURE_AUTO, CURVATURE_PUBLISHED, CURVATURE_SKEW };
enum { INTEGRATOR_AUTO, INTEGRATOR_RK3, INTEGRATOR_IMEX, INTEGRATOR_SEMI_IMPLICIT };
enum { PRECISION_DOUBLE, PRECISION_SINGLE };
enum { MODEL_ISOTHERMAL, MODEL_SHALLOW_WATER };

extern const char *const COLLISION_WORDS[],
    *const FORM_WORDS[], *const ADVECTION_WORDS[], *const CURVATURE_WORDS[], *const INTEGRATOR_WORDS[],
                                                                                 *const PRECISION_WORDS[],
                                                                                     *const MODEL_WORDS[];

#define LONG_STEP_DISSIPATION 0.1

// Until it is resolved, a choice that was not made is 0.
typedef struct {
    int model, collision, form, quadrature, advection, curvature, integrator, precision;
    int speeds, harmonics; // of the shells
    bool polar_filter, coasts;
    bool viscous; // never a choice
    int tracers;
    double dissipation;
} Method;

// Makes each open choice, for the relaxation time tau on rings h apart. A method that names any part of the
// paper's scheme gets the paper's populations, and any other our best.
Method method_resolved(Method method, double tau, double h);
// "3 moments", "12 shells, 8 harmonics" or "Q = 4, direct form"; and the same after the scheme.
Label label_state(const Method *method);
Label label_method(const Method *method);

static inline bool method_has_moments(const Method *method) {
    return method->collision == COLLISION_REGULARISED;
}
static inline bool method_has_shells(const Method *method) {
    return method->speeds || method->harmonics;
}

static inline bool method_has_populations(const Method *method) {
    return !method_has_moments(method) && !method_has_shells(method);
}

static inline bool method_has_long_steps(const Method *method) {
    return method->integrator == INTEGRATOR_SEMI_IMPLICIT;
}
static inline bool method_has_explicit_moments(const Method *method) {
    return method_has_moments(method) && !method_has_long_steps(method);
}
// Whether the moments keep their stress in the state. A long step works it out from the velocity.
static inline bool method_stores_stress(const Method *method) {
    return method->viscous && method_has_explicit_moments(method);
}
static inline bool method_has_tracer_passes(const Method *method) {
    return method->tracers && !method_has_moments(method);
}
static inline bool method_has_dissipation(const Method *method) {
    return method->advection == UPWIND5 || method->advection == HYBRID;
}
// The number of values in a cell's state: of the fluid alone, and with its tracers. In a long step the
// tracers have one more value, the density that carries them.
int method_fluid_values(const Method *method);
static inline int method_values(const Method *method) {
    return method_fluid_values(method) + method->tracers + (method->tracers && method_has_long_steps(method));
}
static inline size_t method_value_bytes(const Method *method) {
    return method->precision == PRECISION_SINGLE ? sizeof(float) : sizeof(double);
}

// Cells that the face value of a population takes from upstream of the face, and from downstream.
int method_upstream_cells(const Method *method);
int method_downstream_cells(const Method *method);
// The dissipation factor of upwind5 at a distance from the nearer pole, counted in rings.
double method_dissipation_at(const Method *method, double rings_from_pole);

// The gas law, in the solver's units: p = rho, or rho^2 in shallow water.
double model_pressure(int model, double rho);
double model_sound_speed(int model, double rho);

// Reading and writing an element of an array of floats or doubles, whichever its size in bytes says.
static inline double value_get(const void *values, size_t index, size_t value_bytes) {
    return value_bytes == sizeof(float) ? ((const float *)values)[index] : ((const double *)values)[index];
}
static inline void value_set(void *values, size_t index, size_t value_bytes, double value) {
    if (value_bytes == sizeof(float))
        ((float *)values)[index] = (float)value;
    else
        ((double *)values)[index] = value;
}
