// The terms within a cell: curvature, the Coriolis force and body forces.

// What a walk along a ring can look up once.
typedef struct {
    ringwise cot, coriolis, theta_weight, phi_weight;
} RingTerms;

INLINE RingTerms ring_terms(Stage s, int ring) {
    RingTerms terms = {RING(s, RING_CURVATURE, ring), RING(s, RING_CORIOLIS, ring), RING(s, RING_NORTH, ring),
                       RING(s, RING_ZONAL, ring) * PHI_UNIT};
    return terms;
}

// `down` and `along` are what flows in less what flows out, through the theta and the phi faces.
INLINE Tangent force_density(Cell cell, const lanes *down, const lanes *along, Stage s, RingTerms r, int ring,
                             int column) {
    const lanes *m = cell.field;
    Tangent j = {m[J_THETA], m[J_PHI]}, force = driving_force(s, ring, column, j);
    if (DRIVEN) {
        lanes density = TOPOGRAPHY ? m[CELL_DENSITY] : 1 + m[EXCESS];
        force.theta *= density;
        force.phi *= density;
    }
    if (DRAG) {
        Tangent u = {m[CELL_U + SOUTHWARD], m[CELL_U + EASTWARD]};
        force.theta = MAD(-s.drag, j.theta, force.theta);
        force.phi = MAD(-s.drag, j.phi, force.phi);
        book(s, PLANE_DRAG, ring, column, s.drag * dot_of(j, u));
    }
    if (TOPOGRAPHY) {
        // Twice the bottom times the surface's slope, by the very differences that the pressure goes through.
        lanes push = -2 * bottom_at(s.forces, s.shape, ring, column);
        lanes fall = MAD(r.theta_weight, down[FLUXES - 1], r.cot * m[EXCESS]);
        force.theta = MAD(push, fall, force.theta);
        if (!AXISYMMETRIC) force.phi = MAD(push, r.phi_weight * along[FLUXES - 1], force.phi);
    }
    return force;
}

INLINE void local_terms(lanes *t, Cell cell, Tangent force, RingTerms r) {
    ringwise cot = r.cot, f = r.coriolis;
    const lanes *m = cell.field;
    const bool forced = DRIVEN || DRAG || TOPOGRAPHY;
    t[J_THETA] = forced ? MAD(cot, m[P_PHI_PHI], force.theta) : cot * m[P_PHI_PHI];
    t[J_PHI] = forced ? MAD(-cot, m[P_THETA_PHI], force.phi) : -cot * m[P_THETA_PHI];
    if (ROTATION) {
        t[J_THETA] = MAD(f, m[J_PHI], t[J_THETA]);
        t[J_PHI] = MAD(-f, m[J_THETA], t[J_PHI]);
    }
#if VISCOUS
    lanes turn = 2 * cot * m[T_MOSTLY_EAST], twist = cot * (m[T_EAST] - m[T_MOSTLY_SOUTH]);
    if (ROTATION) {
        turn = MAD(2 * f, m[P_THETA_PHI], turn);
        twist = MAD(f, m[P_PHI_PHI] - m[P_THETA_THETA], twist);
    }
    lanes south = m[CELL_U + SOUTHWARD], east = m[CELL_U + EASTWARD];
    t[P_THETA_THETA] = forced ? MAD(2 * south, force.theta, turn) : turn;
    t[P_THETA_PHI] = forced ? MAD(south, force.phi, MAD(east, force.theta, twist)) : twist;
    t[P_PHI_PHI] = forced ? MAD(2 * east, force.phi, -turn) : -turn;
#endif
}
