// The density or the diffusivity by which two cells exchange in a Laplacian.
#include "kernels/base/types.cl"
#include "kernels/interface/grid.h"

// The harmonic mean, so that a thin cell is never asked for more than it holds.
INLINE lanes mean_density(lanes a, lanes b) {
    return 2 * a * b / larger(a + b, REAL(1e-30));
}

// Over densities that differ by more than this ratio, the wide pairs' negative weights could sharpen an edge.
#define SMOOTH_RATIO 2

// Of the six cells of a face.
INLINE mask is_uneven(const lanes *density) {
    lanes least = density[0], most = density[0];
    UNROLL for (int k = 1; k < STENCIL_CELLS; k++) least = smaller(least, density[k]),
                                                   most = larger(most, density[k]);
    return most > SMOOTH_RATIO * least;
}
