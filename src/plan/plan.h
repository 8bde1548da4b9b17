// A case as named fields, and the passes that read and write them. The kernels' macros and arguments, the
// buffers, the halos, the memory that a run needs and the content of a checkpoint all follow from it. It is
// made without a device: see "The plan" in docs/development.md.
#pragma once

#include "analysis/setup.h"
#include "base/formats.h"
#include "device/device.h"
#include "kernels/interface/tables.h"
#include "kernels/interface/walks.h"
#include "kernels/interface/zonal.h"
#include "method/harmonics.h"
#include "method/stepper.h"
#include "plan/formula_parts.h"

typedef struct Plan Plan;

// A share of the work: a slab has as many rings as fit the device's largest buffer, and a panel all the rings
// of some blocks of zonal wavenumbers.
typedef struct {
    Shape shape;
    Band blocks;
    int *filtered_before; // how many of a slab's rings are filtered before each, and before its end
    int bands;            // the tasks of a slab's pass in the CPU layout
} Part;

// A field on its way to the device, with the setup of its layer. It comes as zeros, unless only some inputs'
// frames are new.
typedef struct {
    const Plan *plan;
    const Setup *setup;
    const Part *part;
    double time; // in the solver's units
    Uses new_frames;
    void *values;
    bool is_whole;
} Content;

typedef enum {
    AS_PLANES,     // in the buffer `planes`, from the plane that the macro PLANE_NAME gives
    AS_OWN_PLANES, // the same in a buffer that the kernels know by the field's name, as they do the rest
    AS_STATE,      // in blocks of columns, with ghost rings
    AS_BLOCKS,     // the same without ghosts
    AS_PADDED,     // planes with margins, and twice the ghost rings
    AS_TABLE,      // any array
    AS_NUMBER,
} Storage;

typedef enum { OF_SLAB, OF_PANEL, OF_RANK } Owner;
// A field that lasts the run starts as zeros. One for an output lasts only until the next step.
typedef enum { FOR_RUN, FOR_STEP, FOR_STAGE, FOR_OUTPUT } Lifetime;
// In a stack, each layer usually has its own copy of a field with values for each cell, and all share a
// table.
typedef enum { AS_USUAL, OF_EACH_LAYER, OF_STACK } Layering;
// Its sign across a pole, which kernels get as PARITY_NAME. A field of mixed values mirrors itself.
typedef enum { NO_GHOSTS, EVEN_GHOSTS, ODD_GHOSTS, MIXED_GHOSTS } Ghosts;

typedef struct {
    const char *name;
    Storage storage;
    size_t values; // of a cell, or of a whole table
    Lifetime life;
    Ghosts ghosts;
    Owner owner;
    Layering layering;
    int saved_since;    // the first format of checkpoint that holds it; the state to return to then does too
    bool is_whole;      // ints, and not the method's precision
    bool is_common;     // every pass has it
    bool is_gathered;   // a table with a row for each ring of the grid, which every rank gets whole
    const char *shares; // a field whose buffer it takes
    size_t (*count)(const Plan *plan, const Part *part); // in place of `values`, where parts differ
    // What the host puts in a field: at the start, or for one of an output before each pass that reads it.
    void (*fill)(const Content *content);
    Uses inputs;   // whose new frames it must be filled with
    double number; // a number's value until it is set, unless the next finds it for each launch
    double (*find)(const Setup *setup, double time);

    // The plan sets these.
    const char *feature;
    int layers;            // its copies
    int home, first_plane; // the field whose buffer holds it, and its place there
} Field;

typedef enum {
    // A template takes these over the grid: see templates/passes/.
    PASS_MAP,     // each cell by itself
    PASS_STENCIL, // each cell from those about it
    PASS_RINGS,   // each ring as a whole
    PASS_REDUCE,  // sums and maxima
    // These go over the grid by themselves.
    PASS_TRANSFORM,
    PASS_SOLVE,
    PASS_WALK,
    PASS_POINTS,
} PassKind;

// A pass ONCE runs again when an input is replaced. One ON_REQUEST also runs for a pass that reads its
// result. The update may leave the tendency of the filtered rings for further passes.
typedef enum {
    ON_REQUEST,
    ONCE,
    BEFORE_UPDATE,
    IN_UPDATE,
    BEFORE_FILTER,
    IN_FILTER,
    AFTER_UPDATE,
    AFTER_STEP
} When;
typedef enum { OVER_RINGS, OVER_FACES, OVER_GHOSTS, OVER_SOLVED, OVER_FILTERED, OVER_PANELS } Reach;

// How a stage on a GPU is cut into work-groups.
typedef struct {
    int marches;
    Extent group;
    int strips_per_unit; // when it marches: about how many work-groups each compute unit gets
} Tiling;

// What a launch has to fit: a part, and the limits of a built kernel.
typedef struct {
    const Plan *plan;
    const Part *part;
    size_t most_items, local_bytes;
    Tiling tiling;
} Room;

// The bytes of local memory that are left to the driver.
enum { LOCAL_RESERVE = 256 };

typedef struct {
    Extent groups, items;
    size_t local_bytes; // 0 gives each work-item one value
} Grouping;

// Indices of fields.
typedef struct {
    int *at, count;
} FieldList;

#define STEP_PROGRAM "step"
#define SERVICE_PROGRAM "service"
#define SAMPLING_PROGRAM "sampling"
#define SOLVE_PROGRAM "solve"

typedef struct {
    const char *name;
    PassKind kind;
    When when;
    const char *source;
    const char *reads, *writes; // fields, between spaces; a name that ends in ? may be absent
    Reach reach;
    // The passes of a program are built together, and the cases that have the same ones share that build.
    // Those of STEP_PROGRAM, which is the default, are given a stage.
    const char *program;
    int first_stage;   // the stages before it skip the pass
    int end_stage;     // and so do those from this on, unless it is 0
    int only_layer;    // from 1, if it does not run for each
    int rows_per_ring; // if its work comes in rows
    Band columns;      // that a reduction fills
    // How it is shared among work-groups, if no template does that. It may lower work->to, and then another
    // launch takes the rest.
    Grouping (*spread)(const Room *room, Work *work);
    // In the file `source`, and by default its name. Passes may share one, which their operands tell apart.
    const char *function;
    int operands[PASS_OPERANDS];

    // The plan sets these.
    const char *feature;
    FieldList read, written, exchanged; // the last are sent to the neighbouring slabs after it
} Pass;

// A pass that goes through all layers itself, or has nothing to do with any, runs as the top one's.
enum { WHOLE_STACK = 1 };

// A function that a feature adds to one of the stage's sums: see generated/terms/ in docs/development.md.
typedef struct {
    const char *sum, *function, *source;
} Term;

typedef struct {
    const char *name;
    int value;
} Macro;

typedef struct {
    const char *name;
    void (*write)(const Plan *plan, Text *source);
} GeneratedFile;

#define LIST_OF(type)                                                                                        \
    struct {                                                                                                 \
        type *at;                                                                                            \
        int count;                                                                                           \
    }
#define FOR_EACH(type, item, list)                                                                           \
    for (__typeof__(type) *(item) = (list).at; (item) && (item) < (list).at + (list).count; (item)++)
#define APPEND(list, item)                                                                                   \
    ((list).at = reallocate((list).at, (size_t)(list).count + 1, sizeof *(list).at),                         \
     (list).at[(list).count++] = (item))

struct Plan {
    const Case *c;
    Method method;
    Grid grid;
    DeviceInfo device;
    Band band; // this rank's rings
    int rank, ranks, local_ranks;
    size_t value_bytes;
    Stepper stepper;
    Forcing *force, *outputs; // or NULL
    RandomField *stirring;    // or NULL

    bool gpu_layout, axisymmetric;
    int lanes, block; // the cells that a work-item takes at once, and the columns that lie together in memory
    int cell_fields, fluxes; // the values that a walk keeps of a cell, and of a face

    LIST_OF(Field) fields;
    LIST_OF(Pass) passes;
    LIST_OF(Term) terms;
    LIST_OF(Macro) macros;
    LIST_OF(GeneratedFile) files;
    LIST_OF(Part) slabs, panels;
    LIST_OF(Call) calls;              // of operators
    int mean_sums;                    // that each ring has for them
    int matrices;                     // of the solves
    Text update_reads, update_writes; // that features have added to those of the walk
    FieldList registers;              // in the stepper's order
    Work work;                        // what all launches have in common
    int timed_steps;                  // whose parts of the formulas are sent at once
    int steps_per_launch;             // 0 if each pass takes a launch of its own
    bool keeps_on_device;             // the state to return to
    Label obstacle;                   // why the device cannot hold the plan, or empty

    const char *feature; // the one that is adding to it
    StringList texts;    // the plan's own copies of all names
};

// A piece of physics or an output. One that is off adds nothing but the macros that say so.
typedef struct {
    const char *name;
    void (*add)(Plan *plan);
    double (*decay_rate)(const Setup *setup); // the fastest at which it damps a wave, if that limits the step
} Feature;

// A field with no values is left out, but gets its macro, for code that a switch turns off.
void plan_add_field(Plan *plan, Field field);
// Each of the names, between spaces. They start at 0.
void plan_add_reals(Plan *plan, const char *names);
void plan_add_wholes(Plan *plan, const char *names);
void plan_add_whole(Plan *plan, const char *name, int value);
void plan_add_found(Plan *plan, const char *name, double (*find)(const Setup *setup, double time));
void plan_add_pass(Plan *plan, Pass pass);
void plan_add_term(Plan *plan, Term term);
void plan_add_file(Plan *plan, const char *name, void (*write)(const Plan *plan, Text *source));
// Returns the value.
int plan_define(Plan *plan, const char *name, int value);
// Adds to the fields that the update of a stage reads and writes.
void plan_update_uses(Plan *plan, const char *reads, const char *writes);

// NULL if there is none.
const Field *plan_field(const Plan *plan, const char *name);
const Pass *plan_pass(const Plan *plan, const char *name);
const Macro *plan_find_macro(const Plan *plan, const char *name);
// 0 if there is none.
int plan_macro(const Plan *plan, const char *name);
bool plan_has_terms(const Plan *plan, const char *sum);
// These two are for a pass and a field that must be there.
const Pass *plan_needed_pass(const Plan *plan, const char *name);
int plan_index(const Plan *plan, const char *name);
FieldList plan_list(const Plan *plan, const char *names);
bool field_list_has(FieldList list, int field);

// Whether the kernels are told how far apart its layers lie.
static inline bool field_is_layered(const Plan *plan, const Field *field) {
    return plan->method.layers && field->layering == OF_EACH_LAYER;
}
static inline bool pass_updates(const Pass *pass) {
    return pass->when >= IN_UPDATE && pass->when <= IN_FILTER;
}
static inline bool pass_is_staged(const Pass *pass) {
    return pass->when >= BEFORE_UPDATE && pass->when <= AFTER_UPDATE;
}
// In the CPU layout, the passes of a stage are the tasks of one kernel.
static inline bool pass_is_task(const Plan *plan, const Pass *pass) {
    return pass_is_staged(pass) && !plan->gpu_layout;
}
static inline Band pass_layers(const Plan *plan, const Pass *pass) {
    return pass->only_layer ? (Band){pass->only_layer - 1, 1} : (Band){0, method_layers(&plan->method)};
}
static inline int pass_end_stage(const Plan *plan, const Pass *pass) {
    return pass->end_stage ? pass->end_stage : plan->stepper.stages;
}
static inline int site_rings(const Plan *plan) {
    return plan->axisymmetric ? plan->lanes : 1;
}
// How far a pass reaches before a slab's rings, and after them.
static inline int pass_before(const Plan *plan, const Pass *pass) {
    return pass->reach == OVER_GHOSTS ? round_up(GHOST_RINGS, site_rings(plan)) : 0;
}
static inline int pass_after(const Pass *pass) {
    return pass->reach == OVER_GHOSTS ? GHOST_RINGS : pass->reach == OVER_FACES;
}

// A power of two, for a kernel that shares so many items of work among a work-group.
int group_width(const Room *room, int work);
// For any pass but a task.
Grouping pass_grouping(const Room *room, const Pass *pass, Work *work);

void content_set(const Content *content, size_t index, double value);
void content_set_all(const Content *content, const double *values, size_t count);
// These are for a field in planes. Rings count from the slab's first.
void content_set_cell(const Content *content, int plane, int ring, int column, double value);
void content_set_row(const Content *content, int plane, int ring, const double *row);
// A literal of the kernels' precision.
Label real_literal(const Plan *plan, double value);
