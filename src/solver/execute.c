// Running passes on request, each after those that make what it reads.
#include "solver/internal.h"

static Band own_rings(const Part *part) {
    return (Band){0, part->shape.rings};
}

// Unless one slab has it all, a solve takes the spectrum from the slabs and returns it.
static void execute_on_panels(Solver *s, const Pass *pass) {
    bool transposes = s->by_rings && field_list_has(pass->read, plan_index(s->plan, "spectrum"));
    Band layers = pass_layers(s->plan, pass);
    for (int layer = layers.first; transposes && layer < band_end(layers); layer++)
        spectrum_to_panels(s, layer);
    for (int i = 0; i < s->plan->panels.count; i++)
        launch_pass(s, pass, i, layers, own_rings(&s->plan->panels.at[i]));
    for (int layer = layers.first; transposes && layer < band_end(layers); layer++)
        spectrum_to_slabs(s, layer);
}

// Within a stage, the state stands for the register that the update reads, or has written.
static const Field *written_field(const Solver *s, const Pass *pass, int index) {
    const Plan *p = s->plan;
    const StageRow *row = &p->stepper.rows[s->work.count % p->stepper.stages];
    if (pass_is_staged(pass) && index == p->registers.at[REGISTER_STATE])
        index = p->registers.at[pass->when == AFTER_UPDATE ? row->out : row->in];
    return &p->fields.at[index];
}

void execute_pass(Solver *s, const Pass *pass) {
    const Plan *p = s->plan;
    if (pass->reach == OVER_PANELS) execute_on_panels(s, pass);
    for (int i = 0; pass->reach != OVER_PANELS && i < p->slabs.count; i++)
        launch_pass(s, pass, i, pass_layers(p, pass), own_rings(&p->slabs.at[i]));
    FOR_EACH(const int, index, pass->exchanged) {
        halo_send(s, written_field(s, pass, *index));
        halo_receive(s, written_field(s, pass, *index));
    }
    FOR_EACH(const int, index, pass->written)
        if (p->fields.at[*index].is_gathered) memory_gather(s, &p->fields.at[*index]);
}

static void want_inputs(const Plan *p, const Pass *pass, bool *is_wanted) {
    FOR_EACH(const int, index, pass->read) is_wanted[*index] |= p->fields.at[*index].life >= FOR_STAGE;
}

// Whether it makes a field that is wanted. Then what it reads is wanted in place of what it writes.
static bool takes_over(const Plan *p, const Pass *pass, bool *is_wanted) {
    bool is_needed = false;
    FOR_EACH(const int, index, pass->written) is_needed |= is_wanted[*index];
    if (!is_needed || pass_updates(pass) || pass->first_stage > 0) return false;
    FOR_EACH(const int, index, pass->written) is_wanted[*index] = false;
    want_inputs(p, pass, is_wanted);
    return true;
}

// A field that does not last is made by the passes that write it, or else by the host.
void execute_inputs(Solver *s, const Pass *pass, double time) {
    const Plan *p = s->plan;
    AUTO_FREE bool *is_wanted = NEW(bool, p->fields.count), *is_needed = NEW(bool, p->passes.count);
    s->time = time;
    want_inputs(p, pass, is_wanted);
    for (int i = p->passes.count - 1; i >= 0; i--)
        is_needed[i] = p->passes.at + i != pass && takes_over(p, p->passes.at + i, is_wanted);
    for (int i = 0; i < p->fields.count; i++)
        if (is_wanted[i] && p->fields.at[i].fill) memory_fill(s, &p->fields.at[i], 0);
    for (int i = 0; i < p->passes.count; i++)
        if (is_needed[i]) execute_pass(s, p->passes.at + i);
}

void solver_prepare(Solver *s, const char *pass, double time) {
    execute_inputs(s, plan_needed_pass(s->plan, pass), time);
}

void solver_launch(Solver *s, const char *pass) {
    execute_pass(s, plan_needed_pass(s->plan, pass));
}

void solver_launch_once(Solver *s, const char *pass) {
    const Pass *own = plan_needed_pass(s->plan, pass);
    launch_pass(s, own, 0, pass_layers(s->plan, own), own_rings(s->plan->slabs.at));
}
