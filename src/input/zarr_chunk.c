#include "input/zarr_chunk.h"

#include "config.h"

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

// Whether the bytes end in their CRC-32C, as Zarr 3 appends it. zlib's has another polynomial.
static bool ends_in_its_sum(const char *bytes, size_t size) {
    uint32_t sum = UINT32_MAX, stored;
    if (size < sizeof stored) return false;
    for (size_t i = 0; i < size - sizeof stored; i++) {
        sum ^= (unsigned char)bytes[i];
        for (int bit = 0; bit < 8; bit++) sum = sum >> 1U ^ (sum & 1U ? 0x82F63B78U : 0);
    }
    memcpy(&stored, bytes + size - sizeof stored, sizeof stored);
    return stored == ~sum;
}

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
        REQUIRE(decoder_named(name) || strcmp(name, "crc32c") == 0, STATUS_INPUT,
                "needs the codec '%s', which vlbm lacks: %sconvert the store, as by "
                "xarray.open_zarr(STORE).to_netcdf(FILE)",
                name, is_optional ? label("install lib%s-dev and build again, or ", name).text : "");
    }
    return STATUS_OK;
}

static double half_precision(unsigned bits) {
    int exponent = (int)(bits >> 10U & 31U);
    double fraction = bits & 1023U, size = exponent == 31 ? (fraction > 0 ? NAN : INFINITY)
                                           : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                                          : ldexp(fraction, -24);
    return bits >> 15U ? -size : size;
}

double number_in_bytes(const unsigned char *bytes, char kind, int size) {
    union {
        uint64_t whole;
        float single;
        double full;
    } value = {0};
    memcpy(&value, bytes, (size_t)size);
    if (kind == 'f' && size == 2) return half_precision((unsigned)value.whole);
    if (kind == 'f') return size == sizeof(float) ? value.single : value.full;
    if (kind == 'i' && bytes[size - 1] > 127) memset((char *)&value + size, 255, sizeof value - (size_t)size);
    return kind == 'i' ? (double)(int64_t)value.whole : (double)value.whole;
}

static bool decode(const Array *a, size_t size, Text *content) {
    bool is_whole = true;
    for (const cJSON *codec = json_member(a->layout, "codecs")->child; codec && is_whole;
         codec = codec->next) {
        if (strcmp(codec->valuestring, "crc32c") == 0) {
            is_whole = ends_in_its_sum(content->data, content->length);
            if (is_whole) content->length -= sizeof(uint32_t);
            continue;
        }
        Text plain = {allocate(size + 1, 1), size, size + 1};
        is_whole = decoder_named(codec->valuestring)(content, &plain, (size_t)a->bytes);
        text_release(content);
        *content = plain;
    }
    return is_whole && content->length == size;
}

static bool read_part(FILE *file, off_t offset, size_t size, Text *part) {
    *part = (Text){allocate(size + 1, 1), size, size + 1};
    return fseeko(file, offset, offset < 0 ? SEEK_END : SEEK_SET) == 0 &&
           fread(part->data, 1, size, file) == size;
}

// A shard's index has each chunk's offset and length, which are all ones for one that is not there.
static Status read_from_shard(const Array *a, const ChunkPlace *place, size_t most, Text *content) {
    FILE *file = fopen(place->file.text, "rb");
    if (!file) return file_failure("read", place->file.text);
    uint64_t entry[2] = {0};
    bool has_sum = json_member(a->layout, "index_has_sum") != NULL;
    size_t size = place->count * sizeof entry + has_sum * sizeof(uint32_t);
    AUTO(text_release) Text index = {0};
    bool is_whole = read_part(file, cJSON_IsTrue(json_member(a->layout, "index_first")) ? 0 : -(off_t)size,
                              size, &index) &&
                    (!has_sum || ends_in_its_sum(index.data, size));
    memcpy(entry, index.data + place->index * sizeof entry, sizeof entry);
    if (is_whole && entry[0] != UINT64_MAX)
        is_whole =
            entry[0] <= INT64_MAX && entry[1] <= most && read_part(file, (off_t)entry[0], entry[1], content);
    fclose(file);
    REQUIRE(is_whole, STATUS_INPUT, "the shard %s is cut short or damaged", place->file.text);
    return STATUS_OK;
}

// It leaves no content for a chunk that is not there, as one that holds nothing but the fill value need not
// be.
static Status read_content(const Array *a, const ChunkPlace *place, size_t most, Text *content) {
    if (!file_exists(place->file.text)) return STATUS_OK;
    if (place->count) return read_from_shard(a, place, most, content);
    text_append(content, "", 0);
    return file_read(place->file.text, most, content);
}

Status zarr_read_chunk(const Array *a, const ChunkPlace *place, size_t count, double *values) {
    AUTO(text_release) Text content = {0};
    size_t size = count * (size_t)a->bytes;
    Status status = read_content(a, place, 2 * size + 4096, &content);
    REQUIRE(status == STATUS_OK, STATUS_INPUT, "cannot be read: %s", failure_message());
    if (!content.data) {
        for (size_t i = 0; i < count; i++) values[i] = json_number(a->layout, "fill", NAN);
        return STATUS_OK;
    }
    bool is_whole = decode(a, size, &content), is_big = cJSON_IsTrue(json_member(a->layout, "big"));
    for (size_t i = 0; i < count && is_whole; i++) {
        unsigned char bytes[8] = {0};
        for (int k = 0; k < a->bytes; k++)
            bytes[k] = (unsigned char)content.data[i * a->bytes + (is_big ? a->bytes - 1 - k : k)];
        values[i] = number_in_bytes(bytes, a->kind, a->bytes);
    }
    REQUIRE(is_whole, STATUS_INPUT, "has a chunk that is cut short or damaged: %s", place->file.text);
    return STATUS_OK;
}
