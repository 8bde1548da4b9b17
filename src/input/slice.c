#include "input/slice.h"

typedef struct {
    const Dataset *dataset;
    const Array *array;
    const Request *request;
    Axes axes;
    bool is_chosen[MOST_AXES];
    Slice *slice;
    // A forecast is valid at a time of its own, or else at its reference time plus its period.
    const Array *valid, *reference, *period;
} Slicer;

#define FOR_AXES(axis, cutter)                                                                               \
    for (const Axis *(axis) = (cutter)->axes.all; (axis) < (cutter)->axes.all + (cutter)->axes.count;        \
         (axis)++)

// The array's own dimension of that name, or -1.
static int place_of(const Slicer *c, const char *dimension) {
    for (int i = 0; i < c->array->rank; i++)
        if (strcmp(c->array->dimensions[i].text, dimension) == 0) return i;
    return -1;
}

static bool lies_along(const Slicer *c, const Array *coordinate, const Axis *axis) {
    for (int i = 0; coordinate && i < coordinate->rank; i++)
        if (place_of(c, coordinate->dimensions[i].text) == axis->place) return true;
    return false;
}

static bool is_coordinate(const Slicer *c, const Array *a) {
    const char *name = without_group(a->name);
    for (int i = 0; i < a->rank; i++) {
        int place = place_of(c, a->dimensions[i].text);
        if (place < 0 || a->shape[i] != c->array->shape[place] || c->axes.all[place].kind <= KIND_LONGITUDE)
            return false;
    }
    return a->kind && a == dataset_find_from(c->dataset, c->array, name) &&
           (a->rank > 0 || array_lists(c->array, a));
}

static void find_forecast_times(Slicer *c) {
    for (const Array *a = c->dataset->arrays; a < c->dataset->arrays + c->dataset->count; a++) {
        if (!is_coordinate(c, a)) continue;
        const char *meaning = array_text(a, "standard_name");
        if (strcmp(meaning, "forecast_reference_time") == 0) c->reference = a;
        if (strcmp(meaning, "forecast_period") == 0) c->period = a;
        if (strcmp(without_group(a->name), "valid_time") == 0 || (strcmp(meaning, "time") == 0 && !c->valid))
            c->valid = a;
    }
}

// A coordinate's values along an axis, where the others have been cut. The caller frees them.
static Status read_along(const Slicer *c, const Array *a, const Axis *axis, double **values) {
    size_t start[MOST_RANK] = {0}, count[MOST_RANK] = {0};
    TRY(axis_values(c->dataset, &(Axis){.length = axis->length, .name = axis->name}, values));
    for (int i = 0; i < a->rank; i++) {
        int place = place_of(c, a->dimensions[i].text);
        start[i] = place == axis->place ? 0 : c->slice->start[place];
        count[i] = place == axis->place ? axis->length : 1;
    }
    TRY(coordinate_read(c->dataset, a, start, count, *values));
    for (size_t i = 1; i < axis->length && !lies_along(c, a, axis); i++) (*values)[i] = **values;
    return STATUS_OK;
}

// The values that a choice is made among. It owns the numbers.
typedef struct {
    Scale scale;
    double *values, *more;
} Options;

static Scale scale_of(const Axis *axis, const Array *coordinate, const double *values, bool is_time) {
    return (Scale){values,
                   (int)axis->length,
                   without_group(axis->name),
                   array_text(coordinate, "units"),
                   array_text(coordinate, "calendar"),
                   is_time};
}

static Status add_bounds(const Slicer *c, const Array *coordinate, Options *r) {
    const Array *bounds =
        coordinate ? dataset_find_from(c->dataset, coordinate, array_text(coordinate, "bounds")) : NULL;
    if (!bounds || !bounds->kind || bounds->rank != coordinate->rank + 1 || bounds->rank > 2 ||
        bounds->shape[bounds->rank - 1] != 2 ||
        (bounds->rank == 2 ? bounds->shape[0] : 1) != (size_t)r->scale.count)
        return STATUS_OK;
    r->scale.bounds = r->more = NEW(double, 2 * r->scale.count);
    return coordinate_read(c->dataset, bounds, (size_t[2]){0}, bounds->shape, r->more);
}

static Status own_ruler(const Slicer *c, const Axis *axis, bool is_time, Options *r) {
    TRY(axis_values(c->dataset, axis, &r->values));
    r->scale = scale_of(axis, axis->coordinate, r->values, is_time);
    return is_time ? add_bounds(c, axis->coordinate, r) : STATUS_OK;
}

static Status ruler_of_dates(const Slicer *c, const Axis *axis, Options *r) {
    if (c->valid && (lies_along(c, c->valid, axis) || axis->length == 1)) {
        TRY(read_along(c, c->valid, axis, &r->values));
        r->scale = scale_of(axis, c->valid, r->values, true);
        return add_bounds(c, c->valid, r);
    }
    if (!c->reference || !c->period) return own_ruler(c, axis, true, r);
    TRY(read_along(c, c->reference, axis, &r->values));
    TRY(read_along(c, c->period, axis, &r->more));
    r->scale = scale_of(axis, c->reference, r->values, true);
    Scale period = scale_of(axis, c->period, r->more, true);
    for (size_t i = 0; i < axis->length; i++)
        r->values[i] += r->more[i] * scale_unit_seconds(&period) / scale_unit_seconds(&r->scale);
    return STATUS_OK;
}

typedef enum { AS_LEVEL, AS_OWN_TIME, AS_DATES } Measure;

static Status cut_at(Slicer *c, const Axis *axis, Measure measure, Choice choice, const char *key,
                     Label *taken) {
    Options r = {{0}};
    Status status =
        measure == AS_DATES ? ruler_of_dates(c, axis, &r) : own_ruler(c, axis, measure == AS_OWN_TIME, &r);
    int index = r.scale.count - 1;
    if (status == STATUS_OK && (choice.kind || measure == AS_LEVEL || !c->request->is_start))
        status = scale_choose(&r.scale, choice, path_of("%s%s", c->request->stem.text, key).text, &index);
    if (status == STATUS_OK) *taken = scale_label(&r.scale, index);
    if (status == STATUS_OK && axis->place >= 0) c->slice->start[axis->place] = (size_t)index;
    c->is_chosen[axis - c->axes.all] = true;
    free(r.values);
    free(r.more);
    return status;
}

static bool is_named(const Slicer *c, const Axis *axis, const char *name) {
    return axis->kind > KIND_LONGITUDE &&
           (strcmp(without_group(axis->name), name) == 0 ||
            (axis->place >= 0 && strcmp(without_group(c->array->dimensions[axis->place].text), name) == 0));
}

static Status cut_selected(Slicer *c) {
    const Selection *select = c->request->select;
    for (int i = 0; select && i < select->count; i++) {
        FOR_AXES(axis, c) {
            if (!is_named(c, axis, select->at[i].name)) continue;
            Choice choice = select->at[i].value;
            bool is_time = axis->kind == KIND_TIME || choice.kind == CHOICE_DATE;
            Label taken, *others = &c->slice->others;
            TRY(cut_at(c, axis, is_time ? AS_OWN_TIME : AS_LEVEL, choice,
                       label("select.%s", select->at[i].name).text, &taken));
            *others =
                label("%s%s%s %s", others->text, *others->text ? ", " : "", select->at[i].name, taken.text);
            c->slice->selected |= 1U << (unsigned)i;
        }
    }
    return STATUS_OK;
}

static bool is_open(const Slicer *c, const Axis *axis) {
    return axis->kind > KIND_LONGITUDE && !c->is_chosen[axis - c->axes.all];
}

// The time axis. One that offers a choice comes first, and a true time axis before the periods of a forecast.
static const Axis *time_among(const Slicer *c) {
    const Axis *best = NULL;
    int best_rank = 0;
    FOR_AXES(axis, c) {
        bool has_dates = lies_along(c, c->valid, axis) || (c->reference && lies_along(c, c->period, axis));
        int rank = !is_open(c, axis) || (axis->kind != KIND_TIME && !has_dates)
                       ? 0
                       : 1 + (axis->kind == KIND_TIME) + 2 * (axis->length > 1);
        if (rank > best_rank) best = axis, best_rank = rank;
    }
    return best;
}

// An axis of no known kind that offers a choice, such as an ensemble's members or a climatology's months.
static const Axis *other_among(const Slicer *c, const Axis *but) {
    FOR_AXES(axis, c)
    if (axis != but && is_open(c, axis) && axis->kind >= KIND_LEVEL && axis->length > 1) return axis;
    return NULL;
}

// Where no level offers a choice, any other axis is chosen as one.
static const Axis *level_among(const Slicer *c) {
    const Request *q = c->request;
    const Axis *level = NULL, *time = time_among(c);
    FOR_AXES(axis, c)
    if (is_open(c, axis) && axis->kind == KIND_LEVEL && (!level || level->length < axis->length))
        level = axis;
    if (level && level->length > 1) return level;
    const Axis *other = other_among(c, q->level.kind && !level && !q->time.kind ? NULL : time);
    return other && (q->level.kind || time || !q->time.kind) ? other : level;
}

static Status take_all_times(const Slicer *c, const Axis *time) {
    Options r = {{0}};
    Status status = ruler_of_dates(c, time, &r);
    if (status == STATUS_OK) status = scale_times(&r.scale, &c->slice->frames);
    if (status == STATUS_OK) c->slice->time = scale_label_all(&r.scale);
    c->slice->time_place = time->place;
    free(r.values);
    free(r.more);
    return status;
}

static Status cut_in_time(Slicer *c, const Axis *time) {
    Choice choice = c->request->time;
    if (choice.kind == CHOICE_ALL) return take_all_times(c, time);
    // A number is a value on the axis itself.
    return cut_at(c, time, choice.kind == CHOICE_NUMBER ? AS_OWN_TIME : AS_DATES, choice, "time",
                  &c->slice->time);
}

static Status check_rest(const Slicer *c, bool has_level, bool has_time) {
    const Request *q = c->request;
    FOR_AXES(axis, c) {
        Slicer trial = *c;
        if (is_open(c, axis) && axis->length > 1)
            return cut_at(&trial, &trial.axes.all[axis - c->axes.all], AS_LEVEL, (Choice){0},
                          label("select.%s", without_group(axis->name)).text, &(Label){""});
    }
    if (q->is_start) return STATUS_OK;
    REQUIRE(has_level || !q->level.kind, STATUS_INPUT, "has no levels, so leave out %slevel", q->stem.text);
    REQUIRE(has_time || !q->time.kind, STATUS_INPUT, "has no times, so leave out %stime", q->stem.text);
    for (int i = 0; q->select && i < q->select->count; i++)
        REQUIRE(c->slice->selected >> (unsigned)i & 1U, STATUS_INPUT,
                "has no axis '%s', so leave that out of %sselect", q->select->at[i].name, q->stem.text);
    return STATUS_OK;
}

Status slice_choose(const Dataset *dataset, const Array *array, const Request *request, Slice *slice) {
    Slicer c = {dataset, array, request, axes_of(dataset, array), .slice = slice};
    *slice = (Slice){{0}};
    find_forecast_times(&c);
    TRY(cut_selected(&c));
    const Axis *level = level_among(&c);
    if (level) TRY(cut_at(&c, level, AS_LEVEL, request->level, "level", &slice->level));
    const Axis *time = time_among(&c);
    if (!time && request->time.kind) time = other_among(&c, NULL);
    // The dates of a forecast depend on where its other axes are cut.
    if (time) c.is_chosen[time - c.axes.all] = true;
    TRY(check_rest(&c, level != NULL, time != NULL));
    return time ? cut_in_time(&c, time) : STATUS_OK;
}
