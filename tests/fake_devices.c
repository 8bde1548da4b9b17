// Preloaded by the tests, to show the program devices that the machine lacks. Each is the driver's first
// device under other answers. FAKE_DEVICES lists them, each as "name,is GPU,units,MHz,bytes,OpenCL C
// version,is available,has a compiler,has fp64,has fma,bus;". With FAKE_NAPS, each short sleep adds a byte to
// that file. With FAKE_BUFFERS, each buffer on the device adds a line with its size.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST = 8, QUERY_UUID = 0x106A, QUERY_PCI_BUS = 0x410F };
enum {
    NAME,
    IS_GPU,
    UNITS,
    MEGAHERTZ,
    BYTES,
    VERSION,
    IS_AVAILABLE,
    HAS_COMPILER,
    HAS_DOUBLE,
    HAS_FMA,
    BUS,
    FIELDS
};

static char fakes[MOST][FIELDS][64];
static cl_device_id real_device;

#define REAL(function)                                                                                       \
    __typeof__(function) *real;                                                                              \
    *(void **)&real = dlsym(RTLD_NEXT, #function)

static cl_uint read_fakes(void) {
    cl_uint count = 0;
    for (const char *at = getenv("FAKE_DEVICES"); at && *at && count < MOST; count++) {
        for (int field = 0; field < FIELDS && *at; field++) {
            int length = (int)strcspn(at, ",;");
            snprintf(fakes[count][field], sizeof fakes[count][field], "%.*s", length, at);
            at += length + (at[length] != 0);
        }
    }
    return count;
}

cl_int clGetDeviceIDs(cl_platform_id platform, cl_device_type device_type, cl_uint num_entries,
                      cl_device_id *devices, cl_uint *num_devices) {
    REAL(clGetDeviceIDs);
    *num_devices = read_fakes();
    for (cl_uint i = 0; i < *num_devices && i < num_entries; i++) devices[i] = (cl_device_id)(void *)fakes[i];
    return real(platform, device_type, 1, &real_device, NULL);
}

#define ANSWER(type, value) (*(type *)param_value = (type)(value), CL_SUCCESS)

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info param_name, size_t param_value_size,
                       void *param_value, size_t *param_value_size_ret) {
    REAL(clGetDeviceInfo);
    const char(*fake)[64] = (const void *)device;
    double number[FIELDS];
    for (int field = 0; field < FIELDS; field++) number[field] = strtod(fake[field], NULL);
    switch (param_name) {
    case CL_DEVICE_NAME: return snprintf(param_value, param_value_size, "%s", fake[NAME]) < 0;
    case CL_DEVICE_OPENCL_C_VERSION:
        return snprintf(param_value, param_value_size, "OpenCL C %s ", fake[VERSION]) < 0;
    case CL_DEVICE_TYPE:
        return ANSWER(cl_device_type, number[IS_GPU] > 0 ? CL_DEVICE_TYPE_GPU : CL_DEVICE_TYPE_CPU);
    case CL_DEVICE_MAX_COMPUTE_UNITS: return ANSWER(cl_uint, number[UNITS]);
    case CL_DEVICE_MAX_CLOCK_FREQUENCY: return ANSWER(cl_uint, number[MEGAHERTZ]);
    case CL_DEVICE_GLOBAL_MEM_SIZE: return ANSWER(cl_ulong, number[BYTES]);
    case CL_DEVICE_AVAILABLE: return ANSWER(cl_bool, number[IS_AVAILABLE]);
    case CL_DEVICE_COMPILER_AVAILABLE: return ANSWER(cl_bool, number[HAS_COMPILER]);
    case CL_DEVICE_DOUBLE_FP_CONFIG:
        return ANSWER(cl_device_fp_config, number[HAS_DOUBLE] > 0 ? CL_FP_FMA : 0);
    case CL_DEVICE_SINGLE_FP_CONFIG: return ANSWER(cl_device_fp_config, number[HAS_FMA] > 0 ? CL_FP_FMA : 0);
    case QUERY_PCI_BUS: return ANSWER(cl_uint, number[BUS]);
    case QUERY_UUID: return CL_INVALID_VALUE;
    default: return real(real_device, param_name, param_value_size, param_value, param_value_size_ret);
    }
}

// The rest only put the real device in the fake one's place.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,misc-unused-parameters)
#pragma GCC diagnostic ignored "-Wunused-parameter"

cl_context clCreateContext(const cl_context_properties *properties, cl_uint count, const cl_device_id *fake,
                           void(CL_CALLBACK *notify)(const char *, const void *, size_t, void *), void *data,
                           cl_int *error) {
    REAL(clCreateContext);
    return real(properties, count, &real_device, notify, data, error);
}

cl_command_queue clCreateCommandQueue(cl_context context, cl_device_id fake,
                                      cl_command_queue_properties properties, cl_int *error) {
    REAL(clCreateCommandQueue);
    return real(context, real_device, properties, error);
}

cl_program clCreateProgramWithBinary(cl_context context, cl_uint count, const cl_device_id *fake,
                                     const size_t *sizes, const unsigned char **binaries, cl_int *status,
                                     cl_int *error) {
    REAL(clCreateProgramWithBinary);
    return real(context, count, &real_device, sizes, binaries, status, error);
}

cl_int clBuildProgram(cl_program program, cl_uint count, const cl_device_id *fake, const char *options,
                      void(CL_CALLBACK *notify)(cl_program, void *), void *data) {
    REAL(clBuildProgram);
    return real(program, 1, &real_device, options, notify, data);
}

cl_int clGetProgramBuildInfo(cl_program program, cl_device_id fake, cl_program_build_info what, size_t size,
                             void *value, size_t *needed) {
    REAL(clGetProgramBuildInfo);
    return real(program, real_device, what, size, value, needed);
}

cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id fake, cl_kernel_work_group_info what,
                                size_t size, void *value, size_t *needed) {
    REAL(clGetKernelWorkGroupInfo);
    return real(kernel, real_device, what, size, value, needed);
}

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host, cl_int *error) {
    REAL(clCreateBuffer);
    const char *path = getenv("FAKE_BUFFERS");
    FILE *sizes = path && !(flags & CL_MEM_ALLOC_HOST_PTR) ? fopen(path, "a") : NULL;
    if (sizes) {
        fprintf(sizes, "%zu\n", size);
        fclose(sizes);
    }
    return real(context, flags, size, host, error);
}

int nanosleep(const struct timespec *span, struct timespec *left) {
    REAL(nanosleep);
    const char *path = getenv("FAKE_NAPS");
    FILE *naps = path && span->tv_sec == 0 && span->tv_nsec == 20000 ? fopen(path, "a") : NULL;
    if (naps) {
        fputc('z', naps);
        fclose(naps);
    }
    return real(span, left);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,misc-unused-parameters)
