#include "base/duration.h"

#include "base/text.h"

#include <ctype.h>

double time_unit_named(const char *name) {
    static const struct {
        double seconds;
        const char *names[6];
    } units[] = {
        {1e-9, {"ns", "nanosecond", "nanoseconds"}},
        {1e-6, {"us", "microsecond", "microseconds"}},
        {1e-3, {"ms", "millisecond", "milliseconds"}},
        {1, {"s", "sec", "secs", "second", "seconds"}},
        {MINUTE, {"min", "mins", "minute", "minutes"}},
        {HOUR, {"h", "hr", "hrs", "hour", "hours"}},
        {DAY, {"d", "day", "days"}},
        {7 * DAY, {"w", "week", "weeks"}},
        {YEAR, {"y", "yr", "yrs", "year", "years"}},
    };
    for (int i = 0; i < COUNT(units); i++)
        if (word_index(name, units[i].names) >= 0) return units[i].seconds;
    return 0;
}

static bool take_number(const char **at, double *number) {
    char *end;
    *at += strspn(*at, " ");
    if (!isdigit((unsigned char)**at) && **at != '.') return false;
    *number = strtod(*at, &end);
    bool is_number = end > *at;
    *at = end + strspn(end, " ");
    return is_number;
}

bool duration_parse(const char *text, double *seconds, const char **unit) {
    double count, share = 1;
    if (!take_number(&text, &count)) return false;
    if (*text == '/' && (text++, !take_number(&text, &share))) return false;
    int length = (int)strcspn(text, " ");
    double size = time_unit_named(label("%.*s", length, text).text);
    *seconds = count * size / share;
    *unit = text;
    return size > 0 && !text[length + strspn(text + length, " ")];
}
