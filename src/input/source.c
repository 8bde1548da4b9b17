#include "input/source.h"

#include "input/variables.h"
#include "output/run_folder.h"

#include <strings.h>

// Our own stores have a `format`. One that xarray has written anew keeps that, but not our way to compress.
static bool is_own_store(const char *path) {
    AUTO_JSON cJSON *all = NULL;
    json_read(path_in(path, ".zmetadata").text, &all);
    const cJSON *metadata = json_member(all, "metadata"), *file;
    bool is_own = json_member(json_member(metadata, ".zattrs"), "format") != NULL;
    cJSON_ArrayForEach(file, metadata) {
        const cJSON *chunks = json_member(file, "chunks");
        if (chunks)
            is_own &= strcmp(json_string(json_member(file, "compressor"), "id", ""), "zlib") == 0 &&
                      !json_member(file, "dimension_separator");
    }
    return is_own;
}

Status source_open(const char *path, Source *s) {
    *s = (Source){folder_exists(path_in(path, FIELDS_STORE).text) || is_own_store(path)};
    REQUIRE(file_exists(path), STATUS_INPUT, "there is no run directory, NetCDF file or Zarr store %s", path);
    return s->is_run ? run_open_store(path, &s->store) : dataset_open(path, &s->dataset);
}

void source_release(Source *s) {
    store_release(&s->store);
    dataset_release(&s->dataset);
}

bool source_has_field(const Source *s, const char *name) {
    if (s->is_run) return store_find_field(&s->store, name, &(int){0}) >= 0;
    const Array *array = dataset_find(&s->dataset, name);
    return array && array_is_field(&s->dataset, array);
}

// Models on curvilinear grids write their velocities along the grid's own lines.
static void warn_of_turned_axes(const Dataset *d, const Array *a, const FileField *field) {
    const char *meaning = array_text(a, "standard_name");
    if (field->data.positions && field->data.is_vector && !strstr(meaning, "eastward") &&
        !strstr(meaning, "northward"))
        notice(NOTICE_WARNING,
               "'%s' of %s is on a curvilinear grid, and does not say that it is eastward or northward; if "
               "it follows the grid's lines, turn it by the grid's angle",
               a->name, d->path.text);
}

Status source_input(Source *s, const Input *input, const Request *request, FileField *field) {
    Label key = label("%svariable", request->stem.text);
    REQUIRE(!request->unit || *unit_named(request->unit).si.text, STATUS_INPUT,
            "vlbm does not know the unit '%s'%s; \"1\" takes the numbers as they are", request->unit,
            UNIT_HINT);
    if (s->is_run) {
        int which = next_field(s->store.fields, -1);
        if (input->variable || layer_fields_count(&s->store.held) > 1)
            REQUIRE(store_field_named(&s->store, input->variable ? input->variable : "", &which) == STATUS_OK,
                    STATUS_INPUT, "%s as %s", failure_message(), key.text);
        return field_of_store(&s->store, which, request, field);
    }
    const Array *array;
    TRY(variable_named(&s->dataset, input->variable, key.text, &array));
    TRY(field_of_array(&s->dataset, array, request, field));
    field->data.is_vector = is_component(array);
    field->points_down = points_down(array);
    warn_of_turned_axes(&s->dataset, array, field);
    return field->data.is_vector || gridded_is_regional(&field->data)
               ? STATUS_OK
               : gridded_looks_like_vector(&field->data, &field->data.is_vector);
}

static Status start_of_run(const Store *s, const Case *c, bool is_lowest, const Request *request,
                           FieldSet wanted, StartField *fields) {
    for (int i = 0; i < SOURCE_COUNT; i++)
        REQUIRE(!c->initial.variables[i], STATUS_INPUT,
                "is a run directory, and initial.from_variables is for other programs' files");
    FOR_FIELDS(which, wanted) {
        fields[which].is_height = which == FIELD_DENSITY && case_is_shallow(c) && is_lowest &&
                                  !field_in(s->fields, which) && field_in(s->fields, FIELD_SURFACE);
        int own = fields[which].is_height ? FIELD_SURFACE : which;
        REQUIRE(field_in(s->fields, own) && (which != FIELD_DENSITY || s->model == c->method.model),
                STATUS_INPUT, "%s has no field %s", c->initial.from,
                catalog_name(&s->catalog, which, s->layer).text);
        TRY(field_of_store(s, own, request, &fields[which].field));
    }
    return STATUS_OK;
}

static Status check_choices_count(const Case *c, const StartField *fields) {
    bool has_level = false, has_time = false;
    unsigned selected = 0;
    for (int which = FIELD_DENSITY; which <= FIELD_U_PHI; which++) {
        has_level |= *fields[which].field.slice.level.text != 0;
        selected |= fields[which].field.slice.selected;
        has_time |= *fields[which].field.slice.time.text != 0;
    }
    REQUIRE(has_level || !c->initial.from_level.kind, STATUS_INPUT,
            "%s has no levels, so leave out initial.from_level", c->initial.from);
    for (int i = 0; i < c->initial.from_select.count; i++)
        REQUIRE(selected >> (unsigned)i & 1U, STATUS_INPUT,
                "%s has no axis '%s', so leave that out of initial.from_select", c->initial.from,
                c->initial.from_select.at[i].name);
    if (!has_time && c->initial.from_time.kind)
        notice(NOTICE_WARNING, "initial.from_time has no effect, as %s has no times", c->initial.from);
    return STATUS_OK;
}

static void describe_depth(const Array *a, StartField *depth) {
    depth->is_height = is_height(a);
    if (is_geopotential(a)) depth->factor = 1 / STANDARD_GRAVITY;
    if (!*array_text(a, "units") && !*array_text(a, "standard_name") &&
        strcasecmp(without_group(a->name), "z") == 0)
        notice(NOTICE_WARNING,
               "initial.from: '%s' has no unit, and is taken for a height in metres; if it is a "
               "geopotential, take it through 'inputs' and divide it by 9.80665",
               a->name);
}

// A depth has the steps of the bottom, which another grid has elsewhere. The surface beside it is smooth.
static const Array *surface_instead(const Dataset *d, const Case *c, const Array *depth) {
    const Array *surface = dataset_find_from(d, depth, c->fields.of[FIELD_SURFACE].name.text);
    if (!surface || !array_is_field(d, surface) || c->initial.variables[SOURCE_DENSITY] ||
        !case_has_bottom(c))
        return depth;
    Axes axes = axes_of(d, surface);
    return !surface_is_region(c->grid.surface) &&
                   axes_find(&axes, KIND_LATITUDE)->length == (size_t)c->grid.n_theta &&
                   axes_find(&axes, KIND_LONGITUDE)->length == (size_t)c->grid.n_phi
               ? depth
               : surface;
}

static Status start_of_dataset(const Dataset *d, const Case *c, bool is_lowest, const Request *request,
                               FieldSet wanted, StartField *fields) {
    const Array *arrays[FIELD_U_PHI + 1] = {NULL};
    if (field_in(wanted, FIELD_DENSITY)) TRY(variable_of_density(d, c, &arrays[FIELD_DENSITY]));
    if (arrays[FIELD_DENSITY] && is_lowest)
        arrays[FIELD_DENSITY] = surface_instead(d, c, arrays[FIELD_DENSITY]);
    if (field_in(wanted, FIELD_U_PHI))
        TRY(variables_of_wind(d, c, &arrays[FIELD_U_PHI], &arrays[FIELD_U_THETA]));
    for (int which = FIELD_DENSITY; which <= FIELD_U_PHI; which++) {
        if (arrays[which]) TRY(field_of_array(d, arrays[which], request, &fields[which].field));
        fields[which].field.data.is_vector = which != FIELD_DENSITY;
        if (arrays[which]) warn_of_turned_axes(d, arrays[which], &fields[which].field);
    }
    if (field_in(wanted, FIELD_DENSITY) && !arrays[FIELD_DENSITY])
        notice(NOTICE_WARNING, "initial.from: the file has no density, so it is 1; see "
                               "initial.from_variables.rho and initial.rho");
    const Array *density = arrays[FIELD_DENSITY], *north = arrays[FIELD_U_THETA];
    if (density && case_is_shallow(c)) describe_depth(density, &fields[FIELD_DENSITY]);
    if (north && strcmp(without_group(north->name), c->fields.of[FIELD_U_THETA].name.text) != 0)
        fields[FIELD_U_THETA].factor = -1;
    return check_choices_count(c, fields);
}

Request request_of_start(const Case *c) {
    return (Request){c->initial.from_level,   c->initial.from_time, NAN, {"initial.from_"}, true,
                     &c->initial.from_select, .grid = c->grid};
}

static int layers_of(const Source *s) {
    const Array *axis = s->is_run ? NULL : dataset_find(&s->dataset, "layer");
    return s->is_run ? s->store.catalog.layers : axis && axis->rank == 1 ? (int)axis->shape[0] : 0;
}

// A case without layers may take one of a run's by initial.from_level.
Status source_turn_to(Source *s, const Case *c, int layer) {
    int layers = layers_of(s);
    double level = c->initial.from_level.kind            ? c->initial.from_level.number
                   : layers == method_layers(&c->method) ? layer + 1
                                                         : 0;
    REQUIRE(layers || method_layers(&c->method) == 1 || c->initial.density, STATUS_INPUT,
            "%s has no layers, so each takes its wind, and their thicknesses need initial.h",
            c->initial.from);
    REQUIRE(!layers || (level >= 1 && level <= layers && level == floor(level)), STATUS_INPUT,
            "%s has %d layers, and this case %d; initial.from_level may name the one to take, from 1",
            c->initial.from, layers, method_layers(&c->method));
    if (layers && s->is_run) store_turn_to(&s->store, (int)level - 1);
    return STATUS_OK;
}

Request request_in_layer(const Source *s, const Case *c, int layer) {
    Request request = request_of_start(c);
    if (layers_of(s) && (s->is_run || !request.level.kind))
        request.level = (Choice){s->is_run ? CHOICE_NONE : CHOICE_NUMBER, layer + 1};
    return request;
}

Status source_start(const Source *s, const Case *c, int layer, FieldSet wanted, StartField *fields) {
    Request request = request_in_layer(s, c, layer);
    for (int which = FIELD_DENSITY; which <= FIELD_U_PHI; which++) fields[which] = (StartField){.factor = 1};
    return s->is_run ? start_of_run(&s->store, c, case_is_lowest(c, layer), &request, wanted, fields)
                     : start_of_dataset(&s->dataset, c, case_is_lowest(c, layer), &request, wanted, fields);
}
