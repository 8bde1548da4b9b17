#include "input/placement.h"

#include "input/units.h"

#include <strings.h>

// Places that differ by less than this share of their spacing are the same, as in single precision.
#define SAME_PLACE 0.01
#define MOST_CELL_PLACES 2e8

void placement_release(Placement *p) {
    void *all[] = {p->lats, p->lons, p->theta, p->phi, p->positions};
    for (int i = 0; i < COUNT(all); i++) free(all[i]);
}

static void to_degrees(const Array *coordinate, double *values, size_t count) {
    if (strncasecmp(array_text(coordinate, "units"), "rad", 3) != 0) return;
    for (size_t i = 0; i < count; i++) values[i] *= 180 / PI;
}

static Status read_degrees(const Dataset *d, const Axis *axis, double **degrees) {
    REQUIRE(axis->coordinate, STATUS_INPUT, "has no values for its axis '%s'", axis->name);
    TRY(axis_values(d, axis, degrees));
    to_degrees(axis->coordinate, *degrees, axis->length);
    return STATUS_OK;
}

static bool counts_cells(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (values[i] != *values + (double)i) return false;
    return *values == 0 || *values == 1;
}

// Whether anything says that it is an angle: its unit, or a name that is more than a letter.
static bool says_angle(const Axis *axis) {
    const char *unit = array_text(axis->coordinate, "units"), *name = without_group(axis->name);
    return is_geographic(axis->coordinate) || strncasecmp(unit, "deg", 3) == 0 ||
           strncasecmp(unit, "rad", 3) == 0 || strncasecmp(name, "lat", 3) == 0 ||
           strncasecmp(name, "lon", 3) == 0;
}

static Status check_unit_of(const Axis *axis) {
    const char *unit = array_text(axis->coordinate, "units");
    REQUIRE(!is_projected(axis->coordinate) &&
                (says_angle(axis) || !*unit || strcmp(unit_named(unit).si.text, "m") != 0),
            STATUS_INPUT,
            "has lengths along its axis '%s', in '%s', and no latitudes and longitudes that say where it "
            "lies; such a file needs surface.shape=plane",
            axis->name, unit);
    return STATUS_OK;
}

// GMT's axes are called x and y, have no unit, and are degrees all the same.
static Status check_angles(const Dataset *d, const Placement *p) {
    TRY(check_unit_of(&p->down));
    TRY(check_unit_of(&p->along));
    if (says_angle(&p->down) || says_angle(&p->along) || !counts_cells(p->lats, p->down.length) ||
        !counts_cells(p->lons, p->along.length))
        return STATUS_OK;
    REQUIRE(strcasecmp(without_group(p->down.name), "y") == 0, STATUS_INPUT,
            "has only the numbers of its cells along '%s' and '%s', and no latitudes and longitudes that say "
            "where they lie; add those of the model's grid file",
            p->down.name, p->along.name);
    notice(NOTICE_WARNING,
           "%s: its axes '%s' and '%s' have no unit, and are taken for degrees, though they look like the "
           "numbers of its cells",
           d->path.text, p->down.name, p->along.name);
    return STATUS_OK;
}

// A region finds out for itself whether it is covered.
static bool may_be_regional(const Request *q) {
    return q->has_outside || surface_is_region(q->grid.surface);
}

// Each row stands for a cell that reaches halfway to the next, and at a pole somewhat further.
static bool covers(const Placement *p, const Surface *surface, double widest) {
    double ends[2];
    for (int last = 0; last < 2; last++)
        ends[last] = surface_place(surface, surface_theta_at(surface, last), 0).colatitude;
    double north = fmin(ends[0], ends[1]), south = fmax(ends[0], ends[1]);
    return p->rows >= 3 && p->theta[0] - north <= (north < 1e-6 ? 1.51 : 0.51) * widest &&
           south - p->theta[p->rows - 1] <= (south > PI - 1e-6 ? 1.51 : 0.51) * widest;
}

static void continue_to_poles(Placement *p) {
    AUTO_FREE double *own = p->theta;
    double north_gap = own[1] - own[0], south_gap = own[p->rows - 1] - own[p->rows - 2];
    int before = (int)fmax(0, fmin(own[0] / north_gap - 0.25, 1e6)), count = p->rows,
        after = (int)fmax(0, fmin((PI - own[count - 1]) / south_gap - 0.25, 1e6));
    p->first_row = before;
    p->theta = NEW(double, p->rows += before + after);
    for (int i = -before; i < count + after; i++)
        p->theta[before + i] = i < 0       ? own[0] + i * north_gap
                               : i < count ? own[i]
                                           : own[count - 1] + (i - count + 1) * south_gap;
}

static Status take_latitudes(Placement *p, const Request *q) {
    int n = p->rows = (int)p->down.length;
    p->south_first = p->lats[0] < p->lats[n - 1];
    p->theta = NEW(double, n);
    double widest = 0;
    for (int i = 0; i < n; i++) {
        p->theta[i] = (90 - p->lats[p->south_first ? n - 1 - i : i]) * PI / 180;
        REQUIRE(p->theta[i] > (i ? p->theta[i - 1] : -1e-6) && p->theta[i] < PI + 1e-6, STATUS_INPUT,
                "needs latitudes in order, in degrees from -90 to 90; its axis '%s' goes from %g to %g",
                p->down.name, p->lats[0], p->lats[n - 1]);
        if (i) widest = fmax(widest, p->theta[i] - p->theta[i - 1]);
    }
    if (covers(p, NULL, widest)) return STATUS_OK;
    p->is_regional = may_be_regional(q) && n > 1;
    REQUIRE(p->is_regional || covers(p, q->grid.surface, widest), STATUS_INPUT,
            "does not cover the %s: its latitudes go from %g to %g degrees%s",
            surface_has_walls(q->grid.surface) ? "surface" : "sphere", p->lats[0], p->lats[n - 1],
            hint_at_outside(q).text);
    if (!p->is_regional) continue_to_poles(p);
    return STATUS_OK;
}

// Takes a region's columns eastwards, whichever way the file has them.
static Status take_region(Placement *p, double span) {
    int n = p->columns;
    REQUIRE(n > 1, STATUS_INPUT, "needs two longitudes or more");
    p->is_regional = true;
    p->westward = span < 0;
    p->phi = NEW(double, n);
    for (int i = 0; i < n; i++) {
        double own = p->lons[p->westward ? n - 1 - i : i] * PI / 180;
        p->phi[i] = i ? p->phi[i - 1] + remainder(own - p->phi[i - 1], 2 * PI) : own;
        REQUIRE(isfinite(own) && (i == 0 || (p->phi[i] > p->phi[i - 1] && p->phi[i] < p->phi[0] + 2 * PI)),
                STATUS_INPUT, "needs longitudes in order, in degrees");
    }
    return STATUS_OK;
}

static Status take_longitudes(Placement *p, const Request *q) {
    const double *lon = p->lons;
    int n = (int)p->along.length;
    double span = 0;
    for (int i = 1; i < n; i++) span += remainder(lon[i] - lon[i - 1], 360);
    // Some files repeat their first columns at the end.
    p->columns = fabs(span) > 1 ? (int)fmin(n, round(360 * (n - 1) / fabs(span))) : n;
    p->westward = n > 2 && span < 0;
    double gap = (p->westward ? -360.0 : 360.0) / p->columns;
    bool is_round = true;
    for (int i = 0; i < p->columns; i++)
        is_round &= fabs(remainder(lon[i] - lon[0] - i * gap, 360)) < 0.1 * fmin(fabs(gap), 10);
    if (may_be_regional(q) && (p->is_regional || !is_round)) return take_region(p, span);
    REQUIRE(is_round, STATUS_INPUT,
            "needs evenly spaced longitudes around the whole sphere, in degrees; its own go from %g to %g%s",
            lon[0], lon[n - 1], hint_at_outside(q).text);
    return STATUS_OK;
}

static Status read_cell_places(const Dataset *d, const Array *a, double **degrees) {
    size_t count[3] = {1, 1, 1}, cells = 1;
    for (int i = a->rank - 2; i < a->rank; i++) cells *= count[i] = a->shape[i];
    REQUIRE(count[a->rank - 1] > 1 && count[a->rank - 2] > 1 &&
                (double)count[a->rank - 1] * (double)count[a->rank - 2] <= MOST_CELL_PLACES,
            STATUS_INPUT, "has %zu x %zu cells in '%s', and needs from 2 x 2 to %.0e", count[a->rank - 2],
            count[a->rank - 1], a->name, MOST_CELL_PLACES);
    *degrees = NEW(double, cells);
    TRY(coordinate_read(d, a, (size_t[3]){0}, count, *degrees));
    double fill = NAN;
    array_numbers(a, "_FillValue", &fill, 1);
    for (size_t i = 0; i < cells; i++)
        if ((*degrees)[i] == fill || !(fabs((*degrees)[i]) <= 720)) (*degrees)[i] = NAN;
    to_degrees(a, *degrees, cells);
    return STATUS_OK;
}

// The values of a table along its rows, or down its columns, if they are the same on each; and else NULL.
static double *as_axis(const Placement *p, const double *table, bool goes_down) {
    size_t n = p->along.length, count = goes_down ? p->down.length : n, step = goes_down ? n : 1;
    double *axis = NEW(double, count), tolerance = SAME_PLACE * fabs(remainder(table[step] - *table, 360));
    for (size_t i = 0; i < count; i++) axis[i] = table[i * step];
    for (size_t i = 0; i < p->down.length * n && axis; i++) {
        if (fabs(remainder(table[i] - axis[goes_down ? i / n : i % n], 360)) < tolerance) continue;
        free(axis);
        axis = NULL;
    }
    return axis;
}

// An axis of its own that says the same may have more digits.
static void prefer_own(const Dataset *d, const Axis *axis, double *values) {
    AUTO_FREE double *own = NULL;
    double tolerance = SAME_PLACE * fabs(remainder(values[1] - values[0], 360));
    bool agrees = axis->coordinate && read_degrees(d, axis, &own) == STATUS_OK;
    for (size_t i = 0; agrees && i < axis->length; i++)
        agrees = fabs(remainder(own[i] - values[i], 360)) < tolerance;
    if (agrees) memcpy(values, own, axis->length * sizeof *own);
}

// Many files hold a regular grid in two dimensions. If this is one, it gets its axes.
static bool make_regular(const Dataset *d, Placement *p) {
    for (int is_turned = 0; is_turned < 2; is_turned++) {
        double *lats = as_axis(p, p->lats, !is_turned), *lons = as_axis(p, p->lons, is_turned);
        bool is_regular = lats && lons;
        free(is_regular ? p->lats : lats);
        free(is_regular ? p->lons : lons);
        if (!is_regular) continue;
        Axis rows = p->down;
        if (is_turned) p->down = p->along, p->along = rows;
        prefer_own(d, &p->down, p->lats = lats);
        prefer_own(d, &p->along, p->lons = lons);
        return true;
    }
    return false;
}

// A model that leaves out its tiles of land gives all their cells one place, or none.
static bool is_placed(const Placement *p, size_t row, size_t column) {
    size_t n = (size_t)p->columns, at = row * n + column;
    const size_t neighbours[] = {row ? at - n : at + n, column ? at - 1 : at + 1,
                                 row + 1 < (size_t)p->rows ? at + n : at - n,
                                 column + 1 < n ? at + 1 : at - 1};
    bool is_same[COUNT(neighbours)];
    for (int k = 0; k < COUNT(neighbours); k++)
        is_same[k] = p->lats[neighbours[k]] == p->lats[at] && p->lons[neighbours[k]] == p->lons[at];
    return fabs(p->lats[at]) <= 90 + 1e-4 && !((is_same[0] || is_same[2]) && (is_same[1] || is_same[3]));
}

static Status take_curvilinear(Placement *p, const Axes *axes) {
    size_t n = (size_t)(p->columns = (int)p->along.length), placed = 0;
    p->rows = (int)p->down.length;
    p->positions = NEW(Vector, n * p->rows);
    for (size_t i = 0; i < n * p->rows; i++) {
        double theta = is_placed(p, i / n, i % n) ? (90 - p->lats[i]) * PI / 180 : NAN;
        p->positions[i] = place_position(place_at(theta, p->lons[i] * PI / 180));
        placed += isfinite(p->positions[i].x);
    }
    REQUIRE(placed >= 4, STATUS_INPUT, "has no latitudes from -90 to 90 degrees in '%s'",
            axes->cell_places[KIND_LATITUDE]->name);
    return STATUS_OK;
}

// In metres, or as they are without a unit. `ascending` gets them times a sign.
static Status take_lengths(const Dataset *d, const Axis *axis, double sign, double **stored,
                           double **ascending, bool *is_reversed) {
    int n = (int)axis->length;
    REQUIRE(axis->coordinate && n > 1, STATUS_INPUT, "needs two values or more for its axis '%s'",
            axis->name);
    const char *text = array_text(axis->coordinate, "units");
    Unit unit = unit_named(text);
    // Rasters say "degree" for want of knowing better.
    bool is_plain =
        !*text || strcmp(text, "1") == 0 || (strcmp(text, "degree") == 0 && strlen(axis->name) == 1);
    REQUIRE(is_plain ? strlen(without_group(axis->name)) == 1 || !says_angle(axis)
                     : strcmp(unit.si.text, "m") == 0,
            STATUS_INPUT, "has no lengths along its axis '%s', and on a plane the axes of a file are x and y",
            axis->name);
    TRY(axis_values(d, axis, stored));
    *is_reversed = sign * (*stored)[0] > sign * (*stored)[n - 1];
    double *own = *ascending = NEW(double, n);
    for (int i = 0; i < n; i++) {
        own[i] = sign * (is_plain ? 1 : unit.scale) * (*stored)[*is_reversed ? n - 1 - i : i];
        REQUIRE(isfinite(own[i]) && (i == 0 || own[i] > own[i - 1]), STATUS_INPUT,
                "needs the values of its axis '%s' in order", axis->name);
    }
    return STATUS_OK;
}

static Status take_plane(const Dataset *d, Placement *p) {
    p->rows = (int)p->down.length, p->columns = (int)p->along.length;
    p->is_regional = p->is_flat = true;
    TRY(take_lengths(d, &p->down, -1, &p->lats, &p->theta, &p->south_first));
    return take_lengths(d, &p->along, 1, &p->lons, &p->phi, &p->westward);
}

Status placement_find(const Dataset *d, const Array *array, const Request *q, Placement *p) {
    REQUIRE(array_is_field(d, array), STATUS_INPUT, "does not have %s as its dimensions%s",
            surface_is_flat(q->grid.surface) ? "x and y" : "a latitude and a longitude",
            hint_at_remapping(d));
    Axes axes = axes_of(d, array);
    p->down = *axes_find(&axes, KIND_LATITUDE);
    p->along = *axes_find(&axes, KIND_LONGITUDE);
    if (surface_is_flat(q->grid.surface)) return take_plane(d, p);
    if (axes.cell_places[KIND_LATITUDE]) {
        TRY(read_cell_places(d, axes.cell_places[KIND_LATITUDE], &p->lats));
        TRY(read_cell_places(d, axes.cell_places[KIND_LONGITUDE], &p->lons));
        if (!make_regular(d, p)) return take_curvilinear(p, &axes);
    } else {
        TRY(read_degrees(d, &p->down, &p->lats));
        TRY(read_degrees(d, &p->along, &p->lons));
        TRY(check_angles(d, p));
    }
    TRY(take_latitudes(p, q));
    return take_longitudes(p, q);
}

Gridded placement_gridded(const Placement *p) {
    return (Gridded){p->rows,       p->columns,
                     p->theta,      remainder(p->lons[0], 360) * PI / 180,
                     .phi = p->phi, .positions = p->positions};
}

int placement_stored_row(const Placement *p, int row) {
    int last = (int)p->down.length - 1, own = clamp_int(row - p->first_row, 0, last);
    return p->south_first ? last - own : own;
}

int placement_column(const Placement *p, int stored) {
    return p->westward ? (p->columns - stored - p->is_regional) % p->columns : stored;
}

Label placement_label(const Placement *p, int row, int column) {
    size_t cell = (size_t)row * p->columns + column;
    if (p->is_flat) return label("x = %.7g, y = %.7g", p->lons[column], p->lats[row]);
    return label("latitude %g, longitude %g", p->lats[p->positions ? cell : (size_t)row],
                 p->lons[p->positions ? cell : (size_t)column]);
}

// cdo finds the cells of a field only if that names their coordinates, and keeps its total only if those have
// bounds.
const char *hint_at_remapping(const Dataset *d) {
    for (const Array *a = d->arrays; a < d->arrays + d->count && !folder_exists(d->path.text); a++) {
        if (strcmp(array_text(a, "CDI_grid_type"), "gaussian_reduced") == 0)
            return "; 'cdo setgridtype,regular IN OUT' gives it those";
        const Array *listed[2] = {NULL};
        for (const Array *other = d->arrays; other < d->arrays + d->count; other++)
            if (other->rank == 1 && array_lists(a, other) && is_geographic(other) &&
                *array_text(other, "units"))
                listed[axis_kind(other, "")] = other;
        if (!listed[KIND_LATITUDE] || !listed[KIND_LONGITUDE]) continue;
        return dataset_find_from(d, a, array_text(listed[KIND_LATITUDE], "bounds"))
                   ? "; 'cdo remapcon,r360x180 IN OUT' brings its grid to those"
                   : "; 'cdo remapdis,r360x180 IN OUT' brings its grid to those";
    }
    return "";
}
