// A stage of the shells on a CPU. A work-item takes all the shells of its sites.
#include "kernels/shells/site.cl"
#if FILTER
#include "templates/cpu/fft.cl"
#endif

INLINE void advance_site(Stage s, ShellSite site) {
    ROLLED for (int shell = 0; shell < SPEEDS; shell++) advance_shell(s, site, shell);
}

#if FILTER
// Between a ring's blocks and the transform, which has one row in each lane. `places` are those of the rows'
// real or imaginary parts, and -1 for a part that is not there.
INLINE void gather_part(__global lanes *z, __global const real *cells, const int *places, int n_phi) {
    for (int column = 0; column < n_phi; column += LANES) {
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] =
            places[i] < 0 ? (lanes)0 : LOAD(cells + column * VALUES + places[i]);
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) z[2 * (column + i)] = v[i];
    }
}

INLINE void scatter_part(__global const lanes *z, __global real *cells, const int *places, int n_phi) {
    for (int column = 0; column < n_phi; column += LANES) {
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] = z[2 * (column + i)];
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) if (places[i] >= 0)
            STORE(cells + column * VALUES + places[i], v[i]);
    }
}

INLINE void filter_rows(Stage s, int ring, int first, __global lanes *z, const Transform *fft) {
    __global real *cells = s.spare + cell_at(s.shape, ring, 0);
    int places[2][LANES];
    for (int i = 0, row = first; i < LANES; i++, row++) {
        places[0][i] = row < FILTERED_ROWS ? filtered_row_at(s.shape, row) : -1;
        places[1][i] = row < FILTERED_ROWS && row % (HARMONICS + 1) ? places[0][i] + BLOCK : -1;
    }
    ROLLED for (int part = 0; part < 2; part++) gather_part(z + part, cells, places[part], s.shape.n_phi);
    for (int i = 2 * s.shape.n_phi; i < 2 * s.shape.fft_length; i++) z[i] = 0;
    transform_forward(z, fft);
    ROLLED for (int i = 0; i < s.shape.fft_length; i++) damp_wave(z, i, gains_of(s, ring, first));
    transform_back(z, fft);
    ROLLED for (int part = 0; part < 2; part++) scatter_part(z + part, cells, places[part], s.shape.n_phi);
}

INLINE void finish_waiting_ring(Stage s, int ring, __global lanes *z) {
    Transform fft = transform_of(s.twiddles, s.shape.fft_length);
    ROLLED for (int row = 0; row < FILTERED_ROWS; row += LANES) filter_rows(s, ring, row, z, &fft);
    for (int column = 0; column < s.shape.n_phi; column += LANES)
        ROLLED for (int shell = 0; shell < SPEEDS; shell++) finish_waiting_shell(s, ring, column, shell);
}
#endif

// Each kind of site has a loop of its own.
INLINE void advance_any_site(Stage s, int ring, int column) {
    leave_bulk(s, ring, column);
    if (!is_plain_site(s.shape, ring, column))
        advance_site(s, shell_site(s, ring, column, false, is_filtered(s, ring)));
    else if (is_filtered(s, ring))
        advance_site(s, shell_site(s, ring, column, true, true));
    else
        advance_site(s, shell_site(s, ring, column, true, false));
}

// It goes down a tile of columns at a time, so that the rings of a stencil stay in the cache.
INLINE void update(Stage s, int top, int end) {
    for (int west = 0; west < s.shape.n_phi; west += s.work.width)
        for (int ring = top; ring < end; ring += SITE_RINGS)
            for (int column = west; column < min(west + s.work.width, s.shape.n_phi); column += SITE_COLUMNS)
                advance_any_site(s, ring, column);
#if FILTER
    for (int ring = top; ring < end; ring++)
        if (is_filtered(s, ring)) finish_waiting_ring(s, ring, (__global lanes *)OWN_MEMORY(s));
#endif
}
