#include "plan/describe.h"

#include "plan/gpu_walk.h"
#include "plan/memory.h"

static const char *const
    STORAGES[] = {"planes", "planes", "state", "blocks", "padded", "table", "number"},
    *const LIFETIMES[] = {"run", "step", "stage", "output"}, *const GHOSTS[] = {"", "even", "odd", "mixed"},
    *const KINDS[] = {"map", "stencil", "rings", "reduce", "transform", "solve", "walk", "points"},
    *const TIMES[] = {"on request", "once",       "each stage", "each stage",
                      "each stage", "each stage", "each stage", "each step"},
    *const REACHES[] = {"rings", "faces", "ghosts too", "solved rings", "filtered rings", "wavenumbers"};

#define FIELD_ROW "%-24s%-12s%-8s%-8s%-8s%-8s%-7s%s\n"
#define PASS_ROW "%-24s%-12s%-12s%-11s%-16s"

static void describe_field(const Plan *p, const Field *f, Text *text) {
    double bytes = 0;
    for (int i = 0; i < field_parts(p, f); i++)
        bytes += f->layers * (double)field_bytes(p, f, field_part(p, f, i));
    Label size = field_has_buffer(p, f) || f->storage == AS_PLANES
                     ? label_bytes(bytes)
                     : label("in %s", p->fields.at[f->home].name);
    text_add(text, FIELD_ROW, f->name, f->feature, STORAGES[f->storage],
             f->storage == AS_TABLE
                 ? ""
                 : label(field_is_layered(p, f) ? "%zu x %d" : "%zu", f->values, f->layers).text,
             GHOSTS[f->ghosts], LIFETIMES[f->life], f->saved_since ? "yes" : "", size.text);
}

// Numbers and tables are left out, and so are the registers, which count as the state.
static void add_names(const Plan *p, FieldList list, Text *text) {
    bool has_state = false;
    FOR_EACH(const int, index, list) {
        const Field *f = &p->fields.at[*index];
        bool is_state = field_list_has(p->registers, *index);
        if (is_state ? has_state : f->storage == AS_NUMBER || (f->storage == AS_TABLE && f->fill)) continue;
        text_add(text, " %s", is_state ? "state" : f->name);
        has_state |= is_state;
    }
}

static void describe_pass(const Plan *p, const Pass *pass, Text *text) {
    text_add(text, PASS_ROW, pass->name, pass->feature,
             pass->end_stage == 1                         ? "first stage"
             : pass->first_stage == p->stepper.stages - 1 ? "last stage"
             : pass->first_stage ? label("stages %d-%d", pass->first_stage + 1, p->stepper.stages).text
                                 : TIMES[pass->when],
             KINDS[pass->kind], REACHES[pass->reach]);
    text->length--;
    add_names(p, pass->read, text);
    text_add(text, " ->");
    add_names(p, pass->written, text);
    if (pass->exchanged.count) text_add(text, "; halos of");
    add_names(p, pass->exchanged, text);
    text_add(text, "\n");
}

#define GROUP_ROW "%-24s%-24s%-12s%s\n"

static void describe_groups(const Plan *p, Text *text) {
    text_add(text, "\n" GROUP_ROW, "pass", "kernel", "work-group", "local bytes");
    FOR_EACH(const Pass, pass, p->passes) {
        const Part *part = pass->reach == OVER_PANELS ? p->panels.at : p->slabs.at;
        Room room = {p,
                     part,
                     p->device.most_items,
                     p->device.local_bytes,
                     {plan_macro(p, "MARCHES"), usual_group(p), 1}};
        Work work = p->work;
        work.to = 1,
        work.panel = (PanelShape){p->grid.n_theta, p->grid.n_phi, part->blocks.first, part->blocks.count};
        Grouping g = pass_grouping(&room, pass, &work);
        text_add(text, GROUP_ROW, pass->name, pass->function, label("%dx%d", g.items.x, g.items.y).text,
                 label("%zu", g.local_bytes).text);
    }
}

static int launches_in_step(const Plan *p) {
    int count = 0;
    FOR_EACH(const Pass, pass, p->passes)
        count +=
            pass_is_staged(pass) ? pass_end_stage(p, pass) - pass->first_stage : pass->when == AFTER_STEP;
    return count;
}

void plan_describe(const Plan *p, Text *text) {
    text_add(text, FIELD_ROW, "field", "feature", "stored", "values", "ghosts", "lasts", "saved", "memory");
    FOR_EACH(const Field, f, p->fields)
        if (f->storage != AS_NUMBER && strcmp(f->name, "planes") != 0) describe_field(p, f, text);
    text_add(text, "\n" PASS_ROW "reads -> writes\n", "pass", "feature", "when", "kind", "over");
    for (int is_requested = 0; is_requested < 2; is_requested++)
        FOR_EACH(const Pass, pass, p->passes)
            if ((pass->when == ON_REQUEST) == is_requested) describe_pass(p, pass, text);
    if (p->gpu_layout) describe_groups(p, text);
    text_add(text, "\nlayout: %s, in %d slab%s\n", p->gpu_layout ? "gpu" : "cpu", p->slabs.count,
             p->slabs.count > 1 ? "s" : "");
    if (p->steps_per_launch)
        text_add(text, "launches: whole steps of %d stages, up to %d in one\n", p->stepper.stages,
                 min_int(p->steps_per_launch, p->timed_steps));
    else
        text_add(text, "launches: one for each pass, %d in a step of %d stages\n", launches_in_step(p),
                 p->stepper.stages);
    text_add(text, "device memory: %.0f bytes, %s the state to return to\n", plan_device_bytes(p),
             p->keeps_on_device ? "with" : "without");
}
