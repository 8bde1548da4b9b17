// The polar filter on a CPU, on one ring in each lane.
#include "kernels/zonal/filter.cl"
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
