// The implicit solve of long steps: to the zonal modes, down each meridian, and back.
#include "base/team.h"
#include "method/filter.h"
#include "method/operators.h"
#include "solver/internal.h"

#include <stdlib.h>

// On a GPU, so many work-items fetch the rows of each wavenumber, up to so many rings at once.
enum { HELPERS = 16, RINGS_AT_ONCE = 16 };

size_t spectrum_bytes(const Solver *s, int blocks, int rings) {
    return s->factor ? s->value_bytes * (size_t)blocks * (size_t)(rings + 2 * SOLVED_GHOSTS) * 2 * MODE_BLOCK
                     : 0;
}

static size_t factors_bytes(const Method *method, Grid grid, int blocks) {
    int each = grid.surface ? bordered_factor_values(grid.n_theta, surface_is_loop(grid.surface),
                                                     method->precision == PRECISION_SINGLE)
                            : factor_values(grid.n_theta);
    return method_value_bytes(method) * (size_t)blocks * MODE_BLOCK * (size_t)each;
}

double solve_bytes(const Method *method, Grid grid, int rings) {
    if (!method_has_long_steps(method))
        return method_finds_stress(method) ? (double)method_value_bytes(method) * SOLVED_PLANES *
                                                 (rings + 2 * SOLVED_GHOSTS) * grid.n_phi
                                           : 0;
    int planes = SOLVED_PLANES + (rings < grid.n_theta ? 2 : 1);
    return (double)method_value_bytes(method) * planes * (rings + 2 * SOLVED_GHOSTS) * grid.n_phi +
           (double)factors_bytes(method, grid, mode_blocks(grid.n_phi)) * rings / grid.n_theta;
}

static void make_pair_tables(Solver *s) {
    int length = s->setup->grid.n_phi / 2, pairs = mode_pairs(s->setup->grid.n_phi);
    int *position_of = NEW(int, length), (*positions)[2] = allocate((size_t)pairs, sizeof *positions);
    double *turns = NEW(double, 2 * pairs);
    filter_positions(length, position_of);
    for (int k = 0; k < pairs; k++) {
        positions[k][0] = position_of[k % length];
        positions[k][1] = position_of[(length - k) % length];
        turns[2 * k] = cos(PI * k / length);
        turns[2 * k + 1] = sin(PI * k / length);
    }
    s->implicit.positions = buffer_new(s->device, (size_t)pairs * sizeof *positions, positions);
    s->implicit.turns = buffer_of_values(s, turns, 2 * (size_t)pairs);
    free(positions);
    free(position_of);
}

// These three are laid out as templates/long_steps/solve.cl and kernels/zonal/matrix.cl describe.
static Buffer *wavenumber_table(Solver *s) {
    Grid grid = s->setup->grid;
    int slots = mode_blocks(grid.n_phi) * MODE_BLOCK;
    double *table = NEW(double, 2 * slots);
    for (int slot = 0; slot < slots; slot++) {
        int block = slot / MODE_BLOCK,
            pair = min_int(block / 2 * MODE_BLOCK + slot % MODE_BLOCK, mode_pairs(grid.n_phi) - 1);
        int wavenumber = block % 2 ? grid.n_phi / 2 - pair : pair;
        table[slot + block * MODE_BLOCK] = seen_wavenumber(grid, wavenumber);
        table[slot + (block + 1) * MODE_BLOCK] = wavenumber % 2;
    }
    return buffer_of_values(s, table, 2 * (size_t)slots);
}

static Buffer *band_table(Solver *s) {
    Grid grid = s->setup->grid;
    int rows = grid.n_theta - (grid.surface ? 0 : polar_rows(grid.n_theta));
    double(*table)[BAND_ENTRIES][2][2] = allocate((size_t)rows, sizeof *table), row[BAND_ENTRIES];
    for (int ring = 0; ring < rows; ring++) {
        for (int is_odd = 0; is_odd < 2; is_odd++) {
            theta_laplacian(grid, ring, is_odd, row);
            for (int i = 0; i < BAND_ENTRIES; i++) {
                table[ring][i][is_odd][0] = row[i];
                table[ring][i][is_odd][1] = wide_low_part(row[i]);
            }
        }
    }
    return buffer_of_values(s, (double *)table, (size_t)rows * sizeof *table / sizeof(double));
}

static void make_ring_tables(Solver *s) {
    Grid grid = s->setup->grid;
    double *zonal = NEW(double, grid.n_theta), *mass = NEW(double, 2 * grid.n_theta), area = 0;
    for (int ring = 0; ring < grid.n_theta; ring++) area += s->setup->mass_weights[ring];
    for (int ring = 0; ring < grid.n_theta; ring++) {
        zonal[ring] = 1 / (grid_dphi(grid) * grid_r(grid, ring));
        mass[ring] = s->setup->mass_weights[ring] / area;
    }
    s->implicit.zonal = buffer_of_values(s, zonal, (size_t)grid.n_theta);
    s->implicit.mass = buffer_of_values(s, mass, 2 * (size_t)grid.n_theta);
}

// As few as fit the device's largest buffer.
static Status make_panels(Solver *s) {
    Grid grid = s->setup->grid;
    Band blocks = blocks_of_rank(grid, team_rank());
    double largest = device_info(s->device)->largest_buffer;
    int most =
        (int)fmin(largest / (double)factors_bytes(&s->setup->method, grid, 1), mode_blocks(grid.n_phi));
    REQUIRE(most > 0, STATUS_DEVICE,
            "grid.n_theta: the meridians are too long for the device's largest buffer, of %s",
            label_bytes(largest).text);
    s->implicit.panel_count = divide_up(blocks.count, most);
    s->implicit.panels = NEW(Panel, s->implicit.panel_count);
    bool is_whole = team_size() == 1 && s->slab_count == 1 && s->implicit.panel_count == 1;
    FOR_PANELS(panel, s) {
        Band own =
            band_overlap(blocks, (Band){blocks.first + (int)(panel - s->implicit.panels) * most, most});
        panel->shape = (PanelShape){grid.n_theta, grid.n_phi, own.first, own.count};
        panel->factors = buffer_blank(s->device, factors_bytes(&s->setup->method, grid, own.count));
        panel->spectrum = is_whole ? s->slabs->spectrum
                                   : buffer_new(s->device, spectrum_bytes(s, own.count, grid.n_theta), NULL);
    }
    if (!is_whole) transposition_prepare(s);
    return STATUS_OK;
}

Status implicit_prepare(Solver *s) {
    FOR_SLABS(slab, s)
        slab->spectrum =
            buffer_new(s->device, spectrum_bytes(s, mode_blocks(slab->shape.n_phi), slab->shape.rings), NULL);

    make_pair_tables(s);
    make_ring_tables(s);
    s->implicit.wavenumbers = wavenumber_table(s);
    s->implicit.band = band_table(s);
    return make_panels(s);
}

void implicit_release(Solver *s) {
    Implicit *own = &s->implicit;
    if (!s->factor) return;
    for (const Panel *panel = own->panels; panel && panel < own->panels + own->panel_count; panel++) {
        if (own->by_rings) buffer_release(panel->spectrum);
        buffer_release(panel->factors);
    }
    Buffer *buffers[] = {own->positions, own->turns, own->band, own->zonal, own->wavenumbers, own->mass};
    for (int i = 0; i < COUNT(buffers); i++) buffer_release(buffers[i]);
    free(own->panels);
    free(own->by_rings);
    free(own->by_modes);
}

double implicit_speed_squared(const Solver *s, const Steps *steps) {
    return (s->setup->method.model == MODEL_SHALLOW_WATER ? 2 : 1) + steps->lift;
}

static void begin_on_panel(Kernel *k, const Panel *panel) {
    kernel_begin(k);
    kernel_value(k, &panel->shape, sizeof panel->shape);
    kernel_buffer(k, panel->factors);
}

void implicit_factor(Solver *s, const Steps *steps) {
    double kappa = square(s->stepper.implicit * steps->dt) * implicit_speed_squared(s, steps);
    if (kappa == s->implicit.kappa) return;
    s->implicit.kappa = kappa;
    Kernel *k = s->factor;
    FOR_PANELS(panel, s) {
        begin_on_panel(k, panel);
        kernel_buffer(k, s->implicit.band);
        kernel_buffer(k, s->implicit.zonal);
        kernel_buffer(k, s->implicit.wavenumbers);
        kernel_real(s, k, kappa);
        // Small work-groups spread the few wavenumbers over more of a GPU.
        int items = panel->shape.blocks * (s->variant.gpu_layout ? MODE_BLOCK : 1),
            width = group_width(s, k, 2 * MODE_BLOCK);
        kernel_launch(k, (Extent){divide_up(items, width), 1}, (Extent){width, 1});
    }
}

static void launch_gpu_solve(const Solver *s, const Panel *panel) {
    Kernel *k = s->solve;
    size_t each = s->value_bytes * (size_t)fetched_values(s->variant.on_sphere, s->variant.loop);
    int width = group_width(s, k, MODE_BLOCK), fitting = (int)(kernel_free_local_bytes(k) / each);
    while (width > max_int(1, fitting)) width /= 2;
    int rings = clamp_int(fitting / width, 1, RINGS_AT_ONCE);
    int helpers = min_int(min_int(HELPERS, (int)device_info(s->device)->most_items_along[1]),
                          (int)kernel_most_items(k) / width);
    begin_on_panel(k, panel);
    kernel_buffer(k, panel->spectrum);
    kernel_buffer(k, s->implicit.mass);
    kernel_local(k, each * (size_t)(width * rings));
    kernel_int(k, rings);
    kernel_launch(k, (Extent){panel->shape.blocks * MODE_BLOCK / width, 1}, (Extent){width, helpers});
}

static void begin_on_slab(const Solver *s, Kernel *k, const Slab *slab) {
    kernel_begin(k);
    kernel_buffer(k, slab->spectrum);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_buffer(k, s->twiddles);
    kernel_buffer(k, s->implicit.positions);
    kernel_buffer(k, s->implicit.turns);
}

void implicit_to_modes(Solver *s, const Steps *steps, int count) {
    FOR_SLABS(slab, s) {
        if (!s->variant.gpu_layout) {
            launch_cpu_pass(s, slab, steps, count, PASS_TO_MODES, (Band){0, slab->shape.rings});
            continue;
        }
        begin_on_slab(s, s->to_modes, slab);
        kernel_buffer(s->to_modes, slab->registers[s->stepper.rows[count % s->stepper.stages].in]);
        kernel_buffer(s->to_modes, slab->rings);
        kernel_real(s, s->to_modes, s->stepper.implicit * steps->dt);
        launch_transforms(s, s->to_modes, 0, slab->shape.rings);
    }
}

void implicit_solve(Solver *s, const Steps *steps, int count) {
    implicit_factor(s, steps);
    if (s->implicit.by_rings) spectrum_to_panels(s);
    FOR_PANELS(panel, s) {
        if (s->variant.gpu_layout)
            launch_gpu_solve(s, panel);
        else
            launch_cpu_solve(s, panel, steps, count);
    }
    if (s->implicit.by_rings) spectrum_to_slabs(s);
}

void implicit_from_modes(Solver *s, const Steps *steps, int count) {
    FOR_SLABS(slab, s) {
        Band rings = solved_rings(s, slab_band(slab));
        rings.first -= slab->shape.first_ring;
        if (!s->variant.gpu_layout) {
            launch_cpu_pass(s, slab, steps, count, PASS_FROM_MODES, rings);
            continue;
        }
        begin_on_slab(s, s->from_modes, slab);
        kernel_buffer(s->from_modes, slab->solved);
        launch_transforms(s, s->from_modes, rings.first, rings.count);
    }
}
