// A nest is its parent's case on a finer grid, with the parent beyond its open edges.
#include "case/keys.h"

// A nest may be this much coarser than its parent, as the cells of each fill its region.
#define COARSEST 1.2
// The share of a nest's zone that should lie within its parent's region.
#define CLEAR_OF_ZONE 0.75

static cJSON *section_of(cJSON *json, const char *name) {
    cJSON *section = cJSON_GetObjectItem(json, name);
    return section ? section : cJSON_AddObjectToObject(json, name);
}

// The names stand between commas.
static void leave_out(cJSON *json, const char *section, const char *names) {
    AUTO(string_list_release) StringList each = split_outside_brackets(names);
    for (int i = 0; i < each.count; i++)
        cJSON_DeleteItemFromObject(section ? cJSON_GetObjectItem(json, section) : json, each.items[i]);
}

static double edge_of(Bounds b, int edge) {
    return (const double[]){b.north, b.south, b.west, b.east}[edge];
}

// The parent's region, with its longitudes as the nest counts them.
static Bounds bounds_about(const Case *parent, Bounds nest) {
    const Surface *s = parent->own_grid.surface;
    double first = surface_parallel_at(s, surface_theta_at(s, 0)),
           last = surface_parallel_at(s, surface_theta_at(s, 1));
    Bounds b =
        surface_is_region(s) ? parent->surface.region : (Bounds){0, 0, fmin(first, last), fmax(first, last)};
    if (surface_goes_round(s)) return (Bounds){nest.west, nest.west + 360, b.south, b.north};
    double turns = surface_is_flat(s) ? 0 : floor((nest.west - b.west) / 360 + 1e-12);
    return (Bounds){b.west + 360 * turns, b.east + 360 * turns, b.south, b.north};
}

static double slack_of(const Case *parent) {
    return 1e-6 * grid_dphi(parent->own_grid) * surface_degrees(parent->own_grid.surface);
}

static bool shares_edge(const Case *parent, Bounds nest, int edge) {
    return fabs(edge_of(bounds_about(parent, nest), edge) - edge_of(nest, edge)) <= slack_of(parent);
}

// An edge is open, unless it lies on a wall of the parent's or the nest has all of a period.
static int kind_of_edge(const Case *parent, Bounds nest, int edge) {
    const Surface *s = parent->own_grid.surface;
    int kind = surface_is_region(s)               ? s->edges[edge]
               : edge >= WEST_EDGE                ? EDGE_PERIODIC
               : surface_end(s, edge) == END_WALL ? EDGE_WALL
                                                  : EDGE_OPEN;
    bool is_kept = shares_edge(parent, nest, edge) &&
                   (kind == EDGE_WALL || (kind == EDGE_PERIODIC && shares_edge(parent, nest, edge ^ 1)));
    return is_kept ? kind : EDGE_OPEN;
}

static Status check_place(const Case *parent, Bounds nest) {
    const Surface *s = parent->own_grid.surface;
    REQUIRE(surface_is_flat(s) || (parent->surface.shape <= SHAPE_SPHEROID &&
                                   grid_latitude(parent->own_grid, 0) > grid_latitude(parent->own_grid, 1)),
            STATUS_INPUT, "needs a plane, or a sphere or a spheroid whose rings go from north to south");
    Bounds b = bounds_about(parent, nest);
    double slack = slack_of(parent);
    REQUIRE(nest.west >= b.west - slack && nest.east <= b.east + slack && nest.south >= b.south - slack &&
                nest.north <= b.north + slack,
            STATUS_INPUT, "its region must lie within its parent's, which is %s",
            label_bounds(surface_is_region(s) ? parent->surface.region : b, surface_is_flat(s)).text);
    return STATUS_OK;
}

static bool nest_holds(const Case *parent, Bounds nest, double theta, double phi) {
    const Surface *s = parent->own_grid.surface;
    double parallel = surface_parallel_at(s, theta), east = phi * surface_degrees(s) - nest.west;
    if (!surface_is_flat(s)) east -= 360 * floor(east / 360);
    return parallel >= nest.south && parallel <= nest.north && east >= 0 && east <= nest.east - nest.west;
}

static void keep_own_probes(const Case *parent, Bounds nest, cJSON *json) {
    cJSON *output = cJSON_GetObjectItem(json, "output");
    int kept = 0;
    for (int i = 0; i < parent->output.probes.count; i++) {
        Place place = case_probe_place(parent, i);
        bool is_within = nest_holds(parent, nest, place.theta, place.phi);
        kept += is_within;
        for (int k = 0; k < 2 && !is_within; k++)
            cJSON_DeleteItemFromObjectCaseSensitive(cJSON_GetObjectItem(output, k ? "observed" : "probes"),
                                                    parent->output.probes.at[i].name);
    }
    if (!kept) leave_out(json, "output", "probes,observed,probe_every");
}

static void keep_own_particles(const Case *parent, Bounds nest, cJSON *json) {
    const Positions *all = &parent->particles.places;
    cJSON *places = cJSON_GetObjectItem(cJSON_GetObjectItem(json, "particles"), "places"),
          *place = places ? places->child : NULL;
    for (int i = 0; place; i++) {
        cJSON *next = place->next;
        if (!nest_holds(parent, nest, all->at[i].theta, all->at[i].phi))
            cJSON_Delete(cJSON_DetachItemViaPointer(places, place));
        place = next;
    }
    if (places && !places->child) leave_out(json, NULL, "particles");
}

// With an open edge goes all that the case has said of its wall.
static bool set_surface(const Case *parent, const Nest *nest, cJSON *json) {
    cJSON *surface = section_of(json, "surface"), *edges = cJSON_CreateObject(), *tracer;
    bool is_open = false;
    leave_out(json, "surface", "from,to");
    json_set(surface, "region", cJSON_Duplicate(json_member(nest->keys, "region"), true));
    json_set(surface, "edges", edges);
    for (int edge = 0; edge < EDGE_COUNT; edge++) {
        int kind = kind_of_edge(parent, nest->region, edge);
        bool is_pole = edge < WEST_EDGE && !surface_is_flat(parent->own_grid.surface) &&
                       fabs(edge_of(nest->region, edge)) == 90;
        is_open |= kind == EDGE_OPEN && !is_pole;
        if (!is_pole) cJSON_AddStringToObject(edges, EDGE_NAMES[edge], EDGE_WORDS[kind]);
        if (kind == EDGE_WALL || edge >= WEST_EDGE) continue;
        leave_out(surface, NULL, edge ? "last" : "first");
        cJSON_ArrayForEach(tracer, cJSON_GetObjectItem(json, "tracers"))
            leave_out(tracer, NULL, edge ? "last" : "first");
    }
    return is_open;
}

// It takes explicit steps of the moments, whatever its parent does, and may meet land that the parent has not
// seen.
static void set_method(const Case *parent, cJSON *json) {
    leave_out(json, "method", "collision,form,komissarov,quadrature,curvature,integrator");
    if (cJSON_IsFalse(json_member(json_member(json, "method"), "coasts")))
        leave_out(json, "method", "coasts");
    if (method_has_long_steps(&parent->method)) leave_out(json, "time", "cfl");
    leave_out(json, "time", "step");
    leave_out(json, "analysis", "spectrum_degree");
}

Status case_of_nest(const Case *parent, const cJSON *keys, const Nest *nest, const char *folder,
                    Case **made) {
    AUTO_JSON cJSON *json = cJSON_Duplicate(keys, true);
    leave_out(json, NULL, "grid,boundary,nests");
    json_set(json, "name",
             cJSON_CreateString(path_of("%s, %s", label_cut(parent->name, 60).text, nest->name).text));
    json_set(section_of(json, "grid"), "spacing", cJSON_Duplicate(json_member(nest->keys, "spacing"), true));
    if (json_member(nest->keys, "nests"))
        json_set(json, "nests", cJSON_Duplicate(json_member(nest->keys, "nests"), true));
    REQUIRE(set_surface(parent, nest, json), STATUS_INPUT,
            "has no open edge, as its region is all of its parent's");
    cJSON *boundary = section_of(json, "boundary");
    if (folder)
        cJSON_AddStringToObject(boundary, "from", path_absolute(path_in(folder, BOUNDARY_FRAMES).text).text);
    const cJSON *width = json_member(json_member(keys, "boundary"), "width");
    if (width) json_set(boundary, "width", cJSON_Duplicate(width, true));
    set_method(parent, json);
    keep_own_probes(parent, nest->region, json);
    keep_own_particles(parent, nest->region, json);
    NoticeListener listener = notice_listen(NULL); // the parent has given its warnings
    Status status = case_from_json(json, NULL, made);
    notice_listen(listener);
    return status;
}

// Beyond its open edges the parent's flow is damped, and is not what a nest's own zone expects.
static void warn_of_near_edge(const Case *parent, const Nest *nest) {
    Bounds own = nest->region, outer = bounds_about(parent, own);
    Grid fine = nest->c->own_grid;
    for (int edge = 0; edge < EDGE_COUNT && case_has_open_edges(parent); edge++) {
        double cell = edge < WEST_EDGE ? (own.north - own.south) / fine.n_theta
                                       : (own.east - own.west) / fine.n_phi,
               least = CLEAR_OF_ZONE * nest->c->boundary.width * cell;
        if (parent->own_grid.surface->edges[edge] == EDGE_OPEN &&
            fabs(edge_of(outer, edge) - edge_of(own, edge)) < least)
            notice(NOTICE_WARNING,
                   "nests.%s: lies within %.3g of its parent's open edge in the %s. Unless that is land, up "
                   "to a "
                   "tenth of a wave comes back from there; widen the parent's region",
                   nest->name, least, EDGE_NAMES[edge]);
    }
}

static Status add_nest(const Case *c, Nest *nest) {
    TRY(check_place(c, nest->region));
    TRY(case_of_nest(c, c->json, nest, NULL, &nest->c));
    Grid fine = nest->c->own_grid, coarse = c->own_grid;
    REQUIRE(grid_h(fine) <= COARSEST * grid_h(coarse), STATUS_INPUT,
            "its spacing must not be wider than its parent's");
    REQUIRE(nest->c->input_count + BEYOND_TRACER + c->method.tracers <= MOST_NAMED, STATUS_INPUT,
            "the fields that it takes from its parent count as inputs, and with those there are more than "
            "the limit of %d",
            MOST_NAMED);
    warn_of_near_edge(c, nest);
    return STATUS_OK;
}

Status add_nests(Case *c) {
    for (Nest *nest = c->nests.at; nest < c->nests.at + c->nests.count; nest++)
        REQUIRE(add_nest(c, nest) == STATUS_OK, STATUS_INPUT, "nests.%s%s%s", nest->name,
                strncmp(failure_message(), "nests.", strlen("nests.")) == 0 ? "." : ": ", failure_message());
    return STATUS_OK;
}
