#include "observe/tracks.h"

#include "base/team.h"
#include "method/interpolate.h"
#include "stepping/flow.h"

#define GOLDEN 0.6180339887498949
enum { TRACK_POINTS = 4 };

static int ring_of(Grid grid, double theta) {
    return clamp_int((int)grid_rings_to(grid, theta), 0, grid.n_theta - 1);
}

static int column_of(Grid grid, double phi) {
    return clamp_int((int)grid_columns_to(grid, phi), 0, grid.n_phi - 1);
}

static bool is_land(const Simulation *s, int ring, int column) {
    return is_dry(&s->setup, planes_row(&s->flow, FLOW_DENSITY, ring)[column]);
}

// Fills the wet columns of one of this rank's rings, and returns their number.
static int find_wet(const Simulation *s, int ring, int *columns) {
    int count = 0;
    Window own = s->setup.own;
    for (int i = own.columns.first; i < band_end(own.columns) && band_has(own.rings, ring); i++)
        if (!is_land(s, ring, i)) columns[count++] = i;
    return count;
}

// The wet area before each ring, and before the end. The caller frees it.
static double *areas_before(const Simulation *s, int *columns) {
    Grid grid = s->c->grid;
    double *areas = NEW(double, grid.n_theta + 1);
    for (int ring = s->setup.band.first; ring < band_end(s->setup.band); ring++)
        areas[ring + 1] =
            (grid_face_r(grid, ring) + grid_face_r(grid, ring + 1)) * find_wet(s, ring, columns);
    team_sum(areas, grid.n_theta + 1);
    for (int ring = 0; ring < grid.n_theta; ring++) areas[ring + 1] += areas[ring];
    return areas;
}

// Where within a ring so much of its area lies before, with r linear across it.
static double across_ring(Grid grid, int ring, double share) {
    double first = grid_face_r(grid, ring), last = grid_face_r(grid, ring + 1);
    return share * (first + last) / (first + sqrt(square(first) + share * (square(last) - square(first))));
}

// An offset that is strictly between 0 and 1.
static double offset_from(int seed, int which) {
    return ((double)(hash_bytes((uint64_t)which, &seed, sizeof seed) % 1000003 * 7919 % 1000003) + 0.5) /
           1000003;
}

// A golden lattice in the wet area, of which the seed moves the origin.
static void spread(const Simulation *s, int count, double *theta, double *phi) {
    Grid grid = s->c->grid;
    AUTO_FREE int *columns = NEW(int, grid.n_phi);
    int wet = 0, ring = 0, listed = -1;
    AUTO_FREE double *before = areas_before(s, columns);
    double down = offset_from(s->c->particles.seed, 0), along = offset_from(s->c->particles.seed, 1);
    for (int i = 0; i < count; i++) {
        double area = (i + down) / count * before[grid.n_theta];
        while (ring + 1 < grid.n_theta && before[ring + 1] <= area) ring++;
        if (!band_has(s->setup.band, ring)) continue;
        if (listed != ring) wet = find_wet(s, listed = ring, columns);
        double place = wet * fmod(along + i * GOLDEN, 1);
        theta[i] =
            surface_thetas(grid.surface).first +
            grid_dtheta(grid) *
                (ring + across_ring(grid, ring, (area - before[ring]) / (before[ring + 1] - before[ring])));
        phi[i] =
            surface_phis(grid.surface).first + grid_dphi(grid) * (columns[(int)place] + place - floor(place));
    }
    team_sum(theta, 2 * count);
}

static double release_of(const Case *c, int particle) {
    return c->particles.places.count ? c->particles.places.at[particle].release : 0;
}

static void give_releases(const Simulation *s, int count) {
    if (!plan_field(solver_plan(s->solver), "releases")) return;
    AUTO_FREE double *times = NEW(double, count);
    for (int i = 0; i < count; i++) times[i] = release_of(s->c, i) / s->setup.units.time;
    solver_give(s->solver, "releases", times, (size_t)count);
}

static Status take_places(const Simulation *s, int count, double *theta, double *phi) {
    Grid grid = s->c->grid;
    for (int i = 0; i < count; i++) {
        theta[i] = s->c->particles.places.at[i].theta, phi[i] = s->c->particles.places.at[i].phi;
        int ring = ring_of(grid, theta[i]);
        REQUIRE(release_of(s->c, i) > 0 || !band_has(s->setup.band, ring) ||
                    !is_land(s, ring, column_of(grid, phi[i])),
                STATUS_INPUT, "particles.places: number %d, counted from 0, is on land", i);
    }
    return STATUS_OK;
}

// Between legs, the device has each one's theta from there on, and then each one's phi.
static int first_angle(const Simulation *s) {
    return plan_macro(solver_plan(s->solver), "PARTICLE_PLACE") * case_particle_count(s->c);
}

// On the device, a region's angles go from 0 over as much as a whole surface's.
static Interval device_angles(const Surface *surface, bool is_phi) {
    Interval own = is_phi ? surface_phis(surface) : surface_thetas(surface);
    return (Interval){own.first, own.span / (is_phi || surface_is_loop(surface) ? 2 * PI : PI)};
}

Status particles_start(Simulation *s) {
    int count = case_particle_count(s->c);
    if (!count || (!s->solver && !s->c->particles.places.count)) return STATUS_OK;
    int first = s->solver ? first_angle(s) : 0;
    AUTO_FREE double *slots = NEW(double, first + 2 * count);
    double *angles = slots + first;
    Status status =
        s->c->particles.places.count ? team_agree(take_places(s, count, angles, angles + count)) : STATUS_OK;
    if (!s->c->particles.places.count) spread(s, count, angles, angles + count);
    for (int i = 0; i < 2 * count; i++) {
        Interval unit = device_angles(s->c->grid.surface, i >= count);
        angles[i] = (angles[i] - unit.first) / unit.span;
    }
    if (s->solver) solver_give(s->solver, "particles", slots, (size_t)first + 2 * (size_t)count);
    if (s->solver) give_releases(s, count);
    return status;
}

static const Setup *own_layer(const Simulation *s) {
    return setup_of_layer(&s->setup, case_particle_layer(s->c));
}

// The output's fields and last the density's excess, with the neighbouring rings.
static Planes fields_to_sample(const Simulation *s) {
    FieldSet wanted = track_fields(s->c);
    Planes planes = planes_new(s->c->grid, s->setup.band, field_count(wanted) + 1);
    RingFields found = ring_fields_new(own_layer(s), wanted);
    simulation_prepare_fields(s, &found, 1);
    size_t bytes = sizeof(double) * s->c->grid.n_phi;
    for (int ring = s->setup.band.first; ring < band_end(s->setup.band); ring++) {
        ring_fields_at(&found, &s->flow, ring);
        FOR_FIELDS(field, wanted)
            memcpy(planes_row(&planes, field_rank(wanted, field), ring), found.rows[field], bytes);
        memcpy(planes_row(&planes, planes.count - 1, ring), planes_row(&s->flow, FLOW_DENSITY, ring), bytes);
    }
    ring_fields_release(&found);
    planes_share_edges(&planes);
    return planes;
}

enum { PATCH_CELLS = TRACK_POINTS * TRACK_POINTS };

static void read_patch(const Planes *planes, int plane, const Patch *patch, bool is_vector,
                       double cells[PATCH_CELLS]) {
    for (int row = 0; row < TRACK_POINTS; row++) {
        const double *ring = planes_row(planes, plane, planes_held_ring(planes, patch->rings[row]));
        for (int i = 0; i < TRACK_POINTS; i++)
            *cells++ = (is_vector && patch->is_beyond[row] ? -1 : 1) *
                       ring[(patch->columns[row] + i) % planes->grid.n_phi];
    }
}

// Whether a cell of the patch is dry, or holds other water than the rest.
static bool is_by_coast(const Simulation *s, const Planes *planes, const Patch *patch) {
    if (!s->setup.method.coasts) return false;
    double excess[PATCH_CELLS], bottom[PATCH_CELLS] = {0}, lowest = INFINITY, sill = -INFINITY;
    read_patch(planes, planes->count - 1, patch, false, excess);
    if (s->setup.bottom.values) read_patch(&s->setup.bottom, 0, patch, false, bottom);
    for (int i = 0; i < PATCH_CELLS; i++)
        lowest = fmin(lowest, 1 + excess[i] + bottom[i]), sill = fmax(sill, bottom[i]);
    return lowest - sill <= s->setup.method.dry_share;
}

static double interpolated(const Simulation *s, const Planes *planes, const Patch *patch, int field) {
    double cells[PATCH_CELLS], least, most;
    read_patch(planes, field_rank(track_fields(s->c), field), patch, s->c->fields.of[field].is_vector, cells);
    double value = patch_value(patch, cells);
    if (field_in(case_tracer_fields(s->c), field))
        return fmax(s->bounds.of[field - FIELD_NAMED].low,
                    fmin(value, s->bounds.of[field - FIELD_NAMED].high));
    if (field != FIELD_DENSITY) return value;
    patch_near_range(patch, cells, &least, &most);
    return fmax(0, own_layer(s)->bottom.values ? patch_bounded_value(patch, cells, HIGHEST_PEAK * least)
                                               : value);
}

// Beside a coast a particle has the values of its own cell. `values` has the first, and the others `step`
// apart.
static void sample(const Simulation *s, const Planes *planes, Place place, double *values, size_t step) {
    Grid grid = s->c->grid;
    Patch patch = patch_around(grid, place, TRACK_POINTS);
    bool is_coastal = is_by_coast(s, planes, &patch);
    FOR_FIELDS(field, track_fields(s->c)) {
        int plane = field_rank(track_fields(s->c), field);
        values[plane * step] =
            is_coastal ? planes_row(planes, plane, ring_of(grid, place.theta))[column_of(grid, place.phi)]
                       : interpolated(s, planes, &patch, field);
    }
}

static bool has_left(const Simulation *s, Place place) {
    Window own = s->setup.own;
    double ring = grid_rings_to(s->c->grid, place.theta), column = grid_columns_to(s->c->grid, place.phi);
    return ring < own.rings.first - (double)EDGE_SLACK || ring > band_end(own.rings) + (double)EDGE_SLACK ||
           column < own.columns.first - (double)EDGE_SLACK ||
           column > band_end(own.columns) + (double)EDGE_SLACK;
}

static Place place_of(const Surface *surface, double theta, double phi) {
    return surface_place(surface, interval_at(device_angles(surface, false), theta),
                         interval_at(device_angles(surface, true), phi));
}

double *particles_read(const Simulation *s) {
    size_t count = (size_t)case_particle_count(s->c);
    double *rows = NEW(double, count *track_rows(s->c));
    AUTO_FREE double *angles = NEW(double, 2 * count);
    solver_take(s->solver, "particles", (Band){first_angle(s), 2 * (int)count}, angles);
    AUTO(planes_release) Planes planes = fields_to_sample(s);
    const Surface *surface = s->c->grid.surface;
    for (size_t i = 0; i < count; i++) {
        Place place = place_of(surface, angles[i], angles[count + i]);
        double lon = place.phi * 180 / PI;
        rows[TRACK_LAT * count + i] =
            place.is_flat ? place_position(place).x : 90 - place.colatitude * 180 / PI;
        rows[TRACK_LON * count + i] = place.is_flat                ? place_position(place).y
                                      : surface_is_region(surface) ? lon
                                                                   : fmod(lon, 360);
        rows[TRACK_THETA * count + i] = place.theta;
        if (band_has(s->setup.band, ring_of(s->c->grid, place.theta)))
            sample(s, &planes, place, rows + TRACK_FIELDS * count + i, count);
    }
    for (int row = TRACK_FIELDS; row < track_rows(s->c); row++) team_sum(rows + row * count, (int)count);
    for (size_t i = 0; i < count; i++)
        if ((release_of(s->c, (int)i) > s->clock.time &&
             !times_agree(release_of(s->c, (int)i), s->clock.time)) ||
            has_left(s, place_of(surface, angles[i], angles[count + i])))
            for (int row = 0; row < track_rows(s->c); row++) rows[row * count + i] = NAN;
    return rows;
}
