// A stage of a long step at one site, from its explicit tendency on: the sums of the later stages, and the
// way round the filter.
#include "kernels/moments/forces.cl"
#if IMPLICIT_VALUES
#include "kernels/equations/implicit.cl"
#endif

// The limited tracers keep their start, and are summed in their remainders.
INLINE bool is_summed_like_fluid(int v) {
    return v < FLUID || IS_SMOOTH(v - FLUID);
}

// What a stage's sums are made of: see StageSum in src/method/stepper.h.
typedef struct {
    lanes first, implicit, own, tendency;
} SumTerms;

INLINE lanes stage_sum(__constant const StageSum *sum, lanes base, SumTerms terms, bool is_implicit) {
    lanes total = sum->tendency * terms.tendency;
    if (sum->first != 0) total = MAD(sum->first, terms.first, total);
    if (sum->implicit != 0 && is_implicit) total = MAD(sum->implicit, terms.implicit, total);
    if (sum->adds) total += base;
    return sum->own != 0 ? total + terms.own : total;
}

// `index` is the stage's, as a constant, so that the terms with a weight of 0 are not compiled.
INLINE void write_sums(const lanes *own, const lanes *t, Stage s, int index, int ring, int column) {
    __constant const StageSum *sums = STEP_TABLE[index].sums;
    index_t site = cell_at(s.shape, ring, column);
    lanes out[VALUES];
    UNROLL for (int v = 0; v < VALUES; v++) {
        index_t at = site + v * BLOCK;
        lanes known = LOAD(s.in + at), start = LOAD(s.start + at);
#if LAYERS
        if (index > 0 && v < FLUID) known = MAD(-s.implicit_step, fast_rate(s, v, ring, column), known);
#endif
#if IMPLICIT_VALUES
        if (index > 0) known = before_solves(known, s, v, ring, column);
#endif
        bool is_plain = is_summed_like_fluid(v);
        SumTerms terms = {known - start, own[v] - known, own[v], s.tendency_weight * t[v]};
        // Until the step's start is overwritten, sums begin with it. Then each goes on in its own register.
        lanes base = STEP_TABLE[index].in == 0 || sums[SUM_OUT].first != 0 ? start : LOAD(s.out + at);
        out[v] = stage_sum(sums + SUM_OUT, base, terms, is_plain);
        if (v < FLUID) STORE(s.out + at, out[v]);
        if (sums[SUM_LATER].is_there)
            STORE(s.later + at, stage_sum(sums + SUM_LATER, start, terms, is_plain));
        if (sums[SUM_END].is_there && is_plain)
            STORE(s.start + at, stage_sum(sums + SUM_END, start, terms, true));
    }
    if (index > 0)
        IF_TRACERS(sum_tracers(out, t, 1 + out[EXCESS] - bottom_at(s, ring, column), s, ring, column));
    // By the end of the step the carrier has become the surface again, but for round-off.
    if (HAS_CARRIER && index == STAGES - 1) out[VALUES - 1] = out[EXCESS];
    UNROLL for (int v = FLUID; v < VALUES; v++) STORE(s.out + site + v * BLOCK, out[v]);
    if (index == 0 && s.is_last) STORE(in_plane(s, PLANE_BEFORE, ring, column), own[EXCESS]);
}

STATIC_ASSERT(STAGES == 4, each_stage_has_a_case);

// `own` has the fluid's part of the stage's state.
INLINE void finish_values(const lanes *fluid, lanes *t, Stage s, int ring, int column) {
    lanes own[VALUES];
    load_site(own, s.in, s.shape, ring, column);
    UNROLL for (int v = 0; v < FLUID; v++) own[v] = fluid[v];
    if (HAS_CARRIER) t[VALUES - 1] += t[EXCESS];
    switch (s.index) {
    case 0: write_sums(own, t, s, 0, ring, column); break;
    case 1: write_sums(own, t, s, 1, ring, column); break;
    case 2: write_sums(own, t, s, 2, ring, column); break;
    default: write_sums(own, t, s, 3, ring, column);
    }
}

INLINE void finish_cell(Cell cell, lanes *t, Stage s, int ring, int column) {
    finish_values(cell.field, t, s, ring, column);
}

// Added before the filter and taken off after it. Beside the damping, that keeps the filter from the part of
// a tracer's tendency that only follows its carrier, as the solve is not filtered either.
INLINE void shield(lanes *t, Cell cell, Stage s, int ring, real sign) {
    add_calming(t, cell.field, cell.field + CELL_Q, sign, s, ring);
    IF_TRACERS(
        add_concentrations(t, cell.field + CELL_Q, s.top_speed * RING(s, RING_MIXING, ring), sign, s, ring));
    FOR_LIMITED(k) t[FLUID + k] = MAD(-sign * t[VALUES - 1], cell.field[CELL_Q + k], t[FLUID + k]);
}

INLINE void defer_site(lanes *t, Cell cell, Stage s, int ring, int column) {
    shield(t, cell, s, ring, 1);
    store_site(t, s.spare, s.shape, ring, column);
}

INLINE void finish_deferred_site(Stage s, int ring, int column) {
    lanes t[VALUES];
    Cell cell = cell_in_state(s, ring, column);
    load_site(t, s.spare, s.shape, ring, column);
    shield(t, cell, s, ring, -1);
    IF_TRACERS(add_waiting_sources(t, s, ring, column));
    finish_cell(cell, t, s, ring, column);
}
