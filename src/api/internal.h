// What the files of the library's interface share.
#pragma once

#include "api/vlbm.h"
#include "simulation/steering.h"

#include <locale.h>

// A case, with the arrays that it points to.
struct vlbm_case {
    Case *c;
};

struct vlbm_simulation {
    vlbm_case own;
    Device *device;
    Steered *steered;
    bool is_advancing;
    StringList table_names; // of the last table that it gave
    double *table_values;
};

// Refuses a simulation that is NULL or advancing, or whose process was forked.
Status check_idle(const vlbm_simulation *simulation);
Status check_room(const Case *c, const char *name, size_t count);

// While the library works, this thread has the "C" locale, whatever its caller has.
typedef struct {
    locale_t locale;
} ApiCall;

ApiCall call_begin(void);
vlbm_status call_end(ApiCall scope, Status status);

typedef struct {
    vlbm_progress call;
    void *context;
    ApiCall scope;
} Caller;

Progress progress_of(Caller *caller);

// A copy with arrays of its own.
Status case_copy(const Case *c, Case **copy);
void case_release_with_arrays(Case *c);

// A change of a case's arrays, which can be taken back.
typedef struct {
    LayerFields fields;
    Uses inputs;
    const double *starts_before[MOST_LAYERS][FIELD_VARIANCE], *inputs_before[MOST_NAMED];
} Change;

Status change_make(Case *c, const vlbm_array *arrays, size_t count, Change *change);
// Keeps the change if the status is good, and else takes it back. It returns the status.
Status change_settle(Case *c, Change *change, Status status);
// A failure that lists the names that there are.
Status no_such_name(const char *name, const char *const *names);
// The field and the layer that a name means, among some. Layers need their numbers.
Status find_among(const Catalog *catalog, const LayerFields *fields, const char *name, int *field,
                  int *layer);
