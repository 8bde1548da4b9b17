// The flow in the cells that nests take their boundaries from.
#include "kernels/interface/fields.h"
#include "kernels/operators/one_cell.cl"

// `edge_cells` has each one's ring and column. Its values are a flow's, with the surface in place of the
// density, and then the depth.
INLINE void sample_edges(Context s) {
    for (int i = s.group * s.work.height + OWN_ITEM;
         i < min(s.edge_cell_count, (s.group + 1) * s.work.height); i += ITEMS) {
        int ring = s.edge_cells[2 * i] - s.shape.first_ring, column = s.edge_cells[2 * i + 1];
        if (ring < 0 || ring >= s.shape.rings) continue;
        Flow flow = one_flow(s, ring, column);
        __global real *own =
            s.edge_samples + ((index_t)s.edge_slot * s.edge_cell_count + i) * (FLOW_PLANES + TRACERS + 1);
        own[FLOW_DENSITY] = first_lane(flow.surface);
        own[FLOW_U_THETA] = first_lane(flow.u.theta), own[FLOW_U_PHI] = first_lane(flow.u.phi);
        FOR_TRACERS(k)
            own[FLOW_PLANES + k] = first_lane(
                tracer_of(k, s.state[cell_at(s.shape, ring, column) + (FLUID + k) * VALUE_STEP(s.shape)],
                          flow.density));
        own[FLOW_PLANES + TRACERS] =
            first_lane(COASTS ? (IS_WET(flow.density) ? flow.density : (lanes)0) : flow.density);
    }
}
