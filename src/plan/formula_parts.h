// How a case's force is shared between the host and the kernels. What depends on time alone, the host works
// out for each stage in double precision. What depends on the place alone and is costly, it works out once.
// Numbers come from a table for each layer, so that cases which differ only in those share a kernel.
#pragma once

#include "analysis/setup.h"

typedef enum {
    ORIGIN_NONE,
    ORIGIN_KERNEL,
    ORIGIN_TIMES,
    ORIGIN_PLANE,
    ORIGIN_CONSTANT,
    ORIGIN_FRAMES,
    ORIGIN_CALL
} Origin;

// Where a kernel gets a node's value.
typedef struct {
    Origin origin;
    int slot; // among a stage's times, the planes, the constants or the operators' results
    // In single precision, what may grow with t is the sum of two numbers. They take a slot each.
    bool is_wide;
    int share_slot; // of an input with every frame, which has two planes: among the times
} Role;

typedef struct {
    // Its own results are the FORCE_ formulas, and last their stiffness. The smooth tracers' transport
    // follows, then the two powers of a stack's interfaces, then what lies beyond open edges, and then the
    // sizes that set the step.
    Program program;
    int own_results, interfaces, beyond, sizes;
    Role *roles;            // of its nodes
    int *calls, call_count; // the nodes of its operators, by their levels and their kinds
    int times, planes, constants;
    int nonlinear_parts; // as in the case
} Forcing;

// NULL if the case has no force by formulas.
Forcing *forcing_of(const Case *c);
// The same for the formulas of output.derived and then of output.integrals, which have no stiffness.
Forcing *outputs_of(const Case *c);
void forcing_release(Forcing *forcing);
const Node *forcing_stiffness(const Forcing *forcing);
static inline bool forcing_has_varying_stiffness(const Forcing *forcing) {
    return forcing && forcing_stiffness(forcing)->uses;
}
// These fill the slots. The time is in the user's units.
void forcing_constants(Forcing *forcing, int layer, double *constants);
void forcing_at_time(Forcing *forcing, const Setup *setup, double time, double *times);
void forcing_at_place(Forcing *forcing, Lookup lookup, Place place, double *planes);

// An operation on wide numbers in OpenCL, with A, B and C for the operands.
typedef struct {
    const char *name, *opencl;
    bool stays_wide;
} WideForm;

// NULL for a node that needs only the leading digits of its operands.
const WideForm *forcing_wide_form(const Forcing *forcing, const Node *node);
// What single precision loses of a number.
double wide_low_part(double value);

static inline const Node *forcing_call(const Forcing *f, int call) {
    return &f->program.nodes[f->calls[call]];
}
static inline int forcing_levels(const Forcing *f) {
    return f->call_count ? forcing_call(f, f->call_count - 1)->level : 0;
}

// What the operators of one level are applied to. The odd ones come first.
typedef struct {
    int *nodes, count, odd;
} OperatorArguments;

OperatorArguments forcing_arguments(const Forcing *forcing, int level);
// Where an operand of a call is among them, or -1.
int argument_place(OperatorArguments arguments, const Forcing *forcing, const Node *call, int operand);
