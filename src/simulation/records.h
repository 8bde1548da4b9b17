// All that a solver holds, as a record for each ring: the state, the means' sums and the extremes, the
// tracers' remainders, and a share of the particles.
#pragma once

#include "solver/solver.h"

typedef struct {
    Solver *solver;
    size_t state_bytes, sums_bytes, remainder_bytes, particle_bytes;
    size_t dry_time_bytes; // the end of the sums, which older checkpoints lack
    bool to_device;
} Mover;

// It needs no solver yet.
Mover mover_of(const Case *c, const Method *method);
size_t record_bytes(const Mover *mover);
// The records of so many rings. State 1 is the kept one, which passes through the solver's spare.
Status move_records(void *mover, int state, Band rings, void *packed);
