// The two ends of the surface. Whoever writes a ring writes its ghost beyond the end:
// - across a pole, the ring turned by half a circle, with both velocities reversed;
// - beyond a wall, its mirror image;
// - on a loop, its copy at the other end. Between slabs, that is a halo like any other.
//
// Face s is north of ring s. Rings and faces count from the slab's first, and distances from the end.
#include "kernels/base/state.cl"

INLINE bool has_wall(Shape shape, bool last) {
    return WALLS && shape.walls >> last & 1;
}

INLINE bool has_pole(Shape shape, bool last) {
    return !LOOP && !has_wall(shape, last);
}

INLINE int end_face(Shape shape, bool last) {
    return (last ? shape.n_theta : 0) - shape.first_ring;
}

// A ghost's distance is negative.
INLINE int rings_from(Shape shape, bool last, int ring) {
    return last ? end_face(shape, last) - 1 - ring : ring - end_face(shape, last);
}

INLINE int ring_at(Shape shape, bool last, int distance) {
    return last ? end_face(shape, last) - 1 - distance : end_face(shape, last) + distance;
}

INLINE int rings_from_end(Shape shape, int ring) {
    return min(rings_from(shape, false, ring), rings_from(shape, true, ring));
}

INLINE bool is_northern(Shape shape, int ring) {
    return 2 * (shape.first_ring + ring) < shape.n_theta;
}

// Whether any ring of a site is less than so far from a wall that the slab ends at.
INLINE bool is_near_wall(Shape shape, bool last, int ring, int reach) {
    return has_wall(shape, last) && end_face(shape, last) == (last ? shape.rings : 0) &&
           rings_from(shape, last, last ? ring + SITE_RINGS - 1 : ring) < reach;
}

// For each lane of a site.
INLINE lanes lanes_from(Shape shape, bool last, int ring) {
    return (real)rings_from(shape, last, ring) + (real)(last ? -AXISYMMETRIC : AXISYMMETRIC) * lane_numbers();
}

// The ghost of a ring beyond one end, if it has one. On the smallest grids a ring is near both.
INLINE bool find_ghost(Shape shape, int ring, bool last, int reach, int *ghost) {
    int distance = rings_from(shape, last, ring);
    *ghost = ring_at(shape, LOOP ? !last : last, -1 - distance);
    return distance < reach && (!LOOP || shape.rings == shape.n_theta);
}

INLINE int ghost_column(Shape shape, bool last, int column) {
    return has_pole(shape, last) ? opposite_column(column, shape.n_phi) : column;
}

// A state whose ghosts are to be written, or else the three values of a stress.
typedef struct {
    __global real *values;
    bool is_stress;
    int first, count; // the values of one shell, or 0 for all
} Mirror;

INLINE int mirrored_values(Mirror m) {
    return m.count ? m.count : m.is_stress ? 3 : VALUES;
}

// Vector by vector, where half a ring is a whole number of them.
INLINE void turn_over_pole(Context s, Mirror m, int ring, int ghost, int column) {
    Shape shape = s.shape;
    bool is_whole = SITE_COLUMNS > 1 && shape.n_phi % (2 * LANES) == 0;
    ROLLED for (int own = column; own < column + (is_whole ? 1 : SITE_COLUMNS) && own < shape.n_phi; own++) {
        __global const real *from = m.values + cell_at(shape, ring, own);
        __global real *to = m.values + cell_at(shape, ghost, opposite_column(own, shape.n_phi));
        for (int p = m.first; p < m.first + mirrored_values(m); p++) {
            real sign = m.is_stress ? 1 : mirror_sign(p);
            if (is_whole)
                STORE(to + mirror_of(p) * VALUE_STEP(shape), sign * LOAD(from + p * VALUE_STEP(shape)));
            if (!is_whole) to[mirror_of(p) * VALUE_STEP(shape)] = sign * from[p * VALUE_STEP(shape)];
        }
    }
}

#if WALLS
INLINE Wall wall_at(Context s, bool last) {
    Wall wall = {s.shape.no_slip >> last & 1,
                 s.rings[TABLE_AT(s.shape, RING_WALL_SPEED + last, ring_at(s.shape, last, 0))]};
    return wall;
}
#endif

// Beyond a wall, or round a loop.
INLINE void copy_to_ghost(Context s, Mirror m, bool last, int ring, int ghost, int column) {
    Shape shape = s.shape;
    lanes g[SITE_VALUES];
    UNROLL for (int p = 0; p < SITE_VALUES; p++) g[p] =
        p < mirrored_values(m) ? load_on_ring(m.values + cell_at(shape, ring, column) + p * VALUE_STEP(shape))
                               : 0;
#if WALLS
    lanes bottom = TOPOGRAPHY ? load_on_ring(in_plane(s, PLANE_BOTTOM, ring, column)) : (lanes)0;
    m.is_stress ? reflect_stress(g, wall_at(s, last)) : reflect_state(g, bottom, wall_at(s, last));
#endif
    UNROLL for (int p = 0; p < SITE_VALUES; p++) if (p < mirrored_values(m))
        store_on_ring(m.values + cell_at(shape, ghost, column) + p * VALUE_STEP(shape), g[p]);
}

INLINE void write_ghosts(Context s, Mirror m, int ring, int column) {
    Shape shape = s.shape;
    if (rings_from_end(shape, ring) >= GHOST_RINGS &&
        rings_from_end(shape, ring + SITE_RINGS - 1) >= GHOST_RINGS)
        return;
    ROLLED for (int own = ring; own < ring + SITE_RINGS && own < shape.rings; own++)
        ROLLED for (int last = 0, ghost; last < 2; last++) {
        if (!find_ghost(shape, own, last, GHOST_RINGS, &ghost)) continue;
        has_pole(shape, last) ? turn_over_pole(s, m, own, ghost, column)
                              : copy_to_ghost(s, m, last, own, ghost, column);
    }
}

// For a state that no stage has made.
INLINE void fill_ghosts(Context s, int ring, int column) {
    Mirror m = {s.state, false};
    write_ghosts(s, m, ring, column);
}

// Stores a site of a plane that has ghosts. A ring at a pole or a wall fills its ghost too, with the sign
// `parity` across a pole; a value that was worked out on such a ghost is dropped.
INLINE void store_with_ghosts(Context s, int plane, real parity, lanes value, int ring, int column) {
    Shape shape = s.shape;
    bool copies_round = LOOP && !s.covers_ghosts; // a pass over the ghosts of a loop has worked them out
    if ((LOOP && !copies_round) || (SITE_RINGS == 1 && rings_from_end(shape, ring) >= GHOST_RINGS)) {
        STORE(in_plane(s, plane, ring, column), value);
        return;
    }
    LaneArray values = {value};
    ROLLED for (int lane = 0; lane < LANES; lane++) {
        int own = ring + AXISYMMETRIC * lane, at = column + !AXISYMMETRIC * lane;
        if (rings_from_end(shape, own) < 0 || at >= shape.n_phi) continue;
        *in_plane(s, plane, own, at) = values.one[lane];
        ROLLED for (int last = 0, ghost; last < 2; last++) {
            if (find_ghost(shape, own, last, GHOST_RINGS, &ghost) && ghost >= -GHOST_RINGS &&
                ghost < shape.rings + GHOST_RINGS)
                *in_plane(s, plane, ghost, ghost_column(shape, last, at)) =
                    (has_pole(shape, last) ? parity : 1) * values.one[lane];
        }
    }
}

// The balanced form's flux at a pole is a weighted sum over the next two faces, at the column itself and at
// the opposite one.
INLINE bool is_pole(Shape shape, int face) {
    return BALANCED && ((face == end_face(shape, false) && has_pole(shape, false)) ||
                        (face == end_face(shape, true) && has_pole(shape, true)));
}

INLINE int face_near_pole(Shape shape, int pole, int distance) {
    return shape.first_ring + pole == 0 ? pole + distance : pole - distance;
}

INLINE real closure_weight(__global const real *rings, Shape shape, int face) {
    return rings[TABLE_AT(shape, FACE_CLOSURE, face)];
}

// With coasts, the two rings nearest to a pole must know whether it has fallen back.
INLINE bool needs_pole(Shape shape, int ring) {
    return COASTS && rings_from_end(shape, ring) < 2 && has_pole(shape, !is_northern(shape, ring));
}
