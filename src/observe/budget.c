#include "observe/budget.h"

#include <float.h>

// The share by which the parabola through three samples may correct the trapezoid under the last two.
#define TOLERANCE 3e-3
// As shares of the flow's energy: a correction that is too small to matter, and a gain that shows an
// instability.
#define NEGLIGIBLE 1e-7
#define GROWTH 1e-3
// The longest gap between samples, in stable steps. A force can change the flow at any time, unannounced by
// the samples before.
enum { LONGEST_STRIDE = 64, LONGEST_DRIVEN_STRIDE = 16 };

typedef struct {
    double trapezoid, correction;
} Increment;

static Increment since_sample(const Budget *b, double time, double power) {
    double span = time - b->sample_time, before = b->sample_time - b->earlier_time;
    Increment loss = {span * (b->viscous_power + power) / 2, 0};
    if (!(span > 0 && before > 0)) return loss;
    double bend = ((power - b->viscous_power) / span - (b->viscous_power - b->earlier_power) / before) /
                  (span + before);
    loss.correction =
        fmin(fmax(-bend * span * span * span / 6, -fabs(loss.trapezoid) / 2), fabs(loss.trapezoid) / 2);
    return loss;
}

Account budget_account(const Budget *b, const Simulation *s) {
    Totals totals = flow_totals(s);
    Increment loss = since_sample(b, s->clock.time, totals.viscous_power);
    double epsilon = s->setup.method.precision == PRECISION_SINGLE ? FLT_EPSILON : DBL_EPSILON;
    Account a = {totals, totals.kinetic_energy + totals.potential_energy,
                 b->viscous_loss + loss.trapezoid + loss.correction};
    a.numerical_loss = b->start_energy - a.energy + b->work + b->source_gain - b->drag_loss - a.viscous_loss;
    a.round_off = energy_unit(&s->setup) * square(1e3 * epsilon);
    a.scale = fmax(b->start_energy, b->peak_supply) + 100 * a.round_off;
    return a;
}

double budget_steps_to_sample(const Budget *b, const Simulation *s) {
    return s->setup.tau > 0 ? b->sample_step + b->stride - s->clock.steps : INFINITY;
}

// The correction's share grows as the square of the stride.
static double next_stride(const Budget *b, const Simulation *s, Increment loss, Account now) {
    if (isnan(b->earlier_time)) return 1;
    double usual = now.viscous_loss * (s->clock.time - b->sample_time) / s->clock.time;
    double allowed = TOLERANCE * fmax(fabs(loss.trapezoid), usual) + NEGLIGIBLE * now.scale;
    double longest = (simulation_is_driven(s) ? LONGEST_DRIVEN_STRIDE : LONGEST_STRIDE) *
                     fmax(1, simulation_automatic_step(s) / s->clock.dt);
    double factor = fmin(2, fmax(0.25, sqrt(allowed / fabs(loss.correction))));
    return fmax(1, floor(fmin(factor * b->stride, longest)));
}

static void take_sample(Budget *b, const Simulation *s, Account now) {
    double power = now.totals.viscous_power;
    b->stride = next_stride(b, s, since_sample(b, s->clock.time, power), now);
    b->earlier_power = b->viscous_power;
    b->earlier_time = b->sample_time;
    b->viscous_loss = now.viscous_loss;
    b->viscous_power = power;
    b->sample_time = s->clock.time;
    b->sample_step = s->clock.steps;
}

void budget_update(Budget *b, const Simulation *s, Look look) {
    b->work += energy_unit(&s->setup) * s->survey[SURVEY_WORK];
    b->drag_loss += energy_unit(&s->setup) * s->survey[SURVEY_DRAG_LOSS];
    b->source_gain += energy_unit(&s->setup) * s->survey[SURVEY_SOURCE_GAIN];
    b->added_mass += mass_unit(&s->setup) * s->survey[SURVEY_ADDED_MASS];
    b->peak_supply = fmax(b->peak_supply, fabs(b->work) + fabs(b->source_gain));
    if (look < LOOK_AT_TOTALS) return;
    if (s->clock.steps == 0) {
        Account start = budget_account(b, s);
        b->start_energy = start.energy;
        b->viscous_power = start.totals.viscous_power;
    }
    Account now = budget_account(b, s);
    b->peak_loss = fmax(b->peak_loss, now.numerical_loss);
    b->made = fmax(b->made, (b->peak_loss - now.numerical_loss) / now.scale);
    if (budget_steps_to_sample(b, s) <= 0) take_sample(b, s, now);
}

bool budget_shows_growth(const Budget *b) {
    return b->made > GROWTH;
}

void budget_forget_growth(Budget *b, const Simulation *s) {
    b->peak_loss = budget_account(b, s).numerical_loss;
    b->made = 0;
}
