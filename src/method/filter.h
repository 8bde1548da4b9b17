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

// The highest wavenumber that a ring keeps whole, and the gain of any.
double filter_cutoff(Grid grid, int ring);
double filter_gain(double cutoff, double wavenumber);

// Whether a ring is transformed as it is, without padding.
bool filter_takes_whole(int n_phi);
// The number of complex values in the transform.
int filter_length(int n_phi);
// The same for a ring whose values are complex themselves.
int filter_complex_length(int n_phi);

// Fills up to 2 * length values: pass by pass and butterfly by butterfly, the cos and -sin of each turn.
void filter_twiddles(int length, double *twiddles);
// For each frequency, its position in the transformed ring.
void filter_positions(int length, int *positions);
// For each position of the transformed ring, the position that holds the opposite frequency.
void filter_partners(int length, int *partners);
// For each of so many rings and each position, the factors on that position and on its partner.
void filter_factors(Grid grid, const int *rings, int count, double *factors);
// The gains of one frequency in that transform, for so many rings of complex values. `of_modes` has each
// one's gains from the mode -n_phi / 2 on.
void filter_complex_gains(int n_phi, int frequency, const double *of_modes, int count, double *gains);
