// Each four neighbours make two triangles on the sphere, and each triangle finds the samples that lie in it.
// So poles, the date line and folds need no care.
#include "method/curvilinear.h"

// The outermost cells reach this share of a spacing beyond their centres. More than half leaves no sliver at
// a fold.
#define REACH 0.55
// A point is in a triangle if no weight is below this.
#define ON_EDGE (-1e-9)
enum { MOST_SAMPLES = 4095 };

static Vector mixed(Vector a, double of_a, Vector b, double of_b) {
    return (Vector){of_a * a.x + of_b * b.x, of_a * a.y + of_b * b.y, of_a * a.z + of_b * b.z};
}

static Vector unit(Vector a) {
    return mixed(a, 1 / sqrt(vector_dot(a, a)), a, 0);
}

static Vector cross(Vector a, Vector b) {
    return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static double angle_between(Vector a, Vector b) {
    Vector chord = mixed(a, 1, b, -1);
    return 2 * asin(fmin(1, sqrt(vector_dot(chord, chord)) / 2));
}

double curvilinear_spacing(const Gridded *d) {
    double sums[2] = {0}, counts[2] = {0};
    for (size_t n = (size_t)d->columns, i = n; i < n * d->rows; i++) {
        for (int down = 0; down < 2 && i % n; down++) {
            Vector own = d->positions[i], other = d->positions[i - (down ? n : 1)];
            if (isfinite(own.x + other.x)) sums[down] += angle_between(own, other), counts[down]++;
        }
    }
    return fmin(sums[0] / counts[0], sums[1] / counts[1]);
}

// The samples of the band's cells. Their counts are odd, so that one is at the centre.
typedef struct {
    Grid grid;
    int rings, down, *along; // within a cell, on each ring
    double *theta;           // of each row of samples
    double *means, *weights;
    bool *has_centre;
} Samples;

static int odd_count(double width, double spacing) {
    return 2 * (int)fmax(0, fmin(ceil((width / spacing - 1.01) / 2), MOST_SAMPLES >> 1)) + 1;
}

static Samples samples_new(const Gridded *d, Grid grid, Band band) {
    double spacing = curvilinear_spacing(d);
    size_t cells = (size_t)band.count * grid.n_phi;
    Samples s = {grid,
                 band.count,
                 odd_count(grid_h(grid), spacing),
                 NEW(int, band.count),
                 NULL,
                 NEW(double, cells),
                 NEW(double, cells),
                 NEW(bool, cells)};
    s.theta = NEW(double, (size_t)s.rings *s.down);
    for (int i = 0; i < s.rings * s.down; i++)
        s.theta[i] = gridded_theta_at(d, grid, band.first + (i + 0.5) / s.down);
    for (int i = 0; i < s.rings; i++)
        s.along[i] = odd_count(grid_dphi(grid) * grid_r(grid, band.first + i), spacing);
    return s;
}

// How many rows of samples come before a colatitude. A surface's rings may go either way.
static int rows_before(const Samples *s, double theta) {
    int low = 0, high = s->rings * s->down;
    bool ascends = s->theta[0] <= s->theta[high - 1];
    while (low < high) {
        int middle = (low + high) / 2;
        if ((s->theta[middle] < theta) == ascends)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

typedef struct {
    Vector at;
    double value;
} Corner;

typedef struct {
    Vector normals[3]; // whose product with a point is the weight of each corner, but for a common factor
    double values[3];
    double phi, reach; // it lies within so much of this longitude
} Triangle;

// `phi` is the triangle's, from the grid's first column.
static void sample_turn(Samples *s, const Triangle *t, int row, double phi) {
    int ring = row / s->down, each = s->along[ring];
    long count = (long)each * s->grid.n_phi;
    Interval all = surface_phis(s->grid.surface);
    double gap = all.span / (double)count;
    long first = (long)ceil((phi - t->reach) / gap - 0.5), last = (long)floor((phi + t->reach) / gap - 0.5);
    if (!surface_goes_round(s->grid.surface))
        first = first < 0 ? 0 : first, last = last < count ? last : count - 1;
    for (long i = first; i <= last && i < first + count; i++) {
        Place place = place_at(s->theta[row], all.first + ((double)i + 0.5) * gap);
        double shares[3], total = 0, value = 0;
        for (int k = 0; k < 3; k++) total += shares[k] = vector_dot(t->normals[k], place_position(place));
        if (!(total > 0) || fmin(shares[0], fmin(shares[1], shares[2])) < ON_EDGE * total) continue;
        for (int k = 1; k < 3; k++) value += shares[k] / total * (t->values[k] - t->values[0]);
        long own = (i % count + count) % count;
        size_t cell = (size_t)ring * s->grid.n_phi + (size_t)(own / each);
        s->weights[cell] += place.r;
        s->means[cell] += (t->values[0] + value - s->means[cell]) * (place.r / s->weights[cell]);
        s->has_centre[cell] |= row % s->down == s->down / 2 && own % each == each / 2;
    }
}

static void sample_row(Samples *s, const Triangle *t, int row) {
    const Surface *surface = s->grid.surface;
    double phi = surface_own_phi(surface, t->phi) - surface_phis(surface).first;
    int turns = !surface_goes_round(surface);
    for (int turn = -turns; turn <= turns; turn++) sample_turn(s, t, row, phi + 2 * PI * turn);
}

static void sample_triangle(Samples *s, const Corner corners[3]) {
    Vector centre = unit(mixed(mixed(corners[0].at, 1, corners[1].at, 1), 1, corners[2].at, 1));
    double volume = vector_dot(corners[0].at, cross(corners[1].at, corners[2].at)), radius = 0;
    if (!(fabs(volume) > 0)) return;
    Triangle t = {.phi = atan2(centre.y, centre.x)};
    for (int k = 0; k < 3; k++) {
        t.normals[k] =
            mixed(cross(corners[(k + 1) % 3].at, corners[(k + 2) % 3].at), copysign(1, volume), centre, 0);
        t.values[k] = corners[k].value;
        radius = fmax(radius, angle_between(centre, corners[k].at) * 1.001);
    }
    double theta = atan2(hypot(centre.x, centre.y), centre.z);
    t.reach = radius < fmin(theta, PI - theta) ? asin(sin(radius) / sin(theta)) : PI;
    int ends[] = {rows_before(s, theta - radius), rows_before(s, theta + radius)};
    for (int row = min_int(ends[0], ends[1]); row < max_int(ends[0], ends[1]); row++) sample_row(s, &t, row);
}

static Vector beyond(Vector edge, Vector inner) {
    return unit(mixed(edge, 1 + REACH, inner, -REACH));
}

// The place of a cell, or of one in a frame about them all.
static Vector position_at(const Gridded *d, int row, int column) {
    if (row < 0 || row >= d->rows) {
        int edge = row < 0 ? 0 : d->rows - 1;
        return beyond(position_at(d, edge, column), position_at(d, 2 * edge - row, column));
    }
    const Vector *own = d->positions + (size_t)row * d->columns;
    return column < 0            ? beyond(own[0], own[1])
           : column < d->columns ? own[column]
                                 : beyond(own[column - 1], own[column - 2]);
}

// Whether the last column lies beside the first, as on a global grid.
static bool is_closed(const Gridded *d) {
    const Vector *row = d->positions + (size_t)(d->rows / 2) * d->columns, *last = row + d->columns - 1;
    return d->columns > 3 && isfinite(row->x + last->x) &&
           angle_between(*row, *last) < 1.5 * angle_between(row[0], row[1]);
}

// A row with its frame: from the column -1 on.
static Status read_corners(const Gridded *d, int row, double *values, Corner *corners) {
    TRY(d->read_row(d->context, clamp_int(row, 0, d->rows - 1), values));
    bool wraps = is_closed(d);
    for (int i = -1; i <= d->columns; i++) {
        int column = wraps ? max_int(i, 0) % d->columns : i;
        corners[i + 1] = (Corner){position_at(d, row, column), values[clamp_int(column, 0, d->columns - 1)]};
    }
    return STATUS_OK;
}

static Status sample_all(const Gridded *d, Samples *s) {
    int n = d->columns + 2;
    AUTO_FREE double *values = NEW(double, d->columns);
    AUTO_FREE Corner *rows = NEW(Corner, 2 * n);
    for (int row = -1; row <= d->rows; row++) {
        Corner *own = row % 2 ? rows : rows + n, *before = row % 2 ? rows + n : rows;
        TRY(read_corners(d, row, values, own));
        for (int i = 1; i < n && row >= 0; i++) {
            sample_triangle(s, (Corner[]){before[i - 1], before[i], own[i]});
            sample_triangle(s, (Corner[]){before[i - 1], own[i], own[i - 1]});
        }
    }
    return STATUS_OK;
}

static int step_towards(int at, Band band) {
    return at + (at < band.first) - (at >= band_end(band));
}

// Beyond a region's edges, the data's last values go on. `band` is that of the samples.
static Status value_of_cell(const Gridded *d, const Samples *s, Band band, int ring, int column,
                            double *value) {
    Window own = grid_own_cells(s->grid);
    for (column = grid_column_within(s->grid, column, NULL);;
         ring = step_towards(ring, own.rings), column = step_towards(column, own.columns)) {
        size_t cell = (size_t)(ring - band.first) * s->grid.n_phi + (size_t)column;
        *value = s->has_centre[cell] ? s->means[cell] : d->outside;
        if (s->has_centre[cell] || !isnan(d->outside)) return STATUS_OK;
        REQUIRE(!band_has(own.rings, ring) || !band_has(own.columns, column), STATUS_INPUT,
                "its curvilinear grid does not reach %s; an entry of 'inputs' can give the value "
                "beyond it, as 'outside'",
                label_place(grid_place(s->grid, ring, column)).text);
    }
}

Status resample_curvilinear(const Gridded *d, Grid grid, Band band, double *values) {
    Band own = grid_own_cells(grid).rings;
    int first = min_int(band.first, band_end(own) - 1);
    Band wide = {first, max_int(band_end(band), own.first + 1) - first};
    Samples s = samples_new(d, grid, wide);
    Status status = sample_all(d, &s);
    for (size_t i = 0, n = (size_t)grid.n_phi; i < n * band.count && status == STATUS_OK; i++)
        status = value_of_cell(d, &s, wide, band.first + (int)(i / n), (int)(i % n), &values[i]);
    void *all[] = {s.along, s.theta, s.means, s.weights, s.has_centre};
    for (int i = 0; i < COUNT(all); i++) free(all[i]);
    return status;
}
