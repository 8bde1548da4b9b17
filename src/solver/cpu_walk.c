// Launching the step's kernel in the CPU layout: see templates/cpu/stage.cl.
#include "solver/internal.h"

#include <limits.h>

// A launch of whole steps makes about so many updates. A worker that has given up waiting is missed until
// the next one.
enum { UPDATES_PER_LAUNCH = 400000 };

// Each pass has a serial number, above those that the tasks have seen.
static unsigned take_serials(CpuSchedule *walk, int count) {
    if (walk->last_serial > UINT_MAX - (unsigned)count) {
        buffer_clear(walk->serials);
        walk->last_serial = 0;
    }
    walk->last_serial += (unsigned)count;
    return walk->last_serial - (unsigned)count + 1;
}

static void add_solve(const Solver *s, Kernel *k, const Slab *slab, const Panel *panel, const Steps *steps) {
    kernel_buffer(k, slab->spectrum);
    kernel_buffer(k, s->implicit.positions);
    kernel_buffer(k, s->implicit.turns);
    kernel_real(s, k, s->stepper.implicit * steps->dt);
    kernel_value(k, &panel->shape, sizeof panel->shape);
    kernel_buffer(k, panel->factors);
    kernel_buffer(k, panel->spectrum);
    kernel_buffer(k, s->implicit.mass);
}

// Only a solve needs a panel, but the kernel must be given some buffers in its place.
static void launch_passes(Solver *s, const Slab *slab, const Panel *panel, const Steps *steps, int count,
                          CpuLaunch launch) {
    Kernel *k = s->stage;
    Panel none = {.spectrum = slab->spectrum, .factors = slab->spectrum};
    if (!panel) panel = &none;
    launch.bands = slab->band_count;
    launch.blocks = panel->shape.blocks;
    launch.first_serial = take_serials(&s->walk, launch.passes);
    begin_stage(s, k, slab, steps, count);
    kernel_value(k, &launch, sizeof launch);
    kernel_buffer(k, slab->band_edges);
    kernel_buffer(k, s->walk.serials);
    kernel_buffer(k, s->scratch);
    add_filter_tables(s, k, slab);
    if (slab->spectrum) add_solve(s, k, slab, panel, steps);
    kernel_launch(k, (Extent){launch.workers, 1}, (Extent){1, 1});
}

static CpuLaunch launch_of_pass(const Solver *s, Pass pass, Band rings) {
    CpuLaunch launch = s->walk.launch;
    launch.cycle[0] = pass;
    launch.cycle_length = launch.passes = 1;
    launch.from = rings.first;
    launch.to = band_end(rings);
    launch.workers = min_int(launch.workers, rings.count);
    return launch;
}

void launch_cpu_pass(Solver *s, const Slab *slab, const Steps *steps, int count, Pass pass, Band rings) {
    launch_passes(s, slab, NULL, steps, count, launch_of_pass(s, pass, rings));
}

void launch_cpu_solve(Solver *s, const Panel *panel, const Steps *steps, int count) {
    launch_passes(s, s->slabs, panel, steps, count, launch_of_pass(s, PASS_SOLVE, slab_band(s->slabs)));
}

int cpu_steps_per_launch(const Solver *s) {
    if (!s->walk.is_small || s->implicit.by_rings) return 0;
    return s->track ? 1 : max_int(1, (int)(UPDATES_PER_LAUNCH / grid_cells(s->setup->grid)));
}

void launch_cpu_steps(Solver *s, const Steps *steps, int first, int count) {
    CpuLaunch launch = s->walk.launch;
    for (const StageRow *row = s->stepper.rows; row < s->stepper.rows + s->stepper.stages; row++)
        for (const Pass *pass = row->passes; *pass != PASS_END; pass++)
            launch.cycle[launch.cycle_length++] = *pass;
    launch.passes = count * launch.cycle_length;
    launch.to = s->slabs->shape.rings;
    if (s->factor) implicit_factor(s, steps);
    launch_passes(s, s->slabs, s->implicit.panels, steps, first * s->stepper.stages, launch);
}
