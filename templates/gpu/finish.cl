// The end of a stage on a GPU. Its walk leaves the tendency of a filtered ring in the spare state, for these
// passes.
#include "kernels/base/site.cl"
#include "templates/gpu/filter.cl"
#if COASTS
#include "kernels/coasts/rings.cl"
#endif

#if COASTS
INLINE void solve_one_ring(Rings rings, Stage s, int ring) {
    FOR_COLUMNS(q) {
        UNROLL for (int row = 0; row < ROWS_COPIED; row++) if (is_copied(row)) IN(row, q) =
            row_source(s, row, ring)[row_offset(row, q)];
    }
    solve_rings(rings, s, RING(s, RING_ZONAL, ring));
    FOR_COLUMNS(q) {
        UNROLL for (int row = ROW_TENDENCY; row < ROWS_COPIED; row++)
            row_source(s, row, ring)[row_offset(row, q)] = IN(row, q);
    }
}

// A work-group takes one of the filtered rings, and solves it if it has a coast.
INLINE void coastal_rings(Stage s) {
    int ring = filtered_ring(s, s.work.from + s.group), n_phi = s.shape.n_phi;
    Rings own = {s.ring_memory + (index_t)s.group * RING_ROWS * n_phi, n_phi, n_phi, s.shared};
    if (judge_ring(s, ring, s.shared)) solve_one_ring(own, s, ring);
}
#endif

// A row of work-items that is beyond the last value only keeps the barriers.
INLINE void filter_value(Stage s, int number, int value) {
    Shape shape = s.shape;
    int ring = filtered_ring(s, number), length = shape.fft_length;
    FFT_SPACE real *z = own_ring(s) + get_local_id(1) * fft_local_values(length);
    __global real *cells = s.spare + cell_at(shape, ring, 0) + value * BLOCK;
    int count = value < CARRIER ? shape.n_phi : 0;
    for (int i = OWN_ITEM; i < 2 * length; i += ITEMS)
        IN_RING(z, i) = i < count ? cells[column_offset(i)] : 0;
    filter_ring(s, z, number);
#if COASTS
    if (has_coast(s, ring)) count = 0;
#endif
    for (int i = OWN_ITEM; i < count; i += ITEMS) cells[column_offset(i)] = IN_RING(z, i);
}

// A work-group filters one ring, with a row of work-items for each value but the carrier, and finishes its
// stage.
INLINE void filter(Stage s) {
    int number = s.work.from + s.group, ring = filtered_ring(s, number), rows = get_local_size(1);
    int first = 0;
    do filter_value(s, number, first + get_local_id(1));
    while ((first += rows) < CARRIER);
    barrier(CLK_GLOBAL_MEM_FENCE);
    ROLLED for (int column = get_local_id(1) * ITEMS + OWN_ITEM; column < s.shape.n_phi;
                column += rows * ITEMS) {
        finish_deferred_site(s, ring, column);
        mirror_result(s, ring, column);
    }
}
