// How the forcing will act in the steps ahead: the AHEAD_ columns. It is taken at each row of times, for the
// state as it is and as the forcing would leave it after one step.
#include "generated/terms/head.cl"
#include "kernels/forcing/drive.cl"
#include "templates/passes/reduce.cl"

// The acceleration with its drag, and the mass source and the head, which in the solver's units drive
// waves as it does.
typedef struct {
    Tangent a;
    lanes source, head;
} Push;

INLINE lanes push_between(Push a, Push b) {
    return fabs(a.a.theta - b.a.theta) + fabs(a.a.phi - b.a.phi) + fabs(a.source - b.source) +
           fabs(a.head - b.head);
}

// `first` keeps the push at the start of the row's step.
INLINE void include_push(lanes *found, Drive d, Flow flow, Push *first, int row, Stage s, int ring,
                         int column) {
    Push none = {{0, 0}, 0},
         push = {{MAD(-d.drag, flow.u.theta, d.a.theta), MAD(-d.drag, flow.u.phi, d.a.phi)}, d.source};
    ADD_HEAD_TERMS(&push.head, s, ring, column);
    if (row % STAGES == 0) *first = push;
    include(found, AHEAD_PUSH, push_between(push, none), s.shape, column);
    include(found, AHEAD_JERK, push_between(push, *first), s.shape, column);
}

// The shells need the size of the whole acceleration.
INLINE lanes acceleration_of(Drive d, Flow flow, Stage s, int ring, int column) {
    Tangent a = {MAD(-d.drag, flow.u.theta, d.a.theta), MAD(-d.drag, flow.u.phi, d.a.phi)};
    ADD_ACCELERATION_TERMS(&a, s, ring, column);
    return sqrt(dot_of(a, a));
}

// The state of a site, as a formula sees it.
typedef struct {
    Flow flow;
    lanes q[TRACERS + 1];
} Local;

// How fast one part of the state changes. Only the motion has a second component.
INLINE Tangent change_of(int part, Drive d, Flow flow) {
    Tangent change = {d.source, 0};
    if (part == PART_MOTION) change.theta = MAD(-d.drag, flow.u.theta, d.a.theta);
    if (part == PART_MOTION) change.phi = MAD(-d.drag, flow.u.phi, d.a.phi);
    FOR_TRACERS(k)
        if (part == PART_TRACER + k) change.theta = d.of_tracer[k];
    return change;
}

INLINE Local moved_on(Local at, int part, Tangent change, lanes time) {
    if (part == PART_MASS) at.flow.surface += time * change.theta, at.flow.density += time * change.theta;
    if (part == PART_MOTION) at.flow.u.theta += time * change.theta, at.flow.u.phi += time * change.phi;
    FOR_TRACERS(k)
        if (part == PART_TRACER + k) at.q[k] += time * change.theta;
    return at;
}

// The time in which a steady change would use a part up; infinite if it cannot.
INLINE lanes time_to_empty(Local at, int part, Tangent change, Stage s) {
    lanes store = part == PART_MASS ? REAL(0.999) * at.flow.density : (lanes)INFINITY;
    FOR_TRACERS(k)
        if (part == PART_TRACER + k) store = at.q[k] - tracer_bounds(s)[BOUND_SLOTS * k + BOUND_FLOOR];
    return change.theta < 0 ? store / -change.theta : (lanes)INFINITY;
}

enum { MOST_HALVINGS = 24 };
// Of the first rate of change: a bend that is none.
#define STRAIGHT REAL(1e-3)

// A sink that saturates is stiff only in a narrow zone, which a step can jump. So each part is moved on at
// its present rate, and that path is halved towards where the rate changes most or first turns back.
// `safe` is lowered to the time up to which the path is known to stay before such a place.
INLINE lanes stiffness_on_path(Local now, Drive first, int part, lanes horizon, lanes *safe, Stage s,
                               int ring, int column) {
    Tangent change = change_of(part, first, now.flow);
    lanes size = larger(fabs(change.theta), fabs(change.phi)), most = 0;
    Tangent way = {change.theta / size, change.phi / size};
    lanes near = 0, far = smaller(horizon, time_to_empty(now, part, change, s)), near_rate = 1, far_rate = 1;
    lanes is_open = TRUTH(size > 0 && far > 0);
    ROLLED for (int turn = 0; turn <= MOST_HALVINGS && ANY(is_open > 0); turn++) {
        lanes time = turn ? (near + far) / 2 : far;
        Local there = moved_on(now, part, change, time);
        Drive d = formula_drive(s, ring, column, there.flow, there.q);
        lanes rate = dot_of(change_of(part, d, there.flow), way) / dot_of(change, way);
        if (turn == 0) {
            far_rate = is_open > 0 ? rate : far_rate;
            continue;
        }
        lanes is_straight = TRUTH(fabs(2 * rate - near_rate - far_rate) < STRAIGHT);
        lanes goes_on = TRUTH(rate > 0 && !(far_rate > 0 && fabs(rate - near_rate) > fabs(far_rate - rate)));
        // A stiffness far along the path need only keep the steps from getting there.
        lanes needed = smaller(d.stiffness, s.path_caution * s.path_steps / time);
        most = is_open * (goes_on + is_straight) > 0 && d.stiffness < INFINITY ? larger(most, needed) : most;
        lanes is_near = is_open * goes_on, is_far = is_open * (1 - goes_on);
        near = is_near > 0 ? time : near, near_rate = is_near > 0 ? rate : near_rate;
        far = is_far > 0 ? time : far, far_rate = is_far > 0 ? rate : far_rate;
        is_open *= 1 - is_straight;
    }
    *safe = far_rate > 0 ? *safe : smaller(*safe, near);
    return most;
}

// Over so many steps, of `dt` or as short as the present stiffness makes them.
INLINE lanes stiffness_ahead(Local now, Drive d, int steps, real dt, lanes *safe, Stage s, int ring,
                             int column) {
    lanes horizon = steps * dt / MAD(4 * dt, d.stiffness, 1), most = 0;
    ROLLED for (int part = 0; NONLINEAR_PARTS >> part; part++) if (NONLINEAR_PARTS >> part & 1) most =
        larger(most, stiffness_on_path(now, d, part, horizon, safe, s, ring, column));
    return most;
}

// It looks at `rows_ahead` rows of times. `path_steps` is 0 by the rules that do not follow the paths.
INLINE void stiffness(lanes *found, Stage s, int ring, int column) {
    Push first = {{0, 0}, 0};
    lanes g[SITE_VALUES];
    load_site(g, s.in, s.shape, ring, column);
    Local now = {flow_at(s, g, ring, column)};
    FOR_TRACERS(k) now.q[k] = tracer_of(k, g[FLUID + k], now.flow.density);
    Local at = now;
    lanes safe = INFINITY;
    ROLLED for (int turn = 0; turn < 2 * s.rows_ahead; turn += STATE_FORCE ? 1 : 2) {
        if (turn % 2 == 0) at = now;
        s.times = s.all_times + turn / 2 * STAGE_SLOTS;
        FOR_TRACERS(k)
            if (s.path_steps) at.q[k] = larger(at.q[k], tracer_bounds(s)[BOUND_SLOTS * k + BOUND_FLOOR]);
        Drive d = formula_drive(s, ring, column, at.flow, at.q);
        include(found, AHEAD_STIFFNESS, d.stiffness < INFINITY ? d.stiffness : 0, s.shape, column);
        if (NONLINEAR_PARTS && s.path_steps && (turn == 0 || turn == 2 * s.rows_ahead - 2))
            include(found, AHEAD_STIFFNESS,
                    stiffness_ahead(at, d, s.path_steps, s.dt, &safe, s, ring, column), s.shape, column);
        if (LONG_STEPS && turn % 2 == 0) include_push(found, d, at.flow, &first, turn / 2, s, ring, column);
        if (SHELLS) include(found, AHEAD_PUSH, acceleration_of(d, at.flow, s, ring, column), s.shape, column);
        lanes span = smaller(s.dt / MAD(s.dt, d.stiffness, 1), safe),
              gained = larger(span * d.source, REAL(-0.5) * at.flow.density);
        at.flow.surface += gained;
        at.flow.density += gained;
        at.flow.u.theta = MAD(span, d.a.theta, at.flow.u.theta);
        at.flow.u.phi = MAD(span, d.a.phi, at.flow.u.phi);
        FOR_TRACERS(k) at.q[k] = MAD(span, d.of_tracer[k], at.q[k]);
    }
}
