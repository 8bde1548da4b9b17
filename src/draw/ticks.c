#include "draw/ticks.h"

static Label power_of_ten(int exponent) {
    static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    Label text = label("10"), plain = label("%d", exponent);
    for (const char *at = plain.text; *at; at++)
        text = label("%s%s", text.text, *at == '-' ? "⁻" : digits[*at - '0']);
    return text;
}

static void add_tick(Ticks *t, double at, Label text) {
    if (t->count == MOST_TICKS) return;
    t->at[t->count] = at;
    t->labels[t->count++] = text.text[0] == '-' ? label("−%s", text.text + 1) : text;
}

static Ticks linear_ticks(Range r, int wanted) {
    Ticks t = {0};
    double rough = (r.high - r.low) / wanted, decade = pow(10, floor(log10(rough)));
    double step = decade * (rough > 7 * decade      ? 10
                            : rough > 3.2 * decade  ? 5
                            : rough > 1.45 * decade ? 2
                                                    : 1);
    // Small changes of a large number are shown beside it.
    double middle = (r.low + r.high) / 2,
           offset = fabs(middle) > 3e4 * step ? round(middle / (1e3 * decade)) * 1e3 * decade : 0;
    int exponent = (int)floor(log10(fmax(fabs(r.low - offset), fabs(r.high - offset))));
    if (exponent >= -2 && exponent <= 4) exponent = 0;
    double unit = pow(10, exponent), first = ceil((r.low - offset) / step - 1e-9);
    int decimals = max_int(0, (int)ceil(-log10(step / unit) - 1e-9));
    for (int i = 0; i < MOST_TICKS && (first + i - 1e-9) * step <= r.high - offset; i++)
        add_tick(&t, offset + (first + i) * step, label("%.*f", decimals, (first + i) * step / unit + 0.0));
    if (offset != 0) t.note = label(" %s %.12g", offset > 0 ? "−" : "+", fabs(offset));
    if (exponent) t.note = label("%s  (×%s)", t.note.text, power_of_ten(exponent).text);
    return t;
}

static Ticks log_ticks(Range r, int wanted) {
    static const double within[] = {1, 2, 5};
    Ticks t = {0};
    double decades = log10(r.high) - log10(r.low);
    if (decades < 0.7) return linear_ticks(r, wanted);
    int stride = (int)ceil(decades / (wanted + 2));
    for (int exponent = (int)floor(log10(r.low)); exponent <= log10(r.high); exponent++) {
        for (int i = 0; i < (decades < 2.5 ? COUNT(within) : 1) && exponent % stride == 0; i++) {
            double at = within[i] * pow(10, exponent);
            if (at < r.low || at > r.high) continue;
            add_tick(&t, at,
                     r.low > 1e-3 && r.high < 1e5
                         ? label("%g", at)
                         : label("%s%s", i ? label("%g·", within[i]).text : "", power_of_ten(exponent).text));
        }
    }
    return t;
}

Ticks ticks_of(Range range, bool is_log, int wanted) {
    return is_log ? log_ticks(range, wanted) : linear_ticks(range, wanted);
}
