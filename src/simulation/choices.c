#include "simulation/choices.h"

#include "advice/advice.h"
#include "stepping/explicit_steps.h"
#include "stepping/long_steps.h"
#include "stepping/shell_steps.h"

static void advise_long_steps(const Simulation *s, Advised *advised) {
    advise_on_long_steps(s, &advised->of_long_steps);
}

static const Integrator EXPLICIT = {explicit_steps_prepare, explicit_step_stable, simulation_inertial_step,
                                    explicit_steps_plan, .steps_in_turn = 2};

static const Integrator OF_SHELLS = {explicit_steps_prepare,
                                     shell_step_stable,
                                     simulation_inertial_step,
                                     shell_steps_plan,
                                     shell_steps_begin,
                                     .advise = advise_on_push,
                                     .cure = "a larger grid.n_theta or method.dissipation",
                                     .steps_in_turn = 2};

// They sum a force to a lower order, and so need more steps in its turn.
static const Integrator LONG_STEPS = {long_steps_prepare,
                                      long_step_stable,
                                      long_step_followed,
                                      long_steps_plan,
                                      long_steps_begin,
                                      "pace",
                                      long_steps_begin_survey,
                                      long_steps_judge_waves,
                                      advise_long_steps,
                                      LONG_STEP_MACH,
                                      "explicit steps (--set method.integrator=auto)",
                                      .steps_in_turn = 5,
                                      .starts_short = true};

const Integrator *integrator_of(const Method *method) {
    return method_has_long_steps(method) ? &LONG_STEPS : method_has_shells(method) ? &OF_SHELLS : &EXPLICIT;
}

extern const Sampler MEANS_SAMPLER, EXTREMES_SAMPLER, HARMONICS_SAMPLER, PROBES_SAMPLER, PARTICLES_SAMPLER,
    NESTS_SAMPLER;
const Sampler *const SAMPLERS[] = {&MEANS_SAMPLER,
                                   &EXTREMES_SAMPLER,
                                   &HARMONICS_SAMPLER,
                                   &PROBES_SAMPLER,
                                   &PARTICLES_SAMPLER,
                                   &NESTS_SAMPLER,
                                   NULL};
