// The polar filter on a GPU, where a work-group takes one ring.
#include "kernels/zonal/filter.cl"
#include "kernels/zonal/filtered.cl"
#include "templates/gpu/fft.cl"

// `z` has the filtered ring of that number, and then zeros.
INLINE void filter_ring(Context s, FFT_SPACE real *z, int number) {
    transform_forward(z, s.shape.fft_length, s.twiddles);
    for (int i = OWN_ITEM; i < s.shape.fft_length; i += ITEMS)
        if (s.partners[i] >= i) damp_pair(z, i, s.partners[i], ring_factors(s, number));
    transform_back(z, s.shape.fft_length, s.twiddles);
}
