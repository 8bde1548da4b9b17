#include "run/run.h"

#include "cli/cli.h"

static Status run(const Arguments *a) {
    AUTO(case_release_at) Case *c = NULL;
    TRY(case_load_together(a->operand, option_list(a, OPTION_SET), &c));
    RunResult result;
    Status status = run_case(c,
                             (RunOptions){option_text(a, OPTION_OUT), option_given(a, OPTION_OVERWRITE),
                                          option_text(a, OPTION_DEVICE)},
                             &result);
    print_outcome(result.folder.text, result.summary);
    return status;
}

const Command RUN_COMMAND = {
    "run",
    "CASE",
    "runs a case",
    "CASE is a JSON file, or a name from 'vlbm cases'. Ctrl-C stops the run with a checkpoint.",
    run,
    true,
    true,
    {{OPTION_OUT, "DIR", "where the results go; runs/NAME by default"},
     SET_USAGE,
     {OPTION_OVERWRITE, NULL, "replace the run that is in DIR; other files stay"},
     DEVICE_USAGE},
};
