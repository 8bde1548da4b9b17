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
    if (s->held.any)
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

static const cJSON *layering_of(const Store *s, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(json_member(s->attributes, "layered_fields"), name);
}

// Those of the field's array, or of the first among its layers.
static const cJSON *attributes_of(const cJSON *all, const Store *s, const char *name) {
    const char *pattern = cJSON_GetStringValue(layering_of(s, name)),
               *mark = pattern ? strchr(pattern, '#') : NULL;
    const cJSON *own = json_member(all, path_of("%s/.zattrs", name).text);
    for (int layer = 1; !own && mark && layer <= s->catalog.layers; layer++)
        own = json_member(all,
                          path_of("%.*s%d%s/.zattrs", (int)(mark - pattern), pattern, layer, mark + 1).text);
    return own;
}

static bool take_layering(Store *s) {
    FOR_FIELDS(field, s->catalog.layers ? s->catalog.known : 0) {
        FieldInfo *info = &s->catalog.of[field];
        const cJSON *own = layering_of(s, info->name.text);
        const char *mark = cJSON_IsString(own) ? strchr(own->valuestring, '#') : NULL;
        long long layer;
        if (json_whole(own, 1, s->catalog.layers, &layer)) info->only_layer = (int)layer;
        if (mark && strlen(mark) > strlen(info->name.text)) return false;
        if (mark) info->ending = (int)strlen(mark + 1);
    }
    return true;
}

static bool take_harmonics(const cJSON *all, Store *s) {
    const cJSON *names = json_member(s->attributes, "harmonics"), *item;
    catalog_begin_harmonics(&s->catalog, s->model, store_is_in_si(s), s->catalog.layers);
    if (cJSON_GetArraySize(names) > FIELD_COUNT - FIELD_NAMED) return false;
    cJSON_ArrayForEach(item, names) {
        const char *name = cJSON_IsString(item) ? item->valuestring : "";
        if (!*name || name[name_length(name)] || strlen(name) >= sizeof(Label)) return false;
        const cJSON *own = attributes_of(all, s, name);
        Label meaning = label_cut(json_string(own, "long_name", name), 80);
        char *number = s->catalog.layers ? strstr(meaning.text, " of layer ") : NULL;
        if (number) *number = '\0';
        catalog_add_harmonic(&s->catalog, (FieldInfo){label("%s", name), meaning,
                                                      label_cut(json_string(own, "units", ""), 60)});
    }
    return true;
}

static bool take_names(const cJSON *all, Store *s) {
    if (!isnan(store_harmonics_from(s))) return take_harmonics(all, s);
    const cJSON *names = json_member(s->attributes, "named_fields"), *name;
    catalog_begin(&s->catalog, s->model, store_is_in_si(s), s->catalog.layers);
    cJSON_ArrayForEach(name, names) {
        if (!cJSON_IsString(name) || formula_check_name(name->valuestring) != STATUS_OK ||
            s->catalog.named == MOST_NAMED)
            return false;
        catalog_add(
            &s->catalog, name->valuestring,
            json_string(
                attributes_of(
                    all, s,
                    label("%s%s", name->valuestring, isnan(store_extremes_from(s)) ? "" : "_max").text),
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

static bool take_arrays(const cJSON *all, Store *s, int *frames) {
    for (int layer = 0; layer < catalog_layers(&s->catalog); layer++) {
        FOR_FIELDS(field, s->catalog.known) {
            const cJSON *array =
                json_member(all, path_of("%s/.zarray", catalog_name(&s->catalog, field, layer).text).text);
            if (array && !take_array(array, s, frames)) return false;
            if (array) catalog_choose(&s->catalog, field_bit(field), layer, &s->held);
        }
    }
    return s->held.any;
}

void store_turn_to(Store *s, int layer) {
    s->layer = clamp_int(layer, 0, catalog_layers(&s->catalog) - 1);
    s->fields = s->held.in[s->layer];
    FOR_FIELDS(field, s->held.any)
        if (s->catalog.of[field].only_layer) s->fields |= field_bit(field);
    if (s->northward && field_in(s->fields, FIELD_U_THETA)) s->fields |= field_bit(s->northward);
}

double store_density(const Store *s, int layer) {
    return cJSON_GetNumberValue(cJSON_GetArrayItem(json_member(s->attributes, "densities"), layer));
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
    s->catalog.layers = cJSON_GetArraySize(json_member(attributes, "densities"));
    bool sound = s->model >= 0 && s->radius > 0 && s->catalog.layers <= MOST_LAYERS && take_names(all, s) &&
                 take_layering(s) && take_arrays(all, s, &frames);
    REQUIRE(sound, STATUS_FILE, "%s/.zmetadata is damaged: it does not describe a store of vlbm",
            s->path.text);
    store_turn_to(s, 0);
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

Status store_read_layer(const Store *s, int field, int layer, int frame, Band rings, double *values) {
    size_t n = (size_t)s->grid.n_phi;
    if (field && field == s->northward) {
        TRY(store_read_layer(s, FIELD_U_THETA, layer, frame, rings, values));
        for (size_t i = 0; i < n * rings.count; i++) values[i] = -values[i];
        return STATUS_OK;
    }
    for (int first = rings.first / s->chunk_rings * s->chunk_rings; first < band_end(rings);
         first += s->chunk_rings) {
        Band part = band_overlap(rings, (Band){first, s->chunk_rings});
        TRY(chunk_read(store_chunk_path(s, field, layer, frame, first).text, n * (size_t)s->chunk_rings,
                       s->value_bytes, n * (size_t)(part.first - first), n * (size_t)part.count,
                       values + n * (size_t)(part.first - rings.first)));
    }
    return STATUS_OK;
}

Status store_read(const Store *s, int field, int frame, Band rings, double *values) {
    return store_read_layer(s, field, s->layer, frame, rings, values);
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

int store_find_field(const Store *s, const char *name, int *layer) {
    int field = catalog_find_in(&s->catalog, name, layer);
    if (field < 0 && *name == 'u' && (!name[1] || name[1] == '_'))
        field = catalog_find_in(&s->catalog, label("u_phi%s", name + 1).text, layer);
    if (*layer == EACH_LAYER) *layer = s->layer;
    return field >= 0 && field_in(s->held.in[*layer], field && field == s->northward ? FIELD_U_THETA : field)
               ? field
               : -1;
}

Status store_field_named(Store *s, const char *name, int *field) {
    int layer;
    *field = store_find_field(s, name, &layer);
    if (*field < 0) return store_refuse_field(s, name);
    if (!s->catalog.of[*field].only_layer) store_turn_to(s, layer);
    return STATUS_OK;
}

Status store_refuse_field(const Store *s, const char *name) {
    AUTO(string_list_release) StringList all = catalog_list(&s->catalog, &s->held);
    if (s->northward) string_list_add(&all, "v");
    const char *const *names = (const char *const *)all.items;
    AUTO(text_release) Text choices = {0};
    text_add_choices(&choices, names);
    failure_set("this run has no field '%s'%s; choose %s", name, hint_among(name, names).text, choices.data);
    return STATUS_INPUT;
}

void store_add_northward(Store *s) {
    if (!field_in(s->held.any, FIELD_U_THETA) || catalog_find(&s->catalog, "v") >= 0 ||
        s->catalog.named == MOST_NAMED || !isnan(store_extremes_from(s)))
        return;
    s->northward = catalog_add(&s->catalog, "v", NULL);
    FieldInfo *own = &s->catalog.of[s->northward];
    *own = s->catalog.of[FIELD_U_THETA];
    own->name = label("v"), own->long_name = label("northward velocity");
    store_turn_to(s, s->layer);
}
