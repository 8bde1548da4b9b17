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
#if LAYERS
    potential = LOAD(in_plane(s, PLANE_HEAD, ring, column));
#endif
    add_to_budget(s, PLANE_SOURCE_GAIN, ring, column,
                  rate * MAD(REAL(0.5), dot_of(flow.u, flow.u), potential));
    add_to_budget(s, PLANE_SOURCE_GAIN + 1, ring, column, rate);
}

#if INTERFACES
// The formulas have the interfaces' forces among the others. Their drag counts as a loss, and the momentum
// that mass brings along as that mass's gain.
INLINE void account_for_interfaces(Stage s, int ring, int column, Flow flow, const lanes *q) {
    lanes powers[2], scale = s.force_unit / RING(s, UNIT_SPEED, ring) * flow.density;
    case_interfaces(powers, given_to_force(s, ring, column), q, variables_at(flow, s, ring, column));
    add_to_budget(s, PLANE_WORK, ring, column, -scale * (powers[0] + powers[1]));
    if (INTERFACES & 1) add_to_budget(s, PLANE_DRAG_LOSS, ring, column, -scale * powers[0]);
    if (INTERFACES & 2) add_to_budget(s, PLANE_SOURCE_GAIN, ring, column, scale * powers[1]);
}
#endif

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
#if INTERFACES
    account_for_interfaces(s, ring, column, flow, within);
#endif
    return d;
}
