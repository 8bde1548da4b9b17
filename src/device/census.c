// Finding the devices, and asking what they can do.
#include "base/files.h"
#include "device/internal.h"

#include <stdio.h>

enum { MOST_PLATFORMS = 32 };
#define SYSTEM_DRIVERS "/etc/OpenCL/vendors"

// Queries of cl_khr_device_uuid, cl_khr_pci_bus_info and cl_amd_device_attribute_query. Older headers lack
// them.
enum { QUERY_UUID = 0x106A, QUERY_PCI_BUS = 0x410F, QUERY_AMD_TOPOLOGY = 0x4037 };

// A driver that cannot answer leaves the value at 0.
#define ASK(id, what, variable) clGetDeviceInfo(id, what, sizeof(variable), &(variable), NULL)

static Label flaw_of(cl_device_id id) {
    static const char prefix[] = "OpenCL C ";
    cl_bool is_available = CL_FALSE, has_compiler = CL_FALSE;
    char version[256] = "", *end;
    ASK(id, CL_DEVICE_AVAILABLE, is_available);
    ASK(id, CL_DEVICE_COMPILER_AVAILABLE, has_compiler);
    ASK(id, CL_DEVICE_OPENCL_C_VERSION, version);
    if (!is_available) return label("its driver says that it is not available");
    if (!has_compiler) return label("its driver has no compiler");
    // OpenCL 1.0 does not know the query.
    long major =
        strtol(strncmp(version, prefix, strlen(prefix)) == 0 ? version + strlen(prefix) : "1.0", &end, 10);
    long minor = *end == '.' ? strtol(end + 1, NULL, 10) : 0;
    if (major > 1 || (major == 1 && minor >= 2)) return (Label){""};
    return label("its driver has OpenCL C %ld.%ld, and vlbm needs 1.2", major, minor);
}

// Tells a device by its UUID or its place on the bus where it can. A scheduler may show each rank only its
// own GPU, so the place in the list is the last resort.
static Label identity_of(cl_device_id id, int place) {
    static const char *const masks[] = {"CUDA_VISIBLE_DEVICES", "ROCR_VISIBLE_DEVICES", "GPU_DEVICE_ORDINAL",
                                        "ZE_AFFINITY_MASK"};
    static const cl_uchar no_uuid[16];
    cl_uchar uuid[16] = {0}, topology[24] = {0};
    cl_uint bus[4] = {0};
    if (ASK(id, QUERY_UUID, uuid) == CL_SUCCESS && memcmp(uuid, no_uuid, sizeof uuid) != 0) {
        Label digits = {""};
        for (int i = 0; i < COUNT(uuid); i++) digits = label("%s%02x", digits.text, uuid[i]);
        return label("uuid %s", digits.text);
    }
    if (ASK(id, QUERY_PCI_BUS, bus) == CL_SUCCESS)
        return label("pci %04x:%02x:%02x.%x", bus[0], bus[1], bus[2], bus[3]);
    if (ASK(id, QUERY_AMD_TOPOLOGY, topology) == CL_SUCCESS)
        return label("pci %02x:%02x.%x", topology[21], topology[22], topology[23]);
    for (int i = 0; i < COUNT(masks); i++)
        if (getenv(masks[i])) return label("device %d of %s", place, getenv(masks[i]));
    return label("device %d", place);
}

static DeviceInfo describe(cl_platform_id platform, cl_device_id id, int place) {
    DeviceInfo info = {0};
    char name[1024] = "", platform_name[1024] = "", driver[1024] = "";
    cl_device_type type = 0;
    cl_device_fp_config doubles = 0, singles = 0;
    cl_uint units = 0, floats = 0, megahertz = 0;
    cl_ulong local = 0, memory = 0, buffer = 0;
    size_t along[16] = {0};
    clGetPlatformInfo(platform, CL_PLATFORM_NAME, sizeof platform_name, platform_name, NULL);
    ASK(id, CL_DEVICE_NAME, name);
    ASK(id, CL_DRIVER_VERSION, driver);
    ASK(id, CL_DEVICE_TYPE, type);
    ASK(id, CL_DEVICE_DOUBLE_FP_CONFIG, doubles);
    ASK(id, CL_DEVICE_SINGLE_FP_CONFIG, singles);
    ASK(id, CL_DEVICE_MAX_CLOCK_FREQUENCY, megahertz);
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
    snprintf(info.identity, sizeof info.identity, "%.47s", identity_of(id, place).text);
    snprintf(info.flaw, sizeof info.flaw, "%s", flaw_of(id).text);
    info.is_gpu = (type & CL_DEVICE_TYPE_GPU) != 0;
    info.is_cpu = !info.is_gpu && (type & CL_DEVICE_TYPE_CPU) != 0;
    // Mesa runs a CPU as if it were a GPU, with a work-item in each lane.
    info.is_native = info.is_cpu && !strstr(name, "llvmpipe");
    info.has_double = doubles != 0;
    info.has_fma = (singles & CL_FP_FMA) != 0;
    info.megahertz = (int)megahertz;
    info.units = max_int(1, (int)units);
    info.vector_bytes = (int)(floats * sizeof(float));
    memcpy(info.most_items_along, along, sizeof info.most_items_along);
    info.local_bytes = (size_t)local;
    info.memory = (double)memory;
    info.largest_buffer = (double)buffer;
    return info;
}

Status devices_find(DeviceList *listed) {
    drivers_prepare();
    cl_platform_id platforms[MOST_PLATFORMS];
    cl_uint platform_count = 0;
    if (clGetPlatformIDs(MOST_PLATFORMS, platforms, &platform_count) != CL_SUCCESS) platform_count = 0;
    for (cl_uint p = 0; p < platform_count && p < MOST_PLATFORMS && listed->count < MOST_DEVICES; p++) {
        cl_uint found = 0, room = (cl_uint)(MOST_DEVICES - listed->count);
        if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, room, listed->ids + listed->count, &found) !=
            CL_SUCCESS)
            continue;
        for (cl_uint d = 0; d < found && d < room; d++, listed->count++) {
            listed->infos[listed->count] = describe(platforms[p], listed->ids[listed->count], listed->count);
            TRY(limits_lower(&listed->infos[listed->count]));
        }
    }
    if (platform_count > MOST_PLATFORMS || listed->count == MOST_DEVICES)
        notice(NOTICE_WARNING, "only the first %d drivers and %d devices are considered", MOST_PLATFORMS,
               MOST_DEVICES);
    REQUIRE(platform_count || !folder_exists(SYSTEM_DRIVERS) || folder_is_empty(SYSTEM_DRIVERS, ""),
            STATUS_DEVICE,
            "no OpenCL driver is installed where the loader looks, but " SYSTEM_DRIVERS
            " has some. A loader such as "
            "conda's looks elsewhere: set OCL_ICD_VENDORS=" SYSTEM_DRIVERS ". Or install PoCL for it "
            "(pocl-opencl-icd on Debian and Ubuntu, pocl on conda-forge)");
    REQUIRE(
        listed->count > 0, STATUS_DEVICE,
        "%s. For the CPU, install PoCL (pocl-opencl-icd on Debian and Ubuntu); for a GPU, its OpenCL driver "
        "(nvidia-opencl-icd, rocm-opencl-icd or intel-opencl-icd). OCL_ICD_VENDORS can name the folder that "
        "lists them",
        platform_count ? "the installed OpenCL drivers found no device" : "no OpenCL driver is installed");
    return STATUS_OK;
}

Status devices_list(DeviceInfo **list, int *count) {
    AUTO_FREE DeviceList *listed = NEW(DeviceList, 1);
    TRY(devices_find(listed));
    *count = listed->count;
    *list = memcpy(NEW(DeviceInfo, *count), listed->infos, (size_t)*count * sizeof **list);
    return STATUS_OK;
}
