#include "codegen/variant.h"

#include "method/filter.h"
#include "method/shells.h"

#include <math.h>

enum { WARP = 32, LOCAL_RESERVE = 256 };
// Of one row of a tile. The six rings of a window then stay in the first-level cache. With tracers or coasts
// they would not, so there the tile is wider, and has fewer edges.
enum { TILE_BYTES = 512, TRACER_TILE_BYTES = 2048 };

// The speed at a probe is that of its velocity, which is smoother. Beside a cliff, so is the potential
// vorticity that of its parts.
static FieldSet probed_fields(const Case *c, const Method *method) {
    FieldSet set = c->output.probes.count ? case_probed(c) : 0;
    if ((case_has_bottom(c) || method->coasts) && field_in(set, FIELD_POTENTIAL_VORTICITY))
        set |= field_bit(FIELD_VORTICITY) | field_bit(FIELD_DENSITY);
    return field_in(set, FIELD_SPEED) ? (set ^ field_bit(FIELD_SPEED)) | FIELDS_OF_VELOCITY : set;
}

// The depth's samples follow from the surface's, and the stream function's from the velocity's.
static FieldSet sampled_fields(const Case *c, const Method *method, FieldSet wanted) {
    FieldSet set = fields_with_depth(method, wanted);
    if (case_is_shallow(c) && field_in(set, FIELD_DENSITY))
        set = (set ^ field_bit(FIELD_DENSITY)) | field_bit(FIELD_SURFACE);
    return field_in(set, FIELD_STREAMFUNCTION) ? (set ^ field_bit(FIELD_STREAMFUNCTION)) | FIELDS_OF_VELOCITY
                                               : set;
}

FieldSet terms_tracked(Terms terms) {
    return terms.tracked | (terms.arriving >= 0 ? field_bit(terms.arriving) : 0);
}

bool terms_need_state(Terms terms) {
    return terms.source || (terms.force && terms.force->program.uses & USES_STATE);
}

bool extremes_need_planes(Terms terms) {
    return terms_tracked(terms) & (FIELDS_OF_GRADIENT | FIELDS_OF_PRESSURE);
}

bool terms_need_flow_planes(Terms terms) {
    return terms.averaged || extremes_need_planes(terms) || terms.outputs || terms.particles;
}

int mean_planes(const Method *method, Terms terms) {
    return field_count(terms.averaged) *
           (method->precision == PRECISION_SINGLE ? SUM_PLANES_IN_SINGLE : SUM_PLANES);
}

int dry_time_planes(const Method *method, Terms terms) {
    return method->coasts && terms.averaged ? DRY_TIME_PLANES : 0;
}

int sum_planes(const Method *method, Terms terms) {
    return mean_planes(method, terms) + EXTREME_PLANES * field_count(terms.tracked) +
           ARRIVAL_PLANES * (terms.arriving >= 0) + dry_time_planes(method, terms);
}

static int diffusing_tracers(const Case *c) {
    int bits = 0;
    for (int k = c->method.tracers - 1; k >= 0; k--) bits = 2 * bits + (c->tracers[k].diffusivity > 0);
    return bits;
}

Terms terms_of(const Case *c, const Method *method, Forcing *force, Forcing *outputs) {
    bool potential = case_has_force(c, FORCE_POTENTIAL, FORCE_SOURCE);
    bool tilts_surface = potential && case_is_shallow(c) && method_has_explicit_moments(method);
    return (Terms){.rotation = c->rotation != 0,
                   .tilt = fabs(case_axis(c).x) > 1e-14,
                   .drag = case_constant_drag(c) > 0 || case_has_force(c, FORCE_DRAG, FORCE_TRACER),
                   .stirring = c->forcing.stirring.rate > 0,
                   .topography = case_has_bottom(c) || tilts_surface,
                   .acceleration = case_has_force(c, 0, ALONG_COUNT),
                   .source = case_has_force(c, FORCE_SOURCE, FORCE_DRAG),
                   .friction = c->forcing.has_friction,
                   .manning = c->forcing.has_friction && !formula_is_zero(c->formulas, c->forcing.manning),
                   .potential = potential,
                   .tilts_surface = tilts_surface,
                   .wall_work = surface_has_walls(c->grid.surface) && method->viscous,
                   .particles = case_particle_count(c) > 0,
                   .derived = c->output.derived.count,
                   .integrals = c->output.integrals.count,
                   .outputs = outputs,
                   .diffusing = diffusing_tracers(c),
                   .force = force,
                   .arriving = c->output.arrival.field,
                   .probed = probed_fields(c, method),
                   .averaged = case_has_means(c) ? sampled_fields(c, method, c->output.fields) : 0,
                   .tracked = case_has_extremes(c) ? sampled_fields(c, method, c->output.extremes) : 0};
}

int tracer_sources(const Method *method, Terms terms) {
    int bits = 0;
    for (int k = method->tracers - 1; k >= 0 && terms.force; k--)
        bits = 2 * bits + (terms.force->program.results[FORCE_TRACER + k] != 0);
    return bits;
}

int plane_index(const Method *method, Terms terms, int plane) {
    const int counts[PLANE_END] = {terms.topography,
                                   2 * (terms.topography && !method_has_moments(method)),
                                   terms.friction + terms.manning,
                                   terms.force ? terms.force->planes : 0,
                                   terms.outputs ? terms.outputs->planes : 0,
                                   terms.acceleration || terms.stirring || terms.potential || terms.wall_work,
                                   terms.drag || terms.friction,
                                   2 * terms.source,
                                   2 * terms.stirring,
                                   method_has_tracer_passes(method) ? 2 + method->tracers : 0,
                                   method_has_tracer_passes(method) ? 2 * method->tracers : 0,
                                   method_has_long_steps(method),
                                   method->tracers,
                                   __builtin_popcount((unsigned)tracer_sources(method, terms)),
                                   terms.potential ? (terms.tilts_surface ? 1 : 3) : 0,
                                   method->coasts ? COAST_TRACERS + method->tracers + 1 : 0,
                                   method_has_shells(method) ? FLOW_PLANES + 2 : 0,
                                   terms.diffusing ? 1 + 2 * __builtin_popcount((unsigned)terms.diffusing)
                                                   : 0,
                                   terms.derived + terms.integrals};
    int index = 0;
    for (int before = 0; before < plane; before++) index += counts[before];
    return index;
}

bool variant_looks_ahead(const Variant *v) {
    const Forcing *force = v->terms.force;
    return forcing_has_varying_stiffness(force) || (force && method_has_shells(&v->method)) ||
           (force && force->times && method_has_long_steps(&v->method));
}

int variant_cell_fields(const Variant *v) {
    const Method *m = &v->method;
    Terms terms = v->terms;
    bool is_long = method_has_long_steps(m), stores_stress = method_stores_stress(m);
    bool is_driven = terms.acceleration || terms.stirring || (terms.potential && !terms.tilts_surface);
    bool has_density = terms.topography || m->coasts;
    bool has_velocity =
        has_density || is_long || terms.drag || terms_need_state(terms) || (stores_stress && is_driven);
    int moments = stores_stress ? 10 : 6, speeds = is_long ? 0 : 3;
    return moments + speeds + 2 * has_velocity + has_density + 2 * m->coasts + m->tracers;
}

size_t variant_group_bytes(const Variant *v, Extent group) {
    int fluxes = variant_fluxes(v), values = fluxes * ((2 * group.y + 1) * group.x + group.y);
    if (method_has_moments(&v->method))
        values = group_memory(v->marches ? variant_cell_fields(v) : 0, fluxes, group.x, group.y).end;
    return (size_t)values * method_value_bytes(&v->method);
}

bool variant_has_tilings(const Variant *v) {
    return v->gpu_layout && !v->axisymmetric && !method_has_shells(&v->method);
}

bool variant_has_two_walks(const Variant *v) {
    return variant_has_tilings(v) && method_has_moments(&v->method);
}

bool variant_needs_large_registers(const Variant *v) {
    return !v->marches || v->method.tracers || v->method.coasts || v->walls || v->terms.force ||
           method_has_long_steps(&v->method);
}

// With a smaller work-group, the cells around its strip would cost more than marching saves.
static bool has_room_to_march(Variant v, const DeviceInfo *device) {
    v.marches = true;
    return variant_group_bytes(&v, (Extent){16, 4}) + LOCAL_RESERVE <= device->local_bytes;
}

int variant_fluxes(const Variant *v) {
    if (v->method.coasts) return method_values(&v->method) + 2 + v->method.viscous;
    if (method_has_moments(&v->method)) return method_values(&v->method) + v->terms.topography;
    return v->gpu_layout && !v->axisymmetric ? v->method.quadrature : method_values(&v->method);
}

bool ring_is_filtered(const Method *method, Grid grid, int ring) {
    if (!method->polar_filter || grid.n_phi == 1) return false;
    return method_has_shells(method) ? shell_filter_excess(grid, ring, method->harmonics) > 1
                                     : filter_takes(grid, ring);
}

int transform_length(const Method *method, Grid grid) {
    return (method_has_shells(method) ? filter_complex_length : filter_length)(grid.n_phi);
}

Variant variant_for(const Method *method, Terms terms, Grid grid, int layout, const DeviceInfo *device) {
    Variant v = {*method,
                 terms,
                 .axisymmetric = grid.n_phi == 1,
                 .cpu_device = device->is_cpu,
                 .native_cpu = device->is_native,
                 .on_sphere = !grid.surface,
                 .loop = surface_is_loop(grid.surface),
                 .walls = surface_has_walls(grid.surface)};
    // On a CPU the compiler knows better than the driver's word whether the instruction is there.
    v.has_fma = device->has_fma && !device->is_cpu;
    v.gpu_layout = layout == LAYOUT_AUTO ? !device->is_native : layout != LAYOUT_CPU;
    v.marches = variant_has_two_walks(&v) && layout != LAYOUT_GPU_GATHER &&
                (layout == LAYOUT_GPU_MARCH || has_room_to_march(v, device));
    for (int ring = 0; ring < grid.n_theta && !v.filter; ring++)
        v.filter = ring_is_filtered(method, grid, ring);
    size_t bytes = method_value_bytes(method);
    // The stencil along phi needs three neighbours within the next vector.
    v.lanes = v.gpu_layout ? 1 : 4;
    while (!v.gpu_layout && v.lanes < 16 && 2 * v.lanes * (int)bytes <= device->vector_bytes) v.lanes *= 2;
    v.block = v.gpu_layout ? WARP : v.lanes;
    v.tile = (method->tracers || method->coasts ? TRACER_TILE_BYTES : TILE_BYTES) / (int)bytes;
    while (v.tile > 16 && 4.0 * 6 * variant_cell_fields(&v) * v.tile * (double)bytes > device->largest_buffer)
        v.tile /= 2;
    v.fft_in_local = v.gpu_layout && variant_transforms(&v) &&
                     (size_t)fft_local_values(transform_length(method, grid)) * bytes + LOCAL_RESERVE <=
                         device->local_bytes;
    double padded_state = (grid.n_theta + 8.0 * GHOST_RINGS) * (grid.n_phi + 2.0 * WARP) *
                          max_int(max_int(method_values(method), sum_planes(method, terms)),
                                  plane_index(method, terms, PLANE_END));
    v.wide_indices =
        device->wide_indices || ((!v.axisymmetric || method_has_shells(method)) &&
                                 fmin(padded_state, device->largest_buffer / (double)bytes) > 2e9);
    return v;
}
