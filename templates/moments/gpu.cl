// A stage of the moments on a GPU. A work-group first shares out the faces of its cells, which wait in local
// memory, and then each work-item updates one cell.

INLINE void theta_fluxes(real *flux, Stage s, int face, int column) {
    UNROLL for (int f = 0; f < FLUXES; f++) flux[f] = 0;
    // One loop serves a plain face and the four terms of a pole's, so that the formula is compiled once.
    bool closes = is_pole(s.shape, face);
    ROLLED for (int term = 0; term < (closes ? 4 : 1); term++) {
        int own = closes ? face_near_pole(s.shape, face, 1 + term % 2) : face, across = term / 2;
        Cell c[6];
        UNROLL for (int k = 0; k < 6; k++) c[k] =
            cell_in_state(s, own - 3 + k, across ? opposite_column(column, s.shape.n_phi) : column);
        real found[FLUXES], weight = closes ? closure_weight(s.rings, s.shape, own) : 1;
        face_fluxes(found, c, any_theta_face(s, own, column));
        UNROLL for (int f = 0; f < FLUXES; f++) flux[f] =
            MAD(weight, across ? flux_mirror_sign(f) * found[f] : found[f], flux[f]);
    }
}

// West of the column.
INLINE void phi_fluxes(real *flux, Stage s, int ring, int column) {
    Cell c[6];
    column = wrapped_column(column - 3, s.shape.n_phi);
    UNROLL for (int k = 0; k < 6; k++) {
        c[k] = cell_in_state(s, ring, column);
        column = column + 1 == s.shape.n_phi ? 0 : column + 1;
    }
    face_fluxes(flux, c, phi_face(s, ring));
}

// With coasts, the rings near a pole need its face, wherever their work-group ends. Two more rows hold those.
enum { POLE_ROWS = 2 * COASTS };

// The face of a row, or INT_MAX if the work-group has no need of it.
INLINE int face_of_row(Shape shape, int row, int first_ring, int height, int to) {
    if (!COASTS || row <= height) return first_ring + row <= to ? first_ring + row : INT_MAX;
    int pole = (row == height + 1 ? 0 : shape.n_theta) - shape.first_ring;
    return is_pole(shape, pole) && pole >= first_ring - 1 && pole <= min(first_ring + height, to) + 1
               ? pole
               : INT_MAX;
}

// Rings `from` to `to`. `faces` holds FLUXES ((2 height + 1 + POLE_ROWS) width + height) values.
__kernel NARROW_THREADS void stage(STAGE_PARAMETERS, int from, int to, __local real *faces) {
    Stage s = STAGE_AT(count);
    int x = get_local_id(0), y = get_local_id(1), width = get_local_size(0), height = get_local_size(1);
    int first_column = get_group_id(0) * width, first_ring = from + get_group_id(1) * height;
    int northern = (height + 1 + POLE_ROWS) * width, western = height * (width + 1), all = northern + western;
    real flux[FLUXES];
    ROLLED for (int task = y * width + x; task < northern; task += width * height) {
        int face = face_of_row(shape, task / width, first_ring, height, to),
            column = first_column + task % width;
        if (face == INT_MAX || column >= shape.n_phi) continue;
        theta_fluxes(flux, s, face, column);
        UNROLL for (int f = 0; f < FLUXES; f++) faces[f * all + task] = flux[f];
    }
    // Counted from the other end, so that other work-items get the faces that are left over.
    ROLLED for (int task = width * height - 1 - y * width - x; task < western; task += width * height) {
        int ring = first_ring + task / (width + 1), column = first_column + task % (width + 1);
        if (ring >= to || column > shape.n_phi) continue;
        phi_fluxes(flux, s, ring, column);
        UNROLL for (int f = 0; f < FLUXES; f++) faces[f * all + northern + task] = flux[f];
    }
    barrier(CLK_LOCAL_MEM_FENCE);

    int ring = first_ring + y, column = first_column + x;
    if (ring >= to || column >= shape.n_phi) return;
    real t[VALUES];
    Faces own;
    UNROLL for (int f = 0; f < FLUXES; f++) {
        __local const real *north = faces + f * all + y * width + x,
                           *west = faces + f * all + northern + y * (width + 1) + x;
        own.north[f] = north[0], own.south[f] = north[width], own.west[f] = west[0], own.east[f] = west[1];
    }
    int pole_row = height + 1 + !is_northern(shape, ring);
    own.pole = needs_pole(shape, ring) ? faces[FALLEN_FLAG * all + pole_row * width + x] : 0;
    Cell cell = cell_in_state(s, ring, column);
    tendency_of(t, cell, &own, s, ring_terms(s, ring), ring, column);
    if (is_filtered(s, ring)) {
        defer_site(t, cell, s, ring, column);
    } else {
        finish_cell(cell, t, s, ring, column);
        mirror_result(s, ring, column);
    }
}
