// Where a cell has a fallen face. That face's push holds the pressure less the cell's own, so along its
// direction the cell counts all pressure from its own.
#include "kernels/moments/faces.cl"

// The fluxes of a face as the cell on one side of it sees them. `total` is the sum of the face's weights.
INLINE void see_face(lanes *seen, const lanes *flux, int direction, int side, lanes excess, lanes total) {
    mask has_fallen = flux[FALLEN_FLAG] != 0;
    UNROLL for (int f = 0; f < FLUXES; f++) seen[f] = flux[f];
    seen[J_THETA + direction] = has_fallen ? flux[side ? FAR_ACROSS : J_THETA + direction]
                                           : MAD(-total, pressure_of(excess), flux[J_THETA + direction]);
    if (HAS_VISCOSITY && side)
        seen[J_PHI - direction] = has_fallen ? flux[FAR_ALONG] : flux[J_PHI - direction];
    seen[SLOPE_FLUX] = has_fallen ? (lanes)0 : MAD(-total, excess, flux[SLOPE_FLUX]);
}

// A pole has fallen if any of the faces that close it has, and then nothing crosses it. The ring after the
// pole's own takes its faces by other weights, which keeps the mass.
INLINE void weigh_by_pole(lanes *seen, int side, mask has_fallen, Stage s, int ring) {
    ringwise weight = RING(s, RING_FALLEN_POLE + side, ring);
    UNROLL for (int f = 0; f < FLUXES; f++) seen[f] =
        has_fallen ? (weight == 0 ? (lanes)0 : weight * seen[f]) : seen[f];
}

// These two mend what flows in less what flows out, and return where they have.
INLINE mask join_down(lanes *down, const Faces *faces, lanes excess, Stage s, int ring) {
    mask at_pole = faces->pole != 0;
    mask joins = faces->north[FALLEN_FLAG] != 0 || faces->south[FALLEN_FLAG] != 0 || at_pole;
    lanes north[FLUXES], south[FLUXES];
    see_face(north, faces->north, SOUTHWARD, 1, excess, RING(s, RING_FACE_TOTALS, ring));
    see_face(south, faces->south, SOUTHWARD, 0, excess, RING(s, RING_FACE_TOTALS + 1, ring));
    if (ANY(at_pole)) {
        weigh_by_pole(north, 0, at_pole, s, ring);
        weigh_by_pole(south, 1, at_pole, s, ring);
    }
    UNROLL for (int f = 0; f <= SLOPE_FLUX; f++) down[f] = joins ? north[f] - south[f] : down[f];
    return joins;
}

INLINE mask join_along(lanes *along, const Faces *faces, lanes excess) {
    mask joins = faces->west[FALLEN_FLAG] != 0 || faces->east[FALLEN_FLAG] != 0;
    lanes west[FLUXES], east[FLUXES];
    see_face(west, faces->west, EASTWARD, 1, excess, STENCIL_UNIT);
    see_face(east, faces->east, EASTWARD, 0, excess, STENCIL_UNIT);
    UNROLL for (int f = 0; f <= SLOPE_FLUX; f++) along[f] = joins ? west[f] - east[f] : along[f];
    return joins;
}

// The curvature's terms must then leave out the cell's own pressure and surface too.
INLINE void count_from_own(Cell *cell, mask joins) {
    lanes *m = cell->field, pressure = pressure_of(m[EXCESS]);
    if (VISCOUS) m[P_THETA_THETA] = joins ? m[P_THETA_THETA] - pressure : m[P_THETA_THETA];
    m[P_PHI_PHI] =
        joins ? (HAS_VISCOSITY ? m[P_PHI_PHI] - pressure : m[J_PHI] * m[CELL_U + EASTWARD]) : m[P_PHI_PHI];
    m[EXCESS] = joins ? (lanes)0 : m[EXCESS];
}

// Leaves what a filtered ring needs to know of a site's faces: see kernels/coasts/rings.cl.
INLINE void note_faces(const Faces *faces, const lanes *along, mask has_fallen, Stage s, RingTerms r,
                       int ring, int column) {
    __global real *notes = in_plane(s, PLANE_COAST, ring, column);
    index_t step = plane_step(s.shape);
    STORE(notes + COAST_KIND * step, faces->west[FALLEN_FLAG] != 0 ? (lanes)FALLEN_WEST
                                     : has_fallen                  ? (lanes)FALLEN_ELSEWHERE
                                                                   : (lanes)0);
    STORE(notes + COAST_MASS_FLUX * step, s.dt * r.phi_weight * faces->west[EXCESS]);
    FOR_TRACERS(k) STORE(notes + (COAST_TRACERS + k) * step, r.phi_weight * along[FLUID + k]);
}
