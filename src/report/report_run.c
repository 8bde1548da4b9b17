// The report of a run, made from its files.
#include "case/written.h"
#include "plot/captions.h"
#include "plot/profiles.h"
#include "plot/run_charts.h"
#include "plot/show.h"
#include "report/html.h"
#include "report/typeset.h"

enum { MOST_SLIDES = 21, CURVES = 5, SLIDE_PIXELS = 512 };

static void add_facts(const Case *c, const cJSON *summary, Text *body) {
    Method resolved = case_method(c, 0);
    const Method *m = &resolved;
    const char *message = json_string(summary, "message", NULL);
    if (message) html_element(body, "aside", message);
    text_add(body, "<dl>");
    html_fact(body, "status", json_string(summary, "status", "unknown"));
    html_fact(body, "time", label_time(case_is_in_si(c), json_number(summary, "time", 0)).text);
    if (c->grid.surface) html_fact(body, "surface", label_surface(c).text);
    if (surface_is_region(c->grid.surface)) html_fact(body, "edges", label_edges(c).text);
    html_fact(body, "grid", label("%d × %d", c->own_grid.n_theta, c->own_grid.n_phi).text);
    html_fact(body, "method",
              label("%s, %s, %s", label_method(m).text,
                    json_string(json_member(summary, "resolved"), "integrator", "auto"),
                    PRECISION_WORDS[m->precision])
                  .text);
    html_fact(body, "steps", label("%.0f", json_number(summary, "steps", 0)).text);
    html_fact(body, "wall time", label_duration(json_number(summary, "wall_seconds", 0)).text);
    html_fact(body, "speed", label("%.1f MLUPS", json_number(summary, "mlups", 0)).text);
    html_fact(body, "device", json_string(summary, "device", ""));
    text_add(body, "</dl>\n");
}

static void add_warnings(const cJSON *warnings, Text *body) {
    if (!cJSON_IsArray(warnings) || !warnings->child) return;
    html_element(body, "h2", "Warnings");
    for (const cJSON *warning = warnings->child; warning; warning = warning->next)
        if (cJSON_IsString(warning)) html_element(body, "aside", warning->valuestring);
}

static Label slide_attributes(const Store *s, Frames frames, int i) {
    return label("data-time=\"%s\"%s", label_time(store_is_in_si(s), s->times[frames.indices[i]]).text,
                 i + 1 < frames.count ? " hidden" : "");
}

static Status add_profiles(RunView *v, Subject subject, Frames frames, Text *body) {
    Range range;
    TRY(profile_range(v, subject, frames, &range));
    for (int i = 0; i < frames.count; i++) {
        AUTO(chart_release) Chart chart = {0};
        TRY(profile_chart(v, subject, (Frames){frames.indices + i, 1}, &chart));
        chart.y.range = range;
        TRY(html_chart(body, &chart, v->store.catalog.of[subject.field].long_name.text,
                       slide_attributes(&v->store, frames, i).text));
    }
    return STATUS_OK;
}

static Status draw_slide(const Show *show, int index, void *slides) {
    return draw_scene(&show->scene, (Page){FORMAT_SVG, .is_light = true}, (Text *)slides + index);
}

static Status add_scenes(Show *show, Frames frames, Text *body) {
    Text slides[MOST_SLIDES] = {0};
    TRY(show_open(show, frames));
    Status status = show_each_frame(show, frames, draw_slide, slides);
    for (int i = 0; i < frames.count; i++)
        if (slides[i].length)
            html_image(body, &slides[i], show->scene.quantity.text,
                       slide_attributes(&show->view->store, frames, i).text);
    return status;
}

static Status add_slides(RunView *v, Subject subject, Frames frames, Text *body) {
    AUTO(show_release) Show show = {v, subject};
    text_add(body, "<figure class=\"%s\">",
             subject.view == VIEW_PROFILE                               ? "profile"
             : subject.view == VIEW_MAP || subject.view == VIEW_SECTION ? "map"
                                                                        : "globe");
    Status status = subject.view == VIEW_PROFILE ? add_profiles(v, subject, frames, body)
                                                 : add_scenes(&show, frames, body);
    text_add(body, "</figure>\n");
    return status;
}

// The same of the lowest layer, and a section.
static Status add_deeper_figures(RunView *v, Subject first, Frames frames, Text *body) {
    Store *s = &v->store;
    int top = s->layer, lowest = s->catalog.layers - 1;
    store_turn_to(s, lowest);
    bool differs =
        top < lowest && field_in(s->held.in[lowest], first.field) && !s->catalog.of[first.field].only_layer;
    first.has_arrows &= (s->fields & FIELDS_OF_VELOCITY) == FIELDS_OF_VELOCITY;
    Status status = differs ? add_slides(v, first, frames, body) : STATUS_OK;
    store_turn_to(s, top);
    TRY(status);
    for (int k = 0; k <= lowest; k++)
        if (!field_in(s->held.in[k], FIELD_DENSITY)) return STATUS_OK;
    return add_slides(v,
                      (Subject){field_in(s->fields, FIELD_U_PHI) ? FIELD_U_PHI : FIELD_DENSITY, VIEW_SECTION},
                      frames, body);
}

static Status add_figures(RunView *v, Frames frames, Text *body) {
    Subject first;
    TRY(telling_subject(v, &first));
    Subject second = second_subject(&v->store, first);
    TRY(add_slides(v, first, frames, body));
    if (v->store.catalog.layers > 1) return add_deeper_figures(v, first, frames, body);
    if (second.field != first.field || second.view != first.view) TRY(add_slides(v, second, frames, body));
    // A profile goes along the start's own meridian, which a tracer need not cross.
    FieldSet compared =
        v->reference.frames && first.view != VIEW_PROFILE ? v->reference.fields & BUILT_IN_FIELDS : 0;
    if (!compared) return STATUS_OK;
    return add_slides(
        v, (Subject){field_in(compared, first.field) ? first.field : next_field(compared, -1), VIEW_PROFILE},
        frames, body);
}

static const int FIRST_FRAME = 0;
static const Frames ONLY_FRAME = {(int *)&FIRST_FRAME, 1};

static Status add_means(RunView *v, Text *body) {
    return add_figures(v, ONLY_FRAME, body);
}

static Status add_extremes(RunView *v, Text *body) {
    Subject first;
    TRY(telling_subject(v, &first));
    TRY(add_slides(v, first, ONLY_FRAME, body));
    if (first.field == FIELD_ARRIVAL || !field_in(v->store.fields, FIELD_ARRIVAL)) return STATUS_OK;
    return add_slides(v, plain_subject(&v->store, FIELD_ARRIVAL), ONLY_FRAME, body);
}

// The most telling field, for each wave.
static Status add_harmonics(RunView *v, Text *body) {
    Subject first;
    TRY(telling_subject(v, &first));
    for (int i = 0;
         i < (v->c ? v->c->output.harmonics.count : 1) && field_in(v->store.fields, first.field + 2 * i); i++)
        TRY(add_slides(v, harmonic_subject(&v->store, first.field + 2 * i), ONLY_FRAME, body));
    return STATUS_OK;
}

// A section for each store of one frame that the run has.
static void add_stills(const char *folder, Text *body) {
    static const struct {
        const char *store, *title;
        Status (*add)(RunView *view, Text *body);
    } SECTIONS[] = {[OF_MEANS] = {MEANS_STORE, "Time means", add_means},
                    {EXTREMES_STORE, "Extremes", add_extremes},
                    {HARMONICS_STORE, "Harmonics", add_harmonics}};
    for (int kind = OF_MEANS; kind < COUNT(SECTIONS); kind++) {
        if (!folder_exists(path_in(folder, SECTIONS[kind].store).text)) continue;
        AUTO(run_view_release) RunView view = {0};
        Status status = run_view_open(folder, SLIDE_PIXELS, kind, &view);
        text_add(body, "<h2>%s</h2>\n<div class=\"stills\">", SECTIONS[kind].title);
        if (status == STATUS_OK) status = SECTIONS[kind].add(&view, body);
        text_add(body, "</div>\n");
        if (status != STATUS_OK) html_element(body, "aside", failure_message());
    }
}

static Status add_snapshots(RunView *v, Text *body) {
    const Store *s = &v->store;
    Frames frames = frames_spread(s, MOST_SLIDES);
    text_add(
        body,
        "<h2>Snapshots</h2>\n<p class=\"slider\" hidden><button id=\"play\">Play</button><input id=\"time\" "
        "type=\"range\" aria-label=\"time\" "
        "min=\"0\" max=\"%d\" value=\"%d\"><output id=\"shown\"></output></p>\n<div class=\"slides\">",
        frames.count - 1, frames.count - 1);
    Status status = add_figures(v, frames, body);
    text_add(body, "</div>\n");
    if (frames.count < s->frames)
        html_element(body, "p",
                     label("These are %d of the %d snapshots; vlbm plot draws any field at any of them.",
                           frames.count, s->frames)
                         .text);
    free(frames.indices);
    return status;
}

static Status add_charts(const RunView *v, Text *body) {
    AUTO(string_list_release) StringList names = run_chart_names(v, false);
    Frames frames = frames_spread(&v->store, CURVES);
    Status status = STATUS_OK;
    text_add(body, "<h2>Diagnostics</h2>\n<div class=\"charts\">");
    for (int i = 0; i < names.count && status == STATUS_OK; i++) {
        AUTO(chart_release) Chart chart = {0};
        status = run_chart(v, names.items[i], -1, false, frames, &chart);
        chart.title = spaced(names.items[i]);
        if (status == STATUS_OK) status = html_chart(body, &chart, names.items[i], "");
    }
    text_add(body, "</div>\n");
    free(frames.indices);
    return status;
}

// A picture that cannot be made does not cost the rest of the page.
static void add_pictures(const char *folder, Text *body) {
    AUTO(run_view_release) RunView view = {0};
    Status status = run_view_open(folder, SLIDE_PIXELS, OF_SNAPSHOTS, &view);
    if (status == STATUS_OK && add_snapshots(&view, body) != STATUS_OK)
        html_element(body, "aside", failure_message());
    add_stills(folder, body);
    if (status != STATUS_OK || add_charts(&view, body) != STATUS_OK)
        html_element(body, "aside", failure_message());
}

static void add_nests(const Case *c, Text *body) {
    if (!c->nests.count) return;
    text_add(body, "<h2>Nests</h2>\n<p>The maps above show the finest grid at each place. Each nest has a "
                   "report of its own.</p>\n<ul>");
    for (const Nest *nest = c->nests.at; nest < c->nests.at + c->nests.count; nest++) {
        text_add(body, "<li><a href=\"" NESTS_FOLDER "/");
        text_add_html(body, nest->name);
        text_add(body, "/" REPORT_FILE "\">");
        text_add_html(body, nest->name);
        text_add(body, "</a>: %d × %d, %s</li>", nest->c->own_grid.n_theta, nest->c->own_grid.n_phi,
                 label_bounds(nest->region, surface_is_flat(c->grid.surface)).text);
    }
    text_add(body, "</ul>\n");
}

static void add_errors(const cJSON *errors, Text *body) {
    if (!errors || !errors->child) return;
    text_add(body, "<h2>Errors against the reference</h2>\n<p>Relative errors: of the modes over the whole "
                   "run, and of the fields at its end.</p>\n<dl class=\"errors\">");
    for (const cJSON *error = errors->child; error && error->string; error = error->next)
        html_fact(body, error->string, label("%.3e", error->valuedouble).text);
    text_add(body, "</dl>\n");
}

static void add_inputs(const cJSON *inputs, Text *body) {
    if (!cJSON_IsArray(inputs) || !inputs->child) return;
    text_add(body, "<h2>From files</h2>\n<ul>");
    for (const cJSON *input = inputs->child; input; input = input->next) {
        AUTO(text_release) Text line = {0};
        text_add(&line, "%s: ", json_string(input, "name", ""));
        text_add_input(&line, input);
        html_element(body, "li", line.data);
    }
    text_add(body, "</ul>\n");
}

static void add_value(const cJSON *value, Text *line) {
    char *printed = cJSON_PrintUnformatted(value);
    text_add(line, "%s", printed && !cJSON_IsNull(value) ? printed : "nothing");
    cJSON_free(printed);
}

static void add_changes(bool is_in_si, const cJSON *changes, Text *body) {
    if (!cJSON_IsArray(changes) || !changes->child) return;
    text_add(body, "<h2>Changed on resuming</h2>\n<p>The case below has the last settings.</p>\n<ul>");
    for (const cJSON *change = changes->child; change; change = change->next) {
        AUTO(text_release) Text line = {0};
        text_add(&line, "At t = %s, %s went from ", label_time(is_in_si, json_number(change, "time", 0)).text,
                 json_string(change, "key", ""));
        add_value(json_member(change, "from"), &line);
        text_add(&line, " to ");
        add_value(json_member(change, "to"), &line);
        html_element(body, "li", line.data);
    }
    text_add(body, "</ul>\n");
}

static void add_equations(const Case *c, Text *body) {
    AUTO(string_list_release) StringList lines = equations_as_text(c);
    html_element(body, "h2", "Equations");
    for (int i = 0; i < lines.count; i++) html_equation(body, lines.items[i]);
}

Status report_of_run(const char *folder) {
    AUTO(case_release_at) Case *c = NULL;
    AUTO_JSON cJSON *summary = NULL;
    Text body = {0};
    AUTO(text_release) Text json = {0};
    TRY(case_reload(path_in(folder, CASE_FILE).text, &c));
    json_read(path_in(folder, SUMMARY_FILE).text, &summary);
    add_facts(c, summary, &body);
    add_warnings(json_member(summary, "warnings"), &body);
    if (pictures_available() == STATUS_OK) add_pictures(folder, &body);
    add_nests(c, &body);
    add_equations(c, &body);
    add_errors(json_member(summary, "errors"), &body);
    add_inputs(json_member(summary, "inputs"), &body);
    add_changes(case_is_in_si(c), json_member(summary, "changes"), &body);
    html_element(&body, "h2", "The case");
    json_print(c->json, &json);
    html_element(&body, "pre", json.data);
    return html_write(folder, c->name, c->description ? c->description : "", &body);
}
