// The populations' walks never hold a face's whole mass flux. So before each stage, three passes leave the
// tracers' faces in planes.
#include "kernels/populations/transport.cl"
#include "kernels/tracers/flux.cl"

// The planes of the cells: the momentum's two components, and the concentrations.
INLINE void tracer_cells(Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    Moments m = moments_of(g);
    STORE(in_plane(s, PLANE_TRACER_CELLS, ring, column), m.theta);
    STORE(in_plane(s, PLANE_TRACER_CELLS + 1, ring, column), m.phi);
    FOR_TRACERS(k)
        STORE(in_plane(s, PLANE_TRACER_CELLS + 2 + k, ring, column), g[FLUID + k] / (1 + m.excess));
}

// Like the populations' own, these faces are without their sin(theta).
INLINE void find_north_faces(Stage s, int face, int column) {
    lanes mass = 0, weights[6], q[6];
    ROLLED for (int p = 0; p < FLUID; p++) {
        __global const real *north = s.in + cell_at(s.shape, face - 1, column) + p * VALUE_STEP(s.shape);
        mass = MAD(FLUX_WEIGHT[p / Q] * WEIGHT[p % Q] * FACE_UNIT,
                   face_end(theta_face(north, s.shape, MOVES_FORWARD(p / Q), theta_face_at(s, face))), mass);
    }
    __global const real *cells = in_plane(s, PLANE_TRACER_CELLS, face - 3, column);
    lanes sine = larger(RING(s, FACE_R, face), REAL(1e-9)); // a pole's face is replaced
    UNROLL for (int k = 0; k < 6; k++) weights[k] =
        RING(s, FACE_CENTRAL + k, face) / sine * LOAD_UNALIGNED(cells + k * s.shape.pitch);
    weigh_correction(weights);
    ROLLED for (int tracer = 0; tracer < TRACERS; tracer++) {
        cells = in_plane(s, PLANE_TRACER_CELLS + 2 + tracer, face - 3, column);
        UNROLL for (int k = 0; k < 6; k++) q[k] = LOAD_UNALIGNED(cells + k * s.shape.pitch);
        STORE(in_plane(s, PLANE_TRACER_FACES + tracer, face, column),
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
        beside(in_plane(s, PLANE_TRACER_CELLS + 1, ring, 0), column, k - 3, s.shape.n_phi);
    weigh_correction(weights);
    ROLLED for (int tracer = 0; tracer < TRACERS; tracer++) {
        UNROLL for (int k = 0; k < 6; k++) c[k] =
            beside(in_plane(s, PLANE_TRACER_CELLS + 2 + tracer, ring, 0), column, k - 3, s.shape.n_phi);
        STORE(in_plane(s, PLANE_TRACER_FACES + TRACERS + tracer, ring, column),
              tracer_flux(mass, weights, c, tracer_bounds(s) + BOUND_SLOTS * tracer));
    }
}
#endif

// For each ring, and one more.
INLINE void tracer_faces(Stage s, int ring, int column) {
    find_north_faces(s, ring, column);
#if !AXISYMMETRIC
    if (ring < s.shape.rings) find_west_faces(s, ring, column);
#endif
}

INLINE void close_tracer_faces(Stage s, int plane, int pole) {
    FOR_OWN_COLUMNS(column, 1) {
        real sum = 0;
        for (int distance = 1; distance <= 2; distance++) {
            int face = face_near_pole(s.shape, pole, distance);
            __global const real *row = in_plane(s, plane, face, 0);
            sum += closure_weight(s.rings, s.shape, face) *
                   (row[column] + row[opposite_column(column, s.shape.n_phi)]);
        }
        *in_plane(s, plane, pole, column) = sum;
    }
}

INLINE void tracer_poles(Stage s, int first_face) {
    for (int last = 0; last < 2; last++) {
        int pole = last ? s.shape.rings : 0;
        if (pole < first_face || pole >= first_face + SITE_RINGS || !is_pole(s.shape, pole)) continue;
        for (int k = 0; k < TRACERS; k++) close_tracer_faces(s, PLANE_TRACER_FACES + k, pole);
    }
}
