#include "method/surface.h"

#include "method/nodes.h"

// Two places count as the same within this distance, in units of the radius; and two angles within this, in
// degrees.
#define SAME_PLACE 1e-9
#define SAME_PARALLEL 1e-6

const char *const END_WORDS[] = {"pole", "loop", "wall", NULL};

static bool latitudes_differ(const Surface *s) {
    double way = copysign(1, curve_colatitude(s->points[s->count - 1]) - curve_colatitude(s->points[0]));
    for (int i = 1; i < s->count; i++)
        if (!(way * (curve_colatitude(s->points[i]) - curve_colatitude(s->points[i - 1])) > 1e-12) ||
            s->points[i].dz > 0)
            return false;
    return !surface_is_loop(s);
}

Surface *surface_new(CurvePoint *points, int count, double length, const int ends[2]) {
    Surface *s = NEW(Surface, 1);
    *s = (Surface){{ends[0], ends[1]}, length, count, points};
    for (int i = 0; i < count; i++) s->widest = fmax(s->widest, points[i].r);
    s->has_latitudes = latitudes_differ(s);
    return s;
}

void surface_release(Surface *s) {
    if (s) free(s->points);
    free(s);
}

// The interpolation starts from one of the points, so that a constant stays exact.
CurvePoint surface_at(const Surface *s, double theta) {
    if (!s) return (CurvePoint){sin(theta), cos(theta), cos(theta), -sin(theta)};
    int points = min_int(INTERPOLATION_POINTS, s->count);
    double position = theta / surface_span(s) * s->count - 0.5, weights[INTERPOLATION_POINTS];
    int first = (int)floor(position) + 1 - points / 2;
    if (!surface_is_loop(s)) first = clamp_int(first, 0, s->count - points);
    lagrange_weights(EVEN_NODES, points, position - first + EVEN_NODES[0], weights);
    CurvePoint base = s->points[wrap_index(first + points / 2, s->count)], sum = {0};
    for (int k = 0; k < points; k++) {
        CurvePoint p = s->points[wrap_index(first + k, s->count)];
        sum = (CurvePoint){sum.r + weights[k] * (p.r - base.r), sum.z + weights[k] * (p.z - base.z),
                           sum.dr + weights[k] * (p.dr - base.dr), sum.dz + weights[k] * (p.dz - base.dz)};
    }
    double size = hypot(base.dr + sum.dr, base.dz + sum.dz);
    return (CurvePoint){base.r + sum.r, base.z + sum.z, (base.dr + sum.dr) / size, (base.dz + sum.dz) / size};
}

Place surface_place(const Surface *s, double theta, double phi) {
    if (!s) return place_at(theta, phi);
    CurvePoint p = surface_at(s, theta);
    return (Place){theta, phi, curve_colatitude(p), p.r, p.z, p.dr, p.dz, sin(phi), cos(phi)};
}

// Compares two surfaces at the points of the coarser one, since those of a store are too few to interpolate
// exactly.
static bool lies_on(const Surface *coarse, const Surface *fine) {
    for (int i = 0; i < coarse->count; i++) {
        CurvePoint p = surface_at(fine, surface_span(fine) * (i + 0.5) / coarse->count);
        if (!(hypot(p.r - coarse->points[i].r, p.z - coarse->points[i].z) < SAME_PLACE)) return false;
    }
    return true;
}

bool surfaces_are_same(const Surface *a, const Surface *b) {
    if (!a || !b) return a == b;
    return a->ends[0] == b->ends[0] && a->ends[1] == b->ends[1] && fabs(a->length - b->length) < SAME_PLACE &&
           (lies_on(a, b) || lies_on(b, a));
}

double surface_parallel_at(const Surface *s, double theta) {
    return surface_has_latitudes(s) ? 90 - surface_place(s, theta, 0).colatitude * 180 / PI
                                    : theta * 180 / PI;
}

double surface_theta_of(const Surface *s, double parallel) {
    double low = 0, high = surface_span(s), first = surface_parallel_at(s, low),
           last = surface_parallel_at(s, high);
    if (!(parallel > fmin(first, last) - SAME_PARALLEL && parallel < fmax(first, last) + SAME_PARALLEL))
        return NAN;
    if (!s || !s->has_latitudes) return (s ? parallel : 90 - parallel) * PI / 180;
    for (int halving = 0; halving < 52; halving++) {
        double middle = (low + high) / 2;
        *((surface_parallel_at(s, middle) < parallel) == (first < last) ? &low : &high) = middle;
    }
    return low;
}
