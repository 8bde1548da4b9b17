#include "start/timeline.h"

#include "base/duration.h"

// A period within this share of a year counts as a year, as calendars have 360 to 366 days.
#define YEAR_TOLERANCE 0.015
// One that differs from the calendar's own year by more than this has the frames stretched to it, so that
// months stay.
#define SAME_YEAR 0.005
// A gap from the last frame to the next period is likely a mistake if it is this many times the longest gap
// between frames.
#define SUSPECT_GAP 10.0

static bool is_yearly(const Reading *r, const FrameTimes *frames) {
    return frames->has_dates && fabs(r->input->period / YEAR - 1) < YEAR_TOLERANCE;
}

// Where t = 0 lies among the frames, in their own seconds. A yearly cycle takes the start's day and month in
// the year of its first frame, as a period that is not quite the calendar's year would drift over the
// centuries between them.
static Status find_origin(const Reading *r, const FrameTimes *frames, double *origin) {
    Date start = r->c->start_date.date;
    *origin = r->source.is_run || frames->are_as_they_stand ? 0 : frames->values[0];
    if (!frames->has_dates || !r->c->start_date.kind) return STATUS_OK;
    if (is_yearly(r, frames)) start.year = date_at(frames->zero + *origin, frames->calendar).year;
    REQUIRE(date_exists(start, frames->calendar) || r->input->period > 0, STATUS_INPUT,
            "time.start_date is not in the calendar of %s", reading_file(r));
    *origin = date_seconds(start, frames->calendar) - frames->zero;
    return STATUS_OK;
}

static Status fit_period(const Reading *r, Timeline *t) {
    double span = t->times[t->count - 1] - t->times[0], widest = 0;
    bool is_in_si = case_is_in_si(r->c);
    if (t->count > 2 && fabs(span - t->period) <= 1e-6 * t->period) t->count--; // it repeats its first frame
    span = t->times[t->count - 1] - t->times[0];
    REQUIRE(span < t->period, STATUS_INPUT, "its frames span %s, which is no less than its period",
            label_time(is_in_si, span).text);
    for (int i = 1; i < t->count; i++) widest = fmax(widest, t->times[i] - t->times[i - 1]);
    if (t->period - span > SUSPECT_GAP * widest)
        notice(NOTICE_WARNING, "inputs.%s: its frames span only %s of its period of %s", r->input->name,
               label_time(is_in_si, span).text, label_time(is_in_si, t->period).text);
    return STATUS_OK;
}

// A climatology dates each frame by the last year that had it, which is an earlier one after the data's end.
static double within_year(const FrameTimes *frames, const Timeline *t, int frame) {
    double year = year_seconds(frames->calendar),
           stretch = fabs(t->period / year - 1) > SAME_YEAR ? t->period / year : 1;
    double time = stretch * t->times[frame], behind = frame ? t->times[frame - 1] - time : 0;
    return behind > 0.5 * t->period ? time + ceil(behind / t->period) * t->period : time;
}

Status timeline_of(const Reading *r, Timeline *t) {
    const FrameTimes *frames = &r->fields[0].field.slice.frames;
    *t = (Timeline){NEW(double, frames->count), frames->count, r->input->period};
    REQUIRE(t->count > 1, STATUS_INPUT, "%s has only one frame%s", reading_file(r),
            r->input->is_boundary ? "" : label(", so leave out inputs.%s.time", r->input->name).text);
    double origin;
    TRY(find_origin(r, frames, &origin));
    for (int i = 0; i < t->count; i++) {
        t->times[i] = frames->values[i] - origin;
        if (is_yearly(r, frames)) t->times[i] = within_year(frames, t, i);
        REQUIRE(isfinite(t->times[i]) && (i == 0 || t->times[i] > t->times[i - 1]), STATUS_INPUT,
                "the times of %s must increase, unlike at its frame %d", reading_file(r), i + 1);
    }
    return t->period > 0 ? fit_period(r, t) : STATUS_OK;
}

int timeline_index(const Timeline *t, long long frame) {
    return (int)((frame % t->count + t->count) % t->count);
}

double timeline_time(const Timeline *t, long long frame) {
    long long index = timeline_index(t, frame), repeats = (frame - index) / t->count;
    return t->times[index] + (double)repeats * t->period;
}

long long timeline_frame_at(const Timeline *t, double time) {
    long long low = 0, high = t->count - 1;
    if (t->period > 0) {
        low = ((long long)floor((time - t->times[0]) / t->period) - 1) * t->count;
        high = low + 3LL * t->count;
    }
    while (high - low > 1) {
        long long middle = low + (high - low) / 2;
        double own = timeline_time(t, middle);
        *(own <= time || times_agree(own, time) ? &low : &high) = middle;
    }
    return low;
}

Status timeline_check_cover(const Timeline *t, const Case *c, double end) {
    double first = t->times[0], last = t->times[t->count - 1];
    REQUIRE(t->period == 0 || end / t->period * t->count < 1e12, STATUS_INPUT,
            "its period is too short for this run");
    REQUIRE(t->period > 0 || (first <= 0 && (last >= end || times_agree(last, end))), STATUS_INPUT,
            "its frames go from t = %s to %s, but the run from 0 to %s; change %s, or give an input a period",
            label_time(case_is_in_si(c), first).text, label_time(case_is_in_si(c), last).text,
            label_time(case_is_in_si(c), end).text, first > 0 || last < 0 ? "time.start_date" : "time.end");
    return STATUS_OK;
}
