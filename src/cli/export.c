#include "output/export.h"

#include "cli/cli.h"

static Status export(const Arguments *a) {
    const char *out = option_text(a, OPTION_OUT);
    double time = NAN;
    REQUIRE(out, STATUS_INPUT, "export needs --out FILE, ending in .csv, .nc or .pvd");
    TRY(option_numbers(a, OPTION_TIME, 1, 1, &time, &(int){0}));
    TRY(export_run(a->operand, out, time, option_given(a, OPTION_COORDINATES)));
    print("%s\n", out);
    return STATUS_OK;
}

const Command EXPORT_COMMAND = {
    "export",
    "DIR",
    "writes snapshots as CSV, NetCDF or VTK",
    "It needs no device, and the run may still be going.",
    export,
    false,
    false,
    {{OPTION_OUT, "FILE", "ending in .csv, .nc or .pvd"},
     {OPTION_TIME, "T", "one snapshot; by default the last for CSV, and all for the others"},
     {OPTION_COORDINATES, NULL, "adds lat, lon and time to each row of a CSV file"}},
};
