// The differences of one harmonic of a shell. The stencils are linear, so each serves the harmonic itself and
// its two neighbours.

// The weights of a site's ring: see src/method/operators.h.
typedef struct {
    ringwise central[DIFFERENCE_CELLS], damping[DIFFERENCE_CELLS], zonal;
} Stencil;

INLINE Stencil stencil_at(Stage s, int ring) {
    Stencil stencil;
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) {
        stencil.central[k] = RING(s, RING_DIFFERENCE + k, ring);
        stencil.damping[k] = RING(s, RING_DISSIPATION + k, ring);
    }
    stencil.zonal = RING(s, RING_ZONAL, ring) / STENCIL_UNIT;
    return stencil;
}

// The divergence of a southward and of an eastward flux, and the dissipation at a speed of 1.
typedef struct {
    lanes own, south, east, rough;
} Differences;

// The flux through a pole. `values` is the state from the value's place in its first cell on.
SELDOM Differences with_poles(Differences d, __global const real *values, __global const real *rings,
                              Shape shape, int ring, int column, real parity) {
    ROLLED for (int last = 0; last < 2; last++) {
        if (rings_from(shape, last, last ? ring + SITE_RINGS - 1 : ring) > 0) continue;
        lanes central = 0, rough = 0;
        ROLLED for (int k = 0; k < POLE_CELLS; k++) {
            __global const real *row = values + cell_at(shape, ring_at(shape, last, k), 0);
#if AXISYMMETRIC
            lanes own = *row, ghost = parity * own;
#else
            lanes own = LOAD(row + column_offset(column)),
                  ghost = parity * site_on_ring(row, column + shape.n_phi / 2, shape.n_phi);
#endif
            central = MAD(RINGWISE(rings, shape, RING_END + k, ring), own - ghost, central);
            rough = MAD(RINGWISE(rings, shape, RING_END_DISSIPATION + k, ring), own + ghost, rough);
        }
        mask is_polar = lanes_from(shape, last, ring) == 0;
        d.south += is_polar ? central : (lanes)0;
        d.rough += is_polar ? rough : (lanes)0;
    }
    return d;
}

INLINE bool meets_pole(Shape shape, int ring) {
    return rings_from(shape, false, ring) == 0 || rings_from(shape, true, ring + SITE_RINGS - 1) <= 0;
}

// Of the value at `offset` from the start of each cell.
INLINE Differences differences_of(Stage s, const Stencil *w, int ring, int column, index_t offset, int n) {
    __global const real *at = s.in + cell_at(s.shape, ring, column) + offset;
    Differences d = {LOAD(at)};
    d.south = w->central[GHOST_RINGS] * d.own, d.rough = w->damping[GHOST_RINGS] * d.own;
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) {
        if (k == GHOST_RINGS) continue;
        lanes other = LOAD_UNALIGNED(at + (k - GHOST_RINGS) * RING_STEP(s.shape));
        d.south = MAD(w->central[k], other, d.south);
        d.rough = MAD(w->damping[k], other, d.rough);
    }
#if !AXISYMMETRIC
    lanes along[DIFFERENCE_CELLS], *c = along + GHOST_RINGS;
    load_along(along, s.in + cell_at(s.shape, ring, 0) + offset, column, s.shape.n_phi);
    d.east = w->zonal *
             MAD(difference_share(1), c[1] - c[-1], MAD(difference_share(2), c[2] - c[-2], c[3] - c[-3]));
    lanes sixth = MAD(-20, d.own, MAD(15, c[1] + c[-1], MAD(-6, c[2] + c[-2], c[3] + c[-3])));
    d.rough = MAD(-w->zonal, sixth, d.rough);
#endif
    if (RARELY(meets_pole(s.shape, ring)))
        d = with_poles(d, s.in + offset, s.rings, s.shape, ring, column, n % 2 ? -1 : 1);
    return d;
}
