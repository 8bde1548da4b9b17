// Settling the tracers' debts: what has been clipped off is shared among the cells that have room. A
// work-group takes one ring.

typedef struct {
    real of[TRACERS * DEBT_TERMS]; // Rusticl gets the size of a nested array wrong
} DebtTerms;

#define DEBT_PARAMETERS                                                                                      \
    __global real *state, __global real *forces, Shape shape, int plane_remainder, DebtTerms terms
#define DEBT_ARGUMENTS state, forces, shape, plane_remainder, terms

INLINE lanes density_of(const lanes *g, __global const real *forces, Shape shape, int ring, int column) {
    return flow_of(g, bottom_at(forces, shape, ring, column), 1, 1).density;
}

// It also finds the greatest size of each concentration, in the column TRACER_MOST.
__kernel ONE_ITEM_ON_CPU void find_debts(DEBT_PARAMETERS, __global real *results, __local real *shared) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_STRANDS(strand) {
        lanes found[SURVEY_COLUMNS] = {0};
        ALONG_STRAND(column, strand) {
            lanes g[VALUES];
            load_site(g, state, shape, ring, column);
            lanes density = density_of(g, forces, shape, ring, column);
            FOR_TRACERS(k) {
                int own = SURVEY_TRACERS + TRACER_COLUMNS * k;
                lanes remainder = LOAD(forces + plane_at(shape, plane_remainder + k, ring, column));
                include(found, own + TRACER_MOST, fabs(per_mass(g[FLUID + k], density)), shape, column);
                include(found, own + TRACER_DEBT, debt_in(remainder, g[FLUID + k]), shape, column);
                include(found, own + TRACER_ROOM,
                        room_in(g[FLUID + k], density * terms.of[DEBT_TERMS * k + TERM_LOW],
                                density * terms.of[DEBT_TERMS * k + TERM_HIGH]),
                        shape, column);
            }
        }
        FOR_TRACERS(k) {
            int own = SURVEY_TRACERS + TRACER_COLUMNS * k;
            report(results, shape, ring, strand, found, own + TRACER_MOST, own + TRACER_COLUMNS, shared);
        }
    }
}

__kernel ONE_ITEM_ON_CPU void settle_debts(DEBT_PARAMETERS) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes g[VALUES];
        load_site(g, state, shape, ring, column);
        lanes density = density_of(g, forces, shape, ring, column);
        FOR_TRACERS(k) {
            __global real *kept = forces + plane_at(shape, plane_remainder + k, ring, column);
            lanes low = density * terms.of[DEBT_TERMS * k + TERM_LOW],
                  high = density * terms.of[DEBT_TERMS * k + TERM_HIGH];
            lanes remainder = LOAD(kept), debt = debt_in(remainder, g[FLUID + k]);
            remainder = MAD(terms.of[DEBT_TERMS * k + TERM_KEPT], debt, remainder - debt);
            if (terms.of[DEBT_TERMS * k + TERM_TAKEN] != 0)
                remainder =
                    MAD(terms.of[DEBT_TERMS * k + TERM_TAKEN], room_in(g[FLUID + k], low, high), remainder);
            g[FLUID + k] = take_remainder(g[FLUID + k], &remainder, low, high);
            STORE(kept, remainder);
        }
        store_site(g, state, shape, ring, column);
    }
}
