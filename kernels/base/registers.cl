// The step's table, and the registers that it names.
#include "kernels/base/layout.cl"
#include "kernels/interface/walks.h"

// A row of the step's table: see src/method/stepper.h.
typedef struct {
    int is_there, adds;
    real first, implicit, own, tendency;
} StageSum;

typedef struct {
    int in, out, later, spare;
    real work, share;
    StageSum sums[STAGE_SUMS];
} StageRow;

#include "generated/step_table.cl"

INLINE __global real *register_of(Context s, int which) {
#if LONG_STEPS
    if (which == 3) return s.stage_c;
#endif
    return which == 0 ? s.state : which == 1 ? s.stage_a : s.stage_b;
}
