#include "simulation/needs.h"

#include "base/team.h"
#include "plan/features.h"

Needs needs_of(const Case *c, const Method *method, const DeviceInfo *device, Launch launch) {
    Plan *plan = plan_new(c, method, device, launch);
    double cells = (double)plan->band.count * c->grid.n_phi, value = (double)plan->value_bytes;
    double fields =
        layer_fields_count(&c->output.fields) * (c->reference.kind == REFERENCE_NONE ? 1 : 2) * value;
    double tracks = case_particle_count(c) * (3.0 + field_count(c->output.fields.any));
    int planes = method_layers(method) * (flow_planes(c) + c->output.derived.count) + c->input_count +
                 (c->output.fields.any & FIELDS_OF_PRESSURE ? 3 : 0);
    Needs needs = {
        .device = plan_device_bytes(plan),
        .host =
            (plan->keeps_on_device ? 0 : plan_kept_bytes(plan)) + (cells * planes + tracks) * sizeof(double),
        .snapshots =
            case_snapshots(c) * grid_cells(c->grid) * fields +
            (c->particles.every > 0 ? 1 + c->end / c->particles.every : case_snapshots(c)) * tracks * value,
        // Two checkpoints and the draft of a third, each with the state to return to.
        .checkpoints = 3.0 * 2 * c->grid.n_theta * (double)record_bytes(plan, CHECKPOINT_FORMAT),
    };
    plan_release(plan);
    return needs;
}

// Whether most of the memory goes to the key particles.count, and not to the grid.
static bool particles_take_most(const Case *c, double needed) {
    Case without = *c;
    without.particles.count = without.particles.places.count = 0;
    Method method = case_method(c, 0);
    Needs rest = needs_of(&without, &method, NULL, ONE_RANK);
    return case_particle_count(c) && 2 * (rest.device + rest.host) <= needed;
}

static Status too_large(const Case *c, Status status, double needed, const char *owner, double there) {
    REQUIRE(!particles_take_most(c, needed), status,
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

void needs_warn_of_disk(const Case *c, const Method *method, const char *folder, double share_to_go) {
    Needs needs = needs_of(c, method, NULL, ONE_RANK);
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
    return (Workload){
        (double)rings * c->grid.n_phi * max_int(method_layers(&method), method.speeds),
        needs_of(c, &method, NULL, (Launch){0, min_int(ranks, bands_most_ranks(c->grid)), 1}).device,
        c->method.precision == PRECISION_DOUBLE, c->grid.n_phi == 1};
}

static Status check_rank(const Case *c, const Method *method, const DeviceInfo *device, Launch launch,
                         double room) {
    int most = bands_most_ranks(c->grid);
    REQUIRE(launch.size <= most, STATUS_INPUT,
            "grid.n_theta: %d rings can feed at most %d ranks, not %d; each needs %d rings", c->grid.n_theta,
            most, launch.size, GHOST_RINGS);
    Needs needs = needs_of(c, method, device, launch);
    double sharing = min_int(launch.size, launch.local_size), all = sharing * (needs.host + needs.device);
    if ((device && device->is_cpu ? all : sharing * needs.host) > room)
        return too_large(c, STATUS_INPUT, !device || device->is_cpu ? all : sharing * needs.host,
                         "this machine", room);
    return device && needs.device > device->memory
               ? too_large(c, STATUS_DEVICE, needs.device, device->name, device->memory)
               : STATUS_OK;
}

Status needs_check_rank(const Case *c, double mean_density, const DeviceInfo *device, Launch launch) {
    Method method = case_method(c, mean_density);
    return check_rank(c, &method, device, launch, host_memory_left());
}

Status needs_check_within(const Case *c, const Method *method, const DeviceInfo *device, double room) {
    return team_agree(check_rank(c, method, device, launch_of_team(), room));
}

Status needs_check(const Case *c, double mean_density, const DeviceInfo *device) {
    return team_agree(needs_check_rank(c, mean_density, device, launch_of_team()));
}
