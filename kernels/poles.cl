// Across a pole, a ghost ring is a real ring turned by half a circle, with both velocities reversed. Whoever
// writes a ring writes its ghost.

// The ghost of a ring beyond one pole, if it has one. On the smallest grids a ring is near both.
INLINE bool find_ghost(Shape shape, int ring, bool south, int reach, int *ghost) {
    int distance = south ? shape.n_theta - 1 - shape.first_ring - ring : shape.first_ring + ring;
    *ghost = south ? ring + 2 * distance + 1 : ring - 2 * distance - 1;
    return distance < reach;
}

// Values `first` to `last` of one cell. Those of a stress keep their signs.
INLINE void mirror_cell(__global real *state, Shape shape, int ring, int column, int first, int last,
                        bool is_stress) {
    __global const real *cell = state + cell_at(shape, ring, column);
    ROLLED for (int south = 0, beyond; south < 2; south++) {
        if (!find_ghost(shape, ring, south, GHOST_RINGS, &beyond)) continue;
        __global real *ghost = state + cell_at(shape, beyond, opposite_column(column, shape.n_phi));
        for (int p = first; p <= last; p++)
            ghost[mirror_of(p) * VALUE_STEP(shape)] =
                (is_stress ? 1 : mirror_sign(p)) * cell[p * VALUE_STEP(shape)];
    }
}

// The same for a whole vector, where half a ring is a whole number of them.
INLINE void mirror_vector(__global real *state, Shape shape, int ring, int column, int last, bool is_stress) {
    __global const real *site = state + cell_at(shape, ring, column);
    ROLLED for (int south = 0, beyond; south < 2; south++) {
        if (!find_ghost(shape, ring, south, GHOST_RINGS, &beyond)) continue;
        __global real *ghost = state + cell_at(shape, beyond, opposite_column(column, shape.n_phi));
        for (int p = 0; p <= last; p++)
            STORE(ghost + mirror_of(p) * VALUE_STEP(shape),
                  (is_stress ? 1 : mirror_sign(p)) * LOAD(site + p * VALUE_STEP(shape)));
    }
}

INLINE void mirror_values(__global real *state, Shape shape, int ring, int column, int last, bool is_stress) {
    if (rings_from_pole(shape, ring) >= GHOST_RINGS &&
        rings_from_pole(shape, ring + SITE_RINGS - 1) >= GHOST_RINGS)
        return;
    if (SITE_COLUMNS > 1 && shape.n_phi % (2 * LANES) == 0) {
        mirror_vector(state, shape, ring, column, last, is_stress);
        return;
    }
    ROLLED for (int s = ring; s < ring + SITE_RINGS && s < shape.rings; s++)
        ROLLED for (int q = column; q < column + SITE_COLUMNS && q < shape.n_phi; q++)
            mirror_cell(state, shape, s, q, 0, last, is_stress);
}

INLINE void mirror_site(__global real *state, Shape shape, int ring, int column) {
    mirror_values(state, shape, ring, column, VALUES - 1, false);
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
