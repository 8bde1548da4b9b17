// Particles on the device. Every rank has all of them, and the slab that holds one's place finds its rate.
#include "base/team.h"
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

static size_t row_bytes(const Solver *s) {
    return (size_t)case_particle_count(s->setup->c) * s->value_bytes;
}

size_t particle_bytes_per_ring(const Case *c) {
    size_t values = (size_t)case_particle_count(c) * PARTICLE_FOUND;
    return (values + c->grid.n_theta - 1) / c->grid.n_theta * method_value_bytes(&c->method);
}

// The last ring's share may reach beyond the slots that are kept.
size_t particle_buffer_bytes(const Case *c) {
    return ((size_t)case_particle_count(c) * PARTICLE_SLOTS + c->grid.n_theta) *
           method_value_bytes(&c->method);
}

Status particles_prepare(Solver *s) {
    size_t bytes = particle_buffer_bytes(s->setup->c);
    REQUIRE((double)bytes <= device_info(s->device)->largest_buffer, STATUS_DEVICE,
            "particles: are too many for the device's largest buffer, of %s",
            label_bytes(device_info(s->device)->largest_buffer).text);
    for (int i = 0; i < COUNT(s->particles); i++) s->particles[i] = buffer_new(s->device, bytes, NULL);
    return STATUS_OK;
}

static void move_rows(const Solver *s, int state, int slot, int rows, double *values, bool to_device) {
    void *mapped = buffer_map(s->particles[state], slot * row_bytes(s), rows * row_bytes(s), to_device);
    for (size_t i = 0; mapped && i < (size_t)rows * case_particle_count(s->setup->c); i++) {
        if (to_device) value_set(mapped, i, s->value_bytes, values[i]);
        if (!to_device) values[i] = value_get(mapped, i, s->value_bytes);
    }
    buffer_unmap(s->particles[state], mapped);
}

void solver_move_particles(Solver *s, double *angles, bool to_device) {
    if (to_device) buffer_clear(s->particles[STATE_NOW]);
    move_rows(s, STATE_NOW, PARTICLE_PLACE, 2, angles, to_device);
}

// Each value is 0 on all ranks but one.
static void share_rows(const Solver *s, int state, int slot, int rows) {
    if (team_size() == 1) return;
    int count = rows * case_particle_count(s->setup->c);
    double *values = NEW(double, count);
    move_rows(s, state, slot, rows, values, false);
    team_sum(values, count);
    move_rows(s, state, slot, rows, values, true);
    free(values);
}

Status solver_move_particle_share(Solver *s, int state, int ring, void *packed, bool to_device) {
    size_t share = particle_bytes_per_ring(s->setup->c);
    void *mapped = buffer_map(s->particles[state], ring * share, share, to_device);
    if (mapped) memcpy(to_device ? mapped : packed, to_device ? packed : mapped, share);
    buffer_unmap(s->particles[state], mapped);
    return device_status(s->device);
}

void solver_join_particles(Solver *s, int state) {
    if (s->ride) share_rows(s, state, 0, PARTICLE_FOUND);
}

static void launch(const Solver *s, Kernel *k, const Slab *slab, int tasks, const RideStage *stage) {
    int count = case_particle_count(s->setup->c);
    begin_sampling(k, slab->planes, slab);
    kernel_buffer(k, s->particles[STATE_NOW]);
    kernel_int(k, count);
    kernel_int(k, tasks);
    for (int i = 0; stage && i < 3; i++)
        kernel_real(s, k, (const double[]){stage->kept, stage->ahead, stage->weight}[i]);
    kernel_launch(k, (Extent){divide_up(count, PARTICLES_PER_GROUP), 1},
                  (Extent){group_width(s, k, PARTICLES_PER_GROUP), 1});
}

// One slab alone does it all in one launch.
static void sample_and_move(const Solver *s, Kernel *k, int tasks, int found_rows, const RideStage *stage) {
    if (team_size() * s->slab_count == 1) {
        launch(s, k, s->slabs, tasks | RIDE_SAMPLES | RIDE_MOVES, stage);
        return;
    }
    FOR_SLABS(slab, s) launch(s, k, slab, RIDE_SAMPLES | (slab == s->slabs ? tasks & RIDE_BEGINS : 0), stage);
    share_rows(s, STATE_NOW, PARTICLE_FOUND, found_rows);
    launch(s, k, s->slabs, RIDE_MOVES | (tasks & RIDE_ENDS), stage);
}

void solver_ride(Solver *s, const RideStage *stages, int count) {
    FOR_SLABS(slab, s) launch_flow_planes(s, slab);
    for (const RideStage *stage = stages; stage < stages + count; stage++) {
        sample_and_move(s, s->ride, stage->tasks, 2, stage);
        if (s->land && stage->tasks & RIDE_ENDS) sample_and_move(s, s->land, 0, PARTICLE_LANDINGS, NULL);
    }
}
