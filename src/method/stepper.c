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

// The pair (3,4,3) of Ascher, Ruuth and Spiteri, Appl. Numer. Math. 25, 151 (1997). The E and the I are the
// entries of its explicit and its implicit tableau. Both end in the weights 0, B2, B3 and G.
#define G 0.4358665215
#define B2 (-1.5 * G * G + 4 * G - 0.25)
#define B3 (1.5 * G * G - 5 * G + 1.25)
#define E31 0.3212788860
#define E32 0.3966543747
#define E41 (-0.105858296)
#define E42 0.5529291479
#define E43 0.5529291479
#define I32 ((1 - G) / 2)

// No tendency is stored. The first is (r - y) / (G dt) in the second stage, and an implicit one (Y - r) / (G
// dt). The state's register collects what the new state has beyond the last stage.
static const Stepper SEMI_IMPLICIT =
    {
        .stages = 4,
        .registers = 4,
        .implicit = G,
        .rows =
            {
                {.in = REGISTER_STATE,
                 .out = REGISTER_A,
                 .later = REGISTER_A,
                 .spare = REGISTER_A,
                 .time = 0,
                 .work = 0,
                 .share = 1,
                 .sums = {[SUM_OUT] = {true, true, .tendency = G}}},
                {.in = REGISTER_A,
                 .out = REGISTER_B,
                 .later = REGISTER_C,
                 .spare = REGISTER_B,
                 .time = G,
                 .work = 6 * B2,
                 .share = 1,
                 .sums = {[SUM_OUT] = {true, true, E31 / G, I32 / G, .tendency = E32},
                          [SUM_LATER] = {true, true, E41 / G, B2 / G, .tendency = E42},
                          [SUM_END] = {true, false, -E41 / G, .tendency = B2 - E42}}},
                {.in = REGISTER_B,
                 .out = REGISTER_C,
                 .later = REGISTER_C,
                 .spare = REGISTER_A,
                 .time = (1 + G) / 2,
                 .work = 6 * B3,
                 .share = 1,
                 .sums = {[SUM_OUT] = {true, true, .implicit = B3 / G, .tendency = E43},
                          [SUM_END] = {true, true, .tendency = B3 - E43}}},
                {.in = REGISTER_C,
                 .out = REGISTER_STATE,
                 .later = REGISTER_STATE,
                 .spare = REGISTER_A,
                 .time = 1,
                 .work = 6 * G,
                 .share = 1,
                 .sums = {[SUM_OUT] = {true, true, .own = 1, .tendency = G}}},
            },
};

Stepper stepper_of(const Method *method) {
    return method_has_long_steps(method) ? SEMI_IMPLICIT : THREE_STAGES;
}

static double sum_of(const StageSum *sum, double base, double first, double own, double change) {
    return (sum->adds ? base : 0) + sum->first * first + sum->own * own + sum->tendency * change;
}

void stepper_take_stage(const Stepper *stepper, int stage, double change, double registers[MOST_REGISTERS]) {
    const StageRow *row = &stepper->rows[stage];
    const StageSum *sums = row->sums;
    double start = registers[REGISTER_STATE], own = registers[row->in];
    if (stepper->implicit == 0) {
        registers[row->out] = start + row->share * (own - start + change);
        return;
    }
    double base = row->in == REGISTER_STATE || sums[SUM_OUT].first != 0 ? start : registers[row->out];
    registers[row->out] = sum_of(&sums[SUM_OUT], base, own - start, own, change);
    if (sums[SUM_LATER].is_there)
        registers[row->later] = sum_of(&sums[SUM_LATER], start, own - start, own, change);
    if (sums[SUM_END].is_there)
        registers[REGISTER_STATE] = sum_of(&sums[SUM_END], start, own - start, own, change);
}
