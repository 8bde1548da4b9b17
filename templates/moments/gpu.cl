// What the moments' two walks on a GPU share. In both, a work-group leaves the fluxes through its faces in
// local memory, and then each work-item updates one cell.
#include "kernels/base/site.cl"

#define FACE_STEP against_bank_conflicts(FLUXES)

INLINE void keep_face(const real *flux, __local real *face) {
    UNROLL for (int f = 0; f < FLUXES; f++) face[f] = flux[f];
}

// The flux at a pole is a sum over the next two faces, at two opposite columns. The pass `near_poles` finds
// those faces before the stage, as [pole][face][flux][column].
INLINE int near_pole_at(Shape shape, bool last, int distance, int f, int column) {
    return ((2 * last + distance - 1) * FLUXES + f) * shape.pitch + column;
}

INLINE real pole_flux(Stage s, bool last, int f, int column) {
    real flux = 0;
    UNROLL for (int term = 0; term < 4; term++) {
        int distance = 1 + term % 2, is_opposite = term / 2;
        int face = face_near_pole(s.shape, end_face(s.shape, last), distance);
        real found = s.pole_faces[near_pole_at(
            s.shape, last, distance, f, is_opposite ? opposite_column(column, s.shape.n_phi) : column)];
        flux = MAD(closure_weight(s.rings, s.shape, face), is_opposite ? flux_mirror_sign(f) * found : found,
                   flux);
    }
    return flux;
}

// Each walk defines this: the fluxes through a theta face, from cells that it works out on the spot.
INLINE void lone_theta_fluxes(real *flux, Stage s, int face, int column);

#if !LOOP
// Along dimension 1, the work-groups take the two faces next to each pole.
INLINE void near_poles(Stage s) {
    Shape shape = s.shape;
    int column = get_global_id(0), last = get_group_id(1) / 2, distance = 1 + get_group_id(1) % 2;
    int pole = end_face(shape, last);
    if (column >= shape.n_phi || !has_pole(shape, last) || pole != (last ? shape.rings : 0)) return;
    real flux[FLUXES];
    lone_theta_fluxes(flux, s, face_near_pole(shape, pole, distance), column);
    UNROLL for (int f = 0; f < FLUXES; f++) s.pole_faces[near_pole_at(shape, last, distance, f, column)] =
        flux[f];
}
#endif

INLINE void keep_pole(Stage s, int pole, int column, __local real *face) {
    ROLLED for (int f = 0; f < HIDDEN_COUNT(FLUXES); f++) face[f] =
        pole_flux(s, pole != end_face(s.shape, false), f, column);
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
    faces.pole =
        needs_pole(s.shape, ring) ? pole_flux(s, !is_northern(s.shape, ring), FALLEN_FLAG, column) : 0;
    real t[VALUES];
    tendency_of(t, cell, &faces, s, ring_terms(s, ring), ring, column);
    if (RARELY(is_filtered(s, ring))) {
        defer_site(t, cell, s, ring, column);
    } else {
        finish_cell(cell, t, s, ring, column);
        if (RARELY(rings_from_end(s.shape, ring) < GHOST_RINGS)) mirror_result(s, ring, column);
    }
}
