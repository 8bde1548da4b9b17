// By "File Format Specifications" in the NetCDF User's Guide, and its CDF-5 extension.
#include "input/classic.h"

#include "base/files.h"

#include <sys/stat.h>

// Sizes are doubles, which cannot overflow, and are exact for any real file.
typedef struct {
    FILE *stream;
    double length;
    int count_bytes, offset_bytes;
    bool has_ended;
    double *dimensions, dimension_count;
    double fixed_end, record_end, record_bytes, lone_record_bytes, record_variables;
} Header;

static double take(Header *h, int bytes) {
    double value = 0;
    for (; bytes > 0 && !h->has_ended; bytes--) {
        int byte = fgetc(h->stream);
        h->has_ended = byte == EOF;
        value = 256 * value + byte;
    }
    return h->has_ended ? 0 : value;
}

static double padded(double bytes) {
    return 4 * ceil(bytes / 4);
}

static void skip(Header *h, double bytes) {
    h->has_ended |= bytes > h->length || fseeko(h->stream, (off_t)padded(bytes), SEEK_CUR) != 0;
}

static int take_type_size(Header *h) {
    static const int sizes[] = {1, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    double type = take(h, 4);
    return type < COUNT(sizes) ? sizes[(int)type] : 1;
}

static int take_list_length(Header *h) {
    take(h, 4);
    double count = take(h, h->count_bytes);
    h->has_ended |= count > fmin(h->length, 1e7);
    return h->has_ended ? 0 : (int)count;
}

static void skip_attributes(Header *h) {
    for (int left = take_list_length(h); left > 0 && !h->has_ended; left--) {
        skip(h, take(h, h->count_bytes));
        int size = take_type_size(h);
        skip(h, size * take(h, h->count_bytes));
    }
}

static void take_variable(Header *h) {
    skip(h, take(h, h->count_bytes));
    double bytes = 1;
    bool has_records = false;
    for (int left = (int)fmin(take(h, h->count_bytes), 1e4); left > 0; left--) {
        double id = take(h, h->count_bytes), length = id < h->dimension_count ? h->dimensions[(int)id] : 1;
        has_records |= length == 0;
        bytes *= fmax(1, length);
    }
    skip_attributes(h);
    bytes *= take_type_size(h);
    take(h, h->count_bytes);
    double *end = has_records ? &h->record_end : &h->fixed_end;
    *end = fmax(*end, take(h, h->offset_bytes) + bytes);
    if (!has_records) return;
    h->record_variables++;
    h->record_bytes += padded(bytes);
    h->lone_record_bytes = bytes;
}

static double needed_length(Header *h) {
    double records = take(h, h->count_bytes);
    bool is_streamed = records >= ldexp(1, 8 * h->count_bytes) - 1;
    int count = take_list_length(h);
    h->dimensions = NEW(double, h->dimension_count = count);
    for (int i = 0; i < count; i++) {
        skip(h, take(h, h->count_bytes));
        h->dimensions[i] = take(h, h->count_bytes);
    }
    skip_attributes(h);
    for (int left = take_list_length(h); left > 0 && !h->has_ended; left--) take_variable(h);
    free(h->dimensions);
    double step = h->record_variables == 1 ? h->lone_record_bytes : h->record_bytes;
    return fmax(h->fixed_end, records > 0 && !is_streamed ? h->record_end + (records - 1) * step : 0);
}

Status classic_check_length(const char *path) {
    struct stat facts;
    char magic[4];
    Header h = {stat(path, &facts) == 0 ? fopen(path, "rb") : NULL};
    if (!h.stream) return file_failure("read", path);
    h.length = (double)facts.st_size;
    double needed = 0;
    if (fread(magic, sizeof magic, 1, h.stream) == 1 && memcmp(magic, "CDF", 3) == 0) {
        h.count_bytes = magic[3] == 5 ? 8 : 4;
        h.offset_bytes = magic[3] == 1 ? 4 : 8;
        needed = needed_length(&h);
    }
    fclose(h.stream);
    REQUIRE(!h.has_ended, STATUS_INPUT, "%s is cut short within its header; download or copy it again", path);
    REQUIRE(needed <= h.length, STATUS_INPUT,
            "%s is cut short: it has %.0f bytes, and its header promises %.0f; download or copy it again",
            path, h.length, needed);
    return STATUS_OK;
}
