#include "advice/rarefaction.h"

#include "method/shells.h"

#include <float.h>

// The shells get a warning when their estimated error is above the first. It names settings that bring the
// error below the second.
#define TOLERATED 0.01
#define ADVISED 0.003
// Each look is this many times as far into the run as the last.
#define LOOK_SPACING 1.25
// The share of a rigid rotation's energy that its truncation errors put into other degrees.
#define STRAY_SHARE 1e-6

enum { LEAST_ADVISED_SPEEDS = 8, LEAST_ADVISED_HARMONICS = 4, MOST_ADVISED_HARMONICS = 128 };

// The Knudsen number at which a method's error is 1 to 3%.
static double highest_knudsen(const Method *m) {
    return m->quadrature == 5 ? 0.5 : m->quadrature == 4 ? 0.3 : 0.1;
}

// Shallow water is never rarefied, and a gas that is given the stress of Navier and Stokes is meant not to
// be.
static bool is_exact(const Simulation *s) {
    return method_finds_stress(&s->setup.method) && (case_is_shallow(s->c) || s->c->method.stress);
}

bool rarefaction_is_due(const Rarefaction *r, const Simulation *s) {
    const Method *m = &s->setup.method;
    return !r->has_warned && !is_exact(s) && (s->clock.steps >= r->next_step || s->clock.time == s->c->end) &&
           (method_has_shells(m) || s->setup.tau * (scales_highest(s->c->grid) + 0.5) > highest_knudsen(m));
}

// What means over the degrees are divided by. Round-off has a scale too, but is no flow.
static double total_of(const Scales *scales, const Setup *s) {
    double epsilon = s->method.precision == PRECISION_SINGLE && s->bottom.values ? FLT_EPSILON : DBL_EPSILON;
    double total = STRAY_SHARE * scales->rigid + square(1e3 * epsilon);
    for (int l = 1; l <= HIGHEST_SCALE; l++) total += scales->of_degree[l];
    return total;
}

static double knudsen_number(const Scales *scales, const Setup *s) {
    double sum = 0;
    for (int l = 1; l <= HIGHEST_SCALE; l++) sum += l * (l + 1.0) * scales->of_degree[l];
    return s->tau * sqrt(sum / total_of(scales, s));
}

// A wave that has spread out comes back as a false echo, and needs as many harmonics as its degree.
// Collisions damp both errors.
static double error_of_shells(const Scales *scales, const Simulation *s, int speeds, int harmonics) {
    double tau = s->setup.tau, end = fmax(s->c->end, s->clock.time) / s->setup.units.time, sum = 0;
    for (int l = 1; l <= HIGHEST_SCALE; l++) {
        if (scales->of_degree[l] == 0) continue;
        double echo = (1.14 * speeds - 3.5) / l, kappa = 2 * tau * l;
        double error = (echo < end ? 0.4 * exp(-echo / tau) : 0) +
                       (l > harmonics ? pow(kappa / (1 + hypot(1, kappa)), harmonics) : 0);
        sum += scales->of_degree[l] * square(error);
    }
    return sqrt(sum / total_of(scales, &s->setup));
}

// The fewest values a cell that would do; or no speeds, if none would.
static Method shells_enough(const Scales *scales, const Simulation *s) {
    Method best = {0};
    int speeds = MOST_SPEEDS + 1, least = max_int(s->setup.method.speeds, LEAST_ADVISED_SPEEDS);
    for (int n = max_int(s->setup.method.harmonics, LEAST_ADVISED_HARMONICS); n <= MOST_ADVISED_HARMONICS;
         n++) {
        while (speeds > least && error_of_shells(scales, s, speeds - 1, n) < ADVISED) speeds--;
        Method own = {.speeds = speeds, .harmonics = n};
        if (speeds <= MOST_SPEEDS && (!best.speeds || method_values(&own) < method_values(&best))) best = own;
    }
    return best;
}

static const char *cure_for_relaxation(const Method *m) {
    return method_has_moments(m) ? "set method.stress=navier-stokes"
                                 : "set method=none and method.stress=navier-stokes";
}

static void add_remedy(const Scales *scales, const Simulation *s, Text *text) {
    const char *obstacle = case_obstacle_to_shells(s->c);
    if (obstacle) {
        text_add(text,
                 "lower fluid.viscosity, as the shells (method.speeds, method.harmonics) do not work with "
                 "%s; or if the equations of Navier and Stokes are meant, %s",
                 obstacle, cure_for_relaxation(&s->setup.method));
        return;
    }
    Method enough = shells_enough(scales, s);
    if (!enough.speeds) {
        text_add(text, "no method.speeds and method.harmonics are enough: smooth the start, or end earlier");
        return;
    }
    text_add(text, "%s method.speeds=%d and method.harmonics=%d",
             method_has_shells(&s->setup.method) ? "set" : "use shells in place of this method, with",
             enough.speeds, enough.harmonics);
    if (enough.harmonics > most_harmonics_on(s->c->grid))
        text_add(text, ", and a grid.n_phi of at least %d", 4 * enough.harmonics);
}

void advise_on_turned_stress(const Simulation *s) {
    const Setup *p = &s->setup;
    if (!case_is_shallow(s->c) || is_exact(s) || relaxes_promptly(p->tau, INFINITY, p->rotation)) return;
    notice(NOTICE_WARNING,
           "rotation turns the stress of this method (%s) by up to %.2g radians while it relaxes, so its "
           "viscosity is not that of fluid.viscosity; %s",
           label_state(&p->method).text, 4 * fabs(p->rotation) * p->tau, cure_for_relaxation(&p->method));
}

void advise_on_rarefaction(Rarefaction *r, const Simulation *s) {
    if (!rarefaction_is_due(r, s)) return;
    const Method *m = &s->setup.method;
    r->next_step = LOOK_SPACING * s->clock.steps + 1;
    scales_include(&r->scales, &s->setup, &s->flow);
    bool has_shells = method_has_shells(m);
    double found = has_shells ? error_of_shells(&r->scales, s, m->speeds, m->harmonics)
                              : knudsen_number(&r->scales, &s->setup);
    r->has_warned = found > (has_shells ? TOLERATED : highest_knudsen(m));
    if (!r->has_warned) return;
    if (case_is_shallow(s->c)) {
        notice(NOTICE_WARNING,
               "the stress of this method (%s) takes %.3g of the time in which a wave crosses the flow's "
               "scale to relax, and above %g its viscosity is off by more than 1%%; %s",
               label_state(m).text, found, highest_knudsen(m), cure_for_relaxation(m));
        return;
    }
    AUTO(text_release) Text remedy = {0};
    add_remedy(&r->scales, s, &remedy);
    if (has_shells)
        notice(NOTICE_WARNING,
               "%d speeds and %d harmonics are too few for this flow, whose error may be about %.2g%%; %s",
               m->speeds, m->harmonics, 100 * fmin(found, 0.99), remedy.data);
    else
        notice(NOTICE_WARNING,
               "the fluid is rarefied at the scale of this flow: its Knudsen number is %.3g, and above %g "
               "this method "
               "(%s) is off by more than 1%%; %s",
               found, highest_knudsen(m), label_state(m).text, remedy.data);
}
