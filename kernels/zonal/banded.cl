// Solving with those factors, in place. The hemispheres go side by side, to the equator and back.
#include "kernels/zonal/column.cl"
#include "kernels/zonal/factors.cl"

enum { ROWS_AHEAD = 12 };

// A ring and its mirror image.
typedef struct {
    Complex north, south;
} RingPair;

INLINE RingPair pair_on(Column c, int ring) {
    RingPair pair = {mode_on(c, ring), mode_on(c, c.n_theta - 1 - ring)};
    return pair;
}

INLINE void set_pair(Column c, int ring, RingPair pair) {
    set_mode(c, ring, pair.north);
    set_mode(c, c.n_theta - 1 - ring, pair.south);
}

INLINE RingPair pair_less_times(RingPair a, lanes k, RingPair b) {
    RingPair pair = {less_times(a.north, k, b.north), less_times(a.south, k, b.south)};
    return pair;
}

// Takes the rows in the window off a row, and moves the window on to it. They lie on the given side, the
// nearest first; that one is used last, as it has only just been found.
INLINE RingPair substitute(Column c, Fetched factors, int ring, int side, RingPair value, RingPair *window) {
    UNROLL for (int k = BAND_REACH; k > 0; k--) value =
        pair_less_times(value, FETCHED(factors, factor_in_row(c.n_theta, ring, side * k)), window[k - 1]);
    UNROLL for (int k = BAND_REACH - 1; k > 0; k--) window[k] = window[k - 1];
    return window[0] = value;
}

INLINE void prefetch_row(Column c, int ring) {
    UNROLL for (int k = -BAND_REACH; k <= 0; k++)
        PREFETCH(&FACTOR(c.factors, factor_in_row(c.n_theta, ring, k)));
    UNROLL for (int part = 0; part < 4; part++)
        PREFETCH(c.modes + ((part < 2 ? ring : c.n_theta - 1 - ring) * 2 + part % 2) * MODE_BLOCK);
}

// What a sweep needs of some rings and their mirror images.
typedef struct {
    Fetched factors, north, south;
} FetchedRows;

// Their factors are those before the pivots and the pivots' own, or else those after them.
INLINE FetchedRows fetch_rows(Column c, int first, int count, int side) {
    int factors = side < 0 ? BAND_REACH + 1 : BAND_REACH;
    int first_factor = factor_in_row(c.n_theta, first, side < 0 ? -BAND_REACH : 1);
    HELPERS_MEET();
    FetchedRows rows = {fetch(c, c.factors, FACTOR_BLOCK, first_factor, factors * count, 4 * count),
                        fetch_modes(c, first, count, 0),
                        fetch_modes(c, c.n_theta - first - count, count, 2 * count)};
    HELPERS_MEET();
    return rows;
}

INLINE RingPair fetched_pair(Column c, FetchedRows rows, int ring) {
    RingPair pair = {fetched_mode(rows.north, ring), fetched_mode(rows.south, c.n_theta - 1 - ring)};
    return pair;
}

INLINE void sweep_to_equator(Column c, int polar) {
    RingPair window[BAND_REACH] = {{{0, 0}, {0, 0}}};
    for (int first = 0; first < polar; first += c.rings_at_once) {
        int end = min(first + c.rings_at_once, polar);
        FetchedRows rows = fetch_rows(c, first, end - first, -1);
        for (int ring = first; ring < end && takes_sweep(c); ring++) {
            prefetch_row(c, ring + ROWS_AHEAD);
            RingPair value = fetched_pair(c, rows, ring);
            lanes inverse = FETCHED(rows.factors, factor_in_row(c.n_theta, ring, 0));
            value.north = scaled(value.north, inverse), value.south = scaled(value.south, inverse);
            set_pair(c, ring, substitute(c, rows.factors, ring, -1, value, window));
        }
    }
}

INLINE void solve_middle(Column c, int polar) {
    int size = c.n_theta - 2 * polar;
    ROLLED for (int row = 0; row < size; row++) {
        Complex value = mode_on(c, polar + row);
        ROLLED for (int south = 0; south < 2; south++) {
            int ring = polar + (south ? size - 1 - row : row);
            ROLLED for (int pivot = max(0, ring - BAND_REACH); pivot < polar; pivot++) value =
                less_times(value, FACTOR(c.factors, factor_in_row(c.n_theta, ring, pivot - ring)),
                           mode_on(c, south ? c.n_theta - 1 - pivot : pivot));
        }
        value = scaled(value, FACTOR(c.factors, FACTORS_MIDDLE + middle_entry(row, row)));
        ROLLED for (int k = 0; k < row; k++) value = less_times(
            value, FACTOR(c.factors, FACTORS_MIDDLE + middle_entry(row, k)), mode_on(c, polar + k));
        set_mode(c, polar + row, value);
    }
    ROLLED for (int row = size - 2; row >= 0; row--) {
        Complex value = mode_on(c, polar + row);
        ROLLED for (int k = size - 1; k > row; k--) value = less_times(
            value, FACTOR(c.factors, FACTORS_MIDDLE + middle_entry(row, k)), mode_on(c, polar + k));
        set_mode(c, polar + row, value);
    }
}

INLINE void sweep_to_poles(Column c, int polar) {
    bool has_rings = polar > 0 && takes_sweep(c);
    RingPair window[BAND_REACH] = {{{0, 0}, {0, 0}}};
    if (has_rings) UNROLL for (int k = 0; k < BAND_REACH; k++) window[k] = pair_on(c, polar + k);
    for (int end = polar; end > 0; end -= c.rings_at_once) {
        int first = max(0, end - c.rings_at_once);
        FetchedRows rows = fetch_rows(c, first, end - first, 1);
        for (int ring = end - 1; ring >= first && takes_sweep(c); ring--) {
            UNROLL for (int k = 1; k <= BAND_REACH; k++)
                PREFETCH(&FACTOR(c.factors, factor_in_row(c.n_theta, ring - ROWS_AHEAD, k)));
            set_pair(c, ring, substitute(c, rows.factors, ring, 1, fetched_pair(c, rows, ring), window));
        }
    }
    if (has_rings)
        set_pair(c, 0,
                 pair_less_times(window[0], FACTOR(c.factors, FACTORS_POLE), pair_on(c, BAND_REACH + 1)));
}

INLINE void solve_column(Column c) {
    int polar = polar_rows(c.n_theta);
    sweep_to_equator(c, polar);
    if (takes_sweep(c)) solve_middle(c, polar);
    sweep_to_poles(c, polar);
}
