// What the walk does at a region's open edges: it counts what crosses them, and takes the zone's tendency.
#include "kernels/edges/places.cl"
#include "kernels/moments/tilt.cl"

INLINE void add_open_edges(lanes *t, const Faces *faces, Flow flow, Stage s, RingTerms r, int ring,
                           int column) {
    if (!RARELY(meets_open_edge(s, ring, column))) return;
    lanes down = MAD(edge_at(s, SOUTHWARD, false, ring, column), faces->north[EXCESS],
                     edge_at(s, SOUTHWARD, true, ring, column) * faces->south[EXCESS]),
          along = MAD(edge_at(s, EASTWARD, false, ring, column), faces->west[EXCESS],
                      edge_at(s, EASTWARD, true, ring, column) * faces->east[EXCESS]),
          inflow = MAD(r.theta_weight, down, r.phi_weight * along);
    add_gain(s, ring, column, flow, inflow);
    // A head does no work on water that has only come in.
    if (TILTS_SURFACE) add_to_budget(s, PLANE_WORK, ring, column, 2 * tilt_at(s, ring, column) * inflow);
    lanes kept = 1 - LOAD(in_plane(s, PLANE_PULL + VALUES, ring, column));
    UNROLL for (int v = 0; v < VALUES; v++) t[v] =
        MAD(kept, t[v], LOAD(in_plane(s, PLANE_PULL + v, ring, column)));
}
