// What the moments' two walks on a GPU share. In both, a work-group leaves the fluxes through its faces in
// local memory, and then each work-item updates one cell.
#include "kernels/base/site.cl"

#define FACE_STEP against_bank_conflicts(FLUXES)

INLINE void keep_face(const real *flux, __local real *face) {
    UNROLL for (int f = 0; f < FLUXES; f++) face[f] = flux[f];
}

// The flux at a pole is a sum of four terms: the next two faces, at a cell's own column and the opposite one.
// Each ring that needs it has its own copy of them, as another work-group may update the next.
INLINE int pole_term_at(Shape shape, bool last, int from_pole, int term, int f, int column) {
    return (((2 * last + from_pole) * POLE_TERMS + term) * FLUXES + f) * shape.pitch + column;
}

INLINE int face_of_term(Shape shape, bool last, int term) {
    return face_near_pole(shape, end_face(shape, last), 1 + term % 2);
}

INLINE real pole_flux(Stage s, bool last, int from_pole, int f, int column) {
    real flux = 0;
    UNROLL for (int term = 0; term < POLE_TERMS; term++) {
        real found = s.pole_faces[pole_term_at(s.shape, last, from_pole, term, f, column)];
        flux = MAD(closure_weight(s.rings, s.shape, face_of_term(s.shape, last, term)),
                   term / 2 ? flux_mirror_sign(f) * found : found, flux);
    }
    return flux;
}

// Whether a work-group with the rings from `top` to `bottom` must find a pole's terms.
INLINE bool needs_pole_terms(Shape shape, bool last, int top, int bottom) {
    return has_pole(shape, last) && rings_from(shape, last, last ? bottom - 1 : top) <= COASTS;
}

INLINE int column_of_term(Shape shape, int term, int column) {
    return term / 2 ? opposite_column(column, shape.n_phi) : column;
}

INLINE void keep_pole_term(Stage s, bool last, int top, int bottom, int term, int f, int column, real flux) {
    UNROLL for (int from_pole = 0; from_pole <= COASTS; from_pole++) {
        int ring = ring_at(s.shape, last, from_pole);
        if (ring >= top && ring < bottom)
            s.pole_faces[pole_term_at(s.shape, last, from_pole, term, f, column)] = flux;
    }
}

INLINE void keep_pole(Stage s, int pole, int column, __local real *face) {
    ROLLED for (int f = 0; f < HIDDEN_COUNT(FLUXES); f++) face[f] =
        pole_flux(s, pole != end_face(s.shape, false), 0, f, column);
}

// The east face follows the west one.
typedef struct {
    __local const real *north, *south, *west;
} KeptFaces;

INLINE void update_cell(Cell cell, KeptFaces kept, Stage s, int ring, int column) {
    Faces faces;
    UNROLL for (int f = 0; f < FLUXES; f++) {
        faces.north[f] = kept.north[f], faces.south[f] = kept.south[f];
        faces.west[f] = kept.west[f], faces.east[f] = kept.west[FACE_STEP + f];
    }
    bool last = !is_northern(s.shape, ring);
    faces.pole = needs_pole(s.shape, ring)
                     ? pole_flux(s, last, rings_from(s.shape, last, ring), FALLEN_FLAG, column)
                     : 0;
    real t[VALUES];
    tendency_of(t, cell, &faces, s, ring_terms(s, ring), ring, column);
    if (RARELY(is_filtered(s, ring))) {
        defer_site(t, cell, s, ring, column);
    } else {
        finish_cell(cell, t, s, ring, column);
        if (RARELY(rings_from_end(s.shape, ring) < GHOST_RINGS)) mirror_result(s, ring, column);
    }
}
