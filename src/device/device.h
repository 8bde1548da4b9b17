// An OpenCL device and its queue. Calls without a status remember their first failure, do nothing after
// it, and leave it to device_status().
#pragma once

#include "base/status.h"

typedef struct {
    char name[128], platform[128], driver[128];
    char identity[48]; // tells it from the machine's other devices, also between processes
    char flaw[96];     // why it cannot be used, or empty
    bool is_cpu, is_gpu, has_double, has_fma;
    bool is_native;    // it compiles for the host's own instructions, and uses the host's memory
    bool wide_indices; // 64-bit indices even where 32 bits would do
    bool poison;       // fresh buffers hold NaN
    int units, vector_bytes, megahertz;
    size_t most_items, most_items_along[2], local_bytes; // of a work-group
    double memory, largest_buffer;
} DeviceInfo;

typedef struct Device Device;
typedef struct Module Module;
typedef struct Kernel Kernel;
typedef struct Buffer Buffer;

// Fails in a forked process, which lacks the drivers' threads and would wait for them for ever.
Status drivers_check_process(void);
// Fails with advice if there is no device. The caller frees the list.
Status devices_list(DeviceInfo **list, int *count);
// What a device is chosen for.
typedef struct {
    double cells, bytes; // on each rank
    bool is_double, is_axisymmetric;
} Workload;

// A run that any GPU can hold, and that fills it.
#define LARGE_WORKLOAD ((Workload){.cells = 1 << 20, .is_double = true})

// `choice` is an index, "cpu", "gpu", part of a name, or NULL. Of those that match, it takes the one that
// should be fastest.
Status device_open(const char *choice, Workload work, Device **device);
// Collective. It also warns of ranks that share a GPU, or have different kinds of device.
Status device_open_together(const char *choice, Workload work, Device **device);

// Where a rank works.
typedef struct {
    char host[64];
    DeviceInfo device;
} RankDevice;

// The device of a rank of the team as it is now. The device must have been opened by device_open_together().
const RankDevice *device_of_rank(const Device *device, int rank);
void device_close(Device *device);
RELEASE_AT(device_close, Device)
const DeviceInfo *device_info(const Device *device);
// Reports a failure once.
Status device_status(Device *device);

// Modules and kernels belong to the device. A source is built once, and then comes from the cache.
// Intel's recent GPUs can give each thread twice the registers, and then run half as many threads.
#define LARGE_REGISTERS_OPTION "-cl-intel-256-GRF-per-thread"
Status device_build(Device *device, const char *source, bool wants_registers, Module **module);
Kernel *module_kernel(Module *module, const char *name);
size_t kernel_most_items(const Kernel *kernel);
size_t kernel_free_local_bytes(const Kernel *kernel);

// A few bytes that are kept between runs, for this device and its driver.
bool device_recall(const DeviceInfo *device, const char *topic, void *bytes, size_t size);
void device_remember(const DeviceInfo *device, const char *topic, const void *bytes, size_t size);

// A copy of `content`, or zeros if that is NULL.
Buffer *buffer_new(Device *device, size_t size, const void *content);
// A buffer whose content is undefined.
Buffer *buffer_blank(Device *device, size_t size);
size_t buffer_size(const Buffer *buffer);
void buffer_release(Buffer *buffer);
void buffer_clear(Buffer *buffer);
void buffer_read(Buffer *buffer, size_t size, void *bytes);
void buffer_write(Buffer *buffer, size_t size, const void *bytes);
// These two return at once, and run beside other work. The read follows what is queued, and the mark is its
// end. The work that is queued must not use the buffer of the write, and later work waits for it; its bytes
// are in use until a later mark has been waited for.
typedef enum { MARK_PACE, MARK_HALO, MARK_COUNT } Mark;
void buffer_read_beside(Buffer *buffer, size_t size, void *bytes, Mark mark);
void buffer_write_beside(Buffer *buffer, size_t size, const void *bytes);
void buffer_copy_part(Buffer *to, size_t to_offset, const Buffer *from, size_t from_offset, size_t size);
// Returns at once, and frees the bytes when they have been written.
void buffer_give(Buffer *buffer, size_t size, void *bytes);
// Maps part of a buffer into the host's memory; NULL after a failure.
void *buffer_map(Buffer *buffer, size_t offset, size_t size, bool to_overwrite);
void buffer_unmap(Buffer *buffer, void *mapped);

// The host's memory, locked in place by the driver. A GPU copies to and from it at the bus's full speed, and
// beside other work.
typedef struct {
    Buffer *buffer;
    void *bytes;
} Pinned;

Pinned pinned_new(Device *device, size_t size);
void pinned_release(Pinned pinned);

// A launch is written as: kernel_begin(), each argument in order, kernel_launch().
void kernel_begin(Kernel *kernel);
void kernel_value(Kernel *kernel, const void *value, size_t size);
void kernel_int(Kernel *kernel, int value);
void kernel_buffer(Kernel *kernel, const Buffer *buffer);
void kernel_local(Kernel *kernel, size_t size);

typedef struct {
    int x, y;
} Extent;

// The work-groups are one item deep, and there are so many copies of them along the third dimension.
void kernel_launch(Kernel *kernel, Extent groups, Extent items, int copies);

// Places in the queue, to wait for. Each user has its own, and setting one again replaces it.
void device_mark(Device *device, Mark mark);
void device_wait_for(Device *device, Mark mark);
void device_finish(Device *device);

// What the host has done for the device since it was opened.
typedef struct {
    double bytes;   // that crossed, either way
    double seconds; // of this thread's processor time, but for that which a driver spends in waiting
} HostLoad;

HostLoad device_host_load(const Device *device);
