// The record of the settings that resuming has changed.
#include "run/internal.h"

static void date(cJSON *change, const Clock *clock) {
    json_set(change, "time", cJSON_CreateNumber(clock->time));
    json_set(change, "step", cJSON_CreateNumber(clock->steps));
}

void changes_add(Run *run, const Case *before, const Case *after) {
    int known = cJSON_GetArraySize(run->changes);
    case_list_changes(before, after, run->changes);
    for (cJSON *change = cJSON_GetArrayItem(run->changes, known); change; change = change->next)
        date(change, &run->simulation.clock);
}

void changes_move_back(Run *run) {
    for (cJSON *change = run->changes->child; change; change = change->next)
        if (json_number(change, "step", 0) > run->simulation.clock.steps)
            date(change, &run->simulation.clock);
}
