// What a case takes from files, on its grid: its inputs, and the fields of initial.from. A run keeps them in
// a store, which stands in for the files. Calls that return a status are collective.
#pragma once

#include "start/series.h"

// The fields of initial.from have their usual numbers, and the inputs follow from FIELD_NAMED on. Those are
// the top layer's.
typedef struct {
    Planes (*planes)[FIELD_COUNT]; // for each layer, and without values if it is not held
    int layers;
    // By the name of an input, or under "initial.from": what was asked for, and what was taken.
    cJSON *records;
    TimeSeries *series[MOST_NAMED]; // of those with every frame, whose planes above are those at t = 0
    bool is_vector[MOST_NAMED];
    bool is_all_kept; // none came from its file
} Inputs;

Status inputs_load(Setup *setup, Inputs *inputs);
// Takes the frames that the steps from that time on need. It sets a bit for each input that then holds other
// frames.
Status inputs_move_to(const Setup *setup, Inputs *inputs, double time, Uses *moved);
// The time of the first frame after that of any input, or infinity.
double inputs_next_frame(const Inputs *inputs, double time);
// Refuses a time beyond an input's frames. Not collective.
Status inputs_check_cover(const Case *c, const Inputs *inputs, double end);
// Takes an input that is a number, or that a program has given as an array.
void inputs_take_given(const Setup *setup, Inputs *inputs, int input);
// These two are for a case with initial.from. The first takes the setup's layer, and the second lets go of
// all.
Status inputs_load_start(const Setup *setup, Inputs *inputs);
void inputs_drop_start(Inputs *inputs);
// A field or a tracer that initial.from has brought, or NULL.
const Planes *inputs_of_start(const Inputs *inputs, int layer, int field);
// Whether its depth is the height of the surface.
bool inputs_start_has_height(const Inputs *inputs, int layer);
void inputs_release(Inputs *inputs);
// Sets the inputs that a program uses. One with every frame is taken at t = 0.
void inputs_look_up(const Inputs *inputs, Place place, Program *program);

// A number that makes the stirring's draws differ from those of the runs or the file that a case starts from;
// else 0.
uint32_t inputs_salt(const Inputs *inputs);
// Whether initial.from is a run that began with the random flow of this case's seed.
bool inputs_have_same_seed(const Inputs *inputs);
// A checksum of the values in the files, whatever the grid that takes them. Not collective.
uint32_t inputs_checksum(const Case *c);
// A list with an object for each field: what it is taken as, and its file, variable, level, time and unit.
cJSON *inputs_describe(const Inputs *inputs);

// Replaces the store in a run's folder, unless the inputs came from there.
Status inputs_keep(const Setup *setup, const Inputs *inputs, const char *folder);
// What one of the `records` says of the first field that it took.
const cJSON *record_first_field(const cJSON *record);
