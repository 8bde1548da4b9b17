// The polar filter on a CPU, on one ring in each lane.
#include "kernels/zonal/filter.cl"
#include "kernels/zonal/filtered.cl"
#include "templates/cpu/fft.cl"

// After the widest passes, a leaf and the leaf of its partners go there and back within the first-level
// cache.
INLINE void filter_group(__global lanes *z, int n_phi, const Transform *fft,
                         __global const int *restrict partners, __global const gain *restrict factors) {
    int length = fft->spans[0], wide = fft->wide_passes, leaf = fft->spans[wide];
    for (int column = n_phi; column < 2 * length; column++) z[column] = 0;
    fft_forward(z, 0, wide, fft);
    for (int start = 0; start < length; start += leaf) {
        int other = partners[start] / leaf * leaf;
        if (other < start) continue;
        fft_forward(z + 2 * start, wide, fft->passes, fft);
        if (other != start) fft_forward(z + 2 * other, wide, fft->passes, fft);
        ROLLED for (size_t at = start; at < start + leaf; at++) if (partners[at] >= at)
            damp_pair(z, at, partners[at], factors);
        if (other != start) fft_backward(z + 2 * other, wide, fft->passes, fft);
        fft_backward(z + 2 * start, wide, fft->passes, fft);
    }
    fft_backward(z, 0, wide, fft);
}

#if MOMENTS
// A ring for each lane, from the group that has the ring `first`. `used` has a bit for each that is wanted. A
// ring's blocks lie so many vectors apart.
INLINE void filter_rings(Context s, __global lanes *queue, __global real *const *rings, int apart, uint used,
                         int first, const Transform *fft) {
    for (size_t column = 0; column < s.shape.pitch; column += LANES) {
        lanes v[LANES];
        UNROLL for (int lane = 0; lane < LANES; lane++) v[lane] = LOAD(rings[lane] + column * apart);
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) queue[column + i] = v[i];
    }
    filter_group(queue, s.shape.n_phi, fft, s.partners, ring_factors(s, filter_row(s, first)));
    for (size_t column = 0; column < s.shape.pitch; column += LANES) {
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] = queue[column + i];
        transpose(v);
        UNROLL for (int lane = 0; lane < LANES; lane++) if (used >> lane & 1)
            STORE(rings[lane] + column * apart, v[lane]);
    }
}

// Whether the next ring belongs to the same group of LANES filtered rings.
INLINE bool joins_group(Context s, int ring) {
    return is_filtered(s, ring) && filter_row(s, ring) / LANES == filter_row(s, ring - 1) / LANES;
}
#endif
