#include "output/run_folder.h"

#include "base/team.h"
#include "case/region.h"
#include "output/checkpoint.h"
#include "output/particle_store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define LOCK_FILE ".lock"

const char *const TABLE_FILES[TABLE_COUNT] = {"diagnostics.csv", "modes.csv",       "front.csv",
                                              "spectra.csv",     "zonal_means.csv", "particles.csv",
                                              "probes.csv",      "distribution.csv"};

// The system drops the lock when the process ends, however it ends.
static Status lock(Claim *claim) {
    Path path = path_in(claim->path.text, LOCK_FILE);
    claim->lock = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (claim->lock < 0) return file_failure("write", path.text);
    claim->locked = true;
    // Some cluster file systems have no locks, which must not stop a run.
    if (flock(claim->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return STATUS_OK;
    folder_let_go(claim);
    return FAIL(STATUS_FILE, "%s is in use by another vlbm process", claim->path.text);
}

static Path without_last_slash(const char *path) {
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/') length--;
    return path_of("%.*s", (int)length, path);
}

Status folder_claim(const char *path, Claim *claim) {
    claim->path = without_last_slash(path);
    return team_agree(team_leads() ? lock(claim) : STATUS_OK);
}

void folder_let_go(Claim *claim) {
    if (claim->locked) close(claim->lock);
    claim->locked = false;
}

static bool is_vacant(const char *path) {
    return !file_exists(path) || folder_is_empty(path, LOCK_FILE);
}

static Status check_vacant(const char *path, bool may_be_used) {
    REQUIRE(may_be_used || is_vacant(path), STATUS_INPUT,
            "%s is not empty: choose another --out, or add --overwrite%s", path,
            file_exists(path_in(path, CASE_FILE).text) ? ", or go on with 'vlbm resume'" : "");
    return STATUS_OK;
}

static Status check_free(const char *path, bool may_be_used) {
    REQUIRE(!file_exists(path) || folder_exists(path), STATUS_FILE,
            "cannot create the folder %s: it is a file", path);
    Claim trial = {path_of("%s", path)};
    if (file_exists(path_in(path, LOCK_FILE).text)) TRY(lock(&trial));
    folder_let_go(&trial);
    return check_vacant(path, may_be_used);
}

Status folder_check_free(const char *path, bool may_be_used) {
    return team_agree(path && team_leads() ? check_free(path, may_be_used) : STATUS_OK);
}

static Status make_numbered(const char *name, bool may_be_used, Path *path) {
    TRY(folder_make("runs"));
    for (int number = 1;; number++) {
        *path = path_of("runs/%s%s", safe_name(name).text, number > 1 ? label("-%d", number).text : "");
        if (mkdir(path->text, 0777) == 0 || (errno == EEXIST && may_be_used)) return STATUS_OK;
        if (errno != EEXIST) return file_failure("create the folder", path->text);
    }
}

static Status take_new(const char *path, const char *name, bool may_be_used, Claim *claim) {
    if (path) claim->path = without_last_slash(path);
    TRY(path ? folder_make(claim->path.text) : make_numbered(name, may_be_used, &claim->path));
    TRY(lock(claim));
    return check_vacant(claim->path.text, may_be_used);
}

Status folder_claim_new(const char *path, const char *name, bool may_be_used, Claim *claim) {
    TRY(team_agree(team_leads() ? take_new(path, name, may_be_used, claim) : STATUS_OK));
    team_broadcast(&claim->path, sizeof claim->path, 0);
    return STATUS_OK;
}

static void remove_file(const char *folder, const char *name) {
    unlink(path_in(folder, name).text);
    unlink(draft_of(path_in(folder, name).text).text);
}

// Without its case, a nest counts as not begun.
static void clear_nests(const char *path) {
    DIR *all = opendir(path_in(path, NESTS_FOLDER).text);
    for (const struct dirent *entry; all && (entry = readdir(all));) {
        Path own = nest_folder(path, entry->d_name);
        if (*entry->d_name == '.' || !file_exists(path_in(own.text, BOUNDARY_FRAMES).text)) continue;
        remove_file(own.text, CASE_FILE);
        folder_clear_run(own.text);
        store_remove(path_in(own.text, INPUTS_STORE).text);
        store_remove(path_in(own.text, TRACERS_STORE).text);
        remove_file(own.text, LOCK_FILE);
        remove_file(own.text, BOUNDARY_FRAMES);
        rmdir(own.text);
    }
    if (all) closedir(all);
    rmdir(path_in(path, NESTS_FOLDER).text);
}

void folder_clear_run(const char *path) {
    // Once the checkpoints are gone, whatever is left can be resumed from its start.
    checkpoints_remove(path);
    clear_nests(path);
    remove_file(path, SUMMARY_FILE);
    remove_file(path, REPORT_FILE);
    remove_file(path, SWEEP_FILE); // or the folder would still be taken for a sweep
    for (int i = 0; i < TABLE_COUNT; i++) remove_file(path, TABLE_FILES[i]);
    store_remove(path_in(path, FIELDS_STORE).text);
    store_remove(path_in(path, REFERENCE_STORE).text);
    store_remove(path_in(path, MEANS_STORE).text);
    store_remove(path_in(path, EXTREMES_STORE).text);
    store_remove(path_in(path, HARMONICS_STORE).text);
    particle_store_remove(path_in(path, PARTICLES_STORE).text);
}

Status run_open_store(const char *folder, Store *store) {
    *store = (Store){0};
    Path path = without_last_slash(folder);
    if (!has_ending(path.text, ".zarr") || !file_exists(path_in(folder, ".zgroup").text))
        path = path_in(path.text, FIELDS_STORE);
    REQUIRE(file_exists(folder), STATUS_INPUT, "there is no run directory %s", folder);
    REQUIRE(folder_exists(path.text), STATUS_INPUT, "%s is not a run directory: it has no " FIELDS_STORE,
            folder);
    return store_open(path.text, store);
}

void text_add_input(Text *text, const cJSON *input) {
    const char *level = json_string(input, "level", NULL), *time = json_string(input, "time", NULL),
               *unit = json_string(input, "unit", NULL), *si = json_string(input, "si_unit", NULL);
    text_add(text, "'%s' of %s", json_string(input, "variable", ""), json_string(input, "file", ""));
    if (level) text_add(text, ", level %s", level);
    if (json_member(input, "select")) text_add(text, ", %s", json_string(input, "select", ""));
    if (time) text_add(text, ", time %s", time);
    text_add(text, ", %s%s", unit ? "in " : "without a unit", unit ? unit : "");
    double factor = json_number(input, "factor", 1), offset = json_number(input, "offset", 0);
    if (factor != 1 || offset != 0)
        text_add(text, " (times %.9g%s, to %s)", factor, offset != 0 ? label(", plus %.9g", offset).text : "",
                 si ? si : "");
    else if (unit && (!si || strcmp(unit, si) != 0))
        text_add(text, si ? " (times 1, to %s)" : " (as it is)", si);
    if (json_member(input, "is_height")) text_add(text, ", as the height of the surface");
    const cJSON *shape = json_member(input, "shape");
    if (!shape) return;
    text_add(text, ", %s from %.0f x %.0f", json_string(input, "regridding", ""),
             cJSON_GetNumberValue(cJSON_GetArrayItem(shape, 0)),
             cJSON_GetNumberValue(cJSON_GetArrayItem(shape, 1)));
}
