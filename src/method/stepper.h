// A time step as a table: its stages, and for each the registers, weights and time. A register is a
// buffer that holds one state.
#pragma once

#include "kernels/interface/walks.h"
#include "method/method.h"

// Between steps, only the first holds anything.
enum { REGISTER_STATE, REGISTER_A, REGISTER_B, REGISTER_C, MOST_REGISTERS };
enum { MOST_STAGES = 4 };

// A sum that a stage of a long step writes. With y the step's start, r the known part of the stage, Y its
// solution and N its explicit tendency, these are the weights of r - y, Y - r, Y and dt N.
typedef struct {
    bool is_there;
    bool adds; // to y, or to what an earlier stage has left in the same register
    double first, implicit, own, tendency;
} StageSum;

typedef struct {
    int in, out;               // the registers that it reads with its stencils, and that the next stage will
    int later;                 // where a long step starts the known part of the stage after the next
    int spare;                 // where the tendency of a filtered ring waits
    double time;               // through the step, from 0 to 1
    double work;               // its weight in the integral of a power over the step, in sixths
    double share;              // of the stage's own result in `out`; the rest is the step's start
    StageSum sums[STAGE_SUMS]; // of a long step: into `out`, `later` and the register of the state
} StageRow;

typedef struct {
    int stages, registers;
    double implicit; // the weight of a stage's own implicit tendency
    StageRow rows[MOST_STAGES];
} Stepper;

// The method must be resolved.
Stepper stepper_of(const Method *method);
// Takes one number through the explicit part of a stage, whose tendency would add `change` in a whole step.
void stepper_take_stage(const Stepper *stepper, int stage, double change, double registers[MOST_REGISTERS]);
