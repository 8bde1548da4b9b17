#include "start/inputs.h"

#include "base/team.h"
#include "input/cut.h"
#include "input/stored.h"
#include "input/units.h"
#include "output/run_folder.h"
#include "start/earlier_run.h"
#include "start/marks.h"
#include "start/reading.h"

const cJSON *record_first_field(const cJSON *record) {
    return cJSON_GetArrayItem(json_member(record, "fields"), 0);
}

static Planes *make_room(const Setup *s, Inputs *in, int slot) {
    Planes *p = &in->planes[s->layer][slot];
    planes_release(p);
    *p = planes_new(s->grid, slot >= FIELD_NAMED && slot < CARRIED_TRACERS ? band_of_input(s) : s->band, 1);
    return p;
}

void inputs_take_given(const Setup *s, Inputs *in, int input) {
    Planes *p = make_room(s, in, FIELD_NAMED + input);
    const double *array = s->c->input_arrays[input];
    for (int ring = p->held.first; ring < band_end(p->held); ring++) {
        for (int i = 0; i < s->grid.n_phi; i++)
            planes_row(p, 0, ring)[i] =
                array ? own_array_at(array, s->grid, ring, i) : s->c->inputs[input].value;
    }
    AUTO(text_release) Text request = reading_request(&(Reading){s->c, &s->c->inputs[input]});
    cJSON *record = cJSON_CreateObject();
    cJSON_AddStringToObject(record, "request", request.data);
    cJSON_AddBoolToObject(record, "is_array", array != NULL);
    json_set(in->records, s->c->inputs[input].name, record);
    in->is_all_kept = false;
}

static Status fill(const Setup *s, Inputs *in, int slot, const StartField *from, FieldScan scan,
                   Regridding *how) {
    Planes *p = make_room(s, in, slot);
    bool is_input = slot >= FIELD_NAMED && slot < CARRIED_TRACERS;
    TRY(remap(s, is_input ? &s->c->inputs[slot - FIELD_NAMED] : NULL, &from->field.data, scan, how, p));
    for (size_t i = 0; i < (size_t)p->held.count * s->grid.n_phi; i++) p->values[i] *= from->factor;
    return STATUS_OK;
}

static Status lay_on_other(const Setup *s, Inputs *in, const Reading *r) {
    Planes *own = &in->planes[0][reading_slot(r, 0)];
    const double *other = in->planes[0][FIELD_NAMED + (r->input->beneath - s->c->inputs)].values;
    const Gridded *data = &r->fields[0].field.data;
    if (!gridded_is_regional(data)) return STATUS_OK;
    size_t cells = (size_t)own->held.count * s->grid.n_phi;
    AUTO_FREE double *beyond = NEW(double, cells);
    TRY(team_agree(resample_share_beyond(data, s->grid, own->held, beyond)));
    for (size_t i = 0; i < cells; i++) own->values[i] += beyond[i] * other[i];
    return STATUS_OK;
}

static Status read_file(const Setup *s, Inputs *in, Reading *r) {
    Scan scan = {0};
    TRY(team_agree(reading_open(r)));
    TRY(team_agree(team_leads() ? reading_scan(r, &scan) : STATUS_OK));
    team_broadcast(&scan, sizeof scan, 0);
    reading_warn_of_depths(r, scan);
    for (int i = 0; i < COUNT(r->fields); i++) {
        r->hows[i] = reading_regridding(r);
        if (r->fields[i].field.data.rows)
            TRY(fill(s, in, reading_slot(r, i), &r->fields[i], scan.of[i], &r->hows[i]));
    }
    if (r->input && r->input->beneath) TRY(lay_on_other(s, in, r));
    json_set(in->records, reading_key(r).text, reading_record(r, scan));
    in->is_all_kept = false;
    return STATUS_OK;
}

static Status read_kept(const Setup *s, Inputs *in, const Reading *r, const Store *kept,
                        const cJSON *record) {
    Path source = cJSON_IsTrue(json_member(record, "is_array"))
                      ? path_of("the array of inputs.%s", reading_name(r))
                      : path_of("%s", reading_file(r));
    REQUIRE(surfaces_share_places(kept->grid.surface, s->grid.surface), STATUS_INPUT,
            "%s is gone, and the copy that the run keeps is of another surface", source.text);
    if (!grids_are_same(kept->grid, s->grid))
        notice(NOTICE_WARNING,
               "%s is gone, so it is interpolated from the copy of %d x %d that the run keeps", source.text,
               kept->grid.n_theta, kept->grid.n_phi);
    else if (!s->c->is_resumed)
        notice(NOTICE_INFO, "%s is gone; taking the copy that the run keeps", source.text);
    json_set(in->records, reading_key(r).text, cJSON_Duplicate(record, true));
    Status status = STATUS_OK;
    for (int i = 0; i < (r->input ? 1 : COUNT(r->fields)) && status == STATUS_OK; i++) {
        int which = r->input ? catalog_find(&kept->catalog, r->input->name) : i;
        REQUIRE(which >= 0 && kept->frames == 1, STATUS_FILE, "%s is damaged: it lacks this input",
                kept->path.text);
        if (!field_in(kept->fields, which)) continue;
        StartField copy = {.factor = 1};
        field_of_frame(kept, which, 0, &copy.field);
        if (r->input)
            copy.field.data.is_vector = cJSON_IsTrue(json_member(record_first_field(record), "is_vector"));
        FieldScan scan;
        Regridding how = reading_regridding(r);
        status = field_cut(&copy.field, &(Request){.grid = s->grid, .is_start = true});
        if (status == STATUS_OK) status = team_agree(field_scan(&copy.field.data, &scan, &(uint32_t){0}));
        if (status == STATUS_OK) status = fill(s, in, reading_slot(r, i), &copy, scan, &how);
        file_field_release(&copy.field);
    }
    return status;
}

// The record of the same request in the store beside the case, or NULL.
static const cJSON *find_kept(const Reading *r, Store *kept) {
    if (!r->c->home ||
        store_open(path_in(r->c->home, r->tracer ? TRACERS_STORE : INPUTS_STORE).text, kept) != STATUS_OK)
        return NULL;
    store_turn_to(kept, r->layer);
    const cJSON *record = json_member(json_member(kept->attributes, "sources"), reading_key(r).text);
    AUTO(text_release) Text request = reading_request(r);
    bool is_same = strcmp(json_string(record, "request", ""), request.data) == 0;
    return is_same ? record : NULL;
}

// Records without a factor are from releases that read some units and dates wrongly.
static void warn_of_change(const Reading *r, const cJSON *before, const cJSON *now) {
    if (!before || !json_member(now, "checksum") ||
        json_number(before, "checksum", 0) == json_number(now, "checksum", 0))
        return;
    notice(NOTICE_WARNING, "%s has changed since the run in %s read it%s", reading_file(r), r->c->home,
           json_member(record_first_field(before), "factor") ? "" : ", or that release read it wrongly");
}

static Status load(const Setup *s, Inputs *in, const Input *input, const Tracer *tracer) {
    AUTO(reading_release) Reading r = {s->c, input, tracer, s->layer};
    AUTO(store_release) Store kept = {0};
    const cJSON *record = find_kept(&r, &kept);
    bool was_array = cJSON_IsTrue(json_member(record, "is_array"));
    double takes_file = !record || (input && !input->file && !was_array && !s->c->is_resumed) ||
                        (!s->c->is_resumed && !was_array && reading_files_exist(&r));
    team_max(&takes_file, 1);
    Status status = STATUS_OK;
    if (input && !tracer && (s->c->input_arrays[input - s->c->inputs] || (!input->file && takes_file > 0)))
        inputs_take_given(s, in, (int)(input - s->c->inputs));
    else
        status = takes_file > 0 ? read_file(s, in, &r) : team_agree(read_kept(s, in, &r, &kept, record));
    if (status == STATUS_OK) warn_of_change(&r, record, json_member(in->records, reading_key(&r).text));
    return reading_status(&r, status);
}

static Status load_series(Setup *s, Inputs *in, int input) {
    Reading r = {s->c, &s->c->inputs[input]};
    AUTO(store_release) Store kept = {0};
    cJSON *record = NULL;
    const cJSON *before = find_kept(&r, &kept);
    in->is_all_kept &= before && s->c->is_resumed;
    TRY(series_open(s, r.input, s->c->is_resumed ? before : NULL, &in->series[input], &record));
    if (!s->c->is_resumed && json_number(before, "frames", 0) == json_number(record, "frames", 0))
        warn_of_change(&r, before, record);
    json_set(in->records, r.input->name, record);
    const FramePair *frames = s->frames[input] = &in->series[input]->frames;
    Planes *p = make_room(s, in, FIELD_NAMED + input);
    const double *early = frames->planes[0].values, *late = frames->planes[1].values,
                 share = frames_share(frames, 0);
    for (size_t i = 0; i < (size_t)p->held.count * s->grid.n_phi; i++)
        p->values[i] = early[i] + share * (late[i] - early[i]);
    return STATUS_OK;
}

Status inputs_move_to(const Setup *s, Inputs *in, double time, Uses *moved) {
    for (int i = 0; i < MOST_NAMED; i++) {
        bool has_moved = false;
        if (in->series[i]) TRY(series_move_to(s, in->series[i], time, &has_moved));
        if (has_moved) *moved |= USES(VARIABLE_INPUT + i);
    }
    return STATUS_OK;
}

double inputs_next_frame(const Inputs *in, double time) {
    double next = INFINITY;
    for (int i = 0; i < MOST_NAMED; i++) {
        const Timeline *timeline = in->series[i] ? &in->series[i]->timeline : NULL;
        double own = timeline ? timeline_time(timeline, timeline_frame_at(timeline, time) + 1) : INFINITY;
        if (own > time && !(timeline && times_agree(own, time))) next = fmin(next, own);
    }
    return next;
}

Status inputs_check_cover(const Case *c, const Inputs *in, double end) {
    for (int i = 0; i < MOST_NAMED; i++)
        if (in->series[i])
            TRY(reading_status(&in->series[i]->reading,
                               timeline_check_cover(&in->series[i]->timeline, c, end)));
    return STATUS_OK;
}

// A run's tracer is in whatever unit its case gave it.
static void warn_of_unknown_unit(const char *section, const cJSON *record) {
    const cJSON *field = record_first_field(record);
    const char *unit = json_string(field, "unit", NULL);
    if (unit && !json_member(field, "si_unit") && !cJSON_IsTrue(json_member(record, "is_run")))
        notice(NOTICE_WARNING,
               "%s.%s: vlbm does not know the unit '%s'%s, and takes the values as they are; %s.%s.units can "
               "name it",
               section, record->string, unit, UNIT_HINT, section, record->string);
}

static Status check_unit(const Case *c, int input, const cJSON *record) {
    const char *si = json_string(record_first_field(record), "si_unit", NULL),
               *given = c->inputs[input].units;
    warn_of_unknown_unit("inputs", record);
    return si && !(given && strcmp(given, "1") == 0) ? case_check_input_unit(c, input, si) : STATUS_OK;
}

// A run that goes on does not read its start again, but still says what it was.
static void recall_start(const Case *c, int layer, Inputs *in) {
    for (int k = -1; k < c->method.tracers; k++) {
        AUTO(store_release) Store kept = {0};
        Input input = k < 0 ? (Input){0} : input_of_tracer(c, &c->tracers[k]);
        Reading r = {c, k < 0 ? NULL : &input, k < 0 ? NULL : &c->tracers[k], layer};
        const cJSON *record = find_kept(&r, &kept);
        if (record) json_set(in->records, reading_key(&r).text, cJSON_Duplicate(record, true));
    }
}

// After the one beneath it.
static Status load_input(Setup *s, Inputs *in, int i) {
    const Case *c = s->c;
    if (in->planes[0][FIELD_NAMED + i].values) return STATUS_OK;
    if (c->inputs[i].beneath) TRY(load_input(s, in, (int)(c->inputs[i].beneath - c->inputs)));
    bool is_series = c->inputs[i].time.kind == CHOICE_ALL && !c->is_drawn;
    TRY(is_series ? load_series(s, in, i) : load(s, in, &c->inputs[i], NULL));
    const cJSON *record = json_member(in->records, c->inputs[i].name);
    in->is_vector[i] = cJSON_IsTrue(json_member(record_first_field(record), "is_vector"));
    return check_unit(c, i, record);
}

Status inputs_load(Setup *s, Inputs *in) {
    const Case *c = s->c;
    int layers = method_layers(&c->method);
    *in = (Inputs){allocate((size_t)layers, sizeof *in->planes), layers, cJSON_CreateObject(),
                   .is_all_kept = true};
    FOR_LAYERS(layer, c) if (c->is_resumed && c->initial.from) recall_start(c, layer, in);
    for (int i = 0; i < c->input_count; i++) TRY(load_input(s, in, i));
    return STATUS_OK;
}

// A tracer goes on from the start's field of its name, unless the case gives it another start than that run
// had.
static bool carries_over(const Reading *r, const Source *source, const Case *earlier) {
    const Tracer *tracer = r->tracer;
    if (!tracer->initial) return true;
    if (!source || r->c->is_resumed) {
        AUTO(store_release) Store kept = {0};
        bool is_kept = find_kept(r, &kept) != NULL;
        return is_kept;
    }
    int field = earlier ? catalog_find(&earlier->fields, tracer->name) : -1;
    bool is_same =
             field >= FIELD_NAMED && field_in(case_tracer_fields(earlier), field) &&
             case_same_formula(r->c, tracer->initial, earlier, earlier->tracers[field - FIELD_NAMED].initial),
         is_there = source_has_field(source, tracer->name);
    if (is_same && !is_there)
        notice(NOTICE_WARNING, "tracers.%s: starts anew, as %s has not stored it", tracer->name,
               reading_file(r));
    if (!earlier && is_there)
        notice(NOTICE_WARNING,
               "tracers.%s.initial replaces the field of that name in %s; leave it out to go on from there",
               tracer->name, reading_file(r));
    return is_same && is_there;
}

static Status load_tracers(const Setup *s, Inputs *in) {
    const Case *c = s->c;
    Source source;
    bool is_open = source_open(c->initial.from, &source) == STATUS_OK, carries[MOST_NAMED] = {0};
    if (is_open && source.is_run) store_turn_to(&source.store, s->layer);
    Case *earlier = is_open && source.is_run ? earlier_case(c->initial.from) : NULL;
    for (int k = 0; k < c->method.tracers; k++) {
        Input input = input_of_tracer(c, &c->tracers[k]);
        carries[k] =
            (!c->tracers[k].layer || c->tracers[k].layer == s->layer + 1) &&
            carries_over(&(Reading){c, &input, &c->tracers[k], s->layer}, is_open ? &source : NULL, earlier);
    }
    case_release(earlier);
    source_release(&source);
    for (int k = 0; k < c->method.tracers; k++) {
        Input input = input_of_tracer(c, &c->tracers[k]);
        if (carries[k]) TRY(load(s, in, &input, &c->tracers[k]));
        if (carries[k] && s->layer == 0)
            warn_of_unknown_unit("tracers", json_member(in->records, input.name));
    }
    return STATUS_OK;
}

static void warn_of_new_particles(const Case *c) {
    Case *earlier =
        case_particle_count(c) && folder_exists(c->initial.from) ? earlier_case(c->initial.from) : NULL;
    if (earlier && case_particle_count(earlier))
        notice(NOTICE_WARNING,
               "particles: start anew, and not where those of %s ended; to carry them on, resume that run "
               "with a later time.end, or give their last places as particles.places",
               c->initial.from);
    case_release(earlier);
}

Status inputs_load_start(const Setup *s, Inputs *in) {
    TRY(load(s, in, NULL, NULL));
    if (s->layer == 0) warn_of_new_particles(s->c);
    return s->c->method.tracers ? load_tracers(s, in) : STATUS_OK;
}

const Planes *inputs_of_start(const Inputs *in, int layer, int field) {
    const Planes *planes =
        &in->planes[layer][field < FIELD_NAMED ? field : CARRIED_TRACERS + field - FIELD_NAMED];
    return planes->values ? planes : NULL;
}

bool inputs_start_has_height(const Inputs *in, int layer) {
    return json_member(
               record_first_field(json_member(in->records, reading_key(&(Reading){.layer = layer}).text)),
               "is_height") != NULL;
}

void inputs_drop_start(Inputs *in) {
    for (int layer = 0; layer < in->layers; layer++)
        for (int field = 0; field < FIELD_COUNT; field++)
            if (field < FIELD_NAMED || field >= CARRIED_TRACERS) planes_release(&in->planes[layer][field]);
}

void inputs_release(Inputs *in) {
    for (int i = 0; i < in->layers * FIELD_COUNT; i++)
        planes_release(&in->planes[i / FIELD_COUNT][i % FIELD_COUNT]);
    free(in->planes);
    for (int i = 0; i < MOST_NAMED; i++) series_release(in->series[i]);
    cJSON_Delete(in->records);
    *in = (Inputs){0};
}

void inputs_look_up(const Inputs *in, Place place, Program *program) {
    for (int i = 0; i < MOST_NAMED; i++) {
        const Planes *p = &in->planes[0][FIELD_NAMED + i];
        if (program->uses & USES(VARIABLE_INPUT + i))
            program->variables[VARIABLE_INPUT + i] = planes_value_at(p, 0, place, in->is_vector[i]);
    }
}

uint32_t inputs_salt(const Inputs *in) {
    uint32_t salt = 0;
    for (const cJSON *record = in->records->child; record; record = record->next) {
        long long sum;
        if (json_member(record, "is_tracer")) continue; // which must not change the flow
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
        AUTO(reading_release) Reading r = {c, i < 0 ? NULL : &c->inputs[i]};
        Scan scan = {0};
        bool is_series = r.input && r.input->time.kind == CHOICE_ALL;
        if (reading_open(&r) == STATUS_OK &&
            (is_series ? series_checksum(&r, &scan.checksum) : reading_scan(&r, &scan)) == STATUS_OK)
            sum = 31 * sum + scan.checksum;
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
