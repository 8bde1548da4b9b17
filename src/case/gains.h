// How fast a case's own terms can change a wave in its state: see "The step" in docs/equations.md.
//
// Each quantity has a gain from each variable of the state, which depends on the wavenumber. The variables
// are the first quantities, their tendencies the next, and the operators and their arguments the rest.
#pragma once

#include "case/case.h"

enum { OF_MASS, OF_U_THETA, OF_U_PHI, OF_TRACER };
// What an operator multiplies a wave by.
typedef enum { BY_ONE, BY_K_THETA, BY_K_PHI, BY_K_SQUARED, BY_K_SQUARED_INVERSE, LAW_COUNT } Law;

// One quantity gains that of another, times a law and the largest size of a formula on the grid.
typedef struct {
    int to, from;
    Law law;
    bool is_filtered;
    double size; // if it is a constant
    int column;  // or else which of the sizes it is; or -1
} Link;

enum { MOST_SIZES = 128 };

struct Gains {
    int variables, quantities;
    Link *links; // each follows all those into its `from`
    int link_count;
    Formula sizes[MOST_SIZES]; // that the device must find
    int size_count;
    int faults[MOST_RESULTS]; // for each force, the column that tells whether it is anywhere not finite; or
                              // -1
};

Status gains_new(Case *c, Gains **gains);
