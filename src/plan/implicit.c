// The powers of the Laplacian that long steps take implicitly: see kernels/equations/implicit.cl.
#include "plan/solves.h"

static const char SOURCE[] = "kernels/equations/implicit.cl";

static Band matrices_of(const Case *c, int tracer) {
    return (Band){implicit_matrix(c, tracer), implicit_matrix(c, tracer + 1) - implicit_matrix(c, tracer)};
}

// The solve changes the momentum's curl, and the inverse Laplacian of that change is its stream function.
static void add_momentum(Plan *p) {
    int curl = plan_field(p, "curls")->first_plane;
    plan_add_pass(p, (Pass){"known_curl", PASS_STENCIL, BEFORE_UPDATE, SOURCE, "known_momentum", "curls",
                            .first_stage = 1});
    add_plane_solve(p, (Pass){"curl", .when = BEFORE_UPDATE, .reads = "curls", "curls", .first_stage = 1},
                    (PlaneSolve){curl, -1, curl + 1, matrices_of(p->c, -1), KEEPS_MEAN});
    add_plane_solve(
        p, (Pass){"stream", .when = BEFORE_UPDATE, .reads = "curls", "changed_stream", .first_stage = 1},
        (PlaneSolve){curl + 1,
                     curl,
                     plan_field(p, "changed_stream")->first_plane,
                     {laplacian_matrix(p->c), 1},
                     DROPS_MEAN});
}

static void add_solutions(Plan *p, bool has_ended) {
    const char *stem = has_ended ? "last" : "known";
    When when = has_ended ? AFTER_UPDATE : BEFORE_UPDATE;
    int first = has_ended ? p->stepper.stages - 1 : 1;
    plan_add_pass(p, (Pass){label("%s_parts", stem).text,
                            PASS_RINGS,
                            when,
                            SOURCE,
                            "state implicit_changes",
                            has_ended ? "solved_tracers" : "known_momentum? solved_tracers?",
                            .first_stage = first,
                            .function = "known_parts",
                            {has_ended}});
    if (!has_ended && plan_macro(p, "IMPLICIT_MOMENTUM")) add_momentum(p);
    for (int k = 0, plane = plan_macro(p, "PLANE_SOLVED_TRACERS"); k < p->method.tracers; k++) {
        if (!matrices_of(p->c, k).count) continue;
        add_plane_solve(p,
                        (Pass){label("%s_tracer_%d", stem, k + 1).text, .when = when,
                               .reads = "solved_tracers", "solved_tracers", .first_stage = first},
                        (PlaneSolve){plane, -1, plane, matrices_of(p->c, k),
                                     tracer_held_walls(&p->c->tracers[k]) ? IGNORES_MEAN : KEEPS_MEAN});
        plane++;
    }
    plan_add_pass(p, (Pass){label("%s_solutions", stem).text,
                            PASS_STENCIL,
                            when,
                            SOURCE,
                            "state bottom? solved_tracers? changed_stream? implicit_step",
                            "state implicit_changes implicit_bends work?",
                            .first_stage = first,
                            .function = "take_solutions",
                            {has_ended}});
}

static void add_implicit(Plan *p) {
    size_t momentum = plan_define(p, "IMPLICIT_MOMENTUM", matrices_of(p->c, -1).count > 0), tracers = 0;
    int values = momentum ? 6 : 0; // its two parts follow the surface
    for (int k = 0; k < p->method.tracers; k++)
        if (matrices_of(p->c, k).count) values |= 1 << (method_fluid_values(&p->method) + k), tracers++;
    if (!plan_define(p, "IMPLICIT_VALUES", values)) return;
    plan_add_field(p, (Field){"known_momentum", AS_PLANES, 2 * momentum, FOR_STAGE, ODD_GHOSTS});
    plan_add_field(p, (Field){"curls", AS_PLANES, 2 * momentum, FOR_STAGE});
    plan_add_field(p, (Field){"changed_stream", AS_PLANES, momentum, FOR_STAGE, EVEN_GHOSTS});
    plan_add_field(p, (Field){"solved_tracers", AS_PLANES, tracers, FOR_STAGE});
    plan_add_field(p, (Field){"implicit_changes", AS_PLANES, 2 * momentum + tracers, FOR_STEP});
    plan_add_field(p, (Field){"implicit_bends", AS_PLANES, 2 * momentum + tracers, FOR_STEP});
    add_solutions(p, false);
    if (tracers) add_solutions(p, true);
    plan_update_uses(p, "implicit_changes", "");
    plan_add_pass(p,
                  (Pass){"implicit_bends", PASS_REDUCE, ON_REQUEST, SOURCE, "state implicit_bends", "results",
                         .columns = {first_implicit_column(p->method.tracers),
                                     IMPLICIT_COLUMNS * (1 + p->method.tracers)}});
}

const Feature IMPLICIT_FEATURE = {"implicit", add_implicit};
