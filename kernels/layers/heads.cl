// The head of each layer: what the stack presses on it with, over its density.
#include "kernels/base/stage.cl"

// The plane first gets the load on each layer's lower interface. A whole ring of one layer is taken at a
// time, as a CPU fetches only a few rows ahead at once.
INLINE void heads(Stage s, int ring) {
    FOR_LAYERS(layer) {
        Stage own = in_layer(s, layer), above = in_layer(s, max(layer - 1, 0));
        FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
            lanes load = layer > 0 ? LOAD(in_plane(above, PLANE_HEAD, ring, column)) : (lanes)0;
            STORE(in_plane(own, PLANE_HEAD, ring, column),
                  MAD(OF_LAYER(layer, LAYER_WEIGHT), LOAD(own.in + cell_at(s.shape, ring, column)), load));
        }
    }
    ROLLED for (int lowest = s.shape.layers - 1, layer = lowest; layer >= 0; layer--) {
        Stage own = in_layer(s, layer), below = in_layer(s, min(layer + 1, lowest));
        FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
            __global real *plane = in_plane(own, PLANE_HEAD, ring, column);
            lanes head = layer < lowest ? LOAD(in_plane(below, PLANE_HEAD, ring, column)) : (lanes)0;
            STORE(plane, MAD(OF_LAYER(layer, LAYER_JUMP), LOAD(plane), head));
        }
    }
}
