#include "cli/cli.h"
#include "run/run.h"

static Status resume(const Arguments *a) {
    RunResult result;
    Status status =
        run_resume(option_list(a, OPTION_SET),
                   (RunOptions){.out = a->operand, .choice = option_text(a, OPTION_DEVICE)}, &result);
    print_outcome(result.folder.text, result.summary);
    return status;
}

const Command RESUME_COMMAND = {
    "resume",
    "DIR",
    "goes on from a run's last checkpoint",
    "To extend a finished run, add --set time.end=T.",
    resume,
    true,
    true,
    {{OPTION_SET, "KEY=VALUE", "change a key of time, output (but for its fields) or method.kernel"},
     DEVICE_USAGE},
};
