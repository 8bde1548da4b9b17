// The forces and sources that drive the fluid, and the work that they do.
#include "generated/terms/acceleration.cl"
#include "kernels/forcing/formulas.cl"

INLINE void add_to_budget(Stage s, int plane, int ring, int column, lanes power) {
    __global real *energy = in_plane(s, plane, ring, column);
    STORE(energy, MAD(s.work_weight, power, LOAD(energy)));
}

// Of mass that comes at a rate, with the fluid's own velocity.
INLINE void add_gain(Stage s, int ring, int column, Flow flow, lanes rate) {
    lanes potential = SHALLOW_WATER
                          ? 2 * flow.surface
                          : log1p(COASTS ? larger(flow.surface, (real)DRY_DEPTH - 1) : flow.surface);
    add_to_budget(s, PLANE_SOURCE_GAIN, ring, column,
                  rate * MAD(REAL(0.5), dot_of(flow.u, flow.u), potential));
    add_to_budget(s, PLANE_SOURCE_GAIN + 1, ring, column, rate);
}

INLINE lanes within_bounds(lanes q, Stage s, int tracer) {
    __global const real *bounds = tracer_bounds(s) + BOUND_SLOTS * tracer;
    return larger(bounds[BOUND_LOW], smaller(bounds[BOUND_HIGH], q));
}

// By formulas and by the plan's terms. The work, and what the source brings, are added to the budget on the
// way. A stage may take a tracer a little out of its range, where a formula such as sqrt(q) need not hold.
INLINE Drive drive_at(Stage s, int ring, int column, Flow flow, const lanes *q, Tangent momentum,
                      lanes least_source) {
    lanes within[TRACERS + 1];
    FOR_TRACERS(k) within[k] = IS_SMOOTH(k) ? q[k] : within_bounds(q[k], s, k);
    Drive d = formula_drive(s, ring, column, flow, within);
    if (COASTS) d.source = larger(least_source, d.source);
    ADD_ACCELERATION_TERMS(&d.a, s, ring, column);
    if (DRIVEN) add_to_budget(s, PLANE_WORK, ring, column, dot_of(momentum, d.a));
    if (SOURCE) add_gain(s, ring, column, flow, d.source);
    return d;
}
