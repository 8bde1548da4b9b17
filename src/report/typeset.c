#include "report/typeset.h"

#include "formula/graph.h"

#include <ctype.h>

#define PARTIAL "∂"
#define NABLA "<mo lspace=\"0\" rspace=\"0\">∇</mo>"

// clang-format off
static const char *const SYMBOLS[] = {
    "alpha", "α", "beta", "β", "gamma", "γ", "delta", "δ", "epsilon", "ε", "zeta", "ζ", "eta", "η", "theta", "θ",
    "kappa", "κ", "lambda", "λ", "mu", "μ", "nu", "ν", "xi", "ξ", "pi", "π", "rho", "ρ", "sigma", "σ", "tau", "τ",
    "phi", "φ", "chi", "χ", "psi", "ψ", "omega", "ω", "Gamma", "Γ", "Omega", "Ω", NULL};
static const char *const CALLS[] = {
    "grad", NABLA, "div", NABLA "<mo lspace=\"0\" rspace=\"0\">·</mo>", "curl", NABLA "<mo lspace=\"0\" rspace=\"0\">×</mo>",
    "grad_theta", "<msub>" NABLA "<mi>θ</mi></msub>", "grad_phi", "<msub>" NABLA "<mi>φ</mi></msub>",
    "lap", "<msup>" NABLA "<mn>2</mn></msup>", "lap^2", "<msup>" NABLA "<mn>4</mn></msup>",
    "lap^3", "<msup>" NABLA "<mn>6</mn></msup>", "inverse_lap", "<msup>" NABLA "<mn>−2</mn></msup>", NULL};
static const char *const SIGNS[] = {"-", "−", "*", "·", "<=", "≤", ">=", "≥", "!=", "≠", "==", "=", "&&", "∧", "||", "∨", NULL};
// clang-format on

static const char *meaning_in(const char *const *pairs, const char *text, size_t length) {
    for (; *pairs; pairs += 2)
        if (strlen(*pairs) == length && strncmp(*pairs, text, length) == 0) return pairs[1];
    return NULL;
}

static void add_token(Text *page, const char *tag, const char *const *pairs, const char *text,
                      size_t length) {
    const char *meaning = meaning_in(pairs, text, length);
    text_add(page, "<%s>", tag);
    text_add_html(page, meaning ? meaning : label("%.*s", (int)length, text).text);
    text_add(page, "</%s>", tag);
}

// What follows an underscore is an index, unless what comes before it is a whole word.
static void add_name(Text *page, const char *name, size_t length) {
    size_t stem = strcspn(name, "_");
    bool has_index = stem + 1 < length && (stem == 1 || meaning_in(SYMBOLS, name, stem));
    text_add(page, "%s", has_index ? "<msub>" : "");
    add_token(page, "mi", SYMBOLS, name, has_index ? stem : length);
    if (has_index) add_token(page, "mi", SYMBOLS, name + stem + 1, length - stem - 1);
    text_add(page, "%s", has_index ? "</msub>" : "");
}

static const char *add_row(Text *page, const char *at);

// Of the form ∂q/∂t.
static const char *add_rate(Text *page, const char *at) {
    size_t length = name_length(at += strlen(PARTIAL));
    text_add(page, "<mfrac><mrow><mi>" PARTIAL "</mi>");
    add_name(page, at, length);
    text_add(page, "</mrow><mrow><mi>" PARTIAL "</mi><mi>t</mi></mrow></mfrac>");
    return at + length + strnlen(at + length, strlen("/" PARTIAL "t"));
}

// A number, a name, a call or a bracket. Each of these returns the text after what it has taken.
static const char *add_atom(Text *page, const char *at) {
    char *end;
    size_t length = name_length(at), called = strcspn(at, "(");
    const char *symbol = at[called] ? meaning_in(CALLS, at, called) : NULL;
    text_add(page, "<mrow>");
    if (isdigit((unsigned char)*at) || *at == '.') {
        strtod(at, &end);
        add_token(page, "mn", SIGNS, at, length = end > at ? (size_t)(end - at) : 1);
    } else if (symbol) {
        text_add(page, "%s", symbol), length = called;
    } else if (length) {
        add_name(page, at, length);
    }
    if (*(at += length) == '(') {
        text_add(page, "<mo>(</mo>");
        at = add_row(page, at + 1);
        text_add(page, "<mo>)</mo>");
        at += *at == ')';
    }
    text_add(page, "</mrow>");
    return at;
}

static const char *add_power(Text *page, const char *at) {
    AUTO(text_release) Text base = {0};
    at = add_atom(&base, at);
    const char *next = at + strspn(at, " ");
    size_t sign = *next == '^' ? 1 : strncmp(next, "**", 2) == 0 ? 2 : 0;
    text_add(page, sign ? "<msup>%s<mrow>" : "%s", base.data);
    if (!sign) return at;
    next += sign + strspn(next + sign, " ");
    if (*next == '-') add_token(page, "mo", SIGNS, next++, 1);
    at = add_power(page, next);
    text_add(page, "</mrow></msup>");
    return at;
}

static const char *add_sign(Text *page, const char *at) {
    size_t length = at[1] && meaning_in(SIGNS, at, 2) ? 2 : 1;
    while (((unsigned char)at[length] & 0xc0) == 0x80) length++;
    add_token(page, "mo", SIGNS, at, length);
    return at + length;
}

// Up to a closing bracket.
static const char *add_row(Text *page, const char *at) {
    while (*(at += strspn(at, " ")) && *at != ')') {
        bool is_atom = isalnum((unsigned char)*at) || strchr("_.(", *at);
        at = (strncmp(at, PARTIAL, strlen(PARTIAL)) == 0 ? add_rate
              : is_atom                                  ? add_power
                                                         : add_sign)(page, at);
    }
    return at;
}

// A remark in words may follow after a comma.
void html_equation(Text *page, const char *line) {
    const char *remark = strstr(line, ", at the ");
    AUTO(text_release) Text formula = {0};
    text_append(&formula, line, remark ? (size_t)(remark - line) : strlen(line));
    text_add(page, "<p class=\"equation\"><math displaystyle=\"true\"><mrow>");
    add_row(page, formula.data);
    text_add(page, "</mrow></math>");
    text_add_html(page, remark ? remark : "");
    text_add(page, "</p>\n");
}
