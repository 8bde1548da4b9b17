// Rings with coasts on a CPU. Like the filter, the solves take a ring in each lane.
#include "kernels/coasts/rings.cl"
#include "templates/cpu/fft.cl"

// Between a row of the solves and the rings `first` to `end`, of which it changes those in `wanted`.
INLINE void move_row(Rings rings, Stage s, int row, int first, int end, uint wanted) {
    __global real *own[LANES];
    UNROLL for (int lane = 0; lane < LANES; lane++) own[lane] =
        row_source(s, row, min(first + lane, end - 1));
    for (int column = 0; column < s.shape.pitch; column += LANES) {
        lanes v[LANES];
        int at = row_offset(row, column);
        UNROLL for (int i = 0; i < LANES; i++) v[i] = wanted ? IN(row, column + i) : LOAD(own[i] + at);
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) {
            if (!wanted) IN(row, column + i) = v[i];
            if (wanted >> i & 1) STORE(own[i] + at, v[i]);
        }
    }
}

// Solves those of up to LANES rings that have a coast. It returns whether any are left for the filter.
APART bool solve_coastal(Stage s, __global lanes *memory, int first, int end) {
    uint coastal = 0;
    for (int ring = first; ring < end; ring++) coastal |= (uint)judge_ring(s, ring, 0) << (ring - first);
    if (!coastal) return true;
    Rings rings = {memory, s.shape.n_phi, s.shape.pitch + 1};
    LaneArray zonal;
    for (int lane = 0; lane < LANES; lane++)
        zonal.one[lane] = RING(s, RING_ZONAL, min(first + lane, end - 1));
    ROLLED for (int row = 0; row < ROWS_COPIED; row++) if (is_copied(row))
        move_row(rings, s, row, first, end, 0);
    solve_rings(rings, s, zonal.all);
    ROLLED for (int row = ROW_TENDENCY; row < ROWS_COPIED; row++)
        move_row(rings, s, row, first, end, coastal);
    return popcount(coastal) < end - first;
}
