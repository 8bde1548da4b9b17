// The fastest rate at which the forcing acts on the state, as the first column of a survey's results. It is
// taken at each row of times, for the state as it is and as the forcing would leave it after one step.

__kernel ONE_ITEM_ON_CPU NARROW_THREADS void stiffness(STAGE_PARAMETERS, __global real *results,
                                                       __local real *shared, int rows) {
    int ring = get_group_id(1) * SITE_RINGS;
    Stage s = STAGE_AT(0);
    FOR_STRANDS(strand) {
        lanes found = 0;
        ALONG_STRAND(column, strand) {
            lanes g[VALUES], q[TRACERS + 1], bottom = bottom_at(forces, shape, ring, column);
            load_site(g, s.in, shape, ring, column);
            Flow now = flow_of(g, bottom, RING(s, RING_SCALE, ring), RING(s, RING_UNSCALE, ring)), flow = now;
            if (!MOMENTS) now.excess += bottom;
            ROLLED for (int turn = 0; turn < 2 * rows; turn++) {
                if (turn % 2 == 0) {
                    flow = now;
                    FOR_TRACERS(k) q[k] = g[FLUID + k] / now.density;
                }
                s.times = times + turn / 2 * GIVEN_TIMES;
                Drive d = formula_drive(s, ring, column, flow, q);
                include(&found, 0, d.stiffness < INFINITY ? d.stiffness : 0, shape, column);
                lanes span = dt / MAD(dt, d.stiffness, 1),
                      gained = larger(span * d.source, REAL(-0.5) * flow.density);
                flow.excess += gained;
                flow.density += gained;
                flow.u.theta = MAD(span, d.a.theta, flow.u.theta);
                flow.u.phi = MAD(span, d.a.phi, flow.u.phi);
                FOR_TRACERS(k) q[k] = MAD(span, d.of_tracer[k], q[k]);
            }
        }
        report(results, shape, ring, strand, &found, 0, 1, shared);
    }
}
