// The rise of an elastic half-space's surface over a rectangular fault: Y. Okada, Bull. Seism. Soc. Am. 75,
// 1135 (1985).
#pragma once

#include "formula/formula.h"

enum { OKADA_ARGUMENTS = 9 };
#define OKADA_SIGNATURE "okada(lat, lon, depth, length, width, strike, dip, rake, slip)"

// It refuses constant arguments that no fault has.
Status okada_formula(Formulas *formulas, const Formula arguments[OKADA_ARGUMENTS], Formula *rise);
