// Where the fields of a plan lie, and the bytes that they take.
#pragma once

#include "plan/plan.h"

// Cuts the rank's rings into as few slabs as the device's largest buffer allows.
void plan_cut_slabs(Plan *plan);
// Lets the fields of outputs take the buffers of a step's registers.
void plan_share_buffers(Plan *plan);

static inline Band slab_band(const Part *slab) {
    return (Band){slab->shape.first_ring, slab->shape.rings};
}
// The numbers of the slab's filtered rings among these.
static inline Band filtered_among(const Part *slab, Band rings) {
    int first = slab->filtered_before[rings.first];
    return (Band){first, slab->filtered_before[band_end(rings)] - first};
}
static inline bool plan_has_halos(const Plan *plan) {
    return plan->ranks * plan->slabs.count > 1;
}

// Whether the polar filter transforms a ring, and the complex values that it takes.
bool ring_is_filtered(const Plan *plan, int ring);
int transform_length(const Plan *plan);

// A field has a copy for each of these parts. That of a rank goes with its first slab.
int field_parts(const Plan *plan, const Field *field);
const Part *field_part(const Plan *plan, const Field *field, int index);
// In bytes: one layer of a part of a field, where the first starts in its buffer, how far apart they lie
// there, and a buffer with all that it holds.
size_t field_bytes(const Plan *plan, const Field *field, const Part *part);
size_t field_offset(const Plan *plan, const Field *field, const Part *part);
size_t layers_apart(const Plan *plan, const Field *field, const Part *part);
size_t buffer_bytes(const Plan *plan, const Field *home, const Part *part);
// The most that a part of a field, with all its layers, makes a buffer take.
double field_needs(const Plan *plan, const Field *field, const Part *part);
static inline bool field_has_buffer(const Plan *plan, const Field *field) {
    return field->storage != AS_NUMBER && field == plan->fields.at + field->home;
}
// From a field's start to one of its values, on a ring that counts from the slab's first.
size_t field_index(const Plan *plan, const Field *field, Shape shape, int ring, int value, int column);

// What a ring's record in a checkpoint has of one layer of a field, and of all fields. A table is dealt out
// among the rings.
size_t saved_bytes(const Plan *plan, const Field *field);
size_t record_bytes(const Plan *plan, int format);

// Of this rank: all its buffers, and the state to return to, which is on the device only where that has room.
double plan_buffer_bytes(const Plan *plan);
double plan_kept_bytes(const Plan *plan);
static inline double plan_device_bytes(const Plan *plan) {
    return plan_buffer_bytes(plan) + (plan->keeps_on_device ? plan_kept_bytes(plan) : 0);
}
