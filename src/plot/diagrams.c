#include "plot/diagrams.h"

#include "plot/captions.h"

enum { DIAGRAM_ROWS = 400 };
// A longitude-time diagram averages over this many degrees on each side of its latitude.
#define HALF_BAND 2.5

// Of the cells that have a value.
static void add_band(const FieldView *field, double lat, double weight, double *row) {
    Grid grid = field->grid;
    double reach = fmax(HALF_BAND, 90.001 / grid.n_theta) * surface_span(grid.surface) / 180,
           theta = surface_theta_of(grid.surface, lat);
    AUTO_FREE double *sums = NEW(double, 2 * grid.n_phi);
    double *areas = sums + grid.n_phi;
    for (int ring = 0; ring < grid.n_theta; ring++) {
        if (fabs(grid_theta(grid, ring) - theta) > reach) continue;
        const double *values = field->values + (size_t)ring * grid.n_phi, area = grid_r(grid, ring);
        for (int i = 0; i < grid.n_phi; i++)
            if (!isnan(values[i])) sums[i] += area * values[i], areas[i] += area;
    }
    for (int i = 0; i < grid.n_phi; i++) row[i] += weight * sums[i] / areas[i];
}

// A row shows a mix of the frames before and after its time. This is one frame's share.
static double share_of_frame(const Store *store, int frame, int row) {
    double time = store->times[store->frames - 1] * (1 - (row + 0.5) / DIAGRAM_ROWS),
           own = store->times[frame];
    int other = time < own ? frame - 1 : frame + 1;
    return other < 0 || other == store->frames ? 0 : fmax(0, 1 - (time - own) / (store->times[other] - own));
}

static Status fill_diagram(Show *s, double lat) {
    const Store *store = &s->view->store;
    size_t n = (size_t)s->scene.grid.n_phi;
    for (int frame = 0, held = -1; frame < store->frames; frame++) {
        for (int row = 0; row < DIAGRAM_ROWS; row++) {
            double share = share_of_frame(store, frame, row);
            if (share == 0) continue;
            if (held != frame) TRY(show_read_fields(s, held = frame));
            add_band(&s->view->field, lat, share, s->diagram[0] + row * n);
            if (s->subject.has_contours) add_band(&s->contours, lat, share, s->diagram[1] + row * n);
        }
    }
    return STATUS_OK;
}

static Range range_of_diagram(Grid grid, const double *values) {
    return usual_range(grid, values, range_of_values(values, (size_t)grid_cells(grid)));
}

// The diagram's values stand in for the field's, and its blanks for the land.
static Status finish_diagram(Show *s, int view) {
    const Store *store = &s->view->store;
    Scene *scene = &s->scene;
    Range r = range_of_diagram(scene->grid, scene->values = s->diagram[0]);
    double last = store->times[store->frames - 1];
    scene->view = view;
    scene->range = scene->is_signed ? (Range){-range_size(r), range_size(r)} : r;
    if (scene->is_log) TRY(range_make_logarithmic(&scene->range));
    for (size_t i = 0; i < (size_t)grid_cells(scene->grid); i++)
        s->diagram[2][i] = isnan(scene->values[i]) ? 1 : 0;
    if (scene->land) scene->land = s->diagram[2];
    ChartAxis *times = view == VIEW_HOVMOLLER ? &scene->up : &scene->across;
    times->range = (Range){0, last / time_axis(store, last, &times->name)};
    if (!s->subject.has_contours) return STATUS_OK;
    show_set_contours(s, range_opened(range_of_diagram(scene->grid, s->diagram[1]), false));
    scene->contours.values = s->diagram[1];
    return STATUS_OK;
}

// Adds a frame's zonal means to the columns of the diagram, of which the first is the earliest.
static void add_zonal_means(const Store *store, const FieldView *field, int frame, double *diagram) {
    for (int ring = 0; ring < field->grid.n_theta; ring++) {
        double mean = mean_of_ring(field->grid, field->values, ring);
        for (int i = 0; i < DIAGRAM_ROWS; i++) {
            double share = share_of_frame(store, frame, DIAGRAM_ROWS - 1 - i);
            if (share > 0) diagram[(size_t)ring * DIAGRAM_ROWS + i] += share * mean;
        }
    }
}

Status show_zonal_time(Show *s) {
    const Store *store = &s->view->store;
    REQUIRE(store->frames > 1, STATUS_INPUT, "--chart zonal-time: needs two snapshots or more");
    s->subject.has_arrows = false;
    show_begin_scene(s);
    s->scene.grid.n_phi = DIAGRAM_ROWS;
    s->scene.lon = 180;
    s->scene.title = label("%s, zonal mean", label_cut(store->name, 60).text);
    for (int i = 0; i < COUNT(s->diagram); i++) s->diagram[i] = NEW(double, grid_cells(s->scene.grid));
    for (int frame = 0; frame < store->frames; frame++) {
        TRY(show_read_fields(s, frame));
        add_zonal_means(store, &s->view->field, frame, s->diagram[0]);
        if (s->subject.has_contours) add_zonal_means(store, &s->contours, frame, s->diagram[1]);
    }
    return finish_diagram(s, VIEW_ZONAL_TIME);
}

Status show_hovmoller(Show *s, double lat) {
    const Store *store = &s->view->store;
    REQUIRE(store->grid.n_phi > 1 && store->frames > 1, STATUS_INPUT,
            "--chart hovmoller: needs a grid with longitudes, and two snapshots or more");
    s->subject.has_arrows = false;
    show_begin_scene(s);
    TRY(show_read_fields(s, store->frames - 1));
    if (isnan(lat)) lat = liveliest_latitude(&s->view->field);
    Scene *scene = &s->scene;
    const Surface *surface = store->grid.surface;
    REQUIRE(!isnan(surface_theta_of(surface, lat)), STATUS_INPUT,
            "--centre: the surface has no circle at %g degrees", lat);
    scene->grid = (Grid){DIAGRAM_ROWS, scene->grid.n_phi};
    if (surface_is_region(surface)) scene->along = surface, scene->lon = 180;
    for (int i = 0; i < COUNT(s->diagram); i++) s->diagram[i] = NEW(double, grid_cells(scene->grid));
    TRY(fill_diagram(s, lat));
    scene->title = label("%s, %s", label_cut(store->name, 60).text, label_parallel(surface, lat).text);
    return finish_diagram(s, VIEW_HOVMOLLER);
}
