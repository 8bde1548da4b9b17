// A stage on a CPU. The work-items take bands of whole rings from both ends, where the filter makes them
// dear. Bands shrink as the work runs out, so that the work-items end together.

INLINE int band_height(int left) {
    int workers = get_global_size(0), height = min(2 * left / (3 * workers), TALLEST_BAND);
    return max(1, (max(height, min(left / workers, 4)) + BAND_STEP - 1) / BAND_STEP) * BAND_STEP;
}

// Rings `from` to `to`. The counter stood at `taken` when the launch began, and counts the rings.
__kernel ONE_ITEM_ON_CPU void stage(STAGE_PARAMETERS, int from, int to, FILTER_PARAMETERS,
                                    __global real *memory, int memory_per_worker, int queue_columns, int tile,
                                    int depth, volatile __global uint *counter, uint taken) {
    Stage s = STAGE_AT(count);
    Walk walk = {memory + get_global_id(0) * memory_per_worker, queue_columns, tile, depth};
    for (int turn = 0, height = 0; from < to; turn++, taken += height) {
        height = min(turn % 2 ? height : band_height(to - from), to - from);
        int first = turn % 2 ? to - height : from;
        turn % 2 ? (to -= height) : (from += height);
        if (atomic_cmpxchg(counter, taken, taken + height) != taken) continue;
        sweep_band(s, walk, first, first + height, twiddles, partners, factors);
        for (int ring = first; ring < first + height; ring++)
            for (int column = 0; rings_from_end(shape, ring) < GHOST_RINGS && column < shape.n_phi;
                 column += LANES)
                mirror_result(s, ring, column);
    }
}
