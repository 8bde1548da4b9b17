// The implicit solve of a panel: all rings of some blocks of wavenumbers.

INLINE Column column_of(PanelShape panel, __global real *factors, __global real *spectrum, int slot) {
    index_t first =
        ((index_t)(slot / MODE_BLOCK) * (panel.n_theta + 2 * SOLVED_GHOSTS) + SOLVED_GHOSTS) * 2 * MODE_BLOCK;
    Column c = {spectrum + first + slot % MODE_BLOCK, factors + factors_at(panel, slot), panel.n_theta};
    c.is_used = is_used(panel, slot), c.has_mean = panel.first_block == 0 && slot == 0;
    return c;
}

// `mass` has the rings' weights, and then room for their means.
INLINE void solve_keeping_mass(Column c, __global real *mass) {
    set_means_aside(c, mass + c.n_theta);
    solve_column(c);
    restore_mass(c, mass + c.n_theta, mass);
}

#if GPU_LAYOUT
// Along dimension 0 the work-items have a wavenumber each, and along dimension 1 they help to fetch its rows.
__kernel NARROW_THREADS void solve(PanelShape panel, __global real *factors, __global real *spectrum,
                                   __global real *mass, __local real *room, int rings_at_once) {
    Column c = column_of(panel, factors, spectrum, get_global_id(0));
    c.room = room + get_local_id(0), c.rings_at_once = rings_at_once;
    solve_keeping_mass(c, mass);
}
#else
APART void solve_block(PanelShape panel, __global real *factors, __global real *spectrum, __global real *mass,
                       int block) {
    for (int slot = block * MODE_BLOCK; slot < (block + 1) * MODE_BLOCK && is_used(panel, slot);
         slot += LANES) {
        Column c = column_of(panel, factors, spectrum, slot);
        c.rings_at_once = panel.n_theta;
        solve_keeping_mass(c, mass);
    }
}
#endif
