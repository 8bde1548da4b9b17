// What the host and the kernels agree on. Both compile this file.
#ifndef VLBM_KERNEL_INTERFACE_H
#define VLBM_KERNEL_INTERFACE_H

// A slab: consecutive rings in one buffer, with ghost rings on both sides.
typedef struct {
    int n_theta, n_phi;    // of the whole grid
    int first_ring, rings; // of this slab; kernels count rings from its first
    int pitch;             // columns of a ring, with padding
    int stride;            // values from ring to ring; on an axisymmetric grid, from population to population
    int padded_rings;      // the length of a per-ring table, and the height of a plane
    int filtered;          // rings at each pole
    int first_factors;     // the distance from the pole of the first ring in the filter's table
    int fft_length;
} Shape;

// The per-ring tables. They hold all the geometry: another surface of revolution would be other tables.
enum {
    RING_SCALE,        // what the stored populations are multiplied by: sin(theta) in the direct form
    RING_UNSCALE,      // its inverse
    RING_NORTH,        // the weight of the north face in the theta term
    RING_SOUTH,        // and of the south face
    RING_ZONAL,        // the weight of the phi faces
    RING_CURVATURE,    // cot(theta)
    RING_CORIOLIS,     // 2 Omega cos(theta)
    RING_DAMPING,      // the dissipation factor on the ring
    RING_FACE_DAMPING, // and on its north face
    RING_THETA,
    RING_SIN,
    RING_COS,
    RING_TABLES
};

// The per-column tables. Cosine and sine of m phi are at COLUMN_WAVES + 2 m and the one after.
enum { COLUMN_PHI, COLUMN_LON, COLUMN_WAVES };

// Planes hold one value per cell. These carry the flow to and from the device; density is less 1.
enum { FLOW_DENSITY, FLOW_U_THETA, FLOW_U_PHI, FLOW_PLANES };
// The planes of forces. The work is what formulas and stirring have done since the last survey.
enum { FORCE_SLOPE_THETA, FORCE_SLOPE_PHI, FORCE_WORK, FORCE_STIR_THETA, FORCE_STIR_PHI, FORCE_PLANES };

// What a survey finds on each ring. The wave speed is infinite where the flow has blown up.
enum { SURVEY_SPEED, SURVEY_WAVE, SURVEY_WORK, SURVEY_COLUMNS };

// Values before the first ring of a population on an axisymmetric grid: the ghosts, padded for alignment.
enum { AXIS_LEAD = 16 };

// The radix of the Fourier transform's pass over a span. The last passes, which are the most, take 8.
static inline int fft_radix(int span) {
    const int powers_of_8 = 0x49249249;
    return span % 5 == 0 ? 5 : span % 3 == 0 ? 3 : span & powers_of_8 ? 8 : span == 2 ? 2 : 4;
}

#endif
