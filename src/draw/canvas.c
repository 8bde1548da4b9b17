#include "draw/canvas.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

#define DEFAULT_SCALE 1.5
#define PRINT_SCALE 2.0

Status pictures_available(void) {
    return STATUS_OK;
}

static cairo_status_t take_bytes(void *text, const unsigned char *bytes, unsigned size) {
    text_append(text, bytes, size);
    return CAIRO_STATUS_SUCCESS;
}

Canvas canvas_new(Page page, double width, double height, Text *bytes) {
    if (!page.width) page.width = (int)(width * (page.format == FORMAT_PNG ? DEFAULT_SCALE : 1));
    if (!page.height) page.height = (int)round(page.width * height / width);
    double scale = fmin(page.width / width, page.height / height);
    cairo_surface_t *surface =
        page_has_pixels(page) ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, page.width, page.height)
        : page.format == FORMAT_SVG
            ? cairo_svg_surface_create_for_stream(take_bytes, bytes, page.width, page.height)
            : cairo_pdf_surface_create_for_stream(take_bytes, bytes, page.width, page.height);
    cairo_t *cr = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_set_source_rgb(cr, 1, 1, 1);
    cairo_paint(cr);
    cairo_scale(cr, scale, scale);
    cairo_select_font_face(cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_set_font_options(cr, options);
    cairo_font_options_destroy(options);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    return (Canvas){cr,
                    page,
                    page.width / scale,
                    page.height / scale,
                    scale * (page_has_pixels(page) ? 1 : PRINT_SCALE),
                    bytes};
}

static void add_frame(const Canvas *c, cairo_surface_t *surface) {
    cairo_surface_flush(surface);
    text_append(c->bytes, (const int[]){c->page.width, c->page.height}, 2 * sizeof(int));
    for (int row = 0; row < c->page.height; row++)
        text_append(c->bytes,
                    cairo_image_surface_get_data(surface) +
                        (size_t)row * cairo_image_surface_get_stride(surface),
                    sizeof(uint32_t) * c->page.width);
}

Status canvas_finish(Canvas *c) {
    cairo_surface_t *surface = cairo_get_target(c->cr);
    cairo_status_t status = cairo_status(c->cr);
    if (status == CAIRO_STATUS_SUCCESS && c->page.format == FORMAT_PNG)
        status = cairo_surface_write_to_png_stream(surface, take_bytes, c->bytes);
    if (status == CAIRO_STATUS_SUCCESS && c->page.format == FORMAT_FRAME) add_frame(c, surface);
    cairo_surface_finish(surface);
    cairo_destroy(c->cr);
    REQUIRE(status == CAIRO_STATUS_SUCCESS, STATUS_FILE, "cannot draw the picture: %s",
            cairo_status_to_string(status));
    return STATUS_OK;
}

void canvas_ink(const Canvas *c, double opacity, double line_width) {
    cairo_set_source_rgba(c->cr, 0.1, 0.11, 0.13, opacity);
    cairo_set_line_width(c->cr, line_width);
}

void canvas_line(const Canvas *c, double x0, double y0, double x1, double y1) {
    cairo_move_to(c->cr, x0, y0);
    cairo_line_to(c->cr, x1, y1);
    cairo_stroke(c->cr);
}

// Cairo gives up on a whole picture at one byte that is not UTF-8, so each text is tried on its own first.
static const char *drawable(const char *text) {
    cairo_font_face_t *trial =
        cairo_toy_font_face_create(text, CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    bool is_valid = cairo_font_face_status(trial) == CAIRO_STATUS_SUCCESS;
    cairo_font_face_destroy(trial);
    return is_valid ? text : "?";
}

double canvas_text_width(const Canvas *c, double size, const char *text) {
    cairo_text_extents_t extents;
    cairo_set_font_size(c->cr, size);
    cairo_text_extents(c->cr, drawable(text), &extents);
    return extents.x_advance;
}

void canvas_text(const Canvas *c, double x, double y, double align, double size, const char *text) {
    canvas_ink(c, 1, 1);
    cairo_move_to(c->cr, x - align * canvas_text_width(c, size, text), y + 0.36 * size);
    cairo_show_text(c->cr, drawable(text));
    cairo_new_path(c->cr);
}

void canvas_text_upright(const Canvas *c, double x, double y, const char *text) {
    cairo_save(c->cr);
    cairo_translate(c->cr, x, y);
    cairo_rotate(c->cr, -PI / 2);
    canvas_text(c, 0, 0, CENTRE, LABEL_SIZE, text);
    cairo_restore(c->cr);
}

void canvas_title(const Canvas *c, Box above, const char *text) {
    double middle = above.x + above.width / 2, room = 2 * fmin(middle, c->width - middle) - 20;
    double shrink = fmin(1, room / fmax(1, canvas_text_width(c, TITLE_SIZE, text)));
    canvas_text(c, middle, 22, CENTRE, shrink * TITLE_SIZE, text);
}
