// The matrix of a solve, with a zonal wavenumber in each lane, and what the two solvers share. It is 1 -
// kappa Div G for the waves, and else a polynomial of the Laplacian. They need no pivoting. Their factors are
// worked out in twice the digits of single precision at least, since the entries of a row nearly cancel.
#include "kernels/base/layout.cl"
#include "kernels/interface/operators.h"
#include "kernels/interface/zonal.h"
#if SINGLE
#include "kernels/base/wide.cl"
#endif

// The wavenumbers whose factors lie side by side.
#define FACTOR_BLOCK (GPU_LAYOUT ? MODE_BLOCK : LANES)
#define FACTOR(factors, index) (*(__global lanes *)((factors) + (index)*FACTOR_BLOCK))

// A slot is a place in a panel's blocks of wavenumbers. The last two blocks are seldom full.
INLINE bool is_used(PanelShape panel, int slot) {
    int block = slot / MODE_BLOCK;
    return block < panel.blocks &&
           (panel.first_block + block) / 2 * MODE_BLOCK + slot % MODE_BLOCK < mode_pairs(panel.n_phi);
}

// Of the first factor of a panel's wavenumber, for one of the plan's matrices.
INLINE index_t factors_at(PanelShape panel, int matrix, int slot) {
    slot += matrix * panel.blocks * MODE_BLOCK;
    int each = ON_SPHERE ? factor_values(panel.n_theta) : bordered_factor_values(panel.n_theta, LOOP, SINGLE);
    return (index_t)(slot / FACTOR_BLOCK) * each * FACTOR_BLOCK + slot % FACTOR_BLOCK;
}

#if SINGLE
typedef Wide Precise;
#define PRECISE(high, low) wide_of(high, low)
#define ROUNDED(a) (a).high
#define PRECISE_REST(a) (a).low
#define PRECISE_PLUS(a, b) wide_add(a, b)
#define PRECISE_TIMES(a, b) wide_multiply(a, b)
#define PRECISE_LESS_PRODUCT(a, b, c) wide_subtract(a, wide_multiply(b, c))
#define PRECISE_INVERSE(a) wide_divide(wide_of((lanes)1, (lanes)0), a)
#else
typedef lanes Precise;
#define PRECISE(high, low) (high)
#define ROUNDED(a) (a)
#define PRECISE_REST(a) (lanes)0
#define PRECISE_PLUS(a, b) ((a) + (b))
#define PRECISE_TIMES(a, b) ((a) * (b))
#define PRECISE_LESS_PRODUCT(a, b, c) MAD(-(b), c, a)
#define PRECISE_INVERSE(a) (1 / (a))
#endif

#define EXACTLY(value) PRECISE((lanes)(value), (lanes)0)

enum { DIAGONAL = BAND_REACH + 1 }; // among the BAND_ENTRIES of a row

typedef struct {
    // Along theta: [ring][entry][even, odd wavenumbers][leading digits, rest]. The Laplacian's square follows
    // it.
    __global const real *band, *squared;
    __global const real *zonal; // 1 / (dphi r), for each ring
    lanes wavenumber, is_odd;   // the first as the differences see it, for each cell's width
    int n_theta;
    bool is_of_waves;
    real kappa, polynomial[POLYNOMIAL_WALLS];
} Matrix;

INLINE Precise band_entry(Matrix a, __global const real *band, int ring, int i) {
    __global const real *entry = band + (ring * BAND_ENTRIES + i) * 4;
    return PRECISE(a.is_odd != 0 ? (lanes)entry[2] : (lanes)entry[0],
                   a.is_odd != 0 ? (lanes)entry[3] : (lanes)entry[1]);
}

INLINE Precise entry_of_waves(Matrix a, int ring, int i, lanes share) {
    Precise value = PRECISE_TIMES(band_entry(a, a.band, ring, i), EXACTLY(-a.kappa * share));
    if (i != DIAGONAL) return value;
    lanes zonal = a.wavenumber * a.zonal[ring];
    return PRECISE_PLUS(PRECISE_PLUS(value, EXACTLY(share)), EXACTLY(share * a.kappa * zonal * zonal));
}

// What the Laplacian has on a ring's diagonal beside its band.
INLINE Precise along_ring(Matrix a, int ring) {
    lanes zonal = a.wavenumber * a.zonal[(ring + 2 * a.n_theta) % a.n_theta];
    return EXACTLY(-zonal * zonal);
}

INLINE Precise entry_of_polynomial(Matrix a, int ring, int i, lanes share) {
    Precise own = along_ring(a, ring), first = band_entry(a, a.band, ring, i);
    Precise second =
        PRECISE_PLUS(band_entry(a, a.squared, ring, i),
                     PRECISE_TIMES(first, PRECISE_PLUS(own, along_ring(a, ring + i - DIAGONAL))));
    if (i == DIAGONAL)
        first = PRECISE_PLUS(first, own), second = PRECISE_PLUS(second, PRECISE_TIMES(own, own));
    Precise sum = PRECISE_PLUS(PRECISE_TIMES(first, EXACTLY(share * a.polynomial[1])),
                               PRECISE_TIMES(second, EXACTLY(share * a.polynomial[2])));
    return i == DIAGONAL ? PRECISE_PLUS(sum, EXACTLY(share * a.polynomial[0])) : sum;
}

// Entry i of a row, times a share.
INLINE Precise matrix_entry(Matrix a, int ring, int i, lanes share) {
    return a.is_of_waves ? entry_of_waves(a, ring, i, share) : entry_of_polynomial(a, ring, i, share);
}
