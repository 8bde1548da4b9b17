// The context and its queue.
#include "device/internal.h"

Status device_open(const char *choice, Workload work, Device **opened) {
    *opened = NULL;
    TRY(drivers_check_process());
    Device *device = NEW(Device, 1);
    drivers_enter();
    Status status = device_choose(choice, work, &device->info, &device->id);
    if (status == STATUS_OK) {
        cl_int error;
        device->context = clCreateContext(NULL, 1, &device->id, NULL, NULL, &error);
        if (error == CL_SUCCESS) device->queue = clCreateCommandQueue(device->context, device->id, 0, &error);
        if (error == CL_SUCCESS)
            device->side_queue = clCreateCommandQueue(device->context, device->id, 0, &error);
        device_check(device, error, "start");
        status = device_status(device);
    }
    drivers_leave();
    if (status != STATUS_OK) device_close(device);
    *opened = status == STATUS_OK ? device : NULL;
    return status;
}

void device_close(Device *device) {
    if (!device) return;
    if (device->queue) device_finish(device);
    for (int i = 0; i < MARK_COUNT; i++)
        if (device->marks[i]) clReleaseEvent(device->marks[i]);
    drivers_enter();
    modules_release(device->modules);
    if (device->queue) clReleaseCommandQueue(device->queue);
    if (device->side_queue) clReleaseCommandQueue(device->side_queue);
    if (device->context) clReleaseContext(device->context);
    drivers_leave();
    free(device->given);
    free(device->ranks);
    free(device);
}

const DeviceInfo *device_info(const Device *device) {
    return &device->info;
}

bool device_check(Device *device, cl_int error, const char *action) {
    if (error == CL_SUCCESS || !device_works(device)) return error == CL_SUCCESS;
    bool is_full = error == CL_MEM_OBJECT_ALLOCATION_FAILURE || error == CL_OUT_OF_RESOURCES ||
                   error == CL_OUT_OF_HOST_MEMORY || error == CL_INVALID_BUFFER_SIZE;
    device->failure =
        label("%s (OpenCL error %d%s)", action, error, is_full ? ": out of memory or resources" : "");
    return false;
}

Status device_status(Device *device) {
    if (device_works(device)) return STATUS_OK;
    failure_set("the device %s failed to %s", device->info.name, device->failure.text);
    device->failure = (Label){""};
    return STATUS_DEVICE;
}

void device_drained(Device *device) {
    while (device->given_count > 0) free(device->given[--device->given_count]);
}

void device_finish(Device *device) {
    WAITING(device, device_check(device, clFinish(device->queue), "finish its work"));
    device_drained(device);
}

void device_mark(Device *device, Mark mark) {
    if (device->marks[mark]) clReleaseEvent(device->marks[mark]);
    device->marks[mark] = NULL;
    device_check(device, clEnqueueMarkerWithWaitList(device->queue, 0, NULL, &device->marks[mark]),
                 "queue a marker");
    clFlush(device->queue);
}

void device_wait_for(Device *device, Mark mark) {
    clFlush(device->queue);
    if (device->marks[mark])
        WAITING(device, device_check(device, clWaitForEvents(1, &device->marks[mark]), "finish its work"));
}

HostLoad device_host_load(const Device *device) {
    return (HostLoad){device->bytes_crossed, thread_seconds() - device->seconds_waited};
}

void kernel_begin(Kernel *kernel) {
    kernel->argument = 0;
}

void kernel_value(Kernel *kernel, const void *value, size_t size) {
    if (device_works(kernel->device))
        device_check(kernel->device, clSetKernelArg(kernel->id, kernel->argument++, size, value),
                     "take an argument");
}

void kernel_int(Kernel *kernel, int value) {
    kernel_value(kernel, &value, sizeof value);
}

void kernel_buffer(Kernel *kernel, const Buffer *buffer) {
    kernel_value(kernel, &buffer->id, sizeof(cl_mem));
}

void kernel_local(Kernel *kernel, size_t size) {
    kernel_value(kernel, NULL, size);
}

void kernel_launch(Kernel *kernel, Extent groups, Extent items, int copies) {
    Device *device = kernel->device;
    if (!device_works(device) || groups.x <= 0 || groups.y <= 0) return;
    size_t local[] = {(size_t)items.x, (size_t)items.y, 1};
    size_t global[] = {local[0] * (size_t)groups.x, local[1] * (size_t)groups.y, (size_t)copies};
    // The limit may be lower than the driver's own.
    cl_int error = local[0] * local[1] > kernel->most_items
                       ? CL_INVALID_WORK_GROUP_SIZE
                       : clEnqueueNDRangeKernel(device->queue, kernel->id, COUNT(global), NULL, global, local,
                                                0, NULL, NULL);
    if (error != CL_SUCCESS) device_check(device, error, label("launch '%s'", kernel->name.text).text);
}
