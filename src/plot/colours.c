#include "plot/colours.h"

#include "plot/picture.h"

#include <math.h>

static double encoded(double linear) {
    linear = fmax(0, fmin(1, linear));
    return linear < 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}

static Colour from_oklch(double lightness, double chroma, double hue_degrees) {
    double a = chroma * cos(hue_degrees * PI / 180), b = chroma * sin(hue_degrees * PI / 180);
    double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return (Colour){encoded(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                    encoded(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                    encoded(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

Colour scale_colour(bool diverging, double position) {
    if (!diverging)
        return from_oklch(0.27 + 0.66 * position, 0.085 + 0.085 * square(2 * position - 0.75) / 1.56,
                          305 - 200 * position);
    double strength = fabs(2 * position - 1), chroma = 0.145 * sin(2.0 * strength);
    return from_oklch(0.975 - 0.6 * strength, chroma,
                      position < 0.5 ? 232 + 32 * strength : 58 - 38 * strength);
}

// Okabe and Ito's palette without its yellow, and three more.
Colour series_colour(int index) {
    static const Colour palette[SERIES_COLOURS] = {{0, 0.45, 0.7},    {0.84, 0.37, 0},   {0, 0.62, 0.45},
                                                   {0.8, 0.47, 0.65}, {0.9, 0.62, 0},    {0.34, 0.71, 0.91},
                                                   {0.4, 0.2, 0.6},   {0.55, 0.34, 0.2}, {0.45, 0.45, 0.45}};
    return palette[index % COUNT(palette)];
}
