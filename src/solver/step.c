// Taking steps: each stage of the table, pass by pass, or many in one launch.
#include "solver/internal.h"

// The rings of a slab that no other rank waits for.
static Band interior_of(const Solver *s, int slab) {
    int rings = s->plan->slabs.at[slab].shape.rings, north = edge_is_remote(s, slab, NORTH) ? GHOST_RINGS : 0,
        south = edge_is_remote(s, slab, SOUTH) ? GHOST_RINGS : 0;
    if ((north || south) && (s->plan->axisymmetric || north + south >= rings)) return (Band){rings, 0};
    return (Band){north, rings - north - south};
}

// The rings that other ranks wait for come first, and travel while the rest is computed.
static void update(Solver *s, const StageRow *row) {
    const Plan *p = s->plan;
    const Field *out = &p->fields.at[p->registers.at[row->out]];
    for (int slab = 0; slab < p->slabs.count; slab++) {
        Band interior = interior_of(s, slab);
        launch_update(s, slab, (Band){0, interior.first});
        launch_update(s, slab,
                      (Band){band_end(interior), p->slabs.at[slab].shape.rings - band_end(interior)});
    }
    halo_send(s, out);
    for (int slab = 0; slab < p->slabs.count; slab++) launch_update(s, slab, interior_of(s, slab));
    halo_receive(s, out);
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

static void take_passes(Solver *s, When when, int stage) {
    FOR_EACH(const Pass, pass, s->plan->passes)
        if (pass->when == when && stage >= pass->first_stage && stage < pass_end_stage(s->plan, pass))
            execute_pass(s, pass);
}

static void take_stage(Solver *s) {
    int stage = s->work.count % s->plan->stepper.stages;
    take_passes(s, BEFORE_UPDATE, stage);
    update(s, &s->plan->stepper.rows[stage]);
    take_passes(s, AFTER_UPDATE, stage);
    pace(s);
}

static void take_in_one_launch(Solver *s, int stages) {
    const Pass *first = NULL;
    int passes = 0;
    FOR_EACH(const Pass, pass, s->plan->passes)
        if (pass_is_staged(pass) && passes++ == 0) first = pass;
    if (first)
        launch_rows(s, first, 0, (Band){0, method_layers(&s->plan->method)}, (Band){0, s->plan->grid.n_theta},
                    stages * passes);
}

int solver_send_times(Solver *s, const Steps *steps) {
    const Plan *p = s->plan;
    int sent = min_int(p->timed_steps, steps->count), stages = p->stepper.stages,
        of_force = p->force ? p->force->times : 0;
    size_t row = (size_t)of_force + (size_t)BOUND_SLOTS * p->method.tracers,
           count = (size_t)(stages * sent) * row;
    solver_set(s, "dt", steps->dt);
    s->work.count = 0;
    s->work.last_step = steps->ends_batch ? sent - 1 : -1;
    if (count == 0) return sent;
    AUTO_FREE double *times = NEW(double, count);
    double unit = s->setup->units.time;
    for (int step = 0; step < sent; step++) {
        double *rows = times + (size_t)(stages * step) * row;
        for (int stage = 0; stage < stages && of_force; stage++) {
            double time = steps->origin + (steps->first + step + p->stepper.rows[stage].time) * steps->dt;
            forcing_at_time(p->force, s->setup, time * unit, rows + (size_t)stage * row);
        }
        if (p->method.tracers)
            tracer_bounds_step(steps->bounds, s->source_ranges, &p->stepper,
                               (steps->origin + (steps->first + step) * steps->dt) * unit, steps->dt * unit,
                               rows + of_force, row);
    }
    solver_give(s, "all_times", times, count);
    return sent;
}

// Of steps whose times have been sent.
static void take_steps(Solver *s, const Steps *steps) {
    int stages = s->plan->stepper.stages, most = s->plan->steps_per_launch;
    for (int first = 0, count; first < steps->count; first += count) {
        count = clamp_int(most, 1, steps->count - first);
        s->work.count = stages * first;
        if (most) take_in_one_launch(s, stages * count);
        for (; !most && s->work.count < stages * (first + 1); s->work.count++) take_stage(s);
        FOR_EACH(const Pass, pass, s->plan->passes) {
            if (pass->when != AFTER_STEP) continue;
            execute_inputs(s, pass, steps->origin + (steps->first + first + count) * steps->dt);
            execute_pass(s, pass);
        }
    }
    s->work.count = 0;
}

void solver_advance(Solver *s, Steps steps) {
    for (int end = steps.first + steps.count; steps.first < end; steps.first += steps.count) {
        steps.count = end - steps.first;
        steps.count = solver_send_times(s, &steps);
        take_steps(s, &steps);
    }
}
