// The arrays that a program gives to a case.
#include "api/internal.h"

static const double *copy_of(const double *values, size_t count, Grid grid) {
    double *copy = values ? NEW(double, grid_cells(grid)) : NULL;
    for (size_t i = 0; copy && i < (size_t)grid_cells(grid); i++) copy[i] = values[count == 1 ? 0 : i];
    return copy;
}

Status case_copy(const Case *c, Case **copy) {
    NoticeListener listener = notice_listen(NULL); // they have been given
    Status status = case_from_json(c->json, NULL, copy);
    notice_listen(listener);
    TRY(status);
    if (c->home) (*copy)->home = copy_string(c->home);
    FOR_LAYERS(layer, c)
    for (int i = 0; i < FIELD_VARIANCE; i++)
        (*copy)->start_arrays[layer][i] = copy_of(c->start_arrays[layer][i], 0, c->own_grid);
    for (int i = 0; i < MOST_NAMED; i++)
        (*copy)->input_arrays[i] = copy_of(c->input_arrays[i], 0, c->own_grid);
    return STATUS_OK;
}

void case_release_with_arrays(Case *c) {
    for (int i = 0; c && i < MOST_LAYERS * FIELD_VARIANCE; i++)
        free((void *)c->start_arrays[i / FIELD_VARIANCE][i % FIELD_VARIANCE]);
    for (int i = 0; c && i < MOST_NAMED; i++) free((void *)c->input_arrays[i]);
    case_release(c);
}

Status no_such_name(const char *name, const char *const *names) {
    AUTO(text_release) Text choices = {0};
    text_add_choices(&choices, names);
    failure_set("there is no '%s' here%s; choose %s", name, hint_among(name, names).text, choices.data);
    return STATUS_INPUT;
}

Status find_among(const Catalog *catalog, const LayerFields *fields, const char *name, int *field,
                  int *layer) {
    *field = catalog_find_in(catalog, name, layer);
    if (*field >= 0 && *layer != EACH_LAYER && field_in(fields->in[*layer], *field)) return STATUS_OK;
    AUTO(string_list_release) StringList names = catalog_list(catalog, fields);
    return no_such_name(name, (const char *const *)names.items);
}

static Status check_values(const Case *c, vlbm_array array, bool must_be_positive) {
    size_t n = (size_t)c->own_grid.n_phi;
    REQUIRE(array.values && (array.count == 1 || array.count == n * c->own_grid.n_theta), STATUS_INPUT,
            "%s: has %zu values, and the grid has the shape %d x %d", array.name,
            array.values ? array.count : 0, c->own_grid.n_theta, c->own_grid.n_phi);
    for (size_t i = 0; i < array.count; i++)
        REQUIRE(isfinite(array.values[i]) && (array.values[i] > 0 || !must_be_positive ||
                                              (array.values[i] == 0 && case_may_have_coasts(c))),
                STATUS_INPUT, "%s: must be %sfinite, but is %s at [%zu, %zu]", array.name,
                must_be_positive ? (case_may_have_coasts(c) ? "positive or 0, and " : "positive and ") : "",
                isnan(array.values[i]) ? "NaN" : label("%g", array.values[i]).text, i / n, i % n);
    return STATUS_OK;
}

static Status take_input(Case *c, int input, vlbm_array array, Change *change) {
    REQUIRE(!(change->inputs & USES(VARIABLE_INPUT + input)), STATUS_INPUT, "%s: is given twice", array.name);
    REQUIRE(c->inputs[input].time.kind != CHOICE_ALL, STATUS_INPUT,
            "%s: has every frame of a file, so one array cannot stand in for it", array.name);
    TRY(check_values(c, array, false));
    c->input_arrays[input] = copy_of(array.values, array.count, c->own_grid);
    change->inputs |= USES(VARIABLE_INPUT + input);
    return STATUS_OK;
}

static Status take_array(Case *c, vlbm_array array, Change *change) {
    LayerFields settable = {0};
    catalog_choose(&c->fields, case_state_fields(c), EACH_LAYER, &settable);
    AUTO(string_list_release) StringList names = catalog_list(&c->fields, &settable);
    REQUIRE(array.name, STATUS_INPUT, "an array has no name");
    for (int i = 0; i < c->input_count; i++) {
        if (strcmp(array.name, c->inputs[i].name) == 0) return take_input(c, i, array, change);
        string_list_add(&names, c->inputs[i].name);
    }
    int field, layer;
    if (find_among(&c->fields, &settable, array.name, &field, &layer) != STATUS_OK)
        return no_such_name(array.name, (const char *const *)names.items);
    REQUIRE(!field_in(change->fields.in[layer], field), STATUS_INPUT, "%s: is given twice", array.name);
    TRY(check_values(c, array, field == FIELD_DENSITY));
    c->start_arrays[layer][field] = copy_of(array.values, array.count, c->own_grid);
    catalog_choose(&c->fields, field_bit(field), layer, &change->fields);
    return STATUS_OK;
}

Status change_make(Case *c, const vlbm_array *arrays, size_t count, Change *change) {
    *change = (Change){0};
    memcpy((void *)change->starts_before, (const void *)c->start_arrays, sizeof c->start_arrays);
    memcpy((void *)change->inputs_before, (const void *)c->input_arrays, sizeof c->input_arrays);
    REQUIRE(arrays || !count, STATUS_INPUT, "the list of arrays is NULL");
    REQUIRE(grid_cells(c->own_grid) * sizeof(double) * (double)count < host_memory_left(), STATUS_INPUT,
            "grid: its arrays need more memory than this machine has left");
    for (size_t i = 0; i < count; i++) TRY(take_array(c, arrays[i], change));
    return STATUS_OK;
}

static void settle_one(const double **now, const double *before, Status status) {
    if (*now == before) return;
    free((void *)(status == STATUS_OK ? before : *now));
    if (status != STATUS_OK) *now = before;
}

Status change_settle(Case *c, Change *change, Status status) {
    FOR_LAYERS(layer, c)
    for (int i = 0; i < FIELD_VARIANCE; i++)
        settle_one(&c->start_arrays[layer][i], change->starts_before[layer][i], status);
    for (int i = 0; i < MOST_NAMED; i++) settle_one(&c->input_arrays[i], change->inputs_before[i], status);
    return status;
}
