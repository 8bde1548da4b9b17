#include "formula/okada.h"

#include "formula/graph.h"

enum { LAT, LON, DEPTH, LENGTH, WIDTH, STRIKE, DIP, RAKE, SLIP, MOST_BINDINGS = 40 };
static const char *const ARGUMENTS[OKADA_ARGUMENTS] = {"lat",    "lon", "depth", "length", "width",
                                                       "strike", "dip", "rake",  "slip"};

typedef struct {
    Formulas *formulas;
    Binding names[MOST_BINDINGS];
    int count;
} Scope;

static Formula give_name(Scope *s, const char *name, Formula formula) {
    s->names[s->count++] = (Binding){name, formula};
    return formula;
}

static Formula value_of(const Scope *s, const char *pattern) {
    return graph_bound(s->formulas, pattern, s->names);
}

static Formula let(Scope *s, const char *name, const char *pattern) {
    return give_name(s, name, value_of(s, pattern));
}

// On a plane, the first two arguments are x and y.
static void place_on_plane_map(Scope *s) {
    give_name(s, "east", graph_apply(s->formulas, "-", graph_variable(VARIABLE_X), value_of(s, "lat"), 0));
    give_name(s, "north", graph_apply(s->formulas, "-", graph_variable(VARIABLE_Y), value_of(s, "lon"), 0));
    let(s, "scale", "1");
}

// The place on a map that keeps distances and bearings from the middle of the top edge.
static void place_on_map(Scope *s) {
    give_name(s, "here", graph_variable(VARIABLE_LAT));
    give_name(s, "across",
              graph_apply(s->formulas, "-", graph_variable(VARIABLE_LON), value_of(s, "lon"), 0));
    let(s, "east", "cos(here)*sin(across)");
    let(s, "north", "sin(here - lat) + 2*sin(lat)*cos(here)*sin(across/2)^2");
    let(s, "sine", "max(hypot(east, north), 1e-30)");
    give_name(s, "scale",
              graph_times_radius(
                  s->formulas,
                  value_of(s, "atan2(sine, sin(lat)*sin(here) + cos(lat)*cos(here)*cos(across))/sine")));
}

// `ahead` goes along the strike, and the fault dips to the right of that. p and q are Okada's, but p counts
// from the top edge.
static void turn_to_fault(Scope *s) {
    let(s, "ahead", "scale*(north*cos(strike) + east*sin(strike))");
    let(s, "left", "scale*(north*sin(strike) - east*cos(strike))");
    let(s, "p", "left*cos(dip) + depth*sin(dip)");
    let(s, "q", "left*sin(dip) - depth*cos(dip)");
}

// The terms of his equations 25 and 26 at one corner, where mu/(lambda + mu) is 1/2. Those that are singular
// count as 0, as he prescribes.
static Formula corner_of(Scope s, const char *xi, const char *eta) {
    let(&s, "xi", xi), let(&s, "eta", eta);
    let(&s, "s", "sin(dip)"), let(&s, "c", "cos(dip)");
    let(&s, "d", "eta*s - q*c"), let(&s, "X", "hypot(xi, q)"), let(&s, "R", "hypot(X, eta)");
    let(&s, "I4", "(abs(c) < 1e-6 ? -q/(R + d) : (log(R + d) - s*log(R + eta))/c)/2");
    let(&s, "I5c", "xi == 0 ? 0 : atan((eta*(X + q*c) + X*(R + X)*s)/(xi*(R + X)*c))");
    let(&s, "along", "d*q/(R*(R + eta)) + q*s/(R + eta) + I4*s");
    let(&s, "down", "(R + xi > 0 ? d*q/(R*(R + xi)) : 0) + (q == 0 ? 0 : s*atan(xi*eta/(q*R))) - I5c*s");
    return value_of(&s, "R > 0 ? cos(rake)*along + sin(rake)*down : 0");
}

static Status check_argument(int which, double value) {
    static const double MOST[OKADA_ARGUMENTS] = {
        [LAT] = PI / 2, [LON] = 2 * PI, [STRIKE] = 2 * PI, [DIP] = PI / 2, [RAKE] = 2 * PI};
    REQUIRE(MOST[which] == 0 || fabs(value) <= MOST[which] * (1 + 1e-12), STATUS_INPUT,
            "okada: its %s of %g is beyond %.0f deg; angles are in radians, so write them like 16 deg",
            ARGUMENTS[which], value, MOST[which] * 180 / PI);
    bool is_size = which == LENGTH || which == WIDTH || which == DIP;
    REQUIRE(is_size ? value > 0 : which != DEPTH || value >= 0, STATUS_INPUT,
            "okada: its %s must %s, unlike %g", ARGUMENTS[which],
            is_size ? "be positive" : "count downwards from 0", value);
    return STATUS_OK;
}

Status okada_formula(Formulas *f, const Formula arguments[OKADA_ARGUMENTS], Formula *rise) {
    Scope s = {f};
    for (int i = 0; i < OKADA_ARGUMENTS; i++) {
        const Node *given = formula_node(f, give_name(&s, ARGUMENTS[i], arguments[i]));
        if (!given->uses && (i > LON || !formulas_are_flat(f))) TRY(check_argument(i, given->value));
    }
    formulas_are_flat(f) ? place_on_plane_map(&s) : place_on_map(&s);
    turn_to_fault(&s);
    give_name(&s, "pi", graph_constant(f, PI));
    give_name(&s, "first_bottom", corner_of(s, "ahead + length/2", "p + width"));
    give_name(&s, "first_top", corner_of(s, "ahead + length/2", "p"));
    give_name(&s, "last_bottom", corner_of(s, "ahead - length/2", "p + width"));
    give_name(&s, "last_top", corner_of(s, "ahead - length/2", "p"));
    *rise = value_of(&s, "-slip/(2*pi)*(first_bottom - first_top - last_bottom + last_top)");
    return STATUS_OK;
}
