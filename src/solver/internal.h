// What the files of this folder share.
#pragma once

#include "solver/solver.h"

enum { NORTH, SOUTH };

// The rows that cross one edge of a slab.
typedef struct {
    bool open, remote; // whether a slab lies beyond it, and whether on another rank
    Buffer *outgoing, *incoming;
    Pinned sent, received;
} Edge;

// As many rings as fit the device's largest buffer.
typedef struct {
    Shape shape;
    Buffer *registers[MOST_REGISTERS];
    // Between steps, registers are free for these uses: the flow as planes or else the spare state, and rows
    // on their way to or from the host.
    Buffer *planes, *packed;
    Buffer *kept; // or kept_on_host
    void *kept_on_host;
    Buffer *kept_remainders; // of the tracers
    Buffer *rings, *forces, *factors;
    int *filtered_before;      // how many of its rings are filtered before each, and before its end
    Buffer *modes, *waves;     // of the stirring; the second only off the sphere
    Buffer *results, *roots;   // of a survey: for each ring, and for each subtree of rings
    Buffer *sums[2];           // of the time means: now, and beside the kept state
    Buffer *spectrum, *solved; // the modes of a long step's solve on these rings, and the padded planes
    Buffer *band_edges;        // of the tasks of a pass on a CPU
    int band_count;
    Edge edges[2];
} Slab;

// How the CPU layout walks the grid.
typedef struct {
    CpuLaunch launch; // what all launches have in common
    bool is_small;    // whether a launch should take whole steps
    Buffer *serials;
    unsigned last_serial;
} CpuSchedule;

// The implicit solve goes down whole meridians, so it deals out the wavenumbers where the slabs deal out
// rings.
typedef struct {
    PanelShape shape;
    Buffer *spectrum, *factors; // the first is the slab's own where there is only one of each
} Panel;

typedef struct {
    Panel *panels;
    int panel_count;
    Buffer *positions, *turns, *band, *zonal, *wavenumbers, *mass;
    double kappa;              // that the factors are for
    char *by_rings, *by_modes; // on the host, while a spectrum goes from the slabs to the panels or back
} Implicit;

struct Solver {
    Device *device;
    Problem problem;
    const Setup *setup;
    Variant variant;
    size_t value_bytes;
    int values; // of a cell
    Stepper stepper;
    Module *modules[PROGRAM_COUNT];
    Kernel *stage, *near_poles, *filter, *finish, *start, *move_rows, *survey, *totals, *reduce, *stir_modes,
        *stir;
    Kernel *stiffness, *tracer_cells, *tracer_faces, *tracer_poles, *probe, *flow_planes, *average;
    Kernel *velocity, *viscous_stress, *to_modes, *from_modes, *factor, *solve, *find_debts, *settle_debts;
    Kernel *potential, *potential_force, *coastal_rings, *track, *fill_ghosts, *bulk, *pressure;
    Kernel *concentrations, *diffusion, *derive, *integrate, *ride, *land;
    Buffer *outputs_given;     // the constants and times of their formulas
    Buffer *particles[2];      // now, and beside the kept state
    bool has_potential_planes; // for the setup's inputs as they are
    SourceRanges *source_ranges;
    Implicit implicit;
    Buffer *probe_starts, *probe_weights, *readings;
    Slab *slabs;
    int slab_count;
    Buffer *columns, *twiddles, *partners, *scratch, *recurrence, *draw, *times, *ring_memory;
    CpuSchedule walk;
    Tiling tiling;
    Buffer *pole_faces; // that the kernel `near_poles` leaves for the stage
    int filter_rows;    // that one launch takes, where they do not fit local memory
    int solved_rings;   // with coasts, that one launch takes in the GPU layout
    int axis_height;    // rings per work-group on an axisymmetric grid
    int axis_rows;      // of its own memory
    struct {
        int stages, since;
        double last;
    } pace;
};

static inline Band slab_band(const Slab *slab) {
    return (Band){slab->shape.first_ring, slab->shape.rings};
}
static inline size_t plane_values(const Slab *slab) {
    return (size_t)slab->shape.padded_rings * (size_t)slab->shape.pitch;
}
#define FOR_SLABS(slab, solver)                                                                              \
    for (Slab * (slab) = (solver)->slabs; (slab) < (solver)->slabs + (solver)->slab_count; (slab)++)

#define FOR_PANELS(panel, solver)                                                                            \
    for (Panel * (panel) = (solver)->implicit.panels;                                                        \
         (panel) < (solver)->implicit.panels + (solver)->implicit.panel_count; (panel)++)

static inline size_t plane_row(const Slab *slab, int plane, int ring) {
    return (size_t)plane * plane_values(slab) + (size_t)(slab->shape.lead + ring) * (size_t)slab->shape.pitch;
}

// A copy in the solver's precision, which the caller frees.
void *values_converted(const Solver *solver, const double *values, size_t count);
// A buffer of the doubles, in the solver's precision. It frees them.
Buffer *buffer_of_values(Solver *solver, double *values, size_t count);
void tables_make_shared(Solver *solver);
void tables_make_for(Solver *solver, Slab *slab);

void kernel_real(const Solver *solver, Kernel *kernel, double value);
// A power of two, for a kernel that shares `work` items among a work-group.
int group_width(const Solver *solver, const Kernel *kernel, int work);
// One work-group per site of so many rings.
void launch_per_ring(const Solver *solver, Kernel *kernel, int rings);
// The rings before the first that a pass over the ghosts starts with.
static inline int ghost_lead(const Solver *solver) {
    return round_up(GHOST_RINGS, solver->variant.axisymmetric ? solver->variant.lanes : 1);
}
void launch_move_rows(const Solver *solver, const Slab *slab, int state, const Buffer *packed, Band rings,
                      bool into_state);
void flow_to_device(const Solver *solver, const Slab *slab, const Planes *flow);
void flow_from_device(const Solver *solver, const Slab *slab, Planes *flow);
void planes_from_device(const Solver *solver, const Slab *slab, Buffer *buffer, int first, Planes *planes);
// The planes of forces that never change.
void fixed_planes_to_device(const Solver *solver, const Slab *slab);

// Collective. Builds the programs, and finds their kernels.
Status programs_build(Solver *solver);

Status walks_prepare(Solver *solver);
void step_prepare(Solver *solver);
// Gives a kernel the STAGE_PARAMETERS.
void begin_stage(const Solver *solver, Kernel *kernel, const Slab *slab, const Steps *steps, int count);
// Sends the force's times and the tracers' bounds for the first of the steps, as many as fit, and returns how
// many those are. It takes the bounds through them.
int send_times(Solver *solver, const Steps *steps);
// Stage number `count` on the slab's rings `from` to `to`.
void launch_stage(Solver *solver, const Slab *slab, const Steps *steps, int count, int from, int to);
// So many stages of an axisymmetric grid in one launch, which must then be of one work-group.
void launch_axis(Solver *solver, const Slab *slab, const Steps *steps, int count, int stages);
// A pass in the CPU layout: over some rings of a slab, or the solve of a panel.
void launch_cpu_pass(Solver *solver, const Slab *slab, const Steps *steps, int count, Pass pass, Band rings);
void launch_cpu_solve(Solver *solver, const Panel *panel, const Steps *steps, int count);
// How many whole steps one launch should take there; 0 if each pass needs a launch of its own.
int cpu_steps_per_launch(const Solver *solver);
void launch_cpu_steps(Solver *solver, const Steps *steps, int first, int count);
// Gives a kernel the FILTER_PARAMETERS.
void add_filter_tables(const Solver *solver, Kernel *kernel, const Slab *slab);
void launch_shells(const Solver *solver, const Slab *slab, const Steps *steps, int count, Band rings);
// In values.
size_t shells_cpu_scratch(const Solver *solver);
// The numbers of the slab's filtered rings among these.
Band filtered_among(const Slab *slab, Band rings);
// Gives a kernel the STAGE_PARAMETERS, and the first of those numbers.
void begin_polar(const Solver *solver, Kernel *kernel, const Slab *slab, const Steps *steps, int count,
                 Band filtered);
// A pass over the slab's rings and their ghosts, which is told its first ring.
void launch_with_ghosts(const Solver *solver, Kernel *kernel, const Slab *slab, const Steps *steps,
                        int count);
void launch_tracer_faces(const Solver *solver, const Slab *slab, const Steps *steps, int count);
void launch_potential(Solver *solver, const Steps *steps, int count);
// For a kernel that transforms so many rows on a GPU, with the arguments up to its first row given.
void launch_transforms(const Solver *solver, Kernel *kernel, int first, int rows);
void walk_prepare(Solver *solver);
Status tiling_choose(Solver *solver);
// Whether `vlbm bench` has found one for such kernels on this device.
bool tiling_preferred(const Variant *variant, const DeviceInfo *device, Tiling *tiling);
// The rings that each work-group takes, in a launch over so many.
int strip_length(const Solver *solver, int rings);

size_t spectrum_bytes(const Solver *solver, int blocks, int rings);
Status implicit_prepare(Solver *solver);
void implicit_release(Solver *solver);
// The square of the implicit waves' speed.
double implicit_speed_squared(const Solver *solver, const Steps *steps);
// Factors the matrices anew, if the step or the waves' speed has changed.
void implicit_factor(Solver *solver, const Steps *steps);
// The three passes that solve for the surface in stage number `count`. The second is collective.
void implicit_to_modes(Solver *solver, const Steps *steps, int count);
void implicit_solve(Solver *solver, const Steps *steps, int count);
void implicit_from_modes(Solver *solver, const Steps *steps, int count);

// The blocks of wavenumbers that a rank solves for, and the rings whose solution a band needs.
Band blocks_of_rank(Grid grid, int rank);
Band solved_rings(const Solver *solver, Band band);
void transposition_prepare(Solver *solver);
// Collective.
void spectrum_to_panels(Solver *solver);
void spectrum_to_slabs(Solver *solver);

// Collective. Reduces the columns `first` to `end` of the slabs' results.
void reduce_results(Solver *solver, int first, int end, double *found);
// Between the tracers' remainders and those of the kept state.
void copy_remainders(const Solver *solver, const Slab *slab, bool to_kept);
size_t remainders_bytes(const Solver *solver, const Slab *slab);

size_t sums_bytes(const Solver *solver, Shape shape);
// Gives a kernel of the sampling program the arguments that they all start with.
void begin_sampling(Kernel *kernel, const Buffer *first, const Slab *slab);
void launch_flow_planes(const Solver *solver, const Slab *slab);
// From the flow's planes.
void launch_derive(const Solver *solver, double time);
// Leaves the flow in planes, and the derived fields too if any is among these.
void prepare_fields(const Solver *solver, FieldSet fields, double time);
void derived_prepare(Solver *solver);
Status particles_prepare(Solver *solver);
void probes_prepare(Solver *solver);

void halo_prepare(Solver *solver, Slab *slab);
// The edges of a state are sent as soon as they are computed, and received after the rest is queued.
void halo_send(Solver *solver, int state);
void halo_receive(Solver *solver, int state);
