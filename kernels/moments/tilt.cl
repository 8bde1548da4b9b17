// A head that acts on shallow water as a further bottom would, under a surface that it has tilted as much. So
// it goes through the very differences that the pressure does, and a state of rest stays one.
#include "kernels/forcing/drive.cl"

#if !TILTS_SURFACE
#define PLANE_TILT 0
#endif

// By how much it raises the surface that the faces see.
INLINE lanes tilt_at(Stage s, int ring, int column) {
    return LOAD(in_plane(s, PLANE_TILT, ring, column));
}

INLINE void tilt_surface(lanes *g, Flow *flow, lanes tilt) {
    lanes gain = pressure_of(g[EXCESS] + tilt) - pressure_of(g[EXCESS]);
    flow->surface = g[EXCESS] += tilt;
#if VISCOUS
    g[P_THETA_THETA] += gain, g[P_PHI_PHI] += gain;
#endif
}

// Its work is what the mass loses of it in moving. The stored pressure follows the true surface.
INLINE void account_for_tilt(lanes *t, Stage s, int ring, int column) {
    lanes power = -2 * tilt_at(s, ring, column) * t[EXCESS];
    add_to_budget(s, PLANE_WORK, ring, column, power);
#if VISCOUS
    t[P_THETA_THETA] += power, t[P_PHI_PHI] += power;
#endif
}
