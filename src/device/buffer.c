#include "device/internal.h"

#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

// A stage walks many streams at once, which on small pages misses the address cache all the time.
static void *huge_pages(size_t size) {
    void *memory = NULL;
    if (posix_memalign(&memory, HUGE_PAGE, size) != 0) return NULL;
#ifdef MADV_HUGEPAGE
    madvise(memory, size, MADV_HUGEPAGE);
#endif
    return memory;
}

static void fill(Buffer *buffer, cl_uint pattern) {
    Device *device = buffer->device;
    if (!device_works(device)) return;
    device_check(device,
                 clEnqueueFillBuffer(device->queue, buffer->id, &pattern, sizeof pattern, 0, buffer->size, 0,
                                     NULL, NULL),
                 "fill a buffer");
}

Buffer *buffer_blank(Device *device, size_t size) {
    Buffer *buffer = NEW(Buffer, 1);
    *buffer = (Buffer){.device = device, .size = size};
    cl_int error = CL_INVALID_BUFFER_SIZE;
    if (device_works(device) && (double)size <= device->info.largest_buffer) {
        if (device->info.is_native && size >= HUGE_PAGE) buffer->host = huge_pages(size);
        buffer->id =
            clCreateBuffer(device->context, CL_MEM_READ_WRITE | (buffer->host ? CL_MEM_USE_HOST_PTR : 0),
                           size, buffer->host, &error);
    }
    device_check(device, error, label("allocate %s", label_bytes((double)size).text).text);
    if (device->info.poison) fill(buffer, 0xffffffffU);
    return buffer;
}

Buffer *buffer_new(Device *device, size_t size, const void *content) {
    Buffer *buffer = buffer_blank(device, size);
    if (content)
        buffer_write(buffer, size, content);
    else
        buffer_clear(buffer);
    return buffer;
}

size_t buffer_size(const Buffer *buffer) {
    return buffer->size;
}

void buffer_release(Buffer *buffer) {
    if (!buffer) return;
    if (buffer->host) device_finish(buffer->device);
    if (buffer->id) clReleaseMemObject(buffer->id);
    free(buffer->host);
    free(buffer);
}

void buffer_clear(Buffer *buffer) {
    fill(buffer, 0);
}

void buffer_read(Buffer *buffer, size_t size, void *bytes) {
    Device *device = buffer->device;
    if (!device_works(device)) return;
    cl_int error;
    device->bytes_crossed += (double)size;
    WAITING(device,
            error = clEnqueueReadBuffer(device->queue, buffer->id, CL_TRUE, 0, size, bytes, 0, NULL, NULL));
    if (device_check(device, error, "read a buffer")) device_drained(device);
}

static void write_to(Buffer *buffer, cl_bool waits, size_t size, const void *bytes) {
    Device *device = buffer->device;
    device->bytes_crossed += (double)size;
    if (device_works(device))
        device_check(device,
                     clEnqueueWriteBuffer(device->queue, buffer->id, waits, 0, size, bytes, 0, NULL, NULL),
                     "write a buffer");
}

void buffer_write(Buffer *buffer, size_t size, const void *bytes) {
    write_to(buffer, CL_TRUE, size, bytes);
}

void buffer_read_beside(Buffer *buffer, size_t size, void *bytes, Mark mark) {
    Device *device = buffer->device;
    device_mark(device, mark);
    if (!device_works(device)) return;
    cl_event queued = device->marks[mark];
    device->marks[mark] = NULL;
    device->bytes_crossed += (double)size;
    device_check(device,
                 clEnqueueReadBuffer(device->side_queue, buffer->id, CL_FALSE, 0, size, bytes, 1, &queued,
                                     &device->marks[mark]),
                 "read a buffer");
    clFlush(device->side_queue);
    clReleaseEvent(queued);
}

void buffer_write_beside(Buffer *buffer, size_t size, const void *bytes) {
    Device *device = buffer->device;
    if (!device_works(device)) return;
    cl_event written;
    device->bytes_crossed += (double)size;
    cl_int error =
        clEnqueueWriteBuffer(device->side_queue, buffer->id, CL_FALSE, 0, size, bytes, 0, NULL, &written);
    if (!device_check(device, error, "write a buffer")) return;
    clFlush(device->side_queue);
    device_check(device, clEnqueueBarrierWithWaitList(device->queue, 1, &written, NULL), "queue a barrier");
    clReleaseEvent(written);
}

void buffer_copy_part(Buffer *to, size_t to_offset, const Buffer *from, size_t from_offset, size_t size) {
    Device *device = to->device;
    if (device_works(device))
        device_check(
            device,
            clEnqueueCopyBuffer(device->queue, from->id, to->id, from_offset, to_offset, size, 0, NULL, NULL),
            "copy a buffer");
}

void buffer_give(Buffer *buffer, size_t size, void *bytes) {
    Device *device = buffer->device;
    write_to(buffer, CL_FALSE, size, bytes);
    device->given = reallocate(device->given, (size_t)device->given_count + 1, sizeof(void *));
    device->given[device->given_count++] = bytes;
}

void *buffer_map(Buffer *buffer, size_t offset, size_t size, bool to_overwrite) {
    Device *device = buffer->device;
    if (!device_works(device)) return NULL;
    cl_int error;
    device->bytes_crossed += (double)size;
    void *mapped;
    WAITING(device, mapped = clEnqueueMapBuffer(device->queue, buffer->id, CL_TRUE,
                                                to_overwrite ? CL_MAP_WRITE : CL_MAP_READ, offset, size, 0,
                                                NULL, NULL, &error));
    if (!device_check(device, error, "map a buffer")) return NULL;
    device_drained(device);
    return mapped;
}

void buffer_unmap(Buffer *buffer, void *mapped) {
    if (mapped)
        device_check(buffer->device,
                     clEnqueueUnmapMemObject(buffer->device->queue, buffer->id, mapped, 0, NULL, NULL),
                     "unmap a buffer");
}

// Where the driver has none to give, ordinary memory serves.
Pinned pinned_new(Device *device, size_t size) {
    Buffer *buffer = NEW(Buffer, 1);
    *buffer = (Buffer){.device = device, .size = size};
    buffer->id = clCreateBuffer(device->context, CL_MEM_READ_WRITE | CL_MEM_ALLOC_HOST_PTR, size, NULL, NULL);
    void *bytes = buffer->id ? clEnqueueMapBuffer(device->queue, buffer->id, CL_TRUE,
                                                  CL_MAP_READ | CL_MAP_WRITE, 0, size, 0, NULL, NULL, NULL)
                             : NULL;
    if (!bytes) bytes = buffer->host = allocate(size, 1);
    return (Pinned){buffer, bytes};
}

void pinned_release(Pinned pinned) {
    if (!pinned.buffer) return;
    if (!pinned.buffer->host) buffer_unmap(pinned.buffer, pinned.bytes);
    device_finish(pinned.buffer->device);
    buffer_release(pinned.buffer);
}
