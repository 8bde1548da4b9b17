// The keys of `boundary`. Each field of boundary.from becomes an input with every frame.
#include "case/keys.h"
#include "formula/graph.h"

static Status add_input(Case *c, int beyond) {
    static const char *const NAMES[BEYOND_TRACER] = {"level", "v", "u"};
    REQUIRE(c->input_count < MOST_NAMED, STATUS_INPUT,
            "boundary.from: its fields count as inputs, and with those there are more than the limit of %d",
            MOST_NAMED);
    int slot = c->input_count++;
    c->boundary.input_names[slot] = beyond < BEYOND_TRACER
                                        ? label("boundary_%s", NAMES[beyond])
                                        : label("boundary_tracer_%d", beyond - BEYOND_TRACER + 1);
    const char *name = c->boundary.input_names[slot].text;
    for (int i = 0; i < slot; i++)
        REQUIRE(strcmp(c->inputs[i].name, name) != 0, STATUS_INPUT,
                "inputs.%s: boundary.from takes that name; choose another", name);
    c->inputs[slot] = (Input){
        name, c->boundary.from, .time = {CHOICE_ALL}, .missing = NAN, NAN, NAN, .is_boundary = true, beyond};
    c->boundary.values[beyond] = graph_add_series(c->formulas, VARIABLE_INPUT + slot, name);
    return STATUS_OK;
}

// A wave is a level and a current together.
static void warn_of_lone_level(const Case *c) {
    const Formula *values = c->boundary.values;
    if (formula_node(c->formulas, values[BEYOND_LEVEL])->uses & USES_TIME && !values[BEYOND_EAST] &&
        !values[BEYOND_NORTH])
        notice(NOTICE_WARNING,
               "%s: changes while the current beyond the edges stays as it starts, so a wave comes in with "
               "half of that "
               "height. That fills a short basin rightly; otherwise give boundary.u and boundary.v too",
               case_key_of(c, &values[BEYOND_LEVEL]));
}

Status add_boundary(const Draft *draft, Case *c) {
    REQUIRE(!draft_has_section(draft, "boundary") || case_has_open_edges(c), STATUS_INPUT,
            "boundary: is what lies beyond the open edges of a surface.region, and this case has none");
    for (int i = 0; c->boundary.from && i < BEYOND_TRACER + c->method.tracers; i++)
        if (!c->boundary.values[i]) TRY(add_input(c, i));
    Formula north = c->boundary.values[BEYOND_NORTH];
    if (north) c->boundary.south = graph_apply(c->formulas, "-x", north, 0, 0);
    warn_of_lone_level(c);
    return STATUS_OK;
}

Label case_boundary_key(const Case *c, int beyond) {
    return beyond >= BEYOND_TRACER ? label("boundary.%s", c->tracers[beyond - BEYOND_TRACER].name)
                                   : label("%s", case_key_of(c, &c->boundary.values[beyond]));
}
