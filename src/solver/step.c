// Taking steps: each stage of the table, pass by pass.
#include "base/team.h"
#include "solver/internal.h"

#include <stdlib.h>

// Graphics drivers end a kernel that loops for long; Mesa's does so silently, after 65535 turns.
enum { STEPS_PER_GPU_LAUNCH = 16 };

enum { MOST_TIMED_STEPS = 256, MOST_TIME_VALUES = 1 << 16 };

static int force_times(const Solver *s) {
    return s->problem.terms.force ? s->problem.terms.force->times : 0;
}

static int times_per_stage(const Solver *s) {
    return force_times(s) + BOUND_SLOTS * s->setup->method.tracers;
}

// The steps whose times are sent at once.
static int timed_steps(const Solver *s) {
    int values = (int)fmin(MOST_TIME_VALUES, device_info(s->device)->largest_buffer / (double)s->value_bytes);
    return clamp_int(values / max_int(1, s->stepper.stages * times_per_stage(s)), 1, MOST_TIMED_STEPS);
}

void step_prepare(Solver *s) {
    size_t times = (size_t)max_int(1, s->stepper.stages * timed_steps(s) * times_per_stage(s));
    s->times = buffer_new(s->device, times * s->value_bytes, NULL);
    s->pace.stages = 1;
}

// The rings of a slab that no other rank waits for.
static Band interior_of(const Solver *s, const Slab *slab) {
    int rings = slab->shape.rings, north = slab->edges[NORTH].remote ? GHOST_RINGS : 0;
    int south = slab->edges[SOUTH].remote ? GHOST_RINGS : 0;
    if ((north || south) && (s->variant.axisymmetric || north + south >= rings)) return (Band){rings, 0};
    return (Band){north, rings - north - south};
}

// The rings that other ranks wait for come first, and travel while the rest is computed.
static void update(Solver *s, const Steps *steps, int count, int out) {
    FOR_SLABS(slab, s) {
        launch_stage(s, slab, steps, count, 0, interior_of(s, slab).first);
        launch_stage(s, slab, steps, count, band_end(interior_of(s, slab)), slab->shape.rings);
    }
    halo_send(s, out);
    FOR_SLABS(slab, s)
        launch_stage(s, slab, steps, count, interior_of(s, slab).first, band_end(interior_of(s, slab)));
    halo_receive(s, out);
}

static void pass_over_rings(const Solver *s, Kernel *kernel, const Steps *steps, int count) {
    FOR_SLABS(slab, s) {
        begin_stage(s, kernel, slab, steps, count);
        launch_per_ring(s, kernel, slab->shape.rings);
    }
}

// The velocity or the stress. The CPU's walk has them within its own kernel.
static void pass_for_stress(Solver *s, Pass pass, const Steps *steps, int count) {
    if (!s->velocity)
        FOR_SLABS(slab, s) launch_cpu_pass(s, slab, steps, count, pass, (Band){0, slab->shape.rings});
    else if (pass == PASS_VELOCITY)
        FOR_SLABS(slab, s) launch_with_ghosts(s, s->velocity, slab, steps, count);
    else
        pass_over_rings(s, s->viscous_stress, steps, count);
}

static void advance_stage(Solver *s, const Steps *steps, int count) {
    const StageRow *row = &s->stepper.rows[count % s->stepper.stages];
    for (const Pass *pass = row->passes; *pass != PASS_END; pass++) {
        switch (*pass) {
        case PASS_POTENTIAL: launch_potential(s, steps, count); break;
        case PASS_DIFFUSION:
            FOR_SLABS(slab, s) launch_with_ghosts(s, s->concentrations, slab, steps, count);
            pass_over_rings(s, s->diffusion, steps, count);
            break;
        case PASS_TRACER_FACES:
            FOR_SLABS(slab, s) launch_tracer_faces(s, slab, steps, count);
            break;
        case PASS_TO_MODES: implicit_to_modes(s, steps, count); break;
        case PASS_SOLVE: implicit_solve(s, steps, count); break;
        case PASS_FROM_MODES: implicit_from_modes(s, steps, count); break;
        case PASS_VELOCITY: pass_for_stress(s, *pass, steps, count); break;
        case PASS_STRESS:
            pass_for_stress(s, *pass, steps, count);
            halo_send(s, stress_register(&s->stepper));
            halo_receive(s, stress_register(&s->stepper));
            break;
        default: update(s, steps, count, row->out);
        }
    }
}

// A display driver resets under seconds of queued work. The host stays between one and two marks ahead of
// the device, and sets them about a tenth of a second apart.
static void pace(Solver *s) {
    if (++s->pace.since < s->pace.stages) return;
    device_wait_for(s->device, MARK_PACE);
    device_mark(s->device, MARK_PACE);
    double now = clock_seconds(), taken = now - s->pace.last;
    if (taken < 0.04 && s->pace.stages < 1024) s->pace.stages += divide_up(s->pace.stages, 4);
    if (taken > 0.15) s->pace.stages = divide_up(s->pace.stages, 2);
    s->pace.since = 0;
    s->pace.last = now;
}

int send_times(Solver *s, const Steps *steps) {
    int sent = min_int(timed_steps(s), steps->count), stages = s->stepper.stages;
    size_t row = (size_t)times_per_stage(s), count = (size_t)(stages * sent) * row;
    if (count == 0) return sent;
    double *times = NEW(double, count);
    double unit = s->setup->units.time;
    for (int step = 0; step < sent; step++) {
        double *rows = times + (size_t)(stages * step) * row;
        for (int stage = 0; stage < stages && force_times(s); stage++) {
            double time = steps->origin + (steps->first + step + s->stepper.rows[stage].time) * steps->dt;
            forcing_at_time(s->problem.terms.force, s->setup, time * unit, rows + (size_t)stage * row);
        }
        if (s->setup->method.tracers)
            tracer_bounds_step(steps->bounds, s->source_ranges, &s->stepper,
                               (steps->origin + (steps->first + step) * steps->dt) * unit, steps->dt * unit,
                               rows + force_times(s), row);
    }
    buffer_give(s->times, count * s->value_bytes, values_converted(s, times, count));
    free(times);
    return sent;
}

// How many whole steps one launch of the stage's kernel can take: 0 if anything must come between its passes.
static int steps_per_launch(const Solver *s) {
    if (team_size() > 1 || s->slab_count > 1 || s->tracer_cells || s->potential || s->diffusion) return 0;
    if (!s->variant.axisymmetric) return cpu_steps_per_launch(s);
    if (s->track || s->velocity || s->axis_height < s->setup->grid.n_theta) return 0;
    return s->variant.native_cpu ? MOST_TIMED_STEPS : STEPS_PER_GPU_LAUNCH;
}

static void advance_timed(Solver *s, const Steps *steps) {
    int stages = s->stepper.stages, most = steps_per_launch(s);
    send_times(s, steps);
    for (int first = 0, count; first < steps->count; first += count) {
        count = clamp_int(most, 1, steps->count - first);
        if (most && s->variant.axisymmetric)
            launch_axis(s, s->slabs, steps, stages * first, stages * count);
        else if (most)
            launch_cpu_steps(s, steps, first, count);
        for (int stage = 0; !most && stage < stages; stage++) {
            advance_stage(s, steps, stages * first + stage);
            pace(s);
        }
        solver_track(s, steps->origin + (steps->first + first + count) * steps->dt, false);
    }
}

void solver_advance(Solver *s, Steps steps) {
    for (int end = steps.first + steps.count; steps.first < end; steps.first += steps.count) {
        steps.count = min_int(timed_steps(s), end - steps.first);
        advance_timed(s, &steps);
    }
}
