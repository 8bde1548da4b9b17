// Moving between the layers of a stack. A field that each layer has lies in one buffer, layer after layer. So
// any pass serves another layer once its pointers have moved, and no kernel depends on their number.
#include "kernels/base/context.cl"

#define FOR_LAYERS(layer) ROLLED for (int layer = 0; layer < s.shape.layers; layer++)
#define OF_LAYER(layer, which) s.layer_table[(layer)*LAYER_TABLES + (which)]

// The generator writes MOVE_BY_LAYERS from the plan.
INLINE Context in_layer(Context s, int layer) {
    long by = layer - s.layer, apart = by * s.state_apart;
    s.layer = layer;
    MOVE_BY_LAYERS(s, by)
    if (s.times) s.in += apart, s.start += apart, s.out += apart, s.spare += apart, s.later += apart;
    return s;
}
