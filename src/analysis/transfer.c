#include "config.h"

#if HAVE_SHARP
#include "analysis/transfer.h"

#include "method/balanced.h"
#include "method/filter.h"

enum { CELLS_AT_ONCE = 1 << 19 };

// On this grid, the integral of a product of three harmonics is exact.
static Grid grid_without_aliases(const sharp_alm_info *layout) {
    int n_phi = 2 * divide_up(3 * layout->nm, 2);
    while (!filter_takes_whole(n_phi)) n_phi += 2;
    return (Grid){3 * layout->lmax + 2, n_phi};
}

static double *vorticity_of(const sharp_alm_info *layout, const double *wind) {
    double *vorticity = NEW(double, 2 * sharp_alm_count(layout));
    for (int m = 0; m < layout->nm; m++)
        for (int l = m; l <= layout->lmax; l++)
            for (ptrdiff_t at = 2 * sharp_alm_index(layout, l, m), end = at + 2; at < end; at++)
                vorticity[at] = -sqrt(l * (l + 1.0)) * wind[at];
    return vorticity;
}

// Adds these rings' share of the advection's coefficients. Its rotational part is that of -vorticity k x u.
static void add_advection(SharpRings rings, const sharp_alm_info *layout, double **wind, double *vorticity,
                          double **advection) {
    size_t cells = (size_t)rings.rings.count * rings.grid.n_phi;
    AUTO_FREE double *south = NEW(double, 3 * cells);
    double *east = south + cells, *spin = east + cells;
    SharpRings unweighted = {rings.grid, rings.rings, NULL, 1};
    sharp_transform(SHARP_ALM2MAP, 1, unweighted, layout, wind, (double *[]){south, east});
    sharp_transform(SHARP_ALM2MAP, 0, unweighted, layout, &vorticity, &spin);
    for (size_t i = 0; i < cells; i++) south[i] *= -spin[i], east[i] *= spin[i];
    sharp_transform(SHARP_MAP2ALM, 1, rings, layout, advection, (double *[]){east, south});
}

void add_energy_transfer(const sharp_alm_info *layout, double *wind, double *gains) {
    Grid grid = grid_without_aliases(layout);
    size_t count = 2 * (size_t)sharp_alm_count(layout);
    AUTO_FREE double *none = NEW(double, 3 * count);
    double *advection[] = {none + count, none + 2 * count};
    AUTO_FREE double *vorticity = vorticity_of(layout, wind), *weights = grid_weights(grid);
    for (int first = 0, height = max_int(1, CELLS_AT_ONCE / grid.n_phi); first < grid.n_theta;
         first += height)
        add_advection((SharpRings){grid, {first, min_int(height, grid.n_theta - first)}, weights, 1}, layout,
                      (double *[]){none, wind}, vorticity, advection);
    for (int m = 0; m < layout->nm; m++) {
        for (int l = m; l <= layout->lmax; l++) {
            ptrdiff_t at = 2 * sharp_alm_index(layout, l, m);
            gains[l] +=
                2 * PI * (m ? 2 : 1) * (wind[at] * advection[1][at] + wind[at + 1] * advection[1][at + 1]);
        }
    }
}
#endif
