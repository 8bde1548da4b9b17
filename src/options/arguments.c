#include "options/arguments.h"

#include "base/calendar.h"
#include "base/files.h"
#include "formula/formula.h"

static const char *const NAMES[OPTION_COUNT + 1] = {
    "--out",       "--set",   "--vary",     "--overwrite",   "--device", "--field",    "--time",
    "--view",      "--chart", "--centre",   "--range",       "--size",   "--title",    "--frames",
    "--seconds",   "--json",  "--target",   "--coordinates", "--arrows", "--contours", "--anomaly",
    "--coasts",    "--mean",  "--extremes", "--harmonics",   "--region", "--colours",  "--log",
    "--particles", "--layer", "--section",  "--report",      "--plan",   "--jobs",     "--quiet",
    "--help",      NULL};
static const char *const ALIASES[] = {"-h",       "--help",   "-q",       "--quiet",   "-o", "--out",
                                      "--center", "--centre", "--colors", "--colours", NULL};
static const Usage COMMON[] = {{OPTION_QUIET, NULL, "show no progress"},
                               {OPTION_HELP, NULL, "show this help"}};

const Usage *usage_at(const Command *command, int index) {
    int own = 0;
    while (own < MOST_USAGES && command->usages[own].help) own++;
    return index < own                                           ? &command->usages[index]
           : index - own < (int)(sizeof COMMON / sizeof *COMMON) ? &COMMON[index - own]
                                                                 : NULL;
}

static Status find_usage(const Command *command, const char *name, const Usage **usage) {
    for (const char *const *alias = ALIASES; *alias; alias += 2)
        if (strcmp(name, alias[0]) == 0) name = alias[1];
    Guess guess = {.word = name};
    for (int i = 0; (*usage = usage_at(command, i)); i++) {
        if (strcmp(name, NAMES[(*usage)->option]) == 0) return STATUS_OK;
        guess_offer(&guess, NAMES[(*usage)->option]);
    }
    return FAIL(STATUS_INPUT, "%s has no option %s%s; see 'vlbm %s --help'", command->name, name,
                guess_hint(&guess).text, command->name);
}

// A value that may be left out is the next word, unless that is an option or the operand.
static bool takes_next_word(const Usage *usage, const char *next, const Arguments *a) {
    if (!usage->value || *usage->value != '[') return usage->value != NULL;
    return next && *next != '-' && (a->operand || !folder_exists(next));
}

static Status take_option(const Command *command, char ***words, Arguments *a) {
    const char *word = **words, *equals = strchr(word, '=');
    const Usage *usage;
    TRY(find_usage(command, label("%.*s", (int)strcspn(word, "="), word).text, &usage));
    bool takes_next = !equals && takes_next_word(usage, (*words)[1], a);
    const char *name = NAMES[usage->option], *value = equals ? equals + 1 : takes_next ? (*words)[1] : "";
    REQUIRE(usage->value || !equals, STATUS_INPUT, "%s takes no value", name);
    REQUIRE(!(equals || takes_next) || (value && *value && (equals || strncmp(value, "--", 2) != 0)),
            STATUS_INPUT, "%s needs a value: %s %s", name, name, usage->value);
    REQUIRE(!usage->value || usage->option == OPTION_SET || usage->option == OPTION_VARY ||
                !option_given(a, usage->option),
            STATUS_INPUT, "%s is given twice", name);
    *words += takes_next;
    string_list_add(&a->values[usage->option], value);
    return STATUS_OK;
}

Status arguments_parse(const Command *command, char **words, Arguments *a) {
    *a = (Arguments){0};
    for (bool has_options = true; *words; words++) {
        if (has_options && strcmp(*words, "--") == 0) {
            has_options = false;
        } else if (has_options && (*words)[0] == '-' && (*words)[1]) {
            TRY(take_option(command, &words, a));
        } else {
            REQUIRE(command->operand && !a->operand, STATUS_INPUT, "%s does not expect '%s'%s", command->name,
                    *words, strchr(*words, '=') ? "; each setting needs its own --set or --vary" : "");
            a->operand = *words;
        }
    }
    REQUIRE(a->operand || !command->operand || command->operand[0] == '[' || option_given(a, OPTION_HELP),
            STATUS_INPUT, "%s needs a %s; see 'vlbm %s --help'", command->name, command->operand,
            command->name);
    return STATUS_OK;
}

void arguments_release(Arguments *a) {
    for (int i = 0; i < OPTION_COUNT; i++) string_list_release(&a->values[i]);
}

const char *option_name(int option) {
    return NAMES[option];
}

const char *option_text(const Arguments *a, int option) {
    return option_given(a, option) ? a->values[option].items[0] : NULL;
}

const char *const *option_list(const Arguments *a, int option) {
    static const char *const none[] = {NULL};
    return option_given(a, option) ? (const char *const *)a->values[option].items : none;
}

static Status evaluate(const char *text, bool is_duration, double *number) {
    REQUIRE(!is_duration || !looks_like_date(text), STATUS_INPUT,
            "takes the time since the start, not a date");
    return formula_number(text, is_duration, number);
}

Status option_numbers(const Arguments *a, int option, int least, int most, double *numbers, int *count) {
    *count = 0;
    if (!option_given(a, option)) return STATUS_OK;
    AUTO(string_list_release) StringList parts = split_outside_brackets(option_text(a, option));
    Status status = STATUS_OK;
    if (parts.count < least || parts.count > most)
        status = FAIL(STATUS_INPUT, "takes %s%d number%s", least < most ? "at most " : "", most,
                      most > 1 ? "s, with commas between" : "; a decimal point is '.'");
    for (; *count < parts.count && status == STATUS_OK; ++*count)
        status = evaluate(parts.items[*count], option == OPTION_TIME || option == OPTION_SECONDS,
                          &numbers[*count]);
    REQUIRE(status == STATUS_OK, status, "%s: %s", NAMES[option], failure_message());
    return STATUS_OK;
}
