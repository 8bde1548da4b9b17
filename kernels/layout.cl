// Where values lie in memory. A site is the LANES cells that start at a ring and a column: along phi, or
// along theta on an axisymmetric grid.
//
// A ring is a row of blocks, and a block holds BLOCK columns of one population after another. A CPU thus
// reads each ring as one stream, and a GPU's loads coalesce. An axisymmetric grid is [population][ring].

#define POPULATIONS (Q * Q)
#define GHOSTS 3

#if AXISYMMETRIC
#define RING_STEP(shape) 1
#define POPULATION_STEP(shape) ((index_t)(shape).stride)
#define SITE_RINGS LANES
#define SITE_COLUMNS 1
#define RINGWISE(table, shape, which, ring) LOAD(table + (which) * (shape).padded_rings + (ring))
#define COLUMNWISE(table, shape, which, column) ((lanes)table[which])

INLINE index_t cell_at(Shape shape, int ring, int column) {
    return AXIS_LEAD + ring;
}
#else
#define RING_STEP(shape) ((index_t)(shape).stride)
#define POPULATION_STEP(shape) BLOCK
#define SITE_RINGS 1
#define SITE_COLUMNS LANES
#define RINGWISE(table, shape, which, ring) table[(which) * (shape).padded_rings + (ring)]
#define COLUMNWISE(table, shape, which, column) LOAD(table + (which) * (shape).pitch + (column))

INLINE int column_offset(int column) {
    return (uint)column / BLOCK * (BLOCK * POPULATIONS) + (uint)column % BLOCK;
}

INLINE index_t cell_at(Shape shape, int ring, int column) {
    return (ring + GHOSTS) * RING_STEP(shape) + column_offset(column);
}
#endif

INLINE index_t plane_at(Shape shape, int plane, int ring, int column) {
    return ((index_t)plane * shape.padded_rings + ring) * shape.pitch + column;
}

INLINE void load_site(lanes *g, __global const real *state, Shape shape, int ring, int column) {
    __global const real *site = state + cell_at(shape, ring, column);
    UNROLL for (int p = 0; p < POPULATIONS; p++) g[p] = LOAD(site + p * POPULATION_STEP(shape));
}

INLINE void store_site(const lanes *g, __global real *state, Shape shape, int ring, int column) {
    __global real *site = state + cell_at(shape, ring, column);
#if SITE_RINGS > 1
    // A whole vector would run over the ghost rings.
    if (ring + LANES > shape.rings) {
        for (int p = 0; p < POPULATIONS; p++) {
            LaneArray values = {g[p]};
            for (int lane = 0; ring + lane < shape.rings; lane++)
                site[p * POPULATION_STEP(shape) + lane] = values.one[lane];
        }
        return;
    }
#endif
    UNROLL for (int p = 0; p < POPULATIONS; p++) STORE(site + p * POPULATION_STEP(shape), g[p]);
}

INLINE int rings_from_pole(Shape shape, int ring) {
    int north = shape.first_ring + ring, south = shape.n_theta - 1 - north;
    return north < south ? north : south;
}

INLINE bool is_filtered(Shape shape, int ring) {
    return FILTER && rings_from_pole(shape, ring) < shape.filtered;
}
