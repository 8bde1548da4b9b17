#include "plan/solves.h"

#include "method/filter.h"
#include "method/laplacian.h"
#include "method/operators.h"
#include "plan/gpu_walk.h"
#include "plan/memory.h"

// On a GPU, so many work-items fetch the rows of each wavenumber, up to so many rings at once.
enum { HELPERS = 16, RINGS_AT_ONCE = 16 };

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
    return (size_t)p->matrices * panel->blocks.count * MODE_BLOCK * (size_t)each;
}

// These tables are laid out as kernels/zonal/modes.cl, matrix.cl and templates/solves/ describe.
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
        const double row[WAVENUMBER_TABLES] = {seen_wavenumber(grid, wavenumber),
                                               zonal_wavenumber(grid, wavenumber), wavenumber % 2};
        for (size_t which = 0; which < WAVENUMBER_TABLES; which++)
            content_set(c, ((size_t)block * WAVENUMBER_TABLES + which) * MODE_BLOCK + slot % MODE_BLOCK,
                        row[which]);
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

void content_set_band(const Content *c, size_t ring, bool is_odd, const double row[BAND_ENTRIES]) {
    for (size_t i = 0; i < BAND_ENTRIES; i++) {
        size_t at = 4 * (ring * BAND_ENTRIES + i) + (is_odd ? 2 : 0);
        content_set(c, at, row[i]);
        content_set(c, at + 1, wide_low_part(row[i]));
    }
}

// A band and its square for each choice of the walls that hold a value.
static int band_choices(Grid grid) {
    return surface_has_walls(grid.surface) ? 4 : 1;
}

static void fill_laplacian_bands(const Content *c) {
    Grid grid = c->plan->grid;
    int walls = c->part->shape.walls;
    double row[BAND_ENTRIES];
    for (int band = 0; band < 2 * band_choices(grid); band++) {
        for (int i = 0; i < 2 * grid.n_theta; i++) {
            (band % 2 ? laplacian_squared_row : laplacian_row)((Laplacian){grid, i % 2, band / 2 & walls},
                                                               i / 2, row);
            content_set_band(c, (size_t)band * grid.n_theta + i / 2, i % 2, row);
        }
    }
}

// The others change with the step.
static void fill_polynomials(const Content *c) {
    content_set(c, (size_t)laplacian_matrix(c->plan->c) * POLYNOMIAL_VALUES + 1, 1);
}

bool case_inverts_laplacian(const Case *c) {
    return case_calls(c, 1 << INVERSE_LAPLACIAN) || highest_power(case_implicit_powers(c, -1));
}

int implicit_matrix(const Case *c, int tracer) {
    int matrix = laplacian_matrix(c) + case_inverts_laplacian(c);
    for (int before = -1; before < tracer; before++)
        matrix += (highest_power(case_implicit_powers(c, before)) + 1) / 2;
    return matrix;
}

// Small work-groups spread the few wavenumbers over more of a GPU.
Grouping spread_factors(const Room *room, Work *work) {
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

void add_transform(Plan *p, Pass like, bool is_back) {
    AUTO(text_release) Text reads = {0}, writes = {0};
    Label name = label("%s_%s_modes", like.name, is_back ? "from" : "to");
    text_add(&reads, "%s %s twiddles positions turns", like.reads, is_back ? "spectrum" : "");
    text_add(&writes, "%s scratch?", is_back ? like.writes : "spectrum panel_spectrum");
    like.name = name.text, like.kind = PASS_TRANSFORM, like.reads = reads.data, like.writes = writes.data;
    like.program = SOLVE_PROGRAM, like.spread = p->gpu_layout ? spread_transforms : NULL;
    plan_add_pass(p, like);
}

void add_solves(Plan *p, Pass like, Band matrices, int mean) {
    for (int i = 0; i < matrices.count; i++)
        plan_add_pass(p, (Pass){label("%s_solve%s", like.name, i ? "_again" : "").text,
                                PASS_SOLVE,
                                like.when,
                                "templates/solves/solve.cl",
                                "spectrum panel_spectrum factors ring_masses",
                                "spectrum panel_spectrum ring_masses",
                                OVER_PANELS,
                                SOLVE_PROGRAM,
                                like.first_stage,
                                .only_layer = like.only_layer,
                                .spread = p->gpu_layout ? spread_solve : NULL,
                                "solve",
                                {matrices.first + i, i + 1 < matrices.count ? PASSES_MEAN_ON : mean}});
}

void add_plane_solve(Plan *p, Pass like, PlaneSolve solve) {
    like.source = p->gpu_layout ? "templates/solves/gpu.cl" : "templates/solves/cpu.cl";
    like.function = "plane_to_modes";
    like.operands[0] = solve.from, like.operands[1] = solve.less, like.operands[2] = solve.mean;
    add_transform(p, like, false);
    add_solves(p, like, solve.matrices, solve.mean);
    like.function = "plane_from_modes", like.operands[0] = solve.to, like.reads = like.writes;
    add_transform(p, like, true);
}

static void add_polynomials(Plan *p) {
    const Case *c = p->c;
    int first = implicit_matrix(c, -1);
    Pass factor = {NULL,
                   PASS_SOLVE,
                   ONCE,
                   "templates/solves/factor.cl",
                   "laplacian_bands matrix_zonal wavenumbers polynomials",
                   "factors",
                   OVER_PANELS,
                   SOLVE_PROGRAM,
                   .only_layer = WHOLE_STACK,
                   .spread = spread_factors,
                   "factor_polynomials",
                   {laplacian_matrix(c), 1}};
    plan_add_field(p, (Field){"laplacian_bands", AS_TABLE,
                              (size_t)2 * band_choices(p->grid) * p->grid.n_theta * BAND_ENTRIES * 4,
                              .owner = OF_RANK, .fill = fill_laplacian_bands});
    plan_add_field(p, (Field){"polynomials", AS_TABLE, (size_t)p->matrices * POLYNOMIAL_VALUES,
                              .owner = OF_RANK, .fill = fill_polynomials});
    factor.name = "factor_laplacian";
    if (case_inverts_laplacian(c)) plan_add_pass(p, factor);
    factor.name = "factor_powers", factor.when = ON_REQUEST;
    factor.operands[0] = first, factor.operands[1] = p->matrices - first;
    if (p->matrices > first) plan_add_pass(p, factor);
}

// The waves of a stack take one solve, but any other is for each layer.
static Layering layering_of_solves(const Plan *p) {
    return p->matrices > laplacian_matrix(p->c) ? OF_EACH_LAYER : OF_STACK;
}

static void add_spectrum(Plan *p) {
    size_t pairs = (size_t)mode_pairs(p->grid.n_phi), rings = (size_t)p->grid.n_theta;
    if (!(p->matrices = implicit_matrix(p->c, p->method.tracers))) return;
    plan_define(p, "INVERTS_LAPLACIAN", case_inverts_laplacian(p->c));
    plan_add_field(p, (Field){"spectrum", AS_TABLE, .life = FOR_STAGE, .layering = layering_of_solves(p),
                              .count = spectrum_values});
    plan_add_field(p, (Field){"positions", AS_TABLE, 2 * pairs, .owner = OF_RANK, .is_whole = true,
                              .fill = fill_positions});
    plan_add_field(p, (Field){"turns", AS_TABLE, 2 * pairs, .owner = OF_RANK, .fill = fill_turns});
    plan_add_field(p, (Field){"wavenumbers", AS_TABLE,
                              (size_t)mode_blocks(p->grid.n_phi) * WAVENUMBER_TABLES * MODE_BLOCK,
                              .owner = OF_RANK, .fill = fill_wavenumbers});
    plan_add_field(p, (Field){"matrix_zonal", AS_TABLE, rings, .owner = OF_RANK, .fill = fill_zonal});
    plan_add_field(p, (Field){"ring_masses", AS_TABLE, 2 * rings, .owner = OF_RANK,
                              .layering = layering_of_solves(p), .fill = fill_masses});
    if (plan_define(p, "POLYNOMIALS", p->matrices > laplacian_matrix(p->c))) add_polynomials(p);
}

// As few as fit the device's largest buffer. A rank may have no wavenumbers, and then has an empty one.
static void add_panels(Plan *p) {
    if (!p->matrices) return;
    Band blocks = blocks_of_rank(p, p->rank);
    const Part one = {.blocks = {0, 1}};
    double each = (double)p->value_bytes *
                  fmax((double)panel_factor_values(p, &one),
                       plan_field(p, "spectrum")->layers * 1.5 * (double)panel_spectrum_values(p, &one));
    int all = mode_blocks(p->grid.n_phi), most = (int)fmin(p->device.largest_buffer / each, all);
    if (most == 0) p->obstacle = label("grid.n_theta: the meridians are too long"), most = all;
    for (int first = 0; first < max_int(1, blocks.count); first += most)
        APPEND(p->panels,
               ((Part){p->slabs.at->shape, {blocks.first + first, min_int(most, blocks.count - first)}}));
    bool is_whole = !plan_has_halos(p) && p->panels.count == 1;
    plan_add_field(p, (Field){"factors", AS_TABLE, .owner = OF_PANEL, .count = panel_factor_values});
    plan_add_field(p, (Field){"panel_spectrum", AS_TABLE, .life = FOR_STAGE, .owner = OF_PANEL,
                              .layering = layering_of_solves(p), .shares = is_whole ? "spectrum" : NULL,
                              .count = is_whole ? spectrum_values : panel_spectrum_values});
}

const Feature SPECTRUM_FEATURE = {"solves", add_spectrum}, PANELS_FEATURE = {"solves", add_panels};
