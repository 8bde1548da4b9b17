// Writing the arguments of one level's operators to planes.
#include "kernels/equations/planes.cl"

// Makes the pass `name`, whose operands are the level, the number of its arguments, and how many of those are
// odd. find(values, &density, level, s, ring, column) works them out, and returns their number. With coasts
// they are 0 on land, and the last plane of `most` tells where that is.
#define ARGUMENTS_PASS(name, find, levels, first_plane, most)                                                \
    INLINE void name(Context s, int ring) {                                                                  \
        UNROLL for (int level = 1; level <= (levels); level++) if (level == s.work.operands[0])              \
            FOR_OWN_COLUMNS(column, LANES) {                                                                 \
            lanes values[most], density;                                                                     \
            int count = find(values, &density, level, s, ring, column);                                      \
            UNROLL for (int k = 0; k < (most); k++) if (k < count)                                           \
                STORE(in_plane(s, (first_plane) + k, ring, column),                                          \
                      !COASTS || IS_WET(density) ? values[k] : (lanes)0);                                    \
            if (COASTS) STORE(in_plane(s, (first_plane) + (most)-1, ring, column), TRUTH(IS_WET(density)));  \
        }                                                                                                    \
        GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);                                                                 \
        if (rings_from_end(s.shape, ring) < GHOST_RINGS)                                                     \
            mirror_ring(s, first_plane, s.work.operands[1], s.work.operands[2], ring);                       \
    }
