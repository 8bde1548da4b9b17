// How a case's force is shared between the host and the kernels. What depends on time alone, the host works
// out for each stage in double precision. What depends on the place alone and is costly, it works out once.
// Numbers come from a table, so that cases which differ only in those share a kernel.
#pragma once

#include "analysis/setup.h"

typedef enum {
    ORIGIN_NONE,
    ORIGIN_KERNEL,
    ORIGIN_TIMES,
    ORIGIN_PLANE,
    ORIGIN_CONSTANT,
    ORIGIN_FRAMES
} Origin;

// Where a kernel gets a node's value.
typedef struct {
    Origin origin;
    int slot; // among a stage's times, the planes or the constants
    // In single precision, what may grow with t is the sum of two numbers. They take a slot each.
    bool is_wide;
    int share_slot; // of an input with every frame, which has two planes: among the times
} Role;

typedef struct {
    Program program; // of the FORCE_ formulas, and last their stiffness
    Role *roles;     // of its nodes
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
void forcing_constants(const Forcing *forcing, double *constants);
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
