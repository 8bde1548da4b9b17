// Choosing a device for the work at hand. The estimates are rough, and only have to tell a large GPU from
// a small one or from many cores. They measure nothing, so a case always takes the same device.
#include "base/team.h"
#include "device/internal.h"

#include <strings.h>

// Clock cycles of one lane for an update. A CPU's are for a thread among many, or for one alone.
#define GPU_CYCLES 2000.0
#define CPU_CYCLES 1200.0
#define LONE_CPU_CYCLES 400.0
// The launches of a step. A CPU takes many steps of an axisymmetric grid in one.
#define LAUNCH_SECONDS 1e-4
// How much slower a device is that only emulates another.
#define EMULATION 50.0

static bool matches(const DeviceInfo *info, int index, const char *choice) {
    if (!choice) return true;
    if (!choice[strspn(choice, "0123456789")] && strlen(choice) < 3)
        return *choice && strtol(choice, NULL, 10) == index;
    if (strcasecmp(choice, "cpu") == 0) return info->is_cpu;
    if (strcasecmp(choice, "gpu") == 0) return info->is_gpu;
    bool is_pocl = strcasecmp(choice, "pocl") == 0 && strstr(info->platform, "Portable Computing");
    return is_pocl || strcasestr(info->name, choice) || strcasestr(info->platform, choice);
}

static bool is_any_of(const DeviceInfo *info, const char *const *marks) {
    for (; *marks; marks++)
        if (strcasestr(info->name, *marks)) return true;
    return false;
}

static bool is_by(const DeviceInfo *info, const char *maker) {
    return strcasestr(info->name, maker) || strcasestr(info->platform, maker);
}

// The lanes of one compute unit of a GPU. OpenCL tells neither these nor the speed of double precision.
static double gpu_lanes(const DeviceInfo *info, bool is_double) {
    static const char *const fast_in_double[] = {"GP100",   "P100-",    "V100",   "A100-",  "A100 ",  "A800-",
                                                 "A800 ",   "H100",     "H200",   "H800",   "B100",   "B200",
                                                 "TITAN V", "Instinct", "gfx906", "gfx908", "gfx90a", "gfx94",
                                                 "gfx95",   "GPU Max",  NULL};
    bool is_fast =
        is_any_of(info, fast_in_double) || has_ending(info->name, "A100") || has_ending(info->name, "A30");
    // Intel counts each small execution unit, where the others count whole multiprocessors.
    if (is_by(info, "Intel")) return is_fast ? 16 : is_double ? 2 : 8;
    if (is_by(info, "NVIDIA")) return !is_double ? 128 : is_fast ? 32 : 2;
    return !is_double ? 64 : is_fast ? 32 : 4;
}

static double step_seconds(const DeviceInfo *info, Workload work) {
    double hertz = 1e6 * (info->megahertz >= 100 ? info->megahertz : info->is_gpu ? 1200 : 2500);
    if (info->is_gpu)
        return LAUNCH_SECONDS +
               work.cells * GPU_CYCLES / (info->units * gpu_lanes(info, work.is_double) * hertz);
    double lanes = fmax(16, info->vector_bytes) / (work.is_double ? 8 : 4);
    double seconds = work.is_axisymmetric
                         ? work.cells * LONE_CPU_CYCLES / (lanes * hertz)
                         : LAUNCH_SECONDS + work.cells * CPU_CYCLES / (info->units * lanes * hertz);
    return info->is_native ? seconds : EMULATION * (LAUNCH_SECONDS + seconds);
}

bool device_is_like(const DeviceInfo *a, const DeviceInfo *b) {
    return strcmp(a->name, b->name) == 0 && strcmp(a->platform, b->platform) == 0;
}

// The places in the list of the devices that may be taken.
typedef struct {
    int places[MOST_DEVICES], count;
} Shortlist;

static Shortlist of_kind(const DeviceList *listed, const Shortlist *list, const DeviceInfo *kind) {
    Shortlist alike = {.count = 0};
    for (int i = 0; i < list->count; i++)
        if (device_is_like(&listed->infos[list->places[i]], kind))
            alike.places[alike.count++] = list->places[i];
    return alike;
}

// A device that cannot do the work at all comes last, and is then refused with the reason.
static double cost(const DeviceInfo *info, int alike, Workload work) {
    int sharing = info->is_gpu ? divide_up(team_local_size(), max_int(1, alike)) : 1;
    return sharing * step_seconds(info, work) * (sharing * work.bytes > info->memory ? 1e9 : 1) *
           (work.is_double && !info->has_double ? 1e18 : 1);
}

static Status shortlist(const DeviceList *listed, const char *choice, Shortlist *list) {
    const DeviceInfo *flawed = NULL;
    for (int i = 0; i < listed->count; i++) {
        if (!matches(&listed->infos[i], i, choice)) continue;
        if (listed->infos[i].flaw[0])
            flawed = &listed->infos[i];
        else
            list->places[list->count++] = i;
    }
    if (list->count > 0) return STATUS_OK;
    REQUIRE(flawed, STATUS_DEVICE, "no device matches '%s'; 'vlbm devices' lists the %d here", choice,
            listed->count);
    return FAIL(STATUS_DEVICE, "%s cannot be used: %s; %s", flawed->name, flawed->flaw,
                choice
                    ? "'vlbm devices' lists the others"
                    : "install a newer driver, or PoCL for the CPU (pocl-opencl-icd on Debian and Ubuntu)");
}

// The ranks of a machine take the GPUs of the best kind in turn.
static int pick(const DeviceList *listed, const Shortlist *list, Workload work) {
    int picked = list->places[0];
    double least = INFINITY;
    for (int i = 0; i < list->count; i++) {
        const DeviceInfo *info = &listed->infos[list->places[i]];
        Shortlist alike = of_kind(listed, list, info);
        double own = cost(info, alike.count, work);
        if (own >= least) continue;
        least = own;
        picked = alike.places[info->is_gpu ? team_local_rank() % max_int(1, alike.count) : 0];
    }
    return picked;
}

Status device_choose(const char *choice, Workload work, DeviceInfo *info, cl_device_id *id) {
    AUTO_FREE DeviceList *listed = NEW(DeviceList, 1);
    Shortlist list = {.count = 0};
    TRY(devices_find(listed));
    TRY(shortlist(listed, choice, &list));
    int picked = pick(listed, &list, work);
    *info = listed->infos[picked];
    *id = listed->ids[picked];
    return STATUS_OK;
}
