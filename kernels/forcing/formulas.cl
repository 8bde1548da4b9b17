// The formulas of the forcing at a site.
#include "kernels/base/stage.cl"
#if FORMULA_FORCE
#include "generated/force.cl"
#endif

// What acts on the fluid at a site, in the solver's units but for the tracers, which keep the user's.
typedef struct {
    Tangent a;
    lanes source, drag, of_tracer[TRACERS + 1], stiffness;
} Drive;

// A formula may divide by the depth. Where there is none, only a source that is finite counts.
INLINE Drive where_wet(Drive d, lanes density) {
    mask is_wet = IS_WET(density);
    d.a.theta = is_wet ? d.a.theta : (lanes)0, d.a.phi = is_wet ? d.a.phi : (lanes)0;
    d.drag = is_wet ? d.drag : (lanes)0, d.stiffness = is_wet ? d.stiffness : (lanes)0;
    d.source = is_wet || fabs(d.source) < INFINITY ? d.source : (lanes)0;
    FOR_TRACERS(k) d.of_tracer[k] = is_wet ? d.of_tracer[k] : (lanes)0;
    return d;
}

#if FORMULA_FORCE
// In the order of the FORCE_ numbers, which start with the acceleration along theta, phi, x, y and z. The
// stiffness comes last.
enum { FORCE_RESULTS = FORCE_TRACER + TRACERS + 1 };

INLINE Given given_to_force(Stage s, int ring, int column) {
    Given given = {s.force_constants, s.times, in_plane(s, PLANE_FORCE_PARTS, ring, column),
                   plane_step(s.shape)};
    return given;
}

INLINE void force_formulas(lanes *results, Stage s, int ring, int column, Flow flow, const lanes *q) {
    case_force(results, given_to_force(s, ring, column), q, variables_at(flow, s, ring, column));
}
#endif

INLINE Drive formula_drive(Stage s, int ring, int column, Flow flow, const lanes *q) {
    Drive d = {{0, 0}, 0, s.drag, {0}, 0};
#if FORMULA_FORCE
    lanes cos_phi = COLUMNWISE(s.columns, s.shape, COLUMN_COSINE, column);
    lanes sin_phi = COLUMNWISE(s.columns, s.shape, COLUMN_SINE, column);
    ringwise density = RING(s, UNIT_DENSITY, ring), time = RING(s, UNIT_TIME, ring);
    lanes a[FORCE_RESULTS];
    force_formulas(a, s, ring, column, flow, q);
    d.a.theta = s.force_unit * (a[0] + (a[2] * cos_phi + a[3] * sin_phi) * RING(s, RING_DR, ring) +
                                a[4] * RING(s, RING_DZ, ring));
    d.a.phi = s.force_unit * (a[1] + a[3] * cos_phi - a[2] * sin_phi);
    d.source = time / density * a[FORCE_SOURCE];
    if (FORMULA_DRAG) d.drag = time * a[FORCE_DRAG];
    FOR_TRACERS(k) d.of_tracer[k] = time * a[FORCE_TRACER + k];
    d.stiffness = time * a[FORCE_TRACER + TRACERS];
    if (COASTS) d = where_wet(d, flow.density);
#endif
    return d;
}
