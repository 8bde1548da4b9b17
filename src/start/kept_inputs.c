// The copies of its inputs that a run keeps.
#include "base/team.h"
#include "output/run_folder.h"
#include "output/snapshots.h"
#include "start/inputs.h"

// Stores the planes from `first_slot` on, as the store's fields from `first_field` on.
static Status keep(const Setup *s, const Inputs *in, Path path, const Catalog *catalog, int first_slot,
                   int first_field) {
    if (team_leads()) store_remove(path.text);
    LayerFields held = {0};
    PlaneRows rows = {s->band.first, s->grid.n_phi};
    FOR_LAYERS(layer, s->c) {
        for (int field = first_field; field < FIELD_NAMED + MOST_NAMED; field++) {
            const Planes *planes = &in->planes[layer][first_slot + field - first_field];
            if (!planes->values) continue;
            rows.firsts[layer][field] = planes_row(planes, 0, rows.first_ring);
            catalog_choose(catalog, field_bit(field), layer, &held);
        }
    }
    if (!held.any) return STATUS_OK;
    AUTO(snapshots_release) Snapshots writer = {0};
    snapshots_prepare(&writer, s, path.text, &held, plane_rows_at, &rows);
    json_set(writer.store.attributes, "sources", cJSON_Duplicate(in->records, true));
    writer.store.catalog = *catalog;
    snapshots_include_margins(&writer);
    return snapshots_write_once(&writer, 0);
}

// A run that goes further may need more frames than its store has recorded.
static Status renew_records(const Case *c, const Inputs *in, Path path) {
    AUTO(store_release) Store kept = {0};
    for (int i = 0; i < c->input_count; i++) {
        if (!in->series[i]) continue;
        if (!kept.fields) TRY(store_open(path.text, &kept));
        json_set(cJSON_GetObjectItem(kept.attributes, "sources"), c->inputs[i].name,
                 cJSON_Duplicate(json_member(in->records, c->inputs[i].name), true));
        cJSON_DeleteItemFromObject(kept.attributes, "named_fields"); // the store writes those itself
        TRY(store_begin(&kept));
    }
    return STATUS_OK;
}

Status inputs_keep(const Setup *s, const Inputs *in, const char *folder) {
    const Case *c = s->c;
    if (c->is_resumed && in->is_all_kept)
        return team_agree(team_leads() ? renew_records(c, in, path_in(folder, INPUTS_STORE)) : STATUS_OK);
    Catalog catalog;
    catalog_begin(&catalog, c->method.model, case_is_in_si(c), c->method.layers);
    for (int i = 0; i < c->input_count; i++) {
        const cJSON *record = record_first_field(json_member(in->records, c->inputs[i].name));
        catalog.of[catalog_add(&catalog, c->inputs[i].name, json_string(record, "si_unit", NULL))]
            .only_layer = 1;
    }
    TRY(keep(s, in, path_in(folder, INPUTS_STORE), &catalog, 0, 0));
    return keep(s, in, path_in(folder, TRACERS_STORE), &c->fields, CARRIED_TRACERS, FIELD_NAMED);
}
