// What the host and the kernels agree on. Both compile this file.
#ifndef VLBM_KERNEL_INTERFACE_H
#define VLBM_KERNEL_INTERFACE_H

#ifndef __OPENCL_VERSION__
#include <stdbool.h>
#endif

// The widest stencil reaches this many rings beyond a band.
enum { GHOST_RINGS = 3 };

enum { MOST_TRACERS = 16 };

// With coasts, as shares of the mean depth: a cell with no more is dry, and a face beside one with less falls
// back.
#define DRY_DEPTH 1e-6f
#define THIN_DEPTH 1e-3f

// A slab: consecutive rings in one buffer, with ghost rings on both sides.
typedef struct {
    int n_theta, n_phi;    // of the whole grid
    int first_ring, rings; // of this slab; kernels count rings from its first
    int pitch;             // columns of a ring, with padding
    int stride;            // values from ring to ring; on an axisymmetric grid, from a value to the next
    int lead;              // rings before the first, in a per-ring table or a plane
    int padded_rings;      // the length of such a table, and the height of a plane
    int walls, no_slip;    // a bit for the first end, and one for the last
    int fft_length;
} Shape;

// The rings that a face reaches, those of the balanced form's theta term, and those of the flux at a pole.
enum {
    STENCIL_CELLS = 2 * GHOST_RINGS,
    DIFFERENCE_CELLS = 2 * GHOST_RINGS + 1,
    POLE_CELLS = GHOST_RINGS + 2
};

// The faces that the fluxes at the two poles are made of.
enum { POLE_FACES = 4 };

// So many faces, from a wall's own on, have its closure.
enum { WALL_FACES = GHOST_RINGS + 1 };

// The per-ring tables. They hold all the geometry, in terms of the profile r(s), z(s) of the surface.
enum {
    RING_SCALE,           // what the state is multiplied by: sin(theta) in the direct form
    RING_UNSCALE,         // its inverse
    RING_NORTH,           // the weight of the north face in the theta term
    RING_SOUTH,           // and of the south face
    RING_ZONAL,           // the weight of the phi faces
    RING_CURVATURE,       // r' / r, which is cot(theta) on the sphere
    RING_EXACT_CURVATURE, // the same for derivatives that are only output
    RING_CORIOLIS,        // the zonal mean of the Coriolis parameter
    RING_CORIOLIS_X,      // and its factor of cos(phi), about a tilted axis
    RING_DAMPING,         // the dissipation factor
    RING_CALMING,         // the rate at which the filter damps the momentum's short waves
    RING_MIXING,          // and the tracers'
    RING_WEIGHT,          // of a cell, in an integral over the surface
    RING_MASS_WEIGHT,     // and in the mass
    RING_THETA,
    RING_COLATITUDE, // of the normal
    RING_R,
    RING_Z,
    RING_DR,
    RING_DZ,
    RING_FILTER_ROW,    // in the filter's table, or -1 for a ring that is not filtered
    RING_OF_FILTER_ROW, // the inverse
    RING_PER_WIDTH,     // 1 over what the difference of its faces' fluxes is divided by
    RING_CROSSING,      // 1 over the width of a cell, as the polar filter lets a long step see it
    // These are for coasts. The lengths of a cell's north, south and side faces, over its area; the sums of
    // the weights of the first two; and what their fluxes are multiplied by beside a fallen pole.
    RING_WAYS,
    RING_FACE_TOTALS = RING_WAYS + 3,
    RING_FALLEN_POLE = RING_FACE_TOTALS + 2,
    RING_DIFFERENCE =
        RING_FALLEN_POLE + 2, // seven tables of the theta term's weights: see src/method/operators.h
    RING_END = RING_DIFFERENCE + DIFFERENCE_CELLS, // and five of a pole's or a wall's part in it
    // These are for the shells: the same two for the dissipation, and shell_filter_kept().
    RING_DISSIPATION = RING_END + POLE_CELLS,
    RING_END_DISSIPATION = RING_DISSIPATION + DIFFERENCE_CELLS,
    RING_KEPT_HARMONIC = RING_END_DISSIPATION + POLE_CELLS,
    // These are for walls. The speed of a turning one on the cell's north and south side, and the weights of
    // a one-sided difference.
    RING_WALL_SPEED,
    RING_ONE_SIDED = RING_WALL_SPEED + 2,
    // These are the same on every ring: pi over the length of the profile, the solver's units in the user's,
    // and the fluid's level at rest in the solver's.
    PI_OVER_LENGTH = RING_ONE_SIDED + STENCIL_CELLS,
    UNIT_DENSITY,
    UNIT_SPEED,
    UNIT_TIME,
    LEVEL_AT_REST,
    MEAN_POTENTIAL, // in the user's units
    RELAXATION_TIME,
    DIFFUSIVITY, // of each tracer
    // These are of the ring's north face.
    FACE_DAMPING = DIFFUSIVITY + MOST_TRACERS,
    FACE_R,
    FACE_CLOSURE,                 // its weight in the flux at the nearer pole
    FACE_CENTRAL,                 // six tables of the balanced form's weights
    FACE_SKEW = FACE_CENTRAL + 6, // and six more
    // Beside a wall: how many faces away it is, up to WALL_FACES; and the weights of its ghosts and of the
    // dissipation.
    FACE_FROM_WALL = FACE_SKEW + 6,
    FACE_IMAGE,
    FACE_FIFTH = FACE_IMAGE + GHOST_RINGS,
    FACE_LEAN = FACE_FIFTH + STENCIL_CELLS, // how much further from the wall each cell is than the face
    RING_TABLES =
        FACE_LEAN + STENCIL_CELLS // the shells' tables follow, and then the constants of the formulas
};

// The shells' Maxwellian is a series to this order in the velocity. Each of its harmonics has so many terms.
enum {
    EQUILIBRIUM_ORDER = 12,
    EQUILIBRIUM_TERMS = EQUILIBRIUM_ORDER / 2 + 1,
    EQUILIBRIUM_VALUES = (EQUILIBRIUM_ORDER + 1) * EQUILIBRIUM_TERMS
};

// Each shell's series, and two matrices for a force.
static inline int shell_table_values(int speeds) {
    return speeds * (EQUILIBRIUM_VALUES + 2 * speeds);
}

// The stencils of sixth order, in sixtieths: the weight of cell k, from 0 to 5, in the centred value on the
// face between cells 2 and 3; and that of the difference across k cells on each side, in a derivative.
enum { STENCIL_UNIT = 60 };

static inline int central_share(int k) {
    return k == 0 || k == 5 ? 1 : k == 1 || k == 4 ? -8 : 37;
}

// And in the fifth difference, which upwinding adds to that value.
static inline int fifth_share(int k) {
    return k > 2 ? (k == 3 ? -10 : k == 4 ? 5 : -1) : k == 2 ? 10 : k == 1 ? -5 : 1;
}

static inline int difference_share(int k) {
    return k == 1 ? 45 : k == 2 ? -9 : k == 3 ? 1 : 0;
}

// The balanced form's flux at a pole, in terms of the next face and the one after.
enum { CLOSURE_NEAR = -308, CLOSURE_FAR = 17, CLOSURE_UNIT = 2589 };

// What a stage is made of.
typedef enum {
    PASS_END,
    PASS_POTENTIAL,    // forcing.potential, as planes
    PASS_DIFFUSION,    // of the tracers, as planes
    PASS_TRACER_FACES, // the fluxes of tracers that ride on populations
    PASS_TO_MODES,     // the known side of the implicit equation for the surface, by zonal wavenumber
    PASS_SOLVE,        // that equation, along each meridian
    PASS_FROM_MODES,   // its solution, as a plane
    PASS_VELOCITY,     // the stage's velocity, as planes; in a long step, that which follows from the solve
    PASS_STRESS,       // the viscous stress from those planes
    PASS_UPDATE,       // the tendency, the polar filter, the weighted sums and the ghost rings, fused
} Pass;

enum { MOST_STAGES = 4, MOST_PASSES = 8 };

// What a launch of the step's kernel on a CPU is to do.
typedef struct {
    int passes; // so many, going round this list; a stage ends with each PASS_UPDATE
    int cycle[MOST_STAGES * MOST_PASSES], cycle_length;
    unsigned first_serial; // passes are numbered from launch to launch
    int from, to;          // the rings
    int workers, patience; // how many times a worker looks whether the others have ended a pass
    int bands, blocks, most_tasks;
    int memory_per_worker, queue_columns, tile, depth; // see Walk in templates/cpu/walk.cl
} CpuLaunch;

// The sums that a stage of a long step can write.
enum { SUM_OUT, SUM_LATER, SUM_END, STAGE_SUMS };

// The per-column tables. Cosine and sine of m phi are at COLUMN_WAVES + 2 m and the one after.
enum { COLUMN_PHI, COLUMN_LON, COLUMN_WAVES };

// Planes hold one value per cell. These carry the flow to and from the device; density is less 1.
// The tracers' concentrations follow them.
enum { FLOW_DENSITY, FLOW_U_THETA, FLOW_U_PHI, FLOW_PLANES };

// What a run can store, sample and average.
enum {
    FIELD_DENSITY, // rho, or the depth h
    FIELD_U_THETA,
    FIELD_U_PHI,
    FIELD_VORTICITY,
    FIELD_DIVERGENCE,
    FIELD_SURFACE, // these two in shallow water only
    FIELD_POTENTIAL_VORTICITY,
    FIELD_SPEED, // these five only on request
    FIELD_STREAMFUNCTION,
    FIELD_P_THETA_THETA,
    FIELD_P_THETA_PHI,
    FIELD_P_PHI_PHI,
    FIELD_NAMED
};

// On dry ground the depth is 0 and the surface is the ground. Any other field has no value there.
static inline bool field_needs_water(int field) {
    return field != FIELD_DENSITY && field != FIELD_SURFACE;
}

// A probe is interpolated from so many rings and columns.
enum { PROBE_POINTS = 6 };
// With coasts, each of its rings also gives the fields of its two middle cells, and then these: the surface
// and the depth of those two, and the lowest surface and the highest floor of all.
enum {
    PROBE_SURFACES,
    PROBE_DEPTHS = PROBE_SURFACES + 2,
    PROBE_LOWEST = PROBE_DEPTHS + 2,
    PROBE_SILL,
    PROBE_NOTES
};
// The planes of each averaged field: its first value, and weighted sums of the differences from that and of
// their squares. Single precision also keeps what round-off has taken from the sums.
enum { SUM_FIRST, SUM_PLAIN, SUM_SQUARES, SUM_PLANES, SUM_PLANES_IN_SINGLE = SUM_PLANES + 2 };
// With coasts, the last planes of all are the weight of the times at which a cell was dry, and its round-off.
enum { DRY_TIME_PLANES = 2 };

// The planes of each field's extremes, and those of an arrival: the field at the start, and the time.
enum { EXTREME_MOST, EXTREME_LEAST, EXTREME_PLANES };
enum { ARRIVAL_START, ARRIVAL_TIME, ARRIVAL_PLANES };

// What is held of each particle: its chart, and in that its place at the start of a leg, the place of the
// next stage, and the sum of the stages. Between legs the place is theta and phi. The slabs leave what they
// have found in the last slots, which no checkpoint needs.
enum {
    PARTICLE_CHART,
    PARTICLE_PLACE,
    PARTICLE_TRIAL = PARTICLE_PLACE + 2,
    PARTICLE_SUM = PARTICLE_TRIAL + 2,
    PARTICLE_FOUND = PARTICLE_SUM + 2,
    PARTICLE_LANDINGS = 3,
    PARTICLE_SLOTS = PARTICLE_FOUND + PARTICLE_LANDINGS,
    PARTICLES_PER_GROUP = 256
};
// What a launch does with each particle, in this order.
enum { RIDE_BEGINS = 1, RIDE_SAMPLES = 2, RIDE_MOVES = 4, RIDE_ENDS = 8 };

// What a survey finds, in the solver's units. The wave speed is infinite where the flow has blown up.
enum {
    // Only long steps need these: three maxima, and four integrals.
    SURVEY_CROSSING,  // the rate at which the flow and its dissipation cross a cell
    SURVEY_DEEPEST,   // the depth that sets the speed of the waves, less 1
    SURVEY_ROUGHNESS, // above 1 at a shock
    SURVEY_CHANGE,    // the square of the surface's change in the last step
    SURVEY_SWELL,     // the square of the surface
    SURVEY_MOMENTUM,  // and of the momentum
    SURVEY_SLOPE,     // and of the momentum's gradient, roughly
    SURVEY_SPEED,
    SURVEY_WAVE,
    SURVEY_MACH,
    SURVEY_THINNEST, // 1 less the least density
    SURVEY_THICKEST, // the largest density less 1
    // The five above are maxima, and these are integrals. The first four are since the survey before.
    SURVEY_WORK,
    SURVEY_DRAG_LOSS,
    SURVEY_SOURCE_GAIN,
    SURVEY_ADDED_MASS,
    // These take a second pass, and are found on request.
    SURVEY_MASS, // less that at rest, like the next three; but with coasts, all of it
    SURVEY_SURFACE,
    SURVEY_POTENTIAL,
    SURVEY_ANGULAR,
    SURVEY_KINETIC,
    SURVEY_ENSTROPHY,
    SURVEY_POTENTIAL_ENSTROPHY,
    SURVEY_VISCOUS, // the power; that of the moments over tau
    SURVEY_TRACERS, // each has the three below
    SURVEY_FIRST_COMMON = SURVEY_SPEED,
    SURVEY_FIRST_SUM = SURVEY_WORK,
    SURVEY_FIRST_TOTAL = SURVEY_MASS
};

// The planes in which the stages add up the survey's sums from SURVEY_WORK on; -1 for one that a case lacks.
enum { BUDGET_SUMS = SURVEY_FIRST_TOTAL - SURVEY_WORK };
typedef struct {
    int of[BUDGET_SUMS];
} BudgetPlanes;

// The least has its sign changed. The last two are found by a pass of their own: see kernels/tracer_range.cl.
enum { TRACER_LEAST, TRACER_MOST, TRACER_MASS, TRACER_DEBT, TRACER_ROOM, TRACER_COLUMNS };

// What each stage is told of each tracer: the range of its concentration in that stage and after the step,
// and the least that a look at the forcing ahead need consider.
enum { BOUND_LOW, BOUND_HIGH, BOUND_END_LOW, BOUND_END_HIGH, BOUND_FLOOR, BOUND_SLOTS };
// What the kernels that settle the debts are told: the range, the share of its room that a cell takes, and
// the share of its debt that it keeps.
enum { TERM_LOW, TERM_HIGH, TERM_TAKEN, TERM_KEPT, DEBT_TERMS };

// The parts of the state, as the forcing acts on them. The velocity counts as one.
enum { PART_MASS, PART_MOTION, PART_TRACER };

static inline bool survey_is_sum(int which) {
    return which >= SURVEY_TRACERS
               ? (which - SURVEY_TRACERS) % TRACER_COLUMNS >= TRACER_MASS
               : which >= SURVEY_FIRST_SUM || (which >= SURVEY_CHANGE && which < SURVEY_FIRST_COMMON);
}

// What is found of the forcing in the steps ahead, in the first columns of a survey's results. All are
// maxima.
enum {
    AHEAD_STIFFNESS, // the rate at which it acts on the state
    AHEAD_PUSH,      // its acceleration
    AHEAD_JERK,      // the change of that within a step
    AHEAD_COLUMNS
};

// Rings are added as one binary tree, whichever ranks and slabs hold them, so that a sum always has the same
// bits. This is the size of the largest subtree that starts at the ring `first` and stays before `end`.
static inline int subtree_rings(int first, int end, int n_theta) {
    int size = 1;
    while (first % (2 * size) == 0 && (end == n_theta ? first + size < end : first + 2 * size <= end))
        size *= 2;
    return size;
}
enum { MOST_SUBTREES = 40 };

// A ring is summed in this many interleaved strands, whatever the device's vectors and work-groups.
enum { STRANDS = 32 };

// Rings before the first on an axisymmetric grid: the ghosts, padded for alignment.
enum { AXIS_LEAD = 16 };

// The planes in which a stage leaves what the filtered rings need to know of their coasts. Each tracer's
// zonal tendency follows, and last a plane with a verdict on each ring.
enum { COAST_KIND, COAST_MASS_FLUX, COAST_TRACERS };
enum { FALLEN_ELSEWHERE = 1, FALLEN_WEST }; // the kinds of a cell with a coast
// The values that the solves on such a ring keep of each cell.
#define COASTAL_RING_ROWS(values, tracers) (19 + 3 * (values) + (tracers))

// Where the parts of a CPU worker's own memory start, in values. Each walk's queue for the filter comes last.
typedef struct {
    int theta_faces, poles, queue; // after a window of six rings of cells
} MomentsMemory;

static inline MomentsMemory moments_memory(int cell_fields, int fluxes, int tile, int lanes, int pitch) {
    MomentsMemory at;
    at.theta_faces = STENCIL_CELLS * cell_fields * (tile + 2 * lanes);
    at.poles = at.theta_faces + 2 * fluxes * tile;
    at.queue = at.poles + 3 * fluxes * pitch;
    return at;
}

typedef struct {
    int faces, pole, queue; // after three blocks of wrapped columns
} PopulationsMemory;

static inline PopulationsMemory populations_memory(int values, bool is_balanced, int lanes, int pitch) {
    PopulationsMemory at;
    at.faces = 3 * values * lanes;
    at.pole = at.faces + values * pitch;
    at.queue = at.pole + (is_balanced ? 2 * values * pitch : 0);
    return at;
}

// In local memory, neighbouring cells or faces of so many values lie this far apart. An odd distance gives
// each work-item of a row another bank.
static inline int against_bank_conflicts(int values) {
    return values | 1;
}

// The rings of cells that the theta faces of so many rings reach, leaving out the first face.
static inline int window_rings(int height) {
    return height + STENCIL_CELLS - 1;
}

// Where the parts of a work-group's local memory start in the moments' walks on a GPU, in values. The theta
// faces come first. Only the marching walk keeps cells, and the other has 0 `cell_fields`.
typedef struct {
    int phi_faces, cells, end;
} GroupMemory;

static inline GroupMemory group_memory(int cell_fields, int fluxes, int width, int height) {
    int window = cell_fields ? window_rings(height) * (width + 2 * GHOST_RINGS) : 0;
    GroupMemory at;
    at.phi_faces = (height + 1) * width * against_bank_conflicts(fluxes);
    at.cells = at.phi_faces + height * (width + 1) * against_bank_conflicts(fluxes);
    at.end = at.cells + window * against_bank_conflicts(cell_fields);
    return at;
}

// Padded planes have the surface that the implicit solve leaves, and where it is needed the velocity.
// Explicit steps with a stress from the velocity have them too, with the depth first. Their ghost rings are
// twice as many, as the stencil of a gradient reaches beyond that of a face, and their rows wrap around.
enum { SOLVED_SURFACE, SOLVED_VELOCITY, SOLVED_PLANES = SOLVED_VELOCITY + 2 };
enum { SOLVED_GHOSTS = 2 * GHOST_RINGS, SOLVED_MARGIN = 16 };

// A spectrum is [block][ring][real, imaginary][MODE_BLOCK], with the rings of a padded plane. Of n_phi = 2 L
// columns, pair k has the zonal wavenumbers k and L - k. They lie in the same lane of two neighbouring
// blocks.
enum { MODE_BLOCK = 16 };

static inline int mode_pairs(int n_phi) {
    return n_phi / 4 + 1;
}

static inline int mode_blocks(int n_phi) {
    return 2 * ((mode_pairs(n_phi) + MODE_BLOCK - 1) / MODE_BLOCK);
}

// All the rings of some blocks of a spectrum.
typedef struct {
    int n_theta, n_phi;
    int first_block, blocks;
} PanelShape;

// The solve's matrix reaches BAND_REACH rings each way, and one more in the row at a pole. So many rows are
// eliminated from each pole, by factors that the hemispheres share, and the middle is left as a full matrix.
enum { BAND_REACH = 2 * GHOST_RINGS, BAND_ENTRIES = 2 * BAND_REACH + 3, MOST_MIDDLE_ROWS = 9 };

static inline int polar_rows(int n_theta) {
    return n_theta > MOST_MIDDLE_ROWS ? (n_theta - BAND_REACH) / 2 : 0;
}

// The factors of one wavenumber: room for working them out in twice the digits, those of the middle, the
// pole's further entry, and then a row for each northern ring.
enum {
    FACTORS_MIDDLE = 2 * (BAND_ENTRIES + BAND_REACH * (BAND_REACH + 1) + MOST_MIDDLE_ROWS * MOST_MIDDLE_ROWS),
    FACTORS_POLE = FACTORS_MIDDLE + MOST_MIDDLE_ROWS * MOST_MIDDLE_ROWS,
    FACTORS_ROWS,
    FACTORS_PER_ROW = 2 * BAND_REACH + 1
};

static inline int factor_values(int n_theta) {
    return FACTORS_ROWS + FACTORS_PER_ROW * (n_theta - polar_rows(n_theta));
}

// Any other surface has no symmetry to share its factors by. On a loop the last rings are a border, which
// every row and column reaches. Single precision keeps the factors' lost digits after them all.
static inline int bordered_row_values(bool is_loop) {
    return is_loop ? 4 * BAND_REACH + 1 : BAND_ENTRIES;
}

static inline int bordered_factor_values(int n_theta, bool is_loop, bool is_single) {
    return (1 + is_single) * n_theta * bordered_row_values(is_loop);
}

// The factors and modes that the solve on a GPU fetches for each ring of a wavenumber.
static inline int fetched_values(bool on_sphere, bool is_loop) {
    return on_sphere ? BAND_REACH + 1 + 4 : bordered_row_values(is_loop) + 2;
}

// The radix of the Fourier transform's pass over a span. The last passes, which are the most, take 8.
static inline int fft_radix(int span) {
    const int powers_of_8 = 0x49249249;
    return span % 7 == 0        ? 7
           : span % 5 == 0      ? 5
           : span % 3 == 0      ? 3
           : span & powers_of_8 ? 8
           : span == 2          ? 2
                                : 4;
}

// Where value 2 c + part of a ring lies in a GPU's local memory, which has so many banks for values of its
// size. Real and imaginary parts lie apart, and higher bits of c shuffle the banks, so that the work-items of
// a pass meet different ones whether they are 1, 8 or 64 apart.
static inline int fft_local_place(int value, int banks) {
    int c = value >> 1, part = value & 1;
    int shuffle = banks == 32 ? (c >> 5 & 7) ^ (c >> 2 & 24) ^ (c >> 4 & 8)
                              : (c >> 4 & 7) ^ (c >> 2 & 8) ^ (c >> 3 & 8);
    return 2 * (c & ~31) + 32 * part + ((c & 31) ^ shuffle ^ part * banks / 2);
}

static inline int fft_local_values(int length) {
    return 2 * ((length + 31) & ~31);
}

#endif
