// A field as a globe or a body, a polar view, a map, a diagram or a section.
#include "draw/colours.h"
#include "draw/overlays.h"
#include "draw/quick_png.h"
#include "draw/ticks.h"

enum {
    SHADES = 255,
    LIGHT_SHADES = 64,
    LIGHT_STEPS = 12,
    BAR_ROOM = 118,
    TOP = 46,
    GRATICULE = 30,
    KEY_ROOM = 20,
    MOST_SIGHTS = 4096
};
// A panel's size over a whole picture's, the gap after it, and the width of a page of them over its height.
#define PANEL_SHARE 0.6
#define PANEL_GAP 16
#define PAGE_ASPECT 1.6
#define WHITE 0xffffffffU
#define DEGREE (PI / 180)

typedef struct {
    const Scene *scene;
    Range range;
    Colour shades[SHADES];
    Projection projection;
    bool is_shaded, is_light;
    double height; // of the canvas, without the keys
} Painter;

static uint32_t pixel_from(Colour c, double light) {
    return 0xff000000U | (uint32_t)(255.5 * light * c.red) << 16U |
           (uint32_t)(255.5 * light * c.green) << 8U | (uint32_t)(255.5 * light * c.blue);
}

// A value's position along the colour bar, from 0 to 1.
static double position_of(const Painter *p, double value) {
    Range r = p->range;
    return p->scene->is_log ? log(value / r.low) / log(r.high / r.low) : (value - r.low) / (r.high - r.low);
}

// On a diverging scale, zero is in the middle whatever the range.
static uint32_t pixel_of(const Painter *p, double value, double light) {
    bool is_centred = palette_diverges(p->scene->palette) && !p->scene->is_log &&
                      (p->scene->is_signed || p->range.low * p->range.high < 0);
    double position = is_centred ? 0.5 + value / (2 * range_size(p->range)) : position_of(p, value);
    return pixel_from(p->shades[(int)(fmax(0, fmin(1, position)) * (SHADES - 1) + 0.5)], light);
}

static double clipped(const Painter *p, double value) {
    return fmax(p->range.low, fmin(p->range.high, value));
}

static uint32_t pixel_at(const Painter *p, double theta, double phi, double light) {
    const Scene *s = scene_at(p->scene, &theta, phi);
    double land = s->land ? value_between(s->grid, s->land, theta, phi, 0) : 0;
    if (land > 0.5) return pixel_from(LAND_COLOUR, light);
    double value = value_between(s->grid, s->values, theta, phi, 0.5 * (1 - land));
    return isnan(value) ? pixel_from((Colour){1, 1, 1}, light) : pixel_of(p, clipped(p, value), light);
}

// These take a place in their box, from -1 to 1 rightwards and upwards.
static uint32_t field_pixel(const Painter *p, double x, double y) {
    if (projection_is_round(&p->projection) && x * x + y * y > 1.1) return WHITE;
    double theta, phi, z = sqrt(fmax(0, 1 - x * x - y * y));
    unproject(&p->projection, (Point){x, y}, &theta, &phi);
    return pixel_at(p, theta, phi,
                    p->is_shaded ? 1 - 0.22 * square(1 - fmax(0, fmin(1, 0.93 * z - 0.24 * x + 0.28 * y)))
                                 : 1);
}

// The mean of four sights, which smooths the edges. A page is lighter with one.
static uint32_t body_pixel(const Painter *p, double x, double y) {
    const Body *body = &p->projection.body;
    int count = p->is_light ? 1 : 4;
    unsigned sums[3] = {0};
    for (int k = 0; k < count; k++) {
        Sight sight = body_sight(
            body, (Point){x + (k % 2 ? 1.0 : -1.0) / body->size, y + (k / 2 ? 1.0 : -1.0) / body->size});
        double light = p->is_light ? round(LIGHT_STEPS * (double)sight.light) / LIGHT_STEPS : sight.light;
        uint32_t pixel = isnan(sight.theta)
                             ? WHITE
                             : pixel_at(p, sight.theta, sight.phi, 1 - (1 - BODY_SHADOW) * square(1 - light));
        for (unsigned i = 0; i < 3; i++) sums[i] += pixel >> 8 * i & 255U;
    }
    return 0xff000000U | sums[2] / count << 16U | sums[1] / count << 8U | sums[0] / count;
}

static uint32_t bar_pixel(const Painter *p, double x, double y) {
    (void)x;
    Range r = p->range;
    double share = (y + 1) / 2;
    return pixel_of(
        p, p->scene->is_log ? r.low * pow(r.high / r.low, share) : r.low + (r.high - r.low) * share, 1);
}

// The resolution of a field's image, in pixels for each of the canvas's units.
static double density_of(const Canvas *c, Box box, const Scene *scene) {
    if (!c->page.is_light) return c->pixels_per_unit;
    return fmin(0.9,
                fmax(scene->grid.surface ? 320 : 128, 2.5 * scene->grid.n_theta + 1e4 * scene->nest_count) /
                    box.height);
}

// Fills the current path, which lies within the box, and outlines it unless it holds a body.
static void fill_with(const Canvas *c, Box box, const Painter *p,
                      uint32_t (*pixel)(const Painter *, double, double)) {
    double density = density_of(c, box, p->scene);
    int width = (int)ceil(box.width * density), height = (int)ceil(box.height * density);
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    unsigned char *data = cairo_image_surface_get_data(image);
    for (int y = 0; data && y < height; y++) {
        uint32_t *row =
            (uint32_t *)(void *)(data + (size_t)y * (size_t)cairo_image_surface_get_stride(image));
        for (int x = 0; x < width; x++)
            row[x] = pixel(p, (2 * x + 1.0) / width - 1, 1 - (2 * y + 1.0) / height);
    }
    cairo_surface_mark_dirty(image);
    if (c->page.is_light && c->page.format == FORMAT_SVG) attach_quick_png(image);
    cairo_save(c->cr);
    cairo_clip_preserve(c->cr);
    cairo_translate(c->cr, box.x, box.y);
    cairo_scale(c->cr, box.width / width, box.height / height);
    cairo_set_source_surface(c->cr, image, 0, 0);
    if (page_has_pixels(c->page)) cairo_pattern_set_extend(cairo_get_source(c->cr), CAIRO_EXTEND_PAD);
    cairo_paint(c->cr);
    cairo_restore(c->cr);
    cairo_surface_destroy(image);
    if (pixel == body_pixel) cairo_new_path(c->cr);
    canvas_ink(c, 0.9, 1);
    cairo_stroke(c->cr);
}

// A meridian or a parallel, where it faces the viewer.
static void trace(const Canvas *c, Box box, const Painter *p, bool is_meridian, int degrees) {
    const Surface *surface = p->projection.surface;
    for (int along = 0; along <= (is_meridian && !surface_is_loop(surface) ? 180 : 360);
         along += surface ? 1 : 2) {
        double theta = surface_theta_at(surface, (is_meridian ? along : degrees) /
                                                     (surface_is_loop(surface) ? 360.0 : 180));
        Vector v = place_position(surface_place(surface, theta, (is_meridian ? degrees : along) * DEGREE));
        Point at;
        bool is_seen = project(&p->projection, v, &at);
        if (along == 0 || !is_seen) cairo_new_sub_path(c->cr);
        if (is_seen) cairo_line_to(c->cr, point_in(box, at).x, point_in(box, at).y);
    }
}

static Label label_angle(double degrees, const char *positive, const char *negative) {
    degrees = remainder(degrees, 360);
    return label("%.5g°%s", fabs(degrees),
                 degrees == 0 || fabs(degrees) == 180 ? ""
                 : degrees > 0                        ? positive
                                                      : negative);
}

static void label_rim(const Canvas *c, Box box, const Painter *p) {
    for (int lon = 0; lon < 360; lon += 2 * GRATICULE) {
        Point at;
        project(&p->projection, place_position(place_at(PI / 2, lon * DEGREE)), &at);
        Point beyond = point_in(box, (Point){at.x * (1 + 12 / box.width), at.y * (1 + 24 / box.width)});
        canvas_text(c, beyond.x, beyond.y, (1 - at.x) / 2, TICK_SIZE, label_angle(lon, "E", "W").text);
    }
}

static void draw_graticule(const Canvas *c, Box box, const Painter *p) {
    const Surface *surface = p->projection.surface;
    for (int degrees = 0; degrees < 360; degrees += GRATICULE) {
        trace(c, box, p, true, degrees);
        if (surface_is_loop(surface) || (degrees > 0 && degrees < 180)) trace(c, box, p, false, degrees);
    }
    canvas_ink(c, 0.22, 0.6);
    cairo_stroke(c->cr);
    for (int last = 0; last < 2; last++)
        if (surface_end(surface, last) == END_WALL) trace(c, box, p, false, 180 * last);
    canvas_ink(c, 0.9, 1.4);
    cairo_stroke(c->cr);
}

static Box paint_disc(const Canvas *c, Painter *p) {
    bool is_body = body_of(p->scene) != NULL;
    double rim = p->scene->view == VIEW_GLOBE || is_body ? 0 : 16,
           size = fmin(c->width - BAR_ROOM - 24 - 2 * rim, p->height - TOP - 38 - rim);
    Box box = {(c->width - BAR_ROOM - size) / 2 + 6, TOP + (p->height - TOP - 38 + rim - size) / 2, size,
               size};
    p->projection =
        projection_of(p->scene, min_int(2 * (int)ceil(size * density_of(c, box, p->scene)), MOST_SIGHTS));
    if (is_body) cairo_rectangle(c->cr, box.x, box.y, size, size);
    if (!is_body) cairo_arc(c->cr, box.x + size / 2, box.y + size / 2, size / 2, 0, 2 * PI);
    fill_with(c, box, p, is_body ? body_pixel : field_pixel);
    draw_graticule(c, box, p);
    draw_overlays(c, box, p->scene, &p->projection);
    Label caption =
        label(is_body ? "seen from %s, %s" : "centred on %s, %s", label_angle(p->scene->lat, "N", "S").text,
              label_angle(p->scene->lon, "E", "W").text);
    if (rim > 0)
        label_rim(c, box, p);
    else if (p->scene->view == VIEW_GLOBE)
        canvas_text(c, box.x + size / 2, box.y + size + 19, CENTRE, TICK_SIZE, caption.text);
    return (Box){box.x, box.y + 0.08 * size, size, 0.84 * size};
}

static void rule_across(const Canvas *c, Box box, double share, const char *text) {
    double y = box.y + box.height * (1 - share);
    canvas_ink(c, 0.22, 0.6);
    canvas_line(c, box.x - 4, y, box.x + box.width, y);
    canvas_text(c, box.x - 8, y, RIGHT, TICK_SIZE, text);
}

static void rule_down(const Canvas *c, Box box, double share, const char *text) {
    double x = box.x + box.width * share;
    canvas_ink(c, 0.22, 0.6);
    canvas_line(c, x, box.y, x, box.y + box.height + 4);
    canvas_text(c, x, box.y + box.height + 16, CENTRE, TICK_SIZE, text);
}

static void rule_up(const Canvas *c, Box box, ChartAxis axis) {
    Ticks ticks = ticks_of(axis.range, false, 6);
    for (int i = 0; i < ticks.count; i++)
        rule_across(c, box, (ticks.at[i] - axis.range.low) / (axis.range.high - axis.range.low),
                    ticks.labels[i].text);
    canvas_text_upright(c, box.x - 60, box.y + box.height / 2,
                        label("%s%s", axis.name.text, ticks.note.text).text);
}

static void rule_along(const Canvas *c, Box box, ChartAxis axis) {
    Ticks ticks = ticks_of(axis.range, false, 6);
    for (int i = 0; i < ticks.count; i++)
        rule_down(c, box, (ticks.at[i] - axis.range.low) / (axis.range.high - axis.range.low),
                  ticks.labels[i].text);
    canvas_text(c, box.x + box.width / 2, box.y + box.height + 38, CENTRE, LABEL_SIZE,
                label("%s%s", axis.name.text, ticks.note.text).text);
}

// The width of a map over its height. A small region has its true shape at its middle.
static double aspect_of(const Scene *scene) {
    const Surface *surface = scene->grid.surface;
    Range lon = region_of(scene).lon, theta = thetas_of(scene);
    double squeeze =
        fmax(surface_at(surface, (theta.low + theta.high) / 2).r, 0.3 * (surface ? surface->widest : 1));
    double height = (theta.high - theta.low) * surface_length(surface) / surface_span(surface);
    return fmax(0.25, fmin(squeeze * (lon.high - lon.low) / surface_degrees(surface) / height,
                           region_is_given(scene->region) || surface_is_region(surface) ? 8 : 4));
}

// The graticule's spacing in degrees, for at most so many gaps between its lines.
static double graticule_step(Range range, int gaps) {
    static const double steps[] = {60, 30, 20, 10, 5, 2};
    double least = (range.high - range.low) / gaps, step = steps[0];
    for (int i = 1; i < COUNT(steps) && steps[i] >= least; i++) step = steps[i];
    if (least > 1) return step;
    double decade = pow(10, ceil(log10(least)));
    return least <= decade / 5 ? decade / 5 : least <= decade / 2 ? decade / 2 : decade;
}

// A plane's x or y, in kilometres if it is long.
static void rule_lengths(const Canvas *c, Box box, Range range, bool is_x, bool is_in_si) {
    double unit = is_in_si && range.high - range.low >= 5e3 ? 1e3 : 1;
    range = (Range){range.low / unit, range.high / unit};
    Ticks ticks = ticks_of(range, false, clamp_int((int)(is_x ? box.width / 80 : box.height / 40), 2, 7));
    for (int i = 0; i < ticks.count; i++)
        (is_x ? rule_down : rule_across)(c, box, (ticks.at[i] - range.low) / (range.high - range.low),
                                         ticks.labels[i].text);
    Label name = label("%s%s%s", is_x ? "x" : "y",
                       !is_in_si  ? ""
                       : unit > 1 ? " [km]"
                                  : " [m]",
                       ticks.note.text);
    is_x ? canvas_text(c, box.x + box.width / 2, box.y + box.height + 36, CENTRE, LABEL_SIZE, name.text)
         : canvas_text_upright(c, box.x - 56, box.y + box.height / 2, name.text);
}

static bool is_of_plane(const Scene *scene) {
    return surface_is_flat(scene->along ? scene->along : scene->grid.surface);
}

static void rule_meridians(const Canvas *c, Box box, const Scene *scene) {
    Range lon = region_of(scene->along ? &(Scene){.grid.surface = scene->along} : scene).lon;
    if (is_of_plane(scene)) {
        rule_lengths(c, box, lon, true, scene->is_in_si);
        return;
    }
    double step = graticule_step(lon, clamp_int((int)(box.width / 70), 2, 8));
    for (int i = 0; (ceil(lon.low / step) + i - 1e-9) * step <= lon.high; i++) {
        double at = (ceil(lon.low / step) + i) * step;
        rule_down(c, box, (at - lon.low) / (lon.high - lon.low), label_angle(at, "E", "W").text);
    }
}

static void rule_parallels(const Canvas *c, Box box, const Scene *scene) {
    const Surface *surface = scene->grid.surface;
    Range theta = thetas_of(scene);
    if (is_of_plane(scene)) {
        rule_lengths(c, box, (Range){-theta.high, -theta.low}, false, scene->is_in_si);
        return;
    }
    double top = surface_parallel_at(surface, theta.low), bottom = surface_parallel_at(surface, theta.high),
           last = INFINITY;
    Range all = {fmin(top, bottom) - 1e-7, fmax(top, bottom) + 1e-7};
    double step =
        graticule_step((Range){all.low + 2e-7, all.high - 2e-7}, clamp_int((int)(box.height / 30), 2, 7));
    for (int i = 0; (ceil(all.low / step) + i) * step <= all.high; i++) {
        double at = (ceil(all.low / step) + i) * step + 0.0,
               share = (theta.high - surface_theta_of(surface, at)) / (theta.high - theta.low);
        if (!(fabs(share - last) * box.height >= TICK_SIZE)) continue; // where a flattened body crowds them
        rule_across(c, box, last = share,
                    surface_has_latitudes(surface) ? label_angle(at, "N", "S").text : label("%g°", at).text);
    }
    if (!surface_has_latitudes(surface)) canvas_text_upright(c, box.x - 56, box.y + box.height / 2, "θ");
}

static Box paint_map(const Canvas *c, Painter *p) {
    p->projection = projection_of(p->scene, 0);
    bool is_diagram = p->scene->view >= VIEW_HOVMOLLER, has_own_across = *p->scene->across.name.text;
    double left = is_diagram || !surface_has_latitudes(p->scene->grid.surface) ||
                          surface_is_region(p->scene->grid.surface)
                      ? 72
                      : 54,
           room = c->width - BAR_ROOM - left - 4,
           tall = p->height - TOP - (has_own_across || is_of_plane(p->scene) ? 56 : 34);
    double aspect = aspect_of(p->scene), width = is_diagram ? room : fmin(room, aspect * tall),
           height = is_diagram ? tall : width / aspect;
    Box box = {left + (room - width) / 2, TOP + (tall - height) / 2, width, height};
    cairo_rectangle(c->cr, box.x, box.y, box.width, box.height);
    fill_with(c, box, p, field_pixel);
    has_own_across ? rule_along(c, box, p->scene->across) : rule_meridians(c, box, p->scene);
    *p->scene->up.name.text ? rule_up(c, box, p->scene->up) : rule_parallels(c, box, p->scene);
    draw_overlays(c, box, p->scene, &p->projection);
    return box;
}

// A pointed end says that some values lie beyond it.
static void point_bar(const Canvas *c, const Painter *p, Box bar, bool at_top) {
    bool is_passed = false;
    for (size_t i = 0; i < (size_t)grid_cells(p->scene->grid); i++)
        is_passed |= at_top ? p->scene->values[i] > p->range.high : p->scene->values[i] < p->range.low;
    if (!is_passed) return;
    double y = at_top ? bar.y : bar.y + bar.height;
    cairo_move_to(c->cr, bar.x, y);
    cairo_line_to(c->cr, bar.x + bar.width / 2, y + (at_top ? -12 : 12));
    cairo_line_to(c->cr, bar.x + bar.width, y);
    cairo_close_path(c->cr);
    uint32_t end = bar_pixel(p, 0, at_top ? 1 : -1);
    cairo_set_source_rgb(c->cr, (end >> 16U & 255U) / 255.0, (end >> 8U & 255U) / 255.0,
                         (end & 255U) / 255.0);
    cairo_fill_preserve(c->cr);
    canvas_ink(c, 0.9, 1);
    cairo_stroke(c->cr);
}

static void paint_bar(const Canvas *c, const Painter *p, Box beside) {
    Box bar = {beside.x + beside.width + 20, beside.y, 16, beside.height};
    cairo_rectangle(c->cr, bar.x, bar.y, bar.width, bar.height);
    fill_with(c, bar, p, bar_pixel);
    point_bar(c, p, bar, true);
    point_bar(c, p, bar, false);
    Ticks ticks = ticks_of(p->range, p->scene->is_log, 6);
    double widest = 0, edge = bar.x + bar.width;
    for (int i = 0; i < ticks.count; i++) {
        double y = bar.y + bar.height * (1 - position_of(p, ticks.at[i]));
        canvas_line(c, edge, y, edge + 4, y);
        canvas_text(c, edge + 7, y, LEFT, TICK_SIZE, ticks.labels[i].text);
        widest = fmax(widest, canvas_text_width(c, TICK_SIZE, ticks.labels[i].text));
    }
    canvas_text_upright(c, fmin(edge + widest + 22, c->width - 10), bar.y + bar.height / 2,
                        label("%s%s", p->scene->quantity.text, ticks.note.text).text);
}

static double key_room(const Scene *scene) {
    return scene->contours.values || scene->arrows.south ? KEY_ROOM : 0;
}

// A scene's size, in the canvas's units.
static Point size_of(const Scene *scene) {
    double map_height = fmax(200, fmin(724 / aspect_of(scene), 520));
    Point size = scene->view == VIEW_MAP          ? (Point){fmax(560, map_height * aspect_of(scene) + 176),
                                                            map_height + (is_of_plane(scene) ? 102 : 80)}
                 : scene->view >= VIEW_ZONAL_TIME ? (Point){820, 460}
                                                  : (Point){scene->view == VIEW_HOVMOLLER ? 720 : 640, 580};
    return (Point){size.x, size.y + key_room(scene)};
}

static void paint_scene(const Canvas *canvas, const Scene *scene, bool has_bar) {
    Page page = canvas->page;
    // A film has too few colours to shade a globe, and a page is far lighter with few colours too.
    Painter p = {scene, range_opened(scene->range, scene->is_log), .projection = {scene->view},
                 scene->view == VIEW_GLOBE && page.format != FORMAT_FRAME && !page.is_light, page.is_light};
    for (int i = 0; i < SHADES; i++)
        p.shades[i] = scale_colour(scene->palette,
                                   page.is_light ? round(i / (SHADES - 1.0) * LIGHT_SHADES) / LIGHT_SHADES
                                                 : i / (SHADES - 1.0));
    p.height = canvas->height - key_room(scene);
    Box box = projection_is_round(&p.projection) ? paint_disc(canvas, &p) : paint_map(canvas, &p);
    if (has_bar) paint_bar(canvas, &p, box);
    draw_overlay_keys(canvas, (Point){box.x + box.width / 2, p.height + 4}, scene);
    canvas_title(canvas, box, scene->title.text);
    projection_release(&p.projection);
}

Status draw_scene(const Scene *scene, Page page, Text *bytes) {
    Canvas canvas = canvas_new(page, size_of(scene).x, size_of(scene).y, bytes);
    paint_scene(&canvas, scene, true);
    return canvas_finish(&canvas);
}

Status draw_panels(const Scene *scenes, int count, Page page, Text *bytes) {
    Point size = {PANEL_SHARE * size_of(scenes).x + (1 - PANEL_SHARE) * BAR_ROOM,
                  PANEL_SHARE * size_of(scenes).y + 20};
    double pitch = size.x - BAR_ROOM + PANEL_GAP;
    int down = max_int(1, (int)round(sqrt(count * pitch / size.y / PAGE_ASPECT))),
        across = divide_up(count, down);
    Canvas whole = canvas_new(page, (across - 1) * pitch + size.x, divide_up(count, across) * size.y, bytes),
           own = whole;
    own.width = size.x, own.height = size.y;
    for (int i = 0; i < count; i++) {
        int row = i / across;
        cairo_save(own.cr);
        cairo_translate(own.cr, i % across * pitch, row * size.y);
        paint_scene(&own, &scenes[i], (i + 1) % across == 0 || i + 1 == count);
        cairo_restore(own.cr);
    }
    return canvas_finish(&whole);
}
