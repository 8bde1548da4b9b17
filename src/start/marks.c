#include "start/marks.h"

#include "formula/graph.h"
#include "method/regional.h"

// By the older rules, a number that is below this and near the values is mixed with them, though a formula
// tests for it.
#define PLAIN_MARK 999.0

static bool is_test_of(const Node *node, int variable) {
    static const char *const tests[] = {"<", "<=", ">", ">=", "==", "!=", NULL};
    return node->operation && node->uses == USES(variable) && word_index(node->operation->name, tests) >= 0;
}

static double result_for(Program *test, int variable, double value) {
    double result;
    test->variables[variable] = value;
    program_run(test, &result);
    return result;
}

// Whether a formula tests the variable at all, for a `number` of NaN; or else whether one tells that from
// both ends of the range.
static bool is_tested(const Formulas *formulas, int variable, double number, Span range) {
    bool is_told = false;
    for (Formula at = 0; at < graph_size(formulas) && !is_told; at++) {
        if (!is_test_of(formula_node(formulas, at), variable)) continue;
        AUTO(program_release) Program test = program_of(formulas, &at, 1);
        double own = result_for(&test, variable, number);
        is_told = isnan(number) || (own != result_for(&test, variable, range.low) &&
                                    own != result_for(&test, variable, range.high));
    }
    return is_told;
}

static double as_mark(const Case *c, int variable, double number, Span range) {
    double beyond = fmax(range.low - number, number - range.high);
    bool is_plain = fabs(number) >= PLAIN_MARK || beyond > fmax(-range.low, range.high);
    return beyond > 0 && (is_plain || c->rules >= RULES_OWN_DEPTH) &&
                   is_tested(c->formulas, variable, number, range)
               ? number
               : NAN;
}

Status marks_find(const Case *c, const Input *input, const Gridded *d, Marks *marks) {
    *marks = (Marks){NAN, NAN, {INFINITY, -INFINITY}};
    if (!input || (isnan(input->missing) && isnan(input->outside))) return STATUS_OK;
    int variable = VARIABLE_INPUT + (int)(input - c->inputs);
    if (!is_tested(c->formulas, variable, NAN, marks->range)) return STATUS_OK;
    AUTO_FREE double *values = NEW(double, d->columns);
    for (int row = 0; row < d->rows; row++) {
        TRY(d->read_row(d->context, row, values));
        for (const double *value = values; value < values + d->columns; value++)
            if (*value != input->missing)
                marks->range = (Span){fmin(marks->range.low, *value), fmax(marks->range.high, *value)};
    }
    marks->missing = as_mark(c, variable, input->missing, marks->range);
    if (gridded_is_regional(d)) marks->outside = as_mark(c, variable, input->outside, marks->range);
    return STATUS_OK;
}

// The fields that are regridded: the unmarked values and 0 elsewhere, 1 where they are, and 1 beyond the
// region.
typedef enum { OF_VALUES, OF_SHARE, OF_BEYOND, MARKED_PARTS } Part;

typedef struct {
    const Gridded *data;
    Marks marks;
    Part part;
} Marked;

static double part_of(Part part, double value, bool is_marked, bool is_beyond) {
    return part == OF_BEYOND ? is_beyond : is_marked ? 0 : part == OF_SHARE ? 1 : value;
}

static Status read_part(void *context, int row, double *values) {
    const Marked *m = context;
    TRY(m->data->read_row(m->data->context, row, values));
    for (int i = 0; i < m->data->columns; i++)
        values[i] = part_of(m->part, values[i], values[i] == m->marks.missing, false);
    return STATUS_OK;
}

static Status resample_part(Marked m, Grid grid, Band band, double *values) {
    Gridded part = *m.data;
    part.read_row = read_part, part.context = &m, part.is_vector = part.is_vector && m.part == OF_VALUES;
    if (!isnan(part.outside))
        part.outside = part_of(m.part, part.outside, !isnan(m.marks.outside), !isnan(m.marks.outside));
    return resample_any(&part, REGRID_CONSERVED, grid, band, values);
}

Status resample_share_beyond(const Gridded *d, Grid grid, Band band, double *values) {
    return resample_part((Marked){d, {NAN, d->outside}, OF_BEYOND}, grid, band, values);
}

Status resample_with_marks(const Gridded *d, Marks marks, Grid grid, Band band, double *values) {
    size_t cells = (size_t)band.count * grid.n_phi;
    AUTO_FREE double *parts = NEW(double, MARKED_PARTS *cells);
    double *share = parts + OF_SHARE * cells, *beyond = parts + OF_BEYOND * cells;
    for (Part part = 0; part < MARKED_PARTS; part++)
        TRY(resample_part((Marked){d, marks, part}, grid, band, parts + part * cells));
    Span range = marks.range;
    if (gridded_is_regional(d) && isnan(marks.outside))
        range = (Span){fmin(range.low, d->outside), fmax(range.high, d->outside)};
    for (size_t i = 0; i < cells; i++)
        values[i] = share[i] >= 0.5                ? fmax(range.low, fmin(parts[i] / share[i], range.high))
                    : 2 * beyond[i] > 1 - share[i] ? marks.outside
                                                   : marks.missing;
    return STATUS_OK;
}
