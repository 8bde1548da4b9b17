// The populations' walks never hold a face's whole mass flux. So before each stage, three kernels leave the
// tracers' faces in planes. A work-group takes one ring, or one site of rings.

// The planes of the cells: the momentum's two components, and the concentrations.
__kernel ONE_ITEM_ON_CPU void tracer_cells(STAGE_PARAMETERS, int first_ring) {
    int ring = first_ring + OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes g[VALUES];
        load_site(g, OWN_STAGE.in, shape, ring, column);
        Moments m = moments_of(g);
        STORE(forces + plane_at(shape, PLANE_CELLS, ring, column), m.theta);
        STORE(forces + plane_at(shape, PLANE_CELLS + 1, ring, column), m.phi);
        FOR_TRACERS(k)
            STORE(forces + plane_at(shape, PLANE_CELLS + 2 + k, ring, column), g[FLUID + k] / (1 + m.excess));
    }
}

// Like the populations' own, these faces are without their sin(theta).
INLINE void find_north_faces(Stage s, int face, int column) {
    lanes mass = 0, weights[6], q[6];
    ROLLED for (int p = 0; p < FLUID; p++) {
        __global const real *north = s.in + cell_at(s.shape, face - 1, column) + p * VALUE_STEP(s.shape);
        mass = MAD(FLUX_WEIGHT[p / Q] * WEIGHT[p % Q] * FACE_UNIT,
                   face_end(theta_face(north, s.shape, MOVES_FORWARD(p / Q), theta_face_at(s, face))), mass);
    }
    __global const real *cells = s.forces + plane_at(s.shape, PLANE_CELLS, face - 3, column);
    lanes sine = larger(RING(s, FACE_R, face), REAL(1e-9)); // a pole's face is replaced
    UNROLL for (int k = 0; k < 6; k++) weights[k] =
        RING(s, FACE_CENTRAL + k, face) / sine * LOAD_UNALIGNED(cells + k * s.shape.pitch);
    weigh_correction(weights);
    ROLLED for (int tracer = 0; tracer < TRACERS; tracer++) {
        cells = s.forces + plane_at(s.shape, PLANE_CELLS + 2 + tracer, face - 3, column);
        UNROLL for (int k = 0; k < 6; k++) q[k] = LOAD_UNALIGNED(cells + k * s.shape.pitch);
        STORE(s.forces + plane_at(s.shape, PLANE_FACES + tracer, face, column),
              tracer_flux(mass, weights, q, tracer_bounds(s) + BOUND_SLOTS * tracer));
    }
}

#if !AXISYMMETRIC
INLINE void find_west_faces(Stage s, int ring, int column) {
    lanes mass = 0, weights[6], c[DIFFERENCE_CELLS];
    FaceSetting setting = {RING(s, RING_DAMPING, ring), 1};
    ROLLED for (int p = 0; p < FLUID; p++) {
        load_along(c, s.in + cell_at(s.shape, ring, 0) + p * BLOCK, column, s.shape.n_phi);
        mass =
            MAD(WEIGHT[p / Q] * FLUX_WEIGHT[p % Q] * FACE_UNIT,
                face_end(phi_face(c[0], c[1], c[2], c[3], c[4], c[5], MOVES_FORWARD(p % Q), setting)), mass);
    }
    UNROLL for (int k = 0; k < 6; k++) weights[k] =
        (real)central_share(k) / STENCIL_UNIT *
        beside(s.forces + plane_at(s.shape, PLANE_CELLS + 1, ring, 0), column, k - 3, s.shape.n_phi);
    weigh_correction(weights);
    ROLLED for (int tracer = 0; tracer < TRACERS; tracer++) {
        UNROLL for (int k = 0; k < 6; k++) c[k] = beside(
            s.forces + plane_at(s.shape, PLANE_CELLS + 2 + tracer, ring, 0), column, k - 3, s.shape.n_phi);
        STORE(s.forces + plane_at(s.shape, PLANE_FACES + TRACERS + tracer, ring, column),
              tracer_flux(mass, weights, c, tracer_bounds(s) + BOUND_SLOTS * tracer));
    }
}
#endif

// For each ring, and one more.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void tracer_faces(STAGE_PARAMETERS) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    Stage s = OWN_STAGE;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        find_north_faces(s, ring, column);
#if !AXISYMMETRIC
        if (ring < shape.rings) find_west_faces(s, ring, column);
#endif
    }
}

// A work-group for each end of the slab.
__kernel ONE_ITEM_ON_CPU void tracer_poles(STAGE_PARAMETERS) {
    int pole = OWN_GROUP(1) ? shape.rings : 0;
    for (int plane = PLANE_FACES; plane < PLANE_FACES + TRACERS && is_pole(shape, pole); plane++) {
        FOR_OWN_COLUMNS(column, 1) {
            real sum = 0;
            for (int distance = 1; distance <= 2; distance++) {
                int face = face_near_pole(shape, pole, distance);
                __global const real *row = forces + plane_at(shape, plane, face, 0);
                sum += closure_weight(rings, shape, face) *
                       (row[column] + row[opposite_column(column, shape.n_phi)]);
            }
            forces[plane_at(shape, plane, pole, column)] = sum;
        }
    }
}
