// Building programs, and finding their kernels.
#include "device/internal.h"

// Flushing keeps a CPU at full speed where a flow's tails decay into denormal numbers.
static const char FLAGS[] = "-cl-std=CL1.2 -cl-denorms-are-zero -w";

// An older driver may refuse the option.
static cl_int build_program(Device *device, cl_program program, bool wants_registers) {
    Label wide = label("%s %s", FLAGS, LARGE_REGISTERS_OPTION);
    bool is_intel_gpu = device->info.is_gpu && strstr(device->info.platform, "Intel");
    if (wants_registers && is_intel_gpu &&
        clBuildProgram(program, 1, &device->id, wide.text, NULL, NULL) == CL_SUCCESS)
        return CL_SUCCESS;
    return clBuildProgram(program, 1, &device->id, FLAGS, NULL, NULL);
}

static uint64_t key_of(const DeviceInfo *info, const char *source) {
    const char *const parts[] = {info->name, info->platform, info->driver, FLAGS, source};
    uint64_t key = (uint64_t)info->vector_bytes;
    for (int i = 0; i < COUNT(parts); i++) key = hash_bytes(key, parts[i], strlen(parts[i]));
    return key;
}

static cl_program from_cache(Device *device, uint64_t key, bool wants_registers) {
    AUTO(text_release) Text binary = {0};
    if (!cache_load(key, &binary)) return NULL;
    const unsigned char *bytes = (const unsigned char *)binary.data;
    cl_program program =
        clCreateProgramWithBinary(device->context, 1, &device->id, &binary.length, &bytes, NULL, NULL);
    if (!program || build_program(device, program, wants_registers) == CL_SUCCESS) return program;
    clReleaseProgram(program);
    return NULL;
}

static void store_binary(cl_program program, uint64_t key) {
    size_t size = 0;
    if (clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) != CL_SUCCESS || !size)
        return;
    AUTO_FREE unsigned char *binary = allocate(size, 1);
    if (clGetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL) == CL_SUCCESS)
        cache_store(key, binary, size);
}

static Status build_failure(Device *device, cl_program program, cl_int error) {
    size_t size = 0;
    clGetProgramBuildInfo(program, device->id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = allocate(size + 1, 1);
    clGetProgramBuildInfo(program, device->id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    failure_set("the kernels do not build for %s (OpenCL error %d). The driver says:\n%s", device->info.name,
                error, log);
    free(log);
    clReleaseProgram(program);
    return STATUS_DEVICE;
}

static Status from_source(Device *device, const char *source, uint64_t key, bool wants_registers,
                          cl_program *program) {
    notice(NOTICE_PROGRESS, "building the kernels for %s", device->info.name);
    cl_int error;
    *program = clCreateProgramWithSource(device->context, 1, &source, NULL, &error);
    if (!device_check(device, error, "take the kernels' source")) return device_status(device);
    error = build_program(device, *program, wants_registers);
    if (error != CL_SUCCESS) return build_failure(device, *program, error);
    store_binary(*program, key);
    return STATUS_OK;
}

Status device_build(Device *device, const char *source, bool wants_registers, Module **module) {
    uint64_t key = key_of(&device->info, source);
    for (*module = device->modules; *module; *module = (*module)->next)
        if ((*module)->key == key) return STATUS_OK;
    drivers_enter();
    cl_program program = from_cache(device, key, wants_registers);
    Status status = program ? STATUS_OK : from_source(device, source, key, wants_registers, &program);
    drivers_leave();
    TRY(status);
    *module = NEW(Module, 1);
    **module = (Module){device, device->modules, key, program, NULL};
    device->modules = *module;
    return STATUS_OK;
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

Kernel *module_kernel(Module *module, const char *name) {
    for (Kernel *kernel = module->kernels; kernel; kernel = kernel->next)
        if (strcmp(kernel->name.text, name) == 0) return kernel;
    Device *device = module->device;
    cl_int error;
    Kernel *kernel = NEW(Kernel, 1);
    *kernel = (Kernel){device, module->kernels, label("%s", name),
                       clCreateKernel(module->program, name, &error), .most_items = 1};
    module->kernels = kernel;
    if (!device_check(device, error, label("find the kernel '%s'", name).text)) return kernel;
    cl_ulong used = 0;
    clGetKernelWorkGroupInfo(kernel->id, device->id, CL_KERNEL_WORK_GROUP_SIZE, sizeof(size_t),
                             &kernel->most_items, NULL);
    clGetKernelWorkGroupInfo(kernel->id, device->id, CL_KERNEL_LOCAL_MEM_SIZE, sizeof used, &used, NULL);
    kernel->most_items = smaller(kernel->most_items, device->info.most_items);
    kernel->free_local_bytes = device->info.local_bytes - smaller(device->info.local_bytes, (size_t)used);
    return kernel;
}

size_t kernel_most_items(const Kernel *kernel) {
    return kernel->most_items;
}

size_t kernel_free_local_bytes(const Kernel *kernel) {
    return kernel->free_local_bytes;
}

bool device_recall(const DeviceInfo *device, const char *topic, void *bytes, size_t size) {
    AUTO(text_release) Text content = {0};
    bool found = cache_load(key_of(device, topic), &content) && content.length == size;
    if (found) memcpy(bytes, content.data, size);
    return found;
}

void device_remember(const DeviceInfo *device, const char *topic, const void *bytes, size_t size) {
    cache_store(key_of(device, topic), bytes, size);
}

void modules_release(Module *first) {
    for (Module *module = first, *next; module; module = next) {
        for (Kernel *kernel = module->kernels, *after; kernel; kernel = after) {
            after = kernel->next;
            if (kernel->id) clReleaseKernel(kernel->id);
            free(kernel);
        }
        next = module->next;
        clReleaseProgram(module->program);
        free(module);
    }
}
