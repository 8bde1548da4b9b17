// Making a solver, with its memory in slabs.
#include "base/team.h"
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>

double state_bytes(const Method *method, Grid grid, int rings) {
    return (double)rings * grid.n_phi * method_values(method) * (double)method_value_bytes(method);
}

Variant problem_variant(const Problem *p, const DeviceInfo *device) {
    int layout = p->setup->c->layout;
    Variant variant = variant_for(&p->setup->method, p->terms, p->setup->grid, layout, device);
    Tiling preferred;
    if (layout != LAYOUT_GPU_MARCH && tiling_preferred(&variant, device, &preferred) && !preferred.marches)
        variant.marches = false;
    return variant;
}

Status solver_check_precision(const Method *method, const DeviceInfo *device) {
    REQUIRE(device->has_double || method->precision == PRECISION_SINGLE, STATUS_DEVICE,
            "%s has no double precision (fp64): set method.precision=single, or choose another --device",
            device->name);
    return STATUS_OK;
}

static Shape shape_of(const Solver *s, Band band) {
    Grid grid = s->setup->grid;
    Shape shape = {grid.n_theta, grid.n_phi,          band.first,
                   band.count,   .lead = GHOST_RINGS, .padded_rings = band.count + 2 * GHOST_RINGS};
    for (int last = 1; last >= 0; last--) {
        shape.walls = 2 * shape.walls + (surface_end(grid.surface, last) == END_WALL);
        shape.no_slip = 2 * shape.no_slip + (s->setup->c->walls[last].kind == WALL_NO_SLIP);
    }
    if (s->variant.axisymmetric) {
        shape.pitch = 1;
        shape.lead = AXIS_LEAD;
        shape.padded_rings = AXIS_LEAD + round_up(band.count + GHOST_RINGS, AXIS_LEAD);
        shape.stride = shape.padded_rings + AXIS_LEAD;
        return shape;
    }
    shape.pitch = round_up(grid.n_phi, s->variant.block);
    shape.stride = shape.pitch * s->values;
    // Rings a multiple of a large power of two apart would share their sets in the caches.
    if ((size_t)shape.stride * s->value_bytes % 2048 == 0 && !s->variant.gpu_layout)
        shape.stride += 5 * s->variant.block;
    if (variant_transforms(&s->variant)) shape.fft_length = transform_length(&s->setup->method, grid);
    return shape;
}

static size_t state_buffer_bytes(const Solver *s, Shape shape) {
    size_t rows = (size_t)(s->variant.axisymmetric ? s->values : shape.rings + 2 * GHOST_RINGS);
    return s->value_bytes * rows * (size_t)shape.stride;
}

// The spare state, or the flow's planes. Over a bottom the viscous power takes two more of those.
static size_t planes_buffer_bytes(const Solver *s, Shape shape) {
    int planes = flow_planes(s->setup->c) + (s->problem.terms.topography && s->setup->method.viscous ? 2 : 0);
    size_t bytes = s->value_bytes * (size_t)planes * (size_t)shape.padded_rings * (size_t)shape.pitch;
    return bytes > state_buffer_bytes(s, shape) ? bytes : state_buffer_bytes(s, shape);
}

static size_t force_buffer_bytes(const Solver *s, Shape shape) {
    size_t planes = (size_t)plane_index(&s->setup->method, s->problem.terms, PLANE_END);
    return s->value_bytes * (planes ? planes * shape.padded_rings * shape.pitch : 1);
}

static size_t solved_bytes(const Solver *s, Shape shape) {
    const Method *method = &s->setup->method;
    size_t planes =
        has_velocity_planes(method, s->variant.gpu_layout) ? SOLVED_PLANES : method_has_long_steps(method);
    size_t each = s->variant.axisymmetric
                      ? (size_t)shape.stride
                      : (size_t)(shape.rings + 2 * SOLVED_GHOSTS) * (size_t)(shape.pitch + 2 * SOLVED_MARGIN);
    return s->value_bytes * planes * each;
}

static double largest_buffer_of(const Solver *s, int rings) {
    Shape shape = shape_of(s, (Band){0, rings});
    const size_t sizes[] = {
        state_buffer_bytes(s, shape),
        planes_buffer_bytes(s, shape),
        force_buffer_bytes(s, shape),
        sums_bytes(s, shape),
        solved_bytes(s, shape),
        spectrum_bytes(s, mode_blocks(shape.n_phi), rings),
        s->problem.stirring ? s->value_bytes * rings * random_field_wave_values(s->problem.stirring) : 0};
    double largest = 0;
    for (int i = 0; i < COUNT(sizes); i++) largest = fmax(largest, (double)sizes[i]);
    return largest;
}

static Status count_slabs(Solver *s) {
    Band band = s->setup->band;
    double largest = device_info(s->device)->largest_buffer;
    for (s->slab_count = 1; s->slab_count * GHOST_RINGS <= band.count; s->slab_count++)
        if (largest_buffer_of(s, divide_up(band.count, s->slab_count)) <= largest) return STATUS_OK;
    s->slab_count = 0;
    return FAIL(STATUS_DEVICE, "grid.n_phi: the rings are too long for the device's largest buffer, of %s",
                label_bytes(largest).text);
}

static void make_registers(const Solver *s, Slab *slab) {
    for (int i = 0; i < s->stepper.registers; i++) {
        slab->registers[i] = buffer_blank(
            s->device, (i == STATE_SPARE ? planes_buffer_bytes : state_buffer_bytes)(s, slab->shape));
        // Lanes beyond the grid compute on what they find, which should not be slow numbers.
        if (!device_info(s->device)->poison) buffer_clear(slab->registers[i]);
    }
    if (solved_bytes(s, slab->shape)) slab->solved = buffer_blank(s->device, solved_bytes(s, slab->shape));
    if (slab->solved && !device_info(s->device)->poison) buffer_clear(slab->solved);
    slab->planes = slab->registers[STATE_SPARE];
    slab->packed = slab->registers[REGISTER_B];
}

static void make_slab(Solver *s, int index) {
    Band all = s->setup->band;
    int from = (int)((long long)all.count * index / s->slab_count);
    int to = (int)((long long)all.count * (index + 1) / s->slab_count);
    Slab *slab = &s->slabs[index];
    slab->shape = shape_of(s, (Band){all.first + from, to - from});
    make_registers(s, slab);
    Terms terms = s->problem.terms;
    slab->forces = buffer_new(s->device, force_buffer_bytes(s, slab->shape), NULL);
    fixed_planes_to_device(s, slab);
    slab->roots =
        buffer_new(s->device, s->value_bytes * (size_t)survey_columns(s->setup) * MOST_SUBTREES, NULL);
    slab->results = buffer_new(
        s->device, s->value_bytes * (size_t)survey_columns(s->setup) * (size_t)slab->shape.padded_rings,
        NULL);
    if (terms.stirring)
        slab->modes = buffer_new(s->device,
                                 s->value_bytes * 4 * (size_t)s->problem.stirring->orders *
                                     (size_t)slab->shape.padded_rings,
                                 NULL);
    for (int i = 0; i < 2 && sums_bytes(s, slab->shape); i++)
        slab->sums[i] = buffer_new(s->device, sums_bytes(s, slab->shape), NULL);
    if (remainders_bytes(s, slab))
        slab->kept_remainders = buffer_new(s->device, remainders_bytes(s, slab), NULL);
    tables_make_for(s, slab);
    halo_prepare(s, slab);
}

static Status prepare(Solver *s) {
    TRY(team_agree(solver_check_precision(&s->setup->method, device_info(s->device))));
    TRY(programs_build(s));
    TRY(count_slabs(s));
    s->slabs = NEW(Slab, s->slab_count);
    for (int i = 0; i < s->slab_count; i++) make_slab(s, i);
    tables_make_shared(s);
    if (s->probe) probes_prepare(s);
    if (s->derive) derived_prepare(s);
    if (s->ride) TRY(particles_prepare(s));
    s->source_ranges = source_ranges_new(s->setup);
    step_prepare(s);
    if (s->factor) TRY(implicit_prepare(s));
    TRY(walks_prepare(s));
    return device_status(s->device);
}

Status solver_new(Device *device, const Problem *problem, Solver **solver) {
    Solver *s = NEW(Solver, 1);
    s->device = device;
    s->problem = *problem;
    s->setup = problem->setup;
    s->variant = problem_variant(problem, device_info(device));
    s->value_bytes = method_value_bytes(&s->setup->method);
    s->values = method_values(&s->setup->method);
    s->stepper = stepper_of(&s->setup->method, s->variant.gpu_layout);
    if (problem->terms.diffusing) stepper_begin_with(&s->stepper, PASS_DIFFUSION);
    if (problem->terms.potential) stepper_begin_with(&s->stepper, PASS_POTENTIAL);
    Status status = team_agree(prepare(s));
    if (status != STATUS_OK) solver_release(s);
    *solver = status == STATUS_OK ? s : NULL;
    return status;
}

static void release_slab(Slab *slab) {
    Buffer *buffers[] = {slab->spectrum, slab->solved,          slab->rings, slab->forces,    slab->factors,
                         slab->results,  slab->modes,           slab->roots, slab->kept,      slab->sums[0],
                         slab->sums[1],  slab->kept_remainders, slab->waves, slab->band_edges};
    for (int i = 0; i < COUNT(buffers); i++) buffer_release(buffers[i]);
    for (int i = 0; i < MOST_REGISTERS; i++) buffer_release(slab->registers[i]);
    free(slab->kept_on_host);
    free(slab->filtered_before);
    for (Edge *edge = slab->edges; edge < slab->edges + 2; edge++) {
        buffer_release(edge->outgoing);
        buffer_release(edge->incoming);
        pinned_release(edge->sent);
        pinned_release(edge->received);
    }
}

void solver_release(Solver *s) {
    if (!s) return;
    device_finish(s->device);
    implicit_release(s);
    source_ranges_release(s->source_ranges);
    for (int i = 0; s->slabs && i < s->slab_count; i++) release_slab(&s->slabs[i]);
    Buffer *buffers[] = {s->columns,       s->twiddles,      s->partners,     s->scratch,
                         s->recurrence,    s->draw,          s->walk.serials, s->times,
                         s->probe_starts,  s->probe_weights, s->readings,     s->ring_memory,
                         s->outputs_given, s->particles[0],  s->particles[1], s->pole_faces};
    for (int i = 0; i < COUNT(buffers); i++) buffer_release(buffers[i]);
    free(s->slabs);
    free(s);
}

Terms solver_terms(const Solver *s) {
    return s->problem.terms;
}

void solver_refresh(Solver *s) {
    device_finish(s->device);
    FOR_SLABS(slab, s) fixed_planes_to_device(s, slab);
    s->has_potential_planes = false;
    source_ranges_release(s->source_ranges);
    s->source_ranges = source_ranges_new(s->setup);
}
