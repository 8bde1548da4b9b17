// The geometry and the filter, as tables on the device.
#include "method/filter.h"
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>

Buffer *buffer_of_values(Solver *s, double *values, size_t count) {
    void *converted = allocate(count, s->value_bytes);
    for (size_t i = 0; i < count; i++) value_set(converted, i, s->value_bytes, values[i]);
    Buffer *buffer = buffer_new(s->device, count * s->value_bytes, converted);
    free(converted);
    free(values);
    return buffer;
}

static void describe_ring(const Problem *p, int ring, double *row) {
    Grid grid = p->grid;
    double sine = grid_sin(grid, ring), cosine = grid_cos(grid, ring);
    bool by_area = p->method.komissarov;
    row[RING_SCALE] = by_area ? 1 : sine;
    row[RING_UNSCALE] = 1 / row[RING_SCALE];
    row[RING_NORTH] = by_area ? grid_face_sin(grid, ring) / grid_area(grid, ring) : 1 / grid_h(grid);
    row[RING_SOUTH] = by_area ? grid_face_sin(grid, ring + 1) / grid_area(grid, ring) : 1 / grid_h(grid);
    row[RING_ZONAL] = 1 / (grid_dphi(grid) * sine);
    row[RING_CURVATURE] = cosine / sine;
    row[RING_CORIOLIS] = 2 * p->rotation * cosine;
    row[RING_DAMPING] = method_dissipation_at(&p->method, grid_rings_from_pole(grid, ring) + 0.5);
    row[RING_THETA] = grid_theta(grid, ring);
    row[RING_SIN] = sine;
    row[RING_COS] = cosine;
}

static Buffer *ring_tables(Solver *s, Shape shape) {
    size_t length = (size_t)shape.padded_rings;
    double *tables = NEW(double, RING_TABLES *length), row[RING_TABLES];
    for (int i = 0; i < shape.padded_rings; i++) {
        int face = min_int(shape.first_ring + i, shape.n_theta);
        describe_ring(&s->problem, min_int(face, shape.n_theta - 1), row);
        row[RING_FACE_DAMPING] =
            method_dissipation_at(&s->problem.method, min_int(face, shape.n_theta - face));
        for (size_t which = 0; which < RING_TABLES; which++) tables[which * length + (size_t)i] = row[which];
    }
    return buffer_of_values(s, tables, RING_TABLES * length);
}

void tables_make_for(Solver *s, Slab *slab) {
    Shape shape = slab->shape;
    slab->rings = ring_tables(s, shape);
    int rings = min_int(shape.filtered, shape.first_factors + shape.rings);
    size_t count = 2 * (size_t)shape.fft_length * (size_t)max_int(0, rings - shape.first_factors);
    double *factors = NEW(double, count + 1);
    if (count) filter_factors(s->problem.grid, shape.first_factors, rings, factors);
    slab->factors = buffer_of_values(s, factors, count + 1);
}

static Buffer *column_tables(Solver *s, int pitch) {
    int orders = max_int(2, s->problem.stirring_orders);
    size_t count = (size_t)(COLUMN_WAVES + 2 * orders) * pitch;
    double *tables = NEW(double, count);
    for (int column = 0; column < pitch; column++) {
        double phi = grid_phi(s->problem.grid, column % s->problem.grid.n_phi), *at = tables + column;
        at[(size_t)COLUMN_PHI * pitch] = phi;
        at[(size_t)COLUMN_LON * pitch] = wrapped_longitude(phi);
        for (int m = 0; m < orders; m++) {
            at[(size_t)(COLUMN_WAVES + 2 * m) * pitch] = cos(m * phi);
            at[(size_t)(COLUMN_WAVES + 2 * m + 1) * pitch] = sin(m * phi);
        }
    }
    return buffer_of_values(s, tables, count);
}

void tables_make_shared(Solver *s) {
    Shape shape = s->slabs[0].shape;
    s->columns = column_tables(s, shape.pitch);
    int length = max_int(1, shape.fft_length), *partners = NEW(int, length);
    double *twiddles = NEW(double, 2 * length);
    filter_twiddles(length, twiddles);
    filter_partners(length, partners);
    s->twiddles = buffer_of_values(s, twiddles, 2 * (size_t)length);
    s->partners = buffer_new(s->device, (size_t)length * sizeof *partners, partners);
    free(partners);
}
