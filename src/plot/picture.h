// What can be drawn, as plain data.
#pragma once

#include "base/text.h"
#include "method/grid.h"

enum { FORMAT_PNG, FORMAT_SVG, FORMAT_PDF };
enum { VIEW_AUTO, VIEW_GLOBE, VIEW_MAP, VIEW_PROFILE };

// In pixels; 0 leaves a size to the picture.
typedef struct {
    int format, width, height;
    bool is_light; // for a web page: an image within has no more pixels than its data deserve
} Page;

typedef struct {
    double low, high;
} Range;

// One field on the sphere.
typedef struct {
    Label title, quantity;
    Grid grid;
    const double *values;
    bool is_signed;
    Range range;
    int view;
    double lat, lon; // of the picture's centre, in degrees
} Scene;

enum { SERIES_COLOURS = 9, SERIES_GREY = SERIES_COLOURS - 1 };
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

typedef struct {
    Label name;
    bool is_log;
    Range range; // from the data where low is not below high
} ChartAxis;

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
void chart_release(Chart *chart);

// A failure if this build cannot draw.
Status pictures_available(void);
// These append the file's bytes.
Status draw_scene(const Scene *scene, Page page, Text *bytes);
Status draw_chart(const Chart *chart, Page page, Text *bytes);
