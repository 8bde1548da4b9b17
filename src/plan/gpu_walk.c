#include "plan/gpu_walk.h"

#include "method/filter.h"
#include "plan/memory.h"

enum { MOST_ROWS_AT_ONCE = 1024, LONGEST_STRIP = 128 };
// Of a work-group of the filter, so that several fit a compute unit.
enum { MOST_FILTER_ITEMS = 512, MOST_FILTER_BYTES = 32 << 10 };

size_t group_bytes(const Plan *p, bool marches, Extent group) {
    int values = p->fluxes * ((2 * group.y + 1) * group.x + group.y);
    if (method_has_moments(&p->method))
        values = group_memory(marches ? p->cell_fields : 0, p->fluxes, group.x, group.y).end;
    return (size_t)values * p->value_bytes;
}

Extent smaller_group(Extent group) {
    if (group.x == 32 && group.y == 4) return (Extent){16, 8};
    return group.x >= 4 * group.y || group.y == 1 ? (Extent){group.x / 2, group.y}
                                                  : (Extent){group.x, group.y / 2};
}

Extent usual_group(const Plan *p) {
    Extent group = {32, 4};
    while (group.x > 1 && group_bytes(p, plan_macro(p, "MARCHES"), group) > p->device.local_bytes)
        group = smaller_group(group);
    return group;
}

// With a smaller work-group, the cells around its strip would cost more than marching saves.
bool has_room_to_march(const Plan *p) {
    return method_has_moments(&p->method) &&
           group_bytes(p, true, (Extent){16, 4}) + LOCAL_RESERVE <= p->device.local_bytes;
}

static Label kind_of_walk(const Plan *p, bool on_all_grids) {
    const Method *m = &p->method;
    return label("tiling of %d values, scheme %d, integrator %d, viscous %d, coasts %d, precision %d%s%s",
                 method_values(m), m->advection, m->integrator, m->viscous, m->coasts, m->precision,
                 m->layers ? ", layers" : "",
                 on_all_grids ? "" : label(", on %d x %d", p->band.count, p->grid.n_phi).text);
}

void tiling_prefer(const Plan *p, Tiling tiling, bool on_all_grids) {
    device_remember(&p->device, kind_of_walk(p, on_all_grids).text, &tiling, sizeof tiling);
}

bool tiling_preferred(const Plan *p, Tiling *tiling) {
    return device_recall(&p->device, kind_of_walk(p, true).text, tiling, sizeof *tiling) ||
           device_recall(&p->device, kind_of_walk(p, false).text, tiling, sizeof *tiling);
}

// Their compute units have 64 kB of local memory in all, in which marching leaves room for one wave on each
// SIMD.
static bool is_by_amd(const DeviceInfo *device) {
    return device->is_gpu && (strstr(device->platform, "AMD") || strstr(device->name, "AMD"));
}

static bool marches(const Plan *p) {
    Tiling preferred;
    if (!plan_has_tilings(p) || !method_has_moments(&p->method) || p->c->layout == LAYOUT_GPU_GATHER)
        return false;
    return p->c->layout == LAYOUT_GPU_MARCH ||
           (has_room_to_march(p) &&
            (tiling_preferred(p, &preferred) ? preferred.marches : !is_by_amd(&p->device)));
}

bool needs_large_registers(const Plan *p) {
    return !plan_macro(p, "MARCHES") || p->method.tracers || p->method.coasts || plan_macro(p, "WALLS") ||
           p->force || p->method.layers || method_has_long_steps(&p->method);
}

int rows_at_once(const Plan *p, size_t values, int wanted) {
    return max_int(1, (int)fmin(p->device.largest_buffer /
                                    (double)(values * p->value_bytes + (p->method.layers ? 512 : 0)) /
                                    method_layers(&p->method),
                                min_int(MOST_ROWS_AT_ONCE, wanted)));
}

// Where a ring does not fit local memory.
static int transforms_at_once(const Plan *p) {
    Shape tallest = p->slabs.at[p->slabs.count - 1].shape;
    int wanted =
        p->matrices ? tallest.rings : max_int(1, filter_ring_count(p->grid)) * method_values(&p->method);
    return rows_at_once(p, 2 * (size_t)tallest.fft_length, wanted);
}

Grouping spread_transforms(const Room *room, Work *work) {
    const Plan *p = room->plan;
    int length = room->part->shape.fft_length;
    bool is_local = plan_macro(p, "FFT_IN_LOCAL");
    if (!is_local) work->to = min_int(work->to, work->from + transforms_at_once(p));
    return (Grouping){{work->to - work->from, 1},
                      {group_width(room, max_int(32, length / 4)), 1},
                      (size_t)(MEAN_STRANDS + (is_local ? fft_local_values(length) : 0)) * p->value_bytes};
}

// A work-item for each cell, so many times over.
static Grouping cells_of(const Room *room, const Work *work, int copies) {
    const Plan *p = room->plan;
    int rings = work->to - work->from, along = p->axisymmetric ? rings : p->grid.n_phi,
        width = group_width(room, min_int(64, along));
    return (Grouping){{divide_up(along, width) * copies, p->axisymmetric ? 1 : rings}, {width, 1}};
}

static Grouping spread_cells(const Room *room, Work *work) {
    return cells_of(room, work, 1);
}

static Grouping spread_shells(const Room *room, Work *work) {
    return cells_of(room, work, room->plan->method.speeds);
}

static Grouping spread_axis(const Room *room, Work *work) {
    return (Grouping){{divide_up(room->part->shape.rings, work->height), 1},
                      {group_width(room, work->height), 1}};
}

// A work-group that marches takes a strip of many rings.
static Grouping spread_tiles(const Room *room, Work *work) {
    const Plan *p = room->plan;
    Tiling tiling = room->tiling;
    int rings = work->to - work->from, across = divide_up(p->grid.n_phi, tiling.group.x);
    int strips = divide_up(p->device.units * tiling.strips_per_unit, across);
    work->height = tiling.marches ? round_up(min_int(divide_up(rings, strips), LONGEST_STRIP), tiling.group.y)
                                  : tiling.group.y;
    return (Grouping){
        {across, divide_up(rings, work->height)}, tiling.group, group_bytes(p, tiling.marches, tiling.group)};
}

// Returns the walk's own file.
static const char *add_poles(Plan *p) {
    const char *source =
        plan_macro(p, "MARCHES") ? "templates/moments/gpu_march.cl" : "templates/moments/gpu_gather.cl";
    plan_add_field(p,
                   (Field){"pole_faces", AS_TABLE, (size_t)POLE_FACES * p->fluxes * p->slabs.at->shape.pitch,
                           FOR_STAGE, .owner = OF_RANK, .layering = OF_EACH_LAYER});
    plan_update_uses(p, "", "pole_faces");
    return source;
}

// A row of work-items for each of the ring's values, or for as many as fit. The carrier is not filtered.
static Grouping spread_filter(const Room *room, Work *work) {
    const Plan *p = room->plan;
    Grouping g = spread_transforms(room, work);
    if (!plan_macro(p, "FFT_IN_LOCAL")) return g;
    int values = method_fluid_values(&p->method) + p->method.tracers;
    size_t items = (size_t)fmin((double)room->most_items, MOST_FILTER_ITEMS),
           bytes = (size_t)fmin((double)room->local_bytes, MOST_FILTER_BYTES);
    int fitting = (int)fmin(fmin((double)items / g.items.x, (double)bytes / (double)g.local_bytes),
                            (double)p->device.most_items_along[1]);
    g.items.y = divide_up(values, divide_up(values, max_int(1, fitting)));
    g.local_bytes *= (size_t)g.items.y;
    return g;
}

// The update has left the tendency of the filtered rings in a register.
static void add_filter(Plan *p) {
    plan_add_pass(p, (Pass){"filter", PASS_TRANSFORM, IN_FILTER, "templates/gpu/finish.cl",
                            "state twiddles partners? gains coast? bottom? waiting?",
                            "state scratch? remainder?", OVER_FILTERED, .spread = spread_filter});
}

// The shells have too many values for a work-group to take a whole ring.
static void add_filter_of_shells(Plan *p, const char *source) {
    plan_add_pass(p, (Pass){"filter", PASS_TRANSFORM, IN_FILTER, source, "state twiddles partners? gains",
                            "state scratch?", OVER_FILTERED,
                            .rows_per_ring = p->method.speeds * (p->method.harmonics + 1),
                            .spread = spread_transforms});
    plan_add_pass(p, (Pass){"finish", PASS_WALK, IN_FILTER, source, "state bulk", "state", OVER_FILTERED,
                            .spread = spread_shells});
}

static size_t scratch_values(const Plan *p) {
    Shape tallest = p->slabs.at[p->slabs.count - 1].shape;
    if (p->work.height) return (size_t)divide_up(tallest.rings, p->work.height) * p->work.memory_per_worker;
    return plan_macro(p, "TRANSFORMS") && !plan_macro(p, "FFT_IN_LOCAL")
               ? (size_t)transforms_at_once(p) * 2 * tallest.fft_length
               : 0;
}

void add_gpu_walk(Plan *p, const char *source) {
    bool has_shells = method_has_shells(&p->method);
    plan_define(p, "MARCHES", marches(p));
    plan_add_field(p, (Field){"scratch", AS_TABLE, scratch_values(p), FOR_STAGE, .owner = OF_RANK,
                              .layering = OF_EACH_LAYER});
    plan_update_uses(p, "", "scratch?");
    if (plan_has_tilings(p) && method_has_moments(&p->method)) source = add_poles(p);
    if (has_shells)
        plan_add_pass(p, (Pass){"bulk", PASS_WALK, IN_UPDATE, source, "state", "bulk work? drag_loss?",
                                .spread = spread_cells});
    plan_add_pass(p,
                  (Pass){"update", PASS_WALK, IN_UPDATE, source, p->update_reads.data, p->update_writes.data,
                         .spread = has_shells        ? spread_shells
                                   : p->axisymmetric ? spread_axis
                                                     : spread_tiles});
    if (plan_macro(p, "FILTER")) has_shells ? add_filter_of_shells(p, source) : add_filter(p);
    if (p->work.height >= p->grid.n_theta) p->steps_per_launch = p->timed_steps;
}
