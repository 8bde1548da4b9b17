// Settling the tracers' debts: what has been clipped off is shared among the cells that have room.
#include "kernels/base/ends.cl"
#include "kernels/interface/fields.h"
#include "kernels/tracers/range.cl"
#include "templates/passes/reduce.cl"

INLINE __global const real *debt_terms(Context s, int tracer) {
    return s.debt_terms + DEBT_TERMS * (s.layer * TRACERS + tracer);
}

// It also finds the greatest size of each concentration, in the column TRACER_MOST.
INLINE void find_debts(lanes *found, Context s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.state, s.shape, ring, column);
    lanes density = flow_at(s, g, ring, column).density;
    FOR_LIMITED(k) {
        int own = SURVEY_TRACERS + TRACER_COLUMNS * k;
        lanes remainder = LOAD(in_plane(s, PLANE_REMAINDER + k, ring, column));
        include(found, own + TRACER_MOST, fabs(per_mass(g[FLUID + k], density)), s.shape, column);
        include(found, own + TRACER_DEBT, debt_in(remainder, g[FLUID + k]), s.shape, column);
        include(found, own + TRACER_ROOM,
                room_in(g[FLUID + k], density * debt_terms(s, k)[TERM_LOW],
                        density * debt_terms(s, k)[TERM_HIGH]),
                s.shape, column);
    }
}

INLINE void settle_debts(Context s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.state, s.shape, ring, column);
    lanes density = flow_at(s, g, ring, column).density;
    FOR_LIMITED(k) {
        __global real *kept = in_plane(s, PLANE_REMAINDER + k, ring, column);
        lanes low = density * debt_terms(s, k)[TERM_LOW], high = density * debt_terms(s, k)[TERM_HIGH];
        lanes remainder = LOAD(kept), debt = debt_in(remainder, g[FLUID + k]);
        remainder = MAD(debt_terms(s, k)[TERM_KEPT], debt, remainder - debt);
        if (debt_terms(s, k)[TERM_TAKEN] != 0)
            remainder = MAD(debt_terms(s, k)[TERM_TAKEN], room_in(g[FLUID + k], low, high), remainder);
        g[FLUID + k] = take_remainder(g[FLUID + k], &remainder, low, high);
        STORE(kept, remainder);
    }
    store_site(g, s.state, s.shape, ring, column);
    fill_ghosts(s, ring, column);
}
