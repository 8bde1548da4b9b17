// The keys of an input that name several files, or another input.
#include "case/keys.h"

#include <glob.h>

static bool is_pattern(const char *path) {
    return strchr(path, '*') && !file_exists(path);
}

bool input_has_many_files(const Input *input) {
    return input->further_files || (input->file && is_pattern(input->file));
}

// Only * is special, as a folder's name may hold any other sign.
static Status add_files(const char *path, StringList *files) {
    if (!is_pattern(path)) return string_list_include(files, path), STATUS_OK;
    AUTO(text_release) Text escaped = {0};
    for (const char *at = path; *at; at++) text_add(&escaped, "%s%c", strchr("?[]\\", *at) ? "\\" : "", *at);
    AUTO(globfree) glob_t found = {0};
    REQUIRE(glob(escaped.data, 0, NULL, &found) == 0, STATUS_INPUT, "no file fits the pattern %s", path);
    for (size_t i = 0; i < found.gl_pathc; i++) string_list_include(files, found.gl_pathv[i]);
    return STATUS_OK;
}

Status input_files(const Input *input, StringList *files) {
    if (input->file) TRY(add_files(input->file, files));
    for (const cJSON *file = input->further_files; file; file = file->next)
        TRY(add_files(file->valuestring, files));
    return STATUS_OK;
}

Text input_further_sources(const Input *input) {
    Text text = {0};
    for (const cJSON *file = input->further_files; file; file = file->next)
        text_add(&text, "|and %s", file->valuestring);
    if (input->beneath) text_add(&text, "|on %s", input->beneath->name);
    return text;
}

void input_default_time(cJSON *input) {
    const cJSON *file = cJSON_GetObjectItem(input, "file"), *time = cJSON_GetObjectItem(input, "time"),
                *first = cJSON_IsArray(file) ? file->child : file;
    if (!cJSON_IsString(first) || (time && !cJSON_IsNull(time))) return;
    const char *path = first->valuestring;
    if ((first != file && first->next) || is_pattern(path) || has_ending(path, ".csv") ||
        has_ending(path, ".tsv")) {
        cJSON_DeleteItemFromObject(input, "time");
        cJSON_AddStringToObject(input, "time", "all");
    }
}

Status check_inputs_beneath(const Case *c) {
    for (const Input *input = c->inputs; input < c->inputs + c->input_count; input++) {
        const Input *other = input->beneath;
        REQUIRE(!other || (other->file && other->time.kind != CHOICE_ALL && input->time.kind != CHOICE_ALL),
                STATUS_INPUT, "inputs.%s.outside: it and '%s' must each be a file at one time", input->name,
                other->name);
        for (int depth = 0; other && depth < MOST_NAMED; depth++) other = other->beneath;
        REQUIRE(!other, STATUS_INPUT, "inputs.%s.outside: the inputs lie on each other in a cycle",
                input->name);
    }
    return STATUS_OK;
}
