// The passes that prepare forcing.potential for a stage. A work-group takes one ring.

// Over the rings that a stencil reaches, from `first_ring` on. A ring at a pole or a wall fills its ghost
// too.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void potential(STAGE_PARAMETERS, int first_ring) {
    Stage s = OWN_STAGE;
    int ring = first_ring + OWN_GROUP(1) * SITE_RINGS;
    Flow rest = {0, 0, 1, {0, 0}};
    lanes q[TRACERS + 1] = {0};
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes value = formula_drive(s, ring, column, rest, q).potential;
        LaneArray values = {TILTS_SURFACE ? REAL(0.5) * value : value};
        if (LOOP || (SITE_RINGS == 1 && rings_from_end(shape, ring) >= GHOST_RINGS)) {
            STORE(forces + plane_at(shape, PLANE_POTENTIAL, ring, column), values.all);
            continue;
        }
        ROLLED for (int lane = 0; lane < LANES; lane++) {
            int own = ring + AXISYMMETRIC * lane, at = column + !AXISYMMETRIC * lane;
            if (rings_from_end(shape, own) < 0 || at >= shape.n_phi) continue;
            forces[plane_at(shape, PLANE_POTENTIAL, own, at)] = values.one[lane];
            ROLLED for (int south = 0, ghost; south < 2; south++) {
                if (find_ghost(shape, own, south, GHOST_RINGS, &ghost) && ghost >= -GHOST_RINGS &&
                    ghost < shape.rings + GHOST_RINGS)
                    forces[plane_at(shape, PLANE_POTENTIAL, ghost, ghost_column(shape, south, at))] =
                        values.one[lane];
            }
        }
    }
}

#if !TILTS_SURFACE
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void potential_force(STAGE_PARAMETERS) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        Tangent rise = differences(forces, PLANE_POTENTIAL, rings, shape, ring, column);
        STORE(forces + plane_at(shape, PLANE_POTENTIAL + 1, ring, column),
              -rings_per_length(rings, shape) * rise.theta);
        STORE(forces + plane_at(shape, PLANE_POTENTIAL + 2, ring, column),
              -RINGWISE(rings, shape, RING_ZONAL, ring) * rise.phi);
    }
}
#endif
