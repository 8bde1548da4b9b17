// The state of other layers, as a formula sees it. `which` is LAYER_ABOVE, LAYER_BELOW or a number from 1.
#include "kernels/base/bounds.cl"
#include "kernels/base/expression.cl"
#include "kernels/base/state.cl"

// Returns that layer's context.
INLINE Context load_in_layer(lanes *g, Variables at, int which) {
    Context s = in_layer(at.s, layer_meant(which, at.s.layer, at.s.shape.layers));
    load_site(g, s.times ? s.in : s.state, s.shape, at.ring, at.column);
    return s;
}

INLINE Variables variables_in_layer(Variables at, int which) {
    lanes g[VALUES];
    Context s = load_in_layer(g, at, which);
    return variables_at(flow_at(s, g, at.ring, at.column), s, at.ring, at.column);
}

// A stage may take a limited tracer a little out of its range, which a formula does not see.
INLINE lanes tracer_in_layer(Variables at, int which, int tracer) {
    lanes g[VALUES];
    Context s = load_in_layer(g, at, which);
    if (HAS_CARRIER) g[EXCESS] = g[VALUES - 1];
    lanes q = tracer_of(tracer, g[FLUID + tracer], flow_at(s, g, at.ring, at.column).density);
    return s.times && !IS_SMOOTH(tracer) ? within_bounds(q, s, tracer) : q;
}
