// Running passes on request, each after those that make what it reads.
#include "solver/internal.h"

static Band own_rings(const Part *part) {
    return (Band){0, part->shape.rings};
}

// Unless one slab has it all, a stage's pass over the panels takes the spectrum from the slabs and returns
// it.
static void execute_on_panels(Solver *s, const Pass *pass) {
    bool transposes = s->by_rings && pass_is_staged(pass);
    if (transposes) spectrum_to_panels(s);
    for (int i = 0; i < s->plan->panels.count; i++)
        launch_pass(s, pass, i, own_rings(&s->plan->panels.at[i]));
    if (transposes) spectrum_to_slabs(s);
}

void execute_pass(Solver *s, const Pass *pass) {
    const Plan *p = s->plan;
    if (pass->reach == OVER_PANELS) execute_on_panels(s, pass);
    for (int i = 0; pass->reach != OVER_PANELS && i < p->slabs.count; i++)
        launch_pass(s, pass, i, own_rings(&p->slabs.at[i]));
    FOR_EACH(const int, field, pass->exchanged) {
        halo_send(s, &p->fields.at[*field]);
        halo_receive(s, &p->fields.at[*field]);
    }
}

// A field that does not last is made by the host, or by the first pass that writes it.
static void make_inputs(Solver *s, const Pass *pass, bool *is_made) {
    const Plan *p = s->plan;
    FOR_EACH(const int, index, pass->read) {
        const Field *field = &p->fields.at[*index];
        if (field->life < FOR_STAGE || is_made[*index]) continue;
        is_made[*index] = true;
        if (field->fill) memory_fill(s, field, 0);
        FOR_EACH(const Pass, maker, p->passes) {
            if (pass_updates(maker) || !field_list_has(maker->written, *index)) continue;
            make_inputs(s, maker, is_made);
            execute_pass(s, maker);
            break;
        }
    }
}

void execute_inputs(Solver *s, const Pass *pass, double time) {
    AUTO_FREE bool *is_made = NEW(bool, s->plan->fields.count);
    s->time = time;
    make_inputs(s, pass, is_made);
}

void solver_prepare(Solver *s, const char *pass, double time) {
    execute_inputs(s, plan_needed_pass(s->plan, pass), time);
}

void solver_launch(Solver *s, const char *pass) {
    execute_pass(s, plan_needed_pass(s->plan, pass));
}

void solver_launch_once(Solver *s, const char *pass) {
    launch_pass(s, plan_needed_pass(s->plan, pass), 0, own_rings(s->plan->slabs.at));
}
