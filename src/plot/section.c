#include "plot/section.h"

#include "draw/projection.h"
#include "plot/captions.h"
#include "plot/ground.h"

enum { ROWS = 480, COLUMNS = 960, MOST_SCALED_FRAMES = 12 };
// A section goes along the parallels if the thickness varies so many times more along one than its zonal mean
// does.
#define MOSTLY_ZONAL 3.0

// One frame along the line, from the left.
typedef struct {
    int layers;
    double (*heights)[COLUMNS]; // of each layer's top, and then of the lowest's base
    double (*values)[COLUMNS];
} Cut;

static void cut_release(Cut *cut) {
    free(cut->heights), free(cut->values);
}

// A section of a whole circle has longitude 0 in the middle, like a map.
static ChartAxis axis_of(const Store *s, SectionLine line) {
    if (line.kind != LINE_PARALLEL) return axis_of_parallels(s);
    const Surface *surface = s->grid.surface;
    Interval phi = surface_phis(surface);
    double unit = surface_degrees(surface);
    Range range = surface_is_region(surface) ? (Range){unit * phi.first, unit * interval_at(phi, 1)}
                                             : (Range){-180, 180};
    return (ChartAxis){label("%s", s->is_flat ? "x" : "longitude [°]"), false, range};
}

static ChartAxis in_kilometres(const Store *s, ChartAxis axis) {
    if (!s->is_flat || !store_is_in_si(s)) return axis;
    return (ChartAxis){
        label("%c [km]", *axis.name.text), false, {axis.range.low / 1e3, axis.range.high / 1e3}};
}

// Of a field on the view's grid.
static void sample(const Section *section, const double *values, double *along) {
    const Store *s = &section->view->store;
    Grid grid = section->view->field.grid;
    SectionLine line = section->subject->line;
    Range range = axis_of(s, line).range;
    AUTO_FREE double *means = NEW(double, grid.n_theta);
    for (int ring = 0; ring < grid.n_theta && line.kind == LINE_ZONAL_MEAN; ring++)
        means[ring] = mean_of_ring(grid, values, ring);
    for (int i = 0; i < COLUMNS; i++) {
        double at = range.low + (range.high - range.low) * (i + 0.5) / COLUMNS;
        double theta = line.kind == LINE_PARALLEL ? surface_theta_of(grid.surface, line.at)
                       : surface_has_latitudes(grid.surface) || s->is_flat
                           ? surface_theta_of(grid.surface, at)
                           : at,
               phi = surface_own_phi(grid.surface, (line.kind == LINE_PARALLEL ? at : line.at) /
                                                       surface_degrees(grid.surface));
        double ring = fmin(fmax((theta - grid_theta(grid, 0)) / grid_dtheta(grid), 0), grid.n_theta - 1);
        along[i] = line.kind == LINE_ZONAL_MEAN
                       ? means[(int)ring] + fmod(ring, 1) * (means[(int)ceil(ring)] - means[(int)ring])
                       : value_between(grid, values, theta, phi, 0.5);
    }
}

// It is NaN in a layer that lacks the field.
static Status read_along(const Section *section, int field, int frame, int anomaly, double *along) {
    RunView *v = section->view;
    for (int i = 0; i < COLUMNS; i++) along[i] = NAN;
    if (!field_in(v->store.fields, field) || store_layer_of(&v->store, field) != v->store.layer)
        return STATUS_OK;
    TRY(view_read(v, &v->store, field, frame, anomaly, &v->field));
    sample(section, v->field.values, along);
    return STATUS_OK;
}

// The thicknesses are piled on the ground, or sunk in the deep layer by their weight. Land has none.
static void pile_up(const Section *section, Cut *cut) {
    const Store *s = &section->view->store;
    double *base = cut->heights[cut->layers], deep = json_number(s->attributes, "deep_density", 0);
    sample(section, section->view->bottom, base);
    for (int i = 0; i < COLUMNS; i++) {
        for (int k = 0; k < cut->layers && deep > 0; k++)
            base[i] -= cut->heights[k][i] * store_density(s, k) / deep;
        for (int k = cut->layers - 1; k >= 0; k--)
            cut->heights[k][i] = cut->heights[k + 1][i] + fmax(cut->heights[k][i], 0);
    }
}

static Status cut_read(const Section *section, int frame, Cut *cut) {
    Store *s = &section->view->store;
    int layers = catalog_layers(&s->catalog), turned = s->layer;
    *cut = (Cut){layers, (double(*)[COLUMNS])NEW(double, (layers + 1) * COLUMNS),
                 (double(*)[COLUMNS])NEW(double, layers *COLUMNS)};
    for (int k = 0; k < layers; k++) {
        store_turn_to(s, k);
        TRY(read_along(section, FIELD_DENSITY, frame, ANOMALY_NONE, cut->heights[k]));
        TRY(read_along(section, section->subject->field, frame, section->subject->anomaly, cut->values[k]));
    }
    store_turn_to(s, turned);
    pile_up(section, cut);
    return STATUS_OK;
}

// The contours are of a number that grows by 1 from each interface to the next.
static void fill_column(const Section *section, const Cut *cut, int i) {
    Range range = section->scene->up.range;
    double row_height = (range.high - range.low) / ROWS;
    bool floats = json_member(section->view->store.attributes, "deep_density");
    for (int row = 0, k = 0; row < ROWS; row++) {
        double z = range.high - (row + 0.5) * row_height, base = cut->heights[cut->layers][i];
        while (k + 1 < cut->layers && z < cut->heights[k + 1][i]) k++;
        double share = (cut->heights[k][i] - z) / (cut->heights[k][i] - cut->heights[k + 1][i]);
        size_t at = (size_t)row * COLUMNS + i;
        section->rasters[0][at] =
            share >= 0 && (share <= 1 || (!floats && z > base - 2 * row_height)) ? cut->values[k][i] : NAN;
        section->rasters[1][at] = 1 + k + fmin(fmax(share, -0.9), k + 1 < cut->layers || floats ? 1.9 : 0.9);
        section->rasters[2][at] = floats ? 0 : fmin(fmax(0.5 + (base - z) / (2 * row_height), 0), 1);
    }
}

static Label label_line(const Store *s, SectionLine line) {
    return line.kind == LINE_ZONAL_MEAN ? label("zonal mean")
           : line.kind == LINE_PARALLEL ? label_parallel(s->grid.surface, line.at)
           : s->is_flat                 ? label("along x = %.6g", line.at)
                                        : label("along longitude %.4g°", line.at);
}

Status section_frame(const Section *section, int frame) {
    const Store *s = &section->view->store;
    AUTO(cut_release) Cut cut = {0};
    TRY(cut_read(section, frame, &cut));
    for (int i = 0; i < COLUMNS; i++) fill_column(section, &cut, i);
    section->scene->title = label("%s, %s", label_cut(label_frame(s, frame).text, 66).text,
                                  label_line(s, section->subject->line).text);
    return STATUS_OK;
}

// By the thickness of the lowest layer, which has the ground's shape too.
static Status choose_line(const Section *section, int frame) {
    RunView *v = section->view;
    int turned = v->store.layer;
    store_turn_to(&v->store, catalog_layers(&v->store.catalog) - 1);
    TRY(field_view_read(&v->field, &v->store, FIELD_DENSITY, frame));
    store_turn_to(&v->store, turned);
    Range means = EMPTY_RANGE, all = v->field.range;
    for (int ring = 0; ring < v->field.grid.n_theta; ring++)
        means = range_with(means, mean_of_ring(v->field.grid, v->field.values, ring));
    section->subject->line = all.high - all.low > MOSTLY_ZONAL * (means.high - means.low)
                                 ? (SectionLine){LINE_PARALLEL, liveliest_latitude(&v->field)}
                                 : (SectionLine){LINE_ZONAL_MEAN};
    return STATUS_OK;
}

static Status check_section(const Store *s, SectionLine line) {
    REQUIRE(s->model == MODEL_SHALLOW_WATER, STATUS_INPUT,
            "--section: needs layers of water, and this run is of a gas");
    for (int k = 0; k < catalog_layers(&s->catalog); k++)
        REQUIRE(field_in(s->held.in[k], FIELD_DENSITY), STATUS_INPUT,
                "--section: needs each layer's thickness, and this run has not stored %s",
                catalog_name(&s->catalog, FIELD_DENSITY, k).text);
    const Surface *surface = s->grid.surface;
    Interval phi = surface_phis(surface);
    double aside = surface_own_phi(surface, line.at / surface_degrees(surface)) - interval_at(phi, 0.5);
    bool is_off = line.kind == LINE_PARALLEL ? isnan(surface_theta_of(surface, line.at))
                                             : line.kind == LINE_MERIDIAN && !surface_goes_round(surface) &&
                                                   2 * fabs(aside) > phi.span;
    REQUIRE(!is_off, STATUS_INPUT, "--section: the line %s lies off the surface", label_line(s, line).text);
    return STATUS_OK;
}

static Status find_scales(const Section *section, Frames frames) {
    Range values = EMPTY_RANGE, heights = EMPTY_RANGE;
    for (int i = frames.count - 1; i >= 0; i -= divide_up(frames.count, MOST_SCALED_FRAMES)) {
        AUTO(cut_release) Cut cut = {0};
        TRY(cut_read(section, frames.indices[i], &cut));
        values = range_joined(values, range_of_values(*cut.values, (size_t)cut.layers * COLUMNS));
        heights = range_joined(heights, range_of_values(*cut.heights, (cut.layers + 1ULL) * COLUMNS));
    }
    Scene *scene = section->scene;
    scene->up.range = range_with_margins(range_opened(heights, false), false);
    scene->range = scene->is_signed ? (Range){-range_size(values), range_size(values)} : values;
    return STATUS_OK;
}

Status section_open(const Section *section, Frames frames) {
    RunView *v = section->view;
    int last = frames.indices[frames.count - 1];
    TRY(check_section(&v->store, section->subject->line));
    if (section->subject->line.kind == LINE_AUTO) TRY(choose_line(section, last));
    if (!v->bottom) TRY(ground_of(v->folder, NULL, v->field.grid, &v->bottom));
    for (int i = 0; i < 3; i++) section->rasters[i] = NEW(double, ROWS *COLUMNS);
    Scene *scene = section->scene;
    scene->quantity =
        label_quantity_in(&v->store, section->subject->field, EACH_LAYER, section->subject->anomaly);
    scene->grid = (Grid){ROWS, COLUMNS}, scene->lon = 180;
    scene->values = section->rasters[0], scene->land = section->rasters[2];
    scene->contours = (Lines){section->rasters[1], 0, 1, label("lines: the top of each layer")};
    scene->across = in_kilometres(&v->store, axis_of(&v->store, section->subject->line));
    scene->up.name = label("height%s", label_unit(v->store.catalog.of[FIELD_DENSITY].unit.text).text);
    TRY(find_scales(section, frames));
    return section_frame(section, last);
}
