#include "method/stepper.h"

// The strong-stability-preserving scheme of Shu and Osher.
static const Stepper THREE_STAGES = {
    .stages = 3,
    .registers = 3,
    .rows =
        {
            {.in = REGISTER_STATE, .out = REGISTER_A, .spare = REGISTER_A, .time = 0, .work = 1, .share = 1},
            {.in = REGISTER_A, .out = REGISTER_B, .spare = REGISTER_B, .time = 1, .work = 1, .share = 0.25},
            {.in = REGISTER_B,
             .out = REGISTER_STATE,
             .spare = REGISTER_A,
             .time = 0.5,
             .work = 4,
             .share = 2.0 / 3},
        },
};

Stepper stepper_of(const Method *method) {
    Stepper stepper = THREE_STAGES;
    for (StageRow *row = stepper.rows; row < stepper.rows + stepper.stages; row++) {
        Pass *pass = row->passes;
        if (method_has_tracer_passes(method)) *pass++ = PASS_TRACER_FACES;
        *pass = PASS_UPDATE;
    }
    return stepper;
}
