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

// A work-group filters one value of one ring. The carrier is not filtered.
INLINE void filter(Stage s) {
    Shape shape = s.shape;
    int row = s.work.from + s.group, ring = filtered_ring(s, row / CARRIER), length = shape.fft_length;
    int me = get_local_id(0), size = get_local_size(0);
    FFT_SPACE real *z = own_ring(s);
    __global real *cells = s.spare + cell_at(shape, ring, 0) + row % CARRIER * BLOCK;

    for (int i = me; i < 2 * length; i += size) IN_RING(z, i) = i < shape.n_phi ? cells[column_offset(i)] : 0;
    filter_ring(s, z, row / CARRIER);
#if COASTS
    if (has_coast(s, ring)) return;
#endif
    for (int i = me; i < shape.n_phi; i += size) cells[column_offset(i)] = IN_RING(z, i);
}

INLINE void finish(Stage s) {
    int column = get_global_id(0), ring = filtered_ring(s, s.work.from + get_global_id(1));
    if (column >= s.shape.n_phi) return;
    finish_deferred_site(s, ring, column);
    mirror_result(s, ring, column);
}
