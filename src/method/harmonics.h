// Spherical harmonics: the modes of axisymmetric waves, and random solenoidal fields.
#pragma once

#include "method/space_waves.h"

// Fills modes[0..highest] with m_l(theta), which is proportional to sin(theta) P_l'(cos(theta)) and
// orthonormal under the integral with sin(theta) d(theta), and `legendre`, if given, with the orthonormal
// P_l.
void wave_modes(double cos_theta, double sin_theta, int highest, double *modes, double *legendre);

// For each l from 1 to `highest`, the sum over some points of value times m_l / sin(theta).
void wave_mode_sums(const double *cos_theta, const double *values, int count, int highest, double *sums);

// The field e_r x grad(psi) of a stream function with random coefficients. Degree l holds exactly
// shares[l - lowest] of the mean square, and the shares sum to 1.
typedef struct {
    Grid grid;
    int lowest, highest, orders; // the last is the highest m, plus 1
    double *shares;
    // [m][l up to highest + 1]: e_l in cos(theta) P_(l-1) = e_l P_l + e_(l-1) P_(l-2), and its inverse. At
    // l = m the second is P_mm / (sin(theta) P_(m-1)(m-1)).
    double *recurrence;
    double *factors; // [m][l from lowest]: of the cosine and the sine, in the stream function
    size_t recurrence_count, factor_count;
    // Off the sphere these stand in for the harmonics, the factors are [m][wave], and the shares hold on
    // average.
    SpaceWaves *waves;
} RandomField;

// The shares may have any scale; NULL makes them equal. Orders that the grid cannot hold are left out.
RandomField *random_field_new(Grid grid, int lowest, int highest, const double *shares);
void random_field_release(RandomField *field);

// The number of values that space_waves_at() fills for one ring.
static inline size_t random_field_wave_values(const RandomField *field) {
    return field->waves ? field->factor_count : 0;
}

// Chooses new coefficients, which depend only on the seed and the draw.
void random_field_draw(RandomField *field, uint64_t seed, uint64_t draw);

// For each m, the factors of cos(m phi) and sin(m phi) in the theta and the phi component.
typedef struct {
    double theta_cos, theta_sin, phi_cos, phi_sin;
} RingMode;

void random_field_ring(const RandomField *field, int ring, RingMode *modes);
