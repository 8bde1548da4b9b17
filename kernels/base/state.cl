// The representation of the state: see "The kernels' contract" in docs/development.md.
#if MOMENTS
#include "kernels/moments/state.cl"
#else
#if SHELLS
#include "kernels/shells/state.cl"
#else
#include "kernels/populations/state.cl"
#endif
#endif

INLINE Flow flow_at(Context s, const lanes *g, int ring, int column) {
    return flow_of(g, bottom_at(s, ring, column), RING(s, RING_SCALE, ring), RING(s, RING_UNSCALE, ring));
}
