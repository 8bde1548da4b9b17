// Each column of the box cuts the surface along a curve, which is drawn piece by piece with a buffer of
// depths.
#include "draw/body.h"

enum { PIECES = 720 };

// The share of the box that the body fills, and how far behind the nearest surface a point still counts as
// seen.
#define FILLED 0.98
#define SEEN_DEPTH 0.012

// The light comes from over the left shoulder: along the axes right, up and out.
static const Vector LAMP = {-0.35, 0.5, 0.792};

// A point on a column's curve. `front` is its distance before the plane through the axis that faces the eye.
typedef struct {
    double theta, front, y, depth, light;
} Cut;

typedef struct {
    Body *body;
    Place eye;
    int column;
    double x;
} Cutter;

static Cut cut_at(const Cutter *c, CurvePoint p, double theta, double side) {
    double front = side * sqrt(fmax(0, square(p.r) - square(c->x))), outward = -p.dz / fmax(p.r, 1e-300);
    Vector normal = {outward * c->x, p.dr * c->eye.r - outward * front * c->eye.z,
                     outward * front * c->eye.r + p.dr * c->eye.z};
    return (Cut){theta, front, (p.z * c->eye.r - front * c->eye.z - c->body->middle) * c->body->scale,
                 front * c->eye.r + p.z * c->eye.z,
                 fmax(0, copysign(1, normal.z) * vector_dot(normal, LAMP))};
}

static double between(double a, double b, double share) {
    return a + share * (b - a);
}

static void draw_piece(const Cutter *c, Cut a, Cut b) {
    int size = c->body->size;
    double from = (a.y + 1) * size / 2 - 0.5, to = (b.y + 1) * size / 2 - 0.5;
    for (int row = max_int(0, (int)ceil(fmin(from, to))); row < size && row < fmax(from, to); row++) {
        double share = (row - from) / (to - from), depth = between(a.depth, b.depth, share);
        Sight *sight = &c->body->sights[(size_t)c->column * size + row];
        if (depth > sight->depth)
            *sight = (Sight){(float)between(a.theta, b.theta, share),
                             (float)(c->eye.phi + atan2(c->x, between(a.front, b.front, share))),
                             (float)depth, (float)between(a.light, b.light, share)};
    }
}

// A piece of the profile that is partly too near the axis to reach the column ends where it just does.
static void cut_piece(const Cutter *c, const CurvePoint *points, double theta, double step) {
    CurvePoint ends[] = {points[0], points[1]};
    double thetas[] = {theta, theta + step};
    for (int k = 0; k < 2; k++) {
        if (ends[k].r >= fabs(c->x)) continue;
        double share = (fabs(c->x) - points[0].r) / (points[1].r - points[0].r);
        ends[k].r = fabs(c->x), ends[k].z = between(points[0].z, points[1].z, share),
        thetas[k] = theta + share * step;
    }
    for (int side = -1; side <= 1; side += 2)
        draw_piece(c, cut_at(c, ends[0], thetas[0], side), cut_at(c, ends[1], thetas[1], side));
}

static void fit_into_box(Body *body, const CurvePoint *points, Place eye) {
    double low = INFINITY, high = -INFINITY, widest = 0;
    for (const CurvePoint *p = points; p <= points + PIECES; p++) {
        low = fmin(low, p->z * eye.r - p->r * fabs(eye.z));
        high = fmax(high, p->z * eye.r + p->r * fabs(eye.z));
        widest = fmax(widest, p->r);
    }
    body->scale = FILLED / fmax(widest, (high - low) / 2);
    body->middle = (low + high) / 2;
}

Body body_new(const Surface *surface, Place eye, int size) {
    Body body = {tangent_to_vector(eye, (Tangent){0, 1}), tangent_to_vector(eye, (Tangent){-1, 0}),
                 place_position(eye), .size = size, NEW(Sight, (size_t)size * size)};
    CurvePoint points[PIECES + 1];
    double first = surface_theta_at(surface, 0), step = surface_span(surface) / PIECES;
    for (int i = 0; i <= PIECES; i++) points[i] = surface_at(surface, first + i * step);
    fit_into_box(&body, points, eye);
    for (size_t i = 0; i < (size_t)size * size; i++) body.sights[i] = (Sight){NAN, NAN, -INFINITY};
    for (int column = 0; column < size; column++) {
        Cutter cutter = {&body, eye, column, ((2 * column + 1.0) / size - 1) / body.scale};
        for (int i = 0; i < PIECES; i++)
            if (fmax(points[i].r, points[i + 1].r) > fabs(cutter.x))
                cut_piece(&cutter, points + i, first + i * step, step);
    }
    return body;
}

void body_release(Body *body) {
    free(body->sights);
    body->sights = NULL;
}

Sight body_sight(const Body *body, Point at) {
    int column = clamp_int((int)((at.x + 1) * body->size / 2), 0, body->size - 1),
        row = clamp_int((int)((at.y + 1) * body->size / 2), 0, body->size - 1);
    return body->sights[(size_t)column * body->size + row];
}

bool body_project(const Body *body, Vector point, Point *at) {
    *at = (Point){vector_dot(point, body->right) * body->scale,
                  (vector_dot(point, body->up) - body->middle) * body->scale};
    return (body_sight(body, *at).depth - vector_dot(point, body->out)) * body->scale < SEEN_DEPTH;
}
