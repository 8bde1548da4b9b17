#include "plan/tables.h"

#include "method/balanced.h"
#include "method/filter.h"
#include "method/interpolate.h"
#include "method/operators.h"
#include "method/shells.h"
#include "method/step_limit.h"
#include "plan/memory.h"
#include "plan/solves.h"

// Of the speed c over the rings' distance, or with long steps of the top speed.
#define CALMING 0.1
#define MIXING 0.6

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
static double curvature_of(const Content *s, int ring) {
    Grid grid = s->setup->grid;
    double h = grid_h(grid), factor = 0;
    for (int k = 1; k <= GHOST_RINGS; k++)
        factor += 2 * difference_share(k) * sin(k * h) / (STENCIL_UNIT * h);
    bool has_levels = (s->setup->method.coasts && s->setup->shores.has_land) || s->setup->method.layers ||
                      plan_macro(s->plan, "TILTS_SURFACE");
    return balanced_curvature(grid, ring) * (has_levels && !grid.surface ? factor : 1);
}

static void describe_ring(const Setup *p, int ring, double *row) {
    Grid grid = p->grid;
    CurvePoint at = grid_point(grid, ring);
    if (surface_is_flat(grid.surface)) at = (CurvePoint){1, 0, 1, 0}; // as formulas see it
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
    row[RING_WEIGHT] = p->weights[own] / p->own.columns.count;
    row[RING_MASS_WEIGHT] = p->mass_weights[own] / p->own.columns.count;
    row[RING_THETA] = grid_theta(grid, grid_ring_within(grid, ring));
    row[RING_COLATITUDE] = grid.surface ? curve_colatitude(at) : row[RING_THETA];
    row[RING_R] = at.r, row[RING_Z] = at.z, row[RING_DR] = at.dr, row[RING_DZ] = at.dz;
    row[RING_PACE] = ring_pace(&p->method, grid, p->tau, own);
    row[RING_CROSSING] = 1 / filter_cell_width(grid, own, p->method.polar_filter);
    if (method_has_long_steps(&p->method) || method_finds_stress(&p->method) || case_has_operators(p->c))
        describe_theta_term(grid, ring, row);
    if (method_has_shells(&p->method)) describe_shells(p, own, row);
    if (p->method.coasts) describe_coasts(p, own, row);
    if (surface_has_walls(grid.surface)) describe_walls(p, own, row);
    row[PI_OVER_LENGTH] = PI / surface_length(grid.surface);
    row[UNIT_DENSITY] = p->units.density;
    row[UNIT_SPEED] = p->units.speed;
    row[UNIT_TIME] = p->units.time;
    row[LEVEL_AT_REST] = 1 + p->mean_bottom;
    row[RELAXATION_TIME] = p->tau;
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

// Where the filter takes rings as lanes, their gains lie side by side.
static int filter_lanes(const Plan *p) {
    return method_has_moments(&p->method) ? p->lanes : 1;
}

// A slab's filtered rings, and their rows in the filter's table.
typedef struct {
    int *rings, *rows, count;
} Filtered;

// A CPU deals out bands from both ends of the grid, so the groups of lanes count from the nearer end.
static Filtered find_filtered(const Plan *p, Shape shape) {
    Filtered f = {NEW(int, 2 * shape.rings)};
    f.rows = f.rings + shape.rings;
    int lanes = filter_lanes(p), group = -1;
    for (int ring = shape.first_ring; ring < shape.first_ring + shape.rings; ring++) {
        if (!ring_is_filtered(p, ring)) continue;
        int lane = wrap_index(2 * ring < shape.n_theta ? ring : ring - shape.n_theta, lanes);
        group += !f.count || f.rings[f.count - 1] != ring - 1 || f.rows[f.count - 1] % lanes != lane - 1;
        f.rings[f.count] = ring;
        f.rows[f.count++] = group * lanes + lane;
    }
    return f;
}

static size_t ring_table_values(const Plan *p, const Part *slab) {
    (void)p;
    return (size_t)RING_TABLES * slab->shape.padded_rings;
}

static void fill_ring_tables(const Content *c) {
    Shape shape = c->part->shape;
    size_t length = (size_t)shape.padded_rings;
    double row[RING_TABLES] = {0};
    for (int i = 0; i < shape.padded_rings; i++) {
        int ring = shape.first_ring + i - shape.lead,
            held = clamp_int(ring, -GHOST_RINGS, shape.n_theta + GHOST_RINGS - 1);
        describe_ring(c->setup, held, row);
        row[RING_CURVATURE] = curvature_of(c, held);
        row[RING_EXACT_CURVATURE] =
            c->setup->grid.surface ? grid_dr(c->setup->grid, held) / row[RING_R] : row[RING_CURVATURE];
        row[RING_FILTER_ROW] = -1;
        describe_face(c->setup, clamp_int(ring, 0, shape.n_theta), row);
        for (size_t which = 0; which < RING_TABLES; which++)
            content_set(c, which * length + (size_t)i, row[which]);
    }
    Filtered f = find_filtered(c->plan, shape);
    for (int i = 0; i < f.count; i++) {
        int ring = f.rings[i] - shape.first_ring;
        content_set(c, RING_FILTER_ROW * length + shape.lead + ring, f.rows[i]);
        content_set(c, RING_OF_FILTER_ROW * length + shape.lead + i, ring);
    }
    free(f.rings);
}

static size_t column_table_values(const Plan *p, const Part *slab) {
    (void)p;
    return (size_t)COLUMN_TABLES * slab->shape.pitch;
}

static void fill_column_tables(const Content *c) {
    size_t pitch = (size_t)c->part->shape.pitch;
    Grid grid = c->plan->grid;
    for (size_t column = 0; column < pitch; column++) {
        bool is_reversed;
        int within = grid_column_within(grid, (int)column % grid.n_phi, &is_reversed);
        Place p = grid_place(grid, 0, within);
        const double row[COLUMN_TABLES] = {p.is_flat ? p.phi : wrapped_phi(p.phi),
                                           wrapped_longitude(p.phi),
                                           p.cos_phi,
                                           p.sin_phi,
                                           within,
                                           is_reversed ? -1 : 1};
        for (size_t which = 0; which < COLUMN_TABLES; which++)
            content_set(c, which * pitch + column, row[which]);
    }
}

// The shells have a gain for each harmonic, and the others two for each pair of wavenumbers.
static size_t gains_among(const Plan *p, Shape shape, Filtered f) {
    int lanes = filter_lanes(p);
    if (method_has_shells(&p->method))
        return (size_t)f.count * shape.fft_length * (p->method.harmonics + p->lanes);
    return f.count ? 2 * (size_t)shape.fft_length * round_up(f.rows[f.count - 1] + 1, lanes) : 0;
}

static size_t gain_values(const Plan *p, const Part *slab) {
    Filtered f = find_filtered(p, slab->shape);
    size_t count = gains_among(p, slab->shape, f);
    free(f.rings);
    return count;
}

static void fill_gains(const Content *c) {
    const Plan *p = c->plan;
    Filtered f = find_filtered(p, c->part->shape);
    size_t count = gains_among(p, c->part->shape, f), lanes = (size_t)filter_lanes(p),
           row = 2 * (size_t)c->part->shape.fft_length;
    AUTO_FREE double *gains = NEW(double, count + 1);
    if (f.count && method_has_shells(&p->method)) {
        shell_filter_gains(p->grid, p->method.harmonics, f.rings, f.count, p->method.harmonics + p->lanes,
                           gains);
        content_set_all(c, gains, count);
    } else if (f.count) {
        filter_factors(p->grid, f.rings, f.count, gains);
        for (size_t i = 0; i < f.count * row; i++) {
            size_t own = (size_t)f.rows[i / row];
            content_set(c, (own / lanes * row + i % row) * lanes + own % lanes, gains[i]);
        }
    }
    free(f.rings);
}

static void fill_twiddles(const Content *c) {
    int length = c->part->shape.fft_length;
    AUTO_FREE double *twiddles = NEW(double, 2 * length);
    filter_twiddles(length, twiddles);
    content_set_all(c, twiddles, 2 * (size_t)length);
}

static void fill_partners(const Content *c) {
    filter_partners(c->part->shape.fft_length, c->values);
}

void add_geometry(Plan *p) {
    plan_add_field(p, (Field){"rings", AS_TABLE, .layering = OF_EACH_LAYER, .is_common = true,
                              .count = ring_table_values, .fill = fill_ring_tables});
    plan_add_field(p, (Field){"columns", AS_TABLE, .owner = OF_RANK, .is_common = true,
                              .count = column_table_values, .fill = fill_column_tables});
}

void add_filter_tables(Plan *p) {
    bool filters = false;
    for (int ring = 0; ring < p->grid.n_theta && !filters; ring++) filters = ring_is_filtered(p, ring);
    plan_define(p, "FILTER", filters);
    size_t length = plan_define(p, "TRANSFORMS",
                                filters || method_has_long_steps(&p->method) || case_inverts_laplacian(p->c))
                        ? (size_t)transform_length(p)
                        : 0;
    plan_define(p, "FFT_IN_LOCAL",
                p->gpu_layout && length &&
                    (size_t)fft_local_values((int)length) * p->value_bytes + LOCAL_RESERVE <=
                        p->device.local_bytes);
    plan_add_field(p, (Field){"twiddles", AS_TABLE, 2 * length, .owner = OF_RANK, .fill = fill_twiddles});
    if (!filters) return;
    plan_add_field(p, (Field){"gains", AS_TABLE, .count = gain_values, .fill = fill_gains});
    if (!method_has_shells(&p->method))
        plan_add_field(p, (Field){"partners", AS_TABLE, length, .owner = OF_RANK, .is_whole = true,
                                  .fill = fill_partners});
}
