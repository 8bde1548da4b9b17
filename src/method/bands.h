// How the rings are dealt to the ranks, and how rows travel between them.
#pragma once

#include "method/grid.h"
#include "method/method.h"

// A rank needs GHOST_RINGS rings, so that its ghosts all come from one neighbour.
int bands_most_ranks(Grid grid);
// The rings of one rank, balanced for the cost of the filter.
Band band_of_rank(Grid grid, bool polar_filter, int rank, int ranks);

// Collective. Each rank holds rows of `row_bytes` for the rings of owned[rank] at `own`, and receives those
// of wanted[rank] at `out`.
void bands_fetch(const Band *owned, const Band *wanted, size_t row_bytes, const void *own, void *out);
