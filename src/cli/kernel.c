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
                                   .units = 16,
                                   .most_items = 256,
                                   .most_items_along = {256, 256},
                                   .local_bytes = 48 << 10,
                                   .memory = 16e9,
                                   .largest_buffer = 4e9};

static Status print_plan_or_source(const Case *c, const DeviceInfo *device, bool wants_plan) {
    AUTO(simulation_release) Simulation s = {0};
    TRY(simulation_prepare(&s, c, (RunConstants){0}));
    AUTO(plan_release_at) Plan *plan = plan_new(c, &s.setup.method, device, ONE_RANK);
    AUTO(text_release) Text text = {0};
    wants_plan ? plan_describe(plan, &text) : source_of_program(plan, NULL, &text);
    print("%s", text.data);
    return STATUS_OK;
}

static Status kernel(const Arguments *a) {
    const char *target = option_text(a, OPTION_TARGET), *choice = option_text(a, OPTION_DEVICE);
    REQUIRE(!target || (strcasecmp(target, "gpu") == 0 && !choice), STATUS_INPUT,
            "--target: must be gpu, and excludes --device");
    AUTO(case_release_at) Case *c = NULL;
    AUTO(device_close_at) Device *device = NULL;
    TRY(case_load(a->operand, option_list(a, OPTION_SET), &c));
    if (!target) TRY(device_open(choice, needs_workload(c, 1), &device));
    return print_plan_or_source(c, device ? device_info(device) : &ANY_GPU, option_given(a, OPTION_PLAN));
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
