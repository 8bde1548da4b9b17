#include "analysis/free_flight.h"

// The plane of velocities is summed by the trapezoidal rule, whose spacing is halved until the sums settle.
// For a smooth start it converges faster than any power. All three are in units of the speed of sound.
#define FASTEST 7.0
#define WIDEST_SPACING 0.5
#define FINEST_SPACING 0.03
// The sums have settled when they change by less than this share of the flow's departure from rest. The finer
// sum is then far closer than that to the truth.
#define SETTLED 1e-4

typedef struct {
    FlowFormula *start;
    Place place;
    double time, speed; // in the solver's units, and its unit of speed
} Flight;

// The distribution at a velocity is that of where the particle came from.
static double distribution_at(const Flight *f, Tangent v) {
    double speed = hypot(v.theta, v.phi), cosine = cos(speed * f->time), sine = sin(speed * f->time);
    Vector x = place_position(f->place), way = tangent_to_vector(f->place, v);
    double reach = speed > 0 ? sine / speed : 0;
    Vector from = {cosine * x.x - reach * way.x, cosine * x.y - reach * way.y, cosine * x.z - reach * way.z};
    Vector then = {cosine * way.x + speed * sine * x.x, cosine * way.y + speed * sine * x.y,
                   cosine * way.z + speed * sine * x.z};
    Place origin =
        place_at(atan2(hypot(from.x, from.y), from.z), fmod(atan2(from.y, from.x) + 2 * PI, 2 * PI));
    Flow flow = flow_formula_at(f->start, origin);
    Tangent own = vector_to_tangent(origin, then);
    return flow.rho / (2 * PI) *
           exp(-(square(own.theta - flow.u.theta / f->speed) + square(own.phi - flow.u.phi / f->speed)) / 2);
}

// Adds the mass and the momentum at the points of a lattice, but for those that a coarser one had.
static void add_lattice(const Flight *f, double spacing, Flow *sums) {
    int reach = (int)(FASTEST / spacing);
    for (int i = -reach; i <= reach; i++) {
        for (int k = -reach; k <= reach; k++) {
            Tangent v = {i * spacing, k * spacing};
            if (hypot(v.theta, v.phi) > FASTEST || (spacing < WIDEST_SPACING && i % 2 == 0 && k % 2 == 0))
                continue;
            double mass = square(spacing) * distribution_at(f, v);
            *sums = (Flow){sums->rho + mass, {sums->u.theta + mass * v.theta, sums->u.phi + mass * v.phi}};
        }
    }
}

Flow after_free_flight(const Setup *s, FlowFormula *start, Place place, double time) {
    if (time == 0) return flow_formula_at(start, place);
    Flight flight = {start, place, time / s->units.time, s->units.speed};
    Flow sums = {0};
    for (int level = 0; ldexp(WIDEST_SPACING, -level) > FINEST_SPACING; level++) {
        Flow before = sums;
        sums = (Flow){before.rho / 4, {before.u.theta / 4, before.u.phi / 4}};
        add_lattice(&flight, ldexp(WIDEST_SPACING, -level), &sums);
        double change =
            fabs(sums.rho - before.rho) + hypot(sums.u.theta - before.u.theta, sums.u.phi - before.u.phi);
        double departure = fabs(sums.rho - s->units.density) + hypot(sums.u.theta, sums.u.phi);
        if (change < SETTLED * departure + 1e-10 * sums.rho) break;
    }
    return (Flow){sums.rho, {flight.speed * sums.u.theta / sums.rho, flight.speed * sums.u.phi / sums.rho}};
}
