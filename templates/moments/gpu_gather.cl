// The gathering walk of the moments on a GPU: each face works out its own six cells from the state. That is
// 13 cells for each that is updated, but it takes little local memory.
#include "templates/moments/gpu.cl"

INLINE void theta_fluxes(real *flux, Stage s, int face, int column) {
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

// After the rows of faces come those of the poles' terms, if the work-group needs any.
INLINE void keep_theta_faces(Stage s, __local real *faces, int top, int bottom) {
    Shape shape = s.shape;
    int width = get_local_size(0), rows = bottom - top + 1;
    bool has_north = RARELY(needs_pole_terms(shape, false, top, bottom)),
         has_south = RARELY(needs_pole_terms(shape, true, top, bottom));
    int tasks = (rows + POLE_TERMS * (has_north + has_south)) * width;
    ROLLED for (int task = get_local_id(1) * width + get_local_id(0); task < tasks;
                task += width * get_local_size(1)) {
        int row = task / width, column = get_group_id(0) * width + task % width,
            term = (uint)(row - rows) % POLE_TERMS;
        bool is_term = RARELY(row >= rows), last = !has_north || row >= rows + POLE_TERMS;
        int face = is_term ? face_of_term(shape, last, term) : top + row;
        if (column >= shape.n_phi || is_pole(shape, face)) continue;
        real flux[FLUXES];
        theta_fluxes(flux, s, face, is_term ? column_of_term(shape, term, column) : column);
        if (!is_term) keep_face(flux, faces + task * FACE_STEP);
        UNROLL for (int f = 0; f < FLUXES; f++) if (is_term)
            keep_pole_term(s, last, top, bottom, term, f, column, flux[f]);
    }
}

// A work-group takes as many cells as it has work-items.
INLINE void update(Stage s) {
    Shape shape = s.shape;
    int from = s.work.from, to = s.work.to;
    __local real *room = s.shared;
    int x = get_local_id(0), y = get_local_id(1), width = get_local_size(0), height = get_local_size(1);
    int first_column = get_group_id(0) * width, first_ring = from + get_group_id(1) * height;
    __local real *theta_faces = room, *phi_faces = room + group_memory(0, FLUXES, width, height).phi_faces;
    int bottom = min(first_ring + height, to);
    keep_theta_faces(s, theta_faces, first_ring, bottom);
    real flux[FLUXES];
    // Counted from the other end, so that other work-items get the faces that are left over.
    ROLLED for (int task = width * height - 1 - y * width - x; task < height * (width + 1);
                task += width * height) {
        int ring = first_ring + task / (width + 1), column = first_column + task % (width + 1);
        if (ring >= to || column > shape.n_phi) continue;
        phi_fluxes(flux, s, ring, column);
        keep_face(flux, phi_faces + task * FACE_STEP);
    }
    barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);

    int ring = first_ring + y, column = first_column + x;
    if (ring >= to || column >= shape.n_phi) return;
    __local real *north = theta_faces + (y * width + x) * FACE_STEP;
    ROLLED for (int side = 0; side < HIDDEN_COUNT(2); side++) if (RARELY(is_pole(shape, ring + side)))
        keep_pole(s, ring + side, column, north + side * width * FACE_STEP);
    KeptFaces faces = {north, north + width * FACE_STEP, phi_faces + (y * (width + 1) + x) * FACE_STEP};
    update_cell(cell_in_state(s, ring, column), faces, s, ring, column);
}
