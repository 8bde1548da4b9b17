#include "draw/range.h"

#define MARGIN 0.05

Range range_of_values(const double *values, size_t count) {
    Range r = EMPTY_RANGE;
    for (size_t i = 0; i < count; i++) r = range_with(r, values[i]);
    return r;
}

Range range_opened(Range r, bool is_log) {
    if (!(r.low <= r.high && isfinite(r.high - r.low))) return is_log ? (Range){0.1, 10} : (Range){-1, 1};
    double size = fmax(fabs(r.low), fabs(r.high));
    if (r.high - r.low > 1e-14 * size && size > 1e-290) return r;
    if (is_log) return (Range){r.low / 2, r.high * 2};
    return size > 1e-290 ? (Range){r.low - 0.01 * size, r.high + 0.01 * size} : (Range){-1, 1};
}

Range range_with_margins(Range r, bool is_log) {
    if (!is_log) return (Range){r.low - MARGIN * (r.high - r.low), r.high + MARGIN * (r.high - r.low)};
    double factor = pow(r.high / r.low, MARGIN);
    return (Range){r.low / factor, r.high * factor};
}
