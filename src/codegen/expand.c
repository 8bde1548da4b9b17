#include "codegen/expand.h"

#include "base/embedded.h"

#include <ctype.h>

static bool is_in_name(char c) {
    return isalnum((unsigned char)c) || c == '_';
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

typedef enum { IS_FALSE, IS_TRUE, IS_UNKNOWN } Verdict;

// Of a condition that joins the plan's macros by !, && and ||. Any other is left to the compiler.
static Verdict verdict_on(const Plan *plan, const char *at) {
    bool any = false, all = true;
    for (;; at += strlen(" && ")) {
        bool is_negated = *at == '!';
        const char *name = at += is_negated;
        while (is_in_name(*at)) at++;
        const Macro *macro = plan_find_macro(plan, label("%.*s", (int)(at - name), name).text);
        if (!macro) return IS_UNKNOWN;
        all &= (macro->value != 0) != is_negated;
        if (*at == '\n') return any || all;
        if (starts_with(at, " || "))
            any |= all, all = true;
        else if (!starts_with(at, " && "))
            return IS_UNKNOWN;
    }
}

typedef struct {
    Expansion *expansion;
    const char *name, *at;
    int line,
        next_in_code; // the number of the line at `at`, and the one that the compiler would give the next
} Reader;

static void skip_line(Reader *r) {
    r->at += strcspn(r->at, "\n");
    r->at += *r->at == '\n';
    r->line++;
}

// A driver's messages name the file and the line.
static void copy_line(Reader *r, bool is_kept) {
    Text *code = &r->expansion->code;
    if (is_kept && r->next_in_code != r->line) text_add(code, "#line %d \"%s\"\n", r->line, r->name);
    if (is_kept) text_add(code, "%.*s\n", (int)strcspn(r->at, "\n"), r->at), r->next_in_code = r->line + 1;
    skip_line(r);
}

static void read_branch(Reader *r, bool is_kept);

// After a branch that the compiler skips, it has not seen the `#line` directives within.
static void read_conditional(Reader *r, bool is_kept) {
    Verdict verdict =
        starts_with(r->at, "#if ") ? verdict_on(r->expansion->plan, r->at + strlen("#if ")) : IS_UNKNOWN;
    bool is_copied = is_kept && verdict == IS_UNKNOWN;
    for (bool is_first = true; *r->at && !starts_with(r->at, "#endif"); is_first = false) {
        if (starts_with(r->at, "#elif") && verdict != IS_UNKNOWN)
            text_add(&r->expansion->code, "#error nest an #if in the #else\n");
        copy_line(r, is_copied);
        read_branch(r, is_kept && (verdict == IS_UNKNOWN || verdict == is_first));
    }
    copy_line(r, is_copied);
    r->next_in_code = 0;
}

static void read_branch(Reader *r, bool is_kept) {
    static const char INCLUDE[] = "#include \"";
    while (*r->at && !starts_with(r->at, "#el") && !starts_with(r->at, "#endif")) {
        if (starts_with(r->at, "#if")) {
            read_conditional(r, is_kept);
            continue;
        }
        bool includes = starts_with(r->at, INCLUDE);
        if (includes && is_kept) {
            const char *name = r->at + strlen(INCLUDE);
            expand_file(r->expansion, label("%.*s", (int)strcspn(name, "\"\n"), name).text);
        }
        copy_line(r, is_kept && !includes && !starts_with(r->at, "#pragma once"));
    }
}

// The functions of a sum's terms, and a macro that calls them all.
static void write_terms(const Plan *plan, const char *file, Text *text) {
    Label sum = label("%.*s", (int)strcspn(file, "."), file), macro = label_in_capitals(sum);
    FOR_EACH(const Term, term, plan->terms)
        if (strcmp(term->sum, sum.text) == 0) text_add(text, "#include \"%s\"\n", term->source);
    text_add(text, "#define ADD_%s_TERMS(sum, s, ring, column)", macro.text);
    FOR_EACH(const Term, term, plan->terms)
        if (strcmp(term->sum, sum.text) == 0) text_add(text, " %s(sum, s, ring, column);", term->function);
    text_add(text, "\n");
}

void expand_file(Expansion *e, const char *name) {
    static const char TERMS[] = "generated/terms/";
    if (string_list_find(&e->included, name) >= 0) return;
    string_list_add(&e->included, name);
    const char *folder = getenv("VLBM_KERNEL_PATH");
    AUTO(text_release) Text own = {0};
    if (starts_with(name, TERMS)) write_terms(e->plan, name + strlen(TERMS), &own);
    FOR_EACH(const GeneratedFile, file, e->plan->files)
        if (strcmp(file->name, name) == 0) file->write(e->plan, &own);
    if (folder && !own.data) file_read(path_of("%s/%s", folder, name).text, 1 << 20, &own);
    if (!own.data && !embedded_text(name)) text_add(&own, "#error there is no such file\n");
    Reader reader = {e, name, own.data ? own.data : embedded_text(name), 1};
    for (read_branch(&reader, true); *reader.at; read_branch(&reader, true)) copy_line(&reader, true);
}

static bool mentions(const char *code, const char *name) {
    for (const char *at = code; (at = strstr(at, name)); at++)
        if ((at == code || !is_in_name(at[-1])) && !is_in_name(at[strlen(name)])) return true;
    return false;
}

// A macro that picks lanes of two vectors side by side: lane i is lane `first + i`, and `jump` further on
// where i has the bit `size`.
static void add_shuffle(Label name, int lanes, int first, int size, int jump, Text *source) {
    text_add(source, "#define %s(low, high) ((lanes)(", name.text);
    for (int i = 0; i < lanes; i++) {
        int from = first + i + (i & size ? jump : 0);
        text_add(source, "%s(%s).s%x", i ? ", " : "", from < lanes ? "low" : "high",
                 (unsigned)(from % lanes));
    }
    text_add(source, "))\n");
}

static void add_shuffles(int lanes, Text *source) {
    for (int k = 1; k <= 3; k++) {
        add_shuffle(label("SHIFT_IN_%d", k), lanes, lanes - k, 0, 0, source);
        add_shuffle(label("SHIFT_OUT_%d", k), lanes, k, 0, 0, source);
    }
    for (int size = 1; size < lanes; size *= 2) {
        add_shuffle(label("FIRSTS_%d", size), lanes, 0, size, lanes - size, source);
        add_shuffle(label("SECONDS_%d", size), lanes, size, size, lanes - size, source);
    }
}

void expansion_finish(Expansion *e, Text *source) {
    FOR_EACH(const Macro, macro, e->plan->macros)
        if (mentions(e->code.data, macro->name) || (e->shows_choices && macro->value))
            text_add(source, "#define %s %d\n", macro->name, macro->value);
    if (!e->plan->gpu_layout && !e->plan->axisymmetric) add_shuffles(e->plan->lanes, source);
    text_append(source, e->code.data, e->code.length);
    text_release(&e->code);
    string_list_release(&e->included);
}
