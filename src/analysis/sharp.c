#include "config.h"

#if HAVE_SHARP
#include "analysis/sharp.h"

enum { CELLS_WORTH_THREADS = 1 << 20 };

// There if libsharp was built with OpenMP, whose idle threads spin on the cores that the solver needs.
extern void omp_set_num_threads(int count) __attribute__((weak));
extern int omp_get_max_threads(void) __attribute__((weak));

sharp_alm_info *sharp_layout(Grid grid, int highest) {
    sharp_alm_info *layout;
    sharp_make_triangular_alm_info(highest, min_int(highest, (grid.n_phi - 1) / 2), 1, &layout);
    return layout;
}

static sharp_geom_info *geometry_of(SharpRings r) {
    int n = r.rings.count;
    AUTO_FREE int *columns = NEW(int, 2 * n);
    int *strides = columns + n;
    AUTO_FREE ptrdiff_t *offsets = NEW(ptrdiff_t, n);
    AUTO_FREE double *first_phi = NEW(double, 3 * n);
    double *theta = first_phi + n, *weights = theta + n;
    for (int i = 0; i < n; i++) {
        columns[i] = r.grid.n_phi;
        strides[i] = r.stride;
        offsets[i] = (ptrdiff_t)r.stride * i * r.grid.n_phi;
        first_phi[i] = grid_phi(r.grid, 0);
        theta[i] = grid_theta(r.grid, r.rings.first + i);
        weights[i] = r.weights ? r.weights[r.rings.first + i] / r.grid.n_phi : 1;
    }
    sharp_geom_info *geometry;
    sharp_make_geom_info(n, columns, offsets, strides, first_phi, theta, weights, &geometry);
    return geometry;
}

void sharp_transform(sharp_jobtype job, int spin, SharpRings rings, const sharp_alm_info *layout,
                     double **coefficients, double **maps) {
    int threads =
        omp_get_max_threads && grid_cells(rings.grid) <= CELLS_WORTH_THREADS ? omp_get_max_threads() : 0;
    sharp_geom_info *geometry = geometry_of(rings);
    if (threads) omp_set_num_threads(1);
    sharp_execute(job, spin, coefficients, maps, geometry, layout, SHARP_DP | SHARP_ADD, NULL, NULL);
    if (threads) omp_set_num_threads(threads);
    sharp_destroy_geom_info(geometry);
}
#endif
