#include "output/checkpoint.h"

#include "base/team.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { BYTES_AT_ONCE = 4 << 20, LARGEST_HEADER = 64 << 20 };

typedef struct {
    char magic[8];
    uint32_t format, header_bytes, header_sum, own_sum;
} Preamble;

static const Preamble PREAMBLE = {{'V', 'L', 'B', 'M', 'C', 'K', 'P', 'T'}};

static uint32_t sum_of(uint32_t seed, const void *bytes, size_t size) {
    return (uint32_t)crc32_z(seed, bytes, size);
}

Path checkpoint_path(const char *run, int which) {
    return path_of("%s/checkpoint/%s", run, which == CHECKPOINT_LATEST ? "state" : "previous");
}

// Some rings of one state on their way to or from the file, where each is followed by its checksum.
typedef struct {
    const Checkpoint *checkpoint;
    const StateRecords *states;
    int file, state;
    Band rings;
    char *packed, *records;
} Batch;

static size_t record_bytes(const StateRecords *s) {
    return s->ring_bytes + sizeof(uint32_t);
}

static off_t record_offset(const Batch *b, int state, int ring) {
    return b->checkpoint->first_record +
           ((off_t)state * b->states->n_theta + ring) * (off_t)record_bytes(b->states);
}

// The seed ties a record to its place and to its header.
static uint32_t record_sum(const Batch *b, int i) {
    uint32_t seed =
        b->checkpoint->header_sum + (uint32_t)(b->state * b->states->n_theta + b->rings.first + i);
    return sum_of(seed, b->packed + (size_t)i * b->states->ring_bytes, b->states->ring_bytes);
}

static Status write_batch(Batch *b) {
    size_t size = b->states->ring_bytes, stride = record_bytes(b->states);
    TRY(b->states->move(b->states->context, b->state, b->rings, b->packed));
    for (int i = 0; i < b->rings.count; i++) {
        memcpy(b->records + i * stride, b->packed + i * size, size);
        memcpy(b->records + i * stride + size, &(uint32_t){record_sum(b, i)}, sizeof(uint32_t));
    }
    return file_write_at(b->file, b->checkpoint->path.text, b->records, b->rings.count * stride,
                         record_offset(b, b->state, b->rings.first));
}

static Status read_at(int file, const char *path, void *bytes, size_t size, off_t offset) {
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(file, (char *)bytes + done, size - done, offset + (off_t)done);
        if (got < 0 && errno != EINTR) return file_failure("read", path);
        REQUIRE(got != 0, STATUS_FILE, "%s is damaged: it ends early", path);
        if (got > 0) done += (size_t)got;
    }
    return STATUS_OK;
}

static Status read_batch(Batch *b) {
    size_t size = b->states->ring_bytes, stride = record_bytes(b->states);
    const char *path = b->checkpoint->path.text;
    TRY(read_at(b->file, path, b->records, b->rings.count * stride,
                record_offset(b, b->state, b->rings.first)));
    for (int i = 0; i < b->rings.count; i++) {
        memcpy(b->packed + i * size, b->records + i * stride, size);
        REQUIRE(memcmp(b->records + i * stride + size, &(uint32_t){record_sum(b, i)}, sizeof(uint32_t)) == 0,
                STATUS_FILE, "%s is damaged: the checksum of ring %d is wrong", path, b->rings.first + i);
    }
    return b->states->move ? b->states->move(b->states->context, b->state, b->rings, b->packed) : STATUS_OK;
}

static Status for_batches(const Checkpoint *checkpoint, const StateRecords *s, int file,
                          Status (*action)(Batch *)) {
    int height = clamp_int((int)(BYTES_AT_ONCE / s->ring_bytes), 1, s->band.count);
    Batch b = {checkpoint, s, file, .packed = allocate((size_t)height, s->ring_bytes),
               .records = allocate((size_t)height, record_bytes(s))};
    Status status = STATUS_OK;
    for (; b.state < s->count; b.state++) {
        for (int ring = s->band.first; ring < band_end(s->band) && status == STATUS_OK; ring += height) {
            b.rings = band_overlap(s->band, (Band){ring, height});
            status = action(&b);
        }
    }
    free(b.packed);
    free(b.records);
    return status;
}

static Status start_draft(const char *path, int format, const Text *header, uint32_t header_sum) {
    Preamble preamble = PREAMBLE;
    preamble.format = (uint32_t)format;
    preamble.header_bytes = (uint32_t)header->length;
    preamble.header_sum = header_sum;
    preamble.own_sum = sum_of(0, &preamble, offsetof(Preamble, own_sum));
    TRY(folder_make(path_folder(path).text));
    FILE *stream;
    TRY(draft_open(path, &stream));
    bool written = fwrite(&preamble, sizeof preamble, 1, stream) == 1 &&
                   fwrite(header->data, header->length, 1, stream) == 1;
    return fclose(stream) == 0 && written ? STATUS_OK : file_failure("write", path);
}

static Status fill_draft(const Checkpoint *checkpoint, const StateRecords *states) {
    const char *path = checkpoint->path.text;
    int file = open(draft_of(path).text, O_WRONLY | O_CLOEXEC);
    if (file < 0) return file_failure("write", path);
    Status status = for_batches(checkpoint, states, file, write_batch);
    if (status == STATUS_OK && fsync(file) != 0) status = file_failure("write", path);
    if (close(file) != 0 && status == STATUS_OK) status = file_failure("write", path);
    return status;
}

static Status install_draft(const char *run, Status written) {
    Path latest = checkpoint_path(run, CHECKPOINT_LATEST),
         previous = checkpoint_path(run, CHECKPOINT_PREVIOUS);
    if (written == STATUS_OK && rename(latest.text, previous.text) != 0 && errno != ENOENT)
        written = file_failure("write", previous.text);
    TRY(draft_finish(latest.text, written));
    return file_sync(path_folder(latest.text).text);
}

Status checkpoint_write(const char *run, const cJSON *header, const StateRecords *states) {
    AUTO(text_release) Text text = {0};
    json_print(header, &text);
    Checkpoint checkpoint = {checkpoint_path(run, CHECKPOINT_LATEST), NULL,
                             (off_t)(sizeof(Preamble) + text.length), sum_of(0, text.data, text.length)};
    // Wall times differ from rank to rank, so the leader's header counts.
    team_broadcast(&checkpoint, sizeof checkpoint, 0);
    Status status = team_agree(
        team_leads() ? start_draft(checkpoint.path.text, states->format, &text, checkpoint.header_sum)
                     : STATUS_OK);
    if (status == STATUS_OK) status = team_agree(fill_draft(&checkpoint, states));
    return team_agree(team_leads() ? install_draft(run, status) : status);
}

static Status read_header(int file, Checkpoint *c) {
    const char *path = c->path.text;
    Preamble preamble;
    struct stat facts;
    TRY(read_at(file, path, &preamble, sizeof preamble, 0));
    bool sound = memcmp(preamble.magic, PREAMBLE.magic, sizeof preamble.magic) == 0 &&
                 preamble.own_sum == sum_of(0, &preamble, offsetof(Preamble, own_sum));
    c->format = (int)preamble.format;
    c->is_newer = sound && preamble.format > CHECKPOINT_FORMAT;
    REQUIRE(!c->is_newer, STATUS_FILE, "%s has format %u, which needs a newer vlbm", path, preamble.format);
    REQUIRE(sound && preamble.header_bytes <= LARGEST_HEADER, STATUS_FILE,
            "%s is damaged: it does not start like a checkpoint", path);
    REQUIRE(fstat(file, &facts) == 0 && facts.st_size > preamble.header_bytes, STATUS_FILE,
            "%s is damaged: it ends early", path);
    AUTO_FREE char *text = allocate(preamble.header_bytes, 1);
    TRY(read_at(file, path, text, preamble.header_bytes, sizeof preamble));
    if (sum_of(0, text, preamble.header_bytes) == preamble.header_sum)
        c->header = cJSON_ParseWithLength(text, preamble.header_bytes);
    REQUIRE(c->header, STATUS_FILE, "%s is damaged: the checksum of its header is wrong", path);
    c->first_record = (off_t)(sizeof preamble + preamble.header_bytes);
    c->header_sum = preamble.header_sum;
    return STATUS_OK;
}

Status checkpoint_open(const char *path, Checkpoint *c) {
    *c = (Checkpoint){path_of("%s", path)};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return file_failure("read", path);
    Status status = read_header(file, c);
    close(file);
    return status;
}

Status checkpoint_read(const Checkpoint *c, const StateRecords *states) {
    int file = open(c->path.text, O_RDONLY | O_CLOEXEC);
    if (file < 0) return file_failure("read", c->path.text);
    Status status = for_batches(c, states, file, read_batch);
    close(file);
    return status;
}

void checkpoint_close(Checkpoint *c) {
    cJSON_Delete(c->header);
    c->header = NULL;
}

void checkpoints_remove(const char *run) {
    Path latest = checkpoint_path(run, CHECKPOINT_LATEST);
    unlink(checkpoint_path(run, CHECKPOINT_PREVIOUS).text);
    unlink(latest.text);
    unlink(draft_of(latest.text).text);
    rmdir(path_folder(latest.text).text);
}
