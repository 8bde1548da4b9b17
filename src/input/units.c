#include "input/units.h"

#include "config.h"
#include "input/spelling.h"

#include <pthread.h>

static const Unit UNKNOWN = {1};

#if HAVE_UDUNITS
#if __has_include(<udunits2.h>)
#include <udunits2.h>
#else
#include <udunits2/udunits2.h>
#endif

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
    // No field here is electrical. A unit that seems so is something else, as N/A is, or the C of carbon.
    return strchr(found.si.text, 'A') ? UNKNOWN : found;
}
#else
const char UNIT_HINT[] = " without UDUNITS (install libudunits2-dev, and build again)";

static Unit by_library(const char *text) {
    (void)text;
    return UNKNOWN;
}
#endif

Unit unit_named(const char *text) {
    // These units are known without UDUNITS.
    static const char *const plain[][6] = {
        {"1"}, {"m"}, {"m s-1", "m/s", "m s^-1", "m.s^-1", "(m s-1)"}, {"m-3 kg", "kg/m^3", "kg m^-3"}, {"s"},
    };
    Label name = unit_respelled(text);
    for (int i = 0; i < COUNT(plain); i++)
        for (const char *const *spelling = plain[i]; *spelling; spelling++)
            if (strcmp(name.text, *spelling) == 0) return (Unit){1, 0, label("%s", plain[i][0])};
    return *name.text ? by_library(name.text) : UNKNOWN;
}

// Whether a temperature is a difference: by the CF conventions 1.11, 3.1.2, or else by the array's names.
static bool is_difference(const Array *a) {
    static const char *const signs[] = {"anomal",   "difference", "change_over",
                                        "tendency", "deviation",  "error"};
    const char *said = array_text(a, "units_metadata");
    if (strstr(said, "temperature:")) return strstr(said, "difference") != NULL;
    bool has_sign = strstr(array_text(a, "cell_methods"), "standard_deviation") != NULL;
    for (int i = 0; i < COUNT(signs); i++)
        has_sign |= strcasestr(array_text(a, "standard_name"), signs[i]) ||
                    strcasestr(array_text(a, "long_name"), signs[i]);
    return has_sign;
}

Unit unit_of_array(const Array *a, const char *given) {
    Unit unit = unit_named(given ? given : array_text(a, "units"));
    if (unit.offset != 0 && !given && strstr(array_text(a, "units_metadata"), "temperature: unknown"))
        return UNKNOWN;
    if (is_difference(a)) unit.offset = 0;
    return unit;
}

Unit unit_into(Unit from, const char *from_text, const char *to_text) {
    if (strcmp(from_text, to_text) == 0) return (Unit){1, 0, label_cut(to_text, 60)};
    Unit to = unit_named(to_text);
    if (!*from.si.text || strcmp(from.si.text, to.si.text) != 0) return UNKNOWN;
    return (Unit){from.scale / to.scale, (from.offset - to.offset) / to.scale, label_cut(to_text, 60)};
}
