// How the forcing will act in the steps ahead: the AHEAD_ columns. It is taken at each row of times, for the
// state as it is and as the forcing would leave it after one step.

// The acceleration with its drag, and the mass source, which in the solver's units drives waves as it does.
typedef struct {
    Tangent a;
    lanes source;
} Push;

INLINE lanes push_between(Push a, Push b) {
    return fabs(a.a.theta - b.a.theta) + fabs(a.a.phi - b.a.phi) + fabs(a.source - b.source);
}

// `first` keeps the push at the start of the row's step.
INLINE void include_push(lanes *found, Drive d, Flow flow, Push *first, int row, Shape shape, int column) {
    Push none = {{0, 0}, 0},
         push = {{MAD(-d.drag, flow.u.theta, d.a.theta), MAD(-d.drag, flow.u.phi, d.a.phi)}, d.source};
    if (row % STAGES == 0) *first = push;
    include(found, AHEAD_PUSH, push_between(push, none), shape, column);
    include(found, AHEAD_JERK, push_between(push, *first), shape, column);
}

__kernel ONE_ITEM_ON_CPU NARROW_THREADS void stiffness(STAGE_PARAMETERS, __global real *results,
                                                       __local real *shared, int rows) {
    int ring = get_group_id(1) * SITE_RINGS;
    Stage s = STAGE_AT(0);
    FOR_STRANDS(strand) {
        lanes found[AHEAD_COLUMNS] = {0};
        Push first = {{0, 0}, 0};
        ALONG_STRAND(column, strand) {
            lanes g[VALUES], q[TRACERS + 1], bottom = bottom_at(forces, shape, ring, column);
            load_site(g, s.in, shape, ring, column);
            Flow now = flow_of(g, bottom, RING(s, RING_SCALE, ring), RING(s, RING_UNSCALE, ring)), flow = now;
            if (!MOMENTS) now.excess += bottom;
            ROLLED for (int turn = 0; turn < 2 * rows; turn += STATE_FORCE ? 1 : 2) {
                if (turn % 2 == 0) {
                    flow = now;
                    FOR_TRACERS(k) q[k] = g[FLUID + k] / now.density;
                }
                s.times = times + turn / 2 * GIVEN_TIMES;
                Drive d = formula_drive(s, ring, column, flow, q);
                include(found, AHEAD_STIFFNESS, d.stiffness < INFINITY ? d.stiffness : 0, shape, column);
                if (LONG_STEPS && turn % 2 == 0)
                    include_push(found, d, flow, &first, turn / 2, shape, column);
                lanes span = dt / MAD(dt, d.stiffness, 1),
                      gained = larger(span * d.source, REAL(-0.5) * flow.density);
                flow.excess += gained;
                flow.density += gained;
                flow.u.theta = MAD(span, d.a.theta, flow.u.theta);
                flow.u.phi = MAD(span, d.a.phi, flow.u.phi);
                FOR_TRACERS(k) q[k] = MAD(span, d.of_tracer[k], q[k]);
            }
        }
        report(results, shape, ring, strand, found, 0, AHEAD_COLUMNS, shared);
    }
}
