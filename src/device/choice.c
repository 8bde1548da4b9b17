// Finding the devices, and choosing one.
#include "base/team.h"
#include "device/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_PLATFORMS = 32, MOST_DEVICES = 128 };

typedef struct {
    DeviceInfo infos[MOST_DEVICES];
    cl_device_id ids[MOST_DEVICES];
    int count;
} Census;

// A driver that cannot answer leaves the value at 0.
#define ASK(id, what, variable) clGetDeviceInfo(id, what, sizeof(variable), &(variable), NULL)

static DeviceInfo describe(cl_platform_id platform, cl_device_id id) {
    DeviceInfo info = {0};
    char name[1024] = "", platform_name[1024] = "", driver[1024] = "";
    cl_device_type type = 0;
    cl_device_fp_config doubles = 0;
    cl_uint units = 0, floats = 0;
    cl_ulong local = 0, memory = 0, buffer = 0;
    size_t along[16] = {0};
    clGetPlatformInfo(platform, CL_PLATFORM_NAME, sizeof platform_name, platform_name, NULL);
    ASK(id, CL_DEVICE_NAME, name);
    ASK(id, CL_DRIVER_VERSION, driver);
    ASK(id, CL_DEVICE_TYPE, type);
    ASK(id, CL_DEVICE_DOUBLE_FP_CONFIG, doubles);
    ASK(id, CL_DEVICE_MAX_COMPUTE_UNITS, units);
    ASK(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT, floats);
    ASK(id, CL_DEVICE_LOCAL_MEM_SIZE, local);
    ASK(id, CL_DEVICE_GLOBAL_MEM_SIZE, memory);
    ASK(id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, buffer);
    ASK(id, CL_DEVICE_MAX_WORK_GROUP_SIZE, info.most_items);
    ASK(id, CL_DEVICE_MAX_WORK_ITEM_SIZES, along);
    snprintf(info.name, sizeof info.name, "%.127s", name + strspn(name, " "));
    snprintf(info.platform, sizeof info.platform, "%.127s", platform_name);
    snprintf(info.driver, sizeof info.driver, "%.127s", driver);
    info.is_gpu = (type & CL_DEVICE_TYPE_GPU) != 0;
    info.is_cpu = !info.is_gpu && (type & CL_DEVICE_TYPE_CPU) != 0;
    // Mesa runs a CPU as if it were a GPU, with a work-item in each lane.
    info.is_native = info.is_cpu && !strstr(name, "llvmpipe");
    info.has_double = doubles != 0;
    info.units = max_int(1, (int)units);
    info.vector_bytes = (int)(floats * sizeof(float));
    memcpy(info.most_items_along, along, sizeof info.most_items_along);
    info.local_bytes = (size_t)local;
    info.memory = (double)memory;
    info.largest_buffer = (double)buffer;
    return info;
}

static Status take_census(Census *census) {
    drivers_prepare();
    cl_platform_id platforms[MOST_PLATFORMS];
    cl_uint platform_count = 0;
    if (clGetPlatformIDs(MOST_PLATFORMS, platforms, &platform_count) != CL_SUCCESS) platform_count = 0;
    for (cl_uint p = 0; p < platform_count && p < MOST_PLATFORMS && census->count < MOST_DEVICES; p++) {
        cl_uint found = 0, room = (cl_uint)(MOST_DEVICES - census->count);
        if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, room, census->ids + census->count, &found) !=
            CL_SUCCESS)
            continue;
        for (cl_uint d = 0; d < found && d < room; d++, census->count++) {
            census->infos[census->count] = describe(platforms[p], census->ids[census->count]);
            TRY(limits_lower(&census->infos[census->count]));
        }
    }
    REQUIRE(
        census->count > 0, STATUS_DEVICE,
        "%s. For the CPU, install PoCL (pocl-opencl-icd on Debian and Ubuntu); for a GPU, its OpenCL driver "
        "(nvidia-opencl-icd, rocm-opencl-icd or intel-opencl-icd)",
        platform_count ? "the installed OpenCL drivers found no device" : "no OpenCL driver is installed");
    return STATUS_OK;
}

Status devices_list(DeviceInfo **list, int *count) {
    Census *census = NEW(Census, 1);
    Status status = take_census(census);
    *count = census->count;
    *list = status == STATUS_OK
                ? memcpy(NEW(DeviceInfo, *count), census->infos, (size_t)*count * sizeof **list)
                : NULL;
    free(census);
    return status;
}

static bool matches(const DeviceInfo *info, int index, const char *choice) {
    if (!choice) return true;
    if (!choice[strspn(choice, "0123456789")] && strlen(choice) < 3)
        return *choice && strtol(choice, NULL, 10) == index;
    if (strcasecmp(choice, "cpu") == 0) return info->is_cpu;
    if (strcasecmp(choice, "gpu") == 0) return info->is_gpu;
    bool is_pocl = strcasecmp(choice, "pocl") == 0 && strstr(info->platform, "Portable Computing");
    return is_pocl || strcasestr(info->name, choice) || strcasestr(info->platform, choice);
}

static double merit(const DeviceInfo *info, bool wants_double) {
    // Intel counts each small execution unit, where the others count whole multiprocessors.
    double size = info->is_gpu && strstr(info->name, "Intel") ? info->units / 16.0 : info->units;
    return 1e9 * (info->has_double || !wants_double) + 1e7 * info->is_gpu + 1e5 * info->is_native + size;
}

static Status pick(const Census *census, const char *choice, bool wants_double, int *picked) {
    int best[MOST_DEVICES], equals = 0;
    for (int i = 0; i < census->count; i++) {
        if (!matches(&census->infos[i], i, choice)) continue;
        double lead =
            equals ? merit(&census->infos[i], wants_double) - merit(&census->infos[best[0]], wants_double)
                   : 1;
        if (lead > 0) equals = 0;
        if (lead >= 0) best[equals++] = i;
    }
    REQUIRE(equals, STATUS_DEVICE, "no device matches '%s'; 'vlbm devices' lists the %d here", choice,
            census->count);
    *picked = best[census->infos[best[0]].is_gpu ? team_local_rank() % equals : 0];
    return STATUS_OK;
}

Status device_choose(const char *choice, bool wants_double, DeviceInfo *info, cl_device_id *id) {
    Census *census = NEW(Census, 1);
    int picked = 0;
    Status status = take_census(census);
    if (status == STATUS_OK) status = pick(census, choice, wants_double, &picked);
    *info = census->infos[picked];
    *id = census->ids[picked];
    free(census);
    return status;
}
