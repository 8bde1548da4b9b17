// Particles that ride the flow, in steps of their own that are called legs: see "Particles" in
// docs/method.md.
#include "observe/tracks.h"

// The cells that the fastest flow may cross in a leg; beside coasts, so few that it cannot leap over land.
#define LEG_CELLS 1.5
#define COASTAL_LEG_CELLS 0.75
// The angle through which a periodic force may turn in a leg. Samples that keep time with it would give a
// false drift.
#define LEG_TURN 1.5
enum { LONGEST_LEG = 16 };

// A stage of a leg: see kernels/particles/particles.cl.
typedef struct {
    double kept, ahead, weight;
    bool begins, ends;
} RideStage;

static void set_tasks(Solver *solver, bool begins, bool samples, bool moves, bool ends) {
    solver_set(solver, "begins", begins);
    solver_set(solver, "samples", samples);
    solver_set(solver, "moves", moves);
    solver_set(solver, "ends", ends);
}

// One slab alone does it all in one launch. Several first each find so many values of the particles in them.
static void sample_and_move(const Simulation *s, const char *pass, bool begins, bool ends, int found) {
    bool is_alone = !plan_has_halos(solver_plan(s->solver));
    if (!is_alone) {
        set_tasks(s->solver, true, false, false, false);
        if (begins) solver_launch_once(s->solver, pass);
        set_tasks(s->solver, false, true, false, false);
        solver_launch(s->solver, pass);
        solver_share(s->solver, "found_by_slabs", found * case_particle_count(s->c));
    }
    set_tasks(s->solver, is_alone && begins, is_alone, true, ends);
    solver_launch_once(s->solver, pass);
}

// So many stages on the flow as it is, of a leg that ends at `until`.
static void ride(const Simulation *s, double until, const RideStage *stages, int count) {
    solver_set(s->solver, "leg_start", s->clock.ridden / s->setup.units.time);
    solver_set(s->solver, "leg_length", (until - s->clock.ridden) / s->setup.units.time);
    solver_prepare(s->solver, "ride", simulation_time(s));
    for (const RideStage *stage = stages; stage < stages + count; stage++) {
        solver_set(s->solver, "kept", stage->kept);
        solver_set(s->solver, "ahead", stage->ahead);
        solver_set(s->solver, "stage_weight", stage->weight);
        sample_and_move(s, "ride", stage->begins, stage->ends, 2);
        if (s->setup.method.coasts && stage->ends)
            sample_and_move(s, "land", false, false, plan_macro(solver_plan(s->solver), "PARTICLE_LANDINGS"));
    }
}

// A leg, by its steps in the batch: the first, the one nearest to its middle, and its end.
typedef struct {
    int first, middle, end;
} Leg;

// The leg that the next step belongs to. All have an even length, but for the last of an odd batch.
static Leg leg_from(const Clock *clock, int done) {
    int pairs = (int)clock->count / 2,
        legs = max_int(1, divide_up(2 * pairs, (int)fmax(2, fmin(clock->leg, LONGEST_LEG)))), index = 0;
    while (index + 1 < legs && 2 * ((index + 1) * pairs / legs) <= done) index++;
    int first = 2 * (index * pairs / legs),
        end = index + 1 < legs ? 2 * ((index + 1) * pairs / legs) : (int)clock->count;
    return (Leg){first, (first + end) / 2, end};
}

// The classical fourth-order stages where a step lies at the middle, and else those of third order with the
// nodes 0, c and 1.
static int stages_of(double length, double c, RideStage stages[4]) {
    if (c == 0.5) {
        stages[0] = (RideStage){0, length / 2, length / 6, .begins = true};
        stages[1] = (RideStage){0, length / 2, length / 3};
        stages[2] = (RideStage){0, length, length / 3};
        stages[3] = (RideStage){0, 0, length / 6, .ends = true};
        return 4;
    }
    double middle = 1 / (6 * c * (1 - c)), last = (2 - 3 * c) / (6 * (1 - c)),
           ahead = (1 - c) / (c * (2 - 3 * c));
    stages[0] = (RideStage){0, c * length, (1 - middle - last) * length, .begins = true};
    stages[1] = (RideStage){(1 - ahead) / c, ahead * length, middle * length};
    stages[2] = (RideStage){0, 0, last * length, .ends = true};
    return 3;
}

// Moves the particles up to a time on the flow as it stands.
static void ride_frozen(Simulation *s, double until) {
    RideStage stages[4];
    ride(s, until, stages, stages_of((until - s->clock.ridden) / s->setup.units.time, 0.5, stages));
    s->clock.ridden = until;
}

static int stages_of_leg(const Simulation *s, Leg leg, RideStage stages[4]) {
    int steps = leg.end - leg.first;
    return stages_of(steps * s->clock.dt / s->setup.units.time, (double)(leg.middle - leg.first) / steps,
                     stages);
}

static double longest_leg_time(const Simulation *s, double step) {
    return LEG_TURN / case_force_frequency(s->c, 0, FORCE_TRACER, s->clock.time, step);
}

// A force that would need far shorter steps still is too fast for the flow itself, and has its own warning.
static double shorten_step(const Simulation *s, double step) {
    if (!case_particle_count(s->c)) return step;
    return fmin(step, fmax(longest_leg_time(s, step) / s->integrator->steps_in_turn, step / LONGEST_LEG));
}

static void choose_leg(Simulation *s) {
    double crossed = fmax(s->survey[SURVEY_SPEED], fastest_wall(&s->setup)) * s->clock.dt /
                     s->setup.units.time / grid_h(s->c->grid);
    double steps = (s->setup.method.coasts ? COASTAL_LEG_CELLS : LEG_CELLS) / crossed;
    steps = fmin(steps, longest_leg_time(s, s->clock.dt) / s->clock.dt);
    s->clock.leg = 2 * floor(fmax(2, fmin(steps, LONGEST_LEG)) / 2);
}

// A batch of one step has no middle, so the particles go half of it on the flow at either end.
static double depart(Simulation *s) {
    Clock *clock = &s->clock;
    if (!case_particle_count(s->c)) return INFINITY;
    if (clock->done == 0) choose_leg(s);
    if (clock->done == 0 && clock->ridden < clock->time) ride_frozen(s, clock->time); // a batch was given up
    Leg leg = leg_from(clock, (int)clock->done);
    RideStage stages[4];
    if (clock->count == 1) {
        ride_frozen(s, clock->time + clock->dt / 2);
    } else if (clock->done == leg.first) {
        stages_of_leg(s, leg, stages);
        ride(s, clock_time_at(clock, leg.end), stages, 1);
    }
    return s->clock.done < leg.middle ? leg.middle : leg.end;
}

// At the end of a batch the particles have caught up with the flow.
static void arrive(Simulation *s) {
    Clock *clock = &s->clock;
    if (!case_particle_count(s->c)) return;
    if (clock->count == 1) {
        ride_frozen(s, clock->time);
        return;
    }
    Leg leg = leg_from(clock, (int)clock->done - 1);
    RideStage stages[4];
    int count = stages_of_leg(s, leg, stages);
    if (clock->done == leg.middle) ride(s, clock_time_at(clock, leg.end), stages + 1, count - 2);
    if (clock->done != leg.end) return;
    ride(s, clock->time, stages + count - 1, 1);
    clock->ridden = clock->time;
}

const Sampler PARTICLES_SAMPLER = {.check = particles_start,
                                   .start = particles_start,
                                   .shorten_step = shorten_step,
                                   .before_steps = depart,
                                   .after_steps = arrive};
