// Warnings about a flow as it goes. Each is given once.
#include "run/internal.h"

// The shares by which the mass may change, and the energy of a free or a driven flow grow, without a warning.
#define MASS_DRIFT 1e-3
#define FREE_GROWTH 1e-2
#define DRIVEN_GROWTH 5e-2
// And the share by which the viscous loss may be counted too high.
#define MISCOUNTED 0.01
// In the first steps of a force, the sum of its work is less accurate than the flow.
enum { ONSET_STEPS = 8 };

static bool warn_of_mass(const Simulation *s, const CarriedOver *carried, Account now) {
    const Method *m = &s->setup.method;
    double drift = now.totals.mass / (carried->start_mass + carried->budget.added_mass) - 1;
    if (!(fabs(drift) > MASS_DRIFT)) return false;
    notice(NOTICE_WARNING, "the mass has drifted by %+.2g%% at t = %s; %s", 100 * drift,
           label_time(case_is_in_si(s->c), s->clock.time).text,
           m->form == FORM_DIRECT ? "method.form=balanced keeps it"
                                  : "round-off adds up, so try method.precision=double");
    return true;
}

// The sum of a periodic force's work is of third order, and its error adds up from period to period.
static double error_of_work(const Simulation *s) {
    double frequency = case_force_frequency(s->c, 0, FORCE_TRACER, s->clock.time, s->clock.dt);
    return frequency > 0 ? pow(frequency * s->clock.dt, 3) * frequency * s->clock.time / 6 : 0;
}

static bool warn_of_energy(const Simulation *s, const Budget *budget, Account now, double *sound_step) {
    bool is_driven = simulation_is_driven(s);
    double allowed =
        ((is_driven ? DRIVEN_GROWTH : FREE_GROWTH) + error_of_work(s)) * now.scale + now.round_off;
    double supplied = fmax(0, budget->work) + fmax(0, budget->source_gain) + fmax(0, -budget->drag_loss);
    if (!(now.energy > budget->start_energy + supplied + allowed)) *sound_step = s->clock.steps;
    if (s->clock.steps <= *sound_step + (is_driven ? ONSET_STEPS : 0)) return false;
    notice(NOTICE_WARNING,
           "the energy has grown from %.3g to %.3g at t = %s, %s: the growth is the scheme's, not the flow's",
           budget->start_energy, now.energy, label_time(case_is_in_si(s->c), s->clock.time).text,
           is_driven ? label("though the work is only %.3g", budget->work + budget->source_gain).text
                     : "with nothing to drive it");
    return true;
}

// The viscous loss is found from the flow's gradients, which the scheme has not acted on where they are not
// resolved.
static void warn_of_viscous_loss(const Simulation *s, Account now) {
    const Setup *p = &s->setup;
    bool is_navier_stokes =
        method_finds_stress(&p->method) ||
        (method_stores_stress(&p->method) && relaxes_promptly(p->tau, grid_h(p->grid), p->rotation));
    double excess = -now.numerical_loss;
    if (!is_navier_stokes || !(excess > MISCOUNTED * now.viscous_loss && excess > FREE_GROWTH * now.scale) ||
        excess > now.viscous_loss)
        return;
    notice(NOTICE_WARNING,
           "viscous_loss is %.2g%% more than the flow has lost, so numerical_loss is negative: the flow's "
           "smallest scales, or its layers at walls and coasts, are not resolved; take a larger grid.n_theta",
           100 * excess / now.viscous_loss);
}

void run_watch(Run *run, Look look) {
    const Simulation *s = &run->simulation;
    const CarriedOver *carried = &run->recorder.rows.carried;
    Watch *w = &run->watch;
    w->fastest = fmax(w->fastest, s->survey[SURVEY_MACH]);
    if (look < LOOK_AT_TOTALS) return;
    Account now = budget_account(&carried->budget, s);
    w->warned_of_mass = w->warned_of_mass || warn_of_mass(s, carried, now);
    w->warned_of_energy = w->warned_of_energy || warn_of_energy(s, &carried->budget, now, &w->sound_step);
    if (simulation_is_over(s) && !w->warned_of_energy) warn_of_viscous_loss(s, now);
    // The speeds of a flow that is blowing up tell nothing of the case.
    if (carried->budget.made > DRIVEN_GROWTH && !simulation_is_over(s)) return;
    advise_on_the_way(s, w->fastest, &w->advised);
    if (look == LOOK_AT_FLOW) advise_on_rarefaction(&w->advised.rarefaction, s);
}
