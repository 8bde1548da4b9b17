// The polar filter on a CPU, on one ring in each lane.

// After the widest passes, a leaf and the leaf of its partners go there and back within the first-level
// cache.
INLINE void filter_group(__global lanes *z, int n_phi, const Plan *plan, __global const int *partners,
                         __global const gain *factors) {
    int length = plan->spans[0], wide = plan->wide_passes, leaf = plan->spans[wide];
    for (int column = n_phi; column < 2 * length; column++) z[column] = 0;
    fft_forward(z, 0, wide, plan);
    for (int start = 0; start < length; start += leaf) {
        int other = partners[start] / leaf * leaf;
        if (other < start) continue;
        fft_forward(z + 2 * start, wide, plan->passes, plan);
        if (other != start) fft_forward(z + 2 * other, wide, plan->passes, plan);
        ROLLED for (size_t at = start; at < start + leaf; at++) if (partners[at] >= at)
            damp_pair(z, at, partners[at], factors);
        if (other != start) fft_backward(z + 2 * other, wide, plan->passes, plan);
        fft_backward(z + 2 * start, wide, plan->passes, plan);
    }
    fft_backward(z, 0, wide, plan);
}
