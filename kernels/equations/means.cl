// The means of formulas. Each has two sums on every ring of the grid, which count by the ring's mass: of its
// argument, and of the cells that are wet. With coasts, a mean's second plane is 1 in those and else 0.
#include "kernels/equations/planes.cl"
#include "kernels/interface/zonal.h"

INLINE __global real *strands_of(Context s, int sum, int ring) {
    return s.mean_strands + ((index_t)ring * MEAN_SUMS + sum) * MEAN_STRANDS;
}

INLINE void sum_strands(Context s, int plane, int sum, int ring) {
    for (int strand = OWN_ITEM * LANES; strand < MEAN_STRANDS; strand += ITEMS * LANES) {
        lanes total = 0;
        for (int column = strand; column < s.shape.n_phi; column += MEAN_STRANDS)
            total += is_own_column(s.shape, column) ? LOAD(in_plane(s, plane, ring, column)) : (lanes)0;
        STORE(strands_of(s, sum, ring) + strand, total);
    }
}

INLINE real sum_of_strands(Context s, int sum, int ring) {
    real total = 0;
    for (int strand = 0; strand < MEAN_STRANDS; strand++) total += strands_of(s, sum, ring)[strand];
    return total;
}

APART_ON_CPU void sum_rings(Context s, int ring) {
    FOR_CALLS(call, s)
        UNROLL for (int part = 0; part <= COASTS; part++)
            sum_strands(s, call->of[part], call->detail + part, ring);
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    real weight = RING(s, RING_MASS_WEIGHT, ring);
    if (OWN_ITEM == 0)
        FOR_CALLS(call, s) {
            __global real *sums = s.ring_sums + (s.shape.first_ring + ring) * MEAN_SUMS + call->detail;
            sums[0] = weight * sum_of_strands(s, call->detail, ring);
            sums[1] = weight * (COASTS ? sum_of_strands(s, call->detail + 1, ring)
                                       : s.shape.n_phi - s.shape.margins[2] - s.shape.margins[3]);
        }
}

APART_ON_CPU void spread_means(Context s, int ring) {
    FOR_CALLS(call, s) {
        bool is_zonal = call->kind == ZONAL_MEAN;
        real total = 0, area = 0;
        __global const real *sums =
            s.ring_sums + (is_zonal ? s.shape.first_ring + ring : 0) * MEAN_SUMS + call->detail;
        for (int left = is_zonal ? 1 : s.shape.n_theta; left > 0; left--, sums += MEAN_SUMS)
            total += sums[0], area += sums[1];
        FOR_OWN_COLUMNS(column, LANES)
            STORE(in_plane(s, call->result, ring, column), (lanes)(area > 0 ? total / area : 0));
    }
}
