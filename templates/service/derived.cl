// The case's own outputs: the formulas of output.derived and then of output.integrals, each as a plane from
// PLANE_DERIVED on, in the user's units. They are 0 on land.

// `given` has the formulas' constants, and then their parts that depend on time alone.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void derive(__global const real *planes, __global const real *rings,
                                                    __global real *forces, Shape shape,
                                                    __global const real *columns, __global const real *given,
                                                    int constants) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes excess = LOAD(planes + plane_at(shape, FLOW_DENSITY, ring, column)),
              bottom = bottom_at(forces, shape, ring, column), q[TRACERS + 1], results[DERIVED + INTEGRALS];
        Gradient g = gradient_of(planes, FLOW_U_THETA, rings, shape, ring, column);
        Flow flow = {MOMENTS ? excess : excess + bottom, MOMENTS ? excess - bottom : excess,
                     MOMENTS ? excess - (bottom - 1) : 1 + excess, g.u};
        FOR_TRACERS(k) q[k] = LOAD(planes + plane_at(shape, FLOW_PLANES + k, ring, column));
        Given own = {given, given + constants, forces + plane_at(shape, PLANE_OUTPUTS_GIVEN, ring, column),
                     plane_step(shape)};
        Variables at = variables_at(flow, rings, columns, shape, ring, column);
        at.vorticity = g.vorticity / RINGWISE(rings, shape, UNIT_TIME, ring);
        at.divergence = g.divergence / RINGWISE(rings, shape, UNIT_TIME, ring);
        case_outputs(results, own, q, at);
        UNROLL for (int k = 0; k < DERIVED + INTEGRALS; k++)
            STORE(forces + plane_at(shape, PLANE_DERIVED + k, ring, column),
                  !COASTS || IS_WET(flow.density) ? results[k] : (lanes)0);
    }
}

#if INTEGRALS
// The sum of one plane along each ring, in the survey's column of the kinetic energy, which has the same
// weights.
__kernel ONE_ITEM_ON_CPU void integrate(__global real *results, __global const real *rings,
                                        __global const real *forces, Shape shape, __local real *shared,
                                        int plane) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_STRANDS(strand) {
        lanes found[SURVEY_KINETIC + 1];
        found[SURVEY_KINETIC] = 0;
        ALONG_STRAND(column, strand)
        include(found, SURVEY_KINETIC, LOAD(forces + plane_at(shape, plane, ring, column)), shape, column);
        report(results, shape, ring, strand, found, SURVEY_KINETIC, SURVEY_KINETIC + 1, shared);
    }
}
#endif
