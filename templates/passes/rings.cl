// The passes that take each ring by itself. Each macro makes NAME_pass(s, first, end) out of a function NAME.
#include "kernels/base/layout.cl"

// On a GPU a work-group has one ring. PoCL builds a barrier slowly within a loop that might not run.
#if GPU_LAYOUT
#define FOR_RINGS(ring, first, end) const int ring = first;
#else
#define FOR_RINGS(ring, first, end) for (int ring = first; ring < end; ring += SITE_RINGS)
#endif

#define OVER_RINGS(name, function)                                                                           \
    INLINE void name(Context s, int first, int end) {                                                        \
        FOR_RINGS(ring, first, end) function(s, ring);                                                       \
    }

// function(s, ring) takes a whole ring, and the work-group shares it.
#define RINGS_PASS(function) OVER_RINGS(function##_pass, function)

// function(s, ring, column) takes one site. A stencil differs from a map only in the ghosts that it needs.
#define SITES_PASS(function)                                                                                 \
    INLINE void function##_of_ring(Context s, int ring) {                                                    \
        FOR_OWN_COLUMNS(column, SITE_COLUMNS) function(s, ring, column);                                     \
    }                                                                                                        \
    OVER_RINGS(function##_pass, function##_of_ring)
