#include "method/filter.h"
#include "kernels/interface/zonal.h"

#include "kernels/interface/fields.h"

bool filter_takes(Grid grid, int ring) {
    return grid.n_phi > 1 && grid_dphi(grid) * grid_r(grid, ring) < FILTER_WIDTH * grid_h(grid);
}

int filter_ring_count(Grid grid) {
    int count = 0;
    for (int ring = 0; ring < grid.n_theta; ring++) count += filter_takes(grid, ring);
    return count;
}

double filter_cell_width(Grid grid, int ring, bool has_filter) {
    return fmax(grid_dphi(grid) * grid_r(grid, ring), has_filter ? FILTER_WIDTH * grid_h(grid) : 0);
}

double filter_least_width(Grid grid, bool has_filter) {
    double least = INFINITY;
    for (int ring = 0; ring < (grid.surface ? grid.n_theta : 1); ring++)
        least = fmin(least, filter_cell_width(grid, ring, has_filter));
    return least;
}

double filter_cutoff(Grid grid, int ring) {
    return 4 * grid_r(grid, ring) / grid_h(grid);
}

double filter_gain(double highest_kept, double mode) {
    return mode == 0 ? 1 : fmin(1, square(highest_kept / mode));
}

static bool is_smooth(int n) {
    for (int prime = 2; prime <= 7; prime++)
        while (n % prime == 0) n /= prime;
    return n == 1;
}

bool filter_takes_whole(int n_phi) {
    return is_smooth(n_phi);
}

int filter_length(int n_phi) {
    if (filter_takes_whole(n_phi)) return max_int(1, n_phi / 2);
    int length = n_phi;
    while (!is_smooth(length)) length++;
    return length;
}

int filter_complex_length(int n_phi) {
    return 2 * filter_length(n_phi);
}

void filter_twiddles(int length, double *twiddles) {
    for (int span = length; span > 1; span /= fft_radix(span)) {
        for (int k = 0, radix = fft_radix(span); k < span / radix; k++) {
            for (int j = 1; j < radix; j++) {
                *twiddles++ = cos(2 * PI * j * k / span);
                *twiddles++ = -sin(2 * PI * j * k / span);
            }
        }
    }
}

static int frequency_at(int position, int length) {
    int frequency = 0, digit = 1;
    for (int span = length; span > 1;) {
        int radix = fft_radix(span);
        span /= radix;
        frequency += position / span * digit;
        position %= span;
        digit *= radix;
    }
    return frequency;
}

void filter_positions(int length, int *positions) {
    for (int position = 0; position < length; position++)
        positions[frequency_at(position, length)] = position;
}

void filter_partners(int length, int *partners) {
    AUTO_FREE int *position_of = NEW(int, length);
    filter_positions(length, position_of);
    for (int k = 0; k < length; k++) partners[position_of[k]] = position_of[(length - k) % length];
}

// What mode m of a ring of n cells adds to the gain of frequency k in the padded transform: the Dirichlet
// kernel over the 2 n - 1 offsets that the convolution reaches.
static double leakage(int n, int padded, int m, int k) {
    long long period = (long long)n * padded, offset = (long long)m * padded - (long long)k * n;
    if (offset % period == 0) return (2.0 * n - 1) / n;
    double numerator = sin(PI * (double)(offset * (2 * n - 1) % (2 * period)) / (double)period);
    return numerator / sin(PI * (double)offset / (double)period) / n;
}

static double leakage_of_pair(int n, int padded, int m, int k) {
    return leakage(n, padded, m, k) + (m == 0 || 2 * m == n ? 0 : leakage(n, padded, -m, k));
}

// The gain of frequency k on every ring. Rings differ only in where the 1/m^2 tail starts, so running sums
// serve them all.
static void padded_gains(int n_phi, int length, int k, const double *cutoffs, int rings, double *gains) {
    int half = n_phi / 2;
    AUTO_FREE double *share = NEW(double, 3 * (half + 2));
    double *tail = share + half + 2, *passed = tail + half + 2;
    for (int m = half; m >= 0; m--) {
        share[m] = leakage_of_pair(n_phi, 2 * length, m, k);
        if (m > 0) tail[m] = tail[m + 1] + share[m] / square(m);
    }
    for (int m = 0; m <= half; m++) passed[m + 1] = passed[m] + share[m];
    for (int i = 0; i < rings; i++) {
        int damped = (int)fmin(half, cutoffs[i]) + 1;
        gains[i] = passed[damped] + square(cutoffs[i]) * tail[damped];
    }
}

void filter_factors(Grid grid, const int *which, int rings, double *factors) {
    int length = filter_length(grid.n_phi);
    double *cutoffs = NEW(double, (size_t)(length + 2) * rings),
           *gains = cutoffs + rings; // [frequency][ring]
    for (int i = 0; i < rings; i++) cutoffs[i] = filter_cutoff(grid, which[i]);
    for (int k = 0; k <= length; k++) {
        double *row = gains + (size_t)k * rings;
        if (2 * length != grid.n_phi)
            padded_gains(grid.n_phi, length, k, cutoffs, rings, row);
        else
            for (int i = 0; i < rings; i++) row[i] = filter_gain(cutoffs[i], k);
    }
    for (int position = 0; position < length; position++) {
        int k = frequency_at(position, length);
        double sine = sin(PI * k / length), cosine = cos(PI * k / length);
        for (int ring = 0; ring < rings; ring++) {
            double low = gains[(size_t)k * rings + ring], high = gains[(size_t)(length - k) * rings + ring];
            double *pair = factors + 2 * ((size_t)ring * length + position);
            pair[0] = (low + high - (low - high) * sine) / (2 * length);
            pair[1] = (low - high) * cosine / (2 * length);
        }
    }
    free(cutoffs);
}

void filter_complex_gains(int n_phi, int frequency, const double *of_modes, int count, double *gains) {
    int half = n_phi / 2, length = filter_complex_length(n_phi);
    for (size_t i = 0; i < (size_t)count; i++)
        gains[i] = length == n_phi ? of_modes[i * n_phi + (frequency + half) % n_phi] : 0;
    for (int m = -half; m < half && length != n_phi; m++) {
        double share = leakage(n_phi, length, m, frequency);
        for (size_t i = 0; i < (size_t)count; i++) gains[i] += share * of_modes[i * n_phi + m + half];
    }
}
