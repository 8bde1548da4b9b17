// When the particles take the stages of their own steps, which are called legs.
#include "simulation/particles.h"

#include <math.h>

// The cells that the fastest flow may cross in a leg; beside coasts, so few that it cannot leap over land.
#define LEG_CELLS 1.5
#define COASTAL_LEG_CELLS 0.75
// The angle through which a periodic force may turn in a leg. Samples that keep time with it would give a
// false drift.
#define LEG_TURN 1.5
enum { LONGEST_LEG = 16 };
// Long steps sum a force to a lower order, and the mean velocity that this leaves is a false drift too.
enum { LONG_STEPS_IN_TURN = 5 };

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
        stages[0] = (RideStage){RIDE_BEGINS, 0, length / 2, length / 6};
        stages[1] = (RideStage){0, 0, length / 2, length / 3};
        stages[2] = (RideStage){0, 0, length, length / 3};
        stages[3] = (RideStage){RIDE_ENDS, 0, 0, length / 6};
        return 4;
    }
    double middle = 1 / (6 * c * (1 - c)), last = (2 - 3 * c) / (6 * (1 - c)),
           ahead = (1 - c) / (c * (2 - 3 * c));
    stages[0] = (RideStage){RIDE_BEGINS, 0, c * length, (1 - middle - last) * length};
    stages[1] = (RideStage){0, (1 - ahead) / c, ahead * length, middle * length};
    stages[2] = (RideStage){RIDE_ENDS, 0, 0, last * length};
    return 3;
}

// Moves the particles up to a time on the flow as it stands.
static void ride_frozen(Simulation *s, double until) {
    RideStage stages[4];
    solver_ride(s->solver, stages, stages_of((until - s->clock.ridden) / s->setup.units.time, 0.5, stages));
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
double particles_shorten_step(const Simulation *s, double step) {
    if (!case_particle_count(s->c)) return step;
    int steps = simulation_has_long_steps(s) ? LONG_STEPS_IN_TURN : 2;
    return fmin(step, fmax(longest_leg_time(s, step) / steps, step / LONGEST_LEG));
}

static void choose_leg(Simulation *s) {
    double crossed = fmax(s->survey[SURVEY_SPEED], fastest_wall(&s->setup)) * s->clock.dt /
                     s->setup.units.time / grid_h(s->c->grid);
    double steps = (s->setup.method.coasts ? COASTAL_LEG_CELLS : LEG_CELLS) / crossed;
    steps = fmin(steps, longest_leg_time(s, s->clock.dt) / s->clock.dt);
    s->clock.leg = 2 * floor(fmax(2, fmin(steps, LONGEST_LEG)) / 2);
}

// A batch of one step has no middle, so the particles go half of it on the flow at either end.
void particles_depart(Simulation *s) {
    Clock *clock = &s->clock;
    if (!case_particle_count(s->c)) return;
    if (clock->done == 0) choose_leg(s);
    if (clock->done == 0 && clock->ridden < clock->time) ride_frozen(s, clock->time); // a batch was given up
    Leg leg = leg_from(clock, (int)clock->done);
    RideStage stages[4];
    if (clock->count == 1) {
        ride_frozen(s, clock->time + clock->dt / 2);
    } else if (clock->done == leg.first) {
        stages_of_leg(s, leg, stages);
        solver_ride(s->solver, stages, 1);
    }
}

double particles_next_step(const Simulation *s) {
    if (!case_particle_count(s->c)) return INFINITY;
    Leg leg = leg_from(&s->clock, (int)s->clock.done);
    return s->clock.done < leg.middle ? leg.middle : leg.end;
}

void particles_arrive(Simulation *s) {
    Clock *clock = &s->clock;
    if (!case_particle_count(s->c)) return;
    if (clock->count == 1) {
        ride_frozen(s, clock->time);
        return;
    }
    Leg leg = leg_from(clock, (int)clock->done - 1);
    RideStage stages[4];
    int count = stages_of_leg(s, leg, stages);
    if (clock->done == leg.middle) solver_ride(s->solver, stages + 1, count - 2);
    if (clock->done != leg.end) return;
    solver_ride(s->solver, stages + count - 1, 1);
    clock->ridden = clock->time;
}
