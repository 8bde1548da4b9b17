// The dissipation of long steps: see "Long steps" in docs/method.md.
#include "kernels/base/types.cl"

// The speed of the dissipation on a face, from the velocities across it and along it in its two cells.
// Without the shear, a rigid rotation would grow noise at the poles.
INLINE lanes dissipation_speed(real least, lanes across, lanes next_across, lanes along, lanes next_along) {
    return larger(least + larger(fabs(across), fabs(next_across)), REAL(1.6) * fabs(along - next_along));
}
