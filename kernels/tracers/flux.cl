// The flux of a tracer through a face, whatever the collision: see "Tracers" in docs/method.md.
#include "kernels/base/layout.cl"
#include "kernels/interface/fields.h"
#include "kernels/operators/reconstruction.cl"

INLINE lanes agreed_bend(lanes here, lanes other) {
    lanes first = MAD(4, here, -other), second = MAD(4, other, -here);
    return minmod(smaller(smaller(first, second), smaller(here, other)),
                  larger(larger(first, second), larger(here, other)));
}

// Suresh and Huynh's MP5, from the cells a, b, (c), d, e along the flow. All count from c, and so does the
// result. It takes a ridge of a few cells for a smooth peak, so the face also keeps to the tracer's own
// bounds.
// What it cuts off the rise, it cuts off the flux's correction too, which would overshoot at a front.
INLINE lanes limited_rise(lanes a, lanes b, lanes c, lanes d, lanes e, __global const real *bounds,
                          lanes *correction) {
    lanes rise =
        MAD(REAL(27.0) / 60, d, MAD(REAL(-13.0) / 60, b, MAD(REAL(-3.0) / 60, e, REAL(2.0) / 60 * a)));
    lanes upstream = -4 * b, least = smaller(larger(d, upstream), 0), most = larger(smaller(d, upstream), 0);
    if (!RARELY(ANY(rise < least || rise > most))) return rise;
    lanes bend = b + d, middle = REAL(0.5) * (d - agreed_bend(bend, MAD(-2, d, e)));
    lanes curved = MAD(REAL(4.0) / 3, agreed_bend(bend, MAD(-2, b, a)), REAL(-0.5) * b);
    lanes below = larger(c - bounds[BOUND_LOW], 0), above = larger(bounds[BOUND_HIGH] - c, 0);
    lanes low = larger(larger(smaller(d, middle), smaller(upstream, curved)), -smaller(below, 4 * above));
    lanes high = smaller(smaller(larger(d, middle), larger(upstream, curved)), smaller(above, 4 * below));
    lanes limited =
        rise < least || rise > most ? smaller(larger(rise, smaller(low, 0)), larger(high, 0)) : rise;
    *correction = limited == rise ? *correction : *correction * (limited / rise);
    return limited;
}

// From each cell's share of the central mass flux to its weight in the correction, which all tracers share.
INLINE void weigh_correction(lanes *shares) {
    lanes total = (shares[0] + shares[5]) + (shares[1] + shares[4]) + (shares[2] + shares[3]);
    UNROLL for (int k = 0; k < 6; k++) shares[k] =
        MAD((real)central_share(k) / -STENCIL_UNIT, total, shares[k]);
}

INLINE lanes tracer_flux(lanes mass, const lanes *weights, const lanes *q, __global const real *bounds) {
    lanes c = mass > 0 ? q[2] : q[3], correction = weights[0] * q[0];
    UNROLL for (int k = 1; k < 6; k++) correction = MAD(weights[k], q[k], correction);
    lanes rise =
        limited_rise((mass > 0 ? q[0] : q[5]) - c, (mass > 0 ? q[1] : q[4]) - c, c,
                     (mass > 0 ? q[3] : q[2]) - c, (mass > 0 ? q[4] : q[1]) - c, bounds, &correction);
    return MAD(mass, c + rise, correction);
}
