// The flux of a tracer through a face, whatever the collision: see "Tracers" in docs/method.md.

// The one nearest to zero if all have one sign, and else zero. It takes no product, so any units will do.
INLINE lanes minmod(lanes least, lanes most) {
    return larger(least, smaller(most, 0));
}

INLINE lanes agreed_bend(lanes here, lanes other) {
    lanes first = MAD(4, here, -other), second = MAD(4, other, -here);
    return minmod(smaller(smaller(first, second), smaller(here, other)),
                  larger(larger(first, second), larger(here, other)));
}

// Suresh and Huynh's MP5, from the cells a, b, (c), d, e along the flow. All count from c, and so does the
// result.
INLINE lanes limited_rise(lanes a, lanes b, lanes d, lanes e) {
    lanes rise =
        MAD(REAL(27.0) / 60, d, MAD(REAL(-13.0) / 60, b, MAD(REAL(-3.0) / 60, e, REAL(2.0) / 60 * a)));
    lanes upstream = -4 * b;
    if (!ANY(rise < smaller(larger(d, upstream), 0) || rise > larger(smaller(d, upstream), 0))) return rise;
    lanes bend = b + d, middle = REAL(0.5) * (d - agreed_bend(bend, MAD(-2, d, e)));
    lanes curved = MAD(REAL(4.0) / 3, agreed_bend(bend, MAD(-2, b, a)), REAL(-0.5) * b);
    lanes low = smaller(larger(smaller(d, middle), smaller(upstream, curved)), 0);
    lanes high = larger(smaller(larger(d, middle), larger(upstream, curved)), 0);
    return smaller(larger(rise, low), high);
}

// The plain central weights, times 60.
INLINE real central_share(int k) {
    return k == 0 || k == 5 ? 1 : k == 1 || k == 4 ? -8 : 37;
}

// From each cell's share of the central mass flux to its weight in the correction, which all tracers share.
INLINE void weigh_correction(lanes *shares) {
    lanes total = (shares[0] + shares[5]) + (shares[1] + shares[4]) + (shares[2] + shares[3]);
    UNROLL for (int k = 0; k < 6; k++) shares[k] = MAD(central_share(k) / -60, total, shares[k]);
}

INLINE lanes tracer_flux(lanes mass, const lanes *weights, const lanes *q) {
    lanes c = mass > 0 ? q[2] : q[3];
    lanes flux = mass * (c + limited_rise((mass > 0 ? q[0] : q[5]) - c, (mass > 0 ? q[1] : q[4]) - c,
                                          (mass > 0 ? q[3] : q[2]) - c, (mass > 0 ? q[4] : q[1]) - c));
    UNROLL for (int k = 0; k < 6; k++) flux = MAD(weights[k], q[k], flux);
    return flux;
}
