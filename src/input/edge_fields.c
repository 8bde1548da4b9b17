#include "input/edge_fields.h"

#include "output/edge_frames.h"

typedef struct {
    EdgeFrames file;
    int value, wanted, held;
    double *record;
} Reader;

static Status read_row(void *context, int row, double *values) {
    Reader *r = context;
    EdgeCells cells = r->file.cells;
    if (r->held != r->wanted)
        TRY(edge_frames_read(&r->file, r->wanted, edge_record_values(&r->file), r->record));
    r->held = r->wanted;
    for (int i = 0; i < cells.all.columns.count; i++) {
        int cell = edge_cell_index(cells, cells.all.rings.first + row, cells.all.columns.first + i);
        values[i] = cell < 0 ? NAN : r->record[1 + (size_t)r->file.values * (1 + cell) + r->value];
    }
    return STATUS_OK;
}

static void turn_to(void *context, int frame) {
    ((Reader *)context)->wanted = frame;
}

static void release(void *context) {
    AUTO_FREE Reader *r = context;
    edge_frames_release(&r->file);
    free(r->record);
}

Status field_of_edge_frames(const char *path, int value, FileField *field) {
    Reader *r = NEW(Reader, 1);
    *r = (Reader){.value = value, .held = -1};
    *field = (FileField){{.context = r}, release, .conversion = {1}, turn_to};
    TRY(edge_frames_open(path, &r->file));
    const EdgeFrames *f = &r->file;
    REQUIRE(value < f->values && f->frames > 0, STATUS_INPUT,
            "%s is not of this case's parent, or that has not run yet", path);
    r->record = NEW(double, edge_record_values(f));
    field->data = (Gridded){f->cells.all.rings.count,
                            f->cells.all.columns.count,
                            f->theta,
                            *f->phi,
                            false,
                            read_row,
                            r,
                            f->phi,
                            NAN};
    field->slice.frames = (FrameTimes){NEW(double, f->frames), f->frames, .are_as_they_stand = true};
    field->slice.time = label("all %d", f->frames);
    for (int i = 0; i < f->frames; i++) TRY(edge_frames_read(f, i, 1, &field->slice.frames.values[i]));
    return STATUS_OK;
}
