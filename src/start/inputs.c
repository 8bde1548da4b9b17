#include "start/inputs.h"

#include "base/team.h"
#include "input/stored.h"
#include "input/units.h"
#include "output/run_folder.h"
#include "output/snapshots.h"
#include "start/reading.h"

#include <stdlib.h>
#include <string.h>

static const cJSON *first_field(const cJSON *record) {
    return cJSON_GetArrayItem(json_member(record, "fields"), 0);
}

// A tilted start looks an input up anywhere, and all else only at the cells.
static Planes *make_room(const Setup *s, Inputs *in, int slot) {
    Planes *p = &in->planes[slot];
    planes_release(p);
    *p = planes_new(s->grid,
                    slot >= FIELD_NAMED && s->c->initial.tilt != 0 ? (Band){0, s->grid.n_theta} : s->band, 1);
    return p;
}

void inputs_take_given(const Setup *s, Inputs *in, int input) {
    Planes *p = make_room(s, in, FIELD_NAMED + input);
    const double *array = s->c->input_arrays[input];
    size_t first = (size_t)p->held.first * s->grid.n_phi;
    for (size_t i = 0; i < (size_t)p->held.count * s->grid.n_phi; i++)
        p->values[i] = array ? array[first + i] : s->c->inputs[input].value;
    Text request = reading_request(&(Reading){s->c, &s->c->inputs[input]});
    cJSON *record = cJSON_CreateObject();
    cJSON_AddStringToObject(record, "request", request.data);
    cJSON_AddBoolToObject(record, "is_array", array != NULL);
    json_set(in->records, s->c->inputs[input].name, record);
    text_release(&request);
    in->is_all_kept = false;
}

static Status fill(const Setup *s, Inputs *in, int slot, const StartField *from, Regridding how) {
    Planes *p = make_room(s, in, slot);
    double *values = planes_row(p, 0, p->held.first);
    TRY(resample(&from->field.data, how, s->grid, p->held, values));
    for (size_t i = 0; i < (size_t)p->held.count * s->grid.n_phi; i++) values[i] *= from->factor;
    return STATUS_OK;
}

static Status read_file(const Setup *s, Inputs *in, Reading *r) {
    Scan scan = {0};
    TRY(team_agree(reading_open(r)));
    TRY(team_agree(team_leads() ? reading_scan(r, &scan) : STATUS_OK));
    team_broadcast(&scan, sizeof scan, 0);
    Status status = STATUS_OK;
    for (int i = 0; i < COUNT(r->fields) && status == STATUS_OK; i++)
        if (r->fields[i].field.data.rows)
            status = fill(s, in, reading_slot(r, i), &r->fields[i], reading_regridding(r, scan));
    json_set(in->records, reading_name(r), reading_record(r, scan));
    in->is_all_kept = false;
    return team_agree(status);
}

static Status read_kept(const Setup *s, Inputs *in, const Reading *r, const Store *kept,
                        const cJSON *record) {
    Path source = cJSON_IsTrue(json_member(record, "is_array"))
                      ? path_of("the array of inputs.%s", reading_name(r))
                      : path_of("%s", reading_file(r));
    if (memcmp(&kept->grid, &s->grid, sizeof(Grid)) != 0)
        notice(NOTICE_WARNING,
               "%s is gone, so it is interpolated from the copy of %d x %d that the run keeps", source.text,
               kept->grid.n_theta, kept->grid.n_phi);
    else if (!s->c->is_resumed)
        notice(NOTICE_INFO, "%s is gone; taking the copy that the run keeps", source.text);
    json_set(in->records, reading_name(r), cJSON_Duplicate(record, true));
    Status status = STATUS_OK;
    for (int i = 0; i < (r->input ? 1 : COUNT(r->fields)) && status == STATUS_OK; i++) {
        int which = r->input ? catalog_find(&kept->catalog, r->input->name) : i;
        REQUIRE(which >= 0 && kept->frames == 1, STATUS_FILE, "%s is damaged: it lacks this input",
                kept->path.text);
        if (!field_in(kept->fields, which)) continue;
        StartField copy = {.factor = 1};
        field_of_frame(kept, which, 0, &copy.field);
        if (r->input) copy.field.data.is_vector = cJSON_IsTrue(json_member(first_field(record), "is_vector"));
        status = fill(s, in, reading_slot(r, i), &copy, r->input ? REGRID_BOUNDED : REGRID_INTERPOLATED);
        file_field_release(&copy.field);
    }
    return status;
}

// The record of the same request in the store beside the case, or NULL.
static const cJSON *find_kept(const Reading *r, Store *kept) {
    if (!r->c->home || store_open(path_in(r->c->home, INPUTS_STORE).text, kept) != STATUS_OK) return NULL;
    const cJSON *record = json_member(json_member(kept->attributes, "sources"), reading_name(r));
    Text request = reading_request(r);
    bool is_same = strcmp(json_string(record, "request", ""), request.data) == 0;
    text_release(&request);
    return is_same ? record : NULL;
}

static Status load(const Setup *s, Inputs *in, const Input *input) {
    Reading r = {s->c, input};
    Store kept = {0};
    const cJSON *record = find_kept(&r, &kept);
    bool was_array = cJSON_IsTrue(json_member(record, "is_array"));
    double takes_file = !record || (input && !input->file && !was_array && !s->c->is_resumed) ||
                        (!s->c->is_resumed && !was_array && file_exists(reading_file(&r)));
    team_max(&takes_file, 1);
    Status status = STATUS_OK;
    if (input && (s->c->input_arrays[input - s->c->inputs] || (!input->file && takes_file > 0)))
        inputs_take_given(s, in, (int)(input - s->c->inputs));
    else
        status = takes_file > 0 ? read_file(s, in, &r) : team_agree(read_kept(s, in, &r, &kept, record));
    if (status == STATUS_OK && json_member(json_member(in->records, reading_name(&r)), "checksum") &&
        record &&
        json_number(record, "checksum", 0) !=
            json_number(json_member(in->records, reading_name(&r)), "checksum", 0))
        notice(NOTICE_WARNING, "%s has changed since the run in %s read it", reading_file(&r), s->c->home);
    status = reading_status(&r, status);
    reading_release(&r);
    store_release(&kept);
    return status;
}

// A run's tracer is in whatever unit its case gave it.
static Status check_unit(const Case *c, int input, const cJSON *record) {
    const cJSON *field = first_field(record);
    const char *unit = json_string(field, "unit", NULL), *si = json_string(field, "si_unit", NULL);
    if (unit && !si && !cJSON_IsTrue(json_member(record, "is_run")))
        notice(NOTICE_WARNING,
               "inputs.%s: vlbm does not know the unit '%s'%s, and takes the values as they are",
               c->inputs[input].name, unit, UNIT_HINT);
    return si ? case_check_input_unit(c, input, si) : STATUS_OK;
}

// A run that goes on does not read its start again, but still says what it was.
static void recall_start(const Case *c, Inputs *in) {
    Store kept = {0};
    const cJSON *record = find_kept(&(Reading){c}, &kept);
    if (record) json_set(in->records, FROM_KEY, cJSON_Duplicate(record, true));
    store_release(&kept);
}

Status inputs_load(const Setup *s, Inputs *in) {
    const Case *c = s->c;
    *in = (Inputs){.records = cJSON_CreateObject(), .is_all_kept = true};
    if (c->is_resumed && c->initial.from) recall_start(c, in);
    for (int i = 0; i < c->input_count; i++) {
        TRY(load(s, in, &c->inputs[i]));
        const cJSON *record = json_member(in->records, c->inputs[i].name);
        in->is_vector[i] = cJSON_IsTrue(json_member(first_field(record), "is_vector"));
        TRY(check_unit(c, i, record));
    }
    return STATUS_OK;
}

Status inputs_load_start(const Setup *s, Inputs *in) {
    return load(s, in, NULL);
}

void inputs_drop_start(Inputs *in) {
    for (int field = 0; field < FIELD_NAMED; field++) planes_release(&in->planes[field]);
}

void inputs_release(Inputs *in) {
    for (int field = 0; field < FIELD_COUNT; field++) planes_release(&in->planes[field]);
    cJSON_Delete(in->records);
    in->records = NULL;
}

void inputs_look_up(const Inputs *in, Place place, Program *program) {
    for (int i = 0; i < MOST_NAMED; i++) {
        const Planes *p = &in->planes[FIELD_NAMED + i];
        if (program->uses & USES(VARIABLE_INPUT + i))
            program->variables[VARIABLE_INPUT + i] = planes_value_at(p, 0, place, in->is_vector[i]);
    }
}

uint32_t inputs_salt(const Inputs *in) {
    uint32_t salt = 0;
    for (const cJSON *record = in->records->child; record; record = record->next) {
        long long sum;
        if ((strcmp(record->string, FROM_KEY) == 0 || cJSON_IsTrue(json_member(record, "is_run"))) &&
            json_whole(json_member(record, "checksum"), 0, UINT32_MAX, &sum))
            salt = 31 * salt + (uint32_t)sum;
    }
    return salt;
}

bool inputs_have_same_seed(const Inputs *in) {
    return json_member(json_member(in->records, FROM_KEY), "seed") != NULL;
}

// A file that cannot be read is refused with its cause when the run is checked.
uint32_t inputs_checksum(const Case *c) {
    uint32_t sum = 0;
    NoticeListener listener = notice_listen(NULL);
    for (int i = c->initial.from ? -1 : 0; i < c->input_count; i++) {
        Reading r = {c, i < 0 ? NULL : &c->inputs[i]};
        Scan scan;
        if (reading_open(&r) == STATUS_OK && reading_scan(&r, &scan) == STATUS_OK)
            sum = 31 * sum + scan.checksum;
        reading_release(&r);
    }
    notice_listen(listener);
    return sum;
}

cJSON *inputs_describe(const Inputs *in) {
    cJSON *list = cJSON_CreateArray();
    for (const cJSON *record = in->records ? in->records->child : NULL; record; record = record->next) {
        const cJSON *fields = json_member(record, "fields"), *field;
        cJSON_ArrayForEach(field, fields) cJSON_AddItemToArray(list, cJSON_Duplicate(field, true));
    }
    return list;
}

Status inputs_keep(const Setup *s, const Inputs *in, const char *folder) {
    const Case *c = s->c;
    if (c->is_resumed && in->is_all_kept) return STATUS_OK;
    Path path = path_in(folder, INPUTS_STORE);
    if (team_leads()) store_remove(path.text);
    FieldSet held = 0;
    for (int field = 0; field < FIELD_COUNT; field++) held |= in->planes[field].values ? field_bit(field) : 0;
    if (!held) return STATUS_OK;
    Snapshots writer;
    PlaneRows rows = {s->band.first, s->grid.n_phi};
    FOR_FIELDS(field, held) rows.firsts[field] = planes_row(&in->planes[field], 0, rows.first_ring);
    snapshots_prepare(&writer, s, path.text, held, plane_rows_at, &rows);
    json_set(writer.store.attributes, "sources", cJSON_Duplicate(in->records, true));
    catalog_begin(&writer.store.catalog, c->method.model);
    for (int i = 0; i < c->input_count; i++)
        catalog_add(&writer.store.catalog, c->inputs[i].name,
                    json_string(first_field(json_member(in->records, c->inputs[i].name)), "si_unit", NULL));
    Status status = snapshots_write_once(&writer, 0);
    snapshots_release(&writer);
    return status;
}
