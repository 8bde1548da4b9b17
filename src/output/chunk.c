#include "output/chunk.h"

#include "base/files.h"
#include "method/method.h"

#include <zlib.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the stored formats are little-endian"
#endif

static Status write_compressed(const char *path, unsigned char *bytes, size_t size) {
    // After the shuffle, runs and entropy coding find nearly all that there is, at several times the speed.
    z_stream stream = {.next_in = bytes, .avail_in = (uInt)size};
    REQUIRE(deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS, 8, Z_RLE) == Z_OK, STATUS_FILE,
            "cannot compress %s", path);
    stream.avail_out = (uInt)deflateBound(&stream, size);
    AUTO_FREE unsigned char *packed = stream.next_out = allocate(stream.avail_out, 1);
    Status status = deflate(&stream, Z_FINISH) == Z_STREAM_END
                        ? file_replace(path, packed, stream.total_out)
                        : FAIL(STATUS_FILE, "cannot compress %s", path);
    deflateEnd(&stream);
    return status;
}

Status chunk_write(const char *path, const void *values, size_t given, size_t count, size_t value_bytes) {
    AUTO_FREE unsigned char *shuffled = allocate(count, value_bytes);
    for (size_t byte = 0; byte < value_bytes; byte++)
        for (size_t i = 0; i < given; i++)
            shuffled[byte * count + i] = ((const unsigned char *)values)[i * value_bytes + byte];
    return write_compressed(path, shuffled, count * value_bytes);
}

Status chunk_read(const char *path, size_t count, size_t value_bytes, size_t first, size_t wanted,
                  double *values) {
    AUTO(text_release) Text packed = {0};
    uLongf size = count * value_bytes;
    TRY(file_read(path, 2 * size + 1024, &packed));
    AUTO_FREE unsigned char *shuffled = allocate(count, value_bytes);
    bool whole = uncompress(shuffled, &size, (const Bytef *)packed.data, packed.length) == Z_OK &&
                 size == count * value_bytes;
    for (size_t i = 0; whole && i < wanted; i++) {
        union {
            unsigned char bytes[sizeof(double)];
            float single;
            double full;
        } value = {{0}};
        for (size_t byte = 0; byte < value_bytes; byte++)
            value.bytes[byte] = shuffled[byte * count + first + i];
        values[i] = value_bytes == sizeof(float) ? value.single : value.full;
    }
    REQUIRE(whole, STATUS_FILE, "%s is damaged: its checksum or its length is wrong", path);
    return STATUS_OK;
}
