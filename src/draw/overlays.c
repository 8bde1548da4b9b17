#include "draw/overlays.h"

// In the canvas's units: the distance between arrows, the length of the key's, and the mesh of contours.
#define ARROW_GAP 24.0
#define KEY_ARROW 17.0
#define FINE_MESH 1.5
#define LIGHT_MESH 4.0
enum { MOST_LEVELS_IN_A_CELL = 8, MOST_DOTS = 100000, MOST_NAMED_STATIONS = 12 };

// A field's values at the corners of a mesh over the box; NaN beyond a round view.
typedef struct {
    Box box;
    int across, down;
    double *values;
} Mesh;

// What of a scene is traced.
typedef enum { OF_LAND, OF_COASTS, OF_CONTOURS } Traced;

// A phase jumps from 360 to 0, so its cosine and its sine are interpolated.
static double phase_between(Grid grid, const double *degrees, double theta, double phi) {
    double corners[CORNERS], weights[CORNERS], across = 0, up = 0, total = 0;
    if (!corners_about(grid, degrees, theta, phi, corners, weights)) return NAN;
    for (int k = 0; k < CORNERS; k++) {
        if (isnan(corners[k])) continue;
        across += weights[k] * cos(corners[k] * PI / 180), up += weights[k] * sin(corners[k] * PI / 180),
            total += weights[k];
    }
    return total >= 0.5 ? 720 + atan2(up, across) * 180 / PI : NAN;
}

static double traced_at(const Scene *scene, Traced what, double theta, double phi) {
    const Scene *s = scene_at(scene, &theta, phi);
    const double *values = what == OF_LAND     ? s->land
                           : what == OF_COASTS ? s->coasts.values
                                               : s->contours.values;
    if (!values) return what == OF_LAND ? 0 : NAN;
    return what == OF_CONTOURS && scene->contours.is_phase ? phase_between(s->grid, values, theta, phi)
                                                           : value_between(s->grid, values, theta, phi, 0.5);
}

static Mesh mesh_of(const Canvas *c, Box box, const Scene *scene, const Projection *p, Traced what) {
    double gap = c->page.is_light ? LIGHT_MESH : FINE_MESH, theta, phi;
    Mesh m = {box, (int)ceil(box.width / gap), (int)ceil(box.height / gap)};
    // The two ends of a time or of a section are no neighbours.
    double reach = scene->view >= VIEW_ZONAL_TIME ? 1 - 1.0 / scene->grid.n_phi : 1;
    double *value = m.values = NEW(double, (m.across + 1) * (m.down + 1));
    for (int row = 0; row <= m.down; row++) {
        for (int i = 0; i <= m.across; i++) {
            Point at = {reach * (2.0 * i / m.across - 1), 1 - 2.0 * row / m.down};
            *value++ = unproject(p, at, &theta, &phi) ? traced_at(scene, what, theta, phi) : NAN;
        }
    }
    return m;
}

// By marching squares: each pair of the sides that the level crosses is joined.
static void add_crossing(cairo_t *cr, const Mesh *m, int column, int row, const double corners[4],
                         double level) {
    static const Point offsets[] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    for (int side = 0, crossed = 0; side < 4; side++) {
        double from = corners[side] - level, to = corners[(side + 1) % 4] - level, share = from / (from - to);
        if ((from < 0) == (to < 0)) continue;
        double x = column + offsets[side].x + share * (offsets[side + 1].x - offsets[side].x),
               y = row + offsets[side].y + share * (offsets[side + 1].y - offsets[side].y);
        (crossed++ % 2 ? cairo_line_to : cairo_move_to)(cr, m->box.x + m->box.width * x / m->across,
                                                        m->box.y + m->box.height * y / m->down);
    }
}

// Contours below zero are broken.
static void trace_cell(const Canvas *c, const Mesh *m, int column, int row, const Lines *lines, bool breaks) {
    const double *top = m->values + (size_t)row * (m->across + 1) + column, *bottom = top + m->across + 1;
    double corners[4] = {top[0], top[1], bottom[1], bottom[0]}, low = INFINITY, high = -INFINITY;
    for (int k = 0; k < 4; k++) {
        if (!isfinite(corners[k])) return;
        if (lines->is_phase) corners[k] = *corners + remainder(corners[k] - *corners, 360);
        low = fmin(low, corners[k]);
        high = fmax(high, corners[k]);
    }
    int dash = c->page.is_light ? 1 : 3;
    double first = lines->step > 0 ? ceil((low - lines->first) / lines->step) : 0;
    for (int k = 0; k < (lines->step > 0 ? MOST_LEVELS_IN_A_CELL : 1); k++) {
        double level = lines->first + (first + k) * lines->step;
        if (level > high) return;
        if (!(breaks && level < 0 && (column / dash + row / dash) % 2))
            add_crossing(c->cr, m, column, row, corners, level);
    }
}

// Dark on a scale that is mostly pale, and white on any other; each with an edge of the
// opposite.
static void stroke_over(const Canvas *c, const Scene *scene, double width) {
    bool is_pale = scale_colour(scene->palette, 0.5).green > 0.65;
    cairo_set_line_cap(c->cr, CAIRO_LINE_CAP_ROUND);
    for (int is_edge = !c->page.is_light; is_edge >= 0; is_edge--) {
        canvas_ink(c, is_edge ? 0.6 : 1, width + 1.1 * is_edge);
        if (is_edge == is_pale) cairo_set_source_rgba(c->cr, 1, 1, 1, is_edge ? 0.5 : 1);
        cairo_stroke_preserve(c->cr);
    }
    cairo_new_path(c->cr);
    cairo_set_line_cap(c->cr, CAIRO_LINE_CAP_BUTT);
}

static void trace_lines(const Canvas *c, Box box, const Scene *scene, const Projection *p,
                        const Lines *lines) {
    Mesh m = mesh_of(c, box, scene, p,
                     lines == &scene->contours ? OF_CONTOURS
                     : lines == &scene->coasts ? OF_COASTS
                                               : OF_LAND);
    for (int row = 0; row < m.down; row++)
        for (int column = 0; column < m.across; column++)
            trace_cell(c, &m, column, row, lines, lines == &scene->contours);
    free(m.values);
}

static void draw_lines(const Canvas *c, Box box, const Scene *scene, const Projection *p,
                       const Lines *lines) {
    if (!lines->values) return;
    trace_lines(c, box, scene, p, lines);
    stroke_over(c, scene, lines == &scene->coasts ? 1 : 0.7);
}

// The shaft, from its tail, and then the head.
static void add_arrow(cairo_t *cr, Point middle, Point whole) {
    double head = fmin(0.4, 5 / hypot(whole.x, whole.y));
    Point tip = {middle.x + whole.x / 2, middle.y + whole.y / 2}, back = {head * whole.x, head * whole.y};
    cairo_move_to(cr, tip.x - whole.x, tip.y - whole.y);
    cairo_line_to(cr, tip.x, tip.y);
    cairo_move_to(cr, tip.x - back.x - 0.45 * back.y, tip.y - back.y + 0.45 * back.x);
    cairo_line_to(cr, tip.x, tip.y);
    cairo_line_to(cr, tip.x - back.x + 0.45 * back.y, tip.y - back.y - 0.45 * back.x);
}

// It points where the fluid there goes in the picture, and its length goes with the speed alone.
static void add_wind(const Canvas *c, Box box, const Scene *s, const Projection *p, Point at) {
    double theta, phi;
    if (!unproject(p, at, &theta, &phi)) return;
    double within = theta;
    const Scene *own = scene_at(s, &within, phi);
    Tangent u = {value_between(own->grid, own->arrows.south, within, phi, 0.5),
                 value_between(own->grid, own->arrows.east, within, phi, 0.5)};
    double speed = hypot(u.theta, u.phi), length = KEY_ARROW * fmin(1.7, speed / s->arrows.speed);
    if (!(length > 1.5)) return;
    Point way = project_step(p, surface_place(p->surface, theta, phi), u);
    way = (Point){way.x * box.width, -way.y * box.height};
    double gone = hypot(way.x, way.y);
    add_arrow(c->cr, point_in(box, at), (Point){length * way.x / gone, length * way.y / gone});
}

static void draw_arrows(const Canvas *c, Box box, const Scene *scene, const Projection *p) {
    int across = (int)(box.width / ARROW_GAP), down = (int)(box.height / ARROW_GAP) | 1;
    for (int row = 0; row < down; row++) {
        for (int i = 0; i < across - row % 2; i++) {
            Point at = {(2.0 * i + 1 + row % 2) / across - 1, 1 - (2.0 * row + 1) / down};
            if (!projection_is_round(p) || projection_has_body(p) || hypot(at.x, at.y) < 0.97)
                add_wind(c, box, scene, p, at);
        }
    }
    stroke_over(c, scene, 0.9);
}

static void draw_shores(const Canvas *c, Box box, const Scene *scene, const Projection *p) {
    trace_lines(c, box, scene, p, &(Lines){scene->land, 0.5});
    canvas_ink(c, 0.75, 0.6);
    cairo_stroke(c->cr);
}

static bool find_dot(const Projection *p, double theta, double phi, Point *at) {
    if (isnan(theta)) return false;
    if (projection_is_round(p)) return project(p, place_position(surface_place(p->surface, theta, phi)), at);
    *at = (Point){(surface_is_flat(p->surface) ? phi - p->centre.x : remainder(phi - p->centre.x, 2 * PI)) /
                      p->reach.x,
                  (PI / 2 - p->centre.y - theta) / p->reach.y};
    return fabs(at->x) <= 1 && fabs(at->y) <= 1;
}

// The more there are, the smaller they get; and of very many, only some are drawn.
static void draw_dots(const Canvas *c, Box box, const Scene *scene, const Projection *p) {
    int most = page_has_pixels(c->page) ? MOST_DOTS : MOST_DOTS / 10,
        drawn = min_int(scene->dots.count, most);
    double radius = fmax(0.35, fmin(2.5, 0.12 * sqrt(box.width * box.height / drawn)));
    bool is_pale = scale_colour(scene->palette, 0.5).green > 0.65;
    for (int i = 0; i < scene->dots.count; i++) {
        Point at;
        if (hash_bytes(0, &i, sizeof i) % (uint64_t)scene->dots.count >= (uint64_t)drawn ||
            !find_dot(p, scene->dots.theta[i], scene->dots.phi[i], &at))
            continue;
        cairo_arc(c->cr, point_in(box, at).x, point_in(box, at).y, radius, 0, 2 * PI);
        cairo_set_source_rgb(c->cr, !is_pale, !is_pale, !is_pale);
        cairo_fill_preserve(c->cr);
        cairo_set_source_rgba(c->cr, is_pale, is_pale, is_pale, 0.7);
        cairo_set_line_width(c->cr, 0.25 * radius);
        cairo_stroke(c->cr);
    }
}

static void outline_nest(const Canvas *c, Box box, const Scene *nest, const Projection *p) {
    enum { PIECES = 100 };
    for (int i = 0; i <= 4 * PIECES; i++) {
        double along = i % PIECES / (double)PIECES, corner[] = {0, 0, 1, 1, 0, 0, 1};
        int side = i / PIECES % 4;
        Point at;
        bool is_seen =
            find_dot(p, interval_at(nest->thetas, corner[side] + along * (corner[side + 1] - corner[side])),
                     interval_at(nest->grid.surface->phi,
                                 corner[side + 1] + along * (corner[side + 2] - corner[side + 1])),
                     &at);
        if (is_seen) cairo_line_to(c->cr, point_in(box, at).x, point_in(box, at).y);
        if (!is_seen) cairo_new_sub_path(c->cr);
    }
    // With a pale rim, it shows on dark colours too.
    canvas_ink(c, 1, 2);
    cairo_set_source_rgba(c->cr, 1, 1, 1, 0.6);
    cairo_stroke_preserve(c->cr);
    canvas_ink(c, 0.9, 0.8);
    cairo_stroke(c->cr);
}

static void draw_station(const Canvas *c, Box box, const Station *station, bool has_name,
                         const Projection *p) {
    Point at;
    if (!find_dot(p, station->theta, station->phi, &at)) return;
    Point own = point_in(box, at);
    cairo_new_path(c->cr);
    cairo_arc(c->cr, own.x, own.y, 3, 0, 2 * PI);
    cairo_set_source_rgb(c->cr, 1, 1, 1);
    cairo_fill_preserve(c->cr);
    canvas_ink(c, 1, 1);
    cairo_stroke(c->cr);
    if (has_name)
        canvas_text(c, own.x + (at.x > 0.5 ? -6 : 6), own.y - 7, at.x > 0.5 ? RIGHT : LEFT, TICK_SIZE,
                    station->name);
}

void draw_overlays(const Canvas *c, Box box, const Scene *scene, const Projection *p) {
    if ((scene->land || scene->nest_count) && !c->page.is_light) draw_shores(c, box, scene, p);
    draw_lines(c, box, scene, p, &scene->coasts);
    draw_lines(c, box, scene, p, &scene->contours);
    if (scene->arrows.south) draw_arrows(c, box, scene, p);
    if (scene->dots.count) draw_dots(c, box, scene, p);
    for (int i = 0; i < scene->nest_count; i++)
        if (scene->nests[i].values) outline_nest(c, box, &scene->nests[i], p);
    for (int i = 0; i < scene->station_count; i++)
        draw_station(c, box, &scene->stations[i], scene->station_count <= MOST_NAMED_STATIONS, p);
}

void draw_overlay_keys(const Canvas *c, Point middle, const Scene *s) {
    const char *of_lines = s->contours.caption.text, *of_arrows = s->arrows.caption.text;
    double arrow = s->arrows.south ? KEY_ARROW + 6 + canvas_text_width(c, TICK_SIZE, of_arrows) : 0;
    double lines = s->contours.values ? canvas_text_width(c, TICK_SIZE, of_lines) + (arrow > 0 ? 24 : 0) : 0;
    double left = fmax(4, middle.x - (arrow + lines) / 2);
    if (s->contours.values) canvas_text(c, left, middle.y, LEFT, TICK_SIZE, of_lines);
    if (!s->arrows.south) return;
    add_arrow(c->cr, (Point){left + lines + KEY_ARROW / 2, middle.y}, (Point){KEY_ARROW, 0});
    canvas_ink(c, 1, 1);
    cairo_stroke(c->cr);
    canvas_text(c, left + lines + KEY_ARROW + 6, middle.y, LEFT, TICK_SIZE, of_arrows);
}
