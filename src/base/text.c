#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

static char *make_room(Text *text, size_t size) {
    if (!text->data || text->length + size + 1 > text->capacity) {
        text->capacity = 2 * text->length + size + 64;
        text->data = reallocate(text->data, text->capacity, 1);
    }
    return text->data + text->length;
}

void text_append(Text *text, const void *bytes, size_t size) {
    char *end = make_room(text, size);
    if (size) memcpy(end, bytes, size);
    end[size] = '\0';
    text->length += size;
}

void text_add(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    vsnprintf(make_room(text, size), size + 1, format, arguments);
    va_end(arguments);
    text->length += size;
}

void text_add_html(Text *text, const char *string) {
    for (; *string; string++) {
        switch (*string) {
        case '<': text_add(text, "&lt;"); break;
        case '>': text_add(text, "&gt;"); break;
        case '&': text_add(text, "&amp;"); break;
        case '"': text_add(text, "&quot;"); break;
        case '\'': text_add(text, "&#39;"); break;
        default: text_append(text, string, 1);
        }
    }
}

void text_add_csv(Text *text, const char *string) {
    char *end;
    strtod(string, &end);
    bool is_formula = *end && strchr("=+-@\t\r", *string);
    bool quoted = strpbrk(string, ",;\"\r\n") != NULL;
    text_add(text, "%s%s", quoted ? "\"" : "", is_formula ? "'" : "");
    for (; *string; string++) text_append(text, *string == '"' ? "\"\"" : string, *string == '"' ? 2 : 1);
    if (quoted) text_add(text, "\"");
}

void text_add_base64(Text *text, const void *bytes, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *in = bytes;
    for (size_t at = 0; at < size; at += 3) {
        unsigned bits = 0;
        char group[4] = {'=', '=', '=', '='};
        for (size_t k = 0; k < 3; k++) bits = bits << 8U | (at + k < size ? in[at + k] : 0U);
        for (size_t k = 0; k < 4 && at + k <= size; k++) group[k] = digits[bits >> (18 - 6 * k) & 63U];
        text_append(text, group, sizeof group);
    }
}

void text_add_choices(Text *text, const char *const *words) {
    for (int i = 0; words[i]; i++)
        text_add(text, "%s%s", i == 0 ? "" : words[i + 1] ? ", " : " or ", words[i]);
}

void text_add_template(Text *text, const char *pattern, const char *const *names_and_values) {
    for (const char *open; (open = strstr(pattern, "{{"));) {
        const char *close = strstr(open, "}}");
        if (!close) break;
        text_append(text, pattern, (size_t)(open - pattern));
        size_t length = (size_t)(close - open - 2);
        for (const char *const *pair = names_and_values; *pair; pair += 2)
            if (strlen(pair[0]) == length && strncmp(pair[0], open + 2, length) == 0)
                text_add(text, "%s", pair[1]);
        pattern = close + 2;
    }
    text_add(text, "%s", pattern);
}

const char *text_string(const Text *text) {
    return text->data ? text->data : "";
}

void text_release(Text *text) {
    free(text->data);
    *text = (Text){0};
}

Label label(const char *format, ...) {
    Label made;
    FORMAT_INTO(made.text, format);
    return made;
}

Label label_cut(const char *text, size_t most) {
    size_t length = strnlen(text, most);
    while (length > 0 && ((unsigned char)text[length] & 0xc0U) == 0x80) length--;
    return label("%.*s", (int)length, text);
}

Label label_exact(double number) {
    for (int digits = 15; digits < 17; digits++) {
        Label made = label("%.*g", digits, number);
        if (strtod(made.text, NULL) == number) return made;
    }
    return label("%.17g", number);
}

Label label_in_capitals(Label text) {
    for (char *letter = text.text; *letter; letter++) *letter = (char)toupper((unsigned char)*letter);
    return text;
}

Label label_bytes(double bytes) {
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB"};
    int unit = 0;
    for (; bytes >= 999.5 && unit + 1 < COUNT(units); unit++) bytes /= 1000;
    return label("%.3g %s", bytes, units[unit]);
}

Label label_duration(double seconds) {
    if (seconds < 9.95) return label("%.1f s", seconds);
    if (seconds < 120) return label("%.0f s", seconds);
    if (seconds < 7200) return label("%.0f min", seconds / 60);
    return seconds < 172800 ? label("%.1f h", seconds / 3600) : label("%.3g days", seconds / 86400);
}

bool has_ending(const char *string, const char *ending) {
    size_t length = strlen(string), size = strlen(ending);
    return length >= size && strcasecmp(string + length - size, ending) == 0;
}

int word_index(const char *word, const char *const *words) {
    for (int i = 0; words[i]; i++)
        if (strcasecmp(word, words[i]) == 0) return i;
    return -1;
}

enum { LONGEST_GUESS = 48 };

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// Edits between two short words, where swapping neighbours is one edit.
static int edit_distance(const char *a, int n, const char *b, int m) {
    int edits[LONGEST_GUESS + 1][LONGEST_GUESS + 1] = {{0}};
    for (int i = 0; i <= n; i++) {
        for (int j = 0; j <= m; j++) {
            int best = i + j;
            if (i && j)
                best = min_int(min_int(edits[i - 1][j], edits[i][j - 1]) + 1,
                               edits[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
                best = min_int(best, edits[i - 2][j - 2] + 1);
            edits[i][j] = best;
        }
    }
    return edits[n][m];
}

void guess_offer_as(Guess *guess, const char *spelling, const char *candidate) {
    int n = (int)strnlen(guess->word, LONGEST_GUESS), m = (int)strnlen(spelling, LONGEST_GUESS);
    int distance = edit_distance(guess->word, n, spelling, m);
    int allowed = min_int((max_int(n, m) + 1) / 3, 4);
    if (n >= 3 && strncasecmp(guess->word, spelling, (size_t)n) == 0) distance = min_int(distance, allowed);
    if (distance > allowed || (guess->best && distance >= guess->distance)) return;
    guess->best = candidate;
    guess->distance = distance;
}

void guess_offer(Guess *guess, const char *candidate) {
    guess_offer_as(guess, candidate, candidate);
}

Label guess_hint(const Guess *guess) {
    return guess->best ? label(" (did you mean '%s'?)", label_cut(guess->best, 60).text) : (Label){""};
}

Label hint_among(const char *word, const char *const *words) {
    Guess guess = {.word = word};
    for (; *words; words++) guess_offer(&guess, *words);
    return guess_hint(&guess);
}

void string_list_add(StringList *list, const char *string) {
    list->items = reallocate(list->items, (size_t)list->count + 2, sizeof *list->items);
    list->items[list->count++] = copy_string(string);
    list->items[list->count] = NULL;
}

void string_list_include(StringList *list, const char *string) {
    if (string_list_find(list, string) < 0) string_list_add(list, string);
}

int string_list_find(const StringList *list, const char *string) {
    for (int i = 0; i < list->count; i++)
        if (strcmp(list->items[i], string) == 0) return i;
    return -1;
}

void string_list_release(StringList *list) {
    for (int i = 0; i < list->count; i++) free(list->items[i]);
    free(list->items);
    *list = (StringList){0};
}

StringList split_outside_brackets(const char *string) {
    StringList list = {0};
    AUTO_FREE char *copy = copy_string(string);
    char *start = copy;
    int depth = 0;
    bool quoted = false;
    for (char *at = copy; start; at++) {
        if (*at == '"') quoted = !quoted;
        if (*at && !quoted) depth += (strchr("([{", *at) != NULL) - (strchr(")]}", *at) != NULL);
        if (*at && (*at != ',' || depth > 0 || quoted)) continue;
        char *next = *at ? at + 1 : NULL, *end = at;
        while (end > start && end[-1] == ' ') end--;
        *end = '\0';
        string_list_add(&list, start + strspn(start, " "));
        start = next;
    }
    return list;
}
