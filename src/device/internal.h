// What the files of this folder share.
#pragma once

#include "device/device.h"

#define CL_TARGET_OPENCL_VERSION 120
#ifdef __APPLE__
#include <OpenCL/opencl.h>
#else
#include <CL/cl.h>
#endif

struct Device {
    DeviceInfo info;
    cl_device_id id;
    cl_context context;
    cl_command_queue queue, side_queue;
    cl_event marks[MARK_COUNT];
    Module *modules;
    void **given; // to be freed when the queue has run dry
    int given_count;
    double bytes_crossed, seconds_waited;
    RankDevice *ranks;
    int own_rank;
    Label failure;
};

struct Module {
    Device *device;
    Module *next;
    uint64_t key;
    cl_program program;
    Kernel *kernels;
};

struct Kernel {
    Device *device;
    Kernel *next;
    Label name;
    cl_kernel id;
    cl_uint argument;
    size_t most_items, free_local_bytes;
};

struct Buffer {
    Device *device;
    cl_mem id;
    size_t size;
    void *host;
};

static inline bool device_works(const Device *device) {
    return !device->failure.text[0];
}
// Whether the call succeeded; if not, the device remembers it.
bool device_check(Device *device, cl_int error, const char *action);
void device_drained(Device *device);
// A call that blocks. Some drivers spin in it, which is no work of the host's.
#define WAITING(device, call)                                                                                \
    do {                                                                                                     \
        (device)->seconds_waited -= thread_seconds();                                                        \
        call;                                                                                                \
        (device)->seconds_waited += thread_seconds();                                                        \
    } while (0)
void modules_release(Module *first);

enum { MOST_DEVICES = 128 };

typedef struct {
    DeviceInfo infos[MOST_DEVICES];
    cl_device_id ids[MOST_DEVICES];
    int count;
} DeviceList;

Status devices_find(DeviceList *listed);
Status device_choose(const char *choice, Workload work, DeviceInfo *info, cl_device_id *id);
bool device_is_like(const DeviceInfo *a, const DeviceInfo *b);
// Must come before the first OpenCL call.
void drivers_prepare(void);
// Around calls that start, build or end something. Drivers and their compilers install signal handlers then,
// which this undoes, and not all of them are safe for two threads.
void drivers_enter(void);
void drivers_leave(void);
Status limits_lower(DeviceInfo *info);

// Files that outlive the run. A damaged or missing one is a miss, and a failure to store is ignored.
bool cache_load(uint64_t key, Text *content);
void cache_store(uint64_t key, const void *bytes, size_t size);
