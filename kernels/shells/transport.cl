// The differences of one harmonic of a shell. The stencils are linear, so each serves the harmonic itself and
// its two neighbours.
#include "kernels/base/stage.cl"

// A CPU asks for the values that it has not met yet this far before it needs them.
#define FETCHED_AHEAD (24 * LANES)

INLINE bool meets_pole(Shape shape, bool last, int ring) {
    return rings_from(shape, last, last ? ring + SITE_RINGS - 1 : ring) <= 0;
}

// A plain site has no pole, and whole vectors to its west and east. A CPU gives those a loop of their own.
INLINE bool is_plain_site(Shape shape, int ring, int column) {
    bool is_whole =
        AXISYMMETRIC || shape.n_phi % LANES == 0 || (column > 0 && column + 2 * LANES <= shape.n_phi);
    return !GPU_LAYOUT && is_whole && !meets_pole(shape, false, ring) && !meets_pole(shape, true, ring);
}

typedef struct {
    ringwise central[DIFFERENCE_CELLS], damping[DIFFERENCE_CELLS], zonal; // see src/method/operators.h
    bool is_plain;
#if LANES == 1
    index_t along[DIFFERENCE_CELLS]; // the places of the cells on its ring
#else
    index_t west, east; // from a plain site to its neighbours
#endif
} ShellStencil;

INLINE ShellStencil stencil_at(Stage s, int ring, int column, bool is_plain) {
    ShellStencil stencil;
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) {
        stencil.central[k] = RING(s, RING_DIFFERENCE + k, ring);
        stencil.damping[k] = RING(s, RING_DISSIPATION + k, ring);
    }
    stencil.zonal = RING(s, RING_ZONAL, ring) / STENCIL_UNIT;
    stencil.is_plain = is_plain;
#if LANES == 1
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) stencil.along[k] =
        cell_at(s.shape, ring, wrapped_column(column + k - GHOST_RINGS, s.shape.n_phi));
#else
    stencil.west = (column > 0 ? -LANES : s.shape.n_phi - LANES) * VALUES;
    stencil.east = (column + LANES < s.shape.n_phi ? LANES : -column) * VALUES;
#endif
    return stencil;
}

// The divergence of a southward and of an eastward flux, and the dissipation at a speed of 1.
typedef struct {
    lanes own, south, east, rough;
} Differences;

// Adds the flux through a pole. `values` is the state from the value's place in its first cell on.
INLINE void add_pole(Differences *d, bool last, __global const real *values, Stage s, int ring, int column,
                     real parity) {
    lanes central = 0, rough = 0;
    ROLLED for (int k = 0; k < POLE_CELLS; k++) {
        __global const real *row = values + cell_at(s.shape, ring_at(s.shape, last, k), 0);
#if AXISYMMETRIC
        lanes own = *row, ghost = parity * own;
#else
        lanes own = LOAD(row + column_offset(column)),
              ghost = parity * site_on_ring(row, column + s.shape.n_phi / 2, s.shape.n_phi);
#endif
        central = MAD(RING(s, RING_END + k, ring), own - ghost, central);
        rough = MAD(RING(s, RING_END_DISSIPATION + k, ring), own + ghost, rough);
    }
    mask is_polar = lanes_from(s.shape, last, ring) == 0;
    d->south += is_polar ? central : (lanes)0;
    d->rough += is_polar ? rough : (lanes)0;
}

// Of the value at `offset` from the start of each cell.
INLINE Differences differences_of(Stage s, const ShellStencil *w, int ring, int column, index_t offset,
                                  int n) {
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
#if LANES == 1
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) along[k] = s.in[w->along[k] + offset];
#else
    if (w->is_plain) {
        spread_along(along, LOAD(at + w->west), d.own, LOAD(at + w->east));
        PREFETCH(at + w->east + FETCHED_AHEAD);
    } else {
        load_along(along, s.in + cell_at(s.shape, ring, 0) + offset, column, s.shape.n_phi);
    }
    PREFETCH(at + GHOST_RINGS * RING_STEP(s.shape) + FETCHED_AHEAD);
#endif
    d.east = w->zonal *
             MAD(difference_share(1), c[1] - c[-1], MAD(difference_share(2), c[2] - c[-2], c[3] - c[-3]));
    lanes sixth = MAD(-20, d.own, MAD(15, c[1] + c[-1], MAD(-6, c[2] + c[-2], c[3] + c[-3])));
    d.rough = MAD(-w->zonal, sixth, d.rough);
#endif
    ROLLED for (int last = 0; last < 2 && !w->is_plain; last++) if (meets_pole(s.shape, last, ring))
        add_pole(&d, last, s.in + offset, s, ring, column, n % 2 ? -1 : 1);
    return d;
}
