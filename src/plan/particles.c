// Particles. Every rank has all of them, and the slab that holds one's place finds its rate.
#include "plan/plan.h"

// The slots, each a row of all particles: the chart, and in that the place at the start of a leg, the place
// of the next stage, and the sum of the stages. Between legs the place is theta and phi.
enum { CHART, PLACE, TRIAL = PLACE + 2, SUM = TRIAL + 2, SLOTS = SUM + 2 };
// The places at which a particle may land beside a coast.
enum { LANDINGS = 3 };
enum { PER_GROUP = 256 };

static Grouping spread_particles(const Room *room, Work *work) {
    work->height = PER_GROUP;
    return (Grouping){{divide_up(case_particle_count(room->plan->c), PER_GROUP), 1},
                      {group_width(room, PER_GROUP), 1}};
}

static bool some_wait(const Plan *p) {
    bool waits = p->c->particles.sticks && p->method.coasts;
    for (int i = 0; i < p->c->particles.places.count; i++) waits |= p->c->particles.places.at[i].release > 0;
    return waits;
}

static void add_particles(Plan *p) {
    static const char SOURCE[] = "kernels/particles/particles.cl",
                      WRITES[] = "particles found_by_slabs releases?";
    static const Macro slots[] = {{"PARTICLE_CHART", CHART}, {"PARTICLE_PLACE", PLACE},
                                  {"PARTICLE_TRIAL", TRIAL}, {"PARTICLE_SUM", SUM},
                                  {"PARTICLE_SLOTS", SLOTS}, {"PARTICLE_LANDINGS", LANDINGS}};
    int count = case_particle_count(p->c);
    if (!count) return;
    for (int i = 0; i < COUNT(slots); i++) plan_define(p, slots[i].name, slots[i].value);
    size_t values =
        (size_t)round_up(SLOTS * count, p->grid.n_theta); // a checkpoint deals them out among the rings
    plan_add_field(p, (Field){"particles", AS_TABLE, values, .owner = OF_RANK,
                              .saved_since = CHECKPOINT_WITH_REMAINDERS});
    plan_add_field(p, (Field){"found_by_slabs", AS_TABLE, (size_t)LANDINGS * count, .owner = OF_RANK});
    // The time from which each one moves, which is infinite once it has stranded.
    if (plan_define(p, "PARTICLES_WAIT", some_wait(p)))
        plan_add_field(p, (Field){"releases", AS_TABLE, (size_t)round_up(count, p->grid.n_theta),
                                  .owner = OF_RANK, .saved_since = CHECKPOINT_WITH_EDGES});
    plan_define(p, "PARTICLES_STICK", p->c->particles.sticks);
    plan_add_whole(p, "particle_count", count);
    plan_add_whole(p, "side_walls", surface_edges_of(p->grid.surface, EDGE_WALL) >> WEST_EDGE);
    plan_add_field(
        p, (Field){"turns_per_phi", AS_NUMBER, .number = 2 * PI / surface_phis(p->grid.surface).span});
    plan_add_wholes(p, "begins samples moves ends");
    plan_add_reals(p, "kept ahead stage_weight leg_start leg_length");
    plan_add_pass(p, (Pass){"ride", PASS_POINTS, ON_REQUEST, SOURCE,
                            "flow particle_count side_walls turns_per_phi begins samples moves ends kept "
                            "ahead stage_weight leg_start leg_length",
                            WRITES, .program = SAMPLING_PROGRAM, .only_layer = case_particle_layer(p->c) + 1,
                            .spread = spread_particles});
    if (p->method.coasts)
        plan_add_pass(p, (Pass){"land", PASS_POINTS, ON_REQUEST, SOURCE,
                                "flow bottom? particle_count samples moves leg_start leg_length", WRITES,
                                .program = SAMPLING_PROGRAM, .only_layer = case_particle_layer(p->c) + 1,
                                .spread = spread_particles});
}

const Feature PARTICLES_FEATURE = {"particles", add_particles};
