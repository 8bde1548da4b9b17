// The polar filter: which rings it acts on, and the tables that kernels/fft.cl needs to apply it.
//
// A ring of real values is transformed as half as many complex ones, in place and without reordering. A
// ring whose length has a prime factor above 7 is padded with zeros to at least twice its length, where
// the same convolution has other gains.
#pragma once

#include "method/grid.h"

// Rings narrower than this many h are filtered.
#define FILTER_WIDTH 0.4375

int filter_rings_per_pole(Grid grid);
double filter_gain(Grid grid, int ring, int mode);
// The number of complex values in the transform.
int filter_length(int n_phi);

// Fills up to 2 * length values: pass by pass and butterfly by butterfly, the cos and -sin of each turn.
void filter_twiddles(int length, double *twiddles);
// For each position of the transformed ring, the position that holds the opposite frequency.
void filter_partners(int length, int *partners);
// For each of the first `rings` rings and each position, the factors on that position and on its partner.
// Only rings from `first_ring` on are stored.
void filter_factors(Grid grid, int first_ring, int rings, double *factors);
