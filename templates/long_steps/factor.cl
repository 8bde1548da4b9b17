// Factoring the matrices of a panel. A work-item takes a block of wavenumbers on a CPU, and one on a GPU.

// `wavenumbers` is [block][the wavenumber, whether it is odd][MODE_BLOCK].
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void factor(PanelShape panel, __global real *factors,
                                                    __global const real *band, __global const real *zonal,
                                                    __global const real *wavenumbers, real kappa) {
    int slots = GPU_LAYOUT ? 1 : MODE_BLOCK, first = (OWN_GROUP(0) * ITEMS + OWN_ITEM) * slots;
    for (int slot = first; slot < first + slots && is_used(panel, slot); slot += LANES) {
        __global const real *own =
            wavenumbers + (panel.first_block + slot / MODE_BLOCK) * 2 * MODE_BLOCK + slot % MODE_BLOCK;
        Matrix a = {band, zonal, LOAD(own), LOAD(own + MODE_BLOCK), kappa};
        factor_matrix(factors + factors_at(panel, slot), a, panel.n_theta);
    }
}
