// A region's edges: the mirror image beyond a wall in the west or the east, and the zone beyond an open edge.
#include "plan/plan.h"

static const char ZONE_SOURCE[] = "kernels/edges/zone.cl";

// Whatever changes the state between two steps leaves its image behind, so each stage begins by making that.
static void add_mirrors(Plan *p) {
    static const char SOURCE[] = "kernels/edges/mirror.cl";
    plan_add_pass(p, (Pass){"mirror_in", PASS_RINGS, BEFORE_UPDATE, SOURCE, "state", "state", OVER_GHOSTS});
    plan_add_pass(p, (Pass){"mirror_step", PASS_RINGS, AFTER_UPDATE, SOURCE, "state", "state", OVER_GHOSTS,
                            .first_stage = p->stepper.stages - 1, .function = "mirror_state"});
    plan_add_pass(p, (Pass){"mirror_start", PASS_RINGS, ON_REQUEST, SOURCE, "state", "state", OVER_GHOSTS,
                            SERVICE_PROGRAM, .function = "mirror_state"});
}

// Times the speed of the waves, this is the rate at which they cross the region.
static double zone_fading(Grid own) {
    double width = surface_phis(own.surface).span * own.surface->widest;
    return 0.3 / fmax(width, own.surface->length);
}

static void add_zone(Plan *p) {
    const Case *c = p->c;
    int given = 0;
    for (int i = 0; i < flow_planes(c); i++) given |= (case_beyond(c, i) != 0) << i;
    plan_define(p, "BOUNDARY", given);
    plan_add_whole(p, "open_edges", surface_edges_of(p->grid.surface, EDGE_OPEN));
    plan_add_whole(p, "has_side_walls", surface_has_side_walls(p->grid.surface));
    plan_add_whole(p, "zone_width", c->boundary.width);
    plan_add_field(p, (Field){"zone_fading", AS_NUMBER, .number = zone_fading(c->own_grid)});
    plan_add_field(
        p, (Field){"beyond", AS_PLANES, (size_t)flow_planes(c), .saved_since = CHECKPOINT_WITH_EDGES});
    plan_add_field(p, (Field){"zone_memory", AS_PLANES, 3, .saved_since = CHECKPOINT_WITH_EDGES});
    // These two stay 0 where no pass writes them.
    plan_add_field(p, (Field){"zone_flux", AS_PLANES, 2, FOR_RUN, EVEN_GHOSTS});
    plan_add_field(p, (Field){"pull", AS_PLANES, (size_t)method_values(&p->method) + 1});
    plan_add_pass(p, (Pass){"keep_start", PASS_MAP, ON_REQUEST, "kernels/edges/start.cl", "state bottom?",
                            "beyond", .program = SERVICE_PROGRAM});
    plan_add_pass(p, (Pass){"find_pull", PASS_STENCIL, BEFORE_UPDATE, ZONE_SOURCE,
                            "state bottom? beyond force_parts? force_constants? all_times open_edges "
                            "has_side_walls zone_width zone_fading",
                            "beyond zone_memory zone_flux pull"});
    plan_update_uses(p, "pull beyond open_edges", "");
}

static void add_edges(Plan *p) {
    if (surface_has_side_walls(p->grid.surface)) add_mirrors(p);
    if (plan_define(p, "OPEN_EDGES", case_has_open_edges(p->c))) add_zone(p);
}

// The energy that crosses an edge goes by the surface as a potential has tilted it.
static void add_crossing(Plan *p) {
    if (!case_has_open_edges(p->c)) return;
    plan_add_pass(p, (Pass){"finish_pull", PASS_STENCIL, BEFORE_UPDATE, ZONE_SOURCE,
                            "state tilt? head? zone_flux open_edges", "pull source_gain"});
    if (p->method.layers > 1)
        plan_add_pass(p, (Pass){"split_pull", PASS_MAP, BEFORE_UPDATE, "kernels/layers/zone.cl",
                                "state bottom? pull open_edges top_speed per_outer_speed", "pull",
                                .only_layer = WHOLE_STACK});
}

const Feature EDGES_FEATURE = {"edges", add_edges}, CROSSING_FEATURE = {"edges", add_crossing};
