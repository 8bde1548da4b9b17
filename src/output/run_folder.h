// The directory of a run or a sweep: its files, and who may write there.
#pragma once

#include "output/store.h"

enum { RUN_FORMAT = 5, SWEEP_FORMAT = 1 };

#define CASE_FILE "case.json"
#define SUMMARY_FILE "summary.json"
#define REPORT_FILE "report.html"
#define FIELDS_STORE "fields.zarr"
#define REFERENCE_STORE "reference.zarr"
#define INPUTS_STORE "inputs.zarr"
#define TRACERS_STORE "initial_tracers.zarr"
#define MEANS_STORE "means.zarr"
#define EXTREMES_STORE "extremes.zarr"
#define HARMONICS_STORE "harmonics.zarr"
#define PARTICLES_STORE "particles.zarr"
#define NESTS_FOLDER "nests"
#define SWEEP_FILE "sweep.json"
#define SWEEP_TABLE "sweep.csv"

enum {
    TABLE_DIAGNOSTICS,
    TABLE_MODES,
    TABLE_FRONT,
    TABLE_SPECTRA,
    TABLE_ZONAL_MEANS,
    TABLE_PARTICLES,
    TABLE_PROBES, // these two are of the probes
    TABLE_DISTRIBUTION,
    TABLE_COUNT
};
extern const char *const TABLE_FILES[TABLE_COUNT];

// A folder that this process holds. Start from {0}.
typedef struct {
    Path path;
    bool locked;
    int lock;
} Claim;

// These three are collective. The first takes a folder that is there.
Status folder_claim(const char *path, Claim *claim);
// Without a path it is runs/NAME, runs/NAME-2 and so on. One that has files in it needs `may_be_used`.
Status folder_claim_new(const char *path, const char *name, bool may_be_used, Claim *claim);
// Fails as folder_claim_new() would, and touches nothing.
Status folder_check_free(const char *path, bool may_be_used);
void folder_let_go(Claim *claim);
// Removes the files that a run writes, and no others. Its inputs stay, as a new start may need them.
void folder_clear_run(const char *path);

static inline Path nest_folder(const char *parent, const char *name) {
    return path_of("%s/" NESTS_FOLDER "/%s", parent, name);
}

// The snapshots of a run, which may still be going.
Status run_open_store(const char *folder, Store *store);
// One entry of a summary's inputs, as a sentence without its name.
void text_add_input(Text *text, const cJSON *input);
