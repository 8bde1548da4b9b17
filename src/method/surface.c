#include "method/surface.h"

#include "method/nodes.h"

// Two places count as the same within this distance, in units of the radius; and two angles within this, in
// degrees.
#define SAME_PLACE 1e-9
#define SAME_PARALLEL 1e-6

const char *const END_WORDS[] = {"pole", "loop", "wall", NULL};
const char *const EDGE_NAMES[] = {"north", "south", "west", "east", NULL};
const char *const EDGE_WORDS[] = {"open", "wall", "periodic", NULL}, *const EDGE_WORDS_AND_POLE[] = {
                                                                         "open", "wall", "periodic", "pole",
                                                                         NULL};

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
    *s = (Surface){{ends[0], ends[1]}, length, count, points, .theta = {0, ends[0] == END_LOOP ? 2 * PI : PI},
                   {0, 2 * PI}};
    for (int i = 0; i < count; i++) s->widest = fmax(s->widest, points[i].r);
    s->has_latitudes = latitudes_differ(s);
    return s;
}

Surface *surface_region(const Surface *whole, Surface region) {
    enum { POINTS = 512 };
    static const int ENDS[] = {[EDGE_OPEN] = END_WALL, END_WALL, END_LOOP, END_POLE};
    CurvePoint *points = NEW(CurvePoint, POINTS);
    for (int i = 0; i < POINTS; i++) {
        double theta = interval_at(region.theta, (i + 0.5) / POINTS);
        points[i] = region.is_flat ? (CurvePoint){1, -theta, 0, -1} : surface_at(whole, theta);
    }
    Surface *s =
        surface_new(points, POINTS, region.theta.span * (surface_length(whole) / surface_span(whole)),
                    (const int[]){ENDS[region.edges[NORTH_EDGE]], ENDS[region.edges[SOUTH_EDGE]]});
    s->theta = region.theta, s->phi = region.phi;
    s->flattening = region.flattening;
    s->is_region = true, s->is_flat = region.is_flat, s->has_latitudes = !region.is_flat;
    memcpy(s->edges, region.edges, sizeof s->edges);
    memcpy(s->margins, region.margins, sizeof s->margins);
    return s;
}

int surface_edges_of(const Surface *s, int kind) {
    int edges = 0;
    for (int edge = 0; edge < EDGE_COUNT; edge++) edges |= surface_has_edge(s, edge, kind) << edge;
    return edges;
}

double surface_own_phi(const Surface *s, double phi) {
    if (!surface_is_region(s) || s->is_flat) return phi;
    double middle = interval_at(s->phi, 0.5);
    return fabs(phi - middle) <= s->phi.span / 2 ? phi : middle + remainder(phi - middle, 2 * PI);
}

static bool is_within(Interval interval, double x) {
    return fabs(x - interval_at(interval, 0.5)) <= (0.5 + SAME_PLACE) * interval.span;
}

bool surface_holds(const Surface *s, double theta, double phi) {
    return is_within(surface_thetas(s), theta) &&
           (!surface_is_region(s) || is_within(s->phi, surface_own_phi(s, phi)));
}

void surface_release(Surface *s) {
    if (s) free(s->points);
    free(s);
}

// The interpolation starts from one of the points, so that a constant stays exact.
CurvePoint surface_at(const Surface *s, double theta) {
    if (!s) return (CurvePoint){sin(theta), cos(theta), cos(theta), -sin(theta)};
    int points = min_int(INTERPOLATION_POINTS, s->count);
    double position = (theta - s->theta.first) / s->theta.span * s->count - 0.5,
           weights[INTERPOLATION_POINTS];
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
    if (s->is_flat) return place_on_plane(theta, phi);
    CurvePoint p = surface_at(s, theta);
    return (Place){theta, phi, curve_colatitude(p), p.r, p.z, p.dr, p.dz, sin(phi), cos(phi)};
}

// Compares two surfaces at the points of the coarser one, since those of a store are too few to interpolate
// exactly.
static bool lies_on(const Surface *coarse, const Surface *fine) {
    for (int i = 0; i < coarse->count; i++) {
        CurvePoint p = surface_at(fine, surface_theta_at(fine, (i + 0.5) / coarse->count));
        if (!(hypot(p.r - coarse->points[i].r, p.z - coarse->points[i].z) < SAME_PLACE)) return false;
    }
    return true;
}

static bool intervals_agree(Interval a, Interval b) {
    return fabs(a.first - b.first) + fabs(a.span - b.span) < SAME_PLACE * a.span;
}

bool surfaces_are_same(const Surface *a, const Surface *b) {
    if (!a || !b) return a == b;
    if (a->is_flat != b->is_flat || !intervals_agree(a->theta, b->theta) || !intervals_agree(a->phi, b->phi))
        return false;
    return a->is_flat || (a->ends[0] == b->ends[0] && a->ends[1] == b->ends[1] &&
                          fabs(a->length - b->length) < SAME_PLACE && (lies_on(a, b) || lies_on(b, a)));
}

static bool runs_southwards(const Surface *s) {
    return !s || (s->has_latitudes && curve_colatitude(s->points[0]) < curve_colatitude(s->points[1]));
}

bool surfaces_share_places(const Surface *a, const Surface *b) {
    if (!surface_is_region(a) && !surface_is_region(b)) return surfaces_are_same(a, b);
    return (surface_is_flat(a) && surface_is_flat(b)) || (runs_southwards(a) && runs_southwards(b));
}

double surface_parallel_at(const Surface *s, double theta) {
    if (surface_is_flat(s)) return 0 - theta;
    return surface_has_latitudes(s) ? 90 - surface_place(s, theta, 0).colatitude * 180 / PI
                                    : theta * 180 / PI;
}

double surface_theta_of(const Surface *s, double parallel) {
    double low = surface_theta_at(s, 0), high = surface_theta_at(s, 1), first = surface_parallel_at(s, low),
           last = surface_parallel_at(s, high);
    if (!(parallel > fmin(first, last) - SAME_PARALLEL && parallel < fmax(first, last) + SAME_PARALLEL))
        return NAN;
    if (surface_is_flat(s)) return 0 - parallel;
    if (!s || !s->has_latitudes) return (s ? parallel : 90 - parallel) * PI / 180;
    for (int halving = 0; halving < 52; halving++) {
        double middle = (low + high) / 2;
        *((surface_parallel_at(s, middle) < parallel) == (first < last) ? &low : &high) = middle;
    }
    return low;
}
