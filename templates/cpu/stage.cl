// The step's kernel on a CPU. A launch goes through one pass of a stage, or on a small grid through all
// passes of several steps, since waking the driver's threads would cost as much as a pass.
//
// A pass is cut into tasks: bands of rings, or blocks of wavenumbers. Each worker is a work-group of one
// work-item. It first does its own tasks, whose data its core has in cache, and then those that others have
// not begun.

// For each task, the serial numbers of the last pass that has begun it and of the last that has ended it.
typedef struct {
    volatile __global uint *begun, *ended;
    int count;
} Tasks;

INLINE bool claim_task(Tasks tasks, int task, uint serial) {
    return tasks.begun[task] < serial && atomic_max(tasks.begun + task, serial) < serial;
}

INLINE void end_task(Tasks tasks, int task, uint serial) {
    FENCE_BETWEEN_CORES();
    tasks.ended[task] = serial;
}

// Every task has been begun by now, and whoever began one is running. So this cannot wait for ever, even if
// the driver runs the workers one after the other. It gives up if the system has taken a worker's core away;
// the worker that ends the last task always goes on.
APART bool wait_for_tasks(Tasks tasks, uint serial, int patience) {
    FENCE_BETWEEN_CORES();
    for (int task = 0; task < tasks.count; task++)
        for (; tasks.ended[task] < serial; SPIN_PAUSE())
            if (patience-- < 0) return false;
    FENCE_BETWEEN_CORES();
    return true;
}

INLINE void update_band(Stage s, Walk walk, int first, int end, FILTER_PARAMETERS) {
    sweep_band(s, walk, first, end, FILTER_ARGUMENTS);
    for (int ring = first; ring < end; ring++)
        for (int column = 0; rings_from_end(s.shape, ring) < GHOST_RINGS && column < s.shape.n_phi;
             column += LANES)
            mirror_result(s, ring, column);
}

#if LONG_STEPS
#define SOLVE_PARAMETERS                                                                                     \
    , __global real *spectrum, __global const int *positions, __global const real *turns, real weight,       \
        PanelShape panel, __global real *panel_factors, __global real *panel_spectrum, __global real *mass
#define SOLVE_ARGUMENTS , spectrum, positions, turns, weight, panel, panel_factors, panel_spectrum, mass
#else
#define SOLVE_PARAMETERS
#define SOLVE_ARGUMENTS
#endif

INLINE void pass_over_band(int pass, Stage s, Walk walk, int first, int end,
                           FILTER_PARAMETERS SOLVE_PARAMETERS) {
#if LONG_STEPS
    __global lanes *queue = (__global lanes *)walk.memory;
    if (pass == PASS_TO_MODES)
        to_modes(spectrum, s.shape, twiddles, positions, turns, s.in, s.rings, weight, first, end, queue);
    if (pass == PASS_FROM_MODES)
        from_modes(spectrum, s.shape, twiddles, positions, turns, s.solved, first, end, queue);
#endif
#if VELOCITY_PLANES
    for (int ring = first; pass == PASS_VELOCITY && ring < end; ring++) find_velocity(s, ring);
#endif
#if STRESS
    for (int ring = first; pass == PASS_STRESS && ring < end; ring++) find_stress(s, ring);
#endif
    if (pass == PASS_UPDATE) update_band(s, walk, first, end, FILTER_ARGUMENTS);
}

// `edges` has each band's first ring and its end. The outermost bands reach beyond all ghost rings.
__kernel ONE_ITEM_ON_CPU void stage(STAGE_PARAMETERS, CpuLaunch launch, __global const int *edges,
                                    __global uint *serials, __global real *memory,
                                    FILTER_PARAMETERS SOLVE_PARAMETERS) {
    int me = OWN_GROUP(0);
    Walk walk = {memory + me * launch.memory_per_worker, launch.queue_columns, launch.tile, launch.depth};
    for (int done = 0; done < launch.passes; done++) {
        int pass = launch.cycle[done % launch.cycle_length], ghosts = pass == PASS_VELOCITY ? GHOST_RINGS : 0;
        uint serial = launch.first_serial + done;
        Tasks tasks = {serials, serials + launch.most_tasks,
                       pass == PASS_SOLVE ? launch.blocks : launch.bands};
        for (int other = 0; other < launch.workers; other++) {
            for (int task = (me + other) % launch.workers; task < tasks.count; task += launch.workers) {
                if (!claim_task(tasks, task, serial)) continue;
                if (pass == PASS_SOLVE) {
#if LONG_STEPS
                    solve_block(panel, panel_factors, panel_spectrum, mass, task);
#endif
                } else {
                    int first = max(edges[2 * task], launch.from - ghosts),
                        end = min(edges[2 * task + 1], launch.to + ghosts);
                    if (first < end)
                        pass_over_band(pass, OWN_STAGE, walk, first, end, FILTER_ARGUMENTS SOLVE_ARGUMENTS);
                }
                end_task(tasks, task, serial);
            }
        }
        if (done + 1 < launch.passes && !wait_for_tasks(tasks, serial, launch.patience)) return;
        count += pass == PASS_UPDATE;
    }
}
