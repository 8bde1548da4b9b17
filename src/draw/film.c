#include "draw/film.h"

#include "config.h"
#include "draw/colours.h"
#include "draw/picture.h"

#if HAVE_GIF
#include <gif_lib.h>

enum { SHADES = 127, DARKENED = 24, GREYS = 24, UNCHANGED = 255, KEY_BITS = 6 };
// Durations, in hundredths of a second.
enum { WHOLE_FILM = 600, SHORTEST_FRAME = 5, LONGEST_FRAME = 40, LAST_FRAME = 100 };

struct Film {
    GifFileType *gif;
    Text bytes;
    GifColorType palette[UNCHANGED + 1];
    short nearest[1 << 3 * KEY_BITS]; // plus 1, once it is known
    GifPixelType *shown;
    int colours, frames, added;
};

Status films_available(void) {
    return STATUS_OK;
}

static void add_colour(Film *f, Colour c, double light, double white) {
    f->palette[f->colours++] = (GifColorType){(GifByteType)(255.5 * (light * c.red + white)),
                                              (GifByteType)(255.5 * (light * c.green + white)),
                                              (GifByteType)(255.5 * (light * c.blue + white))};
}

static int take_bytes(GifFileType *gif, const GifByteType *bytes, int size) {
    text_append(gif->UserData, bytes, (size_t)size);
    return size;
}

static void add_scale(Film *f, Palette palette, int shades, double light) {
    for (int i = 0; i < shades; i++) add_colour(f, scale_colour(palette, i / (shades - 1.0)), light, 0);
}

static void add_greys(Film *f, int count) {
    for (int i = 0; i < count; i++) add_colour(f, (Colour){0}, 0, i / (count - 1.0));
}

static void add_flat_colours(Film *f, Palette palette) {
    add_scale(f, palette, SHADES, 1);
    add_scale(f, palette, DARKENED, 0.8);
    add_scale(f, palette, DARKENED, 0.5);
    for (int i = 0; i < 2; i++) add_colour(f, LAND_COLOUR, i ? 0.8 : 1, 0);
    add_greys(f, GREYS);
    for (int i = 0; i < 3 * SERIES_COLOURS; i++)
        add_colour(f, series_colour(i), 1 - floor((double)i / SERIES_COLOURS) / 3,
                   floor((double)i / SERIES_COLOURS) / 3);
}

// Most of a body is well lit, so that is where the colours go.
static void add_shaded_colours(Film *f, Palette palette) {
    static const int shades[] = {65, 45, 33, 27, 23, 19, 15};
    for (int i = 0; i < COUNT(shades); i++) {
        double light = 1 - (1 - BODY_SHADOW) * pow(i / (COUNT(shades) - 0.5), 1.3);
        add_scale(f, palette, shades[i], light);
        add_colour(f, LAND_COLOUR, light, 0);
    }
    add_greys(f, UNCHANGED - f->colours);
}

Film *film_new(int frames, Palette palette, bool is_shaded) {
    Film *f = NEW(Film, 1);
    f->frames = frames;
    f->gif = EGifOpen(&f->bytes, take_bytes, &(int){0});
    is_shaded ? add_shaded_colours(f, palette) : add_flat_colours(f, palette);
    return f;
}

static GifPixelType nearest_colour(Film *f, uint32_t pixel) {
    unsigned red = pixel >> 16U & 255U, green = pixel >> 8U & 255U, blue = pixel & 255U;
    short *known = &f->nearest[(red >> 2U) << 12U | (green >> 2U) << 6U | blue >> 2U];
    double least = INFINITY;
    for (int i = *known ? f->colours : 0; i < f->colours; i++) {
        GifColorType c = f->palette[i];
        double distance =
            square((double)c.Red - red) + 2 * square((double)c.Green - green) + square((double)c.Blue - blue);
        if (distance < least) *known = (short)(i + 1);
        least = fmin(least, distance);
    }
    return (GifPixelType)(*known - 1);
}

static bool begin(Film *f, int width, int height) {
    ColorMapObject colours = {COUNT(f->palette), 8, false, f->palette};
    f->shown = NEW(GifPixelType, (size_t)width * height);
    memset(f->shown, UNCHANGED, (size_t)width * height);
    nearest_colour(f, 0xffffffU); // so that the paper is white, and not whatever near it comes first
    EGifSetGifVersion(f->gif, true);
    return EGifPutScreenDesc(f->gif, width, height, 8, 0, &colours) &&
           EGifPutExtensionLeader(f->gif, APPLICATION_EXT_FUNC_CODE) &&
           EGifPutExtensionBlock(f->gif, 11, "NETSCAPE2.0") && EGifPutExtensionBlock(f->gif, 3, "\1\0\0") &&
           EGifPutExtensionTrailer(f->gif);
}

Status film_add(Film *f, const Text *frame) {
    int size[2];
    memcpy(size, frame->data, sizeof size);
    bool works = f->gif && (f->shown || begin(f, size[0], size[1]));
    int delay = ++f->added == f->frames ? LAST_FRAME
                                        : clamp_int(WHOLE_FILM / f->frames, SHORTEST_FRAME, LONGEST_FRAME);
    GifByteType control[4];
    EGifGCBToExtension(&(GraphicsControlBlock){DISPOSE_DO_NOT, false, delay, UNCHANGED}, control);
    works = works && EGifPutExtension(f->gif, GRAPHICS_EXT_FUNC_CODE, sizeof control, control) &&
            EGifPutImageDesc(f->gif, 0, 0, size[0], size[1], false, NULL);
    AUTO_FREE GifPixelType *line = NEW(GifPixelType, size[0]);
    for (size_t at = 0; works && at < (size_t)size[0] * size[1]; works = EGifPutLine(f->gif, line, size[0])) {
        for (int i = 0; i < size[0]; i++, at++) {
            uint32_t pixel;
            memcpy(&pixel, frame->data + sizeof size + at * sizeof pixel, sizeof pixel);
            GifPixelType colour = nearest_colour(f, pixel);
            line[i] = colour == f->shown[at] ? UNCHANGED : colour;
            f->shown[at] = colour;
        }
    }
    REQUIRE(works, STATUS_FILE, "cannot make the film: %s",
            f->gif ? GifErrorString(f->gif->Error) : "out of memory");
    return STATUS_OK;
}

void film_finish(Film *f, Text *bytes) {
    if (f->gif) EGifCloseFile(f->gif, &(int){0});
    text_append(bytes, text_string(&f->bytes), f->bytes.length);
    text_release(&f->bytes);
    free(f->shown);
    free(f);
}

#else

Status films_available(void) {
    return FAIL(
        STATUS_INPUT,
        "this build of vlbm has no giflib, so it cannot make a film: install libgif-dev, and build again");
}

Film *film_new(int frames, Palette palette, bool is_shaded) {
    (void)frames, (void)palette, (void)is_shaded;
    return NULL;
}

Status film_add(Film *film, const Text *frame) {
    (void)film, (void)frame;
    return films_available();
}

void film_finish(Film *film, Text *bytes) {
    (void)film, (void)bytes;
}

#endif
