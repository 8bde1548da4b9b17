// Saving a simulation's state, and going back to it.
#include "api/internal.h"

struct vlbm_state {
    Case *c; // without its arrays
    SavedState *saved;
};

static Status save(vlbm_simulation *s, vlbm_state *state) {
    TRY(check_idle(s));
    TRY(case_from_json(s->own.c->json, NULL, &state->c));
    return steered_save(s->steered, &state->saved);
}

vlbm_status vlbm_save(vlbm_simulation *s, vlbm_state **made) {
    ApiCall scope = call_begin();
    if (!made) return call_end(scope, FAIL(STATUS_INPUT, "the place for the state is NULL"));
    NoticeListener listener = notice_listen(NULL); // the case has given its warnings
    Status status = save(s, *made = NEW(vlbm_state, 1));
    notice_listen(listener);
    if (status != STATUS_OK) {
        vlbm_state_release(*made);
        *made = NULL;
    }
    return call_end(scope, status);
}

static Status restore(vlbm_simulation *s, const vlbm_state *state) {
    TRY(check_idle(s));
    REQUIRE(state, STATUS_INPUT, "the state is NULL");
    double density = s->steered->simulation.constants.mean_density;
    const char *key = case_other_flow(state->c, s->own.c, density);
    if (!key) key = case_other_flow(s->own.c, state->c, density);
    REQUIRE(!key, STATUS_INPUT, "the state is of another case: they differ in %s", key);
    return steered_restore(s->steered, state->saved, &s->own.c->end);
}

vlbm_status vlbm_restore(vlbm_simulation *s, const vlbm_state *state) {
    ApiCall scope = call_begin();
    return call_end(scope, restore(s, state));
}

void vlbm_state_release(vlbm_state *state) {
    if (!state) return;
    case_release(state->c);
    saved_state_release(state->saved);
    free(state);
}
