#include "analysis/growth.h"

#include "case/gains.h"
#include "method/filter.h"

// The most that a step times a rate may be: for stability, and for a slow change to be followed.
#define STABLE_TURN 1.5
#define SLOW_TURN 0.25
// The share of an implicit damping that counts against the explicit terms.
#define CREDIT 0.2
// In 1/h or the inverse of a cell's width: the most that a first and a second difference make of a wave, and
// the wavenumber beyond which the polar filter damps.
#define MOST_FIRST 1.6
#define MOST_SECOND 2.5
#define FILTERED 6.25
enum { VARIABLES = OF_TRACER + MOST_NAMED, SQUARINGS = 14, HALVINGS = 12 };

// How each variable's tendency answers each variable, at one wavenumber.
typedef struct {
    double of[VARIABLES][VARIABLES];
    double damping[VARIABLES]; // by its implicit terms
} Response;

// All entries are positive or 0. Returns the largest.
static double normalise(double a[VARIABLES][VARIABLES], int n) {
    double most = 0;
    for (int i = 0; i < n * n; i++) most = fmax(most, a[i / n][i % n]);
    for (int i = 0; i < n * n && most > 0; i++) a[i / n][i % n] /= most;
    return most;
}

// The spectral radius in a step of that length, from how a high power's largest entry grows when it is
// squared. The variables' units drop out of that.
static double radius_of(const Response *r, int n, double step) {
    double a[VARIABLES][VARIABLES] = {{0}}, next[VARIABLES][VARIABLES] = {{0}};
    for (int i = 0; i < n; i++)
        for (int k = 0; k < n; k++) a[i][k] = r->of[i][k] / (1 + CREDIT * step * r->damping[i]);
    double radius = normalise(a, n);
    for (int power = 2; power <= 1 << SQUARINGS && radius > 0; power *= 2) {
        for (int i = 0; i < n * n; i++) {
            next[i / n][i % n] = 0;
            for (int k = 0; k < n; k++) next[i / n][i % n] += a[i / n][k] * a[k][i % n];
        }
        radius *= pow(normalise(next, n), (power == 1 << SQUARINGS ? 2.0 : 1.0) / power);
        for (int i = 0; i < n; i++) memcpy(a[i], next[i], sizeof(double) * n);
    }
    return radius;
}

static double implicit_growth(const Setup *s, int tracer, double k) {
    Powers p = case_implicit_powers(s->c, tracer);
    double laplacian = -square(k / s->units.length);
    return s->units.time * laplacian * (p.of[0] + laplacian * (p.of[1] + laplacian * p.of[2]));
}

static double narrowest_cell(Grid grid) {
    return filter_least_width(grid, false);
}

static void find_response(const Setup *s, const double *sizes, double k, Response *r) {
    const Gains *g = s->c->operators.gains;
    int n = g->variables;
    double h = grid_h(s->grid), length = s->units.length,
           passed = s->method.polar_filter ? fmin(1, square(FILTERED / h / k)) : 1;
    const double laws[LAW_COUNT] = {1, fmin(k, MOST_FIRST / h) / length,
                                    fmin(k, MOST_SECOND / narrowest_cell(s->grid)) / length,
                                    square(k / length), square(length / k)};
    AUTO_FREE double *gains = NEW(double, g->quantities *n);
    for (int i = 0; i < n; i++) gains[i * n + i] = 1;
    for (const Link *link = g->links; link < g->links + g->link_count; link++) {
        double factor = (link->column < 0 ? link->size : sizes[link->column]) * laws[link->law] *
                        (link->is_filtered ? passed : 1);
        for (int i = 0; i < n; i++) gains[link->to * n + i] += factor * gains[link->from * n + i];
    }
    for (int i = 0; i < n * n; i++) r->of[i / n][i % n] = s->units.time * gains[n * n + i];
    for (int i = 0; i < n; i++)
        r->damping[i] = i < OF_TRACER ? 0 : fmax(-implicit_growth(s, i - OF_TRACER, k), 0);
}

// No lower than `least`. A longer step gets more credit for the damping, so this is found by halving.
static double stable_rate(const Response *r, int n, double least) {
    double high = radius_of(r, n, 0) / STABLE_TURN, low = fmax(least, 1e-12 * high), damping = 0;
    for (int i = 0; i < n; i++) damping += r->damping[i];
    if (high <= least || damping == 0) return fmax(high, least);
    if (radius_of(r, n, 1 / low) <= STABLE_TURN * low) return low;
    for (int i = 0; i < HALVINGS; i++) {
        double rate = sqrt(low) * sqrt(high);
        *(radius_of(r, n, 1 / rate) <= STABLE_TURN * rate ? &high : &low) = rate;
    }
    return high;
}

static double lowest_wavenumber(const Surface *surface) {
    return surface ? fmin((surface_is_loop(surface) ? 2 : 1) * PI / surface->length,
                          2 * PI / surface->phi.span / surface->widest)
                   : sqrt(2);
}

static void include_wavenumber(const Setup *s, const double *sizes, double k, bool is_lowest,
                               TermRates *rates) {
    int n = s->c->operators.gains->variables;
    Response response = {{{0}}};
    find_response(s, sizes, k, &response);
    rates->stable = stable_rate(&response, n, rates->stable);
    if (is_lowest) rates->slow = fmax(rates->slow, radius_of(&response, n, 0) / SLOW_TURN);
    for (int tracer = -1; tracer < s->method.tracers; tracer++)
        rates->slow = fmax(rates->slow, implicit_growth(s, tracer, k) / SLOW_TURN);
}

TermRates term_rates(const Setup *s, const double *sizes) {
    double h = grid_h(s->grid), lowest = lowest_wavenumber(s->grid.surface),
           highest = MOST_SECOND * hypot(1 / h, 1 / narrowest_cell(s->grid));
    TermRates rates = {0};
    include_wavenumber(s, sizes, highest, false, &rates);
    include_wavenumber(s, sizes, fmin(FILTERED / h, highest), false, &rates);
    for (int i = (int)(4 * log2(highest / lowest)); i >= 0; i--)
        include_wavenumber(s, sizes, lowest * exp2(i / 4.0), i == 0, &rates);
    return rates;
}

static double fastest_implicit_change(const Setup *s, double k) {
    double most = 0;
    for (int tracer = -1; tracer < s->method.tracers; tracer++)
        most = fmax(most, fabs(implicit_growth(s, tracer, k)));
    return most;
}

double implicit_rate_on_grid(const Setup *s) {
    return fastest_implicit_change(s, 1 / grid_h(s->grid));
}

double implicit_rate_avoided(const Setup *s) {
    return fastest_implicit_change(s, FILTERED / grid_h(s->grid)) / STABLE_TURN;
}
