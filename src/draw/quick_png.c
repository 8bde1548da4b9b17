#include "draw/quick_png.h"

#include "base/text.h"

#include <png.h>

enum { COMPRESSION_LEVEL = 2 };

static void take_bytes(png_structp png, png_bytep bytes, size_t size) {
    text_append(png_get_io_ptr(png), bytes, size);
}

// Without this, libpng would take the text for a FILE.
static void flush_nothing(png_structp png) {
    (void)png;
}

static bool encode(png_structp png, png_infop info, cairo_surface_t *image, Text *bytes) {
    if (setjmp(png_jmpbuf(png))) return false;
    int height = cairo_image_surface_get_height(image), stride = cairo_image_surface_get_stride(image);
    png_set_write_fn(png, bytes, take_bytes, flush_nothing);
    png_set_IHDR(png, info, cairo_image_surface_get_width(image), height, 8, PNG_COLOR_TYPE_RGB,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_SUB);
    png_set_compression_level(png, COMPRESSION_LEVEL);
    png_write_info(png, info);
    // On the little-endian hosts that vlbm needs, a pixel of cairo's is blue, green, red and an unused byte.
    png_set_bgr(png);
    png_set_filler(png, 0, PNG_FILLER_AFTER);
    for (int y = 0; y < height; y++)
        png_write_row(png, cairo_image_surface_get_data(image) + (size_t)y * stride);
    png_write_end(png, info);
    return true;
}

void attach_quick_png(cairo_surface_t *image) {
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    Text bytes = {0};
    bool is_attached = info && cairo_image_surface_get_data(image) && encode(png, info, image, &bytes) &&
                       cairo_surface_set_mime_data(image, CAIRO_MIME_TYPE_PNG, (unsigned char *)bytes.data,
                                                   bytes.length, free, bytes.data) == CAIRO_STATUS_SUCCESS;
    if (!is_attached) text_release(&bytes);
    png_destroy_write_struct(&png, &info);
}
