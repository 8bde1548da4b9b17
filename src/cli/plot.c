#include "cli/cli.h"
#include "options/plot_options.h"

static void print_path(const char *path) {
    print("%s\n", path);
}

static Status plot(const Arguments *a) {
    return plot_as_told(a, print_path);
}

const Command PLOT_COMMAND = {
    "plot",
    "DIR",
    "draws a run or a sweep",
    "It needs no device, and the run may still be going.",
    plot,
    false,
    false,
    PLOT_USAGES,
};
