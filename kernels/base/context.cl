// All that a pass is given. The generator writes MEMBERS from the plan: a pointer for each buffer that the
// program's passes use, and their numbers.
#include "kernels/base/types.cl"
#include "kernels/interface/tables.h"

typedef struct {
    MEMBERS
    Shape shape;
    Work work;
#if GPU_LAYOUT
    __local real *shared; // the work-group's
#endif
    int group;          // the work-group's number
    int layer;          // that the pointers are to
    bool covers_ghosts; // whether the pass goes over the ghost rings too

    // The rest is for a stage, and stage_at() fills it in.
    __global const real *in, *times;
    __global real *start, *out, *spare, *later, *solved_origin;
    int index;
    bool first, ends_step;
    bool is_last;            // its step is the last before a survey
    bool leaves_local_terms; // to a loop of the walk's own
    bool is_in_open_water;   // far from walls and coasts, if the walk knows that
    size_t columns_moved;    // by moved_east()
    real start_weight, in_weight, tendency_weight, keep, gain; // out = keep (the weighted sum) + gain f_eq
    real work_weight, damping;
} Context;

typedef Context Stage;

// A worker's own, or on a GPU a work-group's.
#define OWN_MEMORY(s) ((s).scratch + (index_t)(s).group * (s).work.memory_per_worker)
