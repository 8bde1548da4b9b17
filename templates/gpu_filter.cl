// The polar filter on a GPU. A stage leaves the tendency of a filtered ring in the spare state, for these
// two.

#if FILTER
// The filtered rings of a launch: `northern` from the ring `north`, and the rest from the ring `south`.
#define POLAR_PARAMETERS int north, int northern, int south
#define POLAR_RING(index) ((index) < northern ? north + (index) : south + (index)-northern)

INLINE void fft_pass(FFT_SPACE real *z, int span, int length, __global const real *twiddles, bool backward) {
    __global const real *turns = turns_of_pass(twiddles, length, span);
#define PASS(radix)                                                                                          \
    for (int gap = span / radix, i = get_local_id(0); i < length / radix; i += get_local_size(0))            \
    butterfly(z, i / gap * span + i % gap, gap, radix, true, turns + 2 * (radix - 1) * (i % gap), backward)
    WITH_RADIX(fft_radix(span), PASS)
#undef PASS
}

// A work-group filters one value of one ring, from row `first_row` on. The ring lies in local memory,
// or in the group's part of a global buffer if it is too long.
__kernel NARROW_THREADS void filter(STAGE_PARAMETERS, POLAR_PARAMETERS, int first_row, FILTER_PARAMETERS,
                                    FFT_SPACE real *memory) {
    int row = first_row + get_group_id(0), ring = POLAR_RING(row / VALUES), length = shape.fft_length;
    int me = get_local_id(0), size = get_local_size(0);
    FFT_SPACE real *z = memory + (FFT_IN_LOCAL ? 0 : get_group_id(0) * 2 * length);
    __global real *cells = STAGE_AT(count).spare + cell_at(shape, ring, 0) + row % VALUES * BLOCK;
    const cl_mem_fence_flags fence = FFT_IN_LOCAL ? CLK_LOCAL_MEM_FENCE : CLK_GLOBAL_MEM_FENCE;

    for (int i = me; i < 2 * length; i += size) IN_RING(z, i) = i < shape.n_phi ? cells[column_offset(i)] : 0;
    barrier(fence);
    for (int span = length; span > 1; span /= fft_radix(span)) {
        fft_pass(z, span, length, twiddles, false);
        barrier(fence);
    }
    for (int i = me; i < length; i += size)
        if (partners[i] >= i) damp_pair(z, i, partners[i], ring_factors(factors, shape, ring));
    barrier(fence);
    for (int span = 1; span < length; span = fft_wider_span(span, length)) {
        fft_pass(z, fft_wider_span(span, length), length, twiddles, true);
        barrier(fence);
    }
    for (int i = me; i < shape.n_phi; i += size) cells[column_offset(i)] = IN_RING(z, i);
}

__kernel NARROW_THREADS void finish(STAGE_PARAMETERS, POLAR_PARAMETERS) {
    int column = get_global_id(0), ring = POLAR_RING((int)get_global_id(1));
    if (column >= shape.n_phi) return;
    Stage s = STAGE_AT(count);
    finish_deferred_site(s, ring, column);
    mirror_site(s.out, shape, ring, column);
}
#endif
