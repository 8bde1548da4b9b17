// The fields that outputs take. A set of them has a bit for each.
#include "kernels/base/flow.cl"
#if LAYERS
#include "kernels/layers/top.cl"
#endif

#define FIELDS (FIELD_NAMED + TRACERS + DERIVED)
#define FOR_DERIVED(k) UNROLL for (int k = 0; k < DERIVED; k++)
#define FOR_FIELDS(field, set) UNROLL for (int field = 0; field < FIELDS; field++) if ((set) >> field & 1)

#define HAS_PRESSURE(set) ((set) >> FIELD_P_THETA_THETA & 7)

// All but the tracers and the pressure. The density and the surface count from rest.
INLINE void set_fields(lanes *fields, lanes excess, lanes bottom, Gradient g, lanes coriolis) {
    fields[FIELD_DENSITY] = MOMENTS ? excess - bottom : excess;
    fields[FIELD_U_THETA] = g.u.theta;
    fields[FIELD_U_PHI] = g.u.phi;
    fields[FIELD_VORTICITY] = g.vorticity;
    fields[FIELD_DIVERGENCE] = g.divergence;
    fields[FIELD_SURFACE] = MOMENTS ? excess : excess + bottom;
    fields[FIELD_POTENTIAL_VORTICITY] = POTENTIAL_VORTICITY(g.vorticity, coriolis, 1 + fields[FIELD_DENSITY]);
    fields[FIELD_SPEED] = sqrt(dot_of(g.u, g.u));
#if COASTS
    UNROLL for (int field = FIELD_VORTICITY; field <= FIELD_POTENTIAL_VORTICITY;
                field++) if (field != FIELD_SURFACE) fields[field] =
        IS_WET(excess - floor_of(bottom)) ? fields[field] : (lanes)0;
#endif
}

INLINE mask has_value(int field, lanes level, lanes bottom) {
    return COASTS && field_needs_water(field) ? IS_WET(level - (bottom - 1)) : (mask)-1;
}

// Those that need more than the cell's own fluid. The tracers' concentrations are `q`.
INLINE void set_further_fields(lanes *fields, const lanes *q, Context s, int ring, int column) {
#if LAYERS
    fields[FIELD_SURFACE] = top_at(s, ring, column, false);
#endif
    FOR_TRACERS(k) fields[FIELD_NAMED + k] = q[k];
    FOR_DERIVED(k) fields[FIELD_NAMED + TRACERS + k] = LOAD(in_plane(s, PLANE_DERIVED + k, ring, column));
}

// Of a field that has so many values in blocks, like a state, but no ghosts. They lie BLOCKS_STEP apart.
#define BLOCKS_STEP (AXISYMMETRIC ? s.shape.padded_rings : BLOCK)

INLINE index_t blocks_at(Shape shape, int values, int ring, int column) {
    return AXISYMMETRIC ? plane_at(shape, 0, ring, 0)
                        : ((index_t)ring * shape.pitch + column / BLOCK * BLOCK) * values + column % BLOCK;
}
