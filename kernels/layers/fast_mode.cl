// A long step takes only the stack's fast mode implicitly. These passes come before its solve and after it.
#include "kernels/layers/fast_rate.cl"
#include "kernels/operators/balanced.cl"

// By which the layers follow the fast mode. They go by the levels, as shares by the thickness blow up at a
// cliff.
INLINE void fix_shares(Stage s, int ring, int column) {
    index_t site = cell_at(s.shape, ring, column);
    lanes whole = 0;
    FOR_LAYERS(layer)
    whole = MAD(OF_LAYER(layer, LAYER_WEIGHT) * OF_LAYER(layer, LAYER_MODE) * OF_LAYER(layer, LAYER_MODE),
                1 + LOAD(in_layer(s, layer).in + site), whole);
    lanes inverse = 1 / whole;
    FOR_LAYERS(layer) {
        Stage own = in_layer(s, layer);
        STORE(in_plane(own, PLANE_FAST_SHARE, ring, column),
              OF_LAYER(layer, LAYER_MODE) * (1 + LOAD(own.in + site)) * inverse);
    }
}

// The first stage has no solve, so it leaves the mode's own level where a solve would.
INLINE void project(Stage s, int ring) {
    __global real *level = s.solved + solved_at(s.shape, SOLVED_SURFACE, ring, 0);
    FOR_OWN_COLUMNS(column, LANES) {
        index_t site = cell_at(s.shape, ring, column);
        lanes mode[FLUID] = {0};
        FOR_LAYERS(layer)
        UNROLL for (int v = 0; v < FLUID; v++) mode[v] =
            MAD(OF_LAYER(layer, LAYER_WEIGHT) * OF_LAYER(layer, LAYER_MODE),
                LOAD(in_layer(s, layer).in + site + v * BLOCK), mode[v]);
        UNROLL for (int v = 0; v < FLUID; v++) STORE(s.fast_mode + site + v * BLOCK, mode[v]);
        if (s.first) STORE(level + column, mode[EXCESS]);
        if (s.first) fix_shares(s, ring, column);
    }
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    if (s.first) wrap_row(level, level, 0, s.shape);
}

// Finds the fast mode's tendency, and turns each layer's known part into the stage's own state.
INLINE void spread(Stage s, int ring, int column) {
    index_t site = cell_at(s.shape, ring, column);
    Tangent slope = solved_gradient(s.solved, s.solved, 1, s.rings, s.shape, ring, column);
    real per_step = 1 / s.implicit_step;
    lanes rates[FLUID] = {0, -s.push * per_step * slope.theta, -s.push * per_step * slope.phi};
    if (s.first)
        rates[EXCESS] = -momentum_divergence(s.fast_mode, s.rings, s.shape, ring, column);
    else
        rates[EXCESS] = per_step * (LOAD(s.solved + solved_at(s.shape, SOLVED_SURFACE, ring, column)) -
                                    LOAD(s.fast_mode + site));
    UNROLL for (int v = 0; v < FLUID; v++) STORE(s.fast_rates + plane_at(s.shape, v, ring, column), rates[v]);
    if (s.first) return;
    FOR_LAYERS(layer) {
        Stage own = in_layer(s, layer);
        Mirror state = {(__global real *)own.in, false};
        lanes share = LOAD(in_plane(own, PLANE_FAST_SHARE, ring, column));
        UNROLL for (int v = 0; v < FLUID; v++)
            STORE(state.values + site + v * BLOCK,
                  MAD(s.implicit_step, share * rates[v], LOAD(own.in + site + v * BLOCK)));
        write_ghosts(own, state, ring, column);
    }
}
