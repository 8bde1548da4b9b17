// Stages on an axisymmetric grid, with vectors along theta. A work-group takes `height` rings: first all
// their faces, then their cells. A launch of one work-group can run any number of stages.

INLINE void close_pole(Stage s, AxisBand mine, int pole) {
    int near = face_near_pole(s.shape, pole, 1), far = face_near_pole(s.shape, pole, 2);
    real shares[FLUXES];
    UNROLL for (int f = 0; f < FLUXES; f++) shares[f] =
        closure_weight(s.rings, s.shape, near) * *face_in(mine, f, near) +
        closure_weight(s.rings, s.shape, far) * *face_in(mine, f, far);
    UNROLL for (int f = 0; f < FLUXES; f++) * face_in(mine, f, pole) =
        shares[f] + flux_mirror_sign(f) * shares[flux_mirror_of(f)];
}

__kernel ONE_ITEM_ON_CPU NARROW_THREADS void stage(STAGE_PARAMETERS, int stages, int height,
                                                   __global real *memory, int rows) {
    AxisBand mine = {OWN_GROUP(0) * height, min(OWN_GROUP(0) * height + height, shape.rings),
                     height + 2 * AXIS_LEAD};
    mine.memory = memory + (index_t)OWN_GROUP(0) * rows * mine.row + AXIS_LEAD;

    for (int end = count + stages; count < end; count++) {
        Stage s = OWN_STAGE;
        GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
        find_faces(s, mine);
        GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
        if (BALANCED) {
            ROLLED for (int side = OWN_ITEM; side < 2;
                        side += ITEMS) if (is_pole(shape, side ? mine.to : mine.from))
                close_pole(s, mine, side ? mine.to : mine.from);
            GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
        }
        FOR_OWN_RINGS(ring, mine.from, mine.to) {
            lanes t[VALUES];
            find_tendency(t, s, mine, ring);
            finish_site(t, s, ring, 0);
            mirror_result(s, ring, 0);
        }
    }
}
