// Probes, time means and extremes on the device.
#include "base/team.h"
#include "method/interpolate.h"
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SLOTS = 256, MOST_READINGS = 1 << 17, CELLS_PER_TRACKER = 4096 };

static Patch patch_of(const Solver *s, int probe) {
    return patch_around(s->setup->grid, case_probe_place(s->setup->c, probe), PROBE_POINTS);
}

static int probe_rows(const Solver *s) {
    return s->setup->c->output.probes.count * PROBE_POINTS;
}

static int row_values(const Solver *s) {
    int fields = field_count(s->problem.terms.probed);
    return s->setup->method.coasts ? 2 * fields + PROBE_COUNTS : fields;
}

static int slot_values(const Solver *s) {
    return probe_rows(s) * row_values(s);
}

// The weight of one of a patch's points in linear interpolation. Those of high order give the same place.
static double linear_weight(const double *weights, int point) {
    double place = 0;
    for (int k = 0; k < PROBE_POINTS; k++) place += k * weights[k];
    double weight = 1 - fabs(place - point);
    return weight > 1e-9 ? weight : 0;
}

int solver_probe_slots(const Solver *s) {
    double fitting = fmin(MOST_READINGS, device_info(s->device)->largest_buffer / (double)s->value_bytes);
    return clamp_int((int)fitting / slot_values(s), 1, MOST_SLOTS);
}

void probes_prepare(Solver *s) {
    int rows = probe_rows(s), (*starts)[2] = allocate((size_t)rows, sizeof *starts);
    double *weights = NEW(double, 2 * rows * PROBE_POINTS);
    for (int row = 0; row < rows; row++) {
        Patch patch = patch_of(s, row / PROBE_POINTS);
        starts[row][0] = patch.rings[row % PROBE_POINTS];
        starts[row][1] = patch.columns[row % PROBE_POINTS];
        for (int k = 0; k < PROBE_POINTS; k++) {
            weights[2 * row * PROBE_POINTS + k] = patch.along[k];
            weights[(2 * row + 1) * PROBE_POINTS + k] = linear_weight(patch.along, k);
        }
    }
    s->probe_starts = buffer_new(s->device, (size_t)rows * sizeof *starts, starts);
    s->probe_weights = buffer_of_values(s, weights, 2 * (size_t)rows * PROBE_POINTS);
    // The rows of other ranks stay 0.
    s->readings =
        buffer_new(s->device, (size_t)solver_probe_slots(s) * slot_values(s) * s->value_bytes, NULL);
    free(starts);
}

void begin_sampling(Kernel *k, const Buffer *first, const Slab *slab) {
    kernel_begin(k);
    kernel_buffer(k, first);
    kernel_buffer(k, slab->rings);
    kernel_buffer(k, slab->forces);
    kernel_value(k, &slab->shape, sizeof(Shape));
}

void solver_probe(Solver *s, int slot, double time) {
    if (s->problem.terms.probed & case_derived_fields(s->setup->c))
        prepare_fields(s, s->problem.terms.probed, time);
    FOR_SLABS(slab, s) {
        begin_sampling(s->probe, slab->registers[REGISTER_STATE], slab);
        const Buffer *tables[] = {s->columns, s->probe_starts, s->probe_weights, s->readings};
        for (int i = 0; i < COUNT(tables); i++) kernel_buffer(s->probe, tables[i]);
        kernel_int(s->probe, slot * slot_values(s));
        kernel_launch(s->probe, (Extent){probe_rows(s), 1}, (Extent){1, 1});
    }
}

// Down the rows of one probe.
static ProbeSite interpolate(const Solver *s, const Patch *patch, const double *rows, double *values) {
    FieldSet fields = s->problem.terms.probed;
    size_t each = (size_t)field_count(fields), width = (size_t)row_values(s);
    double wet = 0, dry = 0;
    for (int k = 0; k < PROBE_POINTS && s->setup->method.coasts; k++) {
        wet += linear_weight(patch->down, k) * rows[k * width + 2 * each + PROBE_WET_WEIGHT];
        dry += rows[k * width + 2 * each + PROBE_DRY_CELLS];
    }
    FOR_FIELDS(field, fields) {
        const double *own = rows + field_rank(fields, field) + (dry > 0 ? each : 0);
        double sum = 0;
        for (int k = 0; k < PROBE_POINTS; k++)
            sum += (patch->is_beyond[k] && field_in(FIELDS_OF_VELOCITY, field) ? -1 : 1) *
                   (dry > 0 ? linear_weight(patch->down, k) : patch->down[k]) * own[k * width];
        *values++ = wet > 0 && dry > 0 ? sum / wet : sum;
    }
    return dry == 0 ? PROBE_IN_THE_OPEN : wet > 0 ? PROBE_BY_A_COAST : PROBE_ON_LAND;
}

void solver_fetch_probes(Solver *s, int slots, double *values, ProbeSite *sites) {
    int count = slots * slot_values(s), probes = probe_rows(s) / PROBE_POINTS;
    double *rows = NEW(double, count);
    void *read = allocate((size_t)count, s->value_bytes);
    buffer_read(s->readings, (size_t)count * s->value_bytes, read);
    for (int i = 0; i < count; i++) rows[i] = value_get(read, (size_t)i, s->value_bytes);
    team_sum(rows, count);
    for (int probe = 0; probe < probes; probe++) {
        Patch patch = patch_of(s, probe);
        for (size_t at = (size_t)probe; at < (size_t)slots * probes; at += (size_t)probes)
            sites[at] = interpolate(s, &patch, rows + at * PROBE_POINTS * row_values(s),
                                    values + at * field_count(s->problem.terms.probed));
    }
    free(read);
    free(rows);
}

size_t sums_bytes(const Solver *s, Shape shape) {
    size_t rings = (size_t)(s->variant.axisymmetric ? shape.padded_rings : shape.rings);
    return s->value_bytes * (size_t)sum_planes(&s->setup->method, s->problem.terms) * rings *
           (size_t)shape.pitch;
}

void launch_flow_planes(const Solver *s, const Slab *slab) {
    begin_sampling(s->flow_planes, slab->planes, slab);
    kernel_buffer(s->flow_planes, slab->registers[REGISTER_STATE]);
    kernel_int(s->flow_planes, -ghost_lead(s));
    launch_per_ring(s, s->flow_planes, ghost_lead(s) + slab->shape.rings + GHOST_RINGS);
}

void prepare_fields(const Solver *s, FieldSet fields, double time) {
    FOR_SLABS(slab, s) launch_flow_planes(s, slab);
    if (fields & case_derived_fields(s->setup->c)) launch_derive(s, time);
}

void solver_track(Solver *s, double time, bool is_start) {
    Kernel *k = s->track;
    if (!k) return;
    const Case *c = s->setup->c;
    double from = c->output.extremes_from / s->setup->units.time;
    // A CPU takes longer to hand out a ring than to go through it.
    int height = s->variant.gpu_layout ? 1 : divide_up(CELLS_PER_TRACKER, c->grid.n_phi);
    FieldSet tracked = terms_tracked(s->problem.terms);
    if (extremes_need_planes(s->problem.terms) || tracked & case_derived_fields(c))
        prepare_fields(s, tracked, time);
    FOR_SLABS(slab, s) {
        begin_sampling(k, slab->planes, slab);
        const Buffer *buffers[] = {s->columns, slab->sums[STATE_NOW], slab->registers[REGISTER_STATE]};
        for (int i = 0; i < COUNT(buffers); i++) kernel_buffer(k, buffers[i]);
        kernel_int(k, height);
        kernel_real(s, k, time);
        kernel_real(s, k,
                    c->output.arrival.change / field_unit(s->setup, max_int(0, c->output.arrival.field)));
        kernel_int(k, is_start);
        kernel_int(k, time >= from * (1 - 1e-11));
        launch_per_ring(s, k, divide_up(slab->shape.rings, height));
    }
}

void solver_average(Solver *s, double time, double weight, bool is_first) {
    prepare_fields(s, s->problem.terms.averaged, time);
    FOR_SLABS(slab, s) {
        begin_sampling(s->average, slab->planes, slab);
        kernel_buffer(s->average, s->columns);
        kernel_buffer(s->average, slab->sums[STATE_NOW]);
        kernel_buffer(s->average, slab->registers[REGISTER_STATE]);
        kernel_real(s, s->average, weight);
        kernel_int(s->average, is_first);
        launch_per_ring(s, s->average, slab->shape.rings);
    }
}

// Of a value in a slab's sums.
static size_t sum_at(const Solver *s, Shape shape, size_t planes, size_t ring, size_t plane, size_t column) {
    size_t block = (size_t)s->variant.block;
    if (s->variant.axisymmetric) return plane * (size_t)shape.padded_rings + ring;
    return (ring * (size_t)shape.pitch + column / block * block) * planes + plane * block + column % block;
}

Status solver_move_sums(Solver *s, int state, Band rings, void *packed, bool to_device) {
    size_t planes = (size_t)sum_planes(&s->setup->method, s->problem.terms), n = (size_t)s->setup->grid.n_phi,
           bytes = s->value_bytes;
    FOR_SLABS(slab, s) {
        Band part = band_overlap(rings, slab_band(slab));
        if (!part.count) continue;
        size_t first = (size_t)(part.first - slab->shape.first_ring),
               from = sum_at(s, slab->shape, planes, first, 0, 0);
        size_t size = s->variant.axisymmetric ? sums_bytes(s, slab->shape) - from * bytes
                                              : planes * part.count * slab->shape.pitch * bytes;
        char *mapped = buffer_map(slab->sums[state], from * bytes, size, to_device);
        char *own = (char *)packed + (size_t)(part.first - rings.first) * planes * n * bytes;
        for (size_t row = 0; mapped && row < planes * part.count; row++, own += n * bytes) {
            for (size_t column = 0, block = (size_t)s->variant.block; column < n; column += block) {
                char *there =
                         mapped +
                         (sum_at(s, slab->shape, planes, first + row / planes, row % planes, column) - from) *
                             bytes,
                     *here = own + column * bytes;
                memcpy(to_device ? there : here, to_device ? here : there,
                       (n - column < block ? n - column : block) * bytes);
            }
        }
        buffer_unmap(slab->sums[state], mapped);
    }
    return device_status(s->device);
}
