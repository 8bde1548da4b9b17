// Launching a pass: its rings, its work-groups and its arguments.
#include "plan/solves.h"
#include "solver/internal.h"

#include <limits.h>

// Each pass has a serial number, above those that the tasks have seen.
static Grouping spread_tasks(Solver *s, Work *work) {
    if (s->last_serial > UINT_MAX - (unsigned)work->passes) {
        buffer_clear(buffer_of(s, field_named(s, "serials"), 0));
        s->last_serial = 0;
    }
    work->first_serial = s->last_serial + 1;
    s->last_serial += (unsigned)work->passes;
    work->workers = min_int(work->workers, work->to - work->from);
    return (Grouping){{work->workers, 1}, {1, 1}};
}

static void give_number(const Solver *s, Kernel *kernel, int index) {
    const Field *f = &s->plan->fields.at[index];
    double value = f->find ? f->find(s->setup, s->time) : s->numbers[index];
    float single = (float)value;
    if (f->is_whole)
        kernel_int(kernel, (int)value);
    else
        kernel_value(kernel, s->plan->value_bytes == sizeof single ? (const void *)&single : &value,
                     s->plan->value_bytes);
}

void give_apart(const Solver *s, Kernel *kernel, const Field *f, int part) {
    int64_t values = (int64_t)(layers_apart(s->plan, f, field_part(s->plan, f, part)) / s->plan->value_bytes);
    kernel_value(kernel, &values, sizeof values);
}

// A pass over a slab is given the first panel, and one over a panel the first slab.
static void give_fields(const Solver *s, const Pass *pass, int part) {
    const Built *built = built_of(s, pass);
    Owner owner = pass->reach == OVER_PANELS ? OF_PANEL : OF_SLAB;
    kernel_begin(built->kernel);
    FOR_EACH(const int, index, built->parameters) {
        const Field *f = &s->plan->fields.at[*index];
        if (f->storage == AS_NUMBER)
            give_number(s, built->kernel, *index);
        else
            kernel_buffer(built->kernel, buffer_of(s, f, f->owner == owner ? part : 0));
        if (field_is_layered(s->plan, f)) give_apart(s, built->kernel, f, f->owner == owner ? part : 0);
    }
}

void launch_rows(Solver *s, const Pass *pass, int index, Band layers, Band rows, int passes) {
    const Plan *p = s->plan;
    Kernel *kernel = built_of(s, pass)->kernel;
    bool is_panel = pass->reach == OVER_PANELS;
    const Part *part = is_panel ? &p->panels.at[index] : &p->slabs.at[index];
    Band blocks = is_panel ? part->blocks : p->panels.count ? p->panels.at->blocks : (Band){0};
    Room room = {p, part, kernel_most_items(kernel), kernel_free_local_bytes(kernel), s->tiling};
    for (int from = rows.first; from < band_end(rows);) {
        Work work = s->work;
        work.from = from, work.to = band_end(rows), work.passes = passes, work.bands = part->bands;
        work.first_pass = built_of(s, pass)->number, work.first_layer = layers.first,
        work.layers = layers.count;
        work.panel = (PanelShape){p->grid.n_theta, p->grid.n_phi, blocks.first, blocks.count};
        if (!pass_is_task(p, pass)) memcpy(work.operands, pass->operands, sizeof work.operands);
        Grouping g = pass_is_task(p, pass) ? spread_tasks(s, &work) : pass_grouping(&room, pass, &work);
        give_fields(s, pass, index);
        kernel_value(kernel, &part->shape, sizeof part->shape);
        kernel_value(kernel, &work, sizeof work);
        if (p->gpu_layout) kernel_local(kernel, g.local_bytes);
        kernel_launch(kernel, g.groups, g.items, p->gpu_layout ? layers.count : 1);
        from = work.to;
    }
}

// A task finds by itself how far beyond the rings it reaches.
void launch_pass(Solver *s, const Pass *pass, int part, Band layers, Band rings) {
    const Plan *p = s->plan;
    int before = pass_is_task(p, pass) ? 0 : pass_before(p, pass),
        after = pass_is_task(p, pass) ? 0 : pass_after(pass);
    Band rows = {rings.first - before, before + rings.count + after};
    if (pass->reach == OVER_FILTERED) rows = filtered_among(&p->slabs.at[part], rings);
    if (pass->reach == OVER_PANELS && !pass->spread && !pass_is_task(p, pass))
        rows = (Band){0, p->panels.at[part].blocks.count};
    if (pass->reach == OVER_SOLVED) {
        rows = solved_rings(p, slab_band(&p->slabs.at[part]));
        rows.first -= p->slabs.at[part].shape.first_ring;
    }
    int each = max_int(1, pass->rows_per_ring);
    launch_rows(s, pass, part, layers, (Band){rows.first * each, rows.count * each}, 1);
}

void launch_update(Solver *s, int slab, Band rings) {
    FOR_EACH(const Pass, pass, s->plan->passes)
        if (pass_updates(pass) && rings.count > 0)
            launch_pass(s, pass, slab, pass_layers(s->plan, pass), rings);
}
