// Errors and observed orders across a sweep.
#include "analysis/norms.h"
#include "input/stored.h"
#include "output/run_folder.h"
#include "output/table.h"
#include "study/sweep.h"

static bool has_finished(const SweepRun *run) {
    return strcmp(json_string(run->summary, "status", ""), "finished") == 0;
}

// Among the finished runs that differ from this one in fineness alone: the finest below a limit, or -1.
static int finest_below(const Sweep *s, int run, double limit) {
    const SweepAxis *axis = &s->axes[s->refined];
    int first = run - sweep_index(axis, run) * axis->stride, best = -1;
    for (int i = 0, other = first; i < axis->values.count; i++, other += axis->stride)
        if (has_finished(&s->runs[other]) && sweep_fineness(s, other) < limit &&
            (best < 0 || sweep_fineness(s, other) > sweep_fineness(s, best)))
            best = other;
    return best;
}

static Status compare_stores(const Store *coarse, const Store *fine, cJSON *errors) {
    Grid grid = coarse->grid;
    FieldSet fields = coarse->held.in[coarse->layer] & fine->held.in[fine->layer];
    size_t n = (size_t)grid.n_phi, cells = n * (size_t)grid.n_theta;
    AUTO_FREE double *values = NEW(double, 2 * cells * (size_t)field_count(fields));
    double *rows[2 * FIELD_COUNT];
    for (int k = 0; k < COUNT(rows); k++) {
        const Store *store = k < FIELD_COUNT ? coarse : fine;
        int field = k % FIELD_COUNT;
        rows[k] =
            values +
            (field_in(fields, field) ? (size_t)(2 * field_rank(fields, field) + k / FIELD_COUNT) * cells : 0);
        if (field_in(fields, field)) TRY(stored_resample(store, field, store->frames - 1, grid, rows[k]));
    }
    Norms *norms = norms_new(grid, &coarse->catalog, fields, coarse->layer);
    for (int ring = 0; ring < grid.n_theta; ring++) {
        norms_add_ring(norms, ring, rows, rows + FIELD_COUNT);
        for (int k = 0; k < COUNT(rows); k++) rows[k] += n;
    }
    norms_finish(norms, coarse->radius, errors);
    return STATUS_OK;
}

static void compare_with_finest(Sweep *s, int index) {
    SweepRun *run = &s->runs[index];
    int finest = finest_below(s, index, INFINITY);
    if (finest < 0 || finest == index || s->runs[finest].c->end != run->c->end) return;
    AUTO(store_release) Store coarse = {0}, fine = {0};
    cJSON *errors = cJSON_CreateObject();
    Status status = run_open_store(path_in(s->folder.text, run->folder.text).text, &coarse);
    if (status == STATUS_OK)
        status = run_open_store(path_in(s->folder.text, s->runs[finest].folder.text).text, &fine);
    for (int layer = 0;
         layer < catalog_layers(&coarse.catalog) && status == STATUS_OK && coarse.frames && fine.frames;
         layer++) {
        store_turn_to(&coarse, layer), store_turn_to(&fine, layer);
        status = compare_stores(&coarse, &fine, errors);
    }
    if (status != STATUS_OK) notice(NOTICE_WARNING, "%s", failure_message());
    json_set(run->summary, "errors", errors);
}

static void add_orders(Sweep *s, int index) {
    SweepRun *run = &s->runs[index];
    int coarser = finest_below(s, index, sweep_fineness(s, index));
    const cJSON *errors = json_member(run->summary, "errors");
    if (coarser < 0 || !errors) return;
    run->orders = cJSON_CreateObject();
    for (const cJSON *error = errors->child; error && error->string; error = error->next) {
        double before = json_number(json_member(s->runs[coarser].summary, "errors"), error->string, NAN);
        double order =
            log(before / error->valuedouble) / log(sweep_fineness(s, index) / sweep_fineness(s, coarser));
        if (isfinite(order)) cJSON_AddNumberToObject(run->orders, error->string, round(1e4 * order) / 1e4);
    }
}

static void read_finals(const Sweep *s, SweepRun *run) {
    AUTO(table_release) Table t = {0};
    run->finals = cJSON_CreateObject();
    if (table_read(path_of("%s/%s/%s", s->folder.text, run->folder.text, TABLE_FILES[TABLE_DIAGNOSTICS]).text,
                   NULL, 0, &t) != STATUS_OK)
        return;
    for (int i = 0; i < t.names.count && t.rows; i++)
        if (i != COLUMN_STEP)
            cJSON_AddNumberToObject(run->finals, t.names.items[i], table_at(&t, t.rows - 1, i));
}

void sweep_compare(Sweep *s) {
    for (SweepRun *run = s->runs; run < s->runs + s->run_count; run++) read_finals(s, run);
    for (SweepRun *run = s->runs; run < s->runs + s->run_count; run++)
        json_read(path_of("%s/%s/" SUMMARY_FILE, s->folder.text, run->folder.text).text, &run->summary);
    for (int i = 0; i < s->run_count && s->refined >= 0; i++)
        if (has_finished(&s->runs[i]) && s->runs[i].c->reference.kind == REFERENCE_NONE)
            compare_with_finest(s, i);
    for (int i = 0; i < s->run_count && s->refined >= 0; i++) add_orders(s, i);
}
