// Where values lie in memory. A site is the LANES cells that start at a ring and a column: along phi, or
// along theta on an axisymmetric grid.
//
// A ring is a row of blocks, and a block holds BLOCK columns of one value after another. A CPU thus
// reads each ring as one stream, and a GPU's loads coalesce. An axisymmetric grid is [value][ring].
#include "kernels/base/context.cl"

// A cell has the FLUID values of its collision, and then each tracer: a smooth one as it is, and a limited
// one times the density. With long steps, the surface that carries the limited ones follows them.
#define CARRIER (FLUID + TRACERS)
#define SITE_VALUES (SHELLS ? 6 : VALUES) // that load_site() gives
#define HAS_CARRIER (VALUES > CARRIER)
#if TRACERS
#define IF_TRACERS(call) call
#else
#define IF_TRACERS(call)
#endif
#define FOR_TRACERS(k) UNROLL for (int k = 0; k < TRACERS; k++)
#define IS_SMOOTH(k) (SMOOTH_TRACERS >> (k)&1)
#define FOR_LIMITED(k)                                                                                       \
    FOR_TRACERS(k)                                                                                           \
        if (!IS_SMOOTH(k))
#define TABLE_AT(shape, which, ring) ((which) * (shape).padded_rings + (shape).lead + (ring))
#define RINGWISE(table, shape, which, ring) RINGWISE_AT(table + TABLE_AT(shape, which, ring))

#define RING(s, which, ring) RINGWISE((s).rings, (s).shape, which, ring)

// The work-items of a group share the columns of a ring.
#define FOR_OWN_COLUMNS(column, step)                                                                        \
    for (int column = OWN_ITEM * (step); column < s.shape.n_phi; column += ITEMS * (step))

#if AXISYMMETRIC
#define RING_STEP(shape) 1
#define VALUE_STEP(shape) ((index_t)(shape).stride)
#define SITE_RINGS LANES
#define SITE_COLUMNS 1
#define RINGWISE_AT(address) LOAD(address)
#define COLUMNWISE(table, shape, which, column) ((lanes)table[which])

INLINE index_t cell_at(Shape shape, int ring, int column) {
    return AXIS_LEAD + ring;
}
#else
#define RING_STEP(shape) ((index_t)(shape).stride)
#define VALUE_STEP(shape) BLOCK
#define SITE_RINGS 1
#define SITE_COLUMNS LANES
#define RINGWISE_AT(address) (*(address))
#define COLUMNWISE(table, shape, which, column) LOAD(table + (which) * (shape).pitch + (column))

INLINE int column_offset(int column) {
    return (uint)column / BLOCK * (BLOCK * VALUES) + (uint)column % BLOCK;
}

INLINE index_t cell_at(Shape shape, int ring, int column) {
    return (ring + GHOST_RINGS) * RING_STEP(shape) + column_offset(column);
}
#endif

INLINE index_t plane_at(Shape shape, int plane, int ring, int column) {
    return ((index_t)plane * shape.padded_rings + shape.lead + ring) * shape.pitch + column;
}

INLINE __global real *in_plane(Context s, int plane, int ring, int column) {
    return s.planes + plane_at(s.shape, plane, ring, column);
}

INLINE index_t plane_step(Shape shape) {
    return plane_at(shape, 1, 0, 0) - plane_at(shape, 0, 0, 0);
}

// What is not a number counts as wet, and so is not hidden.
#define DRY_DEPTH as_float(DRY_DEPTH_BITS)
#define IS_WET(density) (!((density) <= (real)DRY_DEPTH))

// A dry cell has no velocity and no concentrations.
INLINE lanes per_mass(lanes value, lanes density) {
    return COASTS ? (IS_WET(density) ? value / density : (lanes)0) : value / density;
}

// From the value that a cell has of it.
INLINE lanes tracer_of(int k, lanes value, lanes density) {
    return IS_SMOOTH(k) ? value : per_mass(value, density);
}

// The bottom's height less its mean, which is known on the ghost rings too.
INLINE lanes bottom_at(Context s, int ring, int column) {
    return TOPOGRAPHY ? LOAD(in_plane(s, PLANE_BOTTOM, ring, column)) : (lanes)0;
}

// For each lane: whether it is on the ring, and not in a region's margin.
INLINE mask is_own_column(Shape shape, int column) {
    return lane_numbers() < (real)(shape.n_phi - shape.margins[3] - column) &&
           lane_numbers() >= (real)(shape.margins[2] - column);
}

INLINE int opposite_column(int column, int n_phi) {
    return column + n_phi / 2 < n_phi ? column + n_phi / 2 : column + n_phi / 2 - n_phi;
}

// From columns that lie up to two vectors, or three cells, beyond the ring.
INLINE int wrapped_column(int column, int n_phi) {
    return RARELY(column < 0 || column >= n_phi) ? (column + (LANES + GHOST_RINGS) * n_phi) % n_phi : column;
}

// In a plane's row, the cells `offset` columns to the east.
INLINE lanes beside(__global const real *row, int column, int offset, int n_phi) {
    if (column + offset >= 0 && column + offset + LANES <= n_phi)
        return LOAD_UNALIGNED(row + column + offset);
    LaneArray values;
    ROLLED for (int lane = 0; lane < LANES; lane++) values.one[lane] =
        row[wrapped_column(column + offset + lane, n_phi)];
    return values.all;
}

// The same in a row that has room on both sides. With vectors as wide as a line of the cache, every unaligned
// load straddles two, and a shift costs less.
INLINE lanes load_beside(__global const real *at, int offset) {
#if AXISYMMETRIC || LANES < (SINGLE ? 16 : 8)
    return LOAD_UNALIGNED(at + offset);
#else
    lanes here = LOAD(at), other = LOAD(offset < 0 ? at - LANES : offset > 0 ? at + LANES : at);
    switch (offset) {
    case -3: return SHIFT_IN_3(other, here);
    case -2: return SHIFT_IN_2(other, here);
    case -1: return SHIFT_IN_1(other, here);
    case 1: return SHIFT_OUT_1(here, other);
    case 2: return SHIFT_OUT_2(here, other);
    case 3: return SHIFT_OUT_3(here, other);
    default: return here;
    }
#endif
}

#if !AXISYMMETRIC
SELDOM lanes gathered_site(__global const real *ring, int column, int n_phi) {
    LaneArray values;
    ROLLED for (int lane = 0; lane < LANES; lane++) values.one[lane] =
        ring[column_offset(wrapped_column(column + lane, n_phi))];
    return values.all;
}

// One value on a ring of a state, from any column on.
INLINE lanes site_on_ring(__global const real *ring, int column, int n_phi) {
    int first = column < 0 ? column + n_phi : column < n_phi ? column : column - n_phi;
    if (RARELY(first < 0 || first + LANES > n_phi || (uint)first % LANES))
        return gathered_site(ring, column, n_phi);
    return LOAD(ring + column_offset(first));
}

// The same value from three cells west of a site to three cells east of it, out of three sites.
#if LANES > 1
INLINE void spread_along(lanes *cells, lanes west, lanes here, lanes east) {
    cells[0] = SHIFT_IN_3(west, here), cells[1] = SHIFT_IN_2(west, here), cells[2] = SHIFT_IN_1(west, here);
    cells[3] = here;
    cells[4] = SHIFT_OUT_1(here, east), cells[5] = SHIFT_OUT_2(here, east),
    cells[6] = SHIFT_OUT_3(here, east);
}
#endif

INLINE void load_along(lanes *cells, __global const real *ring, int column, int n_phi) {
#if LANES == 1
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) cells[k] =
        site_on_ring(ring, column + k - GHOST_RINGS, n_phi);
#else
    spread_along(cells, site_on_ring(ring, column - LANES, n_phi), site_on_ring(ring, column, n_phi),
                 site_on_ring(ring, column + LANES, n_phi));
#endif
}
#endif

#if TILTED
typedef lanes coriolis_t;
#else
typedef ringwise coriolis_t;
#endif

INLINE coriolis_t coriolis_at(Context s, int ring, int column) {
#if TILTED
    return MAD(RING(s, RING_CORIOLIS_X, ring), COLUMNWISE(s.columns, s.shape, COLUMN_COSINE, column),
               RING(s, RING_CORIOLIS, ring));
#else
    return RING(s, RING_CORIOLIS, ring);
#endif
}

// On an axisymmetric grid, a whole vector could run over the ghost rings.
INLINE void store_value(__global real *at, lanes value, Shape shape, int ring) {
    if (SITE_RINGS == 1 || ring + LANES <= shape.rings) {
        STORE(at, value);
        return;
    }
    LaneArray values = {value};
    ROLLED for (int lane = 0; ring + lane < shape.rings; lane++) at[lane] = values.one[lane];
}

#if !SHELLS
INLINE void load_site(lanes *g, __global const real *state, Shape shape, int ring, int column) {
    __global const real *site = state + cell_at(shape, ring, column);
    UNROLL for (int p = 0; p < VALUES; p++) g[p] = LOAD(site + p * VALUE_STEP(shape));
}

// The fluid of one cell, in every lane.
INLINE void load_cell(lanes *g, __global const real *state, Shape shape, int ring, int column) {
    UNROLL for (int p = 0; p < FLUID; p++) g[p] = state[cell_at(shape, ring, column) + p * VALUE_STEP(shape)];
}

INLINE void store_site(const lanes *g, __global real *state, Shape shape, int ring, int column) {
    __global real *site = state + cell_at(shape, ring, column);
    if (SITE_RINGS == 1 || ring + LANES <= shape.rings)
        UNROLL for (int p = 0; p < VALUES; p++) STORE(site + p * VALUE_STEP(shape), g[p]);
    else
        for (int p = 0; p < VALUES; p++) store_value(site + p * VALUE_STEP(shape), g[p], shape, ring);
}
#endif

// The cells of a site that lie on its first ring: all of them, but for an axisymmetric grid, which has that
// one in every lane.
INLINE lanes load_on_ring(__global const real *at) {
    return AXISYMMETRIC ? (lanes)*at : LOAD(at);
}

INLINE void store_on_ring(__global real *at, lanes values) {
    if (AXISYMMETRIC) *at = first_lane(values);
    if (!AXISYMMETRIC) STORE(at, values);
}

INLINE real rings_per_length(Context s) {
    return s.shape.n_theta * REAL(0.3183098861837907) * s.rings[TABLE_AT(s.shape, PI_OVER_LENGTH, 0)];
}
