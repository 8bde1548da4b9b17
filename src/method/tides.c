// The arguments and the nodal series are Schureman's and Doodson's, and the mean longitudes are Meeus's. The
// heights and the Earth's shares are those of Arbic et al., Deep-Sea Res. II 51, 3069 (2004).
#include "method/tides.h"

#include "base/duration.h"

#define DEGREE (PI / 180)
#define CENTURY (100 * YEAR)

// The mean Sun's hour angle, and the mean longitudes of the Moon, the Sun, the Moon's perigee and its node.
enum { HOUR_ANGLE, MOON, SUN, PERIGEE, NODE };
// In degrees at noon on 1 January 2000, and for each century.
static const double ANGLES[][2] = {{0, 360 * CENTURY / DAY},
                                   {218.3165, 481267.8812},
                                   {280.4665, 36000.7698},
                                   {83.3532, 4069.0137},
                                   {125.0445, -1934.1363}};

typedef struct {
    double factor[NODAL_TERMS], degrees[NODAL_TERMS];
} Nodal;

static const Nodal SOLAR = {{1}};
static const Nodal LIKE_M2 = {{1.0004, -0.0373, 0.0002}, {0, -2.14}};
static const Nodal LIKE_K2 = {{1.0241, 0.2863, 0.0083, -0.0015}, {0, -17.74, 0.68, -0.04}};
static const Nodal LIKE_K1 = {{1.006, 0.115, -0.0088, 0.0006}, {0, -8.86, 0.68, -0.07}};
static const Nodal LIKE_O1 = {{1.0089, 0.1871, -0.0147, 0.0014}, {0, 10.8, -1.34, 0.19}};

const char *const CONSTITUENT_NAMES[] = {"M2", "S2", "N2", "K2", "K1", "O1", "P1", "Q1", NULL};
static const struct {
    double height, share;
    int multiples[NODE], degrees;
    const Nodal *nodal;
} TABLE[CONSTITUENT_COUNT] = {
    {0.242334, 0.693, {2, -2, 2, 0}, 0, &LIKE_M2},  {0.112743, 0.693, {2, 0, 0, 0}, 0, &SOLAR},
    {0.046397, 0.693, {2, -3, 2, 1}, 0, &LIKE_M2},  {0.030684, 0.693, {2, 0, 2, 0}, 0, &LIKE_K2},
    {0.141565, 0.736, {1, 0, 1, 0}, -90, &LIKE_K1}, {0.100661, 0.695, {1, -2, 1, 0}, 90, &LIKE_O1},
    {0.046848, 0.706, {1, 0, -1, 0}, 90, &SOLAR},   {0.019273, 0.695, {1, -3, 1, 1}, 90, &LIKE_O1},
};

static Angle angle_from(int which, const Date *date) {
    double noon = date_seconds((Date){2000, 1, 1, 12 * HOUR}, CALENDAR_GREGORIAN),
           centuries = date ? (date_seconds(*date, CALENDAR_GREGORIAN) - noon) / CENTURY : 0;
    return (Angle){remainder(ANGLES[which][0] + ANGLES[which][1] * centuries, 360) * DEGREE,
                   ANGLES[which][1] * DEGREE / CENTURY};
}

Constituent constituent_from(int which, const Date *date) {
    const int *multiples = TABLE[which].multiples;
    const Nodal *nodal = date ? TABLE[which].nodal : &SOLAR;
    Constituent own = {multiples[HOUR_ANGLE],
                       TABLE[which].height * TABLE[which].share,
                       {TABLE[which].degrees * DEGREE},
                       angle_from(NODE, date)};
    for (int i = 0; i < NODE; i++) {
        own.argument.start += multiples[i] * angle_from(i, date).start;
        own.argument.rate += multiples[i] * angle_from(i, date).rate;
    }
    if (!date) own.argument.start = 0;
    for (int k = 0; k < NODAL_TERMS; k++)
        own.factor[k] = nodal->factor[k], own.shift[k] = nodal->degrees[k] * DEGREE;
    return own;
}

void constituent_at(const Constituent *wave, double time, double *cosine, double *sine) {
    double node = wave->node.start + wave->node.rate * time, factor = 0,
           phase = wave->argument.start + wave->argument.rate * time;
    for (int k = 0; k < NODAL_TERMS; k++)
        factor += wave->factor[k] * cos(k * node), phase += wave->shift[k] * sin(k * node);
    *cosine = factor * cos(phase), *sine = factor * sin(phase);
}
