// Curves on two axes.
#include "draw/canvas.h"
#include "draw/colours.h"
#include "draw/ticks.h"

enum { LEGEND_LINE = 19, SAMPLE = 26, MOST_DOTS = 64 };

typedef struct {
    Canvas canvas;
    ChartAxis x, y;
    Box box;
} ChartArea;

static bool is_shown(const Chart *chart, Point p) {
    return isfinite(p.x) && isfinite(p.y) && (p.x > 0 || !chart->x.is_log) && (p.y > 0 || !chart->y.is_log);
}

static ChartAxis fitted(const Chart *chart, bool vertical) {
    ChartAxis axis = vertical ? chart->y : chart->x;
    if (axis.range.low < axis.range.high) return axis;
    Range r = EMPTY_RANGE;
    for (int i = 0; i < chart->count; i++) {
        const Series *s = &chart->series[i];
        for (int k = 0; k < s->count && s->style != STYLE_GUIDE; k++) {
            double value = vertical ? s->points[k].y : s->points[k].x;
            if (is_shown(chart, s->points[k])) r = range_with(r, value);
        }
    }
    r = range_opened(r, axis.is_log);
    axis.range = vertical || axis.is_log ? range_with_margins(r, axis.is_log) : r;
    return axis;
}

static double share(const ChartAxis *axis, double value) {
    Range r = axis->range;
    double part =
        axis->is_log ? log(value / r.low) / log(r.high / r.low) : (value - r.low) / (r.high - r.low);
    return fmax(-100, fmin(100, part)); // cairo's coordinates have 24 bits
}

static Point placed(const ChartArea *f, Point p) {
    return (Point){f->box.x + f->box.width * share(&f->x, p.x),
                   f->box.y + f->box.height * (1 - share(&f->y, p.y))};
}

static void set_pen(const Canvas *c, const Series *s) {
    static const double dashes[] = {5, 3.5};
    Colour colour = series_colour(s->colour);
    cairo_set_source_rgb(c->cr, colour.red, colour.green, colour.blue);
    cairo_set_line_width(c->cr, 1.8);
    if (s->style == STYLE_EXACT || s->style == STYLE_GUIDE)
        canvas_ink(c, s->style == STYLE_EXACT ? 0.9 : 0.4, 1);
    cairo_set_dash(c->cr, dashes, s->style == STYLE_DASHED || s->style == STYLE_EXACT ? COUNT(dashes) : 0, 0);
}

static bool has_dots(const Series *s) {
    return s->style == STYLE_DOTS || s->style == STYLE_LINE_WITH_DOTS;
}

// Beyond the palette, dots turn hollow.
static void draw_dot(const Canvas *c, const Series *s, Point at) {
    cairo_new_path(c->cr);
    cairo_arc(c->cr, at.x, at.y, 3.2, 0, 2 * PI);
    (s->colour < SERIES_COLOURS ? cairo_fill : cairo_stroke)(c->cr);
}

// Of the points from `first` on that fall within a pixel's width, the line needs only the lowest and the
// highest. Returns the first point after them.
static int trace_column(const ChartArea *f, const Chart *chart, const Series *s, int first) {
    double left = placed(f, s->points[first]).x, width = f->canvas.page.is_light ? 1 : 0.1;
    int lowest = first, highest = first, end = first + 1;
    for (; end + 1 < s->count && is_shown(chart, s->points[end]) &&
           fabs(placed(f, s->points[end]).x - left) < width;
         end++) {
        if (s->points[end].y < s->points[lowest].y) lowest = end;
        if (s->points[end].y > s->points[highest].y) highest = end;
    }
    Point from = placed(f, s->points[min_int(lowest, highest)]),
          to = placed(f, s->points[max_int(lowest, highest)]);
    cairo_line_to(f->canvas.cr, from.x, from.y);
    if (fabs(to.y - from.y) > width / 2) cairo_line_to(f->canvas.cr, to.x, to.y);
    return end;
}

static void draw_series(const ChartArea *f, const Chart *chart, const Series *s) {
    cairo_t *cr = f->canvas.cr;
    set_pen(&f->canvas, s);
    for (int k = 0; k < s->count && s->style != STYLE_DOTS;) {
        if (is_shown(chart, s->points[k])) {
            k = trace_column(f, chart, s, k);
        } else {
            cairo_new_sub_path(cr);
            k++;
        }
    }
    cairo_stroke(cr);
    for (int i = 0; i < s->count && has_dots(s); i += divide_up(s->count, MOST_DOTS))
        if (is_shown(chart, s->points[i])) draw_dot(&f->canvas, s, placed(f, s->points[i]));
    if (s->style != STYLE_GUIDE || s->count == 0) return;
    Point from = placed(f, s->points[0]), to = placed(f, s->points[s->count - 1]);
    canvas_text(&f->canvas, (from.x + to.x) / 2, (from.y + to.y) / 2 + 10, from.x > to.x ? RIGHT : LEFT,
                TICK_SIZE - 1, s->name.text);
}

static bool is_listed(const Series *s) {
    return s->name.text[0] && s->style != STYLE_GUIDE;
}

static double legend_width(const Canvas *c, const Chart *chart) {
    double widest = 0;
    for (const Series *s = chart->series; s < chart->series + chart->count; s++)
        if (is_listed(s)) widest = fmax(widest, canvas_text_width(c, TICK_SIZE, s->name.text) + SAMPLE + 14);
    return widest;
}

static void draw_legend(const ChartArea *f, const Chart *chart, double shrink) {
    double x = f->box.x + f->box.width + 12, y = f->box.y + 8;
    for (const Series *s = chart->series; s < chart->series + chart->count; s++) {
        if (!is_listed(s)) continue;
        set_pen(&f->canvas, s);
        if (s->style != STYLE_DOTS) canvas_line(&f->canvas, x, y, x + shrink * SAMPLE, y);
        if (has_dots(s)) draw_dot(&f->canvas, s, (Point){x + shrink * SAMPLE / 2, y});
        canvas_text(&f->canvas, x + shrink * (SAMPLE + 6), y, LEFT, shrink * TICK_SIZE, s->name.text);
        y += shrink * LEGEND_LINE;
    }
}

static void draw_axes(const ChartArea *f, const Ticks *up) {
    const Canvas *c = &f->canvas;
    Box b = f->box;
    Ticks across = ticks_of(f->x.range, f->x.is_log, 6);
    for (int i = 0; i < across.count; i++) {
        double x = b.x + b.width * share(&f->x, across.at[i]);
        canvas_ink(c, 0.1, 1);
        canvas_line(c, x, b.y, x, b.y + b.height);
        canvas_text(c, x, b.y + b.height + 14, CENTRE, TICK_SIZE, across.labels[i].text);
    }
    for (int i = 0; i < up->count; i++) {
        double y = b.y + b.height * (1 - share(&f->y, up->at[i]));
        canvas_ink(c, 0.1, 1);
        canvas_line(c, b.x, y, b.x + b.width, y);
        canvas_text(c, b.x - 7, y, RIGHT, TICK_SIZE, up->labels[i].text);
    }
    canvas_text(c, b.x + b.width / 2, b.y + b.height + 37, CENTRE, LABEL_SIZE,
                label("%s%s", f->x.name.text, across.note.text).text);
    canvas_text_upright(c, 17, b.y + b.height / 2, label("%s%s", f->y.name.text, up->note.text).text);
    cairo_rectangle(c->cr, b.x, b.y, b.width, b.height);
    cairo_stroke(c->cr);
}

Status draw_chart(const Chart *chart, Page page, Text *bytes) {
    ChartArea f = {canvas_new(page, 720, 440, bytes), fitted(chart, false), fitted(chart, true)};
    const Canvas *c = &f.canvas;
    Ticks up = ticks_of(f.y.range, f.y.is_log, 6);
    double left = 60, legend = legend_width(c, chart);
    int listed = 0;
    for (int i = 0; i < chart->count; i++) listed += is_listed(&chart->series[i]);
    for (int i = 0; i < up.count; i++)
        left = fmax(left, 42 + canvas_text_width(c, TICK_SIZE, up.labels[i].text));
    double shrink =
        fmin(1, fmin(0.38 * c->width / fmax(1, legend), (c->height - 60) / fmax(1, LEGEND_LINE * listed)));
    f.box = (Box){left, 44, c->width - left - 20 - shrink * legend, c->height - 44 - 54};
    canvas_ink(c, 1, 1);
    draw_axes(&f, &up);
    cairo_save(c->cr);
    cairo_rectangle(c->cr, f.box.x, f.box.y, f.box.width, f.box.height);
    cairo_clip(c->cr);
    for (int i = 0; i < chart->count; i++) draw_series(&f, chart, &chart->series[i]);
    cairo_restore(c->cr);
    draw_legend(&f, chart, shrink);
    canvas_title(c, f.box, chart->title.text);
    return canvas_finish(&f.canvas);
}
