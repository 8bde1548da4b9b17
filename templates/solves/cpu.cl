// A plane's way to the zonal modes and back on a CPU.
#include "kernels/zonal/plane.cl"
#include "templates/cpu/modes.cl"

// Lanes beyond the last ring repeat it.
APART void plane_to_modes(Context s, int from, int end) {
    __global lanes *queue = (__global lanes *)OWN_MEMORY(s);
    Transform fft = transform_of(s.twiddles, s.shape.fft_length);
    for (int first = from; first < end; first += LANES) {
        int count = min(LANES, end - first);
        for (int column = 0; column < s.shape.n_phi; column += LANES) {
            ROLLED for (int lane = 0; lane < LANES; lane++) queue[column + lane] =
                right_side(s, first + min(lane, count - 1), column);
            transpose_in_place(queue + column);
        }
        queue_to_spectrum(s, queue, &fft, first, count);
        for (int ring = first; ring < first + count; ring++) note_mean(s, ring);
    }
}

// The first operand is the plane, which gets its ghosts too.
APART void plane_from_modes(Context s, int from, int end) {
    __global lanes *queue = (__global lanes *)OWN_MEMORY(s);
    Transform fft = transform_of(s.twiddles, s.shape.fft_length);
    int plane = s.work.operands[0];
    for (int first = from; first < end; first += LANES)
        spectrum_to_rows(s, queue, &fft, first, min(LANES, end - first), in_plane(s, plane, first, 0),
                         s.shape.pitch);
    for (int ring = from; ring < end; ring++)
        if (rings_from_end(s.shape, ring) < GHOST_RINGS) mirror_ring(s, plane, 1, 0, ring);
}
