// Simulations that the caller steers.
#include "api/internal.h"
#include "config.h"
#include "simulation/needs.h"

static void let_go(Steered *steered) {
    if (steered) simulation_release(&steered->simulation);
    free(steered);
}

// The start that was there stays if the new one is refused.
static Status make_start(vlbm_simulation *s) {
    Steered *fresh = NEW(Steered, 1);
    Status status = steered_open(fresh, s->own.c, s->device);
    let_go(status == STATUS_OK ? s->steered : fresh);
    if (status == STATUS_OK) s->steered = fresh;
    return status;
}

static Status open_into(vlbm_simulation *s, const vlbm_case *c, const char *device) {
    REQUIRE(c, STATUS_INPUT, "the case is NULL");
    TRY(case_copy(c->c, &s->own.c));
    TRY(device_open(device, needs_workload(s->own.c, 1), &s->device));
    TRY(needs_check(s->own.c, 0, device_info(s->device)));
    return make_start(s);
}

vlbm_status vlbm_open(const vlbm_case *c, const char *device, vlbm_simulation **made) {
    ApiCall scope = call_begin();
    if (!made) return call_end(scope, FAIL(STATUS_INPUT, "the place for the simulation is NULL"));
    *made = NEW(vlbm_simulation, 1);
    Status status = open_into(*made, c, device);
    if (status != STATUS_OK) {
        vlbm_release(*made);
        *made = NULL;
    }
    return call_end(scope, status);
}

void vlbm_release(vlbm_simulation *s) {
    if (!s || (s->device && drivers_check_process() != STATUS_OK)) return;
    let_go(s->steered);
    device_close(s->device);
    case_release_with_arrays(s->own.c);
    string_list_release(&s->table_names);
    free(s->table_values);
    free(s);
}

const vlbm_case *vlbm_case_of(const vlbm_simulation *s) {
    return s ? &s->own : NULL;
}

double vlbm_time(const vlbm_simulation *s) {
    return s ? s->steered->simulation.clock.time : NAN;
}

double vlbm_step(const vlbm_simulation *s) {
    return s ? simulation_next_step(&s->steered->simulation) : NAN;
}

Status check_idle(const vlbm_simulation *s) {
    REQUIRE(s, STATUS_INPUT, "the simulation is NULL");
    REQUIRE(!s->is_advancing, STATUS_INPUT,
            "the simulation cannot be changed from within its own progress callback");
    return drivers_check_process();
}

static Status set(vlbm_simulation *s, const vlbm_array *arrays, size_t count) {
    TRY(check_idle(s));
    Change change;
    Status status = change_make(s->own.c, arrays, count, &change);
    if (status == STATUS_OK)
        status = s->steered->simulation.clock.steps == 0
                     ? make_start(s)
                     : steered_replace(s->steered, &change.fields, change.inputs);
    return change_settle(s->own.c, &change, status);
}

vlbm_status vlbm_set(vlbm_simulation *s, const vlbm_array *arrays, size_t count) {
    ApiCall scope = call_begin();
    return call_end(scope, set(s, arrays, count));
}

// The case's end stays a time that a step lands on.
static Status advance(vlbm_simulation *s, double time, Progress progress) {
    TRY(check_idle(s));
    REQUIRE(isfinite(time) && (time >= vlbm_time(s) || times_agree(time, vlbm_time(s))), STATUS_INPUT,
            "cannot advance to t = %g: the time must be finite, and no earlier than %s", time,
            label_exact(vlbm_time(s)).text);
    s->is_advancing = true;
    Status status = steered_advance(s->steered, fmin(time, s->own.c->end), progress);
    if (status == STATUS_OK && time > s->own.c->end) {
        s->own.c->end = time;
        status = steered_advance(s->steered, time, progress);
    }
    s->is_advancing = false;
    return status;
}

vlbm_status vlbm_advance(vlbm_simulation *s, double time, vlbm_progress progress, void *context) {
    Caller caller = {progress, context, call_begin()};
    return call_end(caller.scope, advance(s, time, progress_of(&caller)));
}

Status check_room(const Case *c, const char *name, size_t count) {
    REQUIRE((double)count == grid_cells(c->own_grid), STATUS_INPUT,
            "%s: there is room for %zu values, and the grid has the shape %d x %d", name, count,
            c->own_grid.n_theta, c->own_grid.n_phi);
    return STATUS_OK;
}

static Status get(vlbm_simulation *s, const char *name, double *values, size_t count) {
    REQUIRE(s && name && values, STATUS_INPUT,
            "the simulation, the field's name or the place for its values is NULL");
    LayerFields all = {0};
    int field, layer;
    catalog_choose(&s->own.c->fields, s->own.c->fields.known, EACH_LAYER, &all);
    TRY(find_among(&s->own.c->fields, &all, name, &field, &layer));
    REQUIRE(HAVE_SHARP || field != FIELD_STREAMFUNCTION, STATUS_INPUT, "%s: " NO_SHARP, name);
    TRY(check_room(s->own.c, name, count));
    TRY(drivers_check_process());
    return steered_read(s->steered, field, layer, values);
}

vlbm_status vlbm_get(vlbm_simulation *s, const char *field, double *values, size_t count) {
    ApiCall scope = call_begin();
    return call_end(scope, get(s, field, values, count));
}
