#include "run/recorder.h"

#include "base/team.h"
#include "observe/extremes.h"
#include "observe/harmonics.h"
#include "observe/means.h"
#include "observe/probes.h"

// Modes need many rows to each period.
enum { ROWS = 300, ROWS_WITH_MODES = 1000 };

// A row costs about a step, which matters where steps are dear.
static int least_steps_per_row(Grid grid) {
    return grid_cells(grid) < 1 << 15 ? 1 : grid_cells(grid) < 1 << 18 ? 3 : 12;
}

static double *const *found_ring(void *recorder, int ring) {
    Recorder *r = recorder;
    ring_fields_at(&r->fields, &r->rows.simulation->flow, ring);
    return r->fields.rows;
}

static double *const *expected_ring(void *reference, int ring) {
    return reference_ring(reference, ring);
}

void recorder_prepare(Recorder *r, Simulation *s, const char *folder) {
    FieldSet stored = fields_with_depth(&s->setup.method, s->c->output.fields);
    *r = (Recorder){.rows = {s, reference_new(&s->setup)},
                    ring_fields_new(&s->setup, stored),
                    .store_count = 1,
                    .has_new_probes = s->c->output.probes.count > 0,
                    .edges = {s, path_of("%s", folder)}};
    rows_prepare(&r->rows, folder);
    tracks_prepare(&r->rows, folder, &r->tracks);
    snapshots_prepare(&r->stores[STORE_FIELDS], &s->setup, path_in(folder, FIELDS_STORE).text, stored,
                      found_ring, r);
    snapshots_note_land(&r->stores[STORE_FIELDS]);
    FieldSet compared = r->rows.reference ? reference_fields(r->rows.reference) & s->c->output.fields : 0;
    if (compared)
        snapshots_prepare(&r->stores[r->store_count++], &s->setup, path_in(folder, REFERENCE_STORE).text,
                          compared, expected_ring, r->rows.reference);
}

void recorder_release(Recorder *r) {
    for (int i = 0; i < r->store_count; i++) snapshots_release(&r->stores[i]);
    for (int i = 0; i < TABLE_COUNT; i++) table_writer_release(&r->rows.tables[i]);
    reference_release(r->rows.reference);
    ring_fields_release(&r->fields);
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

// A store of one frame, from a plane for each field. `attribute` tells when they began, and makes the catalog
// unless one is given.
static Status write_planes(const Simulation *s, Path path, FieldSet fields, Planes *planes,
                           const char *attribute, double from, const Catalog *catalog) {
    AUTO(snapshots_release) Snapshots writer = {0};
    PlaneRows rows = {s->setup.band.first, s->setup.grid.n_phi};
    FOR_FIELDS(field, fields)
        rows.firsts[field] = planes_row(planes, field_rank(fields, field), rows.first_ring);
    snapshots_prepare(&writer, &s->setup, path.text, fields, plane_rows_at, &rows);
    snapshots_note_land(&writer);
    cJSON_AddNumberToObject(writer.store.attributes, attribute, from);
    store_complete_catalog(&writer.store);
    if (catalog) writer.store.catalog = *catalog;
    return snapshots_write_once(&writer, s->clock.time);
}

Status recorder_write_means(Recorder *r, const char *folder) {
    const Simulation *s = r->rows.simulation;
    Path path = path_in(folder, MEANS_STORE);
    if (!(s->clock.averaged > 0 && s->clock.time > s->c->output.mean_from)) {
        if (case_has_means(s->c) && team_leads()) store_remove(path.text);
        return STATUS_OK;
    }
    AUTO(planes_release) Planes means = {0};
    TRY(means_read(s, &means));
    check_derived(r, means_fields(&s->setup), &means);
    return write_planes(s, path, means_fields(&s->setup), &means, "mean_from", s->c->output.mean_from, NULL);
}

Status recorder_write_extremes(Recorder *r, const char *folder) {
    const Simulation *s = r->rows.simulation;
    Path path = path_in(folder, EXTREMES_STORE);
    // A return to an earlier state may leave fewer fields than there were.
    if (s->c->output.extremes_from > s->clock.time && team_leads()) store_remove(path.text);
    if (!extremes_fields(s)) return STATUS_OK;
    AUTO(planes_release) Planes extremes = {0};
    TRY(extremes_read(s, &extremes));
    check_derived(r, extremes_fields(s), &extremes);
    return write_planes(s, path, extremes_fields(s), &extremes, "extremes_from", s->c->output.extremes_from,
                        NULL);
}

Status recorder_write_harmonics(Recorder *r, const char *folder) {
    const Simulation *s = r->rows.simulation;
    Path path = path_in(folder, HARMONICS_STORE);
    if (!harmonics_are_known(s)) {
        if (s->c->output.harmonics.count && team_leads()) store_remove(path.text);
        return STATUS_OK;
    }
    AUTO(planes_release) Planes harmonics = {0};
    Catalog catalog;
    FieldSet fields = harmonics_catalog(&s->setup, &catalog);
    TRY(harmonics_read(s, &harmonics));
    return write_planes(s, path, fields, &harmonics, "harmonics_from", s->c->output.harmonics_from, &catalog);
}

static Status add_snapshot(Recorder *r) {
    const Simulation *s = r->rows.simulation;
    simulation_prepare_fields(s, &r->fields);
    FieldSet derived = case_derived_fields(s->c);
    FOR_FIELDS(field, derived & s->c->output.fields)
        warn_of_no_number(r, field, &r->fields.derived, field_rank(derived, field), NULL);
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
