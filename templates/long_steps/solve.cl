// The implicit solve of a panel. A work-item takes a block of wavenumbers on a CPU, and one on a GPU.

#define OWN_SLOTS (GPU_LAYOUT ? 1 : MODE_BLOCK)
#define FOR_OWN_SLOTS(slot)                                                                                  \
    for (int slot = get_global_id(0) * OWN_SLOTS;                                                            \
         slot < (get_global_id(0) + 1) * OWN_SLOTS && is_used(panel, slot); slot += LANES)

// The last two blocks are seldom full.
INLINE bool is_used(PanelShape panel, int slot) {
    int block = slot / MODE_BLOCK;
    return block < panel.blocks &&
           (panel.first_block + block) / 2 * MODE_BLOCK + slot % MODE_BLOCK < mode_pairs(panel.n_phi);
}

// `wavenumbers` is [block][the wavenumber, whether it is odd][MODE_BLOCK].
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void factor(PanelShape panel, __global real *factors,
                                                    __global const real *band, __global const real *zonal,
                                                    __global const real *wavenumbers, real kappa) {
    FOR_OWN_SLOTS(slot) {
        __global const real *own =
            wavenumbers + (panel.first_block + slot / MODE_BLOCK) * 2 * MODE_BLOCK + slot % MODE_BLOCK;
        Matrix a = {band, zonal, LOAD(own), LOAD(own + MODE_BLOCK), kappa};
        factor_matrix(factors + factors_at(panel, slot), a, panel.n_theta);
    }
}

// `mass` has the rings' weights, and then room for their means.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void solve(PanelShape panel, __global real *factors,
                                                   __global real *spectrum, __global real *mass) {
    FOR_OWN_SLOTS(slot) {
        index_t first = ((index_t)(slot / MODE_BLOCK) * (panel.n_theta + 2 * SOLVED_GHOSTS) + SOLVED_GHOSTS) *
                        2 * MODE_BLOCK;
        Column c = {spectrum + first + slot % MODE_BLOCK, factors + factors_at(panel, slot), panel.n_theta};
        bool has_mean = panel.first_block == 0 && slot == 0;
        if (has_mean) set_means_aside(c, mass + panel.n_theta);
        solve_column(c);
        if (has_mean) restore_mass(c, mass + panel.n_theta, mass);
    }
}
