// The moments' walk along an axisymmetric grid. The cells' rows follow those of the faces.
#include "templates/axis/walk.cl"

INLINE void find_faces(Stage s, AxisBand mine) {
    FOR_OWN_RINGS(ring, mine.from - max(LANES, GHOST_RINGS), mine.to + GHOST_RINGS) {
        keep_cell(cell_in_state(s, ring, 0), face_in(mine, FLUXES, ring), mine.row);
    }
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
#if WALLS
    WallCells kept = {face_in(mine, FLUXES, mine.from), mine.row, mine.from, mine.to};
#endif
    FOR_OWN_RINGS(face, mine.from, mine.to + 1) {
        Stencil c = {.row = mine.row};
        UNROLL for (int k = 0; k < 6; k++) c.cells[k] = face_in(mine, FLUXES, face - 3 + k);
        lanes flux[FLUXES];
        face_fluxes(flux, c, any_theta_face(s, face, kept));
        UNROLL for (int f = 0; f < FLUXES; f++) STORE(face_in(mine, f, face), flux[f]);
    }
}

INLINE void find_tendency(lanes *t, Stage s, AxisBand mine, int ring) {
    Faces faces;
    UNROLL for (int f = 0; f < FLUXES; f++) {
        faces.north[f] = LOAD(face_in(mine, f, ring));
        faces.south[f] = LOAD_UNALIGNED(face_in(mine, f, ring + 1));
    }
    faces.pole = 0;
    UNROLL for (int south = 0; south < 2 && COASTS; south++) {
        int pole = south ? mine.to : mine.from;
        lanes distance = fabs(lane_numbers() + (real)(ring - pole) + REAL(0.5));
        if (is_pole(s.shape, pole))
            faces.pole = distance < 2 ? (lanes)*face_in(mine, FALLEN_FLAG, pole) : faces.pole;
    }
    tendency_of(t, kept_cell(face_in(mine, FLUXES, ring), mine.row), &faces, s, ring_terms(s, ring), ring, 0);
}
