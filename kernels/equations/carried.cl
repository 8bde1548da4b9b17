// What the walk needs of the smooth tracers. CARRIED has a bit for each that the flow carries, and their
// transport is in the first planes of the forces' results.
#include "kernels/base/stage.cl"

#define IS_CARRIED(k) (CARRIED >> (k)&1)

// The rate at which the polar filter damps the tracer's short waves.
INLINE real smooth_mixing(Stage s, int tracer, int ring) {
    return IS_CARRIED(tracer) ? s.mixing_speed * RING(s, RING_CALMING, ring) : 0;
}

INLINE void add_transport(lanes *tendencies, Stage s, int ring, int column) {
    FOR_TRACERS(k)
        if (IS_CARRIED(k))
            tendencies[k] =
                MAD(RING(s, UNIT_TIME, ring),
                    LOAD(in_plane(s, PLANE_FORCE_RESULTS + popcount(CARRIED & ((1 << k) - 1)), ring, column)),
                    tendencies[k]);
}
