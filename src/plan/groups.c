// How a pass is shared among work-groups.
#include "kernels/interface/survey.h"
#include "plan/plan.h"

int group_width(const Room *room, int work) {
    const Plan *plan = room->plan;
    size_t width = 1;
    while (plan->gpu_layout && width < 256 && width < (size_t)work && 2 * width <= room->most_items &&
           2 * width <= plan->device.most_items_along[0] &&
           2 * width * plan->value_bytes <= plan->device.local_bytes)
        width *= 2;
    return (int)width;
}

// A CPU takes longer to hand out a ring than to go through it.
enum { CELLS_PER_CPU_GROUP = 4096, GROUPS_PER_CORE = 4 };

// For a pass that a template takes over the rings. On a GPU a work-group has one.
static Grouping spread_rings(const Room *room, const Pass *pass, Work *work) {
    const Plan *p = room->plan;
    int rings = work->to - work->from, along = pass->kind != PASS_REDUCE ? p->grid.n_phi
                                               : p->axisymmetric         ? 1
                                                                         : STRANDS;
    int height = min_int(divide_up(CELLS_PER_CPU_GROUP, p->grid.n_phi),
                         divide_up(rings, GROUPS_PER_CORE * p->device.units));
    if (!p->gpu_layout && field_list_has(pass->written, plan_index(p, "scratch")))
        height = divide_up(rings, p->work.workers); // only the workers have any
    work->height = p->gpu_layout ? 1 : round_up(height, site_rings(p));
    return (Grouping){{divide_up(rings, work->height), 1}, {group_width(room, along), 1}};
}

Grouping pass_grouping(const Room *room, const Pass *pass, Work *work) {
    Grouping g = pass->spread ? pass->spread(room, work) : spread_rings(room, pass, work);
    if (!g.local_bytes) g.local_bytes = g.items.x * room->plan->value_bytes;
    return g;
}
