#include "stepping/terms.h"

#include "analysis/growth.h"
#include "case/gains.h"
#include "plan/solves.h"

// The most steps between two looks. The gap doubles while a rate grows by less than the first factor between
// them, and is 1 again after more than the second.
enum {
    LONGEST_GAP = 16,
    MOST_COLUMNS = MOST_SURVEY_COLUMNS + IMPLICIT_COLUMNS * (1 + MOST_NAMED) + MOST_SIZES
};
#define STEADY 1.1
#define UNSTEADY 1.3
// The bend that the implicit changes may have in a step, as a share of a field's largest size so far; and the
// share of a tracer's mean that counts in its size.
#define IMPLICIT_TOLERANCE 0.005
#define SHARE_OF_MEAN 1e-3

static void take_rates(Simulation *s, const double *sizes) {
    TermRates rates = term_rates(&s->setup, sizes);
    s->clock.term_rate = rates.stable, s->clock.change_rate = rates.slow;
}

void terms_foresee(Simulation *s) {
    if (s->c->operators.gains) take_rates(s, (const double[MOST_SIZES]){0});
}

// No step has shown yet what the implicit terms do to them.
void terms_meet_new_fields(Simulation *s) {
    s->clock.look_gap = 0;
    if (s->given_step == 0) s->clock.implicit_rate = implicit_rate_on_grid(&s->setup);
}

static bool sizes_change_in_time(const Case *c) {
    return formulas_uses(c->formulas, c->operators.gains->sizes, c->operators.gains->size_count) & USES_TIME;
}

// For the state as it is, and through the steps until the next look.
static void find_sizes(Simulation *s, double step, double *found) {
    Solver *solver = s->solver;
    TracerBounds bounds = s->bounds;
    bool looks_ahead = sizes_change_in_time(s->c);
    int steps = solver_send_times(solver, &(Steps){simulation_time(s), step / s->setup.units.time, 0,
                                                   looks_ahead ? (int)s->clock.look_gap : 1, &bounds});
    bool has_calls = s->force->call_count > 0;
    solver_set(solver, "rows_ahead", looks_ahead ? steps * solver_plan(solver)->stepper.stages : 1);
    if (has_calls) solver_set(solver, "is_choosing_step", true);
    solver_prepare(solver, "sizes", simulation_time(s));
    if (has_calls) solver_set(solver, "is_choosing_step", false);
    solver_reduce(solver, (const char *const[]){"sizes", NULL}, found);
    s->clock.look_gap = looks_ahead ? steps : s->clock.look_gap;
}

static Status check_finite(const Case *c, const double *sizes) {
    for (int i = 0; i < FORCE_TRACER + c->method.tracers; i++) {
        int column = c->operators.gains->faults[i];
        REQUIRE(column < 0 || sizes[column] == 0, STATUS_INPUT, "%s: is not finite at the start",
                case_force_key(c, i).text);
    }
    return STATUS_OK;
}

// A rate counts beside that of the step, which other things may hold far shorter.
static double growth_of(double rate, double before, double step) {
    return 1 + (rate - before) * step;
}

Status terms_look(Simulation *s, double step) {
    Clock *clock = &s->clock, before = *clock;
    if (clock->steps + fmax(1, clock->length) <= clock->looked + clock->look_gap &&
        !sizes_change_in_time(s->c))
        return STATUS_OK;
    double found[MOST_COLUMNS], *sizes = found + first_size_column(s->c->method.tracers),
                                own_step = step / s->setup.units.time;
    clock->look_gap = fmax(1, fmin(2 * clock->look_gap, LONGEST_GAP));
    find_sizes(s, step, found);
    if (clock->steps == 0) TRY(check_finite(s->c, sizes));
    take_rates(s, sizes);

    double growth = fmax(growth_of(clock->term_rate, before.term_rate, own_step),
                         growth_of(clock->change_rate, before.change_rate, own_step));
    if (growth > STEADY) clock->look_gap = growth > UNSTEADY ? 1 : fmax(1, floor(before.look_gap / 2));
    clock->looked = clock->steps;
    return STATUS_OK;
}

int terms_longest_batch(const Simulation *s, int longest) {
    return s->c->operators.gains
               ? clamp_int((int)(s->clock.looked + s->clock.look_gap - s->clock.steps), 1, longest)
               : longest;
}

// A root of w^3 + p[0] w^2 + p[1] w + p[2] above 0, which it has as p[2] is negative.
static double positive_root(const double p[POWER_COUNT]) {
    double low = 0, high = 2 * fmax(fabs(p[0]), fmax(sqrt(fabs(p[1])), cbrt(fabs(p[2]))));
    for (double w; (w = (low + high) / 2) > low && w < high;)
        *(((w + p[0]) * w + p[1]) * w + p[2] < 0 ? &low : &high) = w;
    return high;
}

// 1 - step P, as the rows of one polynomial or of its two factors.
static void put_polynomials(Powers powers, double step, double length, int held, double *rows) {
    double p[POWER_COUNT];
    for (int i = 0; i < POWER_COUNT; i++) p[i] = -step * powers.of[i] / pow(length, 2 * i + 2);
    double w = powers.of[2] != 0 ? positive_root(p) : 0;
    const double factors[2][POLYNOMIAL_VALUES] = {{1, p[0] + w, w > 0 ? -p[2] / w : p[1], held},
                                                  {1, -w, 0, held}};
    memcpy(rows, factors, sizeof *factors * (powers.of[2] != 0 ? 2 : 1));
}

static void factor_powers(Simulation *s, double step) {
    const Case *c = s->c;
    size_t count = (size_t)solver_plan(s->solver)->matrices * POLYNOMIAL_VALUES;
    AUTO_FREE double *rows = NEW(double, count);
    rows[laplacian_matrix(c) * POLYNOMIAL_VALUES + 1] = 1;
    for (int k = -1; k < c->method.tracers; k++)
        if (highest_power(case_implicit_powers(c, k)))
            put_polynomials(case_implicit_powers(c, k), step * s->setup.units.time, s->setup.units.length,
                            k < 0 ? 0 : tracer_held_walls(&c->tracers[k]),
                            rows + (size_t)implicit_matrix(c, k) * POLYNOMIAL_VALUES);
    solver_give(s->solver, "polynomials", rows, count);
    solver_launch(s->solver, "factor_powers");
}

void terms_set_speed(Simulation *s, double speed) {
    const Plan *plan = solver_plan(s->solver);
    if (plan_field(plan, "carried_speed")) solver_set(s->solver, "carried_speed", speed);
    // In a fluid at rest, noise would otherwise grow at the poles.
    if (plan_field(plan, "mixing_speed"))
        solver_set(s->solver, "mixing_speed", fmax(speed, grid_h(s->c->grid) * s->clock.term_rate));
}

void terms_begin_long_steps(Simulation *s, double implicit_step, bool is_new_step) {
    terms_set_speed(s, s->clock.top_speed);
    if (is_new_step && plan_pass(solver_plan(s->solver), "factor_powers")) factor_powers(s, implicit_step);
}

void terms_judge_long_steps(Simulation *s) {
    if (!plan_pass(solver_plan(s->solver), "implicit_bends")) return;
    double found[MOST_COLUMNS], area = 0, worst = 0;
    for (int ring = 0; ring < s->c->grid.n_theta; ring++)
        area += method_layers(&s->c->method) * s->setup.mass_weights[ring];
    solver_reduce(s->solver, (const char *const[]){"implicit_bends", NULL}, found);
    for (int k = -1; k < s->c->method.tracers; k++) {
        const double *own =
            found + first_implicit_column(s->c->method.tracers) + (size_t)IMPLICIT_COLUMNS * (k + 1);
        if (!highest_power(case_implicit_powers(s->c, k))) continue;
        double mean = own[IMPLICIT_MEAN] / area,
               *peak = k < 0 ? &s->clock.peak_momentum : &s->bounds.of[k].peak;
        *peak = fmax(*peak,
                     sqrt(fmax(0, own[IMPLICIT_SQUARE] / area - square(mean))) + SHARE_OF_MEAN * fabs(mean));
        if (*peak > 0) worst = fmax(worst, sqrt(own[IMPLICIT_BEND] / area) / *peak);
    }
    s->clock.implicit_rate = sqrt(worst / IMPLICIT_TOLERANCE) * s->setup.units.time / s->clock.dt;
}
