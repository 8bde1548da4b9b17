#include "plot/show.h"

#include "base/team.h"
#include "base/worker.h"
#include "draw/facing.h"
#include "draw/projection.h"
#include "plot/captions.h"
#include "plot/ground.h"
#include "plot/section.h"

enum { MOST_THREADS = 8, MOST_SCALED_FRAMES = 32, CONTOUR_LEVELS = 12 };
// A logarithmic scale goes down to this share of its top.
#define LOG_DEPTH 1e-3
#define LEADING_SHARE 0.4

static void release_nests(Show *s) {
    for (Show *nest = s->nests; nest < s->nests + s->nest_count; nest++) {
        show_release(nest);
        free((void *)nest->view->folder);
        run_view_release(nest->view);
        free(nest->view);
    }
    free(s->nests), free(s->nest_scenes);
}

void show_release(Show *s) {
    if (s->nests) release_nests(s);
    field_view_release(&s->contours);
    field_view_release(&s->south);
    field_view_release(&s->east);
    particle_view_release(&s->particles);
    free(s->coasts);
    for (int i = 0; i < COUNT(s->diagram); i++) free(s->diagram[i]);
}

static Status read_one(Show *s, int field, int frame, int anomaly, FieldView *into) {
    TRY(view_read(s->view, &s->view->store, field, frame, anomaly, into));
    if (region_is_given(s->subject.region)) field_view_crop(into, s->subject.region);
    return STATUS_OK;
}

static Status read_contours(Show *s, int frame) {
    int own = s->view->store.layer;
    store_turn_to(&s->view->store, own + s->subject.contours_beneath);
    Status status = read_one(s, s->subject.contours, frame, ANOMALY_NONE, &s->contours);
    store_turn_to(&s->view->store, own);
    return status;
}

static Status read_own_fields(Show *s, int frame) {
    Subject what = s->subject;
    TRY(read_one(s, what.field, frame, what.anomaly, &s->view->field));
    if (what.has_contours) TRY(read_contours(s, frame));
    if (!what.has_arrows) return STATUS_OK;
    TRY(read_one(s, FIELD_U_THETA, frame, what.anomaly, &s->south));
    return read_one(s, FIELD_U_PHI, frame, what.anomaly, &s->east);
}

// A nest that has not got to that time yet is left out.
Status show_read_fields(Show *s, int frame) {
    TRY(read_own_fields(s, frame));
    for (int i = 0; i < s->nest_count; i++) {
        const Store *own = &s->nests[i].view->store;
        bool is_there = frame < own->frames && times_agree(own->times[frame], s->view->store.times[frame]);
        if (is_there) TRY(read_own_fields(&s->nests[i], frame));
        s->nest_scenes[i] = s->nests[i].scene;
        if (!is_there) s->nest_scenes[i].values = NULL;
    }
    return STATUS_OK;
}

// What is not positive lies below the scale.
Status range_make_logarithmic(Range *range) {
    REQUIRE(range->high > 0, STATUS_INPUT, "--log: the field is nowhere positive");
    range->low = fmax(range->low, LOG_DEPTH * range->high);
    return STATUS_OK;
}

Status show_frame(Show *s, int frame) {
    if (s->subject.view == VIEW_SECTION)
        return section_frame(&(Section){s->view, &s->subject, &s->scene, s->diagram}, frame);
    s->scene.title = label_frame(&s->view->store, frame);
    if (s->subject.has_particles)
        TRY(particle_view_read(&s->particles, s->view, s->view->store.times[frame]));
    s->scene.dots = s->particles.dots;
    return show_read_fields(s, frame);
}

typedef struct {
    const Show *show;
    Frames frames;
    int threads;
    FrameUse use;
    void *context;
} FrameJob;

// Gives a copy of a show its own room for one field, and points what its scene draws there.
static void take_own_room(FieldView *field, Grid stored, const double **drawn) {
    if (!field->values) return;
    *field = field_view_like(field, stored);
    *drawn = field->values;
}

// What the show has read only once, such as the bottom and the coasts, is shared.
static Status use_own_frames(void *context, int thread) {
    const FrameJob *job = context;
    RunView view = *job->show->view;
    AUTO(show_release) Show own = *job->show;
    own.view = &view, own.particles = (ParticleView){0};
    take_own_room(&view.field, view.store.grid, &own.scene.values);
    take_own_room(&own.contours, view.store.grid, &own.scene.contours.values);
    take_own_room(&own.south, view.store.grid, &own.scene.arrows.south);
    take_own_room(&own.east, view.store.grid, &own.scene.arrows.east);
    if (own.scene.land) own.scene.land = view.field.land;
    Status status = STATUS_OK;
    for (int i = thread; i < job->frames.count && status == STATUS_OK; i += job->threads) {
        status = show_frame(&own, job->frames.indices[i]);
        if (status == STATUS_OK) status = job->use(&own, i, job->context);
    }
    own.coasts = NULL;
    field_view_release(&view.field);
    return status;
}

Status show_each_frame(const Show *s, Frames frames, FrameUse use, void *context) {
    FrameJob job = {s, frames, clamp_int(min_int(frames.count, team_own_cores()), 1, MOST_THREADS), use,
                    context};
    // Nests and sections have no room for several frames at once.
    bool is_serial = s->nest_count || s->subject.view == VIEW_SECTION;
    Show own = *s;
    for (int i = 0; is_serial && i < frames.count; i++) {
        own.particles = (ParticleView){0};
        Status status = show_frame(&own, frames.indices[i]);
        if (status == STATUS_OK) status = use(&own, i, context);
        particle_view_release(&own.particles);
        TRY(status);
    }
    return is_serial ? STATUS_OK : work_in_shares(job.threads, use_own_frames, &job);
}

// The largest of 1, 2 and 5 times a power of ten that is no more.
static double round_down(double x) {
    double decade = pow(10, floor(log10(x)));
    return x > 0 ? decade * (x >= 5 * decade ? 5 : x >= 2 * decade ? 2 : 1) : 1;
}

void show_set_contours(Show *s, Range range) {
    const Store *store = &s->view->store;
    bool is_phase = store->catalog.of[s->subject.contours].is_phase;
    double step =
        is_phase ? 360.0 / CONTOUR_LEVELS : round_down(1.6 * (range.high - range.low) / CONTOUR_LEVELS);
    // A contour of 0 would trace the round-off of a field at rest.
    s->scene.contours = (Lines){
        s->contours.values, !is_phase && range.low < step / 2 && range.high > -step / 2 ? step / 2 : 0, step,
        label("contours: %s, every %s",
              label_cut(catalog_long_name(&store->catalog, s->subject.contours,
                                          store->layer + s->subject.contours_beneath)
                            .text,
                        50)
                  .text,
              label_amount(store, s->subject.contours, step).text),
        is_phase};
}

// The extremes of a few early frames, such as a vortex sheet, must not bleach the rest.
static double lasting_size(double *sizes, int count) {
    double last = sizes[count - 1];
    sort_numbers(sizes, count);
    return fmin(sizes[count - 1], fmax(last, 1.2 * sizes[count / 2]));
}

// The usual range of each field that a frame shows.
typedef struct {
    Range field, contours;
    double speed;
} FrameRanges;

// The finest grid that fills much of the picture sets its scales.
static const Show *leading_grid(const Show *s) {
    Range lon = region_of(&s->scene).lon, theta = thetas_of(&s->scene);
    for (int i = s->nest_count - 1; i >= 0 && s->scene.view == VIEW_MAP; i--) {
        const Surface *own = s->nest_scenes[i].grid.surface;
        Interval down = s->nest_scenes[i].thetas;
        double unit = surface_degrees(own), middle = surface_own_phi(own, (lon.low + lon.high) / 2 / unit),
               half = (lon.high - lon.low) / 2 / unit;
        double height = fmin(theta.high, interval_at(down, 1)) - fmax(theta.low, down.first),
               width = fmin(middle + half, interval_at(own->phi, 1)) - fmax(middle - half, own->phi.first);
        if (s->nest_scenes[i].values && height > 0 &&
            height * width > LEADING_SHARE * 2 * half * (theta.high - theta.low))
            return &s->nests[i];
    }
    return s;
}

static Status note_ranges(const Show *whole, int index, void *all) {
    const Show *s = leading_grid(whole);
    FrameRanges *own = (FrameRanges *)all + index;
    own->field = s->scene.is_log ? s->view->field.range : field_view_usual(&s->view->field);
    own->contours = s->subject.has_contours ? field_view_usual(&s->contours) : EMPTY_RANGE;
    if (s->subject.has_arrows)
        own->speed = fmax(range_size(field_view_usual(&s->south)), range_size(field_view_usual(&s->east)));
    return STATUS_OK;
}

static Status find_scales(Show *s, Frames frames) {
    int count = min_int(frames.count, MOST_SCALED_FRAMES), chosen[MOST_SCALED_FRAMES] = {0};
    for (int i = 0; i < count; i++)
        chosen[i] = frames.indices[count > 1 ? (size_t)i * (frames.count - 1) / (count - 1) : 0];
    FrameRanges ranges[MOST_SCALED_FRAMES] = {0};
    TRY(show_read_fields(s, chosen[count - 1]));
    TRY(note_ranges(s, count - 1, ranges));
    TRY(show_each_frame(s, (Frames){chosen, count - 1}, note_ranges, ranges));
    double sizes[MOST_SCALED_FRAMES] = {0}, speeds[MOST_SCALED_FRAMES] = {0};
    Range of_field = EMPTY_RANGE, of_contours = of_field;
    for (int i = 0; i < count; i++) {
        of_field = range_joined(of_field, ranges[i].field);
        of_contours = range_joined(of_contours, ranges[i].contours);
        sizes[i] = fmax(range_size(ranges[i].field), 0);
        speeds[i] = ranges[i].speed;
    }
    double size = lasting_size(sizes, count), speed = round_down(0.9 * lasting_size(speeds, count));
    s->scene.range = s->scene.is_signed ? (Range){-size, size} : of_field;
    if (s->scene.is_log) TRY(range_make_logarithmic(&s->scene.range));
    if (s->subject.has_contours) show_set_contours(s, range_opened(of_contours, false));
    if (s->subject.has_arrows)
        s->scene.arrows = (Arrows){s->south.values, s->east.values, speed,
                                   label_amount(&s->view->store, FIELD_U_PHI, speed)};
    return STATUS_OK;
}

void show_begin_scene(Show *s) {
    RunView *v = s->view;
    Subject what = s->subject;
    s->scene = (Scene){.quantity = label_quantity(&v->store, what.field, what.anomaly),
                       v->field.grid,
                       v->field.values,
                       !what.is_log && (what.anomaly || v->store.catalog.of[what.field].is_signed),
                       .view = what.view,
                       .land = store_has_land(&v->store) ? v->field.land : NULL,
                       what.region,
                       subject_palette(&v->store, what),
                       what.is_log,
                       .is_in_si = store_is_in_si(&v->store)};
    if (what.has_contours) s->contours = field_view_like(&v->field, v->store.grid);
}

static Status open_grid(Show *s) {
    RunView *v = s->view;
    show_begin_scene(s);
    if (s->subject.has_arrows) {
        REQUIRE((v->store.fields & FIELDS_OF_VELOCITY) == FIELDS_OF_VELOCITY, STATUS_INPUT,
                "--arrows: this run lacks the field u_theta or u_phi");
        s->south = field_view_like(&v->field, v->store.grid);
        s->east = field_view_like(&v->field, v->store.grid);
    }
    if (s->subject.coasts) TRY(coasts_of(v->folder, s->subject.coasts, v->field.grid, &s->coasts));
    s->scene.coasts.values = s->coasts, s->scene.contours.values = s->contours.values;
    s->scene.arrows.south = s->south.values, s->scene.arrows.east = s->east.values;
    return STATUS_OK;
}

// The number that a field of the run has in a nest, which may have the depth besides; or -1.
static int field_in_nest(const Store *whole, Store *own, int field) {
    if (field && field == whole->northward) store_add_northward(own);
    int found = catalog_find(&own->catalog, whole->catalog.of[field].name.text);
    return found >= 0 && field_in(own->fields, found) ? found : -1;
}

static Interval thetas_within(const Surface *whole, const Surface *nest) {
    double ends[2];
    for (int last = 0; last < 2; last++)
        ends[last] = surface_theta_of(whole, surface_parallel_at(nest, surface_theta_at(nest, last)));
    return (Interval){ends[0], ends[1] - ends[0]};
}

// One that has no results yet is left out, with those within it.
static Status open_nests(Show *s, const RunView *parent) {
    const RunView *top = s->view;
    for (int i = 0; parent->c && i < parent->c->nests.count; i++) {
        RunView *v = NEW(RunView, 1);
        Subject what = s->subject;
        Status status =
            run_view_open(copy_string(nest_folder(parent->folder, parent->c->nests.at[i].name).text),
                          top->pixels, top->kind, v);
        v->outermost = top;
        what.field = field_in_nest(&top->store, &v->store, what.field);
        if (what.has_contours) what.contours = field_in_nest(&top->store, &v->store, what.contours);
        if (status != STATUS_OK || what.field < 0 || what.contours < 0 ||
            !surface_is_region(v->store.grid.surface)) {
            free((void *)v->folder), run_view_release(v), free(v);
            continue;
        }
        s->nests = reallocate(s->nests, (size_t)s->nest_count + 1, sizeof *s->nests);
        Show *own = &s->nests[s->nest_count++];
        *own = (Show){v, what};
        TRY(open_grid(own));
        own->scene.thetas = thetas_within(top->store.grid.surface, v->store.grid.surface);
        TRY(open_nests(s, v));
    }
    return STATUS_OK;
}

static int compare_spacings(const void *a, const void *b) {
    double one = grid_h(((const Show *)a)->view->store.grid),
           other = grid_h(((const Show *)b)->view->store.grid);
    return (one < other) - (one > other);
}

static void mark_probes(Show *s) {
    const Case *c = s->view->c;
    s->scene.stations = s->stations;
    for (int i = 0; c && surface_is_region(c->grid.surface) && i < c->output.probes.count; i++)
        s->stations[s->scene.station_count++] =
            (Station){c->output.probes.at[i].name, c->output.probes.at[i].theta, c->output.probes.at[i].phi};
}

static Status open_section(Show *s, Frames frames) {
    show_begin_scene(s);
    TRY(section_open(&(Section){s->view, &s->subject, &s->scene, s->diagram}, frames));
    return s->scene.is_log ? range_make_logarithmic(&s->scene.range) : STATUS_OK;
}

Status show_open(Show *s, Frames frames) {
    if (s->subject.view == VIEW_SECTION) return open_section(s, frames);
    TRY(open_grid(s));
    if (s->subject.anomaly != ANOMALY_ZONAL) TRY(open_nests(s, s->view));
    if (s->nest_count) {
        qsort(s->nests, (size_t)s->nest_count, sizeof *s->nests, compare_spacings);
        s->scene.nests = s->nest_scenes = NEW(Scene, s->scene.nest_count = s->nest_count);
    }
    mark_probes(s);
    TRY(find_scales(s, frames));
    if (s->scene.view == VIEW_GLOBE) face_action(&s->scene);
    return STATUS_OK;
}
