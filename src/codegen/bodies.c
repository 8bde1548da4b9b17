// PoCL compiles a kernel's body three times, once for each way in which it could be launched, but a function
// that the kernel calls only once. So on a CPU each body becomes such a function, which halves a build's
// time.
#include "codegen/generated.h"

#include <string.h>

static const char HEAD[] = "__kernel ONE_ITEM_ON_CPU", LIST_ENDING[] = "_PARAMETERS";

// The names in a list of parameters. A macro X_PARAMETERS has a twin X_ARGUMENTS with its names.
static void add_names(const char *list, const char *end, Text *code) {
    for (const char *at = list; at < end; at++) {
        if (*at == ',') text_add(code, ",");
        if (!is_in_name(*at) || is_in_name(at[1])) continue;
        const char *first = at;
        while (is_in_name(first[-1])) first--;
        Label name = label("%.*s", (int)(at + 1 - first), first);
        if (has_ending(name.text, LIST_ENDING))
            text_add(code, " %.*s_ARGUMENTS", (int)(strlen(name.text) - strlen(LIST_ENDING)), name.text);
        else if (at[1] == ',' || at[1] == ')')
            text_add(code, " %s", name.text);
    }
}

// On one line, so that the lines keep their numbers.
static void add_unbroken(const char *text, const char *end, Text *code) {
    for (; text < end; text++) text_append(code, *text == '\n' ? " " : text, 1);
}

// Returns where the kernel's body ends.
static const char *add_kernel(const char *head, Text *code) {
    const char *name = strstr(head, " void ") + strlen(" void "), *list = strchr(name, '(') + 1;
    const char *list_end = strchr(list, ')'), *end = strstr(list_end, "\n}") + strlen("\n}");
    int name_length = (int)(list - 1 - name);
    text_add(code, "APART void %.*s_body(int2 own_group, ", name_length, name);
    text_append(code, list, (size_t)(end - list));
    text_add(code, " ");
    add_unbroken(head, list_end, code);
    text_add(code, ") { %.*s_body((int2)(get_group_id(0), get_group_id(1)),", name_length, name);
    add_names(list, list_end, code);
    text_add(code, "); }");
    return end;
}

void source_add_with_bodies_apart(const char *text, Text *code) {
    for (const char *head; (head = strstr(text, HEAD));) {
        text_append(code, text, (size_t)(head - text));
        text = add_kernel(head, code);
    }
    text_append(code, text, strlen(text));
}
