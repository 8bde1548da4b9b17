// All that a simulation knows, and the interfaces of what takes it through time.
#pragma once

#include "analysis/reference.h"
#include "method/step_limit.h"
#include "start/start.h"
#include "stepping/clock.h"
#include "stepping/stirring.h"

// The angle through which the Coriolis force may turn the flow in a step. An inertial oscillation then loses
// 0.1% of its energy in each period.
#define TURN_PER_STEP 0.125

// What a run settles at its start, and keeps when it goes on from a checkpoint. All 0 for a new one.
typedef struct {
    double mean_density;
    uint32_t salt;      // of the stirring's draws, so that they are not those of the run that it started from
    bool has_land;      // at its start
    double mean_bottom; // with coasts, in the solver's units
    double mean_depths[MOST_LAYERS]; // of a stack; the first is the mean density
} RunConstants;

// The probes' rows that have not been taken yet. A row is the time, the step, and each probe's fields.
typedef struct {
    double *values;
    int rows, fetched;              // the rows after those fetched are still on the device
    double due_step;                // of the batch, after which the next is read
    TracerBounds *bounds;           // for each row
    double overshoots[MOST_PROBES]; // of the bottom, as it is interpolated to each probe
    double grounds[MOST_PROBES];    // its height there, less the mean
    bool has_been_dry[MOST_PROBES];
} Readings;

// The flow about the nests' edges after each step, until it is taken. A row is the time, and each cell's
// values.
typedef struct {
    double *values;
    int rows, fetched; // the rows after those fetched are still on the device
} EdgeSamples;

// How closely a survey looks. Each level finds all that the one before does.
typedef enum { LOOK_AT_EXTREMES, LOOK_AT_TOTALS, LOOK_AT_FLOW } Look;

typedef struct Simulation Simulation;
typedef struct Advised Advised;

// All that differs between the ways to step, but for their tables: see stepper_of(). Steps are in the user's
// units. The calls that are marked may be NULL.
typedef struct {
    // Sets the simulation's rule and viscous rate.
    void (*prepare)(Simulation *simulation);
    // The longest steps that are stable and that follow the flow, by the last survey.
    double (*stable_step)(const Simulation *simulation);
    double (*followed_step)(const Simulation *simulation);
    // Plans a batch, none of whose steps passes the target.
    void (*plan_batch)(Simulation *simulation, double target);
    void (*before_steps)(Simulation *simulation); // may be NULL; gives the solver the batch's numbers
    // A reduction that each survey begins with, a call before that, and one after a batch's; or NULL.
    const char *own_survey;
    void (*before_survey)(Simulation *simulation);
    void (*judge_batch)(Simulation *simulation);
    void (*advise)(const Simulation *simulation, Advised *advised); // may be NULL; after a survey
    double most_mach;                                               // if that is below 1
    const char *cure;                                               // what to try after a blow-up, or NULL
    int steps_in_turn; // the least that a periodic force needs, for its mean effect on a path to be right
    bool starts_short; // an automatic step grows from the explicit one, in batches of a few steps
} Integrator;

// An output that follows the flow through its steps. Any call may be NULL, and all are collective.
typedef struct {
    // For a new flow before there is a device, for any flow when it gets one, and when a new one starts
    // there.
    Status (*check)(Simulation *simulation);
    void (*attach)(Simulation *simulation);
    Status (*start)(Simulation *simulation);
    void (*after_new_fields)(Simulation *simulation);
    // The automatic step, or a shorter one.
    double (*shorten_step)(const Simulation *simulation, double step);
    // Before steps are queued. It returns the next step of the batch at which it needs the flow, or infinity.
    double (*before_steps)(Simulation *simulation);
    void (*after_steps)(Simulation *simulation);
    void (*after_survey)(Simulation *simulation);
} Sampler;

#define FOR_SAMPLERS(sampler, simulation, call)                                                              \
    for (const Sampler *const *each_ = (simulation)->samplers, *(sampler); ((sampler) = *each_); each_++)    \
        if ((sampler)->call)

// Its members point at each other, so it must not be moved or copied.
struct Simulation {
    const Case *c;
    RunConstants constants;
    Setup setup;
    Sources sources;
    Forcing *force, *outputs;
    Stirring stirring;
    StepRule rule;
    double viscous_rate; // of a stress from the velocity in explicit steps, at the mean depth
    double given_step;   // 0 if the step is automatic
    const Integrator *integrator;
    const Sampler *const *samplers; // ends with NULL
    Solver *solver;
    Clock clock;
    TracerBounds bounds; // at the clock's time
    Readings readings;
    EdgeSamples edges;
    double room;            // the host's memory that was left before it took any
    bool has_negative_drag; // set once the warning has been given
    bool is_steered;        // where its next batch must end is not known before it is asked to advance

    double longest_step, collapsed_steps; // so far, and how many in a row have been far shorter
    bool has_unjudged_batch;              // one has ended since the last survey

    // What the last survey found, in the solver's units.
    Planes flow;
    double survey[MOST_SURVEY_COLUMNS], (*layer_surveys)[MOST_SURVEY_COLUMNS]; // the second only of a stack
    bool is_sound;
};

static inline const double *survey_of_layer(const Simulation *s, int layer) {
    return s->layer_surveys ? s->layer_surveys[layer] : s->survey;
}
// The speed of a stack's internal waves by the last survey, in the solver's units; else 0.
static inline double simulation_inner_speed(const Simulation *s) {
    return sqrt(fmax(s->survey[STACK_INNER], 0));
}
static inline bool simulation_is_driven(const Simulation *s) {
    return case_has_force(s->c, 0, FORCE_TRACER) || s->stirring.field || case_has_turning_wall(s->c) ||
           case_has_open_edges(s->c) || highest_power(s->c->forcing.laplacians);
}
static inline bool simulation_is_over(const Simulation *s) {
    return s->clock.time >= s->c->end;
}

// The clock's time in the solver's units.
static inline double simulation_time(const Simulation *s) {
    return s->clock.time / s->setup.units.time;
}
