#include "advice/pulses.h"

enum { WINDOW = 16, SPREAD_WINDOWS = 8, MOST_WINDOWS = 40, MOST_BOUNDS = 4000, MOST_PIECES = 96 };
// A peak is looked at if it may be this many times the largest mean over a window.
#define OUTSTANDING 3.0
#define RESOLVED 0.005

typedef struct {
    Program *program;
    Span *spans, times;
    double step;
    int windows, bounds; // that have been spent
    Pulse found;
} PulseSearch;

static double value_at(const PulseSearch *s, double time) {
    double value;
    s->program->variables[VARIABLE_T] = time;
    program_run(s->program, &value);
    return isfinite(value) ? value : 0;
}

static double bound_on(PulseSearch *s, Span span) {
    Span range = program_range(s->program, span, s->spans);
    s->bounds++;
    return fmax(fabs(range.low), fabs(range.high));
}

typedef struct {
    Span span;
    double simpson; // what a step over the span would take for the integral
    double integral, size, doubt;
} Interval;

// Gauss's points lie between Simpson's. What neither sees shows as a bound well beyond all their values.
static Interval piece_of(const PulseSearch *s, Span span) {
    double width = span.high - span.low, middle = span.low + width / 2, reach = width * sqrt(0.15);
    const double at[] = {span.low, span.high, middle, middle - reach, middle + reach};
    double f[COUNT(at)], least = INFINITY, most = -INFINITY;
    for (int i = 0; i < COUNT(at); i++) {
        f[i] = value_at(s, at[i]);
        least = fmin(least, f[i]);
        most = fmax(most, f[i]);
    }
    Interval p = {span, width * (f[0] + f[1] + 4 * f[2]) / 6, width * (8 * f[2] + 5 * (f[3] + f[4])) / 18,
                  width * (8 * fabs(f[2]) + 5 * (fabs(f[3]) + fabs(f[4]))) / 18};
    Span range = program_range(s->program, span, s->spans);
    double unseen = fmax(range.high - most, least - range.low) - fmax(most, -least) / 4;
    p.doubt = width * fmax(0, fmin(unseen, 1e200)) + fabs(p.integral - p.simpson);
    return p;
}

// One step, with its true integrals: the most doubtful piece is halved until little doubt is left.
static Interval step_of(const PulseSearch *s, Span span) {
    Interval pieces[MOST_PIECES], whole = pieces[0] = piece_of(s, span);
    for (int count = 1; count < MOST_PIECES; count++) {
        if (whole.doubt <= 1e-3 * fmax(whole.size, s->found.impulse / WINDOW)) break;
        Interval *worst = pieces;
        for (Interval *p = pieces; p < pieces + count; p++) worst = p->doubt > worst->doubt ? p : worst;
        Span halved = worst->span;
        double middle = (halved.low + halved.high) / 2;
        *worst = piece_of(s, (Span){halved.low, middle});
        pieces[count] = piece_of(s, (Span){middle, halved.high});
        whole.integral = whole.size = whole.doubt = 0;
        for (const Interval *p = pieces; p <= pieces + count; p++) {
            whole.integral += p->integral;
            whole.size += p->size;
            whole.doubt += p->doubt;
        }
    }
    return whole;
}

typedef struct {
    Pulse pulse;
    int bad_steps;
} Window;

static Window window_at(const PulseSearch *s, double centre) {
    double first =
        fmax(s->times.low, fmin(centre - WINDOW / 2.0 * s->step, s->times.high - WINDOW * s->step));
    double worst = -1;
    Window w = {0};
    for (int i = 0; i < WINDOW && first + i * s->step < s->times.high; i++) {
        Interval p = step_of(s, (Span){first + i * s->step, fmin(first + (i + 1) * s->step, s->times.high)});
        double error = fabs(p.simpson - p.integral);
        w.pulse.impulse += p.size;
        w.pulse.missed += error;
        w.bad_steps += error > RESOLVED * p.size;
        if (error > worst) w.pulse.time = first + (i + 0.5) * s->step;
        worst = fmax(worst, error);
    }
    return w;
}

// Where the steps will fall is not known, so a window is tried in two positions.
static Window worse_window_at(const PulseSearch *s, double centre) {
    Window a = window_at(s, centre + 0.13 * s->step), b = window_at(s, centre - 0.29 * s->step);
    return a.pulse.missed > b.pulse.missed ? a : b;
}

static void take(PulseSearch *s, Pulse pulse) {
    double impulse = fmax(s->found.impulse, pulse.impulse);
    if (pulse.missed > s->found.missed) s->found = pulse;
    s->found.impulse = impulse;
    s->windows++;
}

// Descends towards the highest peaks first.
static void search(PulseSearch *s, Span span, double bound) {
    if (s->windows >= MOST_WINDOWS || s->bounds >= MOST_BOUNDS) return;
    if (!(bound * WINDOW * s->step > OUTSTANDING * s->found.impulse)) return;
    double middle = (span.low + span.high) / 2;
    if (span.high - span.low <= WINDOW / 2.0 * s->step) {
        take(s, worse_window_at(s, middle).pulse);
        return;
    }
    const Span halves[] = {{span.low, middle}, {middle, span.high}};
    const double bounds[] = {bound_on(s, halves[0]), bound_on(s, halves[1])};
    int higher = bounds[1] > bounds[0];
    search(s, halves[higher], bounds[higher]);
    search(s, halves[!higher], bounds[!higher]);
}

static PulseSearch scan_of(Program *program, Span times, double step) {
    PulseSearch s = {program, NEW(Span, program->count), times, step};
    value_at(&s, times.low); // for the nodes that do not depend on time
    return s;
}

Pulse pulse_find(Program *program, Span times, double step) {
    PulseSearch s = scan_of(program, times, step);
    // A fast oscillation has no outstanding peak, but shows in any window.
    int spread = (int)fmin(SPREAD_WINDOWS, ceil((times.high - times.low) / (WINDOW * step)));
    for (int i = 0; i < spread; i++)
        take(&s, window_at(&s, times.low + (times.high - times.low) * i / fmax(1, spread - 1)).pulse);
    search(&s, times, bound_on(&s, times));
    // A force that is switched on or off is measured by the side on which it acts.
    for (int side = -1; side <= 1; side += 2)
        s.found.impulse = fmax(s.found.impulse,
                               window_at(&s, s.found.time + side * (WINDOW + 1) / 2.0 * step).pulse.impulse);
    free(s.spans);
    return s.found;
}

double pulse_resolving_step(Program *program, Span times, double step, Pulse pulse) {
    PulseSearch s = scan_of(program, times, step);
    double centre = pulse.time;
    for (bool is_resolved = false; !is_resolved && s.step > 1e-13 * times.high;) {
        s.step /= 2;
        Window w = worse_window_at(&s, centre);
        centre = w.pulse.time;
        // A jump stays wrong at any step, but by less and less of the whole pulse.
        is_resolved = w.pulse.missed <= RESOLVED * (w.bad_steps <= 2 ? pulse.impulse : w.pulse.impulse);
    }
    free(s.spans);
    return s.step;
}
