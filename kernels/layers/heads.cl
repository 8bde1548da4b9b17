// The head of each layer: what the stack presses on it with, over its density.
#include "kernels/base/stage.cl"

// The plane first gets the load on each layer's lower interface.
INLINE void heads(Stage s, int ring, int column) {
    lanes load = 0, head = 0;
    FOR_LAYERS(layer) {
        Stage own = in_layer(s, layer);
        load = MAD(OF_LAYER(layer, LAYER_WEIGHT), LOAD(own.in + cell_at(s.shape, ring, column)), load);
        STORE(in_plane(own, PLANE_HEAD, ring, column), load);
    }
    ROLLED for (int layer = s.shape.layers - 1; layer >= 0; layer--) {
        __global real *plane = in_plane(in_layer(s, layer), PLANE_HEAD, ring, column);
        STORE(plane, head = MAD(OF_LAYER(layer, LAYER_JUMP), LOAD(plane), head));
    }
}
