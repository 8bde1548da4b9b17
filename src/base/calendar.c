#include "base/calendar.h"

#include "base/duration.h"

#include <ctype.h>

bool calendar_named(const char *name, Calendar *calendar) {
    static const char *const names[][4] = {
        {"standard", "gregorian", ""},    {"proleptic_gregorian"}, {"julian"},
        {"noleap", "365_day", "no_leap"}, {"all_leap", "366_day"}, {"360_day"},
    };
    for (int i = 0; i < COUNT(names); i++) {
        *calendar = (Calendar)i;
        if (word_index(name, names[i]) >= 0) return true;
    }
    return false;
}

// Takes a whole number that follows one of the marks.
static bool take_part(const char **at, const char *marks, int *part) {
    const char *digits = *marks ? *at + 1 : *at;
    if (*marks && (!**at || !strchr(marks, **at))) return false;
    size_t length = strspn(digits, "0123456789");
    if (length < 1 || length > 6) return false;
    *part = (int)strtol(digits, NULL, 10);
    *at = digits + length;
    return true;
}

static bool take_clock(const char **at, Date *date) {
    int hour = 0, minute = 0;
    double second = 0;
    while ((*at)[0] == ' ' && (*at)[1] == ' ') ++*at;
    if (take_part(at, "Tt ", &hour)) date->span = HOUR;
    if (date->span == HOUR && take_part(at, ":", &minute)) date->span = MINUTE;
    if (date->span == MINUTE && **at == ':' && isdigit((unsigned char)(*at)[1])) {
        char *end;
        second = strtod(*at + 1, &end);
        *at = end;
        date->span = 1;
    }
    date->second = hour * HOUR + minute * MINUTE + second;
    return hour <= 24 && minute < 60 && second < 61;
}

static bool take_zone(const char *at, Date *date) {
    at += strspn(at, " ");
    if (word_index(at, (const char *const[]){"", "Z", "UTC", "GMT", NULL}) >= 0) return true;
    int hours, minutes = 0, sign = *at == '-' ? -1 : 1;
    if (!take_part(&at, isdigit((unsigned char)*at) ? "" : "+-", &hours)) return false;
    if (!take_part(&at, ":", &minutes) && hours >= 100) minutes = hours % 100, hours /= 100;
    date->second -= sign * (hours * HOUR + minutes * MINUTE);
    return !at[strspn(at, " ")] && hours < 24 && minutes < 60;
}

bool date_parse(const char *text, Date *date) {
    *date = (Date){.day = 1};
    const char *at = text + strspn(text, " ");
    bool is_negative = *at == '-';
    at += is_negative;
    if (!take_part(&at, "", &date->year) || !take_part(&at, "-/", &date->month)) return false;
    if (is_negative) date->year = -date->year;
    if (take_part(&at, "-/", &date->day)) date->span = DAY;
    return (date->span == 0 || take_clock(&at, date)) && take_zone(at, date) && date->month >= 1 &&
           date->month <= 12 && date->day >= 1 && date->day <= 31;
}

bool looks_like_date(const char *text) {
    const char *at = text + strspn(text, " "), *mark = at + 4;
    int part;
    if (strspn(at, "0123456789") != 4) return false;
    at = mark;
    return take_part(&at, "-/", &part) && at - mark <= 3 &&
           (*at ? take_part(&at, *mark == '-' ? "-" : "/", &part) : *mark == '-' && part <= 12);
}

static double days_before_year(double year, Calendar calendar) {
    switch (calendar) {
    case CALENDAR_360_DAYS: return 360 * year;
    case CALENDAR_NO_LEAP: return 365 * year;
    case CALENDAR_ALL_LEAP: return 366 * year;
    case CALENDAR_JULIAN: return 365 * year + ceil(year / 4) - 2; // so that the two meet in 1582
    default: return 365 * year + ceil(year / 4) - ceil(year / 100) + ceil(year / 400);
    }
}

static Calendar rule_at(Date date, Calendar calendar) {
    if (calendar != CALENDAR_STANDARD) return calendar;
    return date.year * 1e4 + date.month * 100 + date.day < 15821015 ? CALENDAR_JULIAN : CALENDAR_GREGORIAN;
}

double month_seconds(Date date, Calendar calendar) {
    static const int usual[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    calendar = rule_at(date, calendar);
    double year = days_before_year(date.year + 1.0, calendar) - days_before_year(date.year, calendar);
    return DAY * (year == 360 ? 30 : usual[date.month - 1] + (date.month == 2 ? year - 365 : 0));
}

bool date_exists(Date date, Calendar calendar) {
    return date.day * DAY <= month_seconds(date, calendar);
}

double date_seconds(Date date, Calendar calendar) {
    calendar = rule_at(date, calendar);
    double seconds = (days_before_year(date.year, calendar) + date.day - 1) * DAY + date.second;
    while (--date.month >= 1) seconds += month_seconds(date, calendar);
    return seconds;
}

double year_seconds(Calendar calendar) {
    return (days_before_year(400, calendar) - days_before_year(0, calendar)) / 400 * DAY;
}

Date date_at(double seconds, Calendar calendar) {
    seconds = round(fmax(-1e15, fmin(seconds, 1e15)));
    if (calendar == CALENDAR_STANDARD)
        calendar =
            seconds < date_seconds((Date){1582, 10, 15}, calendar) ? CALENDAR_JULIAN : CALENDAR_GREGORIAN;
    Date date = {(int)floor(seconds / year_seconds(calendar)) + 1, 1, 1, .span = 1};
    while (date_seconds(date, calendar) > seconds) date.year--;
    seconds -= date_seconds(date, calendar);
    for (; date.month < 12 && seconds >= month_seconds(date, calendar); date.month++)
        seconds -= month_seconds(date, calendar);
    date.day += (int)(seconds / DAY);
    date.second = fmod(seconds, DAY);
    return date;
}

Label label_date(Date date) {
    int second = (int)date.second;
    Label text = label("%04d-%02d", date.year, date.month);
    if (date.span > 0) text = label("%s-%02d", text.text, date.day);
    if (second) text = label("%s %02d:%02d", text.text, second / 3600, second / 60 % 60);
    return second % 60 ? label("%s:%02d", text.text, second % 60) : text;
}
