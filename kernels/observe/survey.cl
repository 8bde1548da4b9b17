// Looking at the state: extremes and integrals, of each ring and then of the slab.
#include "kernels/base/flow.cl"
#include "templates/passes/reduce.cl"

// What the stages have added up in a plane since the last survey. The plane is -1 where a case has none, and
// not a macro, so that such cases share this program.
INLINE void take_sum(lanes *found, int which, int plane, Context s, int ring, int column) {
    if (plane < 0) return;
    include(found, which, LOAD(in_plane(s, plane, ring, column)), s.shape, column);
    STORE(in_plane(s, plane, ring, column), 0);
}

// It is infinite where the flow has blown up: a comparison with NaN fails, so that counts too. A dry cell has
// the waves of the mean depth, unless rain may fall on it at any moment. Water on high ground has the waves
// that it could gain by running down to the mean floor.
INLINE lanes fastest_wave(Flow flow, const lanes *g, lanes speed, bool has_source) {
    Flow at_rest = {0, 0, 1}, run_down = flow;
    if (MOMENTS && TOPOGRAPHY) run_down.density = larger(flow.density, 1 + flow.surface);
    lanes wave = speed + wave_speed(run_down), infinite = INFINITY;
    if (COASTS)
        wave = IS_WET(flow.density) ? wave
               : has_source         ? larger(wave, wave_speed(at_rest))
                                    : wave_speed(at_rest);
    wave = (COASTS ? flow.density >= 0 : flow.density > 0) && flow.density < infinite && wave < infinite
               ? wave
               : infinite;
    FOR_TRACERS(k) wave = fabs(g[FLUID + k]) < infinite ? wave : infinite;
    return wave;
}

// Finds the extremes, and collects the work of the forces.
INLINE void survey(lanes *found, Context s, int ring, int column) {
    lanes g[SITE_VALUES];
    load_site(g, s.state, s.shape, ring, column);
    Flow flow = flow_at(s, g, ring, column);
    lanes square = dot_of(flow.u, flow.u), speed = sqrt(square);
    lanes thinner = COASTS ? 1 - flow.density : 0 - flow.excess;
    include(found, SURVEY_SPEED, of_own_cells(speed, s.shape, ring, column), s.shape, column);
    lanes wave = fastest_wave(flow, g, speed, s.source_plane >= 0);
    include(found, SURVEY_WAVE, wave, s.shape, column);
    include(found, SURVEY_PACED_WAVE, wave * RING(s, RING_PACE, ring), s.shape, column);
    include(found, SURVEY_MACH, SHALLOW_WATER ? per_mass(square, 2 * flow.density) : square, s.shape, column);
    include(found, SURVEY_THINNEST, of_own_cells(thinner, s.shape, ring, column), s.shape, column);
    include(found, SURVEY_THICKEST, of_own_cells(0 - thinner, s.shape, ring, column), s.shape, column);
    take_sum(found, SURVEY_WORK, s.work_plane, s, ring, column);
    take_sum(found, SURVEY_DRAG_LOSS, s.drag_plane, s, ring, column);
    take_sum(found, SURVEY_SOURCE_GAIN, s.source_plane, s, ring, column);
    take_sum(found, SURVEY_ADDED_MASS, s.source_plane < 0 ? -1 : s.source_plane + 1, s, ring, column);
}

// The work of compressing an isothermal gas by 1 + e: (1 + e) ln(1 + e) - e. The series keeps small ones
// exact.
INLINE lanes compression(lanes e) {
    lanes series = 0;
    UNROLL for (int n = 12; n >= 2; n--) series = MAD(-e, series, REAL(1.0) / (n * (n - 1)));
    series *= e * e;
    return ANY(fabs(e) > REAL(0.06))
               ? (fabs(e) > REAL(0.06) ? MAD(1 + e, log(COASTS ? larger(FLT_MIN, 1 + e) : 1 + e), 1 - (1 + e))
                                       : series)
               : series;
}

// About the axis of rotation, and less that of the fluid at rest.
INLINE lanes angular_momentum(Tangent u, lanes thicker, Context s, int ring, int column) {
    ringwise sine = RING(s, RING_R, ring);
    Tangent turning = {0, s.axis_z * sine};
    if (FLAT)
        turning.theta = -COLUMNWISE(s.columns, s.shape, COLUMN_PHI, column),
        turning.phi = RING(s, RING_THETA, ring);
    if (TILTED) {
        turning.theta = -s.axis_x * COLUMNWISE(s.columns, s.shape, COLUMN_SINE, column);
        turning.phi -=
            s.axis_x * RING(s, RING_Z, ring) * COLUMNWISE(s.columns, s.shape, COLUMN_COSINE, column);
    }
    return MAD(1 + thicker, dot_of(turning, u), s.rotation * dot_of(turning, turning) * thicker);
}

INLINE void totals(lanes *found, Context s, int ring, int column) {
    lanes value[SURVEY_COLUMNS];
    lanes excess = LOAD(in_flow(s, FLOW_DENSITY, ring, column)), bottom = bottom_at(s, ring, column);
    lanes surface = MOMENTS ? excess : excess + bottom, thicker = MOMENTS ? excess - bottom : excess,
          density = 1 + thicker;
#if COASTS
    density = excess - floor_of(bottom);
#endif
    mask is_wet = COASTS ? IS_WET(density) : (mask)-1;
    Gradient g = gradient_of(s, s.flow, FLOW_U_THETA, ring, column);
    lanes shear = dot_of(g.shear, STRESS_PLANES == FLOW_U_THETA
                                      ? g.shear
                                      : gradient_of(s, s.flow, STRESS_PLANES, ring, column).shear);
    value[SURVEY_MASS] = COASTS ? density : excess;
    value[SURVEY_SURFACE] = surface;
    value[SURVEY_POTENTIAL] = SHALLOW_WATER ? surface * surface : compression(excess);
    // Land that stands above the surface at rest holds no energy.
    lanes ground = larger(bottom - 1, 0);
    if (COASTS && SHALLOW_WATER) value[SURVEY_POTENTIAL] = (surface - ground) * (surface + ground);
    value[SURVEY_ANGULAR] = angular_momentum(g.u, thicker, s, ring, column);
    coriolis_t coriolis = coriolis_at(s, ring, column);
    value[SURVEY_KINETIC] = REAL(0.5) * density * dot_of(g.u, g.u);
    value[SURVEY_ENSTROPHY] = REAL(0.5) * g.vorticity * g.vorticity;
    value[SURVEY_POTENTIAL_ENSTROPHY] =
        SHALLOW_WATER ? (g.vorticity + coriolis) * (g.vorticity + coriolis) / (2 * density) : (lanes)0;
    // Shallow water has no bulk viscosity.
    lanes level = viscous_level(viscous_surface(excess, bottom));
    value[SURVEY_VISCOUS] =
        level * (SHALLOW_WATER ? viscous_temperature(level) * shear : MAD(g.divergence, g.divergence, shear));
#if !MOMENTS
    lanes own[SITE_VALUES];
    load_site(own, s.state, s.shape, ring, column);
    Flow flow = {surface, thicker, density, g.u};
    value[SURVEY_VISCOUS] = stress_power(held_stress(own, flow, RING(s, RING_UNSCALE, ring)), g);
#endif
    UNROLL for (int which = SURVEY_ENSTROPHY; which <= SURVEY_VISCOUS; which++) value[which] =
        is_wet ? value[which] : (lanes)0;
    FOR_TRACERS(k) {
        lanes q = LOAD(in_flow(s, FLOW_PLANES + k, ring, column)),
              *own = value + SURVEY_TRACERS + TRACER_COLUMNS * k;
        own[TRACER_LEAST] = of_own_cells(is_wet ? -q : -(lanes)INFINITY, s.shape, ring, column);
        own[TRACER_MOST] = of_own_cells(is_wet ? q : -(lanes)INFINITY, s.shape, ring, column);
        own[TRACER_DEBT] = own[TRACER_ROOM] = 0;
        own[TRACER_MASS] = MAD(WITHOUT_DENSITY >> k & 1 ? (lanes)1 : density, q,
                               LOAD(in_plane(s, PLANE_REMAINDER + k, ring, column)));
        if (COASTS)
            own[TRACER_MASS] +=
                is_wet ? (lanes)0
                       : LOAD(s.state + cell_at(s.shape, ring, column) + (FLUID + k) * VALUE_STEP(s.shape));
    }
    UNROLL for (int which = SURVEY_FIRST_TOTAL; which < SURVEY_COLUMNS; which++)
        include(found, which, value[which], s.shape, column);
}

// The pressure tensor, as three planes.
INLINE void pressure(Context s, int ring, int column) {
    lanes fields[3];
    Gradient gradient = {{0, 0}};
    if (STRESS) gradient = gradient_of(s, s.flow, FLOW_U_THETA, ring, column);
    set_pressure_at(fields, gradient, s, ring, column);
    UNROLL for (int k = 0; k < 3; k++) STORE(s.tensor + plane_at(s.shape, k, ring, column), fields[k]);
}
