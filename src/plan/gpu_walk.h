// The walks in the GPU layout, and how their work is shared among work-groups. No choice here changes a
// result.
#pragma once

#include "plan/plan.h"

void add_gpu_walk(Plan *plan, const char *source);

// Whether the update takes work-groups of any shape.
static inline bool plan_has_tilings(const Plan *p) {
    return p->gpu_layout && !p->axisymmetric && !method_has_shells(&p->method);
}
// Whether the moments could march on this device, and not only gather.
bool has_room_to_march(const Plan *plan);
// Until a trial has found a better one. It fits the device's local memory, if any does.
Extent usual_group(const Plan *plan);
Extent smaller_group(Extent group);
// The local memory of such a work-group.
size_t group_bytes(const Plan *plan, bool marches, Extent group);
// Kernels of one kind take the same room and about the same work, and so share a tiling that was found for
// one. The device keeps that for all grids, or else for the plan's own.
void tiling_prefer(const Plan *plan, Tiling tiling, bool on_all_grids);
bool tiling_preferred(const Plan *plan, Tiling *tiling);
// Whether a kernel of the steps may need more than 128 registers.
bool needs_large_registers(const Plan *plan);

// How many of the wanted rows, each of so many values, one launch can have room for.
int rows_at_once(const Plan *plan, size_t values, int wanted);
// A work-group for each row that is to be transformed.
Grouping spread_transforms(const Room *room, Work *work);
