#include "plot/plot.h"

#include "draw/film.h"
#include "plot/diagrams.h"
#include "plot/profiles.h"
#include "plot/run_charts.h"
#include "plot/sweep_runs.h"
#include "plot/sweep_view.h"

#include <strings.h>

enum {
    CURVES_BY_DEFAULT = 5,
    USUAL_PIXELS = 1024,
    MOST_IN_A_FILM = 600,
    PANEL_PIXELS = 400,
    MOST_PANELS = 100
};

typedef struct {
    const char *folder;
    const PlotRequest *request;
    void (*wrote)(const char *path);
    Page page;
    Film *film; // that takes the pictures, while one is being made
} Job;

// `number` is that of a frame, or -1.
static Status save(const Job *job, const char *stem, int number, Status drawn, Text *bytes) {
    if (job->film) {
        if (drawn == STATUS_OK) drawn = film_add(job->film, bytes);
        text_release(bytes);
        return drawn;
    }
    const char *out = job->request->out;
    Path path =
        out ? path_of("%s", out) : path_of("%s/%s%s.png", job->folder, number < 0 ? "" : "frames/", stem);
    size_t length = strlen(path.text) - strlen(".png");
    if (number >= 0) path = path_of("%.*s_%04d%s", (int)length, path.text, number, path.text + length);
    if (drawn == STATUS_OK) drawn = folder_make(path_folder(path.text).text);
    if (drawn == STATUS_OK) drawn = file_replace(path.text, bytes->data, bytes->length);
    if (drawn == STATUS_OK) job->wrote(path.text);
    text_release(bytes);
    return drawn;
}

static bool has_range(const Job *job) {
    return job->request->range.low < job->request->range.high;
}

// It releases the chart.
static Status save_chart(const Job *job, const char *stem, int number, Status made, Chart *chart) {
    Text bytes = {0};
    if (job->request->title) chart->title = label_cut(job->request->title, 90);
    chart->y.is_log |= job->request->is_log;
    if (has_range(job)) chart->y.range = job->request->range;
    if (made == STATUS_OK && has_range(job) && chart->y.is_log && chart->y.range.low <= 0)
        made = FAIL(STATUS_INPUT, "--range: must be positive, as this chart's axis is logarithmic");
    if (made == STATUS_OK) made = draw_chart(chart, job->page, &bytes);
    chart_release(chart);
    return save(job, stem, number, made, &bytes);
}

// It releases the names.
static Status choose(const char *option, const char *wanted, StringList names, Label *chosen) {
    const char *const *words = (const char *const *)names.items;
    int index = !names.count ? -1 : wanted ? word_index(wanted, words) : 0;
    if (index >= 0 && wanted && string_list_find(&names, wanted) >= 0)
        index = string_list_find(&names, wanted);
    AUTO(text_release) Text choices = {0};
    if (index >= 0) *chosen = label("%s", words[index]);
    if (index < 0 && names.count) text_add_choices(&choices, words);
    if (index < 0 && names.count)
        failure_set("%s: must be %s, not '%s'%s", option, choices.data, wanted,
                    hint_among(wanted, words).text);
    if (!names.count) failure_set("there is nothing to draw: the runs have no errors or tables");
    string_list_release(&names);
    return index >= 0 ? STATUS_OK : STATUS_INPUT;
}

static Scene scene_as_asked(const Job *job, Scene scene) {
    const PlotRequest *r = job->request;
    if (!isnan(r->lat)) scene.lat = r->lat, scene.lon = r->lon;
    if (has_range(job)) scene.range = r->range;
    if (r->title) scene.title = label_cut(r->title, 90);
    return scene;
}

static Status save_scene(const Job *job, const char *stem, int number, Scene scene) {
    Text bytes = {0};
    scene = scene_as_asked(job, scene);
    return save(job, stem, number, draw_scene(&scene, job->page, &bytes), &bytes);
}

static Status plot_scenes(const Job *job, Show *show, Frames frames, const char *stem) {
    TRY(show_open(show, frames));
    for (int i = 0; i < frames.count; i++) {
        TRY(show_frame(show, frames.indices[i]));
        TRY(save_scene(job, stem, job->request->as_frames || frames.count > 1 ? i : -1, show->scene));
    }
    return STATUS_OK;
}

static Status plot_profiles(const Job *job, Show *show, Frames frames, const char *stem) {
    const PlotRequest *r = job->request;
    REQUIRE(!r->has_arrows && !r->contours && !r->coasts && !r->has_particles, STATUS_INPUT,
            "a profile has no arrows, contours, coasts or particles: add --view map or globe");
    Chart chart;
    if (!r->as_frames && !job->film)
        return save_chart(job, stem, -1, profile_chart(show->view, show->subject, frames, &chart), &chart);
    Range range;
    TRY(profile_range(show->view, show->subject, frames, &range));
    for (int i = 0; i < frames.count; i++) {
        Status made = profile_chart(show->view, show->subject, (Frames){frames.indices + i, 1}, &chart);
        if (!r->is_log) chart.y.range = range;
        TRY(save_chart(job, stem, i, made, &chart));
    }
    return STATUS_OK;
}

// Among extremes, a field's own name stands for its maximum.
static Status find_field(Store *store, const char *name, int *field) {
    if (name[0] == 'v' && (!name[1] || name[1] == '_')) store_add_northward(store);
    bool is_maximum = !isnan(store_extremes_from(store)) &&
                      store_field_named(store, label("%s_max", name).text, field) == STATUS_OK;
    return is_maximum ? STATUS_OK : store_field_named(store, name, field);
}

static Status find_chief_field(const PlotRequest *r, Store *store, const char *name, int *field) {
    TRY(find_field(store, name, field));
    int layer = store_layer_of(store, *field) + 1;
    REQUIRE(!r->layer || r->layer == layer, STATUS_INPUT, "--field %s is of layer %d, and not of --layer %d",
            name, layer, r->layer);
    return STATUS_OK;
}

// They may be of another layer.
static Status find_contours(Store *store, const char *name, Subject *s) {
    int own = store->layer;
    TRY(find_field(store, name, &s->contours));
    s->contours_beneath = store->layer - own;
    store_turn_to(store, own);
    return STATUS_OK;
}

// On a sphere it goes eastwards from its western edge, across the date line if need be.
static Status fit_region(const Surface *surface, Region *r) {
    double width = r->lon.high - r->lon.low + (r->lon.high < r->lon.low ? 360 : 0);
    if (surface_is_flat(surface)) {
        REQUIRE(r->lon.low < r->lon.high && r->lat.low < r->lat.high, STATUS_INPUT,
                "--region: must be X0,X1,Y0,Y1 on a plane, each pair rising");
        return STATUS_OK;
    }
    REQUIRE(width > 0 && width <= 360 && r->lat.low >= -90 && r->lat.low < r->lat.high && r->lat.high <= 90,
            STATUS_INPUT,
            "--region: must be WEST,EAST,SOUTH,NORTH in degrees, up to 360 wide, with latitudes that rise "
            "within -90 to 90");
    REQUIRE(surface_has_latitudes(surface), STATUS_INPUT,
            "--region: goes by latitudes, which repeat on this surface");
    r->lon = (Range){remainder(r->lon.low, 360), remainder(r->lon.low, 360) + width};
    return STATUS_OK;
}

static Status check_region(const Surface *surface, Region *r) {
    TRY(fit_region(surface, r));
    double first = surface_parallel_at(surface, surface_theta_at(surface, 0)),
           last = surface_parallel_at(surface, surface_theta_at(surface, 1));
    REQUIRE(r->lat.low < fmax(first, last) && r->lat.high > fmin(first, last), STATUS_INPUT,
            "--region: lies off the surface, whose %s goes from %.4g to %.4g",
            surface_is_flat(surface) ? "y" : "latitude", first, last);
    Interval phi = surface_phis(surface);
    double unit = surface_degrees(surface),
           middle = surface_own_phi(surface, (r->lon.low + r->lon.high) / 2 / unit);
    REQUIRE(surface_goes_round(surface) ||
                2 * fabs(middle - interval_at(phi, 0.5)) < phi.span + (r->lon.high - r->lon.low) / unit,
            STATUS_INPUT, "--region: lies off the surface, whose %s goes from %.6g to %.6g",
            surface_is_flat(surface) ? "x" : "longitude", phi.first * unit, interval_at(phi, 1) * unit);
    return STATUS_OK;
}

static Status check_view(const Store *s, const PlotRequest *r) {
    REQUIRE(!s->is_flat || r->view == VIEW_AUTO || r->view == VIEW_MAP || r->view == VIEW_PROFILE ||
                r->view == VIEW_SECTION,
            STATUS_INPUT, "--view: a plane has only a map and a profile");
    REQUIRE(s->is_flat || !(fabs(r->lat) > 90), STATUS_INPUT,
            "--centre: the latitude must be from -90 to 90, not %g", r->lat);
    return STATUS_OK;
}

static bool is_zonal_time(const PlotRequest *r) {
    return r->chart && strcasecmp(r->chart, ZONAL_TIME) == 0;
}

// Whoever names a field gets just what they ask for.
static Status choose_subject(const PlotRequest *r, RunView *view, Subject *s) {
    Region region = r->region;
    TRY(run_view_turn_to(view, r->layer));
    TRY(check_view(&view->store, r));
    if (r->has_region) TRY(check_region(view->store.grid.surface, &region));
    *s = plain_subject(&view->store, 0);
    const char *field = !r->field && (is_zonal_time(r) || r->view == VIEW_SECTION) ? "u_phi" : r->field;
    TRY(field ? find_chief_field(r, &view->store, field, &s->field) : telling_subject(view, s));
    if (r->store == OF_HARMONICS) *s = harmonic_subject(&view->store, s->field);
    s->region = region, s->palette = r->palette, s->is_log = r->is_log, s->line = r->line;
    if (r->view != VIEW_AUTO) s->view = r->view;
    if (r->anomaly) s->anomaly = r->anomaly;
    if (r->coasts) s->coasts = r->coasts;
    s->has_arrows |= r->has_arrows;
    s->has_particles = r->has_particles;
    s->has_contours |= r->contours != NULL;
    return r->contours ? find_contours(&view->store, r->contours, s) : STATUS_OK;
}

static Path stem_of(const PlotRequest *r, const Show *show, Frames frames) {
    static const char *const views[] = {
        [VIEW_MAP] = "_map", [VIEW_NORTH] = "_north", [VIEW_SOUTH] = "_south", [VIEW_SECTION] = "_section"};
    const Store *s = &show->view->store;
    return path_of(
        "%s%s%s%s%s",
        catalog_name(&s->catalog, show->subject.field, r->view == VIEW_SECTION ? EACH_LAYER : s->layer).text,
        r->store == OF_MEANS ? "_mean" : "", r->anomaly ? "_anomaly" : "",
        r->chart         ? label("_%s", is_zonal_time(r) ? ZONAL_TIME : HOVMOLLER).text
        : views[r->view] ? views[r->view]
                         : "",
        r->times.count == 1 ? label("_t%g", s->times[frames.indices[0]]).text : "");
}

static Status plot_field(Job job, Show *show, Frames frames) {
    TRY(choose_subject(job.request, show->view, &show->subject));
    Path stem = stem_of(job.request, show, frames);
    if (job.request->chart) {
        TRY(is_zonal_time(job.request) ? show_zonal_time(show) : show_hovmoller(show, job.request->lat));
        return save_scene(&job, stem.text, -1, show->scene);
    }
    Subject s = show->subject;
    Film *film = job.film = job.page.format == FORMAT_FRAME
                                ? film_new(frames.count, subject_palette(&show->view->store, s),
                                           show->view->store.grid.surface && s.view != VIEW_MAP &&
                                               s.view != VIEW_PROFILE && s.view != VIEW_SECTION)
                                : NULL;
    Status status = (s.view == VIEW_PROFILE ? plot_profiles : plot_scenes)(&job, show, frames, stem.text);
    if (!film) return status;
    Text bytes = {0};
    film_finish(film, &bytes);
    job.film = NULL;
    return save(&job, stem.text, -1, status, &bytes);
}

static Status plot_frames(const Job *job, RunView *view, Frames frames) {
    const PlotRequest *r = job->request;
    for (int i = 0; i < r->times.count; i++)
        TRY(store_frame_at(&view->store, r->times.values[i], &frames.indices[i]));
    Label name = {HOVMOLLER};
    if (r->chart) TRY(choose("--chart", r->chart, run_chart_names(view, true), &name));
    if (!is_diagram(name.text)) {
        Chart chart;
        int field = -1;
        bool is_zonal = strcmp(name.text, ZONAL_MEAN) == 0;
        REQUIRE(!r->field || is_zonal || strcmp(name.text, PROBES) == 0, STATUS_INPUT,
                "--field: the chart %s is not of one field; only " HOVMOLLER ", " ZONAL_TIME ", " PROBES
                " and " ZONAL_MEAN " are",
                name.text);
        TRY(run_view_turn_to(view, r->layer));
        if (r->field) TRY(find_chief_field(r, &view->store, r->field, &field));
        Label stem = label("%s%s%s", safe_name(name.text).text,
                           r->layer || view->store.layer ? label("_%d", view->store.layer + 1).text : "",
                           r->store == OF_MEANS ? "_mean" : "");
        return save_chart(job, stem.text, -1, run_chart(view, name.text, field, r->layer > 0, frames, &chart),
                          &chart);
    }
    AUTO(show_release) Show show = {view};
    return plot_field(*job, &show, frames);
}

static Status plot_run(const Job *job) {
    const PlotRequest *r = job->request;
    AUTO(run_view_release) RunView view = {0};
    TRY(run_view_open(job->folder, max_int(USUAL_PIXELS, max_int(job->page.width, job->page.height)),
                      r->store, &view));
    int most = r->as_frames                       ? MOST_FRAMES
               : job->page.format == FORMAT_FRAME ? MOST_IN_A_FILM
               : r->chart                         ? CURVES_BY_DEFAULT
                                                  : 1;
    Frames frames = r->times.count ? (Frames){NEW(int, r->times.count), r->times.count}
                                   : frames_spread(&view.store, most);
    AUTO_FREE int *indices = frames.indices;
    return plot_frames(job, &view, (Frames){indices, frames.count});
}

// One run of a sweep.
typedef struct {
    RunView view;
    Show show;
} RunPanel;

static Status open_panel(const Job *job, const char *folder, RunPanel *p) {
    const PlotRequest *r = job->request;
    int frame;
    p->show.view = &p->view;
    TRY(run_view_open(folder, PANEL_PIXELS, r->store, &p->view));
    TRY(store_frame_at(&p->view.store, r->times.count ? *r->times.values : NAN, &frame));
    TRY(choose_subject(r, &p->view, &p->show.subject));
    if (p->show.subject.view == VIEW_PROFILE || (r->view == VIEW_AUTO && !p->view.store.grid.surface))
        p->show.subject.view = VIEW_MAP;
    TRY(show_open(&p->show, (Frames){&frame, 1}));
    return show_frame(&p->show, frame);
}

static Status save_panels(const Job *job, const SweepRuns *runs, const RunPanel *panels) {
    int count = runs->folders.count;
    AUTO_FREE Scene *scenes = NEW(Scene, count);
    Range range = EMPTY_RANGE;
    Arrows fastest = panels->show.scene.arrows;
    for (int i = 0; i < count; i++) {
        range = range_joined(range, panels[i].show.scene.range);
        if (panels[i].show.scene.arrows.speed > fastest.speed) fastest = panels[i].show.scene.arrows;
    }
    for (int i = 0; i < count; i++) {
        Scene own = panels[i].show.scene;
        own.range = range, own.lat = panels->show.scene.lat, own.lon = panels->show.scene.lon;
        own.arrows.speed = fastest.speed, own.arrows.caption = fastest.caption;
        scenes[i] = scene_as_asked(job, own);
        scenes[i].title = label("%s", runs->names.items[i]);
    }
    Text bytes = {0};
    Status drawn = draw_panels(scenes, count, job->page, &bytes);
    return save(
        job, label("%s_panels", safe_name(job->request->field ? job->request->field : "section").text).text,
        -1, drawn, &bytes);
}

static Status plot_panels(const Job *job, const SweepRuns *runs) {
    int count = runs->folders.count;
    REQUIRE(count > 0 && count <= MOST_PANELS, STATUS_INPUT,
            "--field: there can be 1 to %d panels, and this sweep has %d runs", MOST_PANELS, count);
    AUTO_FREE RunPanel *panels = NEW(RunPanel, count);
    Status status = STATUS_OK;
    for (int i = 0; i < count && status == STATUS_OK; i++)
        status = open_panel(job, runs->folders.items[i], &panels[i]);
    if (status == STATUS_OK) status = save_panels(job, runs, panels);
    for (int i = 0; i < count; i++) show_release(&panels[i].show), run_view_release(&panels[i].view);
    return status;
}

// It releases the names.
static bool is_among(const char *name, StringList names) {
    bool is_there = names.count && (!name || word_index(name, (const char *const *)names.items) >= 0);
    string_list_release(&names);
    return is_there;
}

static StringList charts_of_sweep(const SweepRuns *runs) {
    StringList names = split_outside_brackets("convergence,cost," FINAL);
    AUTO(string_list_release) StringList of_runs = sweep_chart_names(runs);
    for (int i = 0; i < of_runs.count; i++) string_list_add(&names, of_runs.items[i]);
    return names;
}

// Without a chart, what --field names decides: an error, a diagnostic or a field.
static Status plot_sweep(const Job *job, const cJSON *sweep, const SweepRuns *runs) {
    const PlotRequest *r = job->request;
    const cJSON *table = json_member(sweep, "table");
    REQUIRE(job->page.format != FORMAT_FRAME && !r->as_frames && r->times.count < 2, STATUS_INPUT,
            "--out: a film needs a run, as do several times, and this is a sweep");
    const char *wanted = r->chart || r->view == VIEW_SECTION              ? r->chart
                         : is_among(r->field, sweep_errors(table, false)) ? "convergence"
                         : is_among(r->field, sweep_finals(table))        ? FINAL
                         : r->field                                       ? NULL
                                                                          : "kinetic_energy";
    if (!wanted) return plot_panels(job, runs);
    Label kind, column;
    Chart chart;
    TRY(choose("--chart", wanted, charts_of_sweep(runs), &kind));
    bool is_of_table = strcmp(kind.text, "convergence") == 0 || strcmp(kind.text, "cost") == 0;
    REQUIRE(
        !r->layer || (!is_of_table && strcmp(kind.text, FINAL) != 0), STATUS_INPUT,
        "--layer: for this chart the layer's number is part of --field, as in kinetic_energy_2 or h_2_l2");
    if (strcmp(kind.text, FINAL) == 0) {
        TRY(choose("--field", r->field ? r->field : "kinetic_energy", sweep_finals(table), &column));
        sweep_final_chart(sweep, column.text, &chart);
    } else if (is_of_table) {
        TRY(choose("--field", r->field, sweep_errors(table, !r->field), &column));
        sweep_chart(sweep, column.text, strcmp(kind.text, "cost") == 0, &chart);
    } else {
        Status made = sweep_overlay(runs, kind.text, r->field, r->layer,
                                    r->times.count ? *r->times.values : NAN, &chart);
        return save_chart(job, safe_name(kind.text).text, -1, made, &chart);
    }
    return save_chart(job, label("%s_%s", kind.text, safe_name(column.text).text).text, -1, STATUS_OK,
                      &chart);
}

Status plot_folder(const char *folder, const PlotRequest *r, void (*wrote)(const char *path)) {
    TRY(pictures_available());
    Job job = {folder, r, wrote, r->page};
    static const char *const endings[] = {[FORMAT_PNG] = ".png", ".svg", ".pdf", ".gif"};
    while (r->out && job.page.format < COUNT(endings) && !has_ending(r->out, endings[job.page.format]))
        job.page.format++;
    REQUIRE(job.page.format < COUNT(endings), STATUS_INPUT,
            "--out: must end in .png, .svg, .pdf or .gif, unlike %s", r->out);
    if (job.page.format == FORMAT_FRAME) TRY(films_available());
    REQUIRE(job.page.format != FORMAT_FRAME || !r->chart, STATUS_INPUT,
            "--out: a film shows a field, and not a --chart");
    REQUIRE(r->store < OF_EXTREMES || (!r->chart && !r->anomaly && !r->has_arrows), STATUS_INPUT,
            "--%s shows a field, and excludes --chart, --anomaly and --arrows",
            r->store == OF_EXTREMES ? "extremes" : "harmonics");
    REQUIRE(r->store != OF_MEANS || !r->chart || strcasecmp(r->chart, ZONAL_MEAN) == 0, STATUS_INPUT,
            "--mean shows a field or its --chart " ZONAL_MEAN ", and no other chart");
    REQUIRE(!r->has_particles || !r->chart, STATUS_INPUT,
            "--particles: are drawn over a field, and not over a --chart");
    if (!file_exists(path_in(folder, SWEEP_FILE).text)) return plot_run(&job);
    AUTO_JSON cJSON *sweep = NULL;
    TRY(json_read(path_in(folder, SWEEP_FILE).text, &sweep));
    AUTO(sweep_runs_release) SweepRuns runs = sweep_runs_of(folder, sweep);
    return plot_sweep(&job, sweep, &runs);
}
