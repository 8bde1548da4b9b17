// A first pass blanks what strict JSON forbids, byte for byte, so that cJSON's places stay true.
#include "base/lenient_json.h"

#include <ctype.h>

typedef struct {
    const char *original;
    char *text;
    char open[DEEPEST_JSON];
    int depth;
    char *last;      // the last character that counts
    const char *key; // the last string before a colon
    const char *string;
} JsonScan;

static Status fault(const JsonScan *scan, const char *where, const char *what) {
    int line = 1, column = 1;
    for (const char *at = scan->original; at < scan->original + (where - scan->text); at++) {
        bool ends_line = *at == '\n' || (*at == '\r' && at[1] != '\n');
        line += ends_line;
        column = ends_line ? 1 : column + (((unsigned char)*at & 0xc0U) != 0x80);
    }
    return FAIL(STATUS_INPUT, "line %d, column %d: %s", line, column, what);
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static Status skip_string(JsonScan *scan, char **at) {
    scan->string = *at;
    for ((*at)++; **at != '"'; (*at)++) {
        if (starts_with(*at, "\\u0000")) return fault(scan, *at, "a text cannot hold the character 0");
        if (**at == '\\' && !strchr("\"\\/bfnrtu", (*at)[1]))
            return fault(scan, *at, "a backslash in a text must be written twice");
        if (**at == '\\') (*at)++;
        if (!**at || **at == '\n') return fault(scan, scan->string, "this text has no closing quote");
    }
    return STATUS_OK;
}

static bool ends_value(char c) {
    return c && !strchr("{[,:", c);
}

static Status check_comma(const JsonScan *scan, const char *at) {
    bool in_object = scan->depth > 0 && scan->open[scan->depth - 1] == '{';
    if (!in_object || !isdigit((unsigned char)at[-1]) || !isdigit((unsigned char)at[1])) return STATUS_OK;
    int key_length = scan->key ? (int)strcspn(scan->key + 1, "\"") : 0;
    return fault(
        scan, at,
        label("a decimal comma in %.*s: write a point", key_length, scan->key ? scan->key + 1 : "").text);
}

static Status check_key_start(const JsonScan *scan, const char *at) {
    bool key_is_due = scan->depth > 0 && scan->open[scan->depth - 1] == '{' && strchr("{,", *scan->last);
    if (*at == '\'' || starts_with(at, "\xe2\x80\x9c") || starts_with(at, "\xe2\x80\x9e"))
        return fault(scan, at, "texts need straight double quotes");
    return key_is_due && *at != '"' && *at != '}' ? fault(scan, at, "expected a key in double quotes")
                                                  : STATUS_OK;
}

static Status scan_token(JsonScan *scan, char **at) {
    char c = **at;
    if (c == ',' && *at > scan->text) TRY(check_comma(scan, *at));
    TRY(check_key_start(scan, *at));
    if (c == '"') {
        if (scan->last && ends_value(*scan->last))
            return fault(scan, *at, "expected a comma or a colon before this");
        TRY(skip_string(scan, at));
    } else if (c == '{' || c == '[') {
        if (scan->depth == DEEPEST_JSON)
            return fault(scan, *at, label("nested deeper than the limit of %d", DEEPEST_JSON).text);
        scan->open[scan->depth++] = c;
    } else if (c == '}' || c == ']') {
        if (scan->last && *scan->last == ',') *scan->last = ' ';
        if (scan->depth > 0) scan->depth--;
    } else if (c == ':') {
        scan->key = scan->string;
    } else {
        **at = (char)tolower((unsigned char)c); // True, as Python prints it
    }
    scan->last = *at;
    return STATUS_OK;
}

static Status make_strict(JsonScan *scan) {
    for (char *at = scan->text; *at; at++) {
        size_t blank = starts_with(at, "\xc2\xa0") ? 2 : 0;
        if (*at == '#' || starts_with(at, "//")) blank = strcspn(at, "\r\n");
        if (starts_with(at, "/*")) {
            for (blank = 4; !starts_with(at + blank - 2, "*/"); blank++)
                if (!at[blank - 2]) return fault(scan, at, "this comment has no end");
        }
        memset(at, ' ', blank);
        if (!isspace((unsigned char)*at)) TRY(scan_token(scan, &at));
    }
    return STATUS_OK;
}

static Status parse_strict(JsonScan *scan, size_t length, cJSON **json) {
    if (strlen(scan->text) < length)
        return fault(scan, scan->text + strlen(scan->text), "this is not a text file");
    TRY(make_strict(scan));
    if (!scan->last) return fault(scan, scan->text, "the file is empty");
    const char *end = scan->text;
    *json = cJSON_ParseWithOpts(scan->text, &end, true);
    if (*json) return STATUS_OK;
    if (!*end) return fault(scan, scan->last + 1, "the text ends early: a closing bracket is missing");
    int shown = (int)strcspn(end, "\r\n");
    return fault(scan, end,
                 label("not valid JSON at '%.*s'%s", shown < 16 ? shown : 16, end,
                       strchr(",]}", *end) ? "" : " (words and expressions need double quotes)")
                     .text);
}

Status lenient_json_parse(const void *bytes, size_t size, cJSON **json) {
    AUTO(text_release) Text original = {0}, strict = {0};
    decode_text(bytes, size, &original);
    text_append(&strict, original.data, original.length);
    JsonScan scan = {.original = original.data, .text = strict.data};
    return parse_strict(&scan, strict.length, json);
}
