// The height of a layer's top.
#include "kernels/base/layout.cl"

// Less that at rest, and over the layer's own thickness at rest. It is of the state that a stage reads, or
// else of the run's. A lone cell fills every lane.
INLINE lanes top_at(Context s, int ring, int column, bool is_one_cell) {
    lanes rise = 0;
    FOR_LAYERS(layer) {
        Context other = in_layer(s, layer);
        __global const real *level = (s.times ? other.in : other.state) + cell_at(s.shape, ring, column);
        real share = OF_LAYER(layer, LAYER_DEPTH) * ((layer >= s.layer) - OF_LAYER(layer, LAYER_SINKING));
        if (share != 0) rise = MAD(share, is_one_cell ? (lanes)*level : LOAD(level), rise);
    }
    return rise / OF_LAYER(s.layer, LAYER_DEPTH);
}
