#include "start/earlier_run.h"

#include "case/flow_formula.h"
#include "output/run_folder.h"

static Path earlier_folder(const char *from) {
    return file_exists(path_in(from, CASE_FILE).text) ? path_of("%s", from) : path_of("%s/..", from);
}

Case *earlier_case(const char *from) {
    Case *earlier = NULL;
    case_reload(path_in(earlier_folder(from).text, CASE_FILE).text, &earlier);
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
    Window own = grid_own_cells(grid);
    int ring = own.rings.first + row;
    for (int i = own.columns.first; i < band_end(own.columns); i++) {
        double bottom;
        program_set_place(&s->bottom, grid_place(grid, ring, i));
        for (int k = 0; k < MOST_NAMED; k++)
            if (s->inputs[k])
                s->bottom.variables[VARIABLE_INPUT + k] = s->inputs[k][(size_t)ring * grid.n_phi + i];
        program_run(&s->bottom, &bottom);
        *values++ += bottom;
    }
    return STATUS_OK;
}

static void turn_to(void *context, int frame) {
    const FileField *depth = &((Heights *)context)->depth;
    depth->turn_to(depth->data.context, frame);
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

Status add_bottom(const char *from, Case *earlier, FileField *field) {
    Heights *s = NEW(Heights, 1);
    *s = (Heights){*field, earlier, program_of(earlier->formulas, &earlier->topography, 1)};
    field->data.read_row = read_surface_row;
    field->data.context = s;
    s->depth.slice.frames = (FrameTimes){0};
    field->release = release_surface, field->turn_to = turn_to;
    return read_inputs(s, earlier_folder(from).text);
}

Status prefer_surface(const Case *c, const Source *source, StartField *depth) {
    const Store *store = &source->store;
    if (!source->is_run || !depth->field.data.rows || depth->is_height || !case_has_bottom(c) ||
        grids_coincide(store->grid, c->grid))
        return STATUS_OK;
    Case *earlier = earlier_case(c->initial.from);
    bool is_stored = field_in(store->fields, FIELD_SURFACE);
    depth->is_height = earlier ? case_has_bottom(earlier) && case_is_lowest(earlier, store->layer) &&
                                     grids_are_same(earlier->own_grid, store->grid)
                               : is_stored;
    if (depth->is_height && !is_stored) return add_bottom(c->initial.from, earlier, &depth->field);
    case_release(earlier);
    if (!depth->is_height) return STATUS_OK;
    Request request = request_in_layer(source, c, store->layer);
    file_field_release(&depth->field);
    return field_of_store(store, FIELD_SURFACE, &request, &depth->field);
}
