// How fast formulas repeat in time.
#pragma once

#include "formula/formula.h"

// The highest angular frequency among their sines, cosines and remainders, between two times; or 0. An
// argument that also depends on the place or the state is taken at one ordinary value of those.
double formulas_frequency(const Formulas *formulas, const Formula *some, int count, double from, double to);
