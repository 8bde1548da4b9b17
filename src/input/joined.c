#include "input/joined.h"

#include "input/time_table.h"

typedef struct {
    Source source;
    FileField field;
    int file; // -1 if none is open
} Part;

typedef struct {
    double time;
    int file, index;
} Frame;

typedef struct {
    const Input *input;
    Request request;
    StringList files;
    Part first, other;
    Frame *frames, wanted;
    int count;
} Joined;

static void close_part(Part *part) {
    file_field_release(&part->field);
    source_release(&part->source);
    *part = (Part){.file = -1};
}

static Status open_part(const Joined *j, int file, Part *part) {
    const char *path = j->files.items[file];
    close_part(part);
    if (is_time_table(path)) {
        TRY(field_of_table(path, j->input->variable, &j->request, &part->field));
    } else {
        TRY(source_open(path, &part->source));
        REQUIRE(!part->source.is_run, STATUS_INPUT,
                "%s is a run, which cannot be joined with others; export it first", path);
        TRY(source_input(&part->source, j->input, &j->request, &part->field));
    }
    part->file = file;
    return STATUS_OK;
}

static void release(void *context) {
    AUTO_FREE Joined *j = context;
    close_part(&j->first), close_part(&j->other);
    string_list_release(&j->files);
    free(j->frames);
}

static void turn_to(void *context, int frame) {
    Joined *j = context;
    j->wanted = j->frames[frame];
}

// A file's warnings were given when it was first opened.
static Status read_row(void *context, int row, double *values) {
    Joined *j = context;
    Part *part = j->wanted.file == j->first.file ? &j->first : &j->other;
    if (part->file != j->wanted.file) {
        NoticeListener listener = notice_listen(NULL);
        Status status = open_part(j, j->wanted.file, part);
        notice_listen(listener);
        TRY(status);
        REQUIRE(gridded_places_agree(&part->field.data, &j->first.field.data) &&
                    j->wanted.index < part->field.slice.frames.count,
                STATUS_INPUT, "%s has changed", j->files.items[part->file]);
    }
    if (part->field.slice.frames.count > 1) part->field.turn_to(part->field.data.context, j->wanted.index);
    return part->field.data.read_row(part->field.data.context, row, values);
}

static Status add_frames(Joined *j, const Part *part) {
    const FileField *own = &part->field, *first = &j->first.field;
    const FrameTimes *times = &own->slice.frames, *model = &first->slice.frames;
    const char *differs = !gridded_places_agree(&own->data, &first->data)                   ? "grid"
                          : strcmp(own->conversion.si.text, first->conversion.si.text) != 0 ? "kind of unit"
                          : times->has_dates != model->has_dates                            ? "kind of times"
                                                                                            : NULL;
    if (!differs && times->has_dates && times->calendar != model->calendar &&
        max_int(times->calendar, model->calendar) > CALENDAR_GREGORIAN)
        differs = "calendar";
    REQUIRE(!differs, STATUS_INPUT, "%s has another %s than %s", j->files.items[part->file], differs,
            *j->files.items);
    double shift = !times->has_dates
                       ? 0
                       : date_seconds(date_at(times->zero, times->calendar), model->calendar) - model->zero;
    j->frames = reallocate(j->frames, (size_t)j->count + (size_t)times->count, sizeof(Frame));
    for (int i = 0; i < times->count; i++) {
        REQUIRE(isfinite(times->values[i]), STATUS_INPUT, "%s has no time for its frame %d",
                j->files.items[part->file], i + 1);
        j->frames[j->count++] = (Frame){shift + times->values[i], part->file, i};
    }
    return STATUS_OK;
}

static int compare_frames(const void *a, const void *b) {
    const Frame *x = a, *y = b;
    return x->time != y->time ? (x->time > y->time) - (x->time < y->time) : y->index - x->index;
}

// A file may begin with the time at which the one before it ends.
static Status put_in_order(Joined *j, FrameTimes *times) {
    qsort(j->frames, (size_t)j->count, sizeof(Frame), compare_frames);
    *times = j->first.field.slice.frames;
    times->values = NEW(double, j->count), times->count = 0;
    for (int i = 0; i < j->count; i++) {
        Frame own = j->frames[i],
              before = times->count ? j->frames[times->count - 1] : (Frame){-INFINITY, own.file};
        bool is_repeat = own.time == before.time;
        REQUIRE(!is_repeat || (own.index == 0 && before.index > 0), STATUS_INPUT,
                "%s and %s have frames at the same time", j->files.items[before.file],
                j->files.items[own.file]);
        if (!is_repeat) j->frames[times->count] = own, times->values[times->count++] = own.time;
    }
    return STATUS_OK;
}

static Status join_frames(Joined *j, Slice *slice) {
    TRY(add_frames(j, &j->first));
    for (int file = 1; file < j->files.count; file++) {
        TRY(open_part(j, file, &j->other));
        TRY(add_frames(j, &j->other));
    }
    TRY(put_in_order(j, &slice->frames));
    slice->time = label("all %d, in %d files", slice->frames.count, j->files.count);
    return STATUS_OK;
}

// One time is taken from the first file that has it.
static Status open_first(Joined *j) {
    Status status = open_part(j, 0, &j->first);
    for (int file = 1; status != STATUS_OK && j->request.time.kind != CHOICE_ALL && file < j->files.count;
         file++)
        status = open_part(j, file, &j->first);
    REQUIRE(status == STATUS_OK || j->request.time.kind == CHOICE_ALL, status,
            "none of its %d files gives that time; of the last: %s", j->files.count, failure_message());
    j->wanted.file = j->first.file;
    return status;
}

Status field_of_files(const Input *input, const Request *request, FileField *field) {
    Joined *j = NEW(Joined, 1);
    *j = (Joined){input, *request, .first.file = -1, .other.file = -1};
    *field = (FileField){{.context = j}, release};
    TRY(input_files(input, &j->files));
    TRY(open_first(j));
    *field = j->first.field;
    field->data.context = j, field->data.read_row = read_row;
    field->release = release, field->turn_to = turn_to, field->slice.frames = (FrameTimes){0};
    return request->time.kind == CHOICE_ALL ? join_frames(j, &field->slice) : STATUS_OK;
}
