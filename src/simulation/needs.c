#include "simulation/needs.h"

#include "base/team.h"
#include "solver/solver.h"

Needs needs_of(const Case *c, double mean_density, int rings) {
    Method method = case_method(c, mean_density);
    double cells = (double)rings * c->grid.n_phi, value = (double)method_value_bytes(&c->method);
    double fields = field_count(c->output.fields) * (c->reference.kind == REFERENCE_NONE ? 1 : 2) * value;
    Forcing *force = forcing_of(c), *outputs = outputs_of(c);
    int force_planes = plane_index(&method, terms_of(c, &method, force, outputs), PLANE_END);
    double sums = sum_planes(&method, terms_of(c, &method, force, outputs)) * value;
    double remainders = method.tracers * value;
    double particles = case_particle_count(c), tracks = particles * (3 + field_count(c->output.fields));
    forcing_release(force);
    forcing_release(outputs);
    return (Needs){
        .device =
            stepper_of(&method, false).registers * state_bytes(&method, c->grid, rings + 2 * GHOST_RINGS) +
            solve_bytes(&method, c->grid, rings) + (force_planes * value + 2 * sums + remainders) * cells +
            2 * particles * PARTICLE_SLOTS * value,
        // The state to return to is counted here, as it is on the device only where that has room.
        .host = state_bytes(&method, c->grid, rings) +
                cells *
                    (flow_planes(c) + c->input_count + (c->output.fields & FIELDS_OF_PRESSURE ? 3 : 0) +
                     c->output.derived.count) *
                    sizeof(double) +
                tracks * sizeof(double),
        .snapshots =
            case_snapshots(c) * grid_cells(c->grid) * fields +
            (c->particles.every > 0 ? 1 + c->end / c->particles.every : case_snapshots(c)) * tracks * value,
        // Two checkpoints and the draft of a third, each with the state to return to.
        .checkpoints = 3 * 2 *
                       (state_bytes(&method, c->grid, c->grid.n_theta) +
                        (sums + remainders) * grid_cells(c->grid) + particles * PARTICLE_FOUND * value),
    };
}

// On the device and on the host.
static double particle_bytes(const Case *c) {
    return case_particle_count(c) * (2.0 * PARTICLE_SLOTS * (double)method_value_bytes(&c->method) +
                                     (3.0 + field_count(c->output.fields)) * sizeof(double));
}

static Status too_large(const Case *c, Status status, double needed, const char *owner, double there) {
    REQUIRE(2 * particle_bytes(c) < needed, status,
            "particles.count: %d particles need %s of memory, and %s has %s free; take fewer%s",
            case_particle_count(c), label_bytes(needed).text, owner, label_bytes(there).text,
            c->method.precision == PRECISION_DOUBLE ? ", or method.precision=single" : "");
    return FAIL(status,
                "grid: %d x %d needs %s of memory, and %s has %s free; take a smaller grid%s%s, or more "
                "devices with mpirun",
                c->grid.n_theta, c->grid.n_phi, label_bytes(needed).text, owner, label_bytes(there).text,
                method_has_shells(&c->method) ? ", fewer method.speeds and method.harmonics" : "",
                c->method.precision == PRECISION_DOUBLE ? " or method.precision=single" : "");
}

void needs_warn_of_disk(const Case *c, double mean_density, const char *folder, double share_to_go) {
    Needs needs = needs_of(c, mean_density, c->grid.n_theta);
    double needed = share_to_go * needs.snapshots + needs.checkpoints, room = disk_space_left(folder);
    if (needed > room)
        notice(NOTICE_WARNING,
               "the results may take up to %s, and the disk has %s free; write fewer output.fields, or set a "
               "longer %s",
               label_bytes(needed).text, label_bytes(room).text,
               c->particles.every > 0 ? "particles.every or output.every" : "output.every");
}

Workload needs_workload(const Case *c, int ranks) {
    int rings = divide_up(c->grid.n_theta, ranks);
    Method method = case_method(c, 0); // a GPU gives each shell a work-item
    return (Workload){(double)rings * c->grid.n_phi * max_int(1, method.speeds), needs_of(c, 0, rings).device,
                      c->method.precision == PRECISION_DOUBLE, c->grid.n_phi == 1};
}

static Status check_rank(const Case *c, double mean_density, const DeviceInfo *device, Launch launch,
                         double room) {
    int most = bands_most_ranks(c->grid);
    REQUIRE(launch.size <= most, STATUS_INPUT,
            "grid.n_theta: %d rings can feed at most %d ranks, not %d; each needs %d rings", c->grid.n_theta,
            most, launch.size, GHOST_RINGS);
    Needs needs = needs_of(c, mean_density,
                           band_of_rank(c->grid, c->method.polar_filter, launch.rank, launch.size).count);
    double sharing = min_int(launch.size, launch.local_size), all = sharing * (needs.host + needs.device);
    if ((device && device->is_cpu ? all : sharing * needs.host) > room)
        return too_large(c, STATUS_INPUT, !device || device->is_cpu ? all : sharing * needs.host,
                         "this machine", room);
    return device && needs.device > device->memory
               ? too_large(c, STATUS_DEVICE, needs.device, device->name, device->memory)
               : STATUS_OK;
}

Status needs_check_rank(const Case *c, double mean_density, const DeviceInfo *device, Launch launch) {
    return check_rank(c, mean_density, device, launch, host_memory_left());
}

Status needs_check_within(const Case *c, double mean_density, const DeviceInfo *device, double room) {
    Launch team = {team_rank(), team_size(), team_local_size()};
    return team_agree(check_rank(c, mean_density, device, team, room));
}

Status needs_check(const Case *c, double mean_density, const DeviceInfo *device) {
    return needs_check_within(c, mean_density, device, host_memory_left());
}
