#include "output/export.h"

#include "output/run_folder.h"

Status frame_read_field(const Store *s, int index, int field, bool only_wet, double **values) {
    double bytes = grid_cells(s->grid) * sizeof(double);
    REQUIRE(*values || bytes < host_memory_left(), STATUS_FILE,
            "a field of %s needs %s, which this machine does not have", s->path.text,
            label_bytes(bytes).text);
    if (!*values) *values = NEW(double, grid_cells(s->grid));
    return (only_wet ? store_read_wet : store_read)(s, field, index, (Band){0, s->grid.n_theta}, *values);
}

Status frame_read(const Store *s, int index, Frame *frame) {
    for (int field = 0; field < FIELD_COUNT; field++)
        if (field_in(s->fields, field)) TRY(frame_read_field(s, index, field, false, &frame->fields[field]));
    return STATUS_OK;
}

void frame_release(Frame *frame) {
    for (int field = 0; field < FIELD_COUNT; field++) free(frame->fields[field]);
    *frame = (Frame){0};
}

// With a time that is not NaN, each row ends with its place in degrees and that time.
static Status write_csv(const Store *s, const Frame *frame, double time, const char *path) {
    FILE *out;
    TRY(draft_open(path, &out));
    fputs(s->is_flat ? "x,y" : "theta,phi", out);
    for (int field = 0; field < FIELD_COUNT; field++)
        if (frame->fields[field]) fprintf(out, ",%s", s->catalog.of[field].name.text);
    if (!isnan(time)) fputs(s->is_flat ? ",time" : ",lat,lon,time", out);
    Label now = label_exact(time);
    size_t cell = 0;
    for (int ring = 0; ring < s->grid.n_theta && !ferror(out); ring++) {
        for (int column = 0; column < s->grid.n_phi; column++, cell++) {
            double theta = grid_theta(s->grid, ring), phi = grid_phi(s->grid, column);
            fprintf(out, "\n%.17g,%.17g", s->is_flat ? phi : theta, s->is_flat ? 0 - theta : phi);
            for (int field = 0; field < FIELD_COUNT; field++)
                if (frame->fields[field]) fprintf(out, ",%.17g", frame->fields[field][cell]);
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
