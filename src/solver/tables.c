// The geometry and the filter, as tables on the device.
#include "method/balanced.h"
#include "method/filter.h"
#include "method/interpolate.h"
#include "method/operators.h"
#include "method/shells.h"
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>

// Of the speed c over the rings' distance, or with long steps of the top speed.
#define CALMING 0.1
#define MIXING 0.6

void *values_converted(const Solver *s, const double *values, size_t count) {
    void *converted = allocate(count, s->value_bytes);
    for (size_t i = 0; i < count; i++) value_set(converted, i, s->value_bytes, values[i]);
    return converted;
}

Buffer *buffer_of_values(Solver *s, double *values, size_t count) {
    void *converted = values_converted(s, values, count);
    Buffer *buffer = buffer_new(s->device, count * s->value_bytes, converted);
    free(converted);
    free(values);
    return buffer;
}

// What a kernel's face must be multiplied by to give the flux.
static double face_factor(const Setup *p, int face) {
    if (method_has_moments(&p->method) || p->method.form == FORM_DIRECT) return 1;
    double r = grid_face_r(p->grid, face);
    return r == 0 && p->method.form == FORM_BALANCED ? 1 : r;
}

static double ring_width(const Setup *p, int ring) {
    if (p->method.form == FORM_KOMISSAROV) return grid_area(p->grid, ring);
    return p->method.form == FORM_DIRECT ? grid_h(p->grid) : balanced_ring_width(p->grid, ring);
}

// At rest, and no more than the mean. With coasts, the kernels take that of the moment.
static double least_depth(const Setup *p, int ring) {
    double least = 1;
    for (int i = 0; p->bottom.values && !p->method.coasts && band_has(p->band, ring) && i < p->grid.n_phi;
         i++)
        least = fmin(least, 1 + p->mean_bottom - planes_row(&p->bottom, 0, ring)[i]);
    return fmax(least, 0);
}

static void describe_theta_term(Grid grid, int ring, double *row) {
    ThetaTerm term = theta_term(grid, ring);
    for (int k = 0; k < DIFFERENCE_CELLS; k++) row[RING_DIFFERENCE + k] = term.near[k];
    for (int k = 0; k < POLE_CELLS; k++) row[RING_END + k] = term.end[k];
}

static void describe_shells(const Setup *p, int ring, double *row) {
    describe_theta_term(p->grid, ring, row);
    ThetaTerm term = theta_dissipation(p->grid, ring);
    for (int k = 0; k < DIFFERENCE_CELLS; k++) row[RING_DISSIPATION + k] = term.near[k];
    for (int k = 0; k < POLE_CELLS; k++) row[RING_END_DISSIPATION + k] = term.end[k];
    row[RING_KEPT_HARMONIC] = p->method.polar_filter ? shell_filter_kept(p->grid, ring) : MOST_HARMONICS;
}

// With the r of a face as its length.
static void describe_coasts(const Setup *p, int ring, double *row) {
    Grid grid = p->grid;
    int distance = grid_rings_from_end(grid, END_POLE, ring), poleward = 2 * ring >= grid.n_theta;
    bool has_sides = grid.n_phi > 1 && !(p->method.polar_filter && filter_takes(grid, ring));
    row[RING_WAYS + 2] = has_sides ? 1 / (grid_dphi(grid) * grid_r(grid, ring)) : 0;
    for (int side = 0; side < 2; side++) {
        row[RING_WAYS + side] = grid_face_r(grid, ring + side) / ring_width(p, ring);
        row[RING_FACE_TOTALS + side] = balanced_face_total(grid, ring + side);
        double inner = side == poleward ? balanced_mass_share(0) : 1;
        row[RING_FALLEN_POLE + side] =
            distance == 1 ? inner / balanced_mass_share(1) : distance > 0 || side != poleward;
    }
}

static void describe_walls(const Setup *p, int ring, double *row) {
    int distance = grid_rings_from_end(p->grid, END_WALL, ring);
    for (int last = 0; last < 2; last++)
        row[RING_WALL_SPEED + last] = grid_rings_from(p->grid, last, ring) == 0 ? wall_speed(p, last) : 0;
    if (distance >= GHOST_RINGS) return;
    one_sided_weights(distance, row + RING_ONE_SIDED);
    for (int k = 0; k < STENCIL_CELLS && distance != ring; k++) row[RING_ONE_SIDED + k] *= -1;
}

// On the sphere, a level away from the mean is at rest only if the cotangent is what the faces' weights make
// of it.
static double curvature_of(const Solver *s, int ring) {
    Grid grid = s->setup->grid;
    double h = grid_h(grid), factor = 0;
    for (int k = 1; k <= GHOST_RINGS; k++)
        factor += 2 * difference_share(k) * sin(k * h) / (STENCIL_UNIT * h);
    bool has_levels =
        (s->setup->method.coasts && s->setup->shores.has_land) || s->problem.terms.tilts_surface;
    return balanced_curvature(grid, ring) * (has_levels && !grid.surface ? factor : 1);
}

static void describe_ring(const Setup *p, int ring, double *row) {
    Grid grid = p->grid;
    CurvePoint at = grid_point(grid, ring);
    int own =
        surface_is_loop(grid.surface) ? grid_ring_within(grid, ring) : clamp_int(ring, 0, grid.n_theta - 1);
    row[RING_SCALE] = p->method.form == FORM_DIRECT ? at.r : 1;
    row[RING_UNSCALE] = 1 / row[RING_SCALE];
    row[RING_NORTH] = face_factor(p, own) / ring_width(p, own);
    row[RING_SOUTH] = face_factor(p, own + 1) / ring_width(p, own);
    row[RING_PER_WIDTH] = 1 / ring_width(p, own);
    row[RING_ZONAL] = 1 / (grid_dphi(grid) * at.r);
    row[RING_CORIOLIS] = 2 * p->rotation * case_axis(p->c).z * at.dr;
    row[RING_CORIOLIS_X] = 2 * p->rotation * case_axis(p->c).x * fabs(at.r);
    row[RING_DAMPING] = method_dissipation_at(&p->method, grid_rings_from_end(grid, END_POLE, ring) + 0.5);
    row[RING_CALMING] = CALMING / grid_h(grid);
    row[RING_MIXING] = p->method.tracers ? MIXING / grid_h(grid) * least_depth(p, ring) : 0;
    row[RING_WEIGHT] = p->weights[own] / grid.n_phi;
    row[RING_MASS_WEIGHT] = p->mass_weights[own] / grid.n_phi;
    row[RING_THETA] = grid_theta(grid, grid_ring_within(grid, ring));
    row[RING_COLATITUDE] = grid.surface ? curve_colatitude(at) : row[RING_THETA];
    row[RING_R] = at.r, row[RING_Z] = at.z, row[RING_DR] = at.dr, row[RING_DZ] = at.dz;
    row[RING_CROSSING] = 1 / filter_cell_width(grid, own, p->method.polar_filter);
    if (method_has_long_steps(&p->method) || method_finds_stress(&p->method))
        describe_theta_term(grid, ring, row);
    if (method_has_shells(&p->method)) describe_shells(p, own, row);
    if (p->method.coasts) describe_coasts(p, own, row);
    if (surface_has_walls(grid.surface)) describe_walls(p, own, row);
    row[PI_OVER_LENGTH] = PI / surface_length(grid.surface);
    row[UNIT_DENSITY] = p->units.density;
    row[UNIT_SPEED] = p->units.speed;
    row[UNIT_TIME] = p->units.time;
    row[LEVEL_AT_REST] = 1 + p->mean_bottom;
    row[MEAN_POTENTIAL] = p->mean_potential;
    row[RELAXATION_TIME] = p->tau;
    for (int k = 0; k < p->method.tracers; k++) row[DIFFUSIVITY + k] = diffusivity_of(p, k);
}

static void describe_face(const Setup *p, int face, double *row) {
    int distance = grid_faces_from_end(p->grid, END_POLE, face);
    FaceWeights weights = balanced_face(p->grid, face);
    row[FACE_DAMPING] = method_dissipation_at(&p->method, distance);
    row[FACE_R] = grid_face_r(p->grid, face);
    row[FACE_CLOSURE] = balanced_closure(distance) * face_factor(p, face);
    for (int k = 0; k < STENCIL_CELLS; k++) {
        row[FACE_CENTRAL + k] = weights.central[k];
        row[FACE_SKEW + k] = weights.skew[k];
        row[FACE_FIFTH + k] = weights.fifth[k];
        row[FACE_LEAN + k] = weights.lean[k];
    }
    row[FACE_FROM_WALL] = min_int(grid_faces_from_end(p->grid, END_WALL, face), WALL_FACES);
    for (int k = 0; k < GHOST_RINGS; k++) row[FACE_IMAGE + k] = weights.image[k];
}

// Where the filter takes rings as lanes, their factors lie side by side.
static int filter_lanes(const Solver *s) {
    return method_has_moments(&s->setup->method) ? s->variant.lanes : 1;
}

// The slab's filtered rings, and their rows in the filter's table.
typedef struct {
    int *rings, *rows, count;
} Filtered;

// A CPU deals out bands from both ends of the grid, so the groups of lanes count from the nearer end.
static Filtered find_filtered(const Solver *s, Slab *slab) {
    Shape shape = slab->shape;
    Filtered f = {NEW(int, shape.rings), NEW(int, shape.rings)};
    int lanes = filter_lanes(s), group = -1;
    slab->filtered_before = NEW(int, shape.rings + 1);
    for (int i = 0, ring = shape.first_ring; i < shape.rings; slab->filtered_before[++i] = f.count, ring++) {
        if (!ring_is_filtered(&s->setup->method, s->setup->grid, ring)) continue;
        int lane = wrap_index(2 * ring < shape.n_theta ? ring : ring - shape.n_theta, lanes);
        group += !f.count || f.rings[f.count - 1] != ring - 1 || f.rows[f.count - 1] % lanes != lane - 1;
        f.rings[f.count] = ring;
        f.rows[f.count++] = group * lanes + lane;
    }
    return f;
}

static Buffer *ring_tables(Solver *s, Shape shape, Filtered filtered) {
    size_t length = (size_t)shape.padded_rings;
    const Forcing *force = s->problem.terms.force;
    int speeds = s->setup->method.speeds;
    size_t constants = RING_TABLES * length + shell_table_values(speeds),
           count = constants + (size_t)(force ? force->constants : 0);
    double *tables = NEW(double, count), row[RING_TABLES] = {0};
    for (int i = 0; i < shape.padded_rings; i++) {
        int ring = shape.first_ring + i - shape.lead;
        int held = clamp_int(ring, -GHOST_RINGS, shape.n_theta + GHOST_RINGS - 1);
        describe_ring(s->setup, held, row);
        row[RING_CURVATURE] = curvature_of(s, held);
        row[RING_EXACT_CURVATURE] = s->variant.on_sphere ? row[RING_CURVATURE] : row[RING_DR] / row[RING_R];
        row[RING_FILTER_ROW] = -1;
        describe_face(s->setup, clamp_int(ring, 0, shape.n_theta), row);
        for (size_t which = 0; which < RING_TABLES; which++) tables[which * length + (size_t)i] = row[which];
    }
    for (int i = 0; i < filtered.count; i++) {
        int ring = filtered.rings[i] - shape.first_ring;
        tables[RING_FILTER_ROW * length + shape.lead + ring] = filtered.rows[i];
        tables[RING_OF_FILTER_ROW * length + shape.lead + i] = ring;
    }
    if (speeds) shells_fill_tables(speeds, tables + RING_TABLES * length);
    if (force) forcing_constants(force, tables + constants);
    return buffer_of_values(s, tables, count);
}

static Buffer *filter_table(Solver *s, Shape shape, Filtered f) {
    size_t lanes = (size_t)filter_lanes(s), row = 2 * (size_t)shape.fft_length;
    size_t count = row * (size_t)(f.count ? round_up(f.rows[f.count - 1] + 1, (int)lanes) : 0) + lanes;
    double *factors = NEW(double, count), *table = NEW(double, count);
    if (f.count) filter_factors(s->setup->grid, f.rings, f.count, factors);
    for (int k = 0; k < f.count; k++)
        for (size_t i = 0; i < row; i++)
            table[(f.rows[k] / lanes * row + i) * lanes + f.rows[k] % lanes] = factors[k * row + i];
    free(factors);
    return buffer_of_values(s, table, count);
}

static Buffer *shell_filter_table(Solver *s, Shape shape, Filtered f) {
    int harmonics = s->setup->method.harmonics, row = harmonics + s->variant.lanes;
    size_t count = (size_t)f.count * shape.fft_length * row + 1;
    double *gains = NEW(double, count);
    if (f.count) shell_filter_gains(s->setup->grid, harmonics, f.rings, f.count, row, gains);
    return buffer_of_values(s, gains, count);
}

void tables_make_for(Solver *s, Slab *slab) {
    Filtered filtered = find_filtered(s, slab);
    slab->rings = ring_tables(s, slab->shape, filtered);
    slab->factors =
        (method_has_shells(&s->setup->method) ? shell_filter_table : filter_table)(s, slab->shape, filtered);
    free(filtered.rings);
    free(filtered.rows);
}

static Buffer *column_tables(Solver *s, int pitch) {
    int orders = max_int(2, s->problem.stirring ? s->problem.stirring->orders : 0);
    size_t count = (size_t)(COLUMN_WAVES + 2 * orders) * pitch;
    double *tables = NEW(double, count);
    for (int column = 0; column < pitch; column++) {
        double phi = grid_phi(s->setup->grid, column % s->setup->grid.n_phi), *at = tables + column;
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
