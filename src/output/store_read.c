#include "case/case.h"
#include "formula/graph.h"
#include "method/tracing.h"
#include "output/chunk.h"
#include "output/conventions.h"

enum { LONGEST_AXIS = 1 << 19, LARGEST_CHUNK = 1 << 22 };

void store_release(Store *s) {
    free(s->name);
    free(s->times);
    surface_release(s->own_surface);
    cJSON_Delete(s->attributes);
    *s = (Store){0};
}

static int whole_at(const cJSON *list, int index, int most) {
    long long value;
    return cJSON_IsArray(list) && json_whole(cJSON_GetArrayItem(list, index), 0, most, &value) ? (int)value
                                                                                               : -1;
}

// Takes the layout from the first array; the others must have the same.
static bool take_array(const cJSON *array, Store *s, int *frames) {
    const cJSON *shape = json_member(array, "shape");
    const char *type = json_string(array, "dtype", "");
    Grid grid = {whole_at(shape, AXIS_LAT, LONGEST_AXIS), whole_at(shape, AXIS_LON, LONGEST_AXIS)};
    int rings = whole_at(json_member(array, "chunks"), AXIS_LAT, LONGEST_AXIS),
        count = whole_at(shape, AXIS_TIME, MOST_FRAMES);
    size_t bytes = strcmp(type, "<f8") == 0 ? sizeof(double) : strcmp(type, "<f4") == 0 ? sizeof(float) : 0;
    if (s->fields)
        return grids_are_same(grid, s->grid) && rings == s->chunk_rings && bytes == s->value_bytes &&
               count == *frames;
    s->grid = grid;
    s->chunk_rings = rings;
    s->value_bytes = bytes;
    *frames = count;
    return grid.n_theta >= 4 && grid.n_phi >= 1 && rings >= 1 &&
           (double)rings * grid.n_phi <= LARGEST_CHUNK && bytes && count >= 0;
}

void store_complete_catalog(Store *s) {
    if (!isnan(store_mean_from(s))) catalog_add_variances(&s->catalog);
    if (!isnan(store_extremes_from(s))) catalog_make_extremes(&s->catalog, store_is_in_si(s));
}

static bool take_harmonics(const cJSON *all, Store *s) {
    const cJSON *names = json_member(s->attributes, "harmonics"), *item;
    catalog_begin_harmonics(&s->catalog, s->model, store_is_in_si(s));
    if (cJSON_GetArraySize(names) > FIELD_COUNT - FIELD_NAMED) return false;
    cJSON_ArrayForEach(item, names) {
        const char *name = cJSON_IsString(item) ? item->valuestring : "";
        if (!*name || name[name_length(name)] || strlen(name) >= sizeof(Label)) return false;
        const cJSON *own = json_member(all, path_of("%s/.zattrs", name).text);
        catalog_add_harmonic(&s->catalog, (FieldInfo){label("%s", name),
                                                      label_cut(json_string(own, "long_name", name), 80),
                                                      label_cut(json_string(own, "units", ""), 60)});
    }
    return true;
}

static bool take_names(const cJSON *all, Store *s) {
    if (!isnan(store_harmonics_from(s))) return take_harmonics(all, s);
    const cJSON *names = json_member(s->attributes, "named_fields"), *name;
    catalog_begin(&s->catalog, s->model, store_is_in_si(s));
    cJSON_ArrayForEach(name, names) {
        if (!cJSON_IsString(name) || formula_check_name(name->valuestring) != STATUS_OK ||
            s->catalog.named == MOST_NAMED)
            return false;
        catalog_add(&s->catalog, name->valuestring,
                    json_string(json_member(all, label("%s%s/.zattrs", name->valuestring,
                                                       isnan(store_extremes_from(s)) ? "" : "_max")
                                                     .text),
                                "units", NULL));
    }
    store_complete_catalog(s);
    return true;
}

// From the coordinates of the rings.
static Status take_surface(Store *s) {
    static const int coordinates[] = {COORDINATE_R, COORDINATE_Z, AXIS_LAT};
    size_t n = (size_t)s->grid.n_theta;
    double length = json_number(s->attributes, "profile_length", 0);
    AUTO_FREE double *values = NEW(double, COUNT(coordinates) * n);
    int ends[] = {word_index(json_string(s->attributes, "first_end", ""), END_WORDS),
                  word_index(json_string(s->attributes, "last_end", ""), END_WORDS)};
    Status status = STATUS_OK;
    for (int k = 0; k < COUNT(coordinates) && status == STATUS_OK; k++)
        status = chunk_read(path_of("%s/%s/0", s->path.text, COORDINATE_NAMES[coordinates[k]]).text, n,
                            sizeof(double), 0, n, values + k * n);
    CurvePoint *points = NEW(CurvePoint, n);
    bool sound = length > 0 && isfinite(length) && min_int(ends[0], ends[1]) >= 0 &&
                 (ends[0] == END_LOOP) == (ends[1] == END_LOOP) &&
                 (n >= 2 * (size_t)WALL_FACES || max_int(ends[0], ends[1]) < END_WALL);
    for (size_t i = 0; i < n; i++) {
        double lat = values[2 * n + i] * PI / 180;
        points[i] = (CurvePoint){values[i], values[n + i], sin(lat), -cos(lat)};
        sound = sound && values[i] > 0 && isfinite(values[i] + values[n + i] + lat);
    }
    s->grid.surface = s->own_surface = surface_new(points, (int)n, length, ends);
    TRY(status);
    REQUIRE(sound, STATUS_FILE, "%s is damaged: it does not describe its surface", s->path.text);
    return STATUS_OK;
}

static CurvePoint on_spheroid(void *flattening, double t) {
    double height = 1 - *(const double *)flattening;
    return (CurvePoint){sin(t), height * cos(t), cos(t), -height * sin(t)};
}

static Status take_region(Store *s) {
    const cJSON *own = s->attributes;
    Surface region = {.theta = {json_number(own, "first_theta", NAN), json_number(own, "theta_span", NAN)},
                      {json_number(own, "first_phi", NAN), json_number(own, "phi_span", NAN)},
                      true,
                      s->is_flat,
                      json_number(own, "flattening", 0)},
            *whole = NULL;
    bool sound = region.theta.span > 0 && region.phi.span > 0 &&
                 isfinite(interval_at(region.theta, 1) + interval_at(region.phi, 1)) &&
                 (s->is_flat || (region.theta.first >= 0 && interval_at(region.theta, 1) < PI + 1e-9 &&
                                 fabs(region.phi.first) + region.phi.span < 1e3));
    for (int edge = 0; edge < EDGE_COUNT; edge++) {
        const char *word = json_string(own, label("%s_edge", EDGE_NAMES[edge]).text, "");
        region.edges[edge] = word_index(word, EDGE_WORDS_AND_POLE);
        sound &= region.edges[edge] >= 0;
    }
    if (sound && region.flattening != 0)
        sound = surface_traced((Curve){on_spheroid, &region.flattening, 0, PI}, &whole) == STATUS_OK;
    REQUIRE(sound, STATUS_FILE, "%s is damaged: it does not describe its region", s->path.text);
    s->grid.surface = s->own_surface = surface_region(whole, region);
    surface_release(whole);
    return STATUS_OK;
}

static Status take_metadata(const cJSON *all, Store *s) {
    const cJSON *attributes = json_member(all, ".zattrs");
    REQUIRE(json_number(attributes, "format", 0) <= STORE_FORMAT, STATUS_FILE,
            "%s was written by a newer vlbm", s->path.text);
    s->name = copy_string(json_string(attributes, "title", ""));
    s->model = word_index(json_string(attributes, "model", ""), MODEL_WORDS);
    s->radius = json_number(attributes, "radius", 0);
    s->is_flat = json_number(attributes, "format", 0) == STORE_OF_REGION &&
                 strcmp(json_string(attributes, "shape", ""), "plane") == 0;
    int frames = 0;
    s->attributes = cJSON_Duplicate(attributes, true);
    bool sound = s->model >= 0 && s->radius > 0 && take_names(all, s);
    FOR_FIELDS(field, sound ? s->catalog.known : 0) {
        const cJSON *array = json_member(all, path_of("%s/.zarray", s->catalog.of[field].name.text).text);
        if (!array) continue;
        sound = take_array(array, s, &frames);
        s->fields |= field_bit(field);
    }
    REQUIRE(sound && s->fields, STATUS_FILE, "%s/.zmetadata is damaged: it does not describe a store of vlbm",
            s->path.text);
    double format = json_number(attributes, "format", 0);
    if (format > STORE_OF_SPHERE) TRY(format < STORE_OF_REGION ? take_surface(s) : take_region(s));
    return store_read_times(s, frames);
}

Status store_open(const char *path, Store *s) {
    *s = (Store){path_of("%s", path)};
    AUTO_JSON cJSON *consolidated = NULL;
    TRY(json_read(path_of("%s/.zmetadata", path).text, &consolidated));
    Status status = take_metadata(json_member(consolidated, "metadata"), s);
    if (status != STATUS_OK) store_release(s);
    return status;
}

Status store_read_times(Store *s, int frames) {
    for (s->frames = 0; s->frames < frames;) {
        double times[TIMES_PER_CHUNK];
        int count = min_int(TIMES_PER_CHUNK, frames - s->frames);
        TRY(chunk_read(path_of("%s/time/%d", s->path.text, s->frames / TIMES_PER_CHUNK).text, TIMES_PER_CHUNK,
                       sizeof(double), 0, (size_t)count, times));
        for (int i = 0; i < count; i++) store_add_time(s, times[i]);
    }
    return STATUS_OK;
}

Status store_read(const Store *s, int field, int frame, Band rings, double *values) {
    size_t n = (size_t)s->grid.n_phi;
    if (field && field == s->northward) {
        TRY(store_read(s, FIELD_U_THETA, frame, rings, values));
        for (size_t i = 0; i < n * rings.count; i++) values[i] = -values[i];
        return STATUS_OK;
    }
    for (int first = rings.first / s->chunk_rings * s->chunk_rings; first < band_end(rings);
         first += s->chunk_rings) {
        Band part = band_overlap(rings, (Band){first, s->chunk_rings});
        TRY(chunk_read(store_chunk_path(s, field, frame, first).text, n * (size_t)s->chunk_rings,
                       s->value_bytes, n * (size_t)(part.first - first), n * (size_t)part.count,
                       values + n * (size_t)(part.first - rings.first)));
    }
    return STATUS_OK;
}

Status store_read_wet(const Store *s, int field, int frame, Band rings, double *values) {
    TRY(store_read(s, field, frame, rings, values));
    if (!store_has_land(s)) return STATUS_OK;
    size_t count = (size_t)rings.count * s->grid.n_phi;
    AUTO_FREE double *depths = NEW(double, count);
    double dry = json_number(s->attributes, "dry_depth", 0);
    TRY(store_read(s, FIELD_DENSITY, frame, rings, depths));
    for (size_t i = 0; i < count; i++)
        if (depths[i] <= dry) values[i] = NAN;
    return STATUS_OK;
}

static Status no_such_time(const Store *s, double time, int nearest) {
    AUTO(text_release) Text list = {0};
    int from = max_int(0, min_int(nearest - 3, s->frames - 7)), to = min_int(s->frames, from + 7);
    for (int i = from; i < to; i++)
        text_add(&list, "%s%s",
                 i > from ? ", "
                 : from   ? "..., "
                          : "",
                 label_time(store_is_in_si(s), s->times[i]).text);
    failure_set("there is no snapshot at the time %s; there are %s%s",
                label_time(store_is_in_si(s), time).text, text_string(&list), to < s->frames ? ", ..." : "");
    return STATUS_INPUT;
}

Status store_frame_at(const Store *s, double time, int *frame) {
    REQUIRE(s->frames > 0, STATUS_FILE, "%s has no snapshot yet", s->path.text);
    int nearest = s->frames - 1;
    for (int i = nearest; i >= 0; i--)
        if (fabs(s->times[i] - time) < fabs(s->times[nearest] - time)) nearest = i;
    *frame = nearest;
    // A time may be given as it is shown, to a few digits.
    return isnan(time) || fabs(s->times[nearest] - time) <= 2e-3 * fabs(time)
               ? STATUS_OK
               : no_such_time(s, time, nearest);
}

bool store_start_date(const Store *s, Date *date) {
    bool is_given = date_parse(json_string(s->attributes, "start_date", ""), date);
    if (!is_given) *date = (Date){2000, 1, 1, 0, 1};
    return is_given;
}

Status store_field_named(const Store *s, const char *name, int *field) {
    *field = catalog_find(&s->catalog, name);
    if (*field < 0 && *name == 'u' && (!name[1] || name[1] == '_'))
        *field = catalog_find(&s->catalog, label("u_phi%s", name + 1).text);
    if (*field >= 0 && field_in(s->fields, *field)) return STATUS_OK;
    const char *names[FIELD_COUNT + 1];
    catalog_names(&s->catalog, s->fields, names);
    AUTO(text_release) Text choices = {0};
    text_add_choices(&choices, names);
    failure_set("this run has no field '%s'%s; choose %s", name, hint_among(name, names).text, choices.data);
    return STATUS_INPUT;
}

void store_add_northward(Store *s) {
    if (!field_in(s->fields, FIELD_U_THETA) || catalog_find(&s->catalog, "v") >= 0 ||
        s->catalog.named == MOST_NAMED || !isnan(store_extremes_from(s)))
        return;
    s->northward = catalog_add(&s->catalog, "v", NULL);
    FieldInfo *own = &s->catalog.of[s->northward];
    *own = s->catalog.of[FIELD_U_THETA];
    own->name = label("v"), own->long_name = label("northward velocity");
    s->fields |= field_bit(s->northward);
}
