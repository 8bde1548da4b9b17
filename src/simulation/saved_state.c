// A steered flow's state, on the host.
#include "observe/probes.h"
#include "simulation/steering.h"

struct SavedState {
    Clock clock;
    Budget budget;
    TracerBounds bounds;
    RunConstants constants;
    double end, longest_step, collapsed_steps, survey[MOST_SURVEY_COLUMNS];
    size_t record_bytes;
    void *records;
    Readings readings;
};

// A copy with room for more rows, as probes_read() expects.
static void *copy_of_rows(const void *rows, int count, size_t row_bytes) {
    void *copy = allocate((size_t)round_up(count + 1, 64), row_bytes);
    return count ? memcpy(copy, rows, count * row_bytes) : copy;
}

static void copy_readings(const Case *c, Readings *to, const Readings *from) {
    free(to->values);
    free(to->bounds);
    *to = *from;
    to->values = copy_of_rows(from->values, from->rows, sizeof(double) * (2 + probe_columns(c)));
    to->bounds = copy_of_rows(from->bounds, from->rows, sizeof *from->bounds);
}

Status steered_save(Steered *d, SavedState **saved) {
    const Simulation *s = &d->simulation;
    size_t bytes = record_bytes(solver_plan(s->solver), CHECKPOINT_FORMAT);
    REQUIRE(s->is_sound, STATUS_UNSTABLE, "the flow has blown up, and has no state to save");
    REQUIRE((double)bytes * s->c->grid.n_theta < host_memory_left(), STATUS_INPUT,
            "another state needs more memory than this machine has left");
    SavedState *state = *saved = NEW(SavedState, 1);
    *state = (SavedState){s->clock,
                          d->budget,
                          s->bounds,
                          s->constants,
                          s->c->end,
                          s->longest_step,
                          s->collapsed_steps,
                          .record_bytes = bytes,
                          allocate((size_t)s->c->grid.n_theta, bytes)};
    memcpy(state->survey, s->survey, sizeof s->survey);
    copy_readings(s->c, &state->readings, &s->readings);
    return move_records(&(Mover){s->solver, CHECKPOINT_FORMAT}, 0, s->setup.band, state->records);
}

static bool has_same_depths(const Case *c, const RunConstants *a, const RunConstants *b) {
    bool same = true;
    FOR_LAYERS(layer, c) same &= a->mean_depths[layer] == b->mean_depths[layer];
    return same;
}

Status steered_restore(Steered *d, const SavedState *state, double *end) {
    Simulation *s = &d->simulation;
    REQUIRE(record_bytes(solver_plan(s->solver), CHECKPOINT_FORMAT) == state->record_bytes &&
                s->constants.mean_density == state->constants.mean_density &&
                s->constants.mean_bottom == state->constants.mean_bottom &&
                has_same_depths(s->c, &s->constants, &state->constants) &&
                s->constants.salt == state->constants.salt,
            STATUS_INPUT, "the state is of a flow that had another start, and so other scales");
    TRY(move_records(&(Mover){s->solver, CHECKPOINT_FORMAT, true}, 0, s->setup.band, state->records));
    solver_records_given(s->solver, 1);
    s->clock = state->clock, s->bounds = state->bounds, d->budget = state->budget, *end = state->end;
    s->longest_step = state->longest_step, s->collapsed_steps = state->collapsed_steps;
    memcpy(s->survey, state->survey, sizeof s->survey);
    copy_readings(s->c, &s->readings, &state->readings);
    s->is_sound = true;
    d->has_flow = false;
    return simulation_take_frames(s);
}

void saved_state_release(SavedState *state) {
    if (!state) return;
    free(state->records);
    free(state->readings.values);
    free(state->readings.bounds);
    free(state);
}
