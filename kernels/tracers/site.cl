// The tracers at one site, whatever the collision: their sources, their way round the filter, and their sum
// over a step.
#include "generated/terms/tracer.cl"
#include "kernels/forcing/drive.cl"
#include "kernels/tracers/concentration.cl"
#include "kernels/tracers/range.cl"
#if SMOOTH_TRACERS
#include "kernels/equations/carried.cl"
#endif

#define WAITING_PLANE(tracer) (PLANE_WAITING + popcount(TRACER_SOURCES & ((1 << (tracer)) - 1)))

// New mass has the fluid's own concentrations, and on dry land the least that their ranges allow. A tracer's
// own source is local, so it waits in a plane while the rest of the tendency is filtered, unless it has a
// gradient.
INLINE void add_tracer_sources(lanes *t, const Drive *d, lanes density, const lanes *q, Stage s, int ring,
                               int column) {
    FOR_LIMITED(k) {
        lanes brought = COASTS ? (IS_WET(density) ? q[k] : within_bounds(0, s, k)) : q[k];
        if (SOURCE) t[FLUID + k] = MAD(brought, d->source, t[FLUID + k]);
    }
    ADD_TRACER_TERMS(t + FLUID, s, ring, column);
    FOR_TRACERS(k) {
        if (!((TRACER_SOURCES | FILTERED_SOURCES) >> k & 1)) continue;
        lanes weight = IS_SMOOTH(k) ? (lanes)1 : density;
        if (TRACER_SOURCES >> k & 1 && is_filtered(s, ring))
            STORE(in_plane(s, WAITING_PLANE(k), ring, column), weight * d->of_tracer[k]);
        else
            t[FLUID + k] = MAD(weight, d->of_tracer[k], t[FLUID + k]);
    }
}

INLINE void add_waiting_sources(lanes *t, Stage s, int ring, int column) {
    FOR_TRACERS(k)
        if (TRACER_SOURCES >> k & 1) t[FLUID + k] += LOAD(in_plane(s, WAITING_PLANE(k), ring, column));
}

#if !SMOOTH_TRACERS
#define smooth_mixing(s, tracer, ring) 0
#endif

// The filter makes ripples beside a sharp edge. A multiple of the concentration that is added before it and
// taken off after it damps them, keeps the mass, and leaves a uniform tracer alone. In single precision it
// counts from the ring's first cell, or the filter's round-off would add up.
INLINE void add_concentrations(lanes *t, const lanes *q, ringwise rate, real sign, Stage s, int ring) {
    lanes first[TRACERS + 1] = {0};
    if (SINGLE && TRACERS) find_concentrations(first, moved_east(s, -s.columns_moved), ring, 0);
    FOR_TRACERS(k) {
        LaneArray own = {first[k]};
        t[FLUID + k] =
            MAD(sign * (IS_SMOOTH(k) ? smooth_mixing(s, k, ring) : rate), q[k] - own.one[0], t[FLUID + k]);
    }
}

// In double precision, the stages of an explicit step lose no digits that matter, and their own sum will do.
#define SUMS_IN_REMAINDER (SINGLE || LONG_STEPS)

// Each stage adds its share of the step to the remainder, where no digit of it is lost. After the last, that
// makes the new values in `g`, for a fluid of the new density.
INLINE void sum_tracers(lanes *g, const lanes *t, lanes density, Stage s, int ring, int column) {
    if (!SUMS_IN_REMAINDER && !s.ends_step) return;
    __global const real *start = s.start + cell_at(s.shape, ring, column);
    FOR_LIMITED(k) {
        __global real *kept = in_plane(s, PLANE_REMAINDER + k, ring, column);
        __global const real *bounds = tracer_bounds(s) + BOUND_SLOTS * k;
        PREFETCH(kept + s.shape.pitch);
        lanes remainder = LOAD(kept), value = g[FLUID + k];
        if (SUMS_IN_REMAINDER) {
            remainder = MAD(s.work_weight, t[FLUID + k], remainder);
            value = LOAD(start + (FLUID + k) * VALUE_STEP(s.shape));
        }
        if (s.ends_step)
            g[FLUID + k] = take_remainder(value, &remainder, density * bounds[BOUND_END_LOW],
                                          density * bounds[BOUND_END_HIGH]);
        STORE(kept, remainder);
    }
}
