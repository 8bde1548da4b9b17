#include "start/reading.h"

#include "output/run_folder.h"

#include <stdlib.h>
#include <zlib.h>

static bool is_topography(const Reading *r) {
    return r->input && formula_node(r->c->formulas, r->c->topography)->uses &
                           USES(VARIABLE_INPUT + (r->input - r->c->inputs));
}

static FieldSet wanted_of_start(const Case *c) {
    return (c->initial.density ? 0 : field_bit(FIELD_DENSITY)) |
           (case_derives_wind(c) ? 0 : FIELDS_OF_VELOCITY);
}

Text reading_request(const Reading *r) {
    const Case *c = r->c;
    const Input *input = r->input;
    Text text = {0};
    text_add(&text, "%s|%s|%s", reading_file(r),
             label_choice(input ? input->level : c->initial.from_level).text,
             label_choice(input ? input->time : c->initial.from_time).text);
    if (input)
        text_add(&text, "|%s|%.17g", input->variable ? input->variable : "",
                 input->file ? input->missing : input->value);
    for (int i = 0; !input && i < SOURCE_COUNT; i++)
        text_add(&text, "|%s", c->initial.variables[i] ? c->initial.variables[i] : "");
    if (!input) text_add(&text, "|%d", (int)wanted_of_start(c));
    return text;
}

Status reading_open(Reading *r) {
    TRY(source_open(reading_file(r), &r->source));
    r->fields[0].factor = 1;
    return r->input ? source_input(&r->source, r->input, &r->fields[0].field)
                    : source_start(&r->source, r->c, wanted_of_start(r->c), r->fields);
}

void reading_release(Reading *r) {
    for (int i = 0; i < COUNT(r->fields); i++) file_field_release(&r->fields[i].field);
    source_release(&r->source);
}

Status reading_scan(const Reading *r, Scan *scan) {
    *scan = (Scan){0, INFINITY};
    Status status = STATUS_OK;
    for (int i = 0; i < COUNT(r->fields); i++) {
        const Gridded *d = &r->fields[i].field.data;
        double *row = NEW(double, d->columns);
        for (int k = 0; k < d->rows && status == STATUS_OK; k++) {
            status = d->read_row(d->context, k, row);
            scan->checksum =
                (uint32_t)crc32_z(scan->checksum, (const Bytef *)row, sizeof(double) * d->columns);
            for (int column = 0; column < d->columns; column++) scan->least = fmin(scan->least, row[column]);
        }
        free(row);
    }
    return status;
}

// Coasts and masks are steps, which a high order would overshoot.
Regridding reading_regridding(const Reading *r, Scan scan) {
    if (r->source.is_run) return REGRID_INTERPOLATED;
    bool is_mask = r->input && scan.least == 0 && !r->fields[0].field.data.is_vector;
    return is_topography(r) || is_mask || (r->input && !isnan(r->input->missing)) ? REGRID_BOUNDED
                                                                                  : REGRID_AVERAGED;
}

static bool began_with_same_seed(const Case *c) {
    Case *source = NULL;
    NoticeListener listener = notice_listen(NULL);
    bool is_same = case_load(path_in(c->initial.from, CASE_FILE).text, NULL, &source) == STATUS_OK &&
                   source->initial.random.speed > 0 && source->initial.random.seed == c->initial.random.seed;
    notice_listen(listener);
    case_release(source);
    return is_same;
}

static cJSON *field_record(const Reading *r, int index, Regridding how) {
    const FileField *f = &r->fields[index].field;
    bool is_averaged = how != REGRID_INTERPOLATED && gridded_is_finer(&f->data, r->c->grid);
    bool is_geopotential = fabs(r->fields[index].factor) != 1;
    const char *const texts[][2] = {
        {"name", r->input ? r->input->name : r->c->fields.of[index].name.text},
        {"file", reading_file(r)},
        {"variable", f->variable.text},
        {"level", f->level.text},
        {"time", f->time.text},
        {"unit", f->unit.text},
        {"si_unit", is_geopotential ? "m" : f->si_unit.text},
        {"regridding", is_averaged ? "averaged" : "interpolated"},
    };
    cJSON *record = cJSON_CreateObject();
    for (int i = 0; i < COUNT(texts); i++)
        if (*texts[i][1]) cJSON_AddStringToObject(record, texts[i][0], texts[i][1]);
    cJSON_AddItemToObject(record, "shape",
                          cJSON_CreateIntArray((const int[]){f->data.rows, f->data.columns}, 2));
    cJSON_AddBoolToObject(record, "is_vector", f->data.is_vector);
    return record;
}

cJSON *reading_record(const Reading *r, Scan scan) {
    cJSON *record = cJSON_CreateObject(), *fields = cJSON_AddArrayToObject(record, "fields");
    Text request = reading_request(r);
    cJSON_AddStringToObject(record, "request", request.data);
    text_release(&request);
    cJSON_AddNumberToObject(record, "checksum", scan.checksum);
    cJSON_AddBoolToObject(record, "is_run", r->source.is_run);
    if (!r->input && began_with_same_seed(r->c))
        cJSON_AddNumberToObject(record, "seed", r->c->initial.random.seed);
    for (int i = 0; i < COUNT(r->fields); i++)
        if (r->fields[i].field.data.rows)
            cJSON_AddItemToArray(fields, field_record(r, i, reading_regridding(r, scan)));
    return record;
}

Status reading_status(const Reading *r, Status status) {
    return status == STATUS_OK
               ? status
               : FAIL(status, "%s%s: %s", r->input ? "inputs." : "", reading_name(r), failure_message());
}
