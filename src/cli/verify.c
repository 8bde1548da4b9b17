#include "study/verify.h"

#include "base/team.h"
#include "cli/cli.h"

static void print_verdict(const Verdict *v, void *context) {
    (void)context;
    print("%s  %-26s %-13s %-8s %-12s %-9s (tolerance %.1e)\n", v->passed ? "PASS" : "FAIL", v->name, v->kind,
          v->scheme, v->measure,
          v->failure        ? "no answer"
          : isnan(v->error) ? "blew up"
                            : label("%.2e", v->error).text,
          v->tolerance);
}

static Status verify(const Arguments *a) {
    AUTO(device_close_at) Device *device = NULL;
    TRY(device_open_together(option_text(a, OPTION_DEVICE), LARGE_WORKLOAD, &device));
    print("%s%s\n", device_info(device)->name,
          device_info(device)->has_double ? "" : ", which has no fp64: in single precision");
    TRY(verify_device(device, option_list(a, OPTION_SET), print_verdict, NULL));
    print("all checks passed\n");
    return STATUS_OK;
}

const Command VERIFY_COMMAND = {
    "verify",
    NULL,
    "checks a device against exact solutions",
    NULL,
    verify,
    true,
    false,
    {DEVICE_USAGE,
     {OPTION_SET, "KEY=VALUE",
      "method.precision or method.kernel; or method.collision, .form, .advection or .integrator, for only "
      "those"}},
};
