#include "run/edge_writer.h"

#include "base/team.h"
#include "output/run_folder.h"

#include <float.h>

// A step is kept once it is off the line through the last two frames by this share of a value's changes so
// far. The line between two frames is then right to about a quarter of that.
#define TOLERANCE 2e-3

static void release(EdgeWriter *w) {
    edge_frames_release(&w->file);
    free(w->first), free(w->earlier), free(w->later);
    w->first = w->earlier = w->later = NULL;
}

void edge_writers_release(EdgeWriters *all) {
    for (int i = 0; i < MOST_NAMED; i++) release(&all->of[i]);
}

static Status begin(EdgeWriters *all, int nest) {
    const Simulation *s = all->simulation;
    const Nest *own = &s->c->nests.at[nest];
    EdgeWriter *w = &all->of[nest];
    EdgeFrames *f = &w->file;
    release(w);
    TRY(edge_frames_begin(path_in(nest_folder(all->folder.text, own->name).text, BOUNDARY_FRAMES).text,
                          s->c->grid, edge_cells_about(s->c->grid, own->c->grid), edge_values(s->c),
                          s->clock.steps == 0 ? -1 : s->clock.time, f));
    REQUIRE(f->frames > 0 || s->clock.steps == 0, STATUS_FILE, "%s is damaged: it has lost its frames",
            f->path.text);
    size_t size = edge_record_values(f);
    w->first = NEW(double, size), w->earlier = NEW(double, size), w->later = NEW(double, size);
    if (f->frames > 0) TRY(edge_frames_read(f, 0, size, w->first));
    if (f->frames > 1) TRY(edge_frames_read(f, f->frames - 2, size, w->earlier));
    return f->frames > 0 ? edge_frames_read(f, f->frames - 1, size, w->later) : STATUS_OK;
}

Status edge_writers_begin(EdgeWriters *all) {
    Simulation *s = all->simulation;
    Status status = STATUS_OK;
    for (int i = 0; i < s->c->nests.count && team_leads() && status == STATUS_OK; i++) status = begin(all, i);
    TRY(team_agree(status));
    s->edges.rows = s->edges.fetched = 0;
    if (s->clock.steps == 0) edges_sample_now(s);
    return edge_writers_add(all);
}

// The level and the velocities are judged together, as parts of one wave. Round-off is no change.
static double tolerance_of(const Setup *s, const double *sizes, int value) {
    double noise = 10 * (s->method.precision == PRECISION_SINGLE ? FLT_EPSILON : 1e4 * DBL_EPSILON);
    if (value >= FLOW_PLANES) return TOLERANCE * sizes[value];
    return value == FLOW_DENSITY
               ? fmax(TOLERANCE * sizes[value], noise * s->units.density)
               : fmax(TOLERANCE * fmax(sizes[FLOW_U_THETA], sizes[FLOW_U_PHI]), noise * s->units.speed);
}

// The size of a value's changes is the most by which any cell's has departed from the first frame.
static void widen_sizes(const EdgeWriter *w, const double *cells, double *sizes) {
    int values = w->file.values;
    const double *start = w->first + 1 + values;
    for (int i = 0; i < edge_cell_count(w->file.cells) * values && w->file.frames > 0; i++)
        sizes[i % values] = fmax(sizes[i % values], fabs(cells[i] - start[i]));
}

static bool has_strayed(const Setup *s, const EdgeWriter *w, double time, const double *cells) {
    int values = w->file.values;
    const double *early = w->earlier + 1 + values, *late = w->later + 1 + values;
    double ahead = (time - *w->later) / (*w->later - *w->earlier), tolerances[FLOW_PLANES + MOST_NAMED];
    for (int v = 0; v < values - 1; v++) tolerances[v] = tolerance_of(s, w->later + 1, v);
    for (int i = 0; i < edge_cell_count(w->file.cells) * values; i += values)
        for (int v = 0; v < values - 1; v++)
            if (fabs(cells[i + v] - late[i + v] - ahead * (late[i + v] - early[i + v])) > tolerances[v])
                return true;
    return false;
}

// The nest must end where its parent does, and that may be any stop.
static Status consider(const Simulation *s, EdgeWriter *w, double time, const double *cells) {
    if (w->file.frames > 1 && !case_outputs_at(s->c, time) && !has_strayed(&s->setup, w, time, cells))
        return STATUS_OK;
    size_t head = 1 + (size_t)w->file.values;
    double *record = w->earlier;
    memcpy(record, w->later, sizeof(double) * head);
    *record = time;
    widen_sizes(w, cells, record + 1);
    memcpy(record + head, cells, sizeof(double) * (edge_record_values(&w->file) - head));
    if (w->file.frames == 0) memcpy(w->first, record, sizeof(double) * edge_record_values(&w->file));
    w->earlier = w->later, w->later = record;
    return edge_frames_add(&w->file, record);
}

Status edge_writers_add(EdgeWriters *all) {
    Simulation *s = all->simulation;
    if (!s->c->nests.count) return STATUS_OK;
    Status status = STATUS_OK;
    for (int row = 0; row < s->edges.rows && s->is_sound && team_leads(); row++) {
        const double *time = s->edges.values + edge_row_values(s) * row, *cells = time + 1;
        for (EdgeWriter *w = all->of; w < all->of + s->c->nests.count && status == STATUS_OK; w++) {
            status = consider(s, w, *time, cells);
            cells += (size_t)edge_cell_count(w->file.cells) * w->file.values;
        }
    }
    s->edges.rows = s->edges.fetched = 0;
    return team_agree(status);
}

Status edge_writers_sync(const EdgeWriters *all) {
    Status status = STATUS_OK;
    for (int i = 0; i < all->simulation->c->nests.count && team_leads() && status == STATUS_OK; i++)
        status = file_sync(all->of[i].file.path.text);
    return team_agree(status);
}
