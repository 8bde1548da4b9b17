#include "advice/advice.h"

#include "advice/force_checks.h"
#include "advice/stack_advice.h"
#include "base/team.h"
#include "stepping/shell_steps.h"

// The greatest depth without a warning, over the mean depth. The depth is the temperature of the equilibrium,
// and the quadrature is made for 1.
#define DEEPEST_WATER 2.0
// The roughness of the bottom, over the depth, at which a lake of populations moves at about 1e-3 c.
#define STEEP_GROUND 0.01
// A given step gets a warning from this many times the stable one. The rule holds for the worst flow, so a
// slightly longer step often runs.
#define OVERLONG 1.4
// The step times the rate of drag, beyond which the decay is followed too coarsely.
#define COARSE_DRAG 0.5
// By how much a fast forcing may shorten the automatic step without a word.
#define STIFF 20.0
// A layer is nearly dry below this share of the mean depth, and no scheme here holds this Mach number.
// The case's own terms get a warning if they shorten the step so many times, or a given step is so many times
// the one that follows them.
#define STIFF_TERMS 20.0
#define COARSE_TERMS 4.0
#define NEARLY_DRY 0.02
#define FAR_TOO_FAST 2.5
// A free flow passes Mach 1 for a while behind a strong shock: the shock tube reaches 1.5, and is right.
#define BEHIND_A_SHOCK 1.6
#define TO_THE_DEFAULT "; the default method (--set method=none)"

// The bottom's largest second difference between cells, over the depth there.
static double ground_roughness(const Simulation *s) {
    const Setup *setup = &s->setup;
    int n = setup->grid.n_phi;
    double most = 0;
    for (int ring = max_int(1, setup->band.first);
         ring < min_int(band_end(setup->band), setup->grid.n_theta - 1); ring++) {
        const double *row = planes_row(&setup->bottom, 0, ring),
                     *excess = planes_row(&s->flow, FLOW_DENSITY, ring);
        for (int i = 0; i < n; i++) {
            double bend = fmax(fabs(row[i - n] - 2 * row[i] + row[i + n]),
                               fabs(row[(i + n - 1) % n] - 2 * row[i] + row[(i + 1) % n]));
            most = fmax(most, bend / (1 + excess[i]));
        }
    }
    team_max(&most, 1);
    return most;
}

static void advise_on_populations(const Simulation *s) {
    const Method *m = &s->setup.method;
    // Waves that are compared with their exact solution show any harm in their errors.
    NoticeKind kind = s->c->reference.kind == REFERENCE_LINEAR ? NOTICE_INFO : NOTICE_WARNING;
    if (m->form == FORM_DIRECT)
        notice(kind, "the direct form lets mass and energy drift in long runs, and fails where a shock meets "
                     "a pole" TO_THE_DEFAULT " keeps the mass exactly, and holds shocks");
    if (m->dissipation < 1)
        notice(kind, "populations with a method.dissipation below 1 can grow noise at the poles, and blow "
                     "up" TO_THE_DEFAULT " has little dissipation and calm poles");
    if (s->setup.bottom.values && ground_roughness(s) > STEEP_GROUND)
        notice(
            kind,
            "over ground this steep, populations set a lake at rest in motion, and can blow up" TO_THE_DEFAULT
            " keeps it at rest over any bottom");
    if (case_is_shallow(s->c) && 1 + s->survey[SURVEY_THICKEST] > DEEPEST_WATER)
        notice(NOTICE_WARNING,
               "the depth reaches %.3g times its mean, and beyond %g times populations may blow up",
               1 + s->survey[SURVEY_THICKEST], DEEPEST_WATER);
}

static void advise_on_stirring(const Simulation *s) {
    double unit = s->setup.units.time, longest = stirring_longest_hold(&s->setup) * unit;
    double period = s->stirring.period * unit, hold = fmax(period, simulation_next_step(s));
    if (hold > 2 * longest)
        notice(NOTICE_WARNING,
               "each draw of the stirring is held for %.3g, in which rotation, drag or viscosity changes the "
               "flow, so the work will fall short of forcing.stirring.rate; a %s of %.2g or less gives it",
               hold, period > 2 * longest ? "forcing.stirring.correlation_time" : "time.step", longest);
}

// These two return whether they have warned.
static bool advise_on_speed(const Simulation *s, double mach) {
    if (s->setup.method.coasts) return false; // thin water is often far faster than its waves
    bool is_start = s->clock.steps == 0;
    double most = s->integrator->most_mach;
    if (mach <= (most > 0 ? most : is_start || simulation_is_driven(s) ? 1 : BEHIND_A_SHOCK)) return false;
    Label opening = is_start ? label("the flow starts at")
                             : label("by t = %s, the flow has reached",
                                     label_time(case_is_in_si(s->c), s->clock.time).text);
    notice(NOTICE_WARNING, "%s a %s number of %.3g; %s", opening.text, mach_name(s->c), mach,
           most > 0 ? label("long steps are for numbers below %g: leave out method.integrator", most).text
                    : "the method is for numbers below about 1");
    return true;
}

static bool advise_on_terms(const Simulation *s) {
    double plain = simulation_explicit_step(s), unit = s->setup.units.time;
    if (s->given_step == 0 && s->clock.term_rate * plain > STIFF_TERMS * unit) {
        notice(NOTICE_WARNING,
               "the case's own terms are stiff, so the step is %.3g instead of %.3g; what can be written "
               "as laplacians, method.integrator=semi-implicit takes at any step",
               simulation_next_step(s), plain);
        return true;
    }
    if (!(s->given_step * fmax(s->clock.change_rate, s->clock.implicit_rate) > COARSE_TERMS * unit))
        return false;
    notice(NOTICE_WARNING,
           "the step of %.3g is too long to follow the case's own terms; the automatic one would be %.3g",
           s->given_step, simulation_automatic_step(s));
    return true;
}

static bool advise_on_step(const Simulation *s) {
    double without_forcing = simulation_explicit_step(s);
    bool yields = s->given_step != simulation_given_step(s);
    if (yields ||
        (s->clock.stiffness > 0 && s->given_step == 0 && STIFF * simulation_next_step(s) < without_forcing)) {
        notice(NOTICE_WARNING,
               "the drag or a source acts within a time of %.3g, so the step is %.3g instead of %.3g",
               s->setup.units.time / (s->setup.drag + s->clock.stiffness), simulation_next_step(s),
               yields ? s->given_step : without_forcing);
        return true;
    }
    if (!(s->given_step > OVERLONG * simulation_stable_step(s))) return advise_on_terms(s);
    notice(NOTICE_WARNING, "the step of %.3g is likely to be unstable; the automatic one would be %.3g",
           s->given_step, simulation_automatic_step(s));
    return true;
}

void advise_on_push(const Simulation *s, Advised *advised) {
    if (advised->on_push || !shells_are_pushed_too_hard(s)) return;
    notice(NOTICE_WARNING,
           "an acceleration of %.3g changes the gas within a cell, and can grow noise on the shells; "
           "take a larger grid.n_theta",
           s->clock.push / force_unit(&s->setup));
    advised->on_push = true;
}

void advise_on_the_way(const Simulation *s, double mach, Advised *advised) {
    advised->on_speed = advised->on_speed || advise_on_speed(s, mach);
    advised->on_step = advised->on_step || advise_on_step(s);
    advised->on_shear = advised->on_shear || advise_on_shear(s);
    if (s->integrator->advise) s->integrator->advise(s, advised);
}

Advised advise_at_start(const Simulation *s) {
    if (method_has_populations(&s->setup.method)) advise_on_populations(s);
    Advised advised = {advise_on_speed(s, s->survey[SURVEY_MACH]), false};
    advised.on_step = advise_on_step(s);
    if (!advised.on_step &&
        s->given_step * (s->setup.drag + s->clock.stiffness) > COARSE_DRAG * s->setup.units.time)
        notice(NOTICE_WARNING, "the step of %.3g is too long to follow %s; the automatic one would be %.3g",
               s->given_step, s->clock.stiffness > 0 ? "the forcing" : "forcing.drag",
               simulation_automatic_step(s));
    const Case *c = s->c;
    if (c->rotation != 0 && c->axis_tilt == 0 && fabs(remainder(c->initial.tilt, 2 * PI)) > 1e-14)
        notice(NOTICE_WARNING,
               "initial.tilt turns the start, but leaves the axis of rotation along z; to turn the whole "
               "problem, set %s to the same",
               case_key_of(c, &c->axis_tilt));
    if (c->output.mean_from >= c->end)
        notice(NOTICE_WARNING,
               "output.mean_from is not before time.end, so there will be no means unless the run goes on");
    if (c->output.extremes_from > c->end)
        notice(NOTICE_WARNING,
               "output.extremes_from is after time.end, so there will be no extremes unless the run goes on");
    if (s->stirring.field) advise_on_stirring(s);
    if (s->setup.stack) advise_on_stack(s);
    advised.on_shear = advise_on_shear(s);
    if (!s->integrator->starts_short || s->given_step > 0)
        force_check_speed(s, simulation_next_step(s), simulation_next_step(s));
    if (s->integrator->advise) s->integrator->advise(s, &advised);
    advise_on_turned_stress(s);
    advise_on_rarefaction(&advised.rarefaction, s);
    return advised;
}

Symptoms symptoms_of(const Simulation *s) {
    return (Symptoms){s->survey[SURVEY_MACH], 1 - s->survey[SURVEY_THINNEST], simulation_automatic_step(s),
                      simulation_step_is_unstable(s, simulation_given_step(s))};
}

static void advise_on_flow(const Simulation *s, Place place, Symptoms late, Text *advice) {
    const Method *m = &s->setup.method;
    const char *ideas[6],
        *weaker = simulation_is_driven(s) ? "a weaker forcing, or more forcing.drag" : "a weaker flow";
    if (m->coasts) late.mach = 0; // which only tells how thin the water is
    bool has_run_dry = case_is_shallow(s->c) && !m->coasts && late.thinnest < NEARLY_DRY;
    bool is_too_fast = late.mach > FAR_TOO_FAST;
    int count = 0;
    if (has_run_dry)
        text_add(advice, "The water had nearly run dry, and there is no wetting and drying without coasts. ");
    else if (late.mach > 1)
        text_add(advice, "Its %s number had reached %.3g, and the method is for numbers below about 1. ",
                 mach_name(s->c), late.mach);
    if (m->form == FORM_DIRECT && place.r < 0.3)
        ideas[count++] = "method.komissarov=true (which holds a shock at a pole)";
    if (s->integrator->cure)
        ideas[count++] = s->integrator->cure;
    else if (m->advection != HYBRID && !m->layers && (!is_too_fast || count > 0))
        ideas[count++] = "the default method (--set method=none)";
    if (count == 0 && !has_run_dry && !is_too_fast && s->setup.tau < grid_h(s->c->grid))
        ideas[count++] = "a larger fluid.viscosity";
    if (has_run_dry) ideas[count++] = case_obstacle_to_coasts(s->c) ? "deeper water" : "method.coasts=true";
    if (has_run_dry || late.mach > 1 || m->advection == HYBRID || m->layers) ideas[count++] = weaker;
    ideas[count] = NULL;
    text_add(advice, "Try ");
    text_add_choices(advice, ideas);
}

// The first tracer that is not finite in a cell where the fluid is, or NULL.
static const Tracer *lost_tracer(const Simulation *s) {
    const Planes *flow = &s->flow;
    double first = -MOST_NAMED;
    for (int at = s->c->method.tracers * method_layers(&s->c->method) - 1; at >= 0; at--) {
        int k = at / method_layers(&s->c->method);
        Planes own = layer_of_flow(s->c, flow, at % method_layers(&s->c->method));
        const double *q = planes_row(&own, FLOW_PLANES + k, flow->band.first),
                     *excess = planes_row(&own, FLOW_DENSITY, flow->band.first);
        for (size_t i = 0; i < (size_t)flow->band.count * flow->grid.n_phi; i++)
            if (!isfinite(q[i]) && excess[i] > -1 && isfinite(excess[i])) first = -k;
    }
    team_max(&first, 1);
    return first > -MOST_NAMED ? &s->c->tracers[(int)-first] : NULL;
}

static void advise_after_blow_up(const Simulation *s, Place place, Symptoms early, Symptoms late,
                                 Text *advice) {
    const char *obstacle = step_obstacle(&s->setup.method, s->setup.grid, s->setup.tau, s->setup.drag);
    const Tracer *lost = lost_tracer(s);
    Label culprit = force_not_finite(s, s->clock.time - s->clock.dt, s->clock.dt);
    if (*culprit.text)
        text_add(advice, "%s is not finite at that time: change its formula", culprit.text);
    else if (lost && lost->source)
        text_add(
            advice,
            "The tracer %s is not finite, though the fluid is: see that its source has bounds, and allows "
            "for any value that it can reach, as by max(%s, 0)",
            lost->name, lost->name);
    else if (obstacle)
        text_add(advice, "Likely cause: %s", obstacle);
    else if (early.has_unstable_step || (late.has_unstable_step && late.mach < FAR_TOO_FAST))
        text_add(advice, "Try time.step=auto (or a step below %.3g)",
                 early.has_unstable_step ? early.automatic_step : late.automatic_step);
    else
        advise_on_flow(s, place, late, advice);
}

// How far a cell is gone: first by a lost density, then by its speed.
static double harm_at(const Simulation *s, int layer, int ring, int column) {
    Planes own = layer_of_flow(s->c, &s->flow, layer);
    double speed = hypot(planes_row(&own, FLOW_U_THETA, ring)[column],
                         planes_row(&own, FLOW_U_PHI, ring)[column]),
           excess = planes_row(&own, FLOW_DENSITY, ring)[column];
    return !isfinite(speed + excess) ? 3
                                     : (excess > -1 || s->setup.method.coasts ? 0 : 1) + speed / (1 + speed);
}

static Place worst_place(const Simulation *s) {
    Grid grid = s->flow.grid;
    double worst = -1, cell = 0;
    for (int ring = s->flow.band.first; ring < band_end(s->flow.band); ring++)
        for (int i = 0; i < grid.n_phi; i++) FOR_LAYERS(layer, s->c)
    if (harm_at(s, layer, ring, i) > worst)
        worst = harm_at(s, layer, ring, i), cell = (double)ring * grid.n_phi + i;
    cell = team_first_at_max(&worst, cell);
    return grid_place(grid, (int)(cell / grid.n_phi), (int)fmod(cell, grid.n_phi));
}

Status explain_blow_up(const Simulation *s, Symptoms early, Symptoms late, bool was_retried) {
    if (s->setup.stack && !early.has_unstable_step && explain_vanished_layer(s, late.thinnest))
        return STATUS_UNSTABLE;
    Place place = worst_place(s);
    AUTO(text_release) Text advice = {0};
    advise_after_blow_up(s, place, early, late, &advice);
    failure_set("the flow blew up at t = %s (step %.0f), at %s%s. %s",
                label_time(case_is_in_si(s->c), s->clock.time).text, s->clock.steps, label_place(place).text,
                was_retried && s->given_step == 0 ? ", with shorter steps too" : "", advice.data);
    return STATUS_UNSTABLE;
}
