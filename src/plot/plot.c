#include "plot/plot.h"

#include "plot/run_view.h"
#include "plot/sweep_view.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CURVES_BY_DEFAULT = 5, USUAL_PIXELS = 1024 };

typedef struct {
    const char *folder;
    const PlotRequest *request;
    void (*wrote)(const char *path);
    Page page;
} Job;

// `number` is that of a frame, or -1.
static Status save(const Job *job, const char *stem, int number, Status drawn, Text *bytes) {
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
    Text choices = {0};
    if (index >= 0) *chosen = label("%s", words[index]);
    if (index < 0 && names.count) text_add_choices(&choices, words);
    if (index < 0 && names.count)
        failure_set("%s: must be %s, not '%s'%s", option, choices.data, wanted,
                    hint_among(wanted, words).text);
    if (!names.count) failure_set("there is nothing to draw: the runs have no errors or tables");
    text_release(&choices);
    string_list_release(&names);
    return index >= 0 ? STATUS_OK : STATUS_INPUT;
}

static Status plot_sweep(const Job *job, const cJSON *sweep) {
    const PlotRequest *r = job->request;
    Label kind, error;
    TRY(choose("--chart", r->chart, split_outside_brackets("convergence,cost"), &kind));
    TRY(choose("--field", r->field, sweep_errors(json_member(sweep, "table"), !r->field), &error));
    Chart chart;
    sweep_chart(sweep, error.text, strcmp(kind.text, "cost") == 0, &chart);
    return save_chart(job, label("%s_%s", kind.text, safe_name(error.text).text).text, -1, STATUS_OK, &chart);
}

static Status plot_scenes(const Job *job, RunView *view, int field, Frames frames, const char *stem) {
    const PlotRequest *r = job->request;
    Scene scene;
    TRY(scene_of(view, field, frames, &scene));
    if (r->view == VIEW_MAP) scene.view = VIEW_MAP, scene.lon = 0;
    if (!isnan(r->lat)) scene.lat = r->lat, scene.lon = r->lon;
    if (has_range(job)) scene.range = r->range;
    for (int i = 0; i < frames.count; i++) {
        Text bytes = {0};
        TRY(scene_show(view, field, frames.indices[i], &scene));
        if (r->title) scene.title = label_cut(r->title, 90);
        TRY(save(job, stem, r->as_frames || frames.count > 1 ? i : -1, draw_scene(&scene, job->page, &bytes),
                 &bytes));
    }
    return STATUS_OK;
}

static Status plot_profiles(const Job *job, RunView *view, int field, Frames frames, const char *stem) {
    Chart chart;
    if (!job->request->as_frames)
        return save_chart(job, stem, -1, profile_chart(view, field, frames, &chart), &chart);
    Range range;
    TRY(profile_range(view, field, frames, &range));
    for (int i = 0; i < frames.count; i++) {
        Status made = profile_chart(view, field, (Frames){frames.indices + i, 1}, &chart);
        chart.y.range = range;
        TRY(save_chart(job, stem, i, made, &chart));
    }
    return STATUS_OK;
}

static Status plot_frames(const Job *job, RunView *view, Frames frames) {
    const PlotRequest *r = job->request;
    const Store *s = &view->store;
    for (int i = 0; i < r->times.count; i++) TRY(store_frame_at(s, r->times.values[i], &frames.indices[i]));
    if (r->chart) {
        Label name;
        Chart chart;
        TRY(choose("--chart", r->chart, run_chart_names(view, true), &name));
        return save_chart(job, safe_name(name.text).text, -1, run_chart(view, name.text, frames, &chart),
                          &chart);
    }
    int field;
    TRY(r->field ? store_field_named(s, r->field, &field) : telling_field(view, &field));
    Label stem = label("%s%s%s", s->catalog.of[field].name.text, r->view == VIEW_MAP ? "_map" : "",
                       r->times.count == 1 ? label("_t%g", s->times[frames.indices[0]]).text : "");
    bool is_profile = r->view == VIEW_PROFILE || (r->view == VIEW_AUTO && s->grid.n_phi == 1);
    return (is_profile ? plot_profiles : plot_scenes)(job, view, field, frames, stem.text);
}

static Status plot_run(const Job *job) {
    const PlotRequest *r = job->request;
    RunView view;
    Status status =
        run_view_open(job->folder, max_int(USUAL_PIXELS, max_int(job->page.width, job->page.height)), &view);
    if (status == STATUS_OK) {
        Frames frames = r->times.count ? (Frames){NEW(int, r->times.count), r->times.count}
                                       : frames_spread(&view.store, r->as_frames ? MOST_FRAMES
                                                                    : r->chart   ? CURVES_BY_DEFAULT
                                                                                 : 1);
        status = plot_frames(job, &view, frames);
        free(frames.indices);
    }
    run_view_release(&view);
    return status;
}

Status plot_folder(const char *folder, const PlotRequest *r, void (*wrote)(const char *path)) {
    TRY(pictures_available());
    Job job = {folder, r, wrote, r->page};
    job.page.format = !r->out || has_ending(r->out, ".png") ? FORMAT_PNG
                      : has_ending(r->out, ".svg")          ? FORMAT_SVG
                                                            : FORMAT_PDF;
    REQUIRE(job.page.format != FORMAT_PDF || has_ending(r->out, ".pdf"), STATUS_INPUT,
            "--out: must end in .png, .svg or .pdf, unlike %s", r->out);
    if (!file_exists(path_in(folder, SWEEP_FILE).text)) return plot_run(&job);
    cJSON *sweep;
    TRY(json_read(path_in(folder, SWEEP_FILE).text, &sweep));
    Status status = plot_sweep(&job, sweep);
    cJSON_Delete(sweep);
    return status;
}
