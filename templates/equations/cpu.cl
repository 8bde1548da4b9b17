// The polar filter of some planes on a CPU. The operands are the first of them, and their number.
#include "templates/cpu/filter.cl"

APART void filter_planes(Context s, int first, int end) {
    Transform fft = transform_of(s.twiddles, s.shape.fft_length);
    for (int next; first < end; first = next) {
        next = first + 1;
        if (!is_filtered(s, first)) continue;
        while (next < end && joins_group(s, next)) next++;
        int own = (uint)filter_row(s, first) % LANES;
        ROLLED for (int plane = s.work.operands[0]; plane < s.work.operands[0] + s.work.operands[1];
                    plane++) {
            __global real *rings[LANES];
            UNROLL for (int lane = 0; lane < LANES; lane++) rings[lane] =
                in_plane(s, plane, clamp(first + lane - own, first, next - 1), 0);
            filter_rings(s, (__global lanes *)OWN_MEMORY(s), rings, 1, ((1u << (next - first)) - 1) << own,
                         first, &fft);
        }
    }
}
