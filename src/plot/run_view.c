#include "plot/run_view.h"

Status run_view_open(const char *folder, int pixels, int store, RunView *v) {
    static const struct {
        const char *name, *option, *keys;
    } STORES[] = {{FIELDS_STORE},
                  {MEANS_STORE, "mean", "mean_from"},
                  {EXTREMES_STORE, "extremes", "extremes or output.arrival"},
                  {HARMONICS_STORE, "harmonics", "harmonics"}};
    *v = (RunView){folder, .pixels = pixels, store};
    Path path = path_in(folder, STORES[store].name);
    REQUIRE(store == OF_SNAPSHOTS || folder_exists(path.text), STATUS_INPUT,
            "--%s: %s has no %s; a run with output.%s writes it with each checkpoint", STORES[store].option,
            folder, STORES[store].name, STORES[store].keys);
    TRY(run_open_store(store == OF_SNAPSHOTS ? folder : path.text, &v->store));
    FOR_FIELDS(field, v->store.held.any)
        if (store_field_is_time(&v->store, field) && store_is_in_si(&v->store))
            v->store.catalog.of[field].unit = label("hours");
    TRY(run_view_turn_to(v, 0));
    v->field = field_view_new(v->store.grid, 2 * pixels);
    if (store == OF_SNAPSHOTS && file_exists(path_in(folder, REFERENCE_STORE).text))
        store_open(path_in(folder, REFERENCE_STORE).text, &v->reference);
    if (v->reference.grid.n_theta != v->store.grid.n_theta || v->reference.grid.n_phi != v->store.grid.n_phi)
        store_release(&v->reference);
    NoticeListener listener = notice_listen(NULL);
    if (case_reload(path_in(folder, CASE_FILE).text, &v->c) == STATUS_OK) v->tilt = v->c->initial.tilt;
    notice_listen(listener);
    return store_frame_at(&v->store, NAN, &(int){0});
}

void run_view_release(RunView *v) {
    store_release(&v->store);
    store_release(&v->reference);
    field_view_release(&v->field);
    case_release(v->c);
    free(v->bottom);
}

Status run_view_turn_to(RunView *v, int layer) {
    int layers = catalog_layers(&v->store.catalog);
    REQUIRE(layer <= layers, STATUS_INPUT, "--layer: this run has %d %s, and no layer %d", layers,
            layers > 1 ? "layers" : "layer", layer);
    REQUIRE(!layer || v->store.held.in[layer - 1], STATUS_INPUT,
            "--layer: this run has stored no field of layer %d", layer);
    if (!layer)
        while (!v->store.held.in[layer++] && layer < layers) continue;
    store_turn_to(&v->store, layer - 1);
    return STATUS_OK;
}

Frames frames_spread(const Store *store, int most) {
    Frames frames = {NEW(int, min_int(most, store->frames)), min_int(most, store->frames)};
    for (int i = 0; i < frames.count; i++)
        frames.indices[i] =
            frames.count > 1 ? (int)round((store->frames - 1.0) * i / (frames.count - 1)) : store->frames - 1;
    return frames;
}
