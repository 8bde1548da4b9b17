// The gathering walk of the moments on a GPU: each face works out its own six cells from the state. That is
// 13 cells for each that is updated, but it takes little local memory.
#include "templates/moments/gpu.cl"

INLINE void lone_theta_fluxes(real *flux, Stage s, int face, int column) {
    Cell c[STENCIL_CELLS];
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) c[k] = cell_in_state(s, face - GHOST_RINGS + k, column);
    face_fluxes(flux, c, any_theta_face(s, face, column));
}

// Through the face west of the column.
INLINE void phi_fluxes(real *flux, Stage s, int ring, int column) {
    Cell c[STENCIL_CELLS];
    column = wrapped_column(column - GHOST_RINGS, s.shape.n_phi);
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) {
        c[k] = cell_in_state(s, ring, column);
        column = column + 1 == s.shape.n_phi ? 0 : column + 1;
    }
    face_fluxes(flux, c, phi_face(s, ring));
}

// A work-group takes as many cells as it has work-items.
INLINE void update(Stage s) {
    Shape shape = s.shape;
    int from = s.work.from, to = s.work.to;
    __local real *room = s.shared;
    int x = get_local_id(0), y = get_local_id(1), width = get_local_size(0), height = get_local_size(1);
    int first_column = get_group_id(0) * width, first_ring = from + get_group_id(1) * height;
    __local real *theta_faces = room, *phi_faces = room + group_memory(0, FLUXES, width, height).phi_faces;
    if (!LOOP) find_pole_terms(s, first_ring, min(first_ring + height, to), width * height);
    real flux[FLUXES];
    ROLLED for (int task = y * width + x; task < (height + 1) * width; task += width * height) {
        int face = first_ring + task / width, column = first_column + task % width;
        if (face > to || column >= shape.n_phi) continue;
        if (RARELY(is_pole(shape, face))) {
            keep_pole(s, face, column, theta_faces + task * FACE_STEP);
        } else {
            lone_theta_fluxes(flux, s, face, column);
            keep_face(flux, theta_faces + task * FACE_STEP);
        }
    }
    // Counted from the other end, so that other work-items get the faces that are left over.
    ROLLED for (int task = width * height - 1 - y * width - x; task < height * (width + 1);
                task += width * height) {
        int ring = first_ring + task / (width + 1), column = first_column + task % (width + 1);
        if (ring >= to || column > shape.n_phi) continue;
        phi_fluxes(flux, s, ring, column);
        keep_face(flux, phi_faces + task * FACE_STEP);
    }
    barrier(CLK_LOCAL_MEM_FENCE);

    int ring = first_ring + y, column = first_column + x;
    if (ring >= to || column >= shape.n_phi) return;
    __local const real *north = theta_faces + (y * width + x) * FACE_STEP;
    KeptFaces faces = {north, north + width * FACE_STEP, phi_faces + (y * (width + 1) + x) * FACE_STEP};
    update_cell(cell_in_state(s, ring, column), faces, s, ring, column);
}
