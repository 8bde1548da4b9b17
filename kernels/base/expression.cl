// What the formulas of a case need beyond OpenCL's own functions. Truth is 1 or 0, as on the host.
#include "kernels/base/layout.cl"
#if LAYERS
#include "kernels/layers/top.cl"
#endif

#define TRUTH(condition) ((condition) ? (lanes)1 : (lanes)0)

INLINE lanes sign_of(lanes a) {
    return TRUTH(a > 0) - TRUTH(a < 0);
}

// With AVX-512, PoCL 3.1's pow() gets the other lanes wrong where one is 0, and its fmod() and remainder()
// can loop for ever.
INLINE lanes power_of(lanes a, lanes b) {
    lanes size = fabs(a), limit = b == 0 ? (lanes)1 : b > 0 ? size : 1 / size;
    lanes plain = pow(size > 0 && size < INFINITY ? a : (lanes)1, b);
    return size > 0 && size < INFINITY ? plain : limit;
}

INLINE lanes rest_of(lanes a, lanes b, bool is_nearest) {
    LaneArray rests = {a}, divisors = {b};
    ROLLED for (int lane = 0; lane < LANES; lane++) rests.one[lane] =
        is_nearest ? remainder(rests.one[lane], divisors.one[lane])
                   : fmod(rests.one[lane], divisors.one[lane]);
    return rests.all;
}

// What the host has worked out: for the case, for this stage, and for this site in planes that lie `step`
// apart.
typedef struct {
    __global const real *constants, *times, *planes;
    index_t step;
} Given;

#define GIVEN_CONSTANT(slot) ((lanes)given.constants[slot])
#define GIVEN_TIME(slot) ((lanes)given.times[slot])
#define GIVEN_PLANE(slot) LOAD(given.planes + (slot)*given.step)
// Between the two frames of an input that lie in a plane and the next.
#define GIVEN_FRAMES(slot, time)                                                                             \
    MAD(GIVEN_TIME(time), GIVEN_PLANE(slot + 1) - GIVEN_PLANE(slot), GIVEN_PLANE(slot))

// What a formula knows of a site, in the user's units.
typedef struct {
    lanes theta, phi, lat, lon, x, y, z, r, f;
    lanes rho, h, surface_height, u_theta, u_phi, speed, vorticity, divergence;
#if LAYERS
    Context s; // these three lead to the other layers
    int ring, column;
#endif
} Variables;

// It leaves the vorticity and the divergence at 0.
INLINE Variables variables_at(Flow flow, Context s, int ring, int column) {
    lanes r = RING(s, RING_R, ring);
    ringwise density = RING(s, UNIT_DENSITY, ring), speed = RING(s, UNIT_SPEED, ring);
    Variables at;
    at.theta = RING(s, RING_THETA, ring);
    at.phi = COLUMNWISE(s.columns, s.shape, COLUMN_PHI, column);
    at.lat = REAL(1.5707963267948966) - RING(s, RING_COLATITUDE, ring);
    at.lon = COLUMNWISE(s.columns, s.shape, COLUMN_LON, column);
    at.x = FLAT ? at.phi : r * COLUMNWISE(s.columns, s.shape, COLUMN_COSINE, column);
    at.y = FLAT ? -at.theta : r * COLUMNWISE(s.columns, s.shape, COLUMN_SINE, column);
    at.z = RING(s, RING_Z, ring);
    at.r = r;
    at.f = coriolis_at(s, ring, column) / RING(s, UNIT_TIME, ring);
    at.rho = at.h = density * flow.density;
    at.surface_height = density * (RING(s, LEVEL_AT_REST, ring) + flow.surface);
    at.u_theta = speed * flow.u.theta, at.u_phi = speed * flow.u.phi;
    at.speed = speed * sqrt(dot_of(flow.u, flow.u));
    at.vorticity = at.divergence = 0;
#if LAYERS
    at.surface_height = density * (OF_LAYER(s.layer, LAYER_TOP) + top_at(s, ring, column, false));
    at.s = s, at.ring = ring, at.column = column;
#endif
    return at;
}
