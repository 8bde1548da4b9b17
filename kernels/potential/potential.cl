// forcing.potential. It either tilts the surface of shallow water, or gives a force by its gradient.
#include "kernels/forcing/formulas.cl"
#include "kernels/operators/differences.cl"

// Less its mean at the start.
INLINE lanes potential_at(Stage s, int ring, int column) {
    Flow rest = {0, 0, 1, {0, 0}};
    lanes q[TRACERS + 1] = {0}, results[FORCE_RESULTS];
    ringwise speed = RING(s, UNIT_SPEED, ring);
    force_formulas(results, s, ring, column, rest, q);
    return (results[FORCE_POTENTIAL] - s.mean_potential) / speed / speed;
}

INLINE void add_potential(lanes *head, Stage s, int ring, int column) {
    *head += potential_at(s, ring, column);
}

#if TILTS_SURFACE
INLINE void potential(Stage s, int ring, int column) {
    store_with_ghosts(s, PLANE_TILT, PARITY_TILT, REAL(0.5) * potential_at(s, ring, column), ring, column);
}
#else
INLINE void potential(Stage s, int ring, int column) {
    store_with_ghosts(s, PLANE_POTENTIAL, PARITY_POTENTIAL, potential_at(s, ring, column), ring, column);
}

INLINE void potential_force(Stage s, int ring, int column) {
    Tangent gradient = plane_gradient(s, PLANE_POTENTIAL, ring, column);
    STORE(in_plane(s, PLANE_POTENTIAL_FORCE, ring, column), -gradient.theta);
    STORE(in_plane(s, PLANE_POTENTIAL_FORCE + 1, ring, column), -gradient.phi);
}

INLINE void add_potential_force(Tangent *a, Stage s, int ring, int column) {
    a->theta += LOAD(in_plane(s, PLANE_POTENTIAL_FORCE, ring, column));
    a->phi += LOAD(in_plane(s, PLANE_POTENTIAL_FORCE + 1, ring, column));
}
#endif
