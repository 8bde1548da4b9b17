// The readers of the program's own files, and of others' headers and dates. The first byte chooses the kind.
// It works in the current folder.
#include "fuzz.h"
#include "input/classic.h"
#include "input/dataset.h"
#include "input/edge_fields.h"
#include "input/time_table.h"
#include "output/chunk.h"
#include "plot/sweep_view.h"
#include "run/internal.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static void put(const char *path, const void *bytes, size_t size) {
    if (folder_make(path_folder(path).text) != STATUS_OK || file_replace(path, bytes, size) != STATUS_OK)
        abort();
}

static void read_store(const uint8_t *data, size_t size) {
    static const double values[TIMES_PER_CHUNK] = {0, 1, 2};
    put("store/.zmetadata", data, size);
    if (!file_exists("store/time/0")) {
        put("store/time/0", "", 0);
        chunk_write("store/time/0", values, TIMES_PER_CHUNK, TIMES_PER_CHUNK, sizeof(double));
        put("store/rho/0.0.0", "", 0);
        chunk_write("store/rho/0.0.0", values, 128, 128, sizeof(double));
    }
    Store store;
    if (store_open("store", &store) != STATUS_OK) return;
    double *row = NEW(double, store.grid.n_phi);
    store_frame_at(&store, 0.5, &(int){0});
    store_read(&store, FIELD_DENSITY, 0, (Band){3, 1}, row);
    free(row);
    store_release(&store);
}

static void read_chunk(const uint8_t *data, size_t size) {
    double values[128];
    put("chunk", data, size);
    chunk_read("chunk", COUNT(values), sizeof(double), 0, COUNT(values), values);
}

static void read_table(const uint8_t *data, size_t size) {
    Table table;
    put("table.csv", data, size);
    if (table_read("table.csv", NULL, 0, &table) == STATUS_OK) table_release(&table);
    TableWriter writer = {path_of("table.csv")};
    text_add(&writer.header, "a");
    table_begin(&writer, 3);
    table_writer_release(&writer);
}

static void read_checkpoint(const uint8_t *data, size_t size) {
    Checkpoint checkpoint;
    Case *c = NULL;
    put("state", data, size);
    if (checkpoint_open("state", &checkpoint) == STATUS_OK) saved_check(&checkpoint, &c);
    case_release(c);
    checkpoint_close(&checkpoint);
}

// With the right checksums, which the fuzzer would never find.
static void read_header(const uint8_t *data, size_t size) {
    uint32_t numbers[3] = {CHECKPOINT_FORMAT, (uint32_t)size, (uint32_t)crc32_z(0, data, size)};
    Text file = {0};
    text_add(&file, "VLBMCKPT");
    text_append(&file, numbers, sizeof numbers);
    text_append(&file, &(uint32_t){(uint32_t)crc32_z(0, (const Bytef *)file.data, file.length)},
                sizeof(uint32_t));
    text_append(&file, data, size);
    read_checkpoint((const uint8_t *)file.data, file.length);
    text_release(&file);
}

static void read_sweep(const uint8_t *data, size_t size) {
    cJSON *sweep = NULL;
    Chart chart;
    put("sweep.json", data, size);
    if (json_read("sweep.json", &sweep) != STATUS_OK) return;
    sweep_chart(sweep, "rho_l1", size % 2, &chart);
    chart_release(&chart);
    cJSON_Delete(sweep_digest(json_member(sweep, "table")));
    cJSON_Delete(sweep);
}

static void read_foreign(const uint8_t *data, size_t size) {
    Label text = label("%.*s", (int)(size % 90), (const char *)data);
    Date date;
    if (date_parse(text.text, &date))
        label_date(date_at(date_seconds(date, (Calendar)(size % 6)), (Calendar)(size % 6)));
    put("classic.nc", data, size);
    classic_check_length("classic.nc");
    Dataset dataset;
    if (size > 5 && strncmp((const char *)data, "ncols", 5) == 0) { // any other would go to libnetcdf
        dataset_open("classic.nc", &dataset);
        dataset_release(&dataset);
    }
    put("foreign/.zgroup", "{}", 2);
    put(size % 2 ? "foreign/a/.zarray" : "foreign/b/zarr.json", data, size);
    dataset_open("foreign", &dataset);
    dataset_release(&dataset);
}

static void read_times(const uint8_t *data, size_t size) {
    FileField field;
    put("times.csv", data, size);
    field_of_table("times.csv", size % 2 ? "a" : NULL,
                   &(Request){.time.kind = CHOICE_ALL, NAN, .select = &(Selection){0}}, &field);
    file_field_release(&field);
}

static void read_frames(const uint8_t *data, size_t size) {
    FileField field = {0};
    put("boundary.frames", data, size);
    field_of_edge_frames("boundary.frames", (int)(size % 3), &field);
    file_field_release(&field);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static void (*const readers[])(const uint8_t *, size_t) = {read_store,      read_chunk,  read_table,
                                                               read_checkpoint, read_header, read_sweep,
                                                               read_foreign,    read_times,  read_frames};
    if (size > 0) readers[data[0] % COUNT(readers)](data + 1, size - 1);
    return 0;
}
