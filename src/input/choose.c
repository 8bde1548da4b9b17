#include "input/choose.h"

#include "base/duration.h"
#include "input/units.h"
#include "output/conventions.h"

#include <strings.h>

enum { MOST_LISTED = 40, LISTED_AT_ENDS = 3 };

// What "hours since 1980-01-14" says.
typedef struct {
    double seconds; // of the unit; 0 if it is not known
    int months;     // of the unit instead, where it follows the calendar
    bool has_dates;
    Date epoch;
    Calendar calendar;
} Reckoning;

static Reckoning reckoning_of(const Scale *s) {
    const char *since = strcasestr(s->unit, " since ");
    Label unit = label("%.*s", (int)strcspn(s->unit, " "), s->unit);
    Reckoning r = {time_unit_named(unit.text)};
    if (since) r.months = r.seconds == YEAR ? 12 : strncasecmp(unit.text, "month", 5) == 0;
    r.has_dates = s->is_time && since && (r.seconds > 0 || r.months) && date_parse(since + 7, &r.epoch) &&
                  calendar_named(s->calendar, &r.calendar);
    return r;
}

// A frame's time, in seconds after `zero`, which is one of the calendar's. A near one leaves digits for
// fractions.
static double seconds_after(const Reckoning *r, double value, double zero) {
    if (!r->months) return date_seconds(r->epoch, r->calendar) - zero + value * r->seconds;
    double months = r->epoch.month - 1 + fmax(-1e6, fmin(value, 1e6)) * r->months, years = floor(months / 12);
    Date date = r->epoch;
    date.year += (int)years;
    date.month = 1 + clamp_int((int)(months - 12 * years), 0, 11);
    return date_seconds(date, r->calendar) - zero +
           (months - floor(months)) * month_seconds(date, r->calendar);
}

// In whole seconds of the calendar.
static double instant_of(const Reckoning *r, double value) {
    return round(seconds_after(r, value, 0));
}

double scale_unit_seconds(const Scale *s) {
    return reckoning_of(s).seconds;
}

// The part of an interval that its mean stands for. That of a climatology goes from the first year to the
// last, and stands for what it has beyond whole years. Leap days may leave it a day or two short.
static double width_of(const Scale *s, double width) {
    Reckoning r = reckoning_of(s);
    if (!r.has_dates || s->count < 2) return width;
    double unit = r.months ? r.months * year_seconds(r.calendar) / 12 : r.seconds,
           year = year_seconds(r.calendar) / unit, slack = 2 * DAY / unit;
    double gap = fabs(remainder(s->values[1] - s->values[0], year)),
           beyond = fmod(width + slack, year) - slack;
    bool is_climatology = width > year - slack && gap > slack / 100 && (s->count - 1) * gap < 1.1 * year;
    return !is_climatology ? width : beyond > slack ? beyond : 0;
}

// A mean that is stamped with the end of its interval is known by the middle instead.
static double stamp_of(const Scale *s, int index) {
    const double *ends = s->bounds ? s->bounds + 2 * (size_t)index : NULL;
    if (!ends || !(s->values[index] >= fmax(ends[0], ends[1]))) return s->values[index];
    double whole = fabs(ends[1] - ends[0]), width = width_of(s, whole);
    return width == whole ? (ends[0] + ends[1]) / 2 : fmax(ends[0], ends[1]) - width / 2;
}

// The only frame whose bounds hold an instant, or -1.
static int frame_holding(const Scale *s, const Reckoning *r, double instant) {
    int found = -1, count = 0;
    for (size_t i = 0; s->bounds && i < (size_t)s->count; i++) {
        double a = instant_of(r, s->bounds[2 * i]), b = instant_of(r, s->bounds[2 * i + 1]);
        if (instant >= fmin(a, b) && instant < fmax(a, b) && !count++) found = (int)i;
    }
    return count == 1 ? found : -1;
}

Label scale_label(const Scale *s, int index) {
    Reckoning r = reckoning_of(s);
    double value = s->values[index];
    if (r.has_dates && isfinite(value))
        return label_date(date_at(instant_of(&r, stamp_of(s, index)), r.calendar));
    return label_cut(path_of("%.*g%s%s", s->is_time ? 10 : 7, value, *s->unit ? " " : "", s->unit).text, 80);
}

Label scale_label_all(const Scale *s) {
    return label("all %d, from %.30s to %.30s", s->count, scale_label(s, 0).text,
                 scale_label(s, s->count - 1).text);
}

static Status list_values(const Scale *s, const char *key, int nearest) {
    AUTO(text_release) Text list = {0};
    for (int i = 0, last = -1; i < s->count; i++) {
        if (s->count > MOST_LISTED && min_int(i, s->count - 1 - i) >= LISTED_AT_ENDS &&
            fabs((double)i - nearest) > 2)
            continue;
        text_add(&list, "%s%s%s", i ? ", " : "", i > last + 1 ? "..., " : "", scale_label(s, i).text);
        last = i;
    }
    failure_set("%s; set %s to one of: %s", failure_message(), key, list.data);
    return STATUS_INPUT;
}

// A date without its hour, or its day, takes the only frame within it; and any date the frame whose bounds
// hold it.
static Status choose_date(const Scale *s, Date date, const char *key, int *index) {
    Reckoning r = reckoning_of(s);
    if (!r.has_dates) {
        failure_set("has no dates along '%s', whose unit is '%s'%s%s", s->name, s->unit,
                    *s->calendar ? " in the calendar " : "", s->calendar);
        return list_values(s, key, 0);
    }
    double from = round(date_seconds(date, r.calendar)),
           span = date.span > 0 ? date.span : month_seconds(date, r.calendar);
    int within = 0, nearest = 0;
    for (int i = 0; i < s->count && date_exists(date, r.calendar); i++) {
        double after = instant_of(&r, stamp_of(s, i)) - from;
        if (fabs(after) < fabs(instant_of(&r, stamp_of(s, nearest)) - from)) nearest = i;
        if (after >= 0 && after < span && !within++) *index = i;
        if (span < DAY && instant_of(&r, s->values[i]) == from) return *index = i, STATUS_OK;
    }
    if (within == 1) return STATUS_OK;
    if (!within && date_exists(date, r.calendar) && (*index = frame_holding(s, &r, from + span / 2)) >= 0)
        return STATUS_OK;
    *index = nearest;
    if (within && date.span > 0 && instant_of(&r, stamp_of(s, nearest)) == from) return STATUS_OK;
    failure_set("has %s time in %s%s", within ? "more than one" : "no", label_date(date).text,
                date_exists(date, r.calendar) ? "" : ", which is not in its calendar");
    return list_values(s, key, nearest);
}

// The chosen value in the axis's unit, or NaN if its own unit does not fit.
static double in_unit_of_axis(const Scale *s, Choice choice) {
    if (!*choice.unit.text || strcasecmp(choice.unit.text, s->unit) == 0) return choice.number;
    if (s->is_time)
        return reckoning_of(s).seconds > 0 ? choice.number / reckoning_of(s).seconds
               : *s->unit                  ? NAN
                                           : choice.number;
    Unit given = unit_named(choice.unit.text), own = unit_named(s->unit);
    return *own.si.text && strcmp(given.si.text, own.si.text) == 0
               ? (in_si(given, choice.number) - own.offset) / own.scale
               : NAN;
}

Status scale_choose(const Scale *s, Choice choice, const char *key, int *index) {
    *index = 0;
    if (choice.kind == CHOICE_DATE) return choose_date(s, choice.date, key, index);
    if (choice.kind == CHOICE_NONE) {
        if (s->count == 1) return STATUS_OK;
        failure_set("has %d %s along '%s'", s->count, s->is_time ? "times" : "levels", s->name);
        return list_values(s, key, 0);
    }
    double wanted = in_unit_of_axis(s, choice), gap = INFINITY;
    for (int i = 0; i < s->count; i++)
        if (fabs(s->values[i] - wanted) < fabs(s->values[*index] - wanted) || isnan(s->values[*index]))
            *index = i;
    if (s->count > 1) gap = fabs(s->values[*index] - s->values[*index ? *index - 1 : 1]);
    // A value matches as closely as single precision, or the digits that a message lists, allow.
    if (fabs(s->values[*index] - wanted) <= fmin(1e-3 * gap, (s->is_time ? 1e-7 : 1e-6) * fabs(wanted)))
        return STATUS_OK;
    failure_set("has no %s %s along '%s'%s", s->is_time ? "time" : "level", label_choice(choice).text,
                s->name,
                s->is_time && *s->unit && choice.kind == CHOICE_NUMBER
                    ? label(", which counts %s", label_cut(s->unit, 70).text).text
                    : "");
    return list_values(s, key, *index);
}

// Times in hours or days miss their whole seconds by round-off. A fraction is meant if it matters beside the
// gaps.
static bool has_fractions(const Reckoning *r, const FrameTimes *times) {
    bool is_meant = !r->months && r->seconds <= 1;
    for (int i = 1; i < times->count; i++) {
        double gap = times->values[i] - times->values[i - 1];
        is_meant |= fabs(remainder(gap, 1)) > 1e-3 * fabs(gap);
    }
    return is_meant;
}

Status scale_times(const Scale *s, FrameTimes *times) {
    bool is_pure = !*s->unit || strcmp(s->unit, "1") == 0 || strcmp(s->unit, PURE_TIME_UNIT) == 0;
    // The months of a climatology, as xarray numbers them, stand at their middles.
    bool is_monthly = is_pure && strcasecmp(s->name, "month") == 0;
    Reckoning r = reckoning_of(
        is_monthly ? &(Scale){.unit = "months since 2001-01-01", .calendar = "", .is_time = true} : s);
    *times = (FrameTimes){NEW(double, s->count), s->count, r.has_dates, r.calendar};
    REQUIRE(r.has_dates || r.seconds > 0 || is_pure, STATUS_INPUT,
            "has the unit '%s' along '%s', which is not one of time", s->unit, s->name);
    if (r.has_dates && isfinite(*s->values)) times->zero = instant_of(&r, stamp_of(s, 0) - 0.5 * is_monthly);
    for (int i = 0; i < s->count; i++) {
        double value = stamp_of(s, i) - 0.5 * is_monthly;
        times->values[i] = r.has_dates && isfinite(value) ? seconds_after(&r, value, times->zero)
                           : r.seconds > 0                ? value * r.seconds
                                                          : value;
    }
    if (r.has_dates && !has_fractions(&r, times))
        for (int i = 0; i < s->count; i++)
            times->values[i] = round(times->zero + times->values[i]) - times->zero;
    return STATUS_OK;
}
