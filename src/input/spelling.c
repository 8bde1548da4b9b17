#include "input/spelling.h"

#include <ctype.h>
#include <strings.h>

// clang-format off
// These are matched in any letter case.
static const char *const WHOLE_TEXTS[][2] = {
    {"c", "degC"}, {"gr/kg", "g/kg"}, {"g/kg", "g/kg"}, {"geopotential meters", "m"}, {"geopotential metres", "m"},
    {"dobson units", "DU"}, {"(0 - 1)", "1"}, {"(0-1)", "1"}, {"fraction", "1"}, {"dimensionless", "1"},
    {"unitless", "1"},
};
// Each line has a meaning, and then its spellings, in which the letter case counts.
static const char *const WORDS[][8] = {
    {"m", "M", "gpm", "GPM", "metres", "meters", "METERS"}, {"m", "metre", "meter", "METRES", "METER", "METRE"},
    {"cm", "CM"}, {"mm", "MM"}, {"km", "KM", "Km"}, {"ft", "FT"}, {"dam", "DAM", "gpdm", "gpdam", "GPDM", "GPDAM"},
    {"s", "sec", "SEC", "Sec"}, {"h", "HR"}, {"kg", "KG", "Kg"}, {"ms", "MS"}, {"cms", "CMS"},
    {"knot", "kt", "kts", "kn", "KT", "KTS", "KN"}, {"(m/s)", "mps", "MPS"}, {"(mile/h)", "mph", "MPH"},
    {"(km/h)", "kph", "KPH", "kmh", "KMH"}, {"hPa", "mb", "MB", "Mb", "hpa", "HPA", "Hpa"}, {"hPa", "MBAR"},
    {"kPa", "kpa", "KPA"}, {"Pa", "pa", "PA"}, {"ppm", "PPM"}, {"ppmv", "PPMV"}, {"ppb", "PPB"},
};
// These have a second meaning in the sciences of the Earth: a year, a sverdrup, a thousandth, a decibar.
static const char *const AMBIGUOUS[] = {"a", "ka", "Ma", "Ga", "Sv", "ppt", "PPT", "b", "db", "cb", "mt", "Mt", "gr", "pt", NULL};
// After a blank, only these can be a factor without a power.
static const char *const FACTORS[] = {
    "m", "cm", "mm", "km", "s", "h", "d", "day", "g", "kg", "K", "Pa", "hPa", "W", "J",
    "second", "seconds", "kilogram", "kelvin", "pascal", "watt", "per", NULL};
static const char *const DEGREES[] = {"deg", "degree", "degrees", NULL};
static const char *const SCALES[][4] = {{"C", "celsius", "centigrade"}, {"K", "kelvin"}, {"F", "fahrenheit"}};
// clang-format on

static bool is_among(const char *word, const char *const *words) {
    while (*words && strcmp(*words, word) != 0) words++;
    return *words != NULL;
}

static int letters_at(const char *text) {
    int length = 0;
    while (isalpha((unsigned char)text[length])) length++;
    return length;
}

// A degree and its scale, as one word or as two. Returns how much of the text that takes, or 0.
static int temperature_at(const char *text, Label *unit) {
    for (const char *const *degree = DEGREES; *degree; degree++) {
        if (strncasecmp(text, *degree, strlen(*degree)) != 0) continue;
        const char *scale = text + strlen(*degree) + strspn(text + strlen(*degree), " ._");
        for (int i = 0; i < COUNT(SCALES); i++) {
            if (word_index(label("%.*s", letters_at(scale), scale).text, SCALES[i]) < 0) continue;
            *unit = label("deg%s", SCALES[i][0]);
            return (int)(scale - text) + letters_at(scale);
        }
    }
    return 0;
}

// The power that follows a word; or 0 if there is none.
static int power_at(const char *text, int *length) {
    const char *at = text + strspn(text, "^*{");
    bool is_power = strncmp(text, "**", 2) == 0 || *text != '*';
    int sign = *at == '-' ? -1 : 1;
    at += *at == '-';
    is_power = is_power && isdigit((unsigned char)*at) && !isdigit((unsigned char)at[1]);
    *length = is_power ? (int)(at + 1 + (at[1] == '}') - text) : 0;
    return is_power ? sign * (*at - '0') : 0;
}

// A length and a time that are written without a blank, as in ms-1; or else empty.
static Label length_per_time(const char *word, int power) {
    static const char *const lengths[] = {"m", "cm", "mm", "km"}, *const times[] = {"s",   "h",  "d",
                                                                                    "day", "yr", NULL};
    for (int i = 0; i < COUNT(lengths) && power < 0; i++) {
        size_t size = strlen(lengths[i]);
        if (strncmp(word, lengths[i], size) == 0 && is_among(word + size, times))
            return label("(%s %s%d)", lengths[i], word + size, power);
    }
    return (Label){""};
}

static Label usual_word(Label word, bool divides) {
    for (int i = 0; i < COUNT(WORDS); i++)
        if (is_among(word.text, WORDS[i] + 1)) return label("%s", WORDS[i][0]);
    // As a divisor, these capitals are times, and not the siemens or the henry.
    bool is_time = divides && is_among(word.text, (const char *const[]){"S", "H", "D", NULL});
    return is_time ? label("%c", tolower((unsigned char)*word.text)) : word;
}

// What the last factor has left behind.
typedef struct {
    Label made, last_word;
    char sign; // between it and the next: a blank, an operator, or 0 after a number
} Spelling;

// Returns how much of the text the word and its power take, or 0 if they cannot be trusted.
static int take_word(Spelling *s, const char *text) {
    Label word;
    int length = temperature_at(text, &word), power_length;
    if (!length) {
        while (isalpha((unsigned char)text[length]) || text[length] == '_') length++;
        word = label("%.*s", length, text);
    }
    int power = power_at(text + length, &power_length);
    Label joined = length_per_time(word.text, power);
    word = usual_word(word, s->sign == '/' || power < 0);
    if (!*joined.text) joined = length_per_time(word.text, power);
    bool follows_word = s->sign == ' ' && *s->last_word.text && strcmp(s->last_word.text, "per") != 0;
    bool is_factor =
        word_index(s->last_word.text, DEGREES) >= 0 ? power < 0 : power || is_among(word.text, FACTORS);
    if (is_among(word.text, AMBIGUOUS) || (follows_word && !is_factor)) return 0;
    Label piece = *joined.text ? joined : power ? label("%s^%d", word.text, power) : word;
    *s = (Spelling){label("%s%s%s", s->made.text, *s->last_word.text && !s->sign ? " " : "", piece.text),
                    word};
    return length + power_length;
}

Label unit_respelled(const char *text) {
    text += strspn(text, " ");
    for (int i = 0; i < COUNT(WHOLE_TEXTS); i++)
        if (strcasecmp(text, WHOLE_TEXTS[i][0]) == 0) return label("%s", WHOLE_TEXTS[i][1]);
    Spelling s = {{""}};
    if (strlen(text) > sizeof s.made.text / 2) return s.made;
    for (int length = 1; *text; text += length) {
        bool is_exponent = strchr("eE", *text) && !*s.last_word.text && *s.made.text && !s.sign;
        if (isalpha((unsigned char)*text) && !is_exponent) {
            if (!(length = take_word(&s, text))) return (Label){""};
            continue;
        }
        length = strncmp(text, "**", 2) == 0 ? 2 : 1;
        s.made = label("%s%.*s", s.made.text, !strchr("{}", *text), length == 2 ? "^" : text);
        if (isdigit((unsigned char)*text)) s.last_word = (Label){""};
        if (*text != ' ' || !s.sign) s.sign = (char)(isdigit((unsigned char)*text) ? 0 : *text);
    }
    return s.made;
}
