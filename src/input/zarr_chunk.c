#include "input/zarr_chunk.h"

#include "base/util.h"
#include "config.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

// Each fills `plain`, whose length is what must come out.
typedef bool (*Decoder)(const Text *packed, Text *plain, size_t value_bytes);

static bool by_zlib(const Text *packed, Text *plain, size_t value_bytes) {
    (void)value_bytes;
    z_stream z = {.next_in = (Bytef *)packed->data,
                  .avail_in = (uInt)packed->length,
                  .next_out = (Bytef *)plain->data,
                  .avail_out = (uInt)plain->length};
    if (inflateInit2(&z, MAX_WBITS + 32) != Z_OK) return false; // with either header
    bool is_whole = inflate(&z, Z_FINISH) == Z_STREAM_END && z.avail_out == 0;
    inflateEnd(&z);
    return is_whole;
}

static bool by_shuffle(const Text *packed, Text *plain, size_t value_bytes) {
    size_t count = plain->length / value_bytes;
    for (size_t i = 0; i < plain->length && packed->length == plain->length; i++)
        plain->data[i] = packed->data[i % value_bytes * count + i / value_bytes];
    return packed->length == plain->length;
}

#if HAVE_ZSTD
#include <zstd.h>
static bool by_zstd(const Text *packed, Text *plain, size_t value_bytes) {
    (void)value_bytes;
    return ZSTD_decompress(plain->data, plain->length, packed->data, packed->length) == plain->length;
}
#endif

#if HAVE_BLOSC
#include <blosc.h>
static bool by_blosc(const Text *packed, Text *plain, size_t value_bytes) {
    (void)value_bytes;
    size_t size;
    return blosc_cbuffer_validate(packed->data, packed->length, &size) == 0 && size == plain->length &&
           blosc_decompress_ctx(packed->data, plain->data, size, 1) == (int)size;
}
#endif

static Decoder decoder_named(const char *name) {
#if HAVE_ZSTD
    if (strcmp(name, "zstd") == 0) return by_zstd;
#endif
#if HAVE_BLOSC
    if (strcmp(name, "blosc") == 0) return by_blosc;
#endif
    if (strcmp(name, "shuffle") == 0) return by_shuffle;
    return strcmp(name, "zlib") == 0 || strcmp(name, "gzip") == 0 ? by_zlib : NULL;
}

Status zarr_check_codecs(const Array *a) {
    for (const cJSON *codec = json_member(a->layout, "codecs")->child; codec; codec = codec->next) {
        const char *name = codec->valuestring;
        bool is_optional = strcmp(name, "zstd") == 0 || strcmp(name, "blosc") == 0;
        REQUIRE(decoder_named(name), STATUS_INPUT,
                "needs the codec '%s', which vlbm lacks: %sconvert the store, as by "
                "xarray.open_zarr(STORE).to_netcdf(FILE)",
                name, is_optional ? label("install lib%s-dev and build again, or ", name).text : "");
    }
    return STATUS_OK;
}

double number_in_bytes(const unsigned char *bytes, char kind, int size) {
    union {
        uint64_t whole;
        float single;
        double full;
    } value = {0};
    memcpy(&value, bytes, (size_t)size);
    if (kind == 'f') return size == sizeof(float) ? value.single : value.full;
    if (kind == 'i' && bytes[size - 1] > 127) memset((char *)&value + size, 255, sizeof value - (size_t)size);
    return kind == 'i' ? (double)(int64_t)value.whole : (double)value.whole;
}

static bool decode(const Array *a, size_t size, Text *content) {
    bool is_whole = true;
    for (const cJSON *codec = json_member(a->layout, "codecs")->child; codec && is_whole;
         codec = codec->next) {
        Text plain = {allocate(size + 1, 1), size, size + 1};
        is_whole = decoder_named(codec->valuestring)(content, &plain, (size_t)a->bytes);
        text_release(content);
        *content = plain;
    }
    return is_whole && content->length == size;
}

Status zarr_read_chunk(const Array *a, const char *path, size_t count, double *values) {
    // A chunk that holds nothing but the fill value need not be there.
    if (!file_exists(path)) {
        for (size_t i = 0; i < count; i++) values[i] = json_number(a->layout, "fill", NAN);
        return STATUS_OK;
    }
    Text content = {0};
    size_t size = count * (size_t)a->bytes;
    if (file_read(path, 2 * size + 4096, &content) != STATUS_OK)
        return FAIL(STATUS_INPUT, "cannot be read: %s", failure_message());
    bool is_whole = decode(a, size, &content), is_big = cJSON_IsTrue(json_member(a->layout, "big"));
    for (size_t i = 0; i < count && is_whole; i++) {
        unsigned char bytes[8] = {0};
        for (int k = 0; k < a->bytes; k++)
            bytes[k] = (unsigned char)content.data[i * a->bytes + (is_big ? a->bytes - 1 - k : k)];
        values[i] = number_in_bytes(bytes, a->kind, a->bytes);
    }
    text_release(&content);
    REQUIRE(is_whole, STATUS_INPUT, "has a chunk that is cut short or damaged: %s", path);
    return STATUS_OK;
}
