#include "input/units.h"

#include "base/util.h"
#include "config.h"

#include <ctype.h>
#include <pthread.h>
#include <string.h>

static const Unit UNKNOWN = {1};

// Where weather centres and UDUNITS differ: to it, mb is a millibarn, and ms-1 is per millisecond.
static const char *const WHOLE[][2] = {
    {"ms-1", "m/s"},
    {"ms^-1", "m/s"},
    {"cms-1", "cm/s"},
    {"m2s-2", "m2/s2"},
    {"m2s-1", "m2/s"},
    {"ms-2", "m/s2"},
    {"c", "degC"},
    {"deg c", "degC"},
    {"deg. c", "degC"},
    {"degrees c", "degC"},
    {"degrees celsius", "degC"},
    {"deg k", "K"},
    {"degrees k", "K"},
    {"degrees kelvin", "K"},
    {"deg f", "degF"},
    {"geopotential meters", "m"},
    {"geopotential metres", "m"},
    {"(0 - 1)", "1"},
    {"(0-1)", "1"},
    {"fraction", "1"},
    {"dimensionless", "1"},
    {"unitless", "1"},
    {"ppt", "a share that may be of a thousand or of a trillion"},
};
static const char *const WORDS[][2] = {
    {"gpm", "m"},        {"gpdm", "dam"}, {"gpdam", "dam"}, {"kt", "knot"},    {"kts", "knot"},
    {"kn", "knot"},      {"mb", "hPa"},   {"mps", "(m/s)"}, {"kph", "(km/h)"}, {"kmh", "(km/h)"},
    {"mph", "(mile/h)"}, {"hpa", "hPa"},  {"kpa", "kPa"},   {"pa", "Pa"},      {"degc", "degC"},
    {"degk", "K"},       {"metres", "m"}, {"meters", "m"},  {"metre", "m"},    {"meter", "m"},
    {"sec", "s"},
};

static Label respelled_word(Label word) {
    for (int i = 0; i < COUNT(WORDS); i++)
        if (word_index(word.text, (const char *const[]){WORDS[i][0], NULL}) == 0)
            return label("%s", WORDS[i][1]);
    bool shouts =
        !strpbrk(word.text, "abcdefghijklmnopqrstuvwxyz") && (word.text[1] || !strchr("KWNJ", *word.text));
    for (char *at = word.text; shouts && *at; at++) *at = (char)tolower((unsigned char)*at);
    return word;
}

static Label respelled(const char *text) {
    Label made = {""};
    for (text += strspn(text, " "); *text;) {
        int length = 0;
        while (isalpha((unsigned char)text[length]) || text[length] == '_') length++;
        bool is_power = strncmp(text, "**", 2) == 0;
        Label piece = length     ? respelled_word(label("%.*s", length, text))
                      : is_power ? label("^")
                                 : label("%.*s", !strchr("{}", *text), text);
        made = label("%s%s", made.text, piece.text);
        text += length ? length : 1 + is_power;
    }
    for (int i = 0; i < COUNT(WHOLE); i++)
        if (word_index(made.text, (const char *const[]){WHOLE[i][0], NULL}) == 0)
            return label("%s", WHOLE[i][1]);
    return made;
}

#if HAVE_UDUNITS
#include <udunits2.h>

const char UNIT_HINT[] = "";

static ut_status note_factor(const ut_unit *unit, double scale, const ut_unit *base, double origin,
                             void *found) {
    (void)unit;
    Unit *u = found;
    *u = (Unit){scale, scale * origin};
    return ut_format(base, u->si.text, sizeof u->si.text - 1, UT_ASCII | UT_DEFINITION) < 0 ? UT_BAD_ARG
                                                                                            : UT_SUCCESS;
}

static ut_status note_basic(const ut_unit *unit, void *found) {
    return note_factor(unit, 1, unit, 0, found);
}

static ut_status note_product(const ut_unit *unit, int count, const ut_unit *const *bases, const int *powers,
                              void *found) {
    (void)count, (void)bases, (void)powers;
    return note_basic(unit, found);
}

static ut_status pass_time(const ut_unit *unit, const ut_unit *step, double origin, void *found) {
    (void)unit, (void)step, (void)origin, (void)found;
    return UT_BAD_ARG;
}

static ut_status pass_logarithm(const ut_unit *unit, double base, const ut_unit *reference, void *found) {
    return pass_time(unit, reference, base, found);
}

static Unit by_library(const char *text) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static ut_system *all;
    ut_visitor visitor = {note_basic, note_product, note_factor, pass_time, pass_logarithm};
    Unit found = UNKNOWN;
    pthread_mutex_lock(&lock);
    ut_error_message_handler before = ut_set_error_message_handler(ut_ignore);
    if (!all) all = ut_read_xml(NULL);
    ut_unit *unit = all ? ut_parse(all, text, UT_UTF8) : NULL;
    if (unit && ut_accept_visitor(unit, &visitor, &found) != UT_SUCCESS) found = UNKNOWN;
    ut_free(unit);
    ut_set_error_message_handler(before);
    pthread_mutex_unlock(&lock);
    for (char *at = found.si.text; (at = strchr(at, '.'));) *at = ' ';
    return found;
}
#else
const char UNIT_HINT[] = " without UDUNITS (install libudunits2-dev, and build again)";

static Unit by_library(const char *text) {
    (void)text;
    return UNKNOWN;
}
#endif

Unit unit_named(const char *text) {
    // These need no library.
    static const char *const plain[][5] = {
        {"1"}, {"m"}, {"m s-1", "m/s", "m s^-1", "m.s-1"}, {"m-3 kg", "kg m-3", "kg/m3", "kg m^-3"}, {"s"},
    };
    Label name = respelled(text);
    for (int i = 0; i < COUNT(plain); i++)
        if (word_index(name.text, plain[i]) >= 0) return (Unit){1, 0, label("%s", plain[i][0])};
    return *name.text ? by_library(name.text) : UNKNOWN;
}
