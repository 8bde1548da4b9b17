// Keeping a tracer within its range without losing any of it. Beside its value, a cell has a remainder that
// is not carried by the flow: what round-off or the range has kept out of the value so far.
#include "kernels/base/types.cl"

// Moves as much of the remainder into the value as its digits and the range allow. What is not finite stays
// so, for the survey to find.
INLINE lanes take_remainder(lanes value, lanes *remainder, lanes low, lanes high) {
    lanes total = value + *remainder,
          taken = fabs(total) < INFINITY ? larger(low, smaller(high, total)) : total;
    *remainder -= taken - value;
    return taken;
}

// A remainder beyond round-off has been clipped off, and is a debt to the other cells.
INLINE lanes debt_in(lanes remainder, lanes value) {
    return fabs(remainder) > 4 * EPSILON * fabs(value) ? remainder : (lanes)0;
}

// What a cell can give or take. It vanishes at both bounds, so that debts go to the edges that they came
// from.
INLINE lanes room_in(lanes value, lanes low, lanes high) {
    return larger(smaller(value - low, high - value), 0);
}
