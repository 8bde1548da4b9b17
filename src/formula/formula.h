// Expressions. All those of a case share one graph, in which a node comes after its operands. A `define` is
// one node however often it is used, so chains of them cost linear time.
#pragma once

#include "base/json.h"
#include "kernels/interface/fields.h"
#include "method/place.h"

// The most tracers that a case may have, and the most inputs.
enum { MOST_NAMED = MOST_TRACERS };

enum {
    VARIABLE_THETA,
    VARIABLE_PHI,
    VARIABLE_LAT,
    VARIABLE_LON,
    VARIABLE_X,
    VARIABLE_Y,
    VARIABLE_Z,
    VARIABLE_R,
    VARIABLE_F, // the Coriolis parameter
    VARIABLE_T,
    VARIABLE_BALANCED,  // the depth in balance with the wind
    VARIABLE_DEGREE,    // l, in a spectrum
    VARIABLE_VORTICITY, // these two only in outputs
    VARIABLE_DIVERGENCE,
    VARIABLE_RHO, // the state
    VARIABLE_H,
    VARIABLE_SURFACE,
    VARIABLE_U_THETA,
    VARIABLE_U_PHI,
    VARIABLE_SPEED,
    VARIABLE_TRACER, // the first of each kind that a case names
    VARIABLE_INPUT = VARIABLE_TRACER + MOST_NAMED,
    VARIABLE_COUNT = VARIABLE_INPUT + MOST_NAMED
};
extern const char *const VARIABLE_NAMES[VARIABLE_COUNT]; // NULL where a case names it

// Sets of variables.
typedef uint64_t Uses;
_Static_assert(VARIABLE_COUNT < 64, "each variable needs a bit");
#define USES(variable) ((Uses)1 << (unsigned)(variable))
#define USES_LONGITUDE                                                                                       \
    (USES(VARIABLE_F) | USES(VARIABLE_PHI) | USES(VARIABLE_LON) | USES(VARIABLE_X) | USES(VARIABLE_Y))
#define USES_INPUTS (USES(VARIABLE_INPUT + MOST_NAMED) - USES(VARIABLE_INPUT))
#define USES_PLACE ((USES(VARIABLE_T) - 1) | USES_INPUTS)
#define USES_STATE (USES(VARIABLE_INPUT) - USES(VARIABLE_RHO))
#define USES_TRACERS (USES(VARIABLE_INPUT) - USES(VARIABLE_TRACER))
#define USES_GRADIENT (USES(VARIABLE_VORTICITY) | USES(VARIABLE_DIVERGENCE))
#define USES_TIME USES(VARIABLE_T)
#define USES_BALANCED USES(VARIABLE_BALANCED)
#define USES_DEGREE USES(VARIABLE_DEGREE)

// An operator or a function: one of the three pointers is set.
typedef struct {
    const char *name;
    const char *opencl; // with A, B and C for the operands
    double (*of_one)(double), (*of_two)(double, double), (*of_three)(double, double, double);
} Operation;

extern const Operation OPERATIONS[]; // ends with a NULL name
int operation_arity(const Operation *operation);
const Operation *operation_named(const char *name);
double operation_apply(const Operation *operation, double a, double b, double c);

// A constant if it uses no variable, and else a variable if it has no operation.
typedef struct {
    const Operation *operation;
    int operands[3], variable;
    int time_power; // of a constant: 1 for "2 days", and -1 for "1/2 days"
    Uses uses;
    double value;
} Node;

// The index of a node. Node 0 is the constant 0, and stands for a formula that was not given.
typedef int Formula;
typedef struct Formulas Formulas;

// Reads the members of `defines`. `names` has VARIABLE_COUNT names of a case's own, or NULLs, and must
// outlive the formulas. Either may be NULL. The `timed` variables use the time too. A failure starts with the
// key at fault.
Status formulas_new(const cJSON *defines, const char *const *names, Uses timed, Formulas **formulas);
// The surface's rotation, for `f` in the programs that are made from now on.
void formulas_set_spin(Formulas *formulas, Vector spin);
Vector formulas_spin(const Formulas *formulas);
void formulas_release(Formulas *formulas);
// Adds a formula from a JSON number or string.
Status formulas_add(Formulas *formulas, const cJSON *source, Formula *formula);
// The same, but a whole text such as "6h" or "1/2 day" is that many seconds.
Status formulas_add_duration(Formulas *formulas, const cJSON *source, Formula *formula);
// Lets later formulas use one by a name, which must outlive them. There is room for MOST_NAMED.
void formulas_name(Formulas *formulas, const char *name, Formula formula);
// The value of an expression that stands alone.
Status formula_number(const char *text, bool is_duration, double *number);
const char *formulas_variable_name(const Formulas *formulas, int variable);
// Refuses what cannot name a variable of a case's own.
Status formula_check_name(const char *name);
Uses formulas_uses(const Formulas *formulas, const Formula *some, int count);
const Node *formula_node(const Formulas *formulas, Formula formula);
bool formula_is_zero(const Formulas *formulas, Formula formula);
bool formulas_have_distance(const Formulas *formulas); // whether any calls distance()
bool formulas_use_define(const Formulas *formulas, const char *name);

enum { MOST_RESULTS = 2 * MOST_NAMED };

// The nodes that some formulas need, in order, and room to evaluate them.
typedef struct {
    Node *nodes;
    int count, results[MOST_RESULTS], result_count;
    Uses uses;
    Vector spin;
    double variables[VARIABLE_COUNT];
} Program;

// For each node up to the last of the results, whether they need it. The caller frees the list.
bool *formulas_needed(const Formulas *formulas, const Formula *results, int count, Formula last);
Program program_of(const Formulas *formulas, const Formula *results, int count);
void program_release(Program *program);
void program_set_place(Program *program, Place place);
// The fluid at the place, in the user's units, with the concentrations of so many tracers.
void program_set_state(Program *program, Flow flow, double surface, const double *tracers, int count);
void program_run(Program *program, double *results);
// Evaluates only the nodes that use nothing but these variables.
void program_update(Program *program, Uses variables);
