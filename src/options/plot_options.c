#include "options/plot_options.h"

#include "base/lenient_json.h"
#include "plot/plot.h"

enum { MOST_TIMES = 64, LEAST_PIXELS = 100, MOST_PIXELS = 8000 };

static Status read_size(const char *text, Page *page) {
    if (!text) return STATUS_OK;
    char *end;
    long width = strtol(text, &end, 10),
         height = *end && strchr("xX,", *end) ? strtol(end + 1, &end, 10) : -1;
    bool fits = width >= LEAST_PIXELS && width <= MOST_PIXELS &&
                (height == -1 || (height >= LEAST_PIXELS && height <= MOST_PIXELS));
    REQUIRE(!*end && fits, STATUS_INPUT,
            "--size: must be WIDTH or WIDTHxHEIGHT, each from %d to %d pixels, not '%s'", LEAST_PIXELS,
            MOST_PIXELS, text);
    *page = (Page){0, (int)width, max_int(0, (int)height)};
    return STATUS_OK;
}

static Status read_overlays(const Arguments *a, PlotRequest *r) {
    static const char *const anomalies[] = {"", "rest", "zonal", "zonal-mean", NULL};
    const char *anomaly = option_text(a, OPTION_ANOMALY);
    int kind = anomaly ? word_index(anomaly, anomalies) : 0;
    REQUIRE(kind >= 0, STATUS_INPUT, "--anomaly: takes off 'rest' or the 'zonal' mean, not '%s'", anomaly);
    r->anomaly = !anomaly ? ANOMALY_NONE : kind < 2 ? ANOMALY_REST : ANOMALY_ZONAL;
    r->contours = option_text(a, OPTION_CONTOURS);
    r->coasts = option_text(a, OPTION_COASTS);
    r->has_particles = option_given(a, OPTION_PARTICLES);
    r->has_arrows = option_given(a, OPTION_ARROWS);
    REQUIRE(option_given(a, OPTION_MEAN) + option_given(a, OPTION_EXTREMES) +
                    option_given(a, OPTION_HARMONICS) <
                2,
            STATUS_INPUT, "--harmonics, --mean and --extremes exclude each other");
    r->store = option_given(a, OPTION_MEAN)        ? OF_MEANS
               : option_given(a, OPTION_EXTREMES)  ? OF_EXTREMES
               : option_given(a, OPTION_HARMONICS) ? OF_HARMONICS
                                                   : OF_SNAPSHOTS;
    r->is_log = option_given(a, OPTION_LOG);
    REQUIRE(!r->is_log || r->range.low > 0 || r->range.low == r->range.high, STATUS_INPUT,
            "--range: must be positive with --log");
    return option_given(a, OPTION_COLOURS) ? palette_named(option_text(a, OPTION_COLOURS), &r->palette)
                                           : STATUS_OK;
}

static Status read_region(const Arguments *a, PlotRequest *r) {
    double edges[4];
    int count;
    TRY(option_numbers(a, OPTION_REGION, COUNT(edges), COUNT(edges), edges, &count));
    if (!count) return STATUS_OK;
    REQUIRE((r->view == VIEW_AUTO || r->view == VIEW_MAP) && isnan(r->lat) && !r->chart, STATUS_INPUT,
            "--region: is part of a map, and excludes --centre, --chart and any other --view");
    r->view = VIEW_MAP;
    r->region = (Region){{edges[0], edges[1]}, {edges[2], edges[3]}}, r->has_region = true;
    return STATUS_OK;
}

static Status read_line(const char *text, SectionLine *line) {
    static const char *const names[] = {"lat", "y", "lon", "x", NULL};
    if (!*text || strcmp(text, "zonal") == 0) {
        line->kind = *text ? LINE_ZONAL_MEAN : LINE_AUTO;
        return STATUS_OK;
    }
    size_t length = strcspn(text, "=");
    int name = word_index(label("%.*s", (int)length, text).text, names);
    REQUIRE(name >= 0 && text[length], STATUS_INPUT,
            "--section: must be zonal, lat=L, lon=L, x=X or y=Y, not '%s'", text);
    line->kind = name < 2 ? LINE_PARALLEL : LINE_MERIDIAN;
    REQUIRE(formula_number(text + length + 1, false, &line->at) == STATUS_OK, STATUS_INPUT, "--section: %s",
            failure_message());
    return STATUS_OK;
}

static Status read_layers(const Arguments *a, PlotRequest *r) {
    double layer = 1;
    int count;
    TRY(option_numbers(a, OPTION_LAYER, 1, 1, &layer, &count));
    REQUIRE(layer >= 1 && layer <= MOST_LAYERS && layer == round(layer), STATUS_INPUT,
            "--layer: must be a layer's number, from 1 at the top, not %g", layer);
    r->layer = count * (int)layer;
    if (!option_given(a, OPTION_SECTION)) return STATUS_OK;
    static const int excluded[] = {OPTION_VIEW,      OPTION_LAYER,    OPTION_CHART,    OPTION_REGION,
                                   OPTION_CENTRE,    OPTION_ARROWS,   OPTION_CONTOURS, OPTION_COASTS,
                                   OPTION_PARTICLES, OPTION_EXTREMES, OPTION_HARMONICS};
    for (int i = 0; i < COUNT(excluded); i++)
        REQUIRE(!option_given(a, excluded[i]), STATUS_INPUT,
                "--section: shows one field in all layers, and excludes %s", option_name(excluded[i]));
    r->view = VIEW_SECTION;
    return read_line(option_text(a, OPTION_SECTION), &r->line);
}

static Status read_request(const Arguments *a, PlotRequest *r) {
    static const char *const views[] = {"auto", "globe", "map", "profile", "north", "south", NULL};
    const char *view = option_text(a, OPTION_VIEW);
    r->view = view ? word_index(view, views) : VIEW_AUTO;
    REQUIRE(r->view >= 0, STATUS_INPUT, "--view: must be globe, map, north, south or profile, not '%s'%s",
            view, hint_among(view, views).text);
    double pair[2];
    int count;
    pair[1] = 0;
    TRY(option_numbers(a, OPTION_CENTRE, r->chart ? 1 : 2, 2, pair, &count));
    r->lat = count ? pair[0] : NAN;
    r->lon = count ? remainder(pair[1], 360) : NAN;
    TRY(option_numbers(a, OPTION_RANGE, 2, 2, pair, &count));
    REQUIRE(!count || pair[0] < pair[1], STATUS_INPUT, "--range: must be LOW,HIGH, with LOW the smaller");
    if (count) r->range = (Range){pair[0], pair[1]};
    TRY(read_size(option_text(a, OPTION_SIZE), &r->page));
    return option_numbers(a, OPTION_TIME, 1, MOST_TIMES, r->times.values, &r->times.count);
}

Status plot_as_told(const Arguments *a, void (*wrote)(const char *path)) {
    double times[MOST_TIMES];
    PlotRequest request = {option_text(a, OPTION_FIELD),
                           option_text(a, OPTION_CHART),
                           option_text(a, OPTION_OUT),
                           NULL,
                           {times},
                           option_given(a, OPTION_FRAMES)};
    TRY(read_request(a, &request));
    TRY(read_overlays(a, &request));
    TRY(read_region(a, &request));
    TRY(read_layers(a, &request));
    AUTO(text_release) Text title = {0};
    if (option_given(a, OPTION_TITLE))
        decode_text(option_text(a, OPTION_TITLE), strlen(option_text(a, OPTION_TITLE)), &title);
    request.title = title.data;
    return plot_folder(a->operand, &request, wrote);
}
