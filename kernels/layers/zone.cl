// The zone beyond a stack's open edges. Its pull is made for the external waves, and would be a wall to the
// far slower internal ones. So all of it but the fast mode's part is weakened by the ratio of their speeds.
#include "kernels/edges/places.cl"

INLINE void split_pull(Stage s, int ring, int column) {
    if (!meets_open_edge(s, ring, column)) return;
    lanes fast[FLUID] = {0};
    FOR_LAYERS(layer)
    UNROLL for (int v = 0; v < FLUID; v++) fast[v] =
        MAD(OF_LAYER(layer, LAYER_WEIGHT) * OF_LAYER(layer, LAYER_MODE),
            LOAD(in_plane(in_layer(s, layer), PLANE_PULL + v, ring, column)), fast[v]);
    // The held cells keep their whole pull.
    lanes kept = LOAD(in_plane(s, PLANE_PULL + VALUES, ring, column)) == 1
                     ? (lanes)1
                     : (lanes)fmin(s.top_speed * s.per_outer_speed, 1);
    FOR_LAYERS(layer) {
        Stage own = in_layer(s, layer);
        lanes g[VALUES], share = (1 - kept) * OF_LAYER(layer, LAYER_MODE);
        load_site(g, own.in, s.shape, ring, column);
        lanes volume = 1 / flow_at(own, g, ring, column).density;
        UNROLL for (int v = 0; v < VALUES; v++) {
            __global real *pull = in_plane(own, PLANE_PULL + v, ring, column);
            lanes moved = v < FLUID              ? fast[v]
                          : IS_SMOOTH(v - FLUID) ? (lanes)0
                                                 : fast[EXCESS] * g[v] * volume;
            STORE(pull, MAD(kept, LOAD(pull), share * moved));
        }
    }
}
