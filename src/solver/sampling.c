// Probes and time means on the device.
#include "base/team.h"
#include "method/interpolate.h"
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SLOTS = 256, MOST_READINGS = 1 << 17 };

static Patch patch_of(const Solver *s, int probe) {
    return patch_around(s->setup->grid, case_probe_place(s->setup->c, probe), PROBE_POINTS);
}

static int probe_rows(const Solver *s) {
    return s->setup->c->output.probes.count * PROBE_POINTS;
}

static int slot_values(const Solver *s) {
    return probe_rows(s) * field_count(s->problem.terms.probed);
}

int solver_probe_slots(const Solver *s) {
    double fitting = fmin(MOST_READINGS, device_info(s->device)->largest_buffer / (double)s->value_bytes);
    return clamp_int((int)fitting / slot_values(s), 1, MOST_SLOTS);
}

void probes_prepare(Solver *s) {
    int rows = probe_rows(s), (*starts)[2] = allocate((size_t)rows, sizeof *starts);
    double *weights = NEW(double, rows *PROBE_POINTS);
    for (int row = 0; row < rows; row++) {
        Patch patch = patch_of(s, row / PROBE_POINTS);
        starts[row][0] = patch.rings[row % PROBE_POINTS];
        starts[row][1] = patch.columns[row % PROBE_POINTS];
        memcpy(weights + (size_t)row * PROBE_POINTS, patch.along, sizeof(double) * PROBE_POINTS);
    }
    s->probe_starts = buffer_new(s->device, (size_t)rows * sizeof *starts, starts);
    s->probe_weights = buffer_of_values(s, weights, (size_t)rows * PROBE_POINTS);
    // The rows of other ranks stay 0.
    s->readings =
        buffer_new(s->device, (size_t)solver_probe_slots(s) * slot_values(s) * s->value_bytes, NULL);
    free(starts);
}

static void begin_pass(Kernel *k, const Buffer *first, const Slab *slab) {
    kernel_begin(k);
    kernel_buffer(k, first);
    kernel_buffer(k, slab->rings);
    kernel_buffer(k, slab->forces);
    kernel_value(k, &slab->shape, sizeof(Shape));
}

void solver_probe(Solver *s, int slot) {
    FOR_SLABS(slab, s) {
        begin_pass(s->probe, slab->registers[REGISTER_STATE], slab);
        const Buffer *tables[] = {s->columns, s->probe_starts, s->probe_weights, s->readings};
        for (int i = 0; i < COUNT(tables); i++) kernel_buffer(s->probe, tables[i]);
        kernel_int(s->probe, slot * slot_values(s));
        kernel_launch(s->probe, (Extent){probe_rows(s), 1}, (Extent){1, 1});
    }
}

void solver_fetch_probes(Solver *s, int slots, double *values) {
    FieldSet fields = s->problem.terms.probed;
    int count = slots * slot_values(s), each = field_count(fields), probes = probe_rows(s) / PROBE_POINTS;
    double *rows = NEW(double, count);
    void *read = allocate((size_t)count, s->value_bytes);
    buffer_read(s->readings, (size_t)count * s->value_bytes, read);
    for (int i = 0; i < count; i++) rows[i] = value_get(read, (size_t)i, s->value_bytes);
    team_sum(rows, count);
    for (int probe = 0; probe < probes; probe++) {
        Patch patch = patch_of(s, probe);
        FOR_FIELDS(field, fields) {
            for (int slot = 0, place = field_rank(fields, field); slot < slots; slot++) {
                int at = slot * probes + probe;
                double sum = 0;
                for (int k = 0; k < PROBE_POINTS; k++)
                    sum += (patch.is_beyond[k] && field_in(FIELDS_OF_VELOCITY, field) ? -1 : 1) *
                           patch.down[k] * rows[(at * PROBE_POINTS + k) * each + place];
                values[at * each + place] = sum;
            }
        }
    }
    free(read);
    free(rows);
}

size_t sums_bytes(const Solver *s, Shape shape) {
    size_t rings = (size_t)(s->variant.axisymmetric ? shape.padded_rings : shape.rings);
    return s->value_bytes * (size_t)sum_planes(&s->setup->method, s->problem.terms) * rings *
           (size_t)shape.pitch;
}

void solver_average(Solver *s, double weight, bool is_first) {
    FOR_SLABS(slab, s) {
        begin_pass(s->flow_planes, slab->planes, slab);
        kernel_buffer(s->flow_planes, slab->registers[REGISTER_STATE]);
        kernel_int(s->flow_planes, -ghost_lead(s));
        launch_per_ring(s, s->flow_planes, ghost_lead(s) + slab->shape.rings + GHOST_RINGS);
        begin_pass(s->average, slab->planes, slab);
        kernel_buffer(s->average, s->columns);
        kernel_buffer(s->average, slab->sums[STATE_NOW]);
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
