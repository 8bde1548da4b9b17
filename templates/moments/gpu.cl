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
        face_fluxes(found, c, theta_face_at(s, own));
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
    face_fluxes(flux, c, phi_face(s));
}

// Rings `from` to `to`. `faces` holds FLUXES (2 width height + width + height) values.
__kernel NARROW_THREADS void stage(STAGE_PARAMETERS, int from, int to, __local real *faces) {
    Stage s = STAGE_AT(count);
    int x = get_local_id(0), y = get_local_id(1), width = get_local_size(0), height = get_local_size(1);
    int first_column = get_group_id(0) * width, first_ring = from + get_group_id(1) * height;
    int northern = (height + 1) * width, western = height * (width + 1), all = northern + western;
    real flux[FLUXES];
    ROLLED for (int task = y * width + x; task < northern; task += width * height) {
        int face = first_ring + task / width, column = first_column + task % width;
        if (face > to || column >= shape.n_phi) continue;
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
    real down[FLUXES], along[FLUXES], t[VALUES];
    UNROLL for (int f = 0; f < FLUXES; f++) {
        __local const real *north = faces + f * all + y * width + x,
                           *west = faces + f * all + northern + y * (width + 1) + x;
        down[f] = north[0] - north[width];
        along[f] = west[0] - west[1];
    }
    Cell cell = cell_in_state(s, ring, column);
    tendency_of(t, cell, down, along, s, ring_terms(s, ring), ring, column);
    if (is_filtered(shape, ring)) {
        defer_site(t, cell, s, ring, column);
    } else {
        finish_cell(cell, t, s, ring, column);
        mirror_site(s.out, shape, ring, column);
    }
}
