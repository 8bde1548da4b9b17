#include "draw/colours.h"

enum {
    SCALE_OCEAN = SCALE_DIVERGING + 1,
    SCALE_GREY,
    SCALE_FIRST_SAMPLED,
    SCALE_RDBU = SCALE_FIRST_SAMPLED + 4
};
static const char *const SCALE_NAMES[] = {"auto",  "sequential", "diverging", "ocean", "grey", "viridis",
                                          "magma", "inferno",    "plasma",    "RdBu",  NULL};

// Evenly spaced samples, up to the first 0: of four scales by van der Walt, Smith and Firing, and one by
// Brewer.
static const uint32_t SAMPLES[][12] = {
    {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725},
    {0x000004, 0x1d1147, 0x51127c, 0x832681, 0xb73779, 0xe75263, 0xfc8961, 0xfec488, 0xfcfdbf},
    {0x000004, 0x210c4a, 0x57106e, 0x8a226a, 0xbc3754, 0xe45a31, 0xf98e09, 0xf9cb35, 0xfcffa4},
    {0x0d0887, 0x4c02a1, 0x7e03a8, 0xaa2395, 0xcc4778, 0xe66c5c, 0xf89540, 0xfdc527, 0xf0f921},
    {0x67001f, 0xb2182b, 0xd6604d, 0xf4a582, 0xfddbc7, 0xf7f7f7, 0xd1e5f0, 0x92c5de, 0x4393c3, 0x2166ac,
     0x053061},
};

Status palette_named(const char *name, Palette *palette) {
    palette->is_reversed = has_ending(name, "_r");
    Label stem = label("%.*s", (int)strlen(name) - 2 * palette->is_reversed, name);
    palette->scale = word_index(strcmp(stem.text, "gray") == 0 ? "grey" : stem.text, SCALE_NAMES);
    if (palette->scale >= 0) return STATUS_OK;
    AUTO(text_release) Text choices = {0};
    text_add_choices(&choices, SCALE_NAMES + 1);
    failure_set("--colours: must be %s, not '%s'%s", choices.data, name,
                hint_among(stem.text, SCALE_NAMES).text);
    return STATUS_INPUT;
}

Palette palette_for(Palette asked, bool is_signed) {
    if (asked.scale == SCALE_AUTO) asked.scale = is_signed ? SCALE_DIVERGING : SCALE_SEQUENTIAL;
    return asked;
}

bool palette_diverges(Palette palette) {
    return palette.scale == SCALE_DIVERGING || palette.scale == SCALE_RDBU;
}

static Colour between_samples(const uint32_t *samples, double position) {
    int last = 0;
    while (samples[last + 1]) last++;
    int before = min_int((int)(position * last), last - 1);
    double share = position * last - before, parts[3];
    for (unsigned i = 0; i < 3; i++)
        parts[i] = ((1 - share) * (samples[before] >> 8 * i & 255U) +
                    share * (samples[before + 1] >> 8 * i & 255U)) /
                   255;
    return (Colour){parts[2], parts[1], parts[0]};
}

static double encoded(double linear) {
    linear = fmax(0, fmin(1, linear));
    return linear < 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}

// From Ottosson's Oklab space.
static Colour from_oklch(double lightness, double chroma, double hue_degrees) {
    double a = chroma * cos(hue_degrees * PI / 180), b = chroma * sin(hue_degrees * PI / 180);
    double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return (Colour){encoded(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                    encoded(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                    encoded(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

Colour scale_colour(Palette palette, double position) {
    if (palette.is_reversed) position = 1 - position;
    if (palette.scale >= SCALE_FIRST_SAMPLED)
        return between_samples(SAMPLES[palette.scale - SCALE_FIRST_SAMPLED], position);
    if (palette.scale == SCALE_GREY) return from_oklch(0.15 + 0.83 * position, 0, 0);
    if (palette.scale == SCALE_OCEAN)
        return from_oklch(0.96 - 0.7 * position, 0.03 + 0.11 * sin(2.3 * position), 190 + 80 * position);
    if (palette.scale == SCALE_SEQUENTIAL)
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
