// What both walks on a CPU share.

#define BLOCK_VALUES (LANES * VALUES)

// Rings go in tiles of `tile` blocks, and up to `depth` of them wait together for the filter.
typedef struct {
    __global real *memory; // the work-item's own
    int queue_columns, tile, depth;
} Walk;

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
