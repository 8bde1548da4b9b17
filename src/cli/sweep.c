#include "study/sweep.h"

#include "cli/cli.h"
#include "output/run_folder.h"
#include "plot/sweep_view.h"
#include "study/jobs.h"

static Status sweep(const Arguments *a) {
    double jobs = 1;
    TRY(option_numbers(a, OPTION_JOBS, 1, 1, &jobs, &(int){0}));
    REQUIRE(jobs >= 1 && jobs <= MOST_JOBS && jobs == round(jobs), STATUS_INPUT,
            "--jobs: must be a whole number from 1 to %d, not %g", MOST_JOBS, jobs);
    AUTO(sweep_release) Sweep s = {0};
    AUTO_JSON cJSON *table = NULL;
    Status status = sweep_plan(a->operand, option_list(a, OPTION_SET), option_list(a, OPTION_VARY),
                               option_given(a, OPTION_OVERWRITE) ? NULL : option_text(a, OPTION_OUT), &s);
    if (status == STATUS_OK)
        status = sweep_run(&s,
                           (RunOptions){option_text(a, OPTION_OUT), option_given(a, OPTION_OVERWRITE),
                                        option_text(a, OPTION_DEVICE)},
                           (int)jobs, &table);
    if (table) {
        AUTO_JSON cJSON *digest = sweep_digest(table);
        print_table(digest);
        print("table: %s\nreport: %s\n", path_in(s.folder.text, SWEEP_TABLE).text,
              path_in(s.folder.text, REPORT_FILE).text);
    }
    return status;
}

const Command SWEEP_COMMAND = {
    "sweep",
    "CASE",
    "runs every combination of some settings, and compares them",
    "Errors are against the case's reference, or else against the finest grid.\nStarted again with the same "
    "--out, it skips the finished runs.",
    sweep,
    true,
    true,
    {{OPTION_VARY, "KEY=A,B,C", "the values of one key, or whole numbers such as 1..20; may be repeated"},
     SET_USAGE,
     {OPTION_OUT, "DIR", "where the results go; runs/NAME-sweep by default"},
     {OPTION_OVERWRITE, NULL, "run the finished runs again"},
     {OPTION_JOBS, "N", "so many runs at once, which share the cores or take the GPUs in turn"},
     DEVICE_USAGE},
};
