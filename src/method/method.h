// The choices that make up a numerical method. Each list of words follows its enum and ends with NULL.
#pragma once

#include "base/text.h"
#include "kernels/interface/fields.h"

enum { COLLISION_AUTO, COLLISION_BGK, COLLISION_REGULARISED };
enum { FORM_AUTO, FORM_BALANCED, FORM_DIRECT, FORM_KOMISSAROV };
enum { ADVECTION_AUTO, UPWIND1, UPWIND2, UPWIND3, UPWIND5, WENO5, HYBRID, ADVECTION_COUNT };
enum { CURVATURE_AUTO, CURVATURE_PUBLISHED, CURVATURE_SKEW };
enum { INTEGRATOR_AUTO, INTEGRATOR_RK3, INTEGRATOR_IMEX, INTEGRATOR_SEMI_IMPLICIT };
enum { STRESS_AUTO, STRESS_RELAXED, STRESS_NAVIER_STOKES };
enum { PRECISION_DOUBLE, PRECISION_SINGLE };
enum { MODEL_ISOTHERMAL, MODEL_SHALLOW_WATER };

typedef const char *const Words[];
extern Words COLLISION_WORDS, FORM_WORDS, ADVECTION_WORDS, CURVATURE_WORDS, INTEGRATOR_WORDS, STRESS_WORDS,
    PRECISION_WORDS, MODEL_WORDS;

enum { LEAST_SPEEDS = 6, USUAL_SPEEDS = 12, MOST_SPEEDS = 256 };
enum { LEAST_HARMONICS = 2, USUAL_HARMONICS = 8, MOST_HARMONICS = 1024 };
#define SHELL_DISSIPATION 0.25
#define LONG_STEP_DISSIPATION 0.1 // and of a stack

// Until it is resolved, a choice that was not made is 0.
typedef struct {
    int model, collision, form, quadrature, advection, curvature, integrator, stress, precision;
    int speeds, harmonics; // of the shells
    bool polar_filter, coasts;
    bool viscous;         // never a choice
    bool has_local_waves; // over a bottom, waves go by the depth of their own cell, and not by the mean floor
    bool has_old_limits;  // of stable steps, which a stored case keeps
    int layers;           // 0 without a stack, whose scheme even a lone layer has
    int tracers;
    int smooth_tracers; // a bit for each that a cell stores as it is, without a limiter or a range
    double dissipation;
    float dry_share; // of the mean depth: a cell with no more is dry
} Method;

#define USUAL_DRY_SHARE 1e-6f

// Whether a fluid's stress follows its strain, as Navier and Stokes have it, when it relaxes in the time tau.
// Waves must take far longer to cross the length, and the Coriolis force to turn the stress.
bool relaxes_promptly(double tau, double length, double rotation);
// Whether it names a part of the paper's scheme.
bool method_names_paper(const Method *method);
// Makes each open choice, for the relaxation time tau on rings h apart. A method that names any part of the
// paper's scheme gets the paper's populations, and any other our best.
Method method_resolved(Method method, double tau, double h);
// "3 moments", "12 shells, 8 harmonics" or "Q = 4, direct form"; and the same after the scheme.
Label label_state(const Method *method);
Label label_method(const Method *method);

static inline int method_layers(const Method *method) {
    return method->layers ? method->layers : 1;
}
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
// Viscous moments either work out their stress from the velocity, or keep it in the state and let it relax.
static inline bool method_finds_stress(const Method *method) {
    return method->viscous && method->stress == STRESS_NAVIER_STOKES;
}
static inline bool method_stores_stress(const Method *method) {
    return method->viscous && method_has_moments(method) && !method_finds_stress(method);
}
static inline bool method_has_dissipation(const Method *method) {
    return method->advection == UPWIND5 || method->advection == HYBRID;
}
static inline bool method_has_limited_tracers(const Method *method) {
    return method->smooth_tracers != (1 << method->tracers) - 1;
}
// The number of values in a cell's state: of the fluid alone, and with its tracers. In a long step the
// limited tracers have one more value, the density that carries them.
int method_fluid_values(const Method *method);
static inline int method_values(const Method *method) {
    return method_fluid_values(method) + method->tracers +
           (method_has_limited_tracers(method) && method_has_long_steps(method));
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
