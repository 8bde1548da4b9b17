// The state of one rank's rings on a device, in the solver's units. Calls that step or move data queue
// their work; a failure of the device shows at the next call that returns a status.
#pragma once

#include "analysis/tracer_bounds.h"
#include "codegen/source.h"
#include "method/harmonics.h"
#include "method/stepper.h"

// What it points to must outlive the solver.
typedef struct {
    const Setup *setup;
    Terms terms;
    const RandomField *stirring;
} Problem;

Variant problem_variant(const Problem *problem, const DeviceInfo *device);

typedef struct Solver Solver;

// Bytes of one copy of a band's state.
double state_bytes(const Method *method, Grid grid, int rings);
// Bytes that a band's padded planes take, and the implicit solve of long steps.
double solve_bytes(const Method *method, Grid grid, int rings);
// Refuses a device that lacks the precision.
Status solver_check_precision(const Method *method, const DeviceInfo *device);
// Collective.
Status solver_new(Device *device, const Problem *problem, Solver **solver);
void solver_release(Solver *solver);
Terms solver_terms(const Solver *solver);

// Collective. Sets the state to the equilibrium of a flow. If the fields that are new are only tracers, the
// fluid stays as it is.
void solver_start(Solver *solver, const Planes *flow, FieldSet new_fields);
// Collective. Takes the setup's inputs anew.
void solver_refresh(Solver *solver);
// Takes the frames that the setup now holds of these inputs.
void solver_take_frames(Solver *solver, Uses inputs);
// Takes the stirring field's latest draw.
void solver_stir(Solver *solver);

// Steps `first` to `first + count` of a series that starts at the time `origin`.
typedef struct {
    double origin, dt, stirring; // the last multiplies the stirring field
    int first, count;
    double top_speed, lift; // of long steps; the second is their waves' speed squared, less that at rest
    bool ends_batch;        // then the last long step keeps its start, for the survey
    TracerBounds *bounds;   // at the first step; they are taken through the steps
    double dissipation;     // of the shells
} Steps;

// Collective.
void solver_advance(Solver *solver, Steps steps);
// Collective. Fills the SURVEY_ columns, the totals only if asked, and this rank's rings of the flow if
// given. Those of long steps take the dissipation of that top speed.
Status solver_survey(Solver *solver, bool with_totals, double top_speed, double *found, Planes *flow);
// This rank's rings of the pressure tensor, less that at rest, as three planes.
void solver_find_pressure(Solver *solver, Planes *tensor);
// Collective. Shares out what has been clipped off the tracers, and notes their sizes in the bounds.
void solver_settle_debts(Solver *solver, TracerBounds *bounds);
// Whether the next call can be made.
bool solver_looks_ahead(const Solver *solver);
// Collective. Fills the AHEAD_ columns. It may look at fewer steps than it is asked to, and then lowers their
// count. It leaves the bounds alone.
void solver_look_ahead(Solver *solver, Steps *ahead, double *found);

// The spare state lasts until the next step or survey.
enum { STATE_NOW = REGISTER_STATE, STATE_SPARE = REGISTER_A };
// A state as [ring][value][column], in the method's precision: the same on any device and layout.
Status solver_read(Solver *solver, int state, Band rings, void *packed);
Status solver_write(Solver *solver, int state, Band rings, const void *packed);
// The tracers' remainders as [tracer][column] for each ring, `stride` bytes apart. STATE_SPARE has those of
// the kept state.
Status solver_move_remainders(Solver *solver, int state, Band rings, void *packed, size_t stride,
                              bool to_device);
// Collective. Must follow the last change of STATE_NOW by the calls above and below.
void solver_written(Solver *solver);
// The solver keeps one more copy: on the device if that has room, and else on the host.
void solver_keep(Solver *solver, int state);
void solver_recall(Solver *solver, int state);

// Probes are read into slots on the device, and fetched together.
int solver_probe_slots(const Solver *solver);
void solver_probe(Solver *solver, int slot, double time);
// Beside a coast, a probe is interpolated linearly among those of the four cells about it that share one
// water.
typedef enum { PROBE_IN_THE_OPEN, PROBE_BY_A_COAST, PROBE_ON_LAND } ProbeSite;
// Collective. The first slots, as [slot][probe][probed field] and [slot][probe]. On land the values are 0.
void solver_fetch_probes(Solver *solver, int slots, double *values, ProbeSite *sites);
// Each step takes its state into the extremes. This is for one that no step has made.
void solver_track(Solver *solver, double time, bool is_start);
// Adds the state to the time means, or starts them with it.
void solver_average(Solver *solver, double time, double weight, bool is_first);
// Their sums and the extremes on one ring, as [plane][column], in the method's precision; or only the first
// `bytes` of those. STATE_SPARE has those of the kept state.
Status solver_move_sums(Solver *solver, int state, int ring, void *packed, size_t bytes, bool to_device);

// This rank's rings of all the fields of output.derived; and collectively, the values of output.integrals.
// Both are in the user's units.
void solver_find_derived(Solver *solver, double time, Planes *derived);
void solver_integrate(Solver *solver, double time, double *integrals);

// A stage of the particles' own step: see templates/service/particles.cl.
typedef struct {
    int tasks; // whether it begins or ends the step
    double kept, ahead, weight;
} RideStage;

// Collective. So many stages on the flow as it is.
void solver_ride(Solver *solver, const RideStage *stages, int count);
// Between their steps: each one's theta, and then each one's phi.
void solver_move_particles(Solver *solver, double *angles, bool to_device);
// A checkpoint deals out all that is kept of them among the rings.
size_t particle_bytes_per_ring(const Case *c);
Status solver_move_particle_share(Solver *solver, int state, int ring, void *packed, bool to_device);
// Collective. After each rank has given a new solver its own rings' shares.
void solver_join_particles(Solver *solver, int state);
// Of one copy on the device.
size_t particle_buffer_bytes(const Case *c);

// How a stage on a GPU is cut into work-groups. It is all zeros where the variant has no such choice.
typedef struct {
    int marches;
    Extent group;
    int strips_per_unit; // when it marches: about how many work-groups each compute unit gets
} Tiling;

enum { MOST_TILINGS = 24 };

typedef struct {
    Tiling tilings[MOST_TILINGS];
    double seconds[MOST_TILINGS]; // of a stage, for each cell
    int count, fastest;
} TilingTrials;

// Times each tiling of the solver's walk for about so long, and adds it to the trials. The solver has then
// lost the sums that it keeps from step to step.
void solver_try_tilings(Solver *solver, double seconds, TilingTrials *trials);
// Later solvers of the same kind on this device will take it, also in other processes.
void solver_prefer_tiling(const Solver *solver, Tiling tiling);

// What `vlbm bench` compares with: bytes per second of a[i] = b[i] + 3 c[i], and seconds per empty launch.
typedef struct {
    double bandwidth, launch_seconds;
} Roofline;

Status measure_roofline(Device *device, int precision, Roofline *found);
