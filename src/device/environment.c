// What the environment says to the drivers, and about the devices.
#include "base/team.h"
#include "device/internal.h"

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

static _Atomic pid_t starter; // of the drivers

Status drivers_check_process(void) {
    REQUIRE(
        !starter || starter == getpid(), STATUS_DEVICE,
        "this process was forked after a device had been used, which OpenCL drivers do not survive; start it "
        "anew instead, as by multiprocessing.get_context(\"spawn\") in Python");
    return STATUS_OK;
}

void drivers_prepare(void) {
    starter = getpid();
    // PoCL starts a thread for every core of the machine, whoever else uses them.
    // Its newer releases have another name for that limit, and take the larger of the two.
    const char *asked = getenv("POCL_CPU_MAX_CU_COUNT");
    setenv("POCL_MAX_PTHREAD_COUNT", asked ? asked : label("%d", team_own_cores()).text, 0);
    // It would also compile each kernel a second time for its work-group size, which the CPU layout fixes.
    setenv("POCL_WORK_GROUP_SPECIALIZATION", "0", 0);
}

static struct {
    pthread_mutex_t lock;
    struct sigaction actions[NSIG];
    stack_t stack;
    StringList libraries; // that were loaded before any driver
} before = {PTHREAD_MUTEX_INITIALIZER};

static int note_library(struct dl_phdr_info *library, size_t size, void *list) {
    (void)size;
    string_list_add(list, library->dlpi_name);
    return 0;
}

// Another thread of the host program may have installed a handler of its own meanwhile.
static bool is_of_driver(const struct sigaction *action) {
    Dl_info place;
    struct link_map *library;
    void *handler;
    memcpy((void *)&handler, (const void *)&action->sa_handler, sizeof handler);
    if (!dladdr1(handler, &place, (void **)&library, RTLD_DL_LINKMAP)) return false;
    const char *name = strrchr(library->l_name, '/');
    return string_list_find(&before.libraries, library->l_name) < 0 ||
           (name && (strstr(name, "LLVM") || strstr(name, "pocl")));
}

void drivers_enter(void) {
    pthread_mutex_lock(&before.lock);
    if (!before.libraries.count) dl_iterate_phdr(note_library, &before.libraries);
    for (int number = 1; number < NSIG; number++) sigaction(number, NULL, &before.actions[number]);
    sigaltstack(NULL, &before.stack);
}

void drivers_leave(void) {
    for (int number = 1; number < NSIG; number++) {
        struct sigaction now;
        if (sigaction(number, NULL, &now) == 0 && now.sa_handler != before.actions[number].sa_handler &&
            is_of_driver(&now))
            sigaction(number, &before.actions[number], NULL);
    }
    sigaltstack(&before.stack, NULL);
    pthread_mutex_unlock(&before.lock);
}

static Status lower(DeviceInfo *info, const char *entry) {
    static const char *const names[] = {"group", "local", "buffer", "memory", "vector",
                                        "units", "fp64",  "wide",   "poison", NULL};
    const char *equals = strchr(entry, '=');
    double value = equals ? strtod(equals + 1, NULL) : -1;
    int which = value >= 0 ? word_index(label("%.*s", (int)(equals - entry), entry).text, names) : -1;
    switch (which) {
    case 0: info->most_items = (size_t)fmax(1, fmin((double)info->most_items, value)); break;
    case 1: info->local_bytes = (size_t)fmin((double)info->local_bytes, value); break;
    case 2: info->largest_buffer = fmin(info->largest_buffer, value); break;
    case 3: info->memory = fmin(info->memory, value); break;
    case 4: info->vector_bytes = (int)fmin(value, 64); break;
    case 5: info->units = (int)fmax(1, fmin(value, 4096)); break;
    case 6: info->has_double = info->has_double && value > 0; break;
    case 7: info->wide_indices = value > 0; break;
    case 8: info->poison = value > 0; break;
    default:
        return FAIL(STATUS_INPUT,
                    "VLBM_DEVICE_LIMITS: cannot read '%s'; it takes group, local, buffer, memory, vector, "
                    "units, fp64, wide and poison, each as NAME=NUMBER",
                    entry);
    }
    return STATUS_OK;
}

Status limits_lower(DeviceInfo *info) {
    const char *limits = getenv("VLBM_DEVICE_LIMITS");
    if (!limits || !*limits) return STATUS_OK;
    AUTO(string_list_release) StringList entries = split_outside_brackets(limits);
    for (int i = 0; i < entries.count; i++) TRY(lower(info, entries.items[i]));
    return STATUS_OK;
}
