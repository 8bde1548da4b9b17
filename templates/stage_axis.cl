// Stages on an axisymmetric grid, with vectors along theta. A work-group takes `height` rings: first all
// their faces, then their cells. A launch of one work-group can run any number of stages.

__kernel ONE_ITEM_ON_CPU void stage(STAGE_PARAMETERS, int stages, int height, __global real *memory) {
    int from = get_group_id(0) * height, to = min(from + height, shape.rings);
    int me = from + get_local_id(0) * LANES, step = get_local_size(0) * LANES;
    int pitch = height + LANES;
    __global real *faces = memory + (index_t)get_group_id(0) * POPULATIONS * pitch;

    for (int i = 0; i < stages; i++) {
        Stage s = STAGE_AT(count + i);
        ROLLED for (int p = 0; p < POPULATIONS; p++) {
            if (!MOVES(p / Q)) continue;
            for (int ring = me; ring <= to; ring += step)
                STORE(faces + p * pitch + ring - from,
                      face_end(theta_face(s.in + cell_at(shape, ring - 1, 0) + p * POPULATION_STEP(shape),
                                          shape, MOVES_FORWARD(p / Q), RING(s, RING_FACE_DAMPING, ring))));
        }
        GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
        for (int ring = me; ring < to; ring += step) {
            lanes t[POPULATIONS];
            UNROLL for (int p = 0; p < POPULATIONS; p++) {
                __global const real *north = faces + p * pitch + ring - from;
                t[p] = MOVES(p / Q) ? theta_tendency(p / Q, LOAD(north), LOAD_UNALIGNED(north + 1),
                                                     RING(s, RING_NORTH, ring), RING(s, RING_SOUTH, ring))
                                    : (lanes)0;
            }
            add_local_terms(t, s, ring, 0);
            finish_site(t, s, ring, 0);
            mirror_site(s.out, shape, ring, 0);
        }
        GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    }
}
