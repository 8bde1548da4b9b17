// A solve on a panel: all rings of some blocks of wavenumbers. Its operands are the matrix, and what becomes
// of the mean.
#if ON_SPHERE
#include "kernels/zonal/banded.cl"
#else
#include "kernels/zonal/bordered.cl"
#endif

INLINE Column column_of(Context s, int slot) {
    PanelShape panel = s.work.panel;
    index_t first =
        ((index_t)(slot / MODE_BLOCK) * (panel.n_theta + 2 * SOLVED_GHOSTS) + SOLVED_GHOSTS) * 2 * MODE_BLOCK;
    Column c = {s.panel_spectrum + first + slot % MODE_BLOCK,
                s.factors + factors_at(panel, s.work.operands[0], slot), panel.n_theta};
    c.is_used = is_used(panel, slot), c.has_mean = panel.first_block == 0 && slot == 0;
    return c;
}

// `mass` has the rings' weights, and then room for their means.
INLINE void solve_with_mean(Column c, __global real *mass, int mean) {
    bool has_mean = c.has_mean;
    set_means_aside(c, mass + c.n_theta);
#if INVERTS_LAPLACIAN
    // Its rings come with means of 0, so this takes the mean off, and then sets those aside again.
    c.has_mean = has_mean && mean == DROPS_MEAN;
    restore_mass(c, mass + c.n_theta, mass);
    set_means_aside(c, mass + c.n_theta);
#endif
    solve_column(c);
    c.has_mean = has_mean && (mean == KEEPS_MEAN || mean == DROPS_MEAN);
    restore_mass(c, mass + c.n_theta, mass);
    c.has_mean = POLYNOMIALS && has_mean && mean == PASSES_MEAN_ON;
    put_means_back(c, mass + c.n_theta);
}

#if GPU_LAYOUT
// Along dimension 0 the work-items have a wavenumber each, and along dimension 1 they help to fetch its rows.
INLINE void solve(Context s) {
    Column c = column_of(s, get_global_id(0));
    c.room = s.shared + get_local_id(0), c.rings_at_once = s.work.height;
    solve_with_mean(c, s.ring_masses, s.work.operands[1]);
}
#else
APART void solve(Context s, int first_block, int end) {
    for (int slot = first_block * MODE_BLOCK; slot < end * MODE_BLOCK; slot += LANES) {
        if (!is_used(s.work.panel, slot)) continue;
        Column c = column_of(s, slot);
        c.rings_at_once = s.shape.n_theta;
        solve_with_mean(c, s.ring_masses, s.work.operands[1]);
    }
}
#endif
