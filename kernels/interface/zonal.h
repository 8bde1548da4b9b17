// The Fourier transform along a ring, and the implicit solve down the meridians.
#pragma once

#include "kernels/interface/grid.h"

// Padded planes have the surface that the implicit solve leaves, and where it is needed the velocity.
// Explicit steps with a stress from the velocity have them too, with the depth first. Their ghost rings are
// twice as many, as the stencil of a gradient reaches beyond that of a face, and their rows wrap around.
enum { SOLVED_SURFACE, SOLVED_VELOCITY, SOLVED_PLANES = SOLVED_VELOCITY + 2 };
enum { SOLVED_GHOSTS = 2 * GHOST_RINGS, SOLVED_MARGIN = 16 };

// A spectrum is [block][ring][real, imaginary][MODE_BLOCK], with the rings of a padded plane. Of n_phi = 2 L
// columns, pair k has the zonal wavenumbers k and L - k. They lie in the same lane of two neighbouring
// blocks.
enum { MODE_BLOCK = 16 };

static inline int mode_pairs(int n_phi) {
    return n_phi / 4 + 1;
}

static inline int mode_blocks(int n_phi) {
    return 2 * ((mode_pairs(n_phi) + MODE_BLOCK - 1) / MODE_BLOCK);
}

// The solve's matrix reaches BAND_REACH rings each way, and one more in the row at a pole. So many rows are
// eliminated from each pole, by factors that the hemispheres share, and the middle is left as a full matrix.
enum { BAND_REACH = 2 * GHOST_RINGS, BAND_ENTRIES = 2 * BAND_REACH + 3, MOST_MIDDLE_ROWS = 9 };

static inline int polar_rows(int n_theta) {
    return n_theta > MOST_MIDDLE_ROWS ? (n_theta - BAND_REACH) / 2 : 0;
}

// The factors of one wavenumber: room for working them out in twice the digits, those of the middle, the
// pole's further entry, and then a row for each northern ring.
enum {
    FACTORS_MIDDLE = 2 * (BAND_ENTRIES + BAND_REACH * (BAND_REACH + 1) + MOST_MIDDLE_ROWS * MOST_MIDDLE_ROWS),
    FACTORS_POLE = FACTORS_MIDDLE + MOST_MIDDLE_ROWS * MOST_MIDDLE_ROWS,
    FACTORS_ROWS,
    FACTORS_PER_ROW = 2 * BAND_REACH + 1
};

static inline int factor_values(int n_theta) {
    return FACTORS_ROWS + FACTORS_PER_ROW * (n_theta - polar_rows(n_theta));
}

// Any other surface has no symmetry to share its factors by. On a loop the last rings are a border, which
// every row and column reaches. Single precision keeps the factors' lost digits after them all.
static inline int bordered_row_values(bool is_loop) {
    return is_loop ? 4 * BAND_REACH + 1 : BAND_ENTRIES;
}

static inline int bordered_factor_values(int n_theta, bool is_loop, bool is_single) {
    return (1 + is_single) * n_theta * bordered_row_values(is_loop);
}

// The factors and modes that the solve on a GPU fetches for each ring of a wavenumber.
static inline int fetched_values(bool on_sphere, bool is_loop) {
    return on_sphere ? BAND_REACH + 1 + 4 : bordered_row_values(is_loop) + 2;
}

// The radix of the Fourier transform's pass over a span. The last passes, which are the most, take 8.
static inline int fft_radix(int span) {
    const int powers_of_8 = 0x49249249;
    return span % 7 == 0        ? 7
           : span % 5 == 0      ? 5
           : span % 3 == 0      ? 3
           : span & powers_of_8 ? 8
           : span == 2          ? 2
                                : 4;
}

// Where value 2 c + part of a ring lies in a GPU's local memory, which has so many banks for values of its
// size. Real and imaginary parts lie apart, and higher bits of c shuffle the banks, so that the work-items of
// a pass meet different ones whether they are 1, 8 or 64 apart.
static inline int fft_local_place(int value, int banks) {
    int c = value >> 1, part = value & 1;
    int shuffle = banks == 32 ? (c >> 5 & 7) ^ (c >> 2 & 24) ^ (c >> 4 & 8)
                              : (c >> 4 & 7) ^ (c >> 2 & 8) ^ (c >> 3 & 8);
    return 2 * (c & ~31) + 32 * part + ((c & 31) ^ shuffle ^ part * banks / 2);
}

static inline int fft_local_values(int length) {
    return 2 * ((length + 31) & ~31);
}

// A ring's mean is summed in this many interleaved strands, whatever the device's vectors and work-groups.
enum { MEAN_STRANDS = 16 };

// The mean that a solve gives its result: that of its right-hand side; 0, as it also takes that off the
// right-hand side; or whatever it comes to. The first of two solves leaves that to the second.
enum { KEEPS_MEAN, DROPS_MEAN, IGNORES_MEAN, PASSES_MEAN_ON };

// The table `wavenumbers` is [block][these][MODE_BLOCK]: each as the first differences see it, for a cell's
// width; as the second differences do; and whether it is odd.
enum { SEEN_BY_GRADIENT, SEEN_BY_LAPLACIAN, IS_ODD_WAVENUMBER, WAVENUMBER_TABLES };
