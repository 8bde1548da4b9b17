#include "run/recorder.h"

#include "base/team.h"
#include "observe/gathered.h"
#include "observe/probes.h"

// Modes need many rows to each period.
enum { ROWS = 300, ROWS_WITH_MODES = 1000 };

// A row costs about a step, which matters where steps are dear.
static int least_steps_per_row(Grid grid) {
    return grid_cells(grid) < 1 << 15 ? 1 : grid_cells(grid) < 1 << 18 ? 3 : 12;
}

static double *const *found_ring(void *recorder, int layer, int ring) {
    Recorder *r = recorder;
    ring_fields_at(&r->fields[layer], &r->rows.simulation->flow, ring);
    return r->fields[layer].rows;
}

static double *const *expected_ring(void *reference, int layer, int ring) {
    (void)layer;
    return reference_ring(reference, ring);
}

void recorder_prepare(Recorder *r, Simulation *s, const char *folder) {
    LayerFields stored = s->c->output.fields;
    catalog_choose(&s->c->fields, fields_with_depth(&s->setup.method, 0), EACH_LAYER, &stored);
    *r = (Recorder){.rows = {s, reference_new(&s->setup)},
                    NEW(RingFields, method_layers(&s->c->method)),
                    .store_count = 1,
                    .has_new_probes = s->c->output.probes.count > 0,
                    .edges = {s, path_of("%s", folder)}};
    FOR_LAYERS(layer, s->c)
    r->fields[layer] = ring_fields_new(setup_of_layer(&s->setup, layer), stored.in[layer]);
    rows_prepare(&r->rows, folder);
    tracks_prepare(&r->rows, folder, &r->tracks);
    snapshots_prepare(&r->stores[STORE_FIELDS], &s->setup, path_in(folder, FIELDS_STORE).text, &stored,
                      found_ring, r);
    snapshots_note_land(&r->stores[STORE_FIELDS]);
    FieldSet compared = r->rows.reference ? reference_fields(r->rows.reference) & s->c->output.fields.any : 0;
    if (compared)
        snapshots_prepare(&r->stores[r->store_count++], &s->setup, path_in(folder, REFERENCE_STORE).text,
                          &(LayerFields){compared, {compared}}, expected_ring, r->rows.reference);
}

void recorder_release(Recorder *r) {
    for (int i = 0; i < r->store_count; i++) snapshots_release(&r->stores[i]);
    for (int i = 0; i < TABLE_COUNT; i++) table_writer_release(&r->rows.tables[i]);
    reference_release(r->rows.reference);
    for (int layer = 0; r->fields && layer < method_layers(&r->rows.simulation->c->method); layer++)
        ring_fields_release(&r->fields[layer]);
    free(r->fields);
    edge_writers_release(&r->edges);
    *r = (Recorder){0};
}

static Status for_tables(Recorder *r, Status (*action)(TableWriter *table, const Recorder *r)) {
    Status status = STATUS_OK;
    for (TableWriter *table = r->rows.tables; table < r->rows.tables + TABLE_COUNT && team_leads(); table++)
        if (table->header.data && status == STATUS_OK) status = action(table, r);
    return team_agree(status);
}

static Status begin_table(TableWriter *table, const Recorder *r) {
    if (table < &r->rows.tables[TABLE_PROBES]) return table_begin(table, r->rows.carried.row_step);
    return table_begin(table, r->has_new_probes ? -1 : r->rows.simulation->clock.steps);
}

static Status flush_table(TableWriter *table, const Recorder *r) {
    (void)r;
    return table_flush(table);
}

static Status sync_table(TableWriter *table, const Recorder *r) {
    TRY(flush_table(table, r));
    return file_sync(table->path.text);
}

Status recorder_begin(Recorder *r) {
    for (int i = 0; i < r->store_count; i++) TRY(snapshots_begin(&r->stores[i], (int)r->rows.carried.frames));
    TRY(tracks_begin(&r->rows, &r->tracks));
    TRY(edge_writers_begin(&r->edges));
    TRY(for_tables(r, begin_table));
    if (r->has_new_probes) {
        probes_read(r->rows.simulation);
        probes_fetch(r->rows.simulation);
        rows_add_probes(&r->rows);
    }
    r->has_new_probes = false;
    return STATUS_OK;
}

double recorder_steps_to_row(const Recorder *r) {
    const Simulation *s = r->rows.simulation;
    const CarriedOver *carried = &r->rows.carried;
    double interval = s->c->end / (s->c->reference.kind == REFERENCE_LINEAR ? ROWS_WITH_MODES : ROWS);
    double next = (floor(carried->row_time / interval + 1e-6) + 1) * interval;
    int least = least_steps_per_row(s->c->grid);
    return fmax(ceil((next - s->clock.time) / s->clock.dt - 1e-6),
                carried->row_step + least - s->clock.steps);
}

static bool snapshot_is_due(const Recorder *r) {
    const Simulation *s = r->rows.simulation;
    const Store *store = &r->stores[STORE_FIELDS].store;
    double now = s->clock.time;
    return store->frames == 0 || (now > store->times[store->frames - 1] && case_outputs_at(s->c, now));
}

Look recorder_needs(const Recorder *r) {
    if (snapshot_is_due(r) || tracks_are_due(&r->rows)) return LOOK_AT_FLOW;
    if (recorder_steps_to_row(r) > 0) return LOOK_AT_EXTREMES;
    return r->rows.tables[TABLE_MODES].header.data || r->rows.tables[TABLE_FRONT].header.data
               ? LOOK_AT_FLOW
               : LOOK_AT_TOTALS;
}

Status recorder_survey(Recorder *r, Look look) {
    if (look == LOOK_AT_FLOW) TRY(recorder_settle(r)); // the writer reads the last one
    TRY(simulation_survey(r->rows.simulation, look));
    rows_add_probes(&r->rows);
    return STATUS_OK;
}

// Collective. Dry ground has no value anyway, so it is left out if `depths` are given.
static void warn_of_no_number(Recorder *r, int field, const Planes *planes, int plane, const double *depths) {
    const Simulation *s = r->rows.simulation;
    if (field_in(r->warned_of_nan, field)) return;
    const double *values = planes_row(planes, plane, s->setup.band.first);
    double has_gap = 0;
    for (size_t i = 0; i < (size_t)s->setup.band.count * s->setup.grid.n_phi; i++)
        if (isnan(values[i]) && !(depths && depths[i] <= s->setup.method.dry_share * s->setup.units.density))
            has_gap = 1;
    team_max(&has_gap, 1);
    if (has_gap == 0) return;
    r->warned_of_nan |= field_bit(field);
    notice(NOTICE_WARNING,
           "output.derived.%s: is not a number (NaN) in places by t = %s, and so are its means and extremes "
           "there",
           s->c->fields.of[field].name.text, label_time(case_is_in_si(s->c), s->clock.time).text);
}

// In a store of means or extremes.
static void check_derived(Recorder *r, FieldSet fields, const Planes *planes) {
    const Setup *setup = &r->rows.simulation->setup;
    const double *depths = setup->method.coasts ? planes_row(planes, 0, setup->band.first) : NULL;
    FOR_FIELDS(field, fields & case_derived_fields(setup->c))
        warn_of_no_number(r, field, planes, field_rank(fields, field), depths);
}

// A store of one frame. `attribute` tells when it began.
static Status write_gathered(Recorder *r, GatheredKind kind, Path path, const char *attribute, double from) {
    const Simulation *s = r->rows.simulation;
    Gathered g;
    gathered_of(s, kind, &g);
    if (kind == MEANS && !(s->clock.time > from)) g.found = 0;
    // A return to an earlier state may leave fewer fields than there were.
    if ((!g.found || from > s->clock.time) && team_leads()) store_remove(path.text);
    if (!g.found) return STATUS_OK;
    Planes planes[MOST_LAYERS] = {0};
    PlaneRows rows = {s->setup.band.first, s->setup.grid.n_phi};
    Status status = STATUS_OK;
    for (int layer = 0; layer < method_layers(&s->c->method) && status == STATUS_OK; layer++) {
        if (!g.kept.in[layer]) continue;
        status = g.read(s, layer, &planes[layer]);
        if (kind != HARMONICS && status == STATUS_OK) check_derived(r, g.found, &planes[layer]);
        FOR_FIELDS(field, g.found)
            rows.firsts[layer][field] =
                planes_row(&planes[layer], field_rank(g.found, field), rows.first_ring);
    }
    AUTO(snapshots_release) Snapshots writer = {0};
    snapshots_prepare(&writer, &s->setup, path.text, &g.kept, plane_rows_at, &rows);
    snapshots_note_land(&writer);
    cJSON_AddNumberToObject(writer.store.attributes, attribute, from);
    writer.store.catalog = g.catalog;
    if (status == STATUS_OK) status = snapshots_write_once(&writer, s->clock.time);
    FOR_LAYERS(layer, s->c) planes_release(&planes[layer]);
    return status;
}

Status recorder_write_gathered(Recorder *r, const char *folder) {
    const Case *c = r->rows.simulation->c;
    if (case_has_means(c))
        TRY(write_gathered(r, MEANS, path_in(folder, MEANS_STORE), "mean_from", c->output.mean_from));
    if (case_has_extremes(c))
        TRY(write_gathered(r, EXTREMES, path_in(folder, EXTREMES_STORE), "extremes_from",
                           c->output.extremes_from));
    return c->output.harmonics.count ? write_gathered(r, HARMONICS, path_in(folder, HARMONICS_STORE),
                                                      "harmonics_from", c->output.harmonics_from)
                                     : STATUS_OK;
}

static Status add_snapshot(Recorder *r) {
    const Simulation *s = r->rows.simulation;
    simulation_prepare_fields(s, r->fields, method_layers(&s->c->method));
    FieldSet derived = case_derived_fields(s->c);
    FOR_LAYERS(layer, s->c)
    FOR_FIELDS(field, derived & s->c->output.fields.in[layer])
        warn_of_no_number(r, field, &r->fields[layer].derived, field_rank(derived, field), NULL);
    TRY(snapshots_add(&r->stores[STORE_FIELDS], s->clock.time));
    r->rows.carried.frames++;
    rows_add_spectrum(&r->rows);
    rows_add_zonal_means(&r->rows);
    TRY(rows_add_distribution(&r->rows));
    if (r->store_count > STORE_REFERENCE) {
        reference_set_time(r->rows.reference, s->clock.time);
        TRY(snapshots_add(&r->stores[STORE_REFERENCE], s->clock.time));
    }
    return recorder_flush(r);
}

Status recorder_record(Recorder *r) {
    if (r->rows.carried.row_step < r->rows.simulation->clock.steps) rows_add_frequent(&r->rows);
    if (tracks_are_due(&r->rows)) TRY(tracks_add(&r->rows, &r->tracks));
    return snapshot_is_due(r) ? add_snapshot(r) : STATUS_OK;
}

bool recorder_is_writing(Recorder *r) {
    return worker_busy(&r->stores[STORE_FIELDS].worker) || worker_busy(&r->stores[STORE_REFERENCE].worker);
}

Status recorder_settle(Recorder *r) {
    for (int i = 0; i < r->store_count; i++) TRY(snapshots_settle(&r->stores[i]));
    return STATUS_OK;
}

Status recorder_flush(Recorder *r) {
    return for_tables(r, flush_table);
}

Status recorder_sync(Recorder *r) {
    for (int i = 0; i < r->store_count; i++) TRY(snapshots_sync(&r->stores[i]));
    TRY(edge_writers_sync(&r->edges));
    return for_tables(r, sync_table);
}

Status recorder_errors(Recorder *r, cJSON *errors) {
    if (!r->rows.reference) return STATUS_OK;
    TRY(recorder_settle(r));
    TRY(recorder_flush(r));
    TRY(team_agree(rows_mode_errors(&r->rows, errors)));
    reference_set_time(r->rows.reference, r->rows.simulation->clock.time);
    reference_errors(r->rows.reference, &r->rows.simulation->flow, errors);
    return STATUS_OK;
}
