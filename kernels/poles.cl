// Across a pole, a ghost ring is a real ring turned by half a circle, with both velocities reversed. Whoever
// writes a ring writes its ghost.

// Values `first` to `last` of one cell. On the smallest grids a ring is near both poles.
INLINE void mirror_cell(__global real *state, Shape shape, int ring, int column, int first, int last) {
    int opposite = opposite_column(column, shape.n_phi);
    __global const real *cell = state + cell_at(shape, ring, column);
    ROLLED for (int south = 0; south < 2; south++) {
        int distance = south ? shape.n_theta - 1 - shape.first_ring - ring : shape.first_ring + ring;
        if (distance >= GHOST_RINGS) continue;
        __global real *ghost =
            state + cell_at(shape, south ? shape.rings + distance : -1 - distance, opposite);
        for (int p = first; p <= last; p++)
            ghost[mirror_of(p) * VALUE_STEP(shape)] = mirror_sign(p) * cell[p * VALUE_STEP(shape)];
    }
}

INLINE void mirror_site(__global real *state, Shape shape, int ring, int column) {
    if (rings_from_pole(shape, ring) >= GHOST_RINGS &&
        rings_from_pole(shape, ring + SITE_RINGS - 1) >= GHOST_RINGS)
        return;
    ROLLED for (int s = ring; s < ring + SITE_RINGS && s < shape.rings; s++)
        ROLLED for (int q = column; q < column + SITE_COLUMNS && q < shape.n_phi; q++)
            mirror_cell(state, shape, s, q, 0, VALUES - 1);
}

// The balanced form's flux at a pole is a weighted sum over the next two faces, at the column itself and at
// the opposite one. Face s is north of ring s.
INLINE bool is_pole(Shape shape, int face) {
    return BALANCED && (shape.first_ring + face == 0 || shape.first_ring + face == shape.n_theta);
}

INLINE int face_near_pole(Shape shape, int pole, int distance) {
    return shape.first_ring + pole == 0 ? pole + distance : pole - distance;
}

INLINE real closure_weight(__global const real *rings, Shape shape, int face) {
    return rings[TABLE_AT(shape, FACE_CLOSURE, face)];
}
