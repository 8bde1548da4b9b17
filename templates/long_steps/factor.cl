// Factoring the matrices of a panel. A work-item takes a block of wavenumbers on a CPU, and one on a GPU.
#if ON_SPHERE
#include "kernels/zonal/banded.cl"
#else
#include "kernels/zonal/bordered.cl"
#endif

// `wavenumbers` is [block][the wavenumber, whether it is odd][MODE_BLOCK].
INLINE void factor(Context s) {
    PanelShape panel = s.work.panel;
    int slots = GPU_LAYOUT ? 1 : MODE_BLOCK, first = (s.group * ITEMS + OWN_ITEM) * slots;
    for (int slot = first; slot < first + slots && is_used(panel, slot); slot += LANES) {
        __global const real *own =
            s.wavenumbers + (panel.first_block + slot / MODE_BLOCK) * 2 * MODE_BLOCK + slot % MODE_BLOCK;
        Matrix a = {s.matrix_band, s.matrix_zonal, LOAD(own), LOAD(own + MODE_BLOCK), s.kappa};
        factor_matrix(s.factors + factors_at(panel, slot), a, panel.n_theta);
    }
}
