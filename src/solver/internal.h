// What the files of this folder share.
#pragma once

#include "solver/solver.h"

enum { NORTH, SOUTH };

// One part of a field. Only the field that is the home of a buffer has it.
typedef struct {
    Buffer *buffer;
    Buffer *kept; // or kept_on_host
    char *kept_on_host;
} Store;

typedef struct {
    Kernel *kernel;
    FieldList parameters;
    int number; // among the passes of that kernel
} Built;

struct Solver {
    Device *device;
    const Setup *setup;
    Plan *plan;
    Store **stores;  // for each field and each of its parts
    double *numbers; // for each field that is one
    Built *built;    // for each pass
    double time;     // of the state, as the passes on request are told it
    Work work;       // of the stage in hand
    unsigned last_serial;
    Tiling tiling;
    SourceRanges *source_ranges;
    Kernel *move_rows; // these three are for the halos
    Pinned sent[2], received[2];
    char *by_rings, *by_modes; // on the host, while a spectrum goes from the slabs to the panels or back
    struct {
        int stages, since;
        double last;
    } pace;
};

// memory.c
static inline const Field *field_named(const Solver *s, const char *name) {
    return &s->plan->fields.at[plan_index(s->plan, name)];
}
static inline Store *store_of(const Solver *s, const Field *field, int part) {
    return &s->stores[field - s->plan->fields.at][field->owner == OF_RANK ? 0 : part];
}
static inline Buffer *buffer_of(const Solver *s, const Field *field, int part) {
    return store_of(s, &s->plan->fields.at[field->home], part)->buffer;
}
void memory_make(Solver *solver);
void memory_release(Solver *solver);
// Has the host fill a field, or only those frames in it. One that it has nothing for is cleared.
void memory_fill(Solver *solver, const Field *field, Uses new_frames);
// One layer of a part of a field, or of its kept copy.
typedef struct {
    const Field *field;
    int part, layer;
    bool is_kept;
} Holding;
// Some of its bytes, in the host's memory; NULL after a failure.
char *memory_map(Solver *solver, Holding held, size_t offset, size_t size, bool to_write);
void memory_unmap(Solver *solver, Holding held, void *mapped);
void memory_share(Solver *solver, const Field *table, bool is_kept, int count);
// Collective. Gives each rank the rows that the others have written.
void memory_gather(Solver *solver, const Field *table);
void memory_copy_kept(Solver *solver, bool to_kept);

// launch.c
static inline const Built *built_of(const Solver *s, const Pass *pass) {
    return &s->built[pass - s->plan->passes.at];
}
// On one part, over some of its rings or other rows of work. So many passes may follow in the same launch.
void launch_rows(Solver *solver, const Pass *pass, int part, Band layers, Band rows, int passes);
// Over all that the pass reaches from those rings.
void launch_pass(Solver *solver, const Pass *pass, int part, Band layers, Band rings);
// Gives a kernel the distance between a field's layers.
void give_apart(const Solver *solver, Kernel *kernel, const Field *field, int part);
// The passes of the update.
void launch_update(Solver *solver, int slab, Band rings);

// halo.c. The edges of a field are sent as soon as they are computed, and received after the rest is queued.
void halo_prepare(Solver *solver);
bool edge_is_remote(const Solver *solver, int slab, int side);
void halo_send(Solver *solver, const Field *field);
void halo_receive(Solver *solver, const Field *field);

// transposition.c. Collective.
void transposition_prepare(Solver *solver);
void spectrum_to_panels(Solver *solver, int layer);
void spectrum_to_slabs(Solver *solver, int layer);

// execute.c. Collective. The first runs a pass on every part, with its exchanges, and the second those that
// it needs.
void execute_pass(Solver *solver, const Pass *pass);
void execute_inputs(Solver *solver, const Pass *pass, double time);

// tiling.c
Status tiling_choose(Solver *solver);
// Times each tiling of the solver's walk for about so long. That leaves the solver of no other use.
void tiling_try_all(Solver *solver, double seconds, TilingTrials *trials);
