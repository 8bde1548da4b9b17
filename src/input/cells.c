#include "input/cells.h"

#include "base/duration.h"

#include <ctype.h>
#include <strings.h>

#define DIGITS "0123456789"

bool cell_is_gap(const char *cell) {
    static const char *const GAPS[] = {"",  "nan", "na",     "n/a",    "#n/a", "null", "none",
                                       "-", "--",  "\u2013", "\u2014", "mm",   NULL};
    return word_index(cell, GAPS) >= 0;
}

// In ASCII, and without the blanks and apostrophes that part thousands.
static Label plain(const char *cell) {
    static const char *const SWAPS[][2] = {{"\u2212", "-"}, {"\u2013", "-"}, {" ", ""},     {"\u00a0", ""},
                                           {"\u202f", ""},  {"'", ""},       {"\u2019", ""}};
    Label own = {""};
    for (size_t length = 0; *cell && length + 1 < sizeof own.text;) {
        int swap = 0;
        while (swap < COUNT(SWAPS) && strncmp(cell, SWAPS[swap][0], strlen(SWAPS[swap][0])) != 0) swap++;
        const char *after = swap < COUNT(SWAPS) ? cell + strlen(SWAPS[swap][0]) : NULL;
        if (!after ||
            (!*SWAPS[swap][1] && isdigit((unsigned char)*after) && length && strspn(after, DIGITS) != 3))
            own.text[length++] = *cell++;
        else
            own.text[length] = *SWAPS[swap][1], length += strlen(SWAPS[swap][1]), cell = after;
    }
    return own;
}

char cell_decimal_mark(const char *cell) {
    Label own = plain(cell);
    const char *start = own.text + strspn(own.text, "+-"), *first = strpbrk(start, ".,"), *last = first;
    for (const char *next; last && (next = strpbrk(last + 1, ".,"));) last = next;
    if (!first) return 0;
    if (first != last) return *first != *last ? *last : *last == ',' ? '.' : ',';
    bool may_part =
        first > start && first - start <= 3 && *start != '0' && strspn(first + 1, DIGITS) == 3 && !first[4];
    return !may_part ? *first : *first == ',' ? '?' : 0;
}

// A latitude or a longitude may end in its hemisphere.
bool cell_number(const char *cell, char mark, double *number) {
    char shown = cell_decimal_mark(cell), decimal = shown == '.' || shown == ',' ? shown : mark, *end;
    Label own = plain(cell), bare = {""};
    size_t length = 0;
    for (const char *at = own.text; *at; at++) {
        if (*at == decimal || !strchr(".,", *at))
            bare.text[length++] = *at == decimal ? '.' : *at;
        else if (strspn(at + 1, DIGITS) != 3)
            return false;
    }
    *number = strtod(bare.text, &end);
    if (end == bare.text || !isfinite(*number) || strpbrk(bare.text, "xX")) return false;
    if (strncmp(end, "\u00b0", 2) == 0) end += 2;
    if (*end && !end[1] && strchr("NSEW", *end)) *number *= strchr("SW", *end++) ? -1 : 1;
    return !*end;
}

static bool take_whole(const char **at, int *whole) {
    size_t digits = strspn(*at, DIGITS);
    *whole = digits && digits < 9 ? (int)strtol(*at, NULL, 10) : -1;
    *at += digits;
    return *whole >= 0;
}

// It leaves what follows, such as a zone.
static bool take_clock(const char **at, double *seconds) {
    int hour, minute;
    double second = 0;
    if (!take_whole(at, &hour) || **at != ':' || (++*at, !take_whole(at, &minute))) return false;
    if (**at == ':') {
        int length = (int)strspn(*at + 1, DIGITS ".,");
        char *end, *comma;
        Label own = label("%.*s", length, *at + 1);
        if ((comma = strchr(own.text, ','))) *comma = '.';
        second = strtod(own.text, &end);
        *at += 1 + (end - own.text);
    }
    *at += strncmp(*at, "\u202f", 3) == 0 ? 3 : strspn(*at, " ");
    bool is_late = strncasecmp(*at, "pm", 2) == 0;
    if (is_late || strncasecmp(*at, "am", 2) == 0) hour = hour % 12 + 12 * is_late, *at += 2;
    *seconds = hour * HOUR + minute * MINUTE + second;
    return minute < 60 && second < 61;
}

bool cell_clock(const char *cell, double *seconds) {
    return take_clock(&cell, seconds) && !*cell;
}

// The number, from 1, of the name that a word of three letters or more begins; or 0.
static int number_among(const char *word, size_t length, const char *const *names) {
    for (int i = 0; names[i] && length >= 3; i++)
        if (strncasecmp(word, names[i], length) == 0) return i + 1;
    return 0;
}

typedef struct {
    int numbers[3], digits[3], month_at; // the last is -1 unless the month has its name
    bool has_dots;
} Parts;

static bool take_parts(const char **at, Parts *p) {
    static const char *const MONTHS[] = {"january",  "february", "march",  "april",     "may",
                                         "june",     "july",     "august", "september", "october",
                                         "november", "december", NULL};
    static const char *const DAYS[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday",    NULL};
    *p = (Parts){.month_at = -1};
    for (int count = 0; count < 3;) {
        p->has_dots |= count > 0 && **at == '.';
        if (count > 0 || isalpha((unsigned char)**at) || **at == ',') *at += strspn(*at, " ./-,");
        const char *word = *at;
        while (isalpha((unsigned char)**at)) ++*at;
        size_t letters = (size_t)(*at - word);
        if (number_among(word, letters, DAYS)) continue;
        if (letters) p->month_at = count, p->numbers[count] = number_among(word, letters, MONTHS);
        if (letters ? !p->numbers[count] : !take_whole(at, &p->numbers[count])) return false;
        p->digits[count++] = letters ? 0 : (int)(*at - word);
    }
    return true;
}

bool cell_date(const char *cell, bool is_month_first, Date *date) {
    Parts p;
    if (!take_parts(&cell, &p)) return false;
    int year_at = p.digits[0] > 2 ? 0 : 2,
        month_at = p.month_at >= 0 ? p.month_at : year_at == 0 || p.has_dots || !is_month_first,
        year = p.numbers[year_at];
    if (month_at == year_at || (p.digits[year_at] != 2 && p.digits[year_at] != 4)) return false;
    if (p.digits[year_at] == 2) year += year < 69 ? 2000 : 1900;
    double second = 0;
    cell += strspn(cell, " ,T");
    if (isdigit((unsigned char)*cell) && !take_clock(&cell, &second)) return false;
    if (!date_parse(
            label("%d-%d-%d 00:00 %s", year, p.numbers[month_at], p.numbers[3 - year_at - month_at], cell)
                .text,
            date))
        return false;
    bool exists = date_exists(*date, CALENDAR_GREGORIAN);
    date->second += second;
    return exists && second <= DAY;
}

bool cell_numbered_date(double number, Date *date) {
    if (number > 1e4 && number < 1e5) {
        *date = date_at(date_seconds((Date){1899, 12, 30}, CALENDAR_GREGORIAN) + number * DAY,
                        CALENDAR_GREGORIAN);
        return true;
    }
    Label digits = label("%.0f000000", number);
    const char *d = digits.text;
    return number >= 1e7 && number < 1e14 && number == floor(number) &&
           cell_date(label("%.4s-%.2s-%.2s %.2s:%.2s:%.2s", d, d + 4, d + 6, d + 8, d + 10, d + 12).text,
                     false, date);
}
