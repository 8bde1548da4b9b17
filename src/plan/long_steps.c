#include "plan/long_steps.h"

#include "method/filter.h"
#include "method/operators.h"
#include "plan/gpu_walk.h"
#include "plan/memory.h"

// On a GPU, so many work-items fetch the rows of each wavenumber, up to so many rings at once.
enum { HELPERS = 16, RINGS_AT_ONCE = 16 };

static const char PROGRAM[] = "solve";

Band blocks_of_rank(const Plan *p, int rank) {
    int blocks = mode_blocks(p->grid.n_phi), first = blocks * rank / p->ranks;
    return (Band){first, blocks * (rank + 1) / p->ranks - first};
}

// A lone slab makes the ghosts of a loop itself, and several take them from the solve.
Band solved_rings(const Plan *p, Band band) {
    Band wide = {band.first - SOLVED_GHOSTS, band.count + 2 * SOLVED_GHOSTS};
    return surface_is_loop(p->grid.surface) && plan_has_halos(p)
               ? wide
               : band_overlap(wide, (Band){0, p->grid.n_theta});
}

static size_t spectrum_values(const Plan *p, const Part *part) {
    return (size_t)mode_blocks(p->grid.n_phi) * (part->shape.rings + 2 * SOLVED_GHOSTS) * 2 * MODE_BLOCK;
}

static size_t panel_spectrum_values(const Plan *p, const Part *panel) {
    return (size_t)panel->blocks.count * (p->grid.n_theta + 2 * SOLVED_GHOSTS) * 2 * MODE_BLOCK;
}

static size_t panel_factor_values(const Plan *p, const Part *panel) {
    Grid grid = p->grid;
    int each = grid.surface ? bordered_factor_values(grid.n_theta, surface_is_loop(grid.surface),
                                                     p->method.precision == PRECISION_SINGLE)
                            : factor_values(grid.n_theta);
    return (size_t)panel->blocks.count * MODE_BLOCK * (size_t)each;
}

// These tables are laid out as kernels/zonal/modes.cl, matrix.cl and templates/long_steps/ describe.
static void fill_positions(const Content *c) {
    int length = c->plan->grid.n_phi / 2;
    AUTO_FREE int *position_of = NEW(int, length);
    filter_positions(length, position_of);
    for (int k = 0; k < mode_pairs(2 * length); k++) {
        content_set(c, 2 * (size_t)k, position_of[k % length]);
        content_set(c, 2 * (size_t)k + 1, position_of[(length - k) % length]);
    }
}

static void fill_turns(const Content *c) {
    int length = c->plan->grid.n_phi / 2;
    for (int k = 0; k < mode_pairs(2 * length); k++) {
        content_set(c, 2 * (size_t)k, cos(PI * k / length));
        content_set(c, 2 * (size_t)k + 1, sin(PI * k / length));
    }
}

static void fill_wavenumbers(const Content *c) {
    Grid grid = c->plan->grid;
    for (int slot = 0; slot < mode_blocks(grid.n_phi) * MODE_BLOCK; slot++) {
        int block = slot / MODE_BLOCK,
            pair = min_int(block / 2 * MODE_BLOCK + slot % MODE_BLOCK, mode_pairs(grid.n_phi) - 1);
        int wavenumber = block % 2 ? grid.n_phi / 2 - pair : pair;
        content_set(c, (size_t)slot + (size_t)block * MODE_BLOCK, seen_wavenumber(grid, wavenumber));
        content_set(c, (size_t)slot + (size_t)(block + 1) * MODE_BLOCK, wavenumber % 2);
    }
}

static int band_rows(Grid grid) {
    return grid.n_theta - (grid.surface ? 0 : polar_rows(grid.n_theta));
}

static void fill_band(const Content *c) {
    double row[BAND_ENTRIES];
    for (int ring = 0; ring < band_rows(c->plan->grid); ring++) {
        for (size_t is_odd = 0; is_odd < 2; is_odd++) {
            theta_laplacian(c->plan->grid, ring, is_odd, row);
            for (size_t i = 0; i < BAND_ENTRIES; i++) {
                size_t at = 4 * ((size_t)ring * BAND_ENTRIES + i) + 2 * is_odd;
                content_set(c, at, row[i]);
                content_set(c, at + 1, wide_low_part(row[i]));
            }
        }
    }
}

static void fill_zonal(const Content *c) {
    Grid grid = c->plan->grid;
    for (int ring = 0; ring < grid.n_theta; ring++)
        content_set(c, (size_t)ring, 1 / (grid_dphi(grid) * grid_r(grid, ring)));
}

static void fill_masses(const Content *c) {
    double area = 0;
    for (int ring = 0; ring < c->plan->grid.n_theta; ring++) area += c->setup->mass_weights[ring];
    for (int ring = 0; ring < c->plan->grid.n_theta; ring++)
        content_set(c, (size_t)ring, c->setup->mass_weights[ring] / area);
}

static void add_tables(Plan *p) {
    size_t pairs = (size_t)mode_pairs(p->grid.n_phi), rings = (size_t)p->grid.n_theta;
    plan_add_field(p, (Field){"positions", AS_TABLE, 2 * pairs, .owner = OF_RANK, .is_whole = true,
                              .fill = fill_positions});
    plan_add_field(p, (Field){"turns", AS_TABLE, 2 * pairs, .owner = OF_RANK, .fill = fill_turns});
    plan_add_field(p, (Field){"wavenumbers", AS_TABLE, (size_t)mode_blocks(p->grid.n_phi) * 2 * MODE_BLOCK,
                              .owner = OF_RANK, .fill = fill_wavenumbers});
    plan_add_field(p, (Field){"matrix_band", AS_TABLE, (size_t)band_rows(p->grid) * BAND_ENTRIES * 4,
                              .owner = OF_RANK, .fill = fill_band});
    plan_add_field(p, (Field){"matrix_zonal", AS_TABLE, rings, .owner = OF_RANK, .fill = fill_zonal});
    plan_add_field(p, (Field){"ring_masses", AS_TABLE, 2 * rings, .owner = OF_RANK, .fill = fill_masses});
}

// Small work-groups spread the few wavenumbers over more of a GPU.
static Grouping spread_factors(const Room *room, Work *work) {
    int items = work->panel.blocks * (room->plan->gpu_layout ? MODE_BLOCK : 1),
        width = group_width(room, 2 * MODE_BLOCK);
    return (Grouping){{divide_up(items, width), 1}, {width, 1}};
}

static Grouping spread_solve(const Room *room, Work *work) {
    const Plan *p = room->plan;
    size_t each = p->value_bytes * (size_t)fetched_values(!p->grid.surface, surface_is_loop(p->grid.surface));
    int width = group_width(room, MODE_BLOCK), fitting = (int)(room->local_bytes / each);
    while (width > max_int(1, fitting)) width /= 2;
    work->height = clamp_int(fitting / width, 1, RINGS_AT_ONCE);
    int helpers =
        min_int(min_int(HELPERS, (int)p->device.most_items_along[1]), (int)room->most_items / width);
    return (Grouping){{work->panel.blocks * MODE_BLOCK / width, 1},
                      {width, helpers},
                      each * (size_t)(width * work->height)};
}

static void add_passes(Plan *p) {
    const char *modes =
        p->gpu_layout ? "templates/long_steps/gpu_modes.cl" : "templates/long_steps/cpu_modes.cl";
    Pass transform = {NULL,
                      PASS_TRANSFORM,
                      BEFORE_UPDATE,
                      modes,
                      .program = PROGRAM,
                      .first_stage = 1,
                      .spread = p->gpu_layout ? spread_transforms : NULL};
    plan_add_pass(p, (Pass){"factor", PASS_SOLVE, ON_REQUEST, "templates/long_steps/factor.cl",
                            "matrix_band matrix_zonal wavenumbers kappa", "factors", OVER_PANELS, PROGRAM,
                            .spread = spread_factors});
    transform.name = "to_modes", transform.writes = "spectrum scratch?";
    transform.reads = "stage_a stage_b stage_c twiddles positions turns implicit_step";
    plan_add_pass(p, transform);
    plan_add_pass(p, (Pass){"solve", PASS_SOLVE, BEFORE_UPDATE, "templates/long_steps/solve.cl",
                            "panel_spectrum factors ring_masses", "panel_spectrum ring_masses", OVER_PANELS,
                            PROGRAM, 1, .spread = p->gpu_layout ? spread_solve : NULL});
    transform.name = "from_modes", transform.writes = "solved scratch?", transform.reach = OVER_SOLVED;
    transform.reads = "spectrum twiddles positions turns";
    plan_add_pass(p, transform);
    plan_add_pass(p, (Pass){"pace", PASS_REDUCE, ON_REQUEST, "kernels/long_steps/pace.cl",
                            "state before bottom? least_speed", "results", .program = SERVICE_PROGRAM,
                            .columns = {SURVEY_FIRST_PACE, SURVEY_FIRST_COMMON - SURVEY_FIRST_PACE}});
}

// A step keeps the surface that it starts from, for the survey after it. `lift` is the square of the implicit
// waves' speed less that at rest, and the solve takes `push` times the surface's gradient from the momentum.
static void add_long_steps(Plan *p) {
    if (!plan_define(p, "LONG_STEPS", method_has_long_steps(&p->method))) return;
    plan_add_field(p, (Field){"before", AS_PLANES, 1});
    plan_add_field(p, (Field){"spectrum", AS_TABLE, .life = FOR_STAGE, .count = spectrum_values});
    plan_add_reals(p, "top_speed lift push kappa implicit_step least_speed");
    add_tables(p);
    add_passes(p);
    plan_update_uses(p, "top_speed lift push", "before");
}

// As few as fit the device's largest buffer. A rank may have no wavenumbers, and then has an empty one.
static void add_panels(Plan *p) {
    if (!method_has_long_steps(&p->method)) return;
    Band blocks = blocks_of_rank(p, p->rank);
    double each = (double)(panel_factor_values(p, &(Part){.blocks = {0, 1}}) * p->value_bytes);
    int all = mode_blocks(p->grid.n_phi), most = (int)fmin(p->device.largest_buffer / each, all);
    if (most == 0) p->obstacle = label("grid.n_theta: the meridians are too long"), most = all;
    for (int first = 0; first < max_int(1, blocks.count); first += most)
        APPEND(p->panels,
               ((Part){p->slabs.at->shape, {blocks.first + first, min_int(most, blocks.count - first)}}));
    bool is_whole = !plan_has_halos(p) && p->panels.count == 1;
    plan_add_field(p, (Field){"factors", AS_TABLE, .owner = OF_PANEL, .count = panel_factor_values});
    plan_add_field(p, (Field){"panel_spectrum", AS_TABLE, .life = FOR_STAGE, .owner = OF_PANEL,
                              .shares = is_whole ? "spectrum" : NULL,
                              .count = is_whole ? spectrum_values : panel_spectrum_values});
}

const Feature LONG_STEPS_FEATURE = {"long steps", add_long_steps}, SOLVE_FEATURE = {"long steps", add_panels};
