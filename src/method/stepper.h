// A time step as a table: its stages, and for each the registers, weights, time and passes. A register is a
// buffer that holds one state.
#pragma once

#include "method/method.h"

// Between steps, only the first holds anything.
// A stress that comes from the velocity has one more, after those that the stages use.
enum { REGISTER_STATE, REGISTER_A, REGISTER_B, REGISTER_C, MOST_REGISTERS = REGISTER_C + 2 };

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
    Pass passes[MOST_PASSES + 1];
} StageRow;

typedef struct {
    int stages, registers;
    double implicit; // the weight of a stage's own implicit tendency
    StageRow rows[MOST_STAGES];
} Stepper;

// Whether a pass of its own leaves the velocity in planes. If not, a long step's walk applies each solve on
// its way.
static inline bool has_velocity_planes(const Method *method, bool gpu_layout) {
    return method_finds_stress(method) || (method_has_long_steps(method) && gpu_layout);
}

static inline int stress_register(const Stepper *stepper) {
    return stepper->registers - 1;
}

// The method must be resolved.
Stepper stepper_of(const Method *method, bool gpu_layout);
// Puts a pass before the others of each stage.
void stepper_begin_with(Stepper *stepper, Pass pass);
// Takes one number through the explicit part of a stage, whose tendency would add `change` in a whole step.
void stepper_take_stage(const Stepper *stepper, int stage, double change, double registers[MOST_REGISTERS]);
