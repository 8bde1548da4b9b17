// Factoring the matrices of a panel. A work-item takes a block of wavenumbers on a CPU, and one on a GPU.
#if ON_SPHERE
#include "kernels/zonal/banded.cl"
#else
#include "kernels/zonal/bordered.cl"
#endif

INLINE void factor_panel(Context s, int matrix, Matrix a) {
    PanelShape panel = s.work.panel;
    int slots = GPU_LAYOUT ? 1 : MODE_BLOCK, first = (s.group * ITEMS + OWN_ITEM) * slots;
    a.zonal = s.matrix_zonal, a.n_theta = panel.n_theta;
    for (int slot = first; slot < first + slots && is_used(panel, slot); slot += LANES) {
        __global const real *own = s.wavenumbers +
                                   (panel.first_block + slot / MODE_BLOCK) * WAVENUMBER_TABLES * MODE_BLOCK +
                                   slot % MODE_BLOCK;
        __global real *factors = s.factors + factors_at(panel, matrix, slot);
        a.wavenumber = LOAD(own + (a.is_of_waves ? SEEN_BY_GRADIENT : SEEN_BY_LAPLACIAN) * MODE_BLOCK);
        a.is_odd = LOAD(own + IS_ODD_WAVENUMBER * MODE_BLOCK);
        factor_matrix(factors, a, panel.n_theta);
        if (!a.is_of_waves && a.polynomial[0] == 0)
            drop_last_pivot(factors, panel.n_theta, a.wavenumber == 0);
    }
}

#if LONG_STEPS
// Theirs is the first matrix.
INLINE void factor_waves(Context s) {
    Matrix a = {s.matrix_band};
    a.is_of_waves = true, a.kappa = s.kappa;
    factor_panel(s, 0, a);
}
#endif

#if POLYNOMIALS
// The operands are the first matrix and their number. `laplacian_bands` has a band and its square for each
// choice of the walls that hold a value.
INLINE void factor_polynomials(Context s) {
    int band_values = s.work.panel.n_theta * BAND_ENTRIES * 4;
    ROLLED for (int matrix = s.work.operands[0]; matrix < s.work.operands[0] + s.work.operands[1]; matrix++) {
        __global const real *own = s.polynomials + matrix * POLYNOMIAL_VALUES,
                            *band = s.laplacian_bands + 2 * (int)own[POLYNOMIAL_WALLS] * band_values;
        Matrix a = {band, band + band_values};
        UNROLL for (int power = 0; power < POLYNOMIAL_WALLS; power++) a.polynomial[power] = own[power];
        factor_panel(s, matrix, a);
    }
}
#endif
