// Expressions. All those of a case share one graph, in which a node comes after its operands. A `define` is
// one node however often it is used, so chains of them cost linear time.
#pragma once

#include "base/json.h"
#include "kernels/interface/fields.h"
#include "kernels/interface/operators.h"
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
    VARIABLE_F,     // the Coriolis parameter
    VARIABLE_LAYER, // from 1; only a stack names it
    VARIABLE_T,
    VARIABLE_BALANCED,  // the depth in balance with the wind
    VARIABLE_DEGREE,    // l, in a spectrum
    VARIABLE_VORTICITY, // these two stay variables only in outputs without operators
    VARIABLE_DIVERGENCE,
    VARIABLE_NEIGHBOURS, // it has no name or value; an operator uses it
    VARIABLE_RHO,        // the state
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
#define USES_OPERATORS USES(VARIABLE_NEIGHBOURS)
#define USES_LAYER USES(VARIABLE_LAYER)
#define USES_TIME USES(VARIABLE_T)
#define USES_BALANCED USES(VARIABLE_BALANCED)
#define USES_DEGREE USES(VARIABLE_DEGREE)

// An arithmetic operation, a function, or an operator that looks beyond the cell. One of the three pointers
// is set. The host has no neighbours to look at, so for an operator that gives a value that only stands in.
typedef struct {
    const char *name;
    const char *opencl; // with A, B and C for the operands; NULL if a kernel takes its value from a plane
    double (*of_one)(double), (*of_two)(double, double), (*of_three)(double, double, double);
    int kind; // POINTWISE, or which operator it is
} Operation;

extern const Operation OPERATIONS[]; // ends with a NULL name
extern const Operation OPERATORS[OPERATOR_COUNT], NOISE;
int operation_arity(const Operation *operation);
const Operation *operation_named(const char *name);
// Among those that a case can call, with so many operands, or for 0 with any; or NULL.
const Operation *operator_named(const char *name, int arity);
static inline bool is_gradient(int kind) {
    return kind == GRADIENT_THETA || kind == GRADIENT_PHI;
}
#define MEAN_OPERATORS (1 << ZONAL_MEAN | 1 << SURFACE_MEAN)
double operation_apply(const Operation *operation, double a, double b, double c);

// The sign that a value takes beyond a pole. A vector's component is odd.
typedef enum { PARITY_UNKNOWN, PARITY_EVEN, PARITY_ODD, PARITY_MIXED } Parity;

// A constant if it uses no variable, and else a variable if it has no operation.
typedef struct {
    const Operation *operation;
    int operands[3], variable;
    int time_power; // of a constant: 1 for "2 days", and -1 for "1/2 days"
    Uses uses;
    double value;
    int detail; // of an operator: see Call; of a variable: OWN_LAYER, or the layer that it is taken in
    int level;  // how many operators it has within each other
    Parity parity;
    uint64_t hash; // the same for formulas that are written alike
} Node;

// Which operator it is, if any.
static inline int node_kind(const Node *node) {
    return node->operation ? node->operation->kind : POINTWISE;
}

static inline bool node_is_variable(const Node *node) {
    return node->uses && !node->operation;
}

// The index of a node. Node 0 is the constant 0, and stands for a formula that was not given.
typedef int Formula;
typedef struct Formulas Formulas;

// What a case must tell its formulas before any is read.
typedef struct {
    const char *names[VARIABLE_COUNT]; // of its own, or NULLs; the texts must outlive the formulas
    Uses timed;                        // the variables that use the time too
    bool is_flat;
    int layers; // 0 without a stack
} Vocabulary;

// Reads the members of `defines`, which may be NULL. A failure starts with the key at fault.
Status formulas_new(const cJSON *defines, const Vocabulary *words, Formulas **formulas);
// Whether places are x and y on a plane.
bool formulas_are_flat(const Formulas *formulas);
// The surface's rotation, for `f` in the programs that are made from now on.
void formulas_set_spin(Formulas *formulas, Vector spin);
// The surface's radius, also for the formulas that have been read.
void formulas_set_radius(Formulas *formulas, double radius);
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
    int count, *results, result_count;
    Uses uses;
    Vector spin;
    double variables[VARIABLE_COUNT];
} Program;

// For each node up to the last of the results, whether they need it. The caller frees the list.
bool *formulas_needed(const Formulas *formulas, const Formula *results, int count, Formula last);
// A bit for each kind of operator that the formulas call.
int formulas_operators(const Formulas *formulas, const Formula *some, int count);
Program program_of(const Formulas *formulas, const Formula *results, int count);
void program_release(Program *program);
void program_set_place(Program *program, Place place);
// The value in a layer, counted from 0, of a formula that uses nothing else.
double formula_in_layer(const Formulas *formulas, Formula formula, int layer);
// Whether its value depends on the layer that it is taken in.
bool formula_follows_layer(const Formulas *formulas, Formula formula);
// The fluid at the place, in the user's units, with the concentrations of so many tracers.
void variables_set_state(double *variables, Flow flow, double surface, const double *tracers, int count);
void program_run(Program *program, double *results);
// Evaluates only the nodes that use nothing but these variables. Those of other layers keep the values that
// the caller has given their nodes.
void program_update(Program *program, Uses variables);
