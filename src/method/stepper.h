// A time step as a table: its stages, and for each the registers, weights, time and passes. A register is a
// buffer that holds one state.
#pragma once

#include "method/method.h"

// Between steps, only the first holds anything.
enum { REGISTER_STATE, REGISTER_A, REGISTER_B, MOST_REGISTERS };

typedef enum {
    PASS_END,
    PASS_TRACER_FACES, // the fluxes of tracers that ride on populations
    PASS_UPDATE,       // the tendency, the polar filter, the weighted sums and the ghost rings, fused
} Pass;

enum { MOST_STAGES = 3, MOST_PASSES = 2 };

typedef struct {
    int in, out;  // the registers that it reads with its stencils, and that the next stage will
    int spare;    // where the tendency of a filtered ring waits
    double time;  // through the step, from 0 to 1
    double work;  // its weight in the integral of a power over the step, in sixths
    double share; // of the stage's own result in `out`; the rest is the step's start
    Pass passes[MOST_PASSES + 1];
} StageRow;

typedef struct {
    int stages, registers;
    StageRow rows[MOST_STAGES];
} Stepper;

// The method must be resolved.
Stepper stepper_of(const Method *method);
