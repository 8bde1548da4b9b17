// The matrix's LU factors on the sphere, where the two hemispheres share them.
#include "kernels/zonal/matrix.cl"

// Row `ring` has the multipliers of the rows before it, the inverse of its pivot, and its entries after that.
// All but the inverse are divided by the pivot. In the middle only the multipliers count.
// Each sweep reads one stream, so all the entries after the pivots come last.
INLINE int factor_in_row(int n_theta, int ring, int offset) {
    int rows = n_theta - polar_rows(n_theta);
    return FACTORS_ROWS + (offset <= 0 ? ring * (BAND_REACH + 1) + BAND_REACH + offset
                                       : rows * (BAND_REACH + 1) + ring * BAND_REACH + offset - 1);
}

// The working room: the row in hand, the last rows' entries after their pivots, and the middle.
enum { ROOM_UPPER = BAND_ENTRIES, ROOM_MIDDLE = ROOM_UPPER + BAND_REACH * (BAND_REACH + 1) };

INLINE Precise in_room(__global real *factors, int index) {
    return PRECISE(FACTOR(factors, 2 * index), FACTOR(factors, 2 * index + 1));
}

INLINE void put_in_room(__global real *factors, int index, Precise value) {
    FACTOR(factors, 2 * index) = ROUNDED(value);
    if (SINGLE) FACTOR(factors, 2 * index + 1) = PRECISE_REST(value);
}

INLINE int upper_in_room(int ring, int offset) {
    return ROOM_UPPER + ring % BAND_REACH * (BAND_REACH + 1) + offset - 1;
}

INLINE int middle_entry(int row, int column) {
    return row * MOST_MIDDLE_ROWS + column;
}

// The middle takes half of its own entries from each hemisphere.
INLINE void take_row(__global real *factors, Matrix a, int ring, int polar) {
    ROLLED for (int i = 0; i < BAND_ENTRIES; i++) put_in_room(
        factors, i, matrix_entry(a, ring, i, ring >= polar && ring + i - DIAGONAL >= polar ? REAL(0.5) : 1));
}

// Takes multiples of the polar rows before it off the row in hand.
INLINE void eliminate(__global real *factors, int ring, int polar) {
    ROLLED for (int pivot = max(0, ring - BAND_REACH); pivot < min(ring, polar); pivot++) {
        int at = DIAGONAL + pivot - ring;
        Precise multiple = in_room(factors, at);
        ROLLED for (int k = 1; k <= BAND_REACH + (pivot == 0); k++)
            put_in_room(factors, at + k,
                        PRECISE_LESS_PRODUCT(in_room(factors, at + k), multiple,
                                             in_room(factors, upper_in_room(pivot, k))));
    }
}

INLINE void keep_polar_row(__global real *factors, int ring, int n_theta) {
    Precise inverse = PRECISE_INVERSE(in_room(factors, DIAGONAL));
    ROLLED for (int k = -BAND_REACH; k <= BAND_REACH + (ring == 0); k++) {
        Precise value = k == 0 ? inverse : PRECISE_TIMES(in_room(factors, DIAGONAL + k), inverse);
        if (k > 0) put_in_room(factors, upper_in_room(ring, k), value);
        FACTOR(factors, k > BAND_REACH ? FACTORS_POLE : factor_in_row(n_theta, ring, k)) = ROUNDED(value);
    }
}

// The southern elimination adds the mirror image of the northern.
INLINE void keep_middle_row(__global real *factors, int row, int polar, int size) {
    ROLLED for (int k = -BAND_REACH; k < 0; k++)
        FACTOR(factors, factor_in_row(2 * polar + size, polar + row, k)) =
            row + k < 0 ? ROUNDED(in_room(factors, DIAGONAL + k)) : (lanes)0;
    ROLLED for (int task = 0; task < 2 * size; task++) {
        int column = task / 2, at = ROOM_MIDDLE + (task % 2 ? middle_entry(size - 1 - row, size - 1 - column)
                                                            : middle_entry(row, column));
        if (abs(column - row) <= DIAGONAL)
            put_in_room(factors, at,
                        PRECISE_PLUS(in_room(factors, at), in_room(factors, DIAGONAL + column - row)));
    }
}

// Its factors have the same form as a polar row's.
INLINE void factor_middle(__global real *factors, int size) {
    ROLLED for (int row = 0; row < size; row++) {
        int own = ROOM_MIDDLE + middle_entry(row, 0);
        ROLLED for (int pivot = 0; pivot < row; pivot++) ROLLED for (int k = pivot + 1; k < size; k++)
            put_in_room(factors, own + k,
                        PRECISE_LESS_PRODUCT(in_room(factors, own + k), in_room(factors, own + pivot),
                                             in_room(factors, ROOM_MIDDLE + middle_entry(pivot, k))));
        Precise inverse = PRECISE_INVERSE(in_room(factors, own + row));
        ROLLED for (int k = 0; k < size; k++) {
            Precise value = k == row ? inverse : PRECISE_TIMES(in_room(factors, own + k), inverse);
            put_in_room(factors, own + k, value);
            FACTOR(factors, FACTORS_MIDDLE + middle_entry(row, k)) = ROUNDED(value);
        }
    }
}

INLINE void factor_matrix(__global real *factors, Matrix a, int n_theta) {
    int polar = polar_rows(n_theta), size = n_theta - 2 * polar;
    ROLLED for (int i = 0; i < middle_entry(size, 0); i++) put_in_room(factors, ROOM_MIDDLE + i, EXACTLY(0));
    ROLLED for (int ring = 0; ring < polar + size; ring++) {
        take_row(factors, a, ring, polar);
        eliminate(factors, ring, polar);
        ring < polar ? keep_polar_row(factors, ring, n_theta)
                     : keep_middle_row(factors, ring - polar, polar, size);
    }
    factor_middle(factors, size);
}

// A singular matrix has no last pivot. This makes the unknown of that row 0.
INLINE void drop_last_pivot(__global real *factors, int n_theta, mask is_singular) {
    int size = n_theta - 2 * polar_rows(n_theta);
    ROLLED for (int k = 0; k < size; k++) {
        int at = FACTORS_MIDDLE + middle_entry(size - 1, k);
        FACTOR(factors, at) = is_singular ? (lanes)0 : FACTOR(factors, at);
    }
}
