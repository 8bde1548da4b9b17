#include "method/tracing.h"

#include "method/interpolate.h"

enum { PANELS = 512, SAMPLES = 4096, HALVINGS = 36, MOST_ITERATIONS = 60 };

// As shares of the length: how near an end must be to the axis or to the other end, and the least jump.
#define CLOSE 1e-7
#define JUMP 1e-6
// A turn of the tangent by more than this, in radians, is a kink.
#define KINK 1e-4

// The curve goes by v from 0 to 1, where t slows down at both ends. That takes away a square root there.
typedef struct {
    Curve curve;
    double lengths[PANELS + 1]; // up to each panel
    double not_finite;          // the first t at which it was; else NaN
} Pen;

static double t_at(const Pen *pen, double v) {
    Curve c = pen->curve;
    return v < 0.5 ? c.from + (c.to - c.from) * square(sin(PI * v / 2))
                   : c.to - (c.to - c.from) * square(sin(PI * (1 - v) / 2));
}

// The curve's point with its derivatives by v, which need not exist at the ends.
static CurvePoint point_at(Pen *pen, double v) {
    double t = t_at(pen, v), rate = (pen->curve.to - pen->curve.from) * PI / 2 * sin(PI * v);
    CurvePoint p = pen->curve.at(pen->curve.context, t);
    bool is_end = t == pen->curve.from || t == pen->curve.to;
    if (!isfinite(p.r + p.z + (is_end ? 0 : p.dr + p.dz)) && isnan(pen->not_finite)) pen->not_finite = t;
    return (CurvePoint){p.r, p.z, is_end ? 0 : p.dr * rate, is_end ? 0 : p.dz * rate};
}

static double speed_of(CurvePoint p) {
    return hypot(p.dr, p.dz);
}

static double length_between(Pen *pen, double from, double to) {
    double sum = 0;
    for (int k = 0; k < GAUSS_POINTS; k++)
        sum += GAUSS_WEIGHTS[k] * speed_of(point_at(pen, from + (to - from) * GAUSS_NODES[k]));
    return sum * (to - from);
}

static double distance_between(CurvePoint a, CurvePoint b) {
    return hypot(a.r - b.r, a.z - b.z);
}

// What is left of a gap between a panel's ends after halving it again and again towards its larger part.
static double lasting_gap(Pen *pen, int panel, double (*gap)(CurvePoint, CurvePoint), double least,
                          double *t) {
    double from = (panel - 0.4) / PANELS, to = (panel + 0.6) / PANELS;
    CurvePoint first = point_at(pen, from), last = point_at(pen, to);
    for (int halving = 0; halving < HALVINGS && gap(first, last) > least; halving++) {
        double v = from + 0.499 * (to - from); // off the middle, where a kink would be likely to lie
        CurvePoint middle = point_at(pen, v);
        if (gap(first, middle) > gap(middle, last))
            last = middle, to = v;
        else
            first = middle, from = v;
    }
    *t = t_at(pen, from);
    return gap(first, last);
}

// Round-off about 0 would print as a strange number.
static double shown(const Pen *pen, double t) {
    return fabs(t) < 1e-9 * fabs(pen->curve.to - pen->curve.from) ? 0 : t;
}

static Status check_finite(const Pen *pen) {
    REQUIRE(isnan(pen->not_finite), STATUS_INPUT, "the profile is not finite at t = %.4g",
            shown(pen, pen->not_finite));
    return STATUS_OK;
}

static Status check_smooth(Pen *pen) {
    double t, least_jump = JUMP * pen->lengths[PANELS];
    for (int panel = 1; panel < PANELS; panel++) {
        double jump = lasting_gap(pen, panel, distance_between, least_jump, &t);
        TRY(check_finite(pen));
        REQUIRE(jump <= least_jump, STATUS_INPUT, "the profile %s at t = %.4g",
                jump > pen->lengths[PANELS] ? "is not finite" : "jumps", shown(pen, t));
    }
    for (int panel = 1; panel < PANELS; panel++) {
        double turn = lasting_gap(pen, panel, curve_turn, KINK, &t);
        REQUIRE(turn <= KINK, STATUS_INPUT,
                "the profile has a kink of %.3g radians at t = %.4g; round it off", turn, shown(pen, t));
    }
    return check_finite(pen);
}

// Finds v by Newton's method, or by bisection where that would leave the panel.
static double v_at_length(Pen *pen, int panel, double length) {
    const double *ends = pen->lengths + panel, start = (double)panel / PANELS;
    double low = start, high = start + 1.0 / PANELS,
           v = start + (length - ends[0]) / (ends[1] - ends[0]) / PANELS;
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        double excess = ends[0] + length_between(pen, start, v) - length;
        if (fabs(excess) < 4e-16 * pen->lengths[PANELS]) break;
        *(excess > 0 ? &high : &low) = v;
        double next = v - excess / speed_of(point_at(pen, v));
        v = next > low && next < high ? next : (low + high) / 2;
    }
    return v;
}

static Status sample(Pen *pen, CurvePoint *points) {
    for (int i = 0, panel = 0; i < SAMPLES; i++) {
        double length = (i + 0.5) / SAMPLES * pen->lengths[PANELS];
        while (pen->lengths[panel + 1] < length) panel++;
        double v = v_at_length(pen, panel, length);
        CurvePoint p = point_at(pen, v);
        TRY(check_finite(pen));
        REQUIRE(p.r > 0, STATUS_INPUT,
                "the profile %s its axis at t = %.3g; r must be positive between its ends",
                i ? "crosses" : "starts on or beyond", i ? t_at(pen, v) : pen->curve.from);
        points[i] = (CurvePoint){p.r, p.z, p.dr / speed_of(p), p.dz / speed_of(p)};
    }
    return STATUS_OK;
}

static Status find_ends(Pen *pen, int ends[2]) {
    CurvePoint p[] = {point_at(pen, 0), point_at(pen, 1)};
    double close = CLOSE * pen->lengths[PANELS];
    for (int last = 0; last < 2; last++) {
        REQUIRE(p[last].r > -close, STATUS_INPUT,
                "the profile crosses its axis just before its end at t = %.8g", t_at(pen, last));
        ends[last] = p[last].r < close                      ? END_POLE
                     : distance_between(p[0], p[1]) < close ? END_LOOP
                                                            : END_WALL;
    }
    if (ends[0] == END_POLE && ends[1] == END_LOOP) ends[1] = END_POLE;
    if (ends[1] == END_POLE && ends[0] == END_LOOP) ends[0] = END_POLE;
    double turn = curve_turn(point_at(pen, 1e-5), point_at(pen, 1 - 1e-5));
    REQUIRE(ends[0] != END_LOOP || turn <= KINK, STATUS_INPUT,
            "the profile has a kink of %.3g radians where its ends meet, at t = %.4g; round it off", turn,
            pen->curve.from);
    return STATUS_OK;
}

Status surface_traced(Curve curve, Surface **surface) {
    Pen pen = {curve, .not_finite = NAN};
    point_at(&pen, 0);
    for (int panel = 0; panel < PANELS; panel++)
        pen.lengths[panel + 1] =
            pen.lengths[panel] + length_between(&pen, (double)panel / PANELS, (panel + 1.0) / PANELS);
    point_at(&pen, 1);
    TRY(check_finite(&pen));
    double length = pen.lengths[PANELS];
    REQUIRE(length > 1e-6 && length < 1e6, STATUS_INPUT,
            "the profile is %.3g times the radius long, and must be from 1e-6 to 1e6 times", length);
    TRY(check_smooth(&pen));
    CurvePoint *points = NEW(CurvePoint, SAMPLES);
    int ends[2];
    Status status = sample(&pen, points);
    if (status == STATUS_OK) status = find_ends(&pen, ends);
    if (status == STATUS_OK) *surface = surface_new(points, SAMPLES, length, ends);
    if (status != STATUS_OK) free(points);
    return status;
}
