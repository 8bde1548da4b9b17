// Across a pole, a ghost ring is a real ring turned by half a circle, with both velocities reversed. In the
// direct form it also changes sign, as sin(theta) does. Whoever writes a ring writes its ghost.

#define POLE_SIGN (KOMISSAROV ? REAL(1.0) : REAL(-1.0))

// Populations `first` to `last` of one cell. On the smallest grids a ring is near both poles.
INLINE void mirror_cell(__global real *state, Shape shape, int ring, int column, int first, int last) {
    int opposite = column + shape.n_phi / 2;
    if (opposite >= shape.n_phi) opposite -= shape.n_phi;
    __global const real *cell = state + cell_at(shape, ring, column);
    ROLLED for (int south = 0; south < 2; south++) {
        int distance = south ? shape.n_theta - 1 - shape.first_ring - ring : shape.first_ring + ring;
        if (distance >= GHOSTS) continue;
        __global real *ghost =
            state + cell_at(shape, south ? shape.rings + distance : -1 - distance, opposite);
        for (int p = first; p <= last; p++)
            ghost[(POPULATIONS - 1 - p) * POPULATION_STEP(shape)] =
                POLE_SIGN * cell[p * POPULATION_STEP(shape)];
    }
}

INLINE void mirror_site(__global real *state, Shape shape, int ring, int column) {
    if (rings_from_pole(shape, ring) >= GHOSTS && rings_from_pole(shape, ring + SITE_RINGS - 1) >= GHOSTS)
        return;
    ROLLED for (int s = ring; s < ring + SITE_RINGS && s < shape.rings; s++)
        ROLLED for (int q = column; q < column + SITE_COLUMNS && q < shape.n_phi; q++)
            mirror_cell(state, shape, s, q, 0, POPULATIONS - 1);
}
