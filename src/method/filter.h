// The polar filter: which rings it acts on, and the tables that kernels/zonal/fft.cl needs to apply it.
//
// A ring of real values is transformed as half as many complex ones, in place and without reordering. A
// ring whose length has a prime factor above 7 is padded with zeros to at least twice its length, where
// the same convolution has other gains.
#pragma once

#include "method/grid.h"

// Rings narrower than this many h are filtered.
#define FILTER_WIDTH 0.4375

bool filter_takes(Grid grid, int ring);
int filter_ring_count(Grid grid);
// The width of a ring's cells, as far as it limits the step.
double filter_cell_width(Grid grid, int ring, bool has_filter);
double filter_least_width(Grid grid, bool has_filter); // of any ring

// Whether a ring is transformed as it is, without padding.
bool filter_takes_whole(int n_phi);
// The number of complex values in the transform.
int filter_length(int n_phi);

// Fills up to 2 * length values: pass by pass and butterfly by butterfly, the cos and -sin of each turn.
void filter_twiddles(int length, double *twiddles);
// For each frequency, its position in the transformed ring.
void filter_positions(int length, int *positions);
// For each position of the transformed ring, the position that holds the opposite frequency.
void filter_partners(int length, int *partners);
// For each of so many rings and each position, the factors on that position and on its partner.
void filter_factors(Grid grid, const int *rings, int count, double *factors);
