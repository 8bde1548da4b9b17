// What a simulation has gathered on its way: tables, means and extremes.
#include "api/internal.h"
#include "observe/gathered.h"
#include "observe/probes.h"
#include "observe/tracks.h"

// It releases the names, which follow the first ones. Returns the room for the values.
static double *begin_table(vlbm_simulation *s, const char *first, StringList names, size_t rows,
                           vlbm_table *table) {
    string_list_release(&s->table_names);
    free(s->table_values);
    s->table_names = split_outside_brackets(first);
    for (int i = 0; i < names.count; i++) string_list_add(&s->table_names, names.items[i]);
    string_list_release(&names);
    s->table_values = NEW(double, rows * s->table_names.count);
    *table = (vlbm_table){(const char *const *)s->table_names.items, s->table_values, rows,
                          (size_t)s->table_names.count};
    return s->table_values;
}

static Status diagnostics(vlbm_simulation *s, vlbm_table *table) {
    const Simulation *flow = &s->steered->simulation;
    TRY(steered_look(s->steered));
    double *row = begin_table(s, "time,step", diagnostic_names(flow->c), 1, table);
    row[0] = flow->clock.time, row[1] = flow->clock.steps;
    diagnostics_of(flow, &s->steered->budget, row + 2);
    if (flow->clock.steps == 0) row[2] = vlbm_step(s);
    return STATUS_OK;
}

static Status probes(vlbm_simulation *s, vlbm_table *table) {
    const Readings *readings = &s->steered->simulation.readings;
    REQUIRE(s->own.c->output.probes.count, STATUS_INPUT, "the case has no output.probes");
    double *rows = begin_table(s, "time,step", probe_names(s->own.c), (size_t)readings->fetched, table);
    memcpy(rows, readings->values, sizeof(double) * table->rows * table->columns);
    return STATUS_OK;
}

static Status particles(vlbm_simulation *s, vlbm_table *table) {
    const Simulation *flow = &s->steered->simulation;
    REQUIRE(case_particle_count(flow->c), STATUS_INPUT, "the case has no particles");
    REQUIRE(flow->clock.ridden == flow->clock.time, STATUS_INPUT,
            "the flow was stopped within a step of the particles; advance it a little further");
    TRY(steered_look(s->steered));
    StringList names = {0};
    FOR_FIELDS(field, track_fields(flow->c))
        string_list_add(&names, catalog_name(&flow->c->fields, field, case_particle_layer(flow->c)).text);
    double *rows = begin_table(s, surface_is_flat(flow->c->own_grid.surface) ? "x,y,theta" : "lat,lon,theta",
                               names, (size_t)case_particle_count(flow->c), table);
    AUTO_FREE double *columns = particles_read(flow);
    for (size_t i = 0; i < table->rows * table->columns; i++)
        rows[i] = columns[i % table->columns * table->rows + i / table->columns];
    return STATUS_OK;
}

static vlbm_status give_table(Status (*fill)(vlbm_simulation *, vlbm_table *), vlbm_simulation *s,
                              vlbm_table *table) {
    ApiCall scope = call_begin();
    Status status = s && table ? drivers_check_process()
                               : FAIL(STATUS_INPUT, "the simulation or the place for the table is NULL");
    return call_end(scope, status == STATUS_OK ? fill(s, table) : status);
}

vlbm_status vlbm_diagnostics(vlbm_simulation *s, vlbm_table *table) {
    return give_table(diagnostics, s, table);
}

vlbm_status vlbm_probes(vlbm_simulation *s, vlbm_table *table) {
    return give_table(probes, s, table);
}

vlbm_status vlbm_particles(vlbm_simulation *s, vlbm_table *table) {
    return give_table(particles, s, table);
}

static Status get_gathered(vlbm_simulation *s, GatheredKind kind, const char *name, double *values,
                           size_t count) {
    REQUIRE(s && name && values, STATUS_INPUT,
            "the simulation, the name or the place for its values is NULL");
    const Simulation *flow = &s->steered->simulation;
    TRY(drivers_check_process());
    TRY(check_room(flow->c, name, count));
    Gathered g;
    gathered_of(flow, kind, &g);
    REQUIRE(g.found, STATUS_INPUT, "there are no %s yet: they need %s, and a time after their start", g.name,
            g.keys);
    int field, layer;
    TRY(find_among(&g.catalog, &g.kept, name, &field, &layer));
    AUTO(planes_release) Planes planes = {0};
    Status status = g.read(flow, layer, &planes);
    planes_give_own(&planes, field_rank(g.found, field), values);
    return status;
}

vlbm_status vlbm_get_mean(vlbm_simulation *s, const char *name, double *values, size_t count) {
    ApiCall scope = call_begin();
    return call_end(scope, get_gathered(s, MEANS, name, values, count));
}

vlbm_status vlbm_get_extreme(vlbm_simulation *s, const char *name, double *values, size_t count) {
    ApiCall scope = call_begin();
    return call_end(scope, get_gathered(s, EXTREMES, name, values, count));
}

vlbm_status vlbm_get_harmonic(vlbm_simulation *s, const char *name, double *values, size_t count) {
    ApiCall scope = call_begin();
    return call_end(scope, get_gathered(s, HARMONICS, name, values, count));
}
