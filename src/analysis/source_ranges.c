// How sources move the tracers' bounds. Each bound changes at the extreme rate that its source could have at
// that concentration, by interval arithmetic over the places, the flows and the other tracers' ranges.
#include "analysis/tracer_bounds.h"
#include "base/team.h"
#include "formula/ranges.h"

// Below this share of a tracer's peak, a sink that grows ever stiffer is left to the clipping at 0.
#define NEGLIGIBLE 1e-6
// Bounds can grow without end while the cells do not. The peak follows them only up to so many times the
// cells'.
#define FARTHEST_PEAK 100.0
// Where tracers act on each other, their bounds can change far faster than any cell, and the step that suits
// the cells no longer follows them. A bound is given up if its rate changes within a step by this share of
// its size.
#define SHARPEST_BEND 0.2

typedef struct {
    Program program;
    Span *spans;     // of its nodes; NULL for a tracer without a source
    bool is_coupled; // it depends on another tracer
} SourceRange;

struct SourceRanges {
    const Setup *setup;
    int count;
    SourceRange of[MOST_NAMED], beyond[MOST_NAMED]; // the second are what comes in through open edges
    Span variables[VARIABLE_COUNT];
};

// The ranges of those nodes of the formulas that depend on the place alone, or on nothing.
static Span *spans_over_places(const Setup *s, Program *program) {
    double(*most)[2] = allocate((size_t)program->count, sizeof *most);
    for (int i = 0; i < program->count; i++) most[i][0] = most[i][1] = -INFINITY;
    bool varies = program->uses & USES_PLACE & ~USES_LAYER;
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    int layers = program->uses & USES_LAYER ? s->c->method.layers : 1;
    for (int ring = s->band.first; ring < (varies ? band_end(s->band) : s->band.first + 1); ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int at = 0; at < (varies ? s->grid.n_phi : 1) * layers; at++) {
            lookup_place(setup_of_layer(s, at % layers)->lookup, program, cells[at / layers],
                         cells[at / layers]);
            program_update(program, USES_PLACE);
            for (int i = 0; i < program->count; i++) {
                most[i][0] = fmax(most[i][0], -program->nodes[i].value);
                most[i][1] = fmax(most[i][1], program->nodes[i].value);
            }
        }
    }
    team_max(most[0], 2 * program->count);
    Span *spans = NEW(Span, program->count);
    for (int i = 0; i < program->count; i++) spans[i] = (Span){-most[i][0], most[i][1]};
    free(most);
    return spans;
}

SourceRanges *source_ranges_new(const Setup *s) {
    const Case *c = s->c;
    SourceRanges *r = NEW(SourceRanges, 1);
    r->setup = s;
    r->count = c->method.tracers;
    for (int k = 0; k < r->count; k++) {
        Formula beyond = case_beyond(c, BEYOND_TRACER + k);
        if (beyond) r->beyond[k].program = program_of(c->formulas, &beyond, 1);
        if (beyond) r->beyond[k].spans = spans_over_places(s, &r->beyond[k].program);
        if (!case_has_force(c, FORCE_TRACER + k, FORCE_TRACER + k + 1) || c->method.smooth_tracers >> k & 1)
            continue;
        r->of[k].program = program_of(c->formulas, &c->tracers[k].source, 1);
        r->of[k].is_coupled = r->of[k].program.uses & USES_TRACERS & ~USES(VARIABLE_TRACER + k);
        r->of[k].spans = spans_over_places(s, &r->of[k].program);
    }
    for (int i = 0; i < VARIABLE_COUNT; i++)
        r->variables[i] =
            (Span){i == VARIABLE_RHO || i == VARIABLE_H || i == VARIABLE_SPEED ? 0 : -INFINITY, INFINITY};
    return r;
}

void source_ranges_release(SourceRanges *r) {
    for (int k = 0; r && k < r->count; k++) {
        program_release(&r->of[k].program);
        free(r->of[k].spans);
        program_release(&r->beyond[k].program);
        free(r->beyond[k].spans);
    }
    free(r);
}

// The least and the most that a tracer's source can be where it has this concentration.
static Span rates_at(SourceRanges *r, int tracer, double concentration) {
    SourceRange *source = &r->of[tracer];
    if (!source->spans || !isfinite(concentration)) return (Span){0, 0};
    Span own[VARIABLE_COUNT];
    memcpy(own, r->variables, sizeof own);
    own[VARIABLE_TRACER + tracer] = (Span){concentration, concentration};
    return program_range_over(&source->program, USES_TIME | USES_STATE | USES_OPERATORS, own, r->variables,
                              source->spans);
}

// One tracer's bounds within a step.
typedef struct {
    double low[MOST_REGISTERS], high[MOST_REGISTERS];
    Span start, first_rates, gain;
    bool stays_positive;
} Stages;

static Span limited(double low, double high, bool stays_positive) {
    Span span = {low < INFINITY ? low : -INFINITY, high > -INFINITY ? high : INFINITY}; // NaN bounds nothing
    return stays_positive ? (Span){fmax(span.low, 0), fmax(span.high, 0)} : span;
}

static bool bends_sharply(double rate, double first_rate, double size, double dt) {
    return !(dt * fabs(rate - first_rate) <= SHARPEST_BEND * fmax(size, dt * fabs(first_rate)));
}

static Span followed_rates(Span rates, const Stages *own, double dt) {
    double low = own->start.low, high = own->start.high;
    double size = fmax(isfinite(low) ? fabs(low) : 0, isfinite(high) ? fabs(high) : 0);
    return (Span){bends_sharply(rates.low, own->first_rates.low, size, dt) ? -INFINITY : rates.low,
                  bends_sharply(rates.high, own->first_rates.high, size, dt) ? INFINITY : rates.high};
}

static void take_stage(SourceRanges *r, int tracer, Stages *own, const Stepper *stepper, int stage,
                       double dt) {
    Span now = r->variables[VARIABLE_TRACER + tracer];
    Span rates = {rates_at(r, tracer, now.low).low, rates_at(r, tracer, now.high).high};
    if (stage == 0) own->first_rates = rates, own->start = now;
    if (r->of[tracer].is_coupled) rates = followed_rates(rates, own, dt);
    stepper_take_stage(stepper, stage, dt * rates.low, own->low);
    stepper_take_stage(stepper, stage, dt * rates.high, own->high);
    double weight = dt * stepper->rows[stage].work / 6;
    if (weight != 0)
        own->gain = (Span){own->gain.low + weight * rates.low, own->gain.high + weight * rates.high};
}

static void set_times(SourceRanges *r, Span times) {
    r->variables[VARIABLE_T] = times;
    for (int i = 0; i < MOST_NAMED; i++)
        if (r->setup->frames[i]) r->variables[VARIABLE_INPUT + i] = r->setup->frames[i]->range;
}

static void widen_by_boundary(TracerBounds *bounds, SourceRanges *r, Span times) {
    set_times(r, times);
    for (int k = 0; k < r->count; k++) {
        if (!r->beyond[k].spans) continue;
        Span own = program_range_over(&r->beyond[k].program, USES_TIME, r->variables, r->variables,
                                      r->beyond[k].spans);
        bounds->of[k].low = fmin(bounds->of[k].low, own.low),
        bounds->of[k].high = fmax(bounds->of[k].high, own.high);
    }
}

// A concentration can turn negative only if its source is negative at 0.
static void begin_stage(SourceRanges *r, Stages *stages, const StageRow *row, double time) {
    Span *ranges = r->variables + VARIABLE_TRACER;
    set_times(r, (Span){time, time});
    for (int k = 0; k < r->count; k++)
        ranges[k] = limited(stages[k].low[row->in], stages[k].high[row->in], stages[k].stays_positive);
    for (int k = 0; k < r->count; k++) {
        stages[k].stays_positive = stages[k].stays_positive && rates_at(r, k, 0).low >= 0;
        ranges[k] = limited(stages[k].low[row->in], stages[k].high[row->in], stages[k].stays_positive);
    }
}

// A stage that is not monotone can cross the bounds over. They then enclose both.
static TracerRange range_after(TracerRange before, const Stages *stages) {
    Span end =
        limited(before.low + stages->gain.low, before.high + stages->gain.high, stages->stays_positive);
    double size = fmax(fabs(end.low), fabs(end.high));
    if (isfinite(size) && before.reached > 0) size = fmin(size, FARTHEST_PEAK * before.reached);
    return (TracerRange){fmin(end.low, end.high), fmax(end.low, end.high),
                         isfinite(size) ? fmax(before.peak, size) : before.peak, before.reached};
}

void tracer_range_note(TracerRange *range, double size) {
    if (!isfinite(size)) return;
    range->reached = fmax(range->reached, size);
    range->peak = fmin(fmax(range->peak, range->reached), FARTHEST_PEAK * range->reached);
}

void tracer_bounds_step(TracerBounds *bounds, SourceRanges *r, const Stepper *stepper, double time, double dt,
                        double *slots, size_t stride) {
    Stages stages[MOST_NAMED] = {0};
    widen_by_boundary(bounds, r, (Span){time, time + dt});
    for (int k = 0; k < r->count; k++)
        stages[k] =
            (Stages){{bounds->of[k].low}, {bounds->of[k].high}, .stays_positive = bounds->of[k].low >= 0};
    for (int stage = 0; stage < stepper->stages; stage++) {
        begin_stage(r, stages, &stepper->rows[stage], time + stepper->rows[stage].time * dt);
        for (int k = 0; k < r->count; k++) {
            double *own = slots + stage * stride + (size_t)k * BOUND_SLOTS;
            Span now = r->variables[VARIABLE_TRACER + k];
            own[BOUND_LOW] = fmin(bounds->of[k].low, fmin(now.low, now.high));
            own[BOUND_HIGH] = fmax(bounds->of[k].high, fmax(now.low, now.high));
            own[BOUND_FLOOR] = stages[k].stays_positive ? NEGLIGIBLE * bounds->of[k].peak : -INFINITY;
            take_stage(r, k, &stages[k], stepper, stage, dt);
        }
    }
    for (int k = 0; k < r->count; k++) {
        double *own = slots + (stepper->stages - 1) * stride + (size_t)k * BOUND_SLOTS;
        bounds->of[k] = range_after(bounds->of[k], &stages[k]);
        own[BOUND_END_LOW] = bounds->of[k].low;
        own[BOUND_END_HIGH] = bounds->of[k].high;
    }
}
