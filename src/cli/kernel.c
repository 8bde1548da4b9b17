#include "cli/cli.h"
#include "codegen/source.h"
#include "plan/describe.h"
#include "simulation/needs.h"
#include "simulation/simulation.h"

#include <strings.h>

// The least that today's GPUs offer.
static const DeviceInfo ANY_GPU = {.is_gpu = true,
                                   .has_double = true,
                                   .has_fma = true,
                                   .local_bytes = 32768,
                                   .memory = 16e9,
                                   .largest_buffer = 4e9};

static Status print_plan_or_source(const Case *c, const DeviceInfo *device, bool wants_plan) {
    Simulation s;
    Status status = simulation_prepare(&s, c, (RunConstants){0});
    if (status == STATUS_OK) {
        Plan *plan = plan_new(c, &s.setup.method, device, ONE_RANK);
        Text text = {0};
        wants_plan ? plan_describe(plan, &text) : source_of_program(plan, NULL, &text);
        plan_release(plan);
        print("%s", text.data);
        text_release(&text);
    }
    simulation_release(&s);
    return status;
}

static Status kernel(const Arguments *a) {
    const char *target = option_text(a, OPTION_TARGET), *choice = option_text(a, OPTION_DEVICE);
    REQUIRE(!target || (strcasecmp(target, "gpu") == 0 && !choice), STATUS_INPUT,
            "--target: must be gpu, and excludes --device");
    Case *c;
    Device *device = NULL;
    TRY(case_load(a->operand, option_list(a, OPTION_SET), &c));
    Status status = target ? STATUS_OK : device_open(choice, needs_workload(c, 1), &device);
    if (status == STATUS_OK)
        status =
            print_plan_or_source(c, device ? device_info(device) : &ANY_GPU, option_given(a, OPTION_PLAN));
    device_close(device);
    case_release(c);
    return status;
}

const Command KERNEL_COMMAND = {
    "kernel",
    "CASE",
    "prints the generated OpenCL source",
    NULL,
    kernel,
    false,
    false,
    {SET_USAGE,
     DEVICE_USAGE,
     {OPTION_TARGET, "gpu", "for any GPU, without one being here"},
     {OPTION_PLAN, NULL, "print the case's fields and passes instead"}},
};
