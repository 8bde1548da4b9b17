#include "case/case.h"
#include "cli/cli.h"

static Status cases(const Arguments *a) {
    const char *text;
    if (a->operand) {
        TRY(builtin_case_named(a->operand, &text));
        print("%s", text);
        return STATUS_OK;
    }
    Label name;
    for (int i = 0; (text = builtin_case(i, &name)); i++) {
        AUTO_JSON cJSON *json = cJSON_Parse(text);
        print("%-20s %s\n", name.text, json_string(json, "description", ""));
    }
    return STATUS_OK;
}

const Command CASES_COMMAND = {
    "cases",
    "[NAME]",
    "lists the built-in cases, or prints one",
    "To start a case of your own: vlbm cases crosspolar > mine.json",
    cases,
};
