// The STACK_ columns of a survey.
#include "kernels/base/state.cl"
#include "templates/passes/reduce.cl"

INLINE void survey_stack(lanes *found, Context s, int ring, int column) {
    lanes value[SURVEY_FIRST_PACE] = {0}, load = 0, change = 0, depth_above = 0;
    Tangent above = {0, 0};
    FOR_LAYERS(layer) {
        Context own = in_layer(s, layer);
        lanes g[VALUES];
        load_site(g, own.state, s.shape, ring, column);
        Flow flow = flow_at(own, g, ring, column);
        lanes depth = OF_LAYER(layer, LAYER_DEPTH) * flow.density;
        Tangent slip = {flow.u.theta - above.theta, flow.u.phi - above.phi};
        load = MAD(OF_LAYER(layer, LAYER_WEIGHT), flow.surface, load);
        value[STACK_POTENTIAL] =
            MAD(REAL(0.5) * OF_LAYER(layer, LAYER_JUMP) * load, load, value[STACK_POTENTIAL]);
        value[STACK_OUTER] = MAD(OF_LAYER(layer, LAYER_OUTER), flow.density, value[STACK_OUTER]);
        value[STACK_INNER] = MAD(OF_LAYER(layer, LAYER_INNER), flow.density, value[STACK_INNER]);
        value[STACK_DEEPEST] += depth;
        if (layer > 0)
            value[STACK_SHEAR] =
                larger(value[STACK_SHEAR],
                       dot_of(slip, slip) / (OF_LAYER(layer - 1, LAYER_LAYERING) * (depth + depth_above)));
#if LONG_STEPS
        change = MAD(OF_LAYER(layer, LAYER_WEIGHT) * OF_LAYER(layer, LAYER_MODE),
                     flow.surface - LOAD(in_plane(own, PLANE_BEFORE, ring, column)), change);
#endif
        above = flow.u, depth_above = depth;
    }
    value[STACK_CHANGE] = change * change;
    value[STACK_FASTEST] = value[STACK_OUTER] + value[STACK_INNER];
    value[STACK_SHALLOWEST] = -value[STACK_DEEPEST];
    // What the dissipation goes by must not depend on how far the grid is padded.
    const int own[] = {STACK_OUTER, STACK_INNER, STACK_SHEAR};
    UNROLL for (int i = 0; i < 3; i++) value[own[i]] = of_own_cells(value[own[i]], s.shape, ring, column);
    UNROLL for (int which = SURVEY_FIRST_STACK; which < SURVEY_FIRST_PACE; which++)
        include(found, which, value[which], s.shape, column);
}
