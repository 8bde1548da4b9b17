// What a case and a device bake into the kernels.
#pragma once

#include "codegen/forcing.h"
#include "device/device.h"

// The terms beyond transport and relaxation. One that is off is not in the kernels at all.
typedef struct {
    bool rotation, tilt, drag, stirring, topography, acceleration, source, friction, manning;
    bool potential, tilts_surface; // the second if the first acts as a bottom, and not as a force
    bool wall_work;                // whether there are walls that could turn
    bool particles;
    int derived, integrals; // how many of each the case defines
    Forcing *outputs;       // their formulas, or NULL
    int diffusing;          // a bit for each tracer that does
    Forcing *force;         // or NULL
    int arriving;           // the field of output.arrival, or -1
    FieldSet probed, averaged,
        tracked; // what the device finds, from which the host makes the output's fields
} Terms;

Terms terms_of(const Case *c, const Method *method, Forcing *force, Forcing *outputs);

static inline bool terms_have_extremes(Terms terms) {
    return terms.tracked || terms.arriving >= 0;
}
// Those with extremes or an arrival.
FieldSet terms_tracked(Terms terms);
// Whether a formula of the forcing needs the fluid's state.
bool terms_need_state(Terms terms);
// Whether a pass must leave the flow in planes for the extremes, and for any output.
bool extremes_need_planes(Terms terms);
bool terms_need_flow_planes(Terms terms);
// The values of a cell that the time means keep: of their fields, and of the time that it was dry. The last
// call counts both, and those of the extremes, which lie between them.
int mean_planes(const Method *method, Terms terms);
int dry_time_planes(const Method *method, Terms terms);
int sum_planes(const Method *method, Terms terms);

// The planes of forces, of which a variant has those that it needs. The work and the drag's loss are since
// the last survey. The bottom's slope and the stirring take two planes each, along theta and phi. The given
// planes are the parts of the formulas that the host has worked out.
// The source has one for its energy and one for its mass. The cells and faces are for the tracers of
// populations. A long step keeps the surface that it starts from, for the survey after it.
// Each tracer has a remainder, and one with a source a plane where that waits while a ring is
// filtered. Friction has its coefficient, and Manning's. A potential that is a force has that after it. The
// shells keep their flow and its acceleration.
enum {
    PLANE_BOTTOM,
    PLANE_SLOPE,
    PLANE_FRICTION,
    PLANE_GIVEN,
    PLANE_OUTPUTS_GIVEN,
    PLANE_WORK,
    PLANE_DRAG,
    PLANE_SOURCE,
    PLANE_STIR,
    PLANE_CELLS,
    PLANE_FACES,
    PLANE_BEFORE,
    PLANE_REMAINDER,
    PLANE_WAITING,
    PLANE_POTENTIAL,
    PLANE_COAST,
    PLANE_BULK,
    PLANE_DIFFUSION,
    PLANE_DERIVED,
    PLANE_END
};
// One bit for each tracer that has a source.
int tracer_sources(const Method *method, Terms terms);
int plane_index(const Method *method, Terms terms, int plane);

// Everything that is baked into the kernels.
typedef struct {
    Method method;
    Terms terms;
    bool axisymmetric, gpu_layout, filter, fft_in_local, wide_indices, cpu_device, native_cpu, has_fma;
    bool on_sphere, loop, walls;
    bool marches;     // which of the moments' two walks on a GPU it takes; the other gathers
    int lanes, block; // cells that a work-item takes at once, and columns that lie together in memory
    int tile;         // the most columns that the moments' walk on a CPU takes at once
} Variant;

// `layout` is one of the LAYOUT_ choices.
Variant variant_for(const Method *method, Terms terms, Grid grid, int layout, const DeviceInfo *device);

// Whether the polar filter transforms a ring, and the complex values that it takes.
bool ring_is_filtered(const Method *method, Grid grid, int ring);
int transform_length(const Method *method, Grid grid);

static inline bool variant_transforms(const Variant *variant) {
    return variant->filter || method_has_long_steps(&variant->method);
}
// Whether the device looks at the forcing of the steps ahead.
bool variant_looks_ahead(const Variant *variant);
// Whether its stage takes work-groups of any shape, and whether it could either march or gather.
bool variant_has_tilings(const Variant *variant);
bool variant_has_two_walks(const Variant *variant);
// The local memory of a stage's work-group on a GPU.
size_t variant_group_bytes(const Variant *variant, Extent group);
// Whether a kernel of its steps may need more than 128 registers on a GPU.
bool variant_needs_large_registers(const Variant *variant);
// The values that a walk of the moments keeps of a cell: see kernels/moments/faces.cl.
int variant_cell_fields(const Variant *variant);
// Through each face, or in the populations' walk on a GPU through each face at once.
int variant_fluxes(const Variant *variant);
