// All the rings of some wavenumbers, as the sweeps of the implicit solve read and write them.
//
// A sweep is a chain from ring to ring, so on a GPU it would wait for memory at every link. There each
// wavenumber has several helpers, which fetch many rings at once into local memory. The first helper then
// takes the sweep through those rings.
#include "kernels/base/complex.cl"
#include "kernels/zonal/matrix.cl"

#if GPU_LAYOUT
#define HELPER ((int)get_local_id(1))
#define HELPERS ((int)get_local_size(1))
#define FETCHED_SPACE __local
#else
#define HELPER 0
#define HELPERS 1
#define FETCHED_SPACE __global
#endif
#define HELPERS_MEET() GROUP_BARRIER(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)

typedef struct {
    __global real *modes; // of the first ring
    __global real *factors;
    int n_theta;
    bool is_used, has_mean; // the second for the wavenumber 0
    int rings_at_once;
    FETCHED_SPACE real *room;
} Column;

INLINE bool takes_sweep(Column c) {
    return !GPU_LAYOUT || (c.is_used && HELPER == 0);
}

// Part of an array of factors or of modes, whose entries from `first` on lie `step` apart.
typedef struct {
    FETCHED_SPACE const real *values;
    int first, step;
} Fetched;

#define FETCHED(part, index)                                                                                 \
    (*(FETCHED_SPACE const lanes *)((part).values + ((index) - (part).first) * (part).step))

// Puts the entries at a place in the column's room. The helpers must meet before and after.
INLINE Fetched fetch(Column c, __global const real *values, int step, int first, int count, int place) {
#if GPU_LAYOUT
    for (int i = HELPER; i < count && c.is_used; i += HELPERS)
        c.room[(place + i) * ITEMS] = values[(first + i) * step];
    Fetched part = {c.room + place * ITEMS, first, ITEMS};
#else
    Fetched part = {values, 0, step};
#endif
    return part;
}

INLINE Fetched fetch_modes(Column c, int first_ring, int rings, int place) {
    return fetch(c, c.modes, MODE_BLOCK, 2 * first_ring, 2 * rings, place);
}

INLINE Complex fetched_mode(Fetched modes, int ring) {
    return complex_of(FETCHED(modes, 2 * ring), FETCHED(modes, 2 * ring + 1));
}

INLINE Complex mode_on(Column c, int ring) {
    return complex_of(LOAD(c.modes + ring * 2 * MODE_BLOCK), LOAD(c.modes + (ring * 2 + 1) * MODE_BLOCK));
}

INLINE void set_mode(Column c, int ring, Complex value) {
    STORE(c.modes + ring * 2 * MODE_BLOCK, value.re);
    STORE(c.modes + (ring * 2 + 1) * MODE_BLOCK, value.im);
}

INLINE Complex scaled(Complex a, lanes k) {
    return complex_of(k * a.re, k * a.im);
}

// a - k b
INLINE Complex less_times(Complex a, lanes k, Complex b) {
    return complex_of(MAD(-k, b.re, a.re), MAD(-k, b.im, a.im));
}

#define FOR_RINGS_OF_MEAN(ring, c)                                                                           \
    for (int ring = HELPER; ring < (c).n_theta && (c).has_mean; ring += HELPERS)

// Round-off in the divergence would change the mass, and at a low Mach number swamp the surface. So the
// rings' means are set aside before mode 0 is solved, and the result is shifted to their mass.
INLINE void set_means_aside(Column c, __global real *means) {
    FOR_RINGS_OF_MEAN(ring, c) {
        means[ring] = c.modes[(ring * 2 + 1) * MODE_BLOCK];
        c.modes[(ring * 2 + 1) * MODE_BLOCK] = 0;
    }
    HELPERS_MEET();
}

INLINE void put_means_back(Column c, __global const real *means) {
    FOR_RINGS_OF_MEAN(ring, c) c.modes[(ring * 2 + 1) * MODE_BLOCK] = means[ring];
}

// The weights sum to 1.
INLINE void restore_mass(Column c, __global real *means, __global const real *weights) {
    HELPERS_MEET();
    FOR_RINGS_OF_MEAN(ring, c) means[ring] = weights[ring] * (means[ring] - c.modes[ring * 2 * MODE_BLOCK]);
    HELPERS_MEET();
    real shift = 0;
    for (int ring = 0; ring < c.n_theta && c.has_mean; ring++) shift += means[ring];
    if (INVERTS_LAPLACIAN) HELPERS_MEET(); // the room for the means is used again
    FOR_RINGS_OF_MEAN(ring, c) c.modes[ring * 2 * MODE_BLOCK] += shift;
}
