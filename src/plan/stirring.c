// The stirring force is summed on the device. Only the coefficients of a draw go there.
#include "plan/plan.h"

static size_t mode_values(const Plan *p, const Part *slab) {
    return 4 * (size_t)p->stirring->orders * slab->shape.padded_rings;
}

static size_t zonal_wave_values(const Plan *p, const Part *slab) {
    return 2 * (size_t)p->stirring->orders * slab->shape.pitch;
}

// The cosine and the sine of m phi, for each order m.
static void fill_zonal_waves(const Content *c) {
    size_t pitch = (size_t)c->part->shape.pitch;
    for (size_t column = 0; column < pitch; column++) {
        double phi = grid_phi(c->plan->grid, (int)column % c->plan->grid.n_phi);
        for (size_t m = 0; m < (size_t)c->plan->stirring->orders; m++) {
            content_set(c, 2 * m * pitch + column, cos((double)m * phi));
            content_set(c, (2 * m + 1) * pitch + column, sin((double)m * phi));
        }
    }
}

static void fill_recurrence(const Content *c) {
    content_set_all(c, c->plan->stirring->recurrence, c->plan->stirring->recurrence_count);
}

static size_t wave_values(const Plan *p, const Part *slab) {
    return random_field_wave_values(p->stirring) * slab->shape.rings;
}

static void fill_waves(const Content *c) {
    const RandomField *field = c->plan->stirring;
    size_t each = random_field_wave_values(field);
    AUTO_FREE double *row = NEW(double, each);
    for (int ring = 0; ring < c->part->shape.rings; ring++) {
        space_waves_at(field->waves, grid_theta(field->grid, c->part->shape.first_ring + ring), row);
        for (size_t i = 0; i < each; i++) content_set(c, ring * each + i, row[i]);
    }
}

// A work-item for each ring, and on a GPU for each order.
static Grouping spread_modes(const Room *room, Work *work) {
    int width = group_width(room, min_int(64, work->to));
    return (Grouping){{divide_up(work->to, width), room->plan->gpu_layout ? room->plan->stirring->orders : 1},
                      {width, 1}};
}

// On the sphere the modes come from harmonics, and elsewhere from a table of waves. Returns the fields.
static const char *add_basis(Plan *p) {
    const RandomField *field = p->stirring;
    if (field->waves) {
        plan_add_field(p, (Field){"waves", AS_TABLE, .count = wave_values, .fill = fill_waves});
        plan_add_whole(p, "wave_count", field->waves->count);
        return "draw orders waves wave_count";
    }
    plan_add_field(p, (Field){"recurrence", AS_TABLE, field->recurrence_count, .owner = OF_RANK,
                              .fill = fill_recurrence});
    plan_add_whole(p, "lowest_degree", field->lowest);
    plan_add_whole(p, "highest_degree", field->highest);
    return "draw orders recurrence lowest_degree highest_degree";
}

static void add_stirring(Plan *p) {
    static const char SOURCE[] = "kernels/stirring/stirring.cl", PROGRAM[] = "stirring";
    if (!(p->c->forcing.stirring.rate > 0)) return;
    Degrees degrees = p->c->forcing.stirring.degrees;
    p->stirring = random_field_new(p->grid, degrees.lowest, degrees.highest, NULL);
    plan_add_whole(p, "orders", p->stirring->orders);
    plan_add_reals(p, "stirring");
    plan_add_field(p, (Field){"draw", AS_TABLE, p->stirring->factor_count, .owner = OF_RANK});
    plan_add_field(p, (Field){"zonal_waves", AS_TABLE, .owner = OF_RANK, .count = zonal_wave_values,
                              .fill = fill_zonal_waves});
    plan_add_field(p, (Field){"stirred_modes", AS_TABLE, .life = FOR_OUTPUT, .count = mode_values});
    plan_add_field(p, (Field){"stirring_force", AS_PLANES, 2});
    plan_add_pass(p, (Pass){"stir_modes", PASS_TRANSFORM, ON_REQUEST, SOURCE, add_basis(p), "stirred_modes",
                            .program = PROGRAM, .only_layer = WHOLE_STACK, .spread = spread_modes});
    // Its plane is a number, so that cases with other planes share the program. It stays 0 in a layer that is
    // not stirred.
    plan_add_whole(p, "stirred_plane", plan_field(p, "stirring_force")->first_plane);
    plan_add_pass(p, (Pass){"stir", PASS_MAP, ON_REQUEST, SOURCE,
                            "stirred_modes zonal_waves orders stirred_plane", "stirring_force",
                            .program = PROGRAM, .only_layer = p->c->forcing.stirring.layer});
    plan_add_term(p, (Term){"acceleration", "add_stirring", "kernels/stirring/force.cl"});
    plan_update_uses(p, "stirring_force stirring", "");
}

const Feature STIRRING_FEATURE = {"stirring", add_stirring};
