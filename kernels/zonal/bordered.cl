// The matrix's LU factors on any surface but the sphere, and solving with them in place. The inner rings are
// a band. A loop closes through its last rings, the border, whose rows and columns fill in.
#include "kernels/zonal/column.cl"

#define BORDER (LOOP * BAND_REACH)
#define REACH (LOOP ? BAND_REACH : BAND_REACH + 1)

// An inner ring keeps its row's band, its row's entries in the border, and its column's entries there. The
// diagonal becomes the pivots' inverses, and the entries after it are divided by their pivot.
INLINE int entry_at(int n_theta, int row, int column) {
    int inner = n_theta - BORDER, each = bordered_row_values(LOOP), band = 2 * REACH + 1;
    return column >= inner ? row * each + band + column - inner
           : row >= inner  ? column * each + band + BORDER + row - inner
                           : row * each + REACH + column - row;
}

#define LOST_DIGITS(n_theta) bordered_factor_values(n_theta, LOOP, false)

INLINE Precise entry(__global real *factors, int n_theta, int row, int column) {
    int at = entry_at(n_theta, row, column);
    return PRECISE(FACTOR(factors, at), FACTOR(factors, LOST_DIGITS(n_theta) + at));
}

// What fills in decays along the loop, and must not linger as slow subnormal numbers.
INLINE void set_entry(__global real *factors, int n_theta, int row, int column, Precise value) {
    int at = entry_at(n_theta, row, column);
    mask is_nothing = fabs(ROUNDED(value)) < (row == column ? 0 : SINGLE ? REAL(1e-14) : REAL(1e-30));
    FACTOR(factors, at) = is_nothing ? (lanes)0 : ROUNDED(value);
    if (SINGLE) FACTOR(factors, LOST_DIGITS(n_theta) + at) = is_nothing ? (lanes)0 : PRECISE_REST(value);
}

// The ring after `ring` among those that a pivot's row and column reach; n_theta after the last.
INLINE int next_reached(int n_theta, int pivot, int ring) {
    return ring + 1 > pivot + REACH ? max(ring + 1, n_theta - BORDER) : ring + 1;
}

#define FOR_REACHED(ring, pivot)                                                                             \
    ROLLED for (int ring = pivot + 1; ring < n_theta; ring = next_reached(n_theta, pivot, ring))

INLINE void factor_matrix(__global real *factors, Matrix a, int n_theta) {
    ROLLED for (int i = 0; i < bordered_factor_values(n_theta, LOOP, SINGLE); i++) FACTOR(factors, i) = 0;
    ROLLED for (int row = 0; row < n_theta; row++) ROLLED for (int k = -REACH; k <= REACH; k++) {
        int column = LOOP ? (row + k + n_theta) % n_theta : row + k;
        if (column < 0 || column >= n_theta) continue;
        set_entry(factors, n_theta, row, column,
                  PRECISE_PLUS(entry(factors, n_theta, row, column), matrix_entry(a, row, DIAGONAL + k, 1)));
    }
    ROLLED for (int pivot = 0; pivot < n_theta; pivot++) {
        Precise inverse = PRECISE_INVERSE(entry(factors, n_theta, pivot, pivot));
        set_entry(factors, n_theta, pivot, pivot, inverse);
        FOR_REACHED(column, pivot) {
            Precise upper = PRECISE_TIMES(entry(factors, n_theta, pivot, column), inverse);
            set_entry(factors, n_theta, pivot, column, upper);
            FOR_REACHED(row, pivot)
                set_entry(factors, n_theta, row, column,
                          PRECISE_LESS_PRODUCT(entry(factors, n_theta, row, column),
                                               entry(factors, n_theta, row, pivot), upper));
        }
    }
}

// A singular matrix has no last pivot. This makes the unknown of that row 0.
INLINE void drop_last_pivot(__global real *factors, int n_theta, mask is_singular) {
    int at = entry_at(n_theta, n_theta - 1, n_theta - 1);
    FACTOR(factors, at) = is_singular ? (lanes)0 : FACTOR(factors, at);
}

#define ENTRY(c, row, column) FACTOR((c).factors, entry_at((c).n_theta, row, column))

// What a sweep needs of some inner rings.
typedef struct {
    Fetched factors, modes;
} FetchedRows;

INLINE FetchedRows fetch_rows(Column c, int first, int count) {
    int each = bordered_row_values(LOOP);
    HELPERS_MEET();
    FetchedRows rows = {fetch(c, c.factors, FACTOR_BLOCK, each * first, each * count, 2 * count),
                        fetch_modes(c, first, count, 0)};
    HELPERS_MEET();
    return rows;
}

// In the order of entry_at(): the band about the diagonal, then the border's columns, then its rows.
#define IN_ROW(rows, ring, place) FETCHED((rows).factors, (ring)*bordered_row_values(LOOP) + REACH + (place))
#define BORDER_COLUMN(i) (REACH + 1 + (i))
#define BORDER_ROW(i) BORDER_COLUMN(BORDER + (i))

// Takes the rings in the window off an inner ring. They lie on the given side, the nearest first.
INLINE Complex less_window(FetchedRows rows, int ring, int side, Complex value, const Complex *window) {
    UNROLL for (int k = REACH; k > 0; k--) value =
        less_times(value, IN_ROW(rows, ring, side * k), window[k - 1]);
    return value;
}

INLINE void move_on(Column c, int ring, Complex value, Complex *window) {
    UNROLL for (int k = REACH - 1; k > 0; k--) window[k] = window[k - 1];
    set_mode(c, ring, window[0] = value);
}

INLINE void solve_border(Column c, Complex *border) {
    int inner = c.n_theta - BORDER;
    UNROLL for (int i = 0; i < BORDER; i++) {
        UNROLL for (int k = 0; k < i; k++) border[i] =
            less_times(border[i], ENTRY(c, inner + i, inner + k), border[k]);
        border[i] = scaled(border[i], ENTRY(c, inner + i, inner + i));
    }
    UNROLL for (int i = BORDER - 1; i >= 0; i--) {
        UNROLL for (int k = i + 1; k < BORDER; k++) border[i] =
            less_times(border[i], ENTRY(c, inner + i, inner + k), border[k]);
        set_mode(c, inner + i, border[i]);
    }
}

INLINE void sweep_south(Column c, Complex *border) {
    Complex window[REACH] = {{0, 0}};
    for (int first = 0, inner = c.n_theta - BORDER; first < inner; first += c.rings_at_once) {
        int end = min(first + c.rings_at_once, inner);
        FetchedRows rows = fetch_rows(c, first, end - first);
        for (int ring = first; ring < end && takes_sweep(c); ring++) {
            Complex value = less_window(rows, ring, -1, fetched_mode(rows.modes, ring), window);
            move_on(c, ring, scaled(value, IN_ROW(rows, ring, 0)), window);
            UNROLL for (int i = 0; i < BORDER; i++) border[i] =
                less_times(border[i], IN_ROW(rows, ring, BORDER_ROW(i)), window[0]);
        }
    }
}

INLINE void sweep_north(Column c, const Complex *border) {
    Complex window[REACH] = {{0, 0}};
    for (int end = c.n_theta - BORDER; end > 0; end -= c.rings_at_once) {
        int first = max(0, end - c.rings_at_once);
        FetchedRows rows = fetch_rows(c, first, end - first);
        for (int ring = end - 1; ring >= first && takes_sweep(c); ring--) {
            Complex value = fetched_mode(rows.modes, ring);
            UNROLL for (int i = 0; i < BORDER; i++) value =
                less_times(value, IN_ROW(rows, ring, BORDER_COLUMN(i)), border[i]);
            move_on(c, ring, less_window(rows, ring, 1, value, window), window);
        }
    }
}

INLINE void solve_column(Column c) {
    Complex border[BORDER + 1] = {{0, 0}};
    if (takes_sweep(c))
        UNROLL for (int i = 0; i < BORDER; i++) border[i] = mode_on(c, c.n_theta - BORDER + i);
    sweep_south(c, border);
    if (takes_sweep(c)) solve_border(c, border);
    sweep_north(c, border);
}
