// All the passes of a stage as one kernel, in the CPU layout. A launch goes through one pass of a stage, or
// on a small grid through all passes of several steps, since waking the driver's threads would cost as much
// as a pass.
//
// A pass is cut into tasks: bands of rings, or blocks of wavenumbers. Each worker is a work-group of one
// work-item. It first does its own tasks, whose data its core has in cache, and then those that others have
// not begun.
#include "kernels/base/stage.cl"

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

// The generator lists the passes in EACH_STAGE_PASS: for each its number, its call on a task, and then these.
typedef struct {
    int before, after;          // how far it reaches beyond the launch's rings
    int first_stage, end_stage; // of those that have it
    int takes_blocks, spans_stack;
} StagePass;

#define AS_ROW(number, call, before, after, first_stage, end_stage, takes_blocks, spans_stack)               \
    {before, after, first_stage, end_stage, takes_blocks, spans_stack},
#define AS_CASE(number, call, before, after, first_stage, end_stage, takes_blocks, spans_stack)              \
    case number: call; break;

__constant StagePass STAGE_PASSES[] = {EACH_STAGE_PASS(AS_ROW)};
enum { PASSES_IN_STAGE = sizeof STAGE_PASSES / sizeof(StagePass) };

// `band_edges` has each band's first ring and its end. The outermost bands reach beyond all ghost rings.
INLINE void do_task(Context top, int pass, int count, int task) {
    __constant const StagePass *own = STAGE_PASSES + pass;
    int first = own->takes_blocks ? task : max(top.band_edges[2 * task], top.work.from - own->before),
        end = own->takes_blocks ? task + 1 : min(top.band_edges[2 * task + 1], top.work.to + own->after);
    top.work.count = count;
    if (first < end)
        IN_LAYERS(top, top.work.first_layer, own->spans_stack ? 1 : top.work.layers,
                  switch (pass){EACH_STAGE_PASS(AS_CASE)})
}

INLINE void stages(Context s) {
    Work work = s.work;
    volatile __global uint *serials = (volatile __global uint *)s.serials;
    bool is_alone = work.workers == 1;
    for (int done = 0; done < work.passes; done++) {
        int pass = (work.first_pass + done) % PASSES_IN_STAGE,
            count = work.count + (work.first_pass + done) / PASSES_IN_STAGE;
        if (count % STAGES < STAGE_PASSES[pass].first_stage || count % STAGES >= STAGE_PASSES[pass].end_stage)
            continue;
        uint serial = work.first_serial + done;
        Tasks tasks = {serials, serials + work.most_tasks,
                       STAGE_PASSES[pass].takes_blocks ? work.panel.blocks : work.bands};
        for (int other = 0; other < work.workers; other++) {
            for (int task = (s.group + other) % work.workers; task < tasks.count; task += work.workers) {
                if (!is_alone && !claim_task(tasks, task, serial)) continue;
                do_task(s, pass, count, task);
                if (!is_alone) end_task(tasks, task, serial);
            }
        }
        if (!is_alone && done + 1 < work.passes && !wait_for_tasks(tasks, serial, work.patience)) return;
    }
}
