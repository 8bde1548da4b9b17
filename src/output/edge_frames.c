#include "output/edge_frames.h"

#include "method/gridded.h"

#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

enum { FORMAT = 1, LONGEST_AXIS = 1 << 20, MOST_VALUES = 64 };

typedef struct {
    char magic[8];
    int32_t format, values;
    EdgeCells cells;
} Head;

static off_t start_of(const EdgeFrames *f, int frame) {
    size_t places = (size_t)f->cells.all.rings.count + (size_t)f->cells.all.columns.count;
    return (off_t)(sizeof(Head) + sizeof(double) * (places + (size_t)frame * edge_record_values(f)));
}

static Status read_at(const EdgeFrames *f, off_t at, void *bytes, size_t size) {
    ssize_t got = pread(f->file, bytes, size, at);
    if (got < 0) return file_failure("read", f->path.text);
    REQUIRE((size_t)got == size, STATUS_FILE, "%s is damaged: it is cut short", f->path.text);
    return STATUS_OK;
}

static bool is_sound(const Head *h, off_t size) {
    Window all = h->cells.all, hole = h->cells.hole;
    const Band bands[] = {all.rings, all.columns, hole.rings, hole.columns};
    bool sound =
        memcmp(h->magic, "VLBMEDGE", sizeof h->magic) == 0 && h->values > 0 && h->values <= MOST_VALUES;
    for (int i = 0; i < COUNT(bands); i++)
        sound = sound && bands[i].first > -LONGEST_AXIS && bands[i].first < LONGEST_AXIS &&
                bands[i].count >= (i < 2 ? 2 : 0) && bands[i].count <= LONGEST_AXIS;
    return sound && band_overlap(all.rings, hole.rings).count == hole.rings.count &&
           band_overlap(all.columns, hole.columns).count == hole.columns.count &&
           (double)all.rings.count * all.columns.count < 1e9 &&
           (double)sizeof(double) * (all.rings.count + all.columns.count) < (double)size;
}

static Status open_with(const char *path, int mode, EdgeFrames *f) {
    Head head;
    *f = (EdgeFrames){path_of("%s", path), open(path, mode | O_CLOEXEC)};
    if (f->file < 0) return file_failure("read", path);
    TRY(read_at(f, 0, &head, sizeof head));
    off_t size = lseek(f->file, 0, SEEK_END);
    REQUIRE(is_sound(&head, size), STATUS_FILE, "%s is damaged: it does not describe a nest's edges", path);
    REQUIRE(head.format <= FORMAT, STATUS_FILE, "%s was written by a newer vlbm", path);
    f->cells = head.cells, f->values = head.values;
    size_t rings = (size_t)f->cells.all.rings.count, places = rings + (size_t)f->cells.all.columns.count;
    f->theta = NEW(double, places), f->phi = f->theta + rings;
    TRY(read_at(f, sizeof head, f->theta, sizeof(double) * places));
    f->frames = (int)fmin(floor((double)(size - start_of(f, 0)) / (double)(start_of(f, 1) - start_of(f, 0))),
                          INT_MAX);
    return STATUS_OK;
}

Status edge_frames_open(const char *path, EdgeFrames *f) {
    return open_with(path, O_RDONLY, f);
}

static Status write_head(const char *path, Grid grid, EdgeCells cells, int values) {
    AUTO(text_release) Text bytes = {0};
    text_append(&bytes, &(Head){{'V', 'L', 'B', 'M', 'E', 'D', 'G', 'E'}, FORMAT, values, cells},
                sizeof(Head));
    for (int ring = cells.all.rings.first; ring < band_end(cells.all.rings); ring++)
        text_append(&bytes, &(double){gridded_theta_at(&(Gridded){0}, grid, ring + 0.5)}, sizeof(double));
    for (int column = cells.all.columns.first; column < band_end(cells.all.columns); column++)
        text_append(&bytes, &(double){grid_phi(grid, column)}, sizeof(double));
    TRY(folder_make(path_folder(path).text));
    return file_replace(path, bytes.data, bytes.length);
}

// After a crash, a record that was not yet on the disk may read as zeros. So the times must rise.
static Status cut_after(EdgeFrames *f, double time) {
    int kept = 0;
    for (double own, before = -INFINITY; kept < f->frames; before = own, kept++) {
        TRY(edge_frames_read(f, kept, 1, &own));
        if (!(own > before && own <= time)) break;
    }
    f->frames = kept;
    return ftruncate(f->file, start_of(f, kept)) == 0 ? STATUS_OK : file_failure("write", f->path.text);
}

Status edge_frames_begin(const char *path, Grid grid, EdgeCells cells, int values, double time,
                         EdgeFrames *f) {
    *f = (EdgeFrames){.file = -1};
    if (time < 0) TRY(write_head(path, grid, cells, values));
    TRY(open_with(path, O_RDWR, f));
    REQUIRE(memcmp(&f->cells, &cells, sizeof cells) == 0 && f->values == values, STATUS_FILE,
            "%s is of another nest", path);
    return cut_after(f, time);
}

void edge_frames_release(EdgeFrames *f) {
    if (*f->path.text && f->file >= 0) close(f->file);
    free(f->theta);
    *f = (EdgeFrames){.file = -1};
}

Status edge_frames_read(const EdgeFrames *f, int frame, size_t count, double *record) {
    return read_at(f, start_of(f, frame), record, sizeof(double) * count);
}

Status edge_frames_add(EdgeFrames *f, const double *record) {
    size_t size = sizeof(double) * edge_record_values(f);
    TRY(file_write_at(f->file, f->path.text, record, size, start_of(f, f->frames)));
    f->frames++;
    return STATUS_OK;
}
