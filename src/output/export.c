#include "output/export.h"

#include "output/run_folder.h"

Status frame_make_room(const Store *s, double **values) {
    double bytes = grid_cells(s->grid) * sizeof(double);
    REQUIRE(*values || bytes < host_memory_left(), STATUS_FILE,
            "a field of %s needs %s, which this machine does not have", s->path.text,
            label_bytes(bytes).text);
    if (!*values) *values = NEW(double, grid_cells(s->grid));
    return STATUS_OK;
}

Status frame_read_field(const Store *s, int index, int field, int layer, bool only_wet, double **values) {
    TRY(frame_make_room(s, values));
    Band all = {0, s->grid.n_theta};
    return only_wet && store_has_land(s) ? store_read_wet(s, field, index, all, *values)
                                         : store_read_layer(s, field, layer, index, all, *values);
}

Status frame_read(const Store *s, int index, Frame *frame) {
    FOR_STORED(layer, field, s)
    TRY(frame_read_field(s, index, field, layer, false, &frame->fields[layer][field]));
    return STATUS_OK;
}

void frame_release(Frame *frame) {
    for (int i = 0; i < MOST_LAYERS * FIELD_COUNT; i++) free(frame->fields[i / FIELD_COUNT][i % FIELD_COUNT]);
    *frame = (Frame){0};
}

// With a time that is not NaN, each row ends with its place in degrees and that time.
static Status write_csv(const Store *s, const Frame *frame, double time, const char *path) {
    FILE *out;
    TRY(draft_open(path, &out));
    fputs(s->is_flat ? "x,y" : "theta,phi", out);
    FOR_STORED(layer, field, s) fprintf(out, ",%s", catalog_name(&s->catalog, field, layer).text);
    if (!isnan(time)) fputs(s->is_flat ? ",time" : ",lat,lon,time", out);
    Label now = label_exact(time);
    size_t cell = 0;
    for (int ring = 0; ring < s->grid.n_theta && !ferror(out); ring++) {
        for (int column = 0; column < s->grid.n_phi; column++, cell++) {
            double theta = grid_theta(s->grid, ring), phi = grid_phi(s->grid, column);
            fprintf(out, "\n%.17g,%.17g", s->is_flat ? phi : theta, s->is_flat ? 0 - theta : phi);
            FOR_STORED(layer, field, s) fprintf(out, ",%.17g", frame->fields[layer][field][cell]);
            if (!isnan(time) && !s->is_flat)
                fprintf(out, ",%.15g,%.15g", grid_latitude(s->grid, ring), grid_longitude(s->grid, column));
            if (!isnan(time)) fprintf(out, ",%s", now.text);
        }
    }
    fputc('\n', out);
    return draft_close(path, out, STATUS_OK);
}

static Status export_csv(const Store *s, int index, bool with_coordinates, const char *path) {
    AUTO(frame_release) Frame frame = {0};
    TRY(frame_read(s, index, &frame));
    return write_csv(s, &frame, with_coordinates ? s->times[index] : NAN, path);
}

static Status check_not_own(const char *folder, const char *path) {
    for (int i = 0; i < TABLE_COUNT; i++) {
        Path own = path_in(folder, TABLE_FILES[i]);
        REQUIRE(!same_file(own.text, path), STATUS_INPUT, "--out: %s belongs to the run; choose another name",
                path);
    }
    return STATUS_OK;
}

Status export_run(const char *folder, const char *path, double time, bool with_coordinates) {
    Status (*write)(const Store *, Band, const char *) = has_ending(path, ".nc")    ? export_netcdf
                                                         : has_ending(path, ".pvd") ? export_vtk
                                                                                    : NULL;
    REQUIRE(write || has_ending(path, ".csv"), STATUS_INPUT,
            "--out: must end in .csv, .nc or .pvd, unlike %s", path);
    TRY(check_not_own(folder, path));
    AUTO(store_release) Store store = {0};
    TRY(run_open_store(folder, &store));
    int frame;
    TRY(store_frame_at(&store, time, &frame));
    TRY(folder_make(path_folder(path).text));
    return write ? write(&store, isnan(time) ? (Band){0, store.frames} : (Band){frame, 1}, path)
                 : export_csv(&store, frame, with_coordinates, path);
}
