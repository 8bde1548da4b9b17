#include "start/reading.h"

#include "input/joined.h"
#include "input/time_table.h"
#include "start/boundary.h"
#include "start/earlier_run.h"
#include "start/run_fields.h"

// Or lies beneath one that is.
static bool is_topography(const Reading *r) {
    for (int i = 0; r->input && !r->tracer && i < r->c->input_count; i++)
        for (const Input *input = &r->c->inputs[i]; input; input = input->beneath)
            if (input == r->input &&
                formula_node(r->c->formulas, r->c->topography)->uses & USES(VARIABLE_INPUT + i))
                return true;
    return false;
}

static FieldSet wanted_of_start(const Case *c) {
    return (c->initial.density ? 0 : field_bit(FIELD_DENSITY)) |
           (case_derives_wind(c) ? 0 : FIELDS_OF_VELOCITY);
}

Input input_of_tracer(const Case *c, const Tracer *tracer) {
    return (Input){tracer->name,         c->initial.from,        tracer->name, NULL, c->initial.from_level,
                   c->initial.from_time, c->initial.from_select, NAN,          NAN,  NAN};
}

Text reading_request(const Reading *r) {
    const Case *c = r->c;
    const Input *input = r->input;
    Text text = {0};
    // A nest's directory may move with its parent's.
    text_add(&text, "%s|%s|%s",
             has_ending(reading_file(r), "/" BOUNDARY_FRAMES) ? BOUNDARY_FRAMES : reading_file(r),
             label_choice(input ? input->level : c->initial.from_level).text,
             label_choice(input ? input->time : c->initial.from_time).text);
    if (input)
        text_add(&text, "|%s|%.17g", input->variable ? input->variable : "",
                 input->file ? input->missing : input->value);
    for (int i = 0; !input && i < SOURCE_COUNT; i++)
        text_add(&text, "|%s", c->initial.variables[i] ? c->initial.variables[i] : "");
    if (!input) text_add(&text, "|%d", (int)wanted_of_start(c));
    AUTO(text_release) Text selection = selection_text(input ? &input->select : &c->initial.from_select);
    text_add(&text, "%s", text_string(&selection));
    if (input && input->units) text_add(&text, "|in %s", input->units);
    if (input && input->period > 0) text_add(&text, "|every %.17g", input->period);
    if (input && !isnan(input->outside)) text_add(&text, "|else %.17g", input->outside);
    AUTO(text_release) Text further = input ? input_further_sources(input) : (Text){0};
    text_add(&text, "%s", text_string(&further));
    return text;
}

static Request request_of(const Reading *r) {
    const Input *input = r->input;
    if (!r->tracer)
        return (Request){input->level,
                         input->time,
                         input->missing,
                         label("inputs.%s.", input->name),
                         false,
                         &input->select,
                         input->units,
                         NULL,
                         !isnan(input->outside) || input->beneath,
                         input->beneath ? 0 : input->outside,
                         r->c->grid};
    Request request = request_in_layer(&r->source, r->c, r->layer);
    request.wanted_unit = r->tracer->units;
    return request;
}

static Status cut_start(Reading *r) {
    Request request = request_of_start(r->c);
    for (StartField *own = r->fields; own < r->fields + COUNT(r->fields) && r->source.is_run; own++)
        TRY(own->is_height ? cut_from_sea(&r->source.store, &request, OVER_LAND_SURFACE, &own->field)
                           : cut_from_run(&r->source.store, &request, &own->field));
    return STATUS_OK;
}

static Status check_fits_surface(const Reading *r) {
    const Case *c = r->c;
    REQUIRE(!r->source.is_run || surfaces_share_places(r->source.store.grid.surface, c->grid.surface),
            STATUS_INPUT, "%s is a run on another surface than this case's", reading_file(r));
    REQUIRE(r->source.is_run || surface_is_flat(c->grid.surface) ||
                (c->surface.shape <= SHAPE_SPHEROID && surface_has_latitudes(c->grid.surface)),
            STATUS_INPUT,
            "%s goes by latitude and longitude, which needs a surface.shape of sphere or spheroid; on this "
            "surface, only a run can be read",
            reading_file(r));
    return STATUS_OK;
}

bool reading_files_exist(const Reading *r) {
    AUTO(string_list_release) StringList files = {0};
    if (!r->input || !input_has_many_files(r->input)) return file_exists(reading_file(r));
    bool exist = input_files(r->input, &files) == STATUS_OK;
    for (int i = 0; i < files.count; i++) exist &= file_exists(files.items[i]);
    return exist;
}

static Status open_table_or_files(Reading *r) {
    Request request = request_of(r);
    FileField *field = &r->fields[0].field;
    TRY(input_has_many_files(r->input)
            ? field_of_files(r->input, &request, field)
            : field_of_table(reading_file(r), r->input->variable, &request, field));
    return gridded_is_uniform(&field->data) ? STATUS_OK : check_fits_surface(r);
}

Status reading_open(Reading *r) {
    r->fields[0].factor = 1;
    if (r->input && r->input->is_boundary && has_ending(reading_file(r), "/" BOUNDARY_FRAMES))
        return boundary_of_frames(r->c, r->input->beyond, r->fields);
    if (r->input && !r->tracer && !r->input->is_boundary &&
        (input_has_many_files(r->input) || is_time_table(reading_file(r))))
        return open_table_or_files(r);
    TRY(source_open(reading_file(r), &r->source));
    TRY(check_fits_surface(r));
    if (!r->input || r->tracer) TRY(source_turn_to(&r->source, r->c, r->layer));
    if (!r->input) {
        TRY(source_start(&r->source, r->c, r->layer, wanted_of_start(r->c), r->fields));
        if (case_is_lowest(r->c, r->layer)) TRY(prefer_surface(r->c, &r->source, &r->fields[FIELD_DENSITY]));
        return cut_start(r);
    }
    if (r->input->is_boundary) return boundary_of_source(&r->source, r->c, r->input->beyond, r->fields);
    REQUIRE(!r->tracer || source_has_field(&r->source, r->tracer->name), STATUS_INPUT,
            "%s has no such field, so give tracers.%s.initial", reading_file(r), r->tracer->name);
    Request request = request_of(r);
    TRY(source_input(&r->source, r->input, &request, &r->fields[0].field));
    if (r->tracer) r->fields[0].field.data.is_vector = false;
    if (!r->source.is_run) return STATUS_OK;
    return r->tracer ? cut_from_sea(&r->source.store, &request, OVER_LAND_NEAREST, &r->fields[0].field)
                     : cut_from_run(&r->source.store, &request, &r->fields[0].field);
}

void reading_release(Reading *r) {
    for (int i = 0; i < COUNT(r->fields); i++) file_field_release(&r->fields[i].field);
    source_release(&r->source);
}

Status reading_scan(const Reading *r, Scan *scan) {
    *scan = (Scan){0};
    for (int i = 0; i < COUNT(r->fields); i++)
        TRY(field_scan(&r->fields[i].field.data, &scan->of[i], &scan->checksum));
    return STATUS_OK;
}

static double bottom_for(const Reading *r, double value) {
    AUTO(program_release) Program bottom = program_of(r->c->formulas, &r->c->topography, 1);
    double height;
    program_set_place(&bottom, grid_place(r->c->grid, r->c->grid.n_theta / 2, 0));
    bottom.variables[VARIABLE_INPUT + (r->input - r->c->inputs)] = value;
    program_run(&bottom, &height);
    return height;
}

// Some files of heights have that attribute by mistake, so the sign stays as it is.
void reading_warn_of_depths(const Reading *r, Scan scan) {
    const FileField *f = &r->fields[0].field;
    double most = scan.of->most, less = most - 1e-3 * fmax(fabs(most), 1);
    if (!f->points_down || !is_topography(r) || !(bottom_for(r, most) > bottom_for(r, less))) return;
    notice(NOTICE_WARNING,
           "%s: takes inputs.%s for a height, but '%s' of %s says that it is a depth, as by positive = "
           "\"down\", so the sea "
           "would be land; if that is right, write -%s",
           case_key_of(r->c, &r->c->topography), r->input->name, f->variable.text, reading_file(r),
           r->input->name);
}

// Coasts are steps, which a high order would overshoot.
Regridding reading_regridding(const Reading *r) {
    return is_topography(r) || (r->input && (!isnan(r->input->missing) || r->input->beyond >= BEYOND_TRACER))
               ? REGRID_BOUNDED
               : REGRID_AVERAGED;
}

static bool began_with_same_seed(const Case *c) {
    Case *earlier = earlier_case(c->initial.from);
    bool is_same = earlier && earlier->initial.random.speed > 0 &&
                   earlier->initial.random.seed == c->initial.random.seed;
    case_release(earlier);
    return is_same;
}

static cJSON *field_record(const Reading *r, int index) {
    Regridding how = r->hows[index];
    const FileField *f = &r->fields[index].field;
    bool is_averaged =
        how == REGRID_CONSERVED || (!gridded_is_uniform(&f->data) && gridded_is_finer(&f->data, r->c->grid));
    bool is_geopotential = fabs(r->fields[index].factor) != 1;
    Label name = catalog_name(&r->c->fields,
                              r->tracer ? FIELD_NAMED + (int)(r->tracer - r->c->tracers) : index, r->layer);
    const char *const texts[][2] = {
        {"name", r->input && !r->tracer ? r->input->name : name.text},
        {"file", reading_file(r)},
        {"variable", f->variable.text},
        {"level", f->slice.level.text},
        {"select", f->slice.others.text},
        {"time", f->slice.time.text},
        {"unit", f->unit.text},
        {"si_unit", is_geopotential ? "m" : f->conversion.si.text},
        {"regridding", gridded_is_uniform(&f->data) ? ""
                       : is_averaged                ? "averaged"
                                                    : "interpolated"},
    };
    cJSON *record = cJSON_CreateObject();
    for (int i = 0; i < COUNT(texts); i++)
        if (*texts[i][1]) cJSON_AddStringToObject(record, texts[i][0], texts[i][1]);
    if (!gridded_is_uniform(&f->data))
        cJSON_AddItemToObject(record, "shape",
                              cJSON_CreateIntArray((const int[]){f->data.rows, f->data.columns}, 2));
    cJSON_AddNumberToObject(record, "factor", f->conversion.scale * fabs(r->fields[index].factor));
    cJSON_AddNumberToObject(record, "offset", f->conversion.offset);
    if (r->fields[index].is_height) cJSON_AddTrueToObject(record, "is_height");
    cJSON_AddBoolToObject(record, "is_vector", f->data.is_vector);
    return record;
}

cJSON *reading_record(const Reading *r, Scan scan) {
    cJSON *record = cJSON_CreateObject(), *fields = cJSON_AddArrayToObject(record, "fields");
    AUTO(text_release) Text request = reading_request(r);
    cJSON_AddStringToObject(record, "request", request.data);
    cJSON_AddNumberToObject(record, "checksum", scan.checksum);
    cJSON_AddBoolToObject(record, "is_run", r->source.is_run);
    if (r->tracer) cJSON_AddTrueToObject(record, "is_tracer");
    if (!r->input && r->source.is_run && began_with_same_seed(r->c))
        cJSON_AddNumberToObject(record, "seed", r->c->initial.random.seed);
    for (int i = 0; i < COUNT(r->fields); i++)
        if (r->fields[i].field.data.rows) cJSON_AddItemToArray(fields, field_record(r, i));
    return record;
}

Status reading_status(const Reading *r, Status status) {
    if (status != STATUS_OK && r->input && r->input->is_boundary)
        return FAIL(status, "boundary.from: %s", failure_message());
    return status == STATUS_OK ? status
                               : FAIL(status, "%s%s: %s",
                                      r->tracer  ? FROM_KEY ": the tracer "
                                      : r->input ? "inputs."
                                                 : "",
                                      reading_name(r), failure_message());
}
