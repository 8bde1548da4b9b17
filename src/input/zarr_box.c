// Gathering a box of values from the chunks of a Zarr array.
#include "input/zarr_chunk.h"

typedef struct {
    size_t low[MOST_RANK], high[MOST_RANK], at[MOST_RANK];
} Counter;

// Goes on to the next index in C's order, if there is one.
static bool count_on(Counter *c, int rank) {
    while (rank-- > 0) {
        if (++c->at[rank] < c->high[rank]) return true;
        c->at[rank] = c->low[rank];
    }
    return false;
}

typedef struct {
    const size_t *start, *count;
    size_t chunk[MOST_RANK];
    Counter chunks;
    int rank;
} ArrayBox;

static void copy_overlap(const ArrayBox *b, const double *chunk, double *values) {
    Counter cell = {{0}};
    for (int i = 0; i < b->rank; i++) {
        size_t from = b->chunks.at[i] * b->chunk[i], to = from + b->chunk[i], end = b->start[i] + b->count[i];
        cell.at[i] = cell.low[i] = from > b->start[i] ? from : b->start[i];
        cell.high[i] = to < end ? to : end;
    }
    do {
        size_t in_chunk = 0, in_box = 0;
        for (int i = 0; i < b->rank; i++) {
            in_chunk = in_chunk * b->chunk[i] + cell.at[i] - b->chunks.at[i] * b->chunk[i];
            in_box = in_box * b->count[i] + cell.at[i] - b->start[i];
        }
        values[in_box] = chunk[in_chunk];
    } while (count_on(&cell, b->rank));
}

static ChunkPlace place_of_chunk(const Dataset *d, const Array *a, const size_t *index) {
    const char *separator = strcmp(json_string(a->layout, "separator", ""), "/") == 0 ? "/" : ".";
    const cJSON *counts = json_member(a->layout, "chunks_in_shard");
    ChunkPlace place = {.count = counts != NULL};
    Path name = path_of("%s", json_string(a->layout, "prefix", a->rank ? "" : "0"));
    for (int i = 0; i < a->rank; i++) {
        size_t count = counts ? (size_t)cJSON_GetArrayItem(counts, i)->valuedouble : 1;
        name = path_of("%s%s%zu", name.text, *name.text ? separator : "", index[i] / count);
        place.index = place.index * count + index[i] % count;
        place.count *= count;
    }
    place.file = path_of("%s/%s/%s", d->path.text, a->name, name.text);
    return place;
}

Status zarr_read_box(const Dataset *d, const Array *a, const size_t *start, const size_t *count,
                     double *values) {
    TRY(zarr_check_codecs(a));
    ArrayBox box = {start, count, .rank = a->rank};
    size_t size = 1;
    for (int i = 0; i < a->rank; i++) {
        size *= box.chunk[i] = (size_t)cJSON_GetArrayItem(json_member(a->layout, "chunks"), i)->valuedouble;
        box.chunks.at[i] = box.chunks.low[i] = start[i] / box.chunk[i];
        box.chunks.high[i] = (start[i] + count[i] - 1) / box.chunk[i] + 1;
    }
    REQUIRE(3.0 * (double)size * sizeof(double) < host_memory_left(), STATUS_INPUT,
            "has chunks that are too large for this machine");
    AUTO_FREE double *chunk = NEW(double, size);
    do {
        ChunkPlace place = place_of_chunk(d, a, box.chunks.at);
        TRY(zarr_read_chunk(a, &place, size, chunk));
        copy_overlap(&box, chunk, values);
    } while (count_on(&box.chunks, a->rank));
    return STATUS_OK;
}
