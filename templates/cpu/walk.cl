// What both walks on a CPU share.
#include "kernels/base/site.cl"
#if FILTER
#include "templates/cpu/filter.cl"
#endif

#define BLOCK_VALUES (LANES * VALUES)

// In a ring of faces, which is laid out like a ring of cells.
INLINE int flux_offset(int f, int column) {
    return ((uint)column / LANES * FLUXES + f) * LANES + (uint)column % LANES;
}

// From the weighted sums of the two faces next to a pole.
INLINE void close_pole(__global real *faces, __global const real *shares, int n_phi) {
    for (int column = 0; column < n_phi; column++)
        UNROLL for (int f = 0; f < FLUXES; f++) faces[flux_offset(f, column)] =
            shares[flux_offset(f, column)] +
            flux_mirror_sign(f) * shares[flux_offset(flux_mirror_of(f), opposite_column(column, n_phi))];
}

// Each walk defines this.
INLINE void sweep_band(Stage s, int first, int end);

INLINE void update(Stage s, int first, int end) {
    sweep_band(s, first, end);
    for (int ring = first; ring < end; ring++)
        for (int column = 0; rings_from_end(s.shape, ring) < GHOST_RINGS && column < s.shape.n_phi;
             column += LANES)
            mirror_result(s, ring, column);
}
