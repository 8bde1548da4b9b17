// The keys that cut a region from a surface and lay a grid on it.
#include "case/keys.h"
#include "formula/graph.h"

enum { LEAST_RINGS = 4, MOST_RINGS = 1 << 18, MOST_COLUMNS = 1 << 19, USUAL_ZONE = 8 };

// The columns beyond a wall that a stage reaches: for a stress, and for the deepest operators with the powers
// of the Laplacian.
enum { IMAGE_COLUMNS = 2 * GHOST_RINGS, IMAGE_OF_OPERATORS = (DEEPEST_CALL + POWER_COUNT) * GHOST_RINGS };

Label label_bounds(Bounds b, bool is_flat) {
    return label(is_flat ? "x from %.7g to %.7g and y from %.7g to %.7g"
                         : "longitudes %.7g to %.7g and latitudes %.7g to %.7g",
                 b.west, b.east, b.south, b.north);
}

Label label_edges(const Case *c) {
    AUTO(text_release) Text text = {0};
    for (int edge = 0; edge < EDGE_COUNT; edge++)
        text_add(&text, "%s%s %s", edge ? ", " : "", EDGE_NAMES[edge],
                 EDGE_WORDS_AND_POLE[c->own_grid.surface->edges[edge]]);
    return label("%s", text.data);
}

static Status check_keys_of_region(const Draft *draft, const Case *c) {
    bool is_given = bounds_are_given(c->surface.region), is_flat = c->surface.shape == SHAPE_PLANE;
    REQUIRE(is_given || !is_flat, STATUS_INPUT,
            "surface.region: is required for surface.shape=plane, but missing");
    REQUIRE(is_given || !(*draft_slot(draft, "surface.edges") || draft_has_section(draft, "surface.edges")),
            STATUS_INPUT, "surface.edges: needs surface.region");
    if (!is_given) return STATUS_OK;
    REQUIRE(c->surface.shape <= SHAPE_SPHEROID || is_flat, STATUS_INPUT,
            "surface.region: is only for a sphere, a spheroid or a plane");
    REQUIRE(!*draft_slot(draft, "surface.from") && !*draft_slot(draft, "surface.to"), STATUS_INPUT,
            "surface.region excludes surface.from and surface.to: each gives a part of the surface");
    REQUIRE(!is_flat || c->radius == 1, STATUS_INPUT,
            "%s: stays 1 on a plane, whose size is that of surface.region", case_key_of(c, &c->radius));
    return STATUS_OK;
}

// With all longitudes, the word for all edges is about the two circles.
static Status choose_edges(const Draft *draft, const Case *c, int edges[EDGE_COUNT]) {
    Bounds b = c->surface.region;
    bool is_flat = c->surface.shape == SHAPE_PLANE, is_round = !is_flat && b.east - b.west == 360;
    for (int edge = 0; edge < EDGE_COUNT; edge++)
        edges[edge] = *draft_slot(draft, label("surface.edges.%s", EDGE_NAMES[edge]).text)
                          ? c->surface.edges[edge]
                      : is_round && edge >= WEST_EDGE ? EDGE_PERIODIC
                                                      : c->surface.all_edges;
    if (!is_flat && b.north == 90) edges[NORTH_EDGE] = EDGE_POLE;
    if (!is_flat && b.south == -90) edges[SOUTH_EDGE] = EDGE_POLE;
    REQUIRE((edges[NORTH_EDGE] != EDGE_POLE && edges[SOUTH_EDGE] != EDGE_POLE) ||
                (is_round && edges[WEST_EDGE] == EDGE_PERIODIC),
            STATUS_INPUT,
            "surface.region: reaches a pole, and so must have all longitudes, with no edge between them");
    REQUIRE(is_flat || (edges[NORTH_EDGE] != EDGE_PERIODIC && edges[SOUTH_EDGE] != EDGE_PERIODIC),
            STATUS_INPUT,
            "surface.edges: only a plane can be periodic from north to south; give {\"west\": \"periodic\", "
            "\"east\": \"periodic\"}");
    for (int edge = 0; edge < EDGE_COUNT; edge++)
        REQUIRE(edges[edge] != EDGE_PERIODIC || edges[edge ^ 1] == EDGE_PERIODIC, STATUS_INPUT,
                "surface.edges: the %s is periodic, so the %s must be too", EDGE_NAMES[edge],
                EDGE_NAMES[edge ^ 1]);
    return STATUS_OK;
}

static double theta_of_edge(const Case *c, double parallel) {
    if (c->surface.shape == SHAPE_PLANE) return 0 - parallel;
    return fabs(parallel) == 90 ? (parallel < 0) * PI : surface_theta_of(c->surface.whole, parallel);
}

Status cut_region(const Draft *draft, Case *c) {
    Bounds b = c->surface.region;
    TRY(check_keys_of_region(draft, c));
    if (!bounds_are_given(b)) return STATUS_OK;
    Surface part = {.is_flat = c->surface.shape == SHAPE_PLANE, c->surface.flattening};
    TRY(choose_edges(draft, c, part.edges));
    double north = theta_of_edge(c, b.north), per_degree = 1 / surface_degrees(&part),
           width = b.east - b.west;
    part.theta = (Interval){north, theta_of_edge(c, b.south) - north};
    part.phi = (Interval){b.west * per_degree, !part.is_flat && width == 360 ? 2 * PI : width * per_degree};
    REQUIRE(part.theta.span > 1e-8 * fmax(fabs(north), !part.is_flat) &&
                part.phi.span > 1e-8 * fmax(fabs(part.phi.first), !part.is_flat),
            STATUS_INPUT, "surface.region: is too small for the size of its coordinates");
    c->grid.surface = c->surface.part = surface_region(c->surface.whole, part);
    return STATUS_OK;
}

// What the spacing divides along theta: the latitudes if there are any, and else the length.
static double height_of(const Case *c) {
    const Surface *s = c->grid.surface;
    return c->surface.shape > SHAPE_SPHEROID ? s->length
                                             : fabs(surface_place(s, surface_theta_at(s, 1), 0).colatitude -
                                                    surface_place(s, surface_theta_at(s, 0), 0).colatitude);
}

static Status check_spacing(const Draft *draft, const Case *c) {
    const cJSON *given = *draft_slot(draft, "grid.spacing"), *columns = *draft_slot(draft, "grid.n_phi");
    bool is_flat = c->surface.shape == SHAPE_PLANE;
    REQUIRE(!columns || c->grid.n_phi == 0, STATUS_INPUT,
            "grid.n_phi and grid.spacing are two ways to give the grid: leave one out");
    REQUIRE(!is_flat || !cJSON_IsString(given) ||
                !(strstr(given->valuestring, " deg") || strstr(given->valuestring, " arc")),
            STATUS_INPUT, "grid.spacing: is a length on a plane, and not an angle");
    if (!is_flat && cJSON_IsNumber(given))
        notice(NOTICE_WARNING, "grid.spacing: is in radians, as any angle is; for degrees, write \"%g deg\"",
               c->spacing);
    return STATUS_OK;
}

// The cells fill the region, so their spacing may differ a little from the one that is given.
Status count_cells(const Draft *draft, Case *c) {
    const Surface *s = c->grid.surface;
    if (c->spacing == 0 && !surface_is_region(s) && !c->grid.n_phi) c->grid.n_phi = 2 * c->grid.n_theta;
    if (c->spacing == 0 && c->grid.n_phi) return STATUS_OK;
    if (c->spacing > 0) TRY(check_spacing(draft, c));
    double spacing = c->spacing > 0 ? c->spacing : height_of(c) / c->grid.n_theta,
           pair = surface_goes_round(s) ? 2 : 1;
    double rings = round(height_of(c) / spacing),
           columns = pair * round(surface_phis(s).span / spacing / pair);
    REQUIRE(rings >= LEAST_RINGS && rings <= MOST_RINGS && columns >= 1 && columns <= MOST_COLUMNS,
            STATUS_INPUT, "%s: gives %.3g x %.3g cells, and there can be from %d x 1 to %d x %d",
            c->spacing > 0 ? "grid.spacing" : "grid.n_theta", rings, columns, LEAST_RINGS, MOST_RINGS,
            MOST_COLUMNS);
    c->grid.n_theta = (int)rings, c->grid.n_phi = (int)columns;
    return STATUS_OK;
}

enum { WIDEST_VECTOR = 16 };

// A solve along the rings needs all of the mirror image between two walls.
static bool solves_along_rings(const Case *c) {
    return method_has_long_steps(&c->method) || case_calls(c, 1 << INVERSE_LAPLACIAN) ||
           c->initial.vorticity || field_in(c->output.fields.any, FIELD_STREAMFUNCTION);
}

static int margin_beyond(const Case *c, int edge) {
    const Surface *s = c->own_grid.surface;
    int reach = case_has_operators(c) ? IMAGE_OF_OPERATORS : IMAGE_COLUMNS, own = c->own_grid.n_phi;
    // The two ends of a ring lie side by side, so the held columns must take up all that a stage reaches.
    bool reaches_far = c->viscosity > 0 || case_has_operators(c);
    for (int k = 0; k < c->method.tracers; k++) reaches_far |= c->tracers[k].diffusivity > 0;
    if (s->edges[edge] == EDGE_OPEN)
        return c->boundary.width + (edge < WEST_EDGE ? HELD_RINGS : reaches_far ? reach : HELD_COLUMNS);
    if (s->edges[edge] != EDGE_WALL || edge < WEST_EDGE) return 0;
    bool is_whole = s->edges[edge ^ 1] == EDGE_WALL && (solves_along_rings(c) || own <= 2 * reach);
    return is_whole ? (own + (edge == EAST_EDGE)) / 2 : reach;
}

static Interval widened(Interval interval, int cells, const int margins[2]) {
    double each = interval.span / cells;
    return (Interval){interval.first - margins[0] * each, interval.span + (margins[0] + margins[1]) * each};
}

Status add_margins(Case *c) {
    if (!surface_is_region(c->grid.surface)) return STATUS_OK;
    Surface all = *c->own_grid.surface;
    if (!surface_goes_round(c->grid.surface)) c->method.polar_filter = false; // it would mix the edges
    if (!c->boundary.width) c->boundary.width = USUAL_ZONE;
    for (int edge = 0; edge < EDGE_COUNT; edge++) all.margins[edge] = margin_beyond(c, edge);
    // Further held columns change nothing, and a ring of whole vectors is faster.
    int columns = c->grid.n_phi + all.margins[WEST_EDGE] + all.margins[EAST_EDGE];
    if (all.edges[EAST_EDGE] == EDGE_OPEN)
        all.margins[EAST_EDGE] += round_up(columns, WIDEST_VECTOR) - columns;
    all.theta = widened(all.theta, c->grid.n_theta, all.margins + NORTH_EDGE);
    all.phi = widened(all.phi, c->grid.n_phi, all.margins + WEST_EDGE);
    REQUIRE(all.is_flat || (all.theta.first >= 0 && interval_at(all.theta, 1) <= PI + 1e-12), STATUS_INPUT,
            "surface.region: the %d rings beyond its open edge would cross a pole; take a finer grid, a "
            "smaller boundary.width, "
            "or a region that reaches the pole and has all longitudes",
            c->boundary.width + HELD_RINGS);
    c->grid = (Grid){c->grid.n_theta + all.margins[NORTH_EDGE] + all.margins[SOUTH_EDGE],
                     c->grid.n_phi + all.margins[WEST_EDGE] + all.margins[EAST_EDGE],
                     c->surface.with_margins = surface_region(c->surface.whole, all)};
    return check_profile(c);
}
