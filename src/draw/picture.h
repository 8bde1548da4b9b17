// What can be drawn, as plain data.
#pragma once

#include "base/status.h"
#include "draw/colours.h"
#include "draw/range.h"
#include "method/grid.h"

// A frame of a film is its width and height as two ints, and then a uint32_t 0xRRGGBB for each pixel.
enum { FORMAT_PNG, FORMAT_SVG, FORMAT_PDF, FORMAT_FRAME };
// The last three have the longitude across and the time upwards, the time across and the latitude upwards, or
// a line across and the height upwards.
enum {
    VIEW_AUTO,
    VIEW_GLOBE,
    VIEW_MAP,
    VIEW_PROFILE,
    VIEW_NORTH,
    VIEW_SOUTH,
    VIEW_HOVMOLLER,
    VIEW_ZONAL_TIME,
    VIEW_SECTION
};

// In pixels; 0 leaves a size to the picture.
typedef struct {
    int format, width, height;
    bool is_light; // for a web page: it has no more pixels and points than its data deserve
} Page;

// Contours at the levels first + k step; with a step of 0, at the first alone.
typedef struct {
    const double *values; // NULL for none
    double first, step;
    Label caption;
    bool is_phase; // in degrees
} Lines;

typedef struct {
    const double *south, *east; // NULL for none
    double speed;               // of the arrow in the key
    Label caption;
} Arrows;

typedef struct {
    double *theta, *phi;
    int count;
} Dots;

// A part of the sphere in degrees, or of a plane in x and y. It is empty where it is not given.
typedef struct {
    Range lon, lat;
} Region;

static inline bool region_is_given(Region region) {
    return region.lon.low < region.lon.high;
}

// The share of its colour that a body keeps where the light does not reach.
#define BODY_SHADOW 0.5

typedef struct {
    const char *name;
    double theta, phi;
} Station;

typedef struct {
    Label name;
    bool is_log;
    Range range; // from the data where low is not below high
} ChartAxis;

// One field on the surface, and what is drawn over it. All are on one grid. A value of NaN is left blank.
typedef struct Scene {
    Label title, quantity;
    Grid grid;
    const double *values;
    bool is_signed;
    Range range;
    int view;
    double lat, lon; // of the picture's centre, in degrees
    Lines contours, coasts;
    Arrows arrows;
    ChartAxis across, up; // those of a diagram or a section that are not the surface's own
    const double *land;   // its share of each cell; NULL for none
    Region region;
    Palette palette;
    bool is_log;
    Dots dots;
    const Station *stations;
    int station_count;
    // The same on finer grids, each of which stands in for those before it. One without values is left out.
    const struct Scene *nests;
    int nest_count;
    Interval thetas;      // of a nest, as the whole scene counts them
    const Surface *along; // of a longitude-time diagram, if it is of a region
    bool is_in_si;
} Scene;

enum { STYLE_LINE, STYLE_DASHED, STYLE_DOTS, STYLE_LINE_WITH_DOTS, STYLE_EXACT, STYLE_GUIDE };

typedef struct {
    double x, y;
} Point;

// A point that is not finite, or not positive on a logarithmic axis, breaks the line.
typedef struct {
    Label name; // for the legend, or beside a guide
    int style, colour, count;
    Point *points;
} Series;

// Start from {0}.
typedef struct {
    Label title;
    ChartAxis x, y;
    Series *series;
    int count;
} Chart;

// The series is valid until the next is added.
Series *chart_add(Chart *chart, Label name, int style, int colour);
void series_add(Series *series, double x, double y);
void series_add_in_order(Series *series, double x, double y); // of x
void chart_release(Chart *chart);

// A failure if this build cannot draw.
Status pictures_available(void);
// These append the file's bytes.
Status draw_scene(const Scene *scene, Page page, Text *bytes);
// Side by side, with the scale of each row's last.
Status draw_panels(const Scene *scenes, int count, Page page, Text *bytes);
Status draw_chart(const Chart *chart, Page page, Text *bytes);
