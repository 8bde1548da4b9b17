// The two ends of a scale or an axis.
#pragma once

#include "base/util.h"

typedef struct {
    double low, high;
} Range;

#define EMPTY_RANGE ((Range){INFINITY, -INFINITY})

static inline Range range_joined(Range a, Range b) {
    return (Range){fmin(a.low, b.low), fmax(a.high, b.high)};
}
static inline Range range_with(Range range, double value) {
    return range_joined(range, (Range){value, value});
}
// The furthest that it goes from 0.
static inline double range_size(Range range) {
    return fmax(-range.low, range.high);
}

Range range_of_values(const double *values, size_t count);
// A range without extent is widened.
Range range_opened(Range range, bool is_log);
// With a little room at both ends, as a curve's axis has.
Range range_with_margins(Range range, bool is_log);
