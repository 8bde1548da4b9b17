// The tracers' diffusion: see "Diffusion" in docs/method.md. DIFFUSING has a bit for each tracer that has
// one.
#include "kernels/operators/laplacian.cl"
#include "kernels/tracers/concentration.cl"

#define FOR_DIFFUSING(k)                                                                                     \
    FOR_TRACERS(k)                                                                                           \
        if (DIFFUSING >> k & 1)
#define DIFFUSING_BEFORE(k) popcount(DIFFUSING &((1 << (k)) - 1))

// The density, and then the concentrations.
INLINE void concentrations(Stage s, int ring, int column) {
    lanes q[TRACERS], density = density_at(s, ring, column);
    find_concentrations(q, s, ring, column);
    STORE(in_plane(s, PLANE_DIFFUSED, ring, column), !COASTS || IS_WET(density) ? density : (lanes)0);
    FOR_DIFFUSING(k) STORE(in_plane(s, PLANE_DIFFUSED + 1 + DIFFUSING_BEFORE(k), ring, column), q[k]);
}

INLINE void diffusion(Stage s, int ring, int column) {
    Operands of = {PLANE_DIFFUSED, PLANE_DIFFUSED + 1, DIFFUSING_COUNT};
    lanes sums[MOST_TRACERS] = {0};
    laplacians(sums, of, s, ring, column);
    FOR_OPERANDS(k) STORE(in_plane(s, PLANE_DIFFUSION + k, ring, column), s.diffusivities[k] * sums[k]);
}

INLINE void add_diffusion(lanes *tendencies, Stage s, int ring, int column) {
    FOR_DIFFUSING(k) tendencies[k] += LOAD(in_plane(s, PLANE_DIFFUSION + DIFFUSING_BEFORE(k), ring, column));
}
