#include "input/stored.h"

#include "input/cut.h"
#include "method/regional.h"
#include "output/conventions.h"

// Rows of a stored field, through one chunk in memory.
typedef struct {
    const Store *store;
    int field, frame;
    Band held;
    double *chunk, *theta;
    Unit unit;
} StoredRows;

static Status read_row(void *context, int row, double *values) {
    StoredRows *r = context;
    const Store *s = r->store;
    if (!band_has(r->held, row)) {
        r->held = band_overlap((Band){row / s->chunk_rings * s->chunk_rings, s->chunk_rings},
                               (Band){0, s->grid.n_theta});
        TRY(store_read(s, r->field, r->frame, r->held, r->chunk));
    }
    memcpy(values, r->chunk + (size_t)(row - r->held.first) * s->grid.n_phi, sizeof(double) * s->grid.n_phi);
    for (int i = 0; *r->unit.si.text && i < s->grid.n_phi; i++) values[i] = in_si(r->unit, values[i]);
    return STATUS_OK;
}

static void turn_to(void *context, int frame) {
    StoredRows *r = context;
    if (r->frame != frame) r->held = (Band){0};
    r->frame = frame;
}

static void release(void *context) {
    AUTO_FREE StoredRows *r = context;
    free(r->chunk);
    free(r->theta);
}

void field_of_frame(const Store *s, int which, int frame, FileField *field) {
    const FieldInfo *info = &s->catalog.of[which];
    StoredRows *r = NEW(StoredRows, 1);
    *r = (StoredRows){s,
                      which,
                      frame,
                      {0, 0},
                      NEW(double, (size_t)s->chunk_rings * s->grid.n_phi),
                      coordinate_values(s, COORDINATE_THETA)};
    *field = (FileField){{s->grid.n_theta, s->grid.n_phi, r->theta, grid_phi(s->grid, 0), info->is_vector,
                          read_row, r, .surface = s->grid.surface},
                         release,
                         info->name,
                         .slice.time = label_time(store_is_in_si(s), s->times[frame]),
                         .unit = info->unit,
                         {1, 0, which < FIELD_NAMED ? info->unit : (Label){""}},
                         turn_to,
                         frame};
}

Status field_of_store(const Store *s, int which, const Request *request, FileField *field) {
    double time = request->time.kind == CHOICE_NUMBER ? request->time.number : NAN;
    Date start;
    store_start_date(s, &start);
    if (request->time.kind == CHOICE_DATE)
        time = date_seconds(request->time.date, CALENDAR_GREGORIAN) - date_seconds(start, CALENDAR_GREGORIAN);
    REQUIRE(!request->level.kind, STATUS_INPUT, "a run has no levels, so leave out %slevel",
            request->stem.text);
    REQUIRE(!request->select || !request->select->count, STATUS_INPUT,
            "a run has no further axes, so leave out %sselect", request->stem.text);
    int frame;
    TRY(store_frame_at(s, time, &frame));
    field_of_frame(s, which, frame, field);
    if (request->time.kind == CHOICE_ALL) {
        field->slice.frames = (FrameTimes){coordinate_values(s, AXIS_TIME), s->frames};
        field->slice.time = label("all %d, up to %s", s->frames, field->slice.time.text);
    }
    if (!request->unit) return STATUS_OK;
    field->unit = label_cut(request->unit, 60);
    field->conversion = ((StoredRows *)field->data.context)->unit = unit_named(request->unit);
    return STATUS_OK;
}

Status stored_resample(const Store *s, int which, int frame, Grid grid, double *values) {
    REQUIRE(surfaces_are_same(s->grid.surface, grid.surface), STATUS_INPUT, "%s is of another surface",
            s->path.text);
    AUTO(file_field_release) FileField field = {0};
    field_of_frame(s, which, frame, &field);
    TRY(field_cut(&field, &(Request){.grid = grid}));
    return resample_any(&field.data, REGRID_INTERPOLATED, grid, (Band){0, grid.n_theta}, values);
}
