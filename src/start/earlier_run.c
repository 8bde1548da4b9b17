#include "start/earlier_run.h"

#include "case/flow_formula.h"
#include "output/run_folder.h"

static Path earlier_folder(const Case *c) {
    const char *from = c->initial.from;
    return file_exists(path_in(from, CASE_FILE).text) ? path_of("%s", from) : path_of("%s/..", from);
}

Case *earlier_case(const Case *c) {
    Case *earlier = NULL;
    case_reload(path_in(earlier_folder(c).text, CASE_FILE).text, &earlier);
    return earlier;
}

// The surface of a run that has stored only its depth.
typedef struct {
    FileField depth;
    Case *c;
    Program bottom;
    double *inputs[MOST_NAMED]; // on the whole grid, where the bottom uses them
} Heights;

static Status read_surface_row(void *context, int row, double *values) {
    Heights *s = context;
    Grid grid = s->c->grid;
    TRY(s->depth.data.read_row(s->depth.data.context, row, values));
    for (int i = 0; i < grid.n_phi; i++) {
        double bottom;
        program_set_place(&s->bottom, grid_place(grid, row, i));
        for (int k = 0; k < MOST_NAMED; k++)
            if (s->inputs[k])
                s->bottom.variables[VARIABLE_INPUT + k] = s->inputs[k][(size_t)row * grid.n_phi + i];
        program_run(&s->bottom, &bottom);
        values[i] += bottom;
    }
    return STATUS_OK;
}

static void release_surface(void *context) {
    AUTO_FREE Heights *s = context;
    file_field_release(&s->depth);
    program_release(&s->bottom);
    case_release(s->c);
    for (int k = 0; k < MOST_NAMED; k++) free(s->inputs[k]);
}

static Status read_inputs(Heights *s, const char *folder) {
    if (!(s->bottom.uses & USES_INPUTS)) return STATUS_OK;
    AUTO(store_release) Store kept = {0};
    TRY(store_open(path_in(folder, INPUTS_STORE).text, &kept));
    REQUIRE(grids_are_same(kept.grid, s->c->grid), STATUS_FILE, "%s is of another grid", kept.path.text);
    for (int k = 0, field; k < s->c->input_count; k++) {
        if (!(s->bottom.uses & USES(VARIABLE_INPUT + k))) continue;
        s->inputs[k] = NEW(double, grid_cells(kept.grid));
        TRY(store_field_named(&kept, s->c->inputs[k].name, &field));
        TRY(store_read(&kept, field, 0, (Band){0, kept.grid.n_theta}, s->inputs[k]));
    }
    return STATUS_OK;
}

// The result owns the earlier case from then on.
static Status add_bottom(const Case *c, Case *earlier, FileField *field) {
    Heights *s = NEW(Heights, 1);
    *s = (Heights){*field, earlier, program_of(earlier->formulas, &earlier->topography, 1)};
    field->data.read_row = read_surface_row;
    field->data.context = s;
    field->release = release_surface;
    return read_inputs(s, earlier_folder(c).text);
}

Status prefer_surface(const Case *c, const Source *source, StartField *depth) {
    const Store *store = &source->store;
    if (!source->is_run || !depth->field.data.rows || depth->is_height || !case_has_bottom(c) ||
        grids_are_same(store->grid, c->grid))
        return STATUS_OK;
    Case *earlier = earlier_case(c);
    bool is_stored = field_in(store->fields, FIELD_SURFACE);
    depth->is_height =
        earlier ? case_has_bottom(earlier) && grids_are_same(earlier->grid, store->grid) : is_stored;
    if (depth->is_height && !is_stored) return add_bottom(c, earlier, &depth->field);
    case_release(earlier);
    if (!depth->is_height) return STATUS_OK;
    Request request = request_of_start(c);
    file_field_release(&depth->field);
    return field_of_store(store, FIELD_SURFACE, &request, &depth->field);
}
