#include "simulation/advice.h"

#include "base/team.h"

#include <math.h>

// Over the mean depth. The depth is the temperature of the equilibrium, and the quadrature is made for 1.
#define DEEPEST_WATER 2.0
// The roughness of the bottom, over the depth, at which a lake of populations moves at about 1e-3 c.
#define STEEP_GROUND 0.01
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

void advise_at_start(const Simulation *s) {
    if (!method_has_moments(&s->setup.method)) advise_on_populations(s);
    if (s->survey[SURVEY_MACH] > 1)
        notice(NOTICE_WARNING,
               "the flow starts at a %s number of %.3g; the method is for numbers below about 1",
               mach_name(s->c), s->survey[SURVEY_MACH]);
    if (s->given_step > 1.4 * simulation_stable_step(s))
        notice(NOTICE_WARNING, "the step of %.3g is likely to be unstable; the automatic one would be %.3g",
               s->given_step, simulation_stable_step(s));
}

void advise_after_blow_up(const Simulation *s, Place place, double stable, Text *advice) {
    const Method *m = &s->setup.method;
    const char *obstacle = step_obstacle(m, s->setup.grid, s->setup.tau, s->setup.drag), *ideas[8];
    int count = 0;
    Label shorter = label("time.step=auto (or a step below %.3g)", stable);
    if (s->given_step > stable) ideas[count++] = shorter.text;
    if (m->form == FORM_DIRECT && place.sin_theta < 0.3)
        ideas[count++] = "method.komissarov=true (which holds a shock at a pole)";
    if (m->advection != HYBRID) ideas[count++] = "the default method (--set method=none)";
    ideas[count++] = "a larger fluid.viscosity";
    ideas[count++] = s->force.nodes ? "a weaker force that stays finite" : "a weaker flow";
    ideas[count] = NULL;
    text_add(advice, "%s%sTry ", obstacle ? obstacle : "", obstacle ? ". " : "");
    text_add_choices(advice, ideas);
}
