#include "study/roofline.h"

#include "codegen/source.h"
#include "plan/features.h"

enum { ARRAY_BYTES = 256 << 20, ROUNDS = 7, LAUNCHES = 200, CPU_PIECES = 256 };

static double triad_bandwidth(Device *device, Kernel *triad, const Plan *plan) {
    const DeviceInfo *info = device_info(device);
    size_t bytes = ARRAY_BYTES, vector = (size_t)plan->lanes * plan->value_bytes;
    while ((double)bytes > fmin(info->largest_buffer, info->memory / 8)) bytes /= 2;
    int vectors = (int)(bytes / vector), run = plan->gpu_layout ? 1 : max_int(1, vectors / CPU_PIECES),
        width = 1;
    while (plan->gpu_layout && width < 256 && 2 * (size_t)width <= kernel_most_items(triad)) width *= 2;
    Buffer *arrays[3];
    kernel_begin(triad);
    for (int i = 0; i < 3; i++) kernel_buffer(triad, arrays[i] = buffer_new(device, bytes, NULL));
    kernel_int(triad, run);
    double seconds[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        device_finish(device);
        double start = clock_seconds();
        kernel_launch(triad, (Extent){vectors / run / width, 1}, (Extent){width, 1}, 1);
        device_finish(device);
        seconds[round] = clock_seconds() - start;
    }
    for (int i = 0; i < 3; i++) buffer_release(arrays[i]);
    sort_numbers(seconds, ROUNDS);
    return 3.0 * (double)bytes / seconds[0];
}

static double launch_seconds(Device *device, Kernel *nothing) {
    double seconds[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        double start = clock_seconds();
        for (int i = 0; i < LAUNCHES; i++) kernel_launch(nothing, (Extent){1, 1}, (Extent){1, 1}, 1);
        device_finish(device);
        seconds[round] = (clock_seconds() - start) / LAUNCHES;
    }
    sort_numbers(seconds, ROUNDS);
    return seconds[ROUNDS / 2];
}

static Status measure(Device *device, const Plan *plan, Roofline *found) {
    AUTO(text_release) Text source = {0};
    source_of_file(plan, "templates/roofline.cl", &source);
    Module *module;
    TRY(device_build(device, source.data, false, &module));
    found->bandwidth = triad_bandwidth(device, module_kernel(module, "triad"), plan);
    found->launch_seconds = launch_seconds(device, module_kernel(module, "nothing"));
    return device_status(device);
}

// The plan of any case has the device's layout and vectors.
Status measure_roofline(Device *device, Roofline *found) {
    AUTO(case_release_at) Case *c = NULL;
    static const char ANY[] =
        "{\"grid\": {\"n_theta\": 8}, \"fluid\": {\"viscosity\": 0}, \"time\": {\"end\": 1},"
        "\"method\": {\"precision\": \"single\"}}";
    TRY(case_parse(ANY, sizeof ANY - 1, "roofline", NULL, NULL, &c));
    Method method = case_method(c, 0);
    AUTO(plan_release_at) Plan *plan = plan_new(c, &method, device_info(device), ONE_RANK);
    return measure(device, plan, found);
}
