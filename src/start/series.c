#include "start/series.h"

#include "base/team.h"

#include <zlib.h>

static const Gridded *turned_to(Reading *r, const Timeline *timeline, long long frame) {
    FileField *field = &r->fields[0].field;
    field->turn_to(field->data.context, timeline_index(timeline, frame));
    return &field->data;
}

// The file's frames that a run needs up to an end.
static int frames_needed(const Timeline *timeline, double end) {
    long long last = timeline_frame_at(timeline, end);
    if (!times_agree(timeline_time(timeline, last), end)) last++;
    return (int)fmin(timeline->count, (double)(last - timeline_frame_at(timeline, 0) + 1));
}

// Goes through the frames `from` to `to` of those, so that no gap in the file can stop a run halfway.
static Status sum_frames(Reading *r, const Timeline *timeline, int from, int to, uint32_t *checksum) {
    for (long long first = timeline_frame_at(timeline, 0), frame = first + from; frame < first + to;
         frame++) {
        double time = timeline_time(timeline, frame);
        *checksum = (uint32_t)crc32_z(*checksum, (const Bytef *)&time, sizeof time);
        REQUIRE(field_scan(turned_to(r, timeline, frame), &(FieldScan){0}, checksum) == STATUS_OK,
                STATUS_INPUT, "in its frame %d, %s", timeline_index(timeline, frame) + 1, failure_message());
    }
    return STATUS_OK;
}

Status series_checksum(Reading *r, uint32_t *checksum) {
    Timeline timeline;
    Status status = timeline_of(r, &timeline);
    if (status == STATUS_OK)
        status = sum_frames(r, &timeline, 0, frames_needed(&timeline, r->c->end), checksum);
    free(timeline.times);
    return status;
}

// A run that goes on needs the frames that it had, and may need more.
static Status check_file(TimeSeries *s, const cJSON *before, int count, uint32_t *checksum) {
    int known = (int)fmin(json_number(before, "frames", 0), count);
    TRY(sum_frames(&s->reading, &s->timeline, 0, known, checksum));
    REQUIRE(!before || *checksum == json_number(before, "checksum", 0), STATUS_INPUT,
            "%s has changed since the run read it, or time.start_date has moved its frames; restore that, or "
            "start a new run with initial.from=%s",
            reading_file(&s->reading), s->reading.c->home);
    return sum_frames(&s->reading, &s->timeline, known, count, checksum);
}

static Status read_frame(const Setup *setup, TimeSeries *s, long long frame, Planes *plane) {
    const Gridded *data = turned_to(&s->reading, &s->timeline, frame);
    FieldScan scan;
    s->reading.hows[0] = reading_regridding(&s->reading);
    TRY(team_agree(field_scan(data, &scan, &(uint32_t){0})));
    TRY(remap(setup, s->reading.input, data, scan, &s->reading.hows[0], plane));
    double factor = s->reading.fields[0].factor;
    for (size_t i = 0; factor != 1 && i < (size_t)plane->held.count * plane->grid.n_phi; i++)
        plane->values[i] *= factor;
    return STATUS_OK;
}

static Span range_of_frames(const FramePair *frames) {
    double most[] = {-INFINITY, -INFINITY};
    for (const Planes *p = frames->planes; p < frames->planes + 2; p++) {
        for (size_t i = 0; i < (size_t)p->held.count * p->grid.n_phi; i++) {
            if (-p->values[i] > most[0]) most[0] = -p->values[i];
            if (p->values[i] > most[1]) most[1] = p->values[i];
        }
    }
    team_max(most, COUNT(most));
    return (Span){-most[0], most[1]};
}

static Status hold(const Setup *setup, TimeSeries *s, long long frame, bool is_next) {
    Planes *planes = s->frames.planes, later = planes[1];
    if (is_next) planes[1] = planes[0], planes[0] = later;
    for (int i = is_next; i < 2; i++) TRY(read_frame(setup, s, frame + i, &planes[i]));
    s->held = frame;
    s->frames.times = (Span){timeline_time(&s->timeline, frame), timeline_time(&s->timeline, frame + 1)};
    s->frames.range = range_of_frames(&s->frames);
    return STATUS_OK;
}

Status series_move_to(const Setup *setup, TimeSeries *s, double time, bool *has_moved) {
    long long frame = timeline_frame_at(&s->timeline, time);
    if (frame == s->held) return STATUS_OK;
    *has_moved = true;
    Status status = hold(setup, s, frame, frame == s->held + 1);
    return reading_status(&s->reading, status == STATUS_OK ? status : STATUS_FILE);
}

static Status open_series(const Setup *setup, TimeSeries *s, const cJSON *before, cJSON **record) {
    Reading *r = &s->reading;
    REQUIRE(!before || reading_files_exist(r), STATUS_INPUT,
            "%s is gone, and a run keeps no copy of an input with every frame", reading_file(r));
    TRY(team_agree(reading_open(r)));
    TRY(timeline_of(r, &s->timeline));
    TRY(timeline_check_cover(&s->timeline, r->c, r->c->end));
    int count = max_int(frames_needed(&s->timeline, r->c->end),
                        (int)fmin(json_number(before, "frames", 0), s->timeline.count));
    Scan scan = {0};
    TRY(team_agree(team_leads() ? check_file(s, before, count, &scan.checksum) : STATUS_OK));
    team_broadcast(&scan, sizeof scan, 0);
    for (int i = 0; i < 2; i++) s->frames.planes[i] = planes_new(setup->grid, band_of_input(setup), 1);
    TRY(hold(setup, s, timeline_frame_at(&s->timeline, 0), false));
    *record = reading_record(r, scan);
    cJSON_AddNumberToObject(*record, "frames", count);
    return STATUS_OK;
}

Status series_open(const Setup *setup, const Input *input, const cJSON *before, TimeSeries **series,
                   cJSON **record) {
    *series = NEW(TimeSeries, 1);
    (*series)->reading = (Reading){setup->c, input};
    return reading_status(&(*series)->reading, open_series(setup, *series, before, record));
}

void series_release(TimeSeries *s) {
    if (!s) return;
    reading_release(&s->reading);
    free(s->timeline.times);
    for (int i = 0; i < 2; i++) planes_release(&s->frames.planes[i]);
    free(s);
}
