// Between a ring and its zonal modes on a GPU. A work-group takes one ring.
#include "kernels/zonal/modes.cl"
#include "templates/gpu/fft.cl"

#define FOR_OWN_PAIRS(pair) for (int pair = OWN_ITEM; pair < mode_pairs(s.shape.n_phi); pair += ITEMS)
#define IN_SPECTRUM(ring, pair, part)                                                                        \
    s.spectrum[spectrum_at(s.shape.rings, ring, pair) + part_offset(s.shape.rings, part)]

// `z` has the ring over 2 n_phi. The first work-item writes mode 0.
INLINE void ring_to_spectrum(Context s, FFT_SPACE real *z, int ring) {
    transform_forward(z, s.shape.fft_length, s.twiddles);
    FOR_OWN_PAIRS(pair) {
        real parts[4];
        untangle_pair(parts, z, pair, s.positions, s.turns);
        UNROLL for (int part = 0; part < 4; part++) IN_SPECTRUM(ring, pair, part) = parts[part];
    }
}

// It ends with a barrier.
INLINE void spectrum_to_row(Context s, int ring, __global real *row) {
    FFT_SPACE real *z = own_ring(s);
    FOR_OWN_PAIRS(pair) {
        real parts[4];
        UNROLL for (int part = 0; part < 4; part++) parts[part] = IN_SPECTRUM(ring, pair, part);
        tangle_pair(parts, z, pair, s.positions, s.turns);
    }
    transform_back(z, s.shape.fft_length, s.twiddles);
    FOR_OWN_COLUMNS(column, 1) row[column] = IN_RING(z, column);
    barrier(CLK_GLOBAL_MEM_FENCE);
}
