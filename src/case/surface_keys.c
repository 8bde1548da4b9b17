// The keys of `surface`: the surface that they describe, and what does not apply there.
#include "case/keys.h"
#include "formula/graph.h"
#include "method/tracing.h"

enum { LEAST_RINGS_AT_A_WALL = 2 * WALL_FACES };

// The least r of a wall and of a neck, in units of the distance between rings.
#define NARROWEST_WALL 2.0
#define NARROWEST_NECK 0.5
// The most that the profile may turn from ring to ring without a warning, in radians.
#define SHARPEST_TURN 0.5

// In the order of the SHAPE_ choices. V is t, and A the flattening or the tube.
static const struct {
    const char *r, *z;
    double to;
} SHAPES[] = {{"sin(V)", "cos(V)", PI},
              {"sin(V)", "(1 - A)*cos(V)", PI},
              {"1 + A*sin(V)", "A*cos(V)", 2 * PI},
              {"V", "0", 1},
              {"1", "-V", 1},
              {NULL},
              {NULL}};

static const char *const END_NAMES[] = {"first", "last"};

static Status check_shape_keys(const Draft *draft, int shape) {
    static const struct {
        const char *path;
        int shape;
        bool is_for_all;
    } keys[] = {{"surface.flattening", SHAPE_SPHEROID}, {"surface.tube", SHAPE_TORUS},
                {"surface.r", SHAPE_PROFILE},           {"surface.z", SHAPE_PROFILE},
                {"surface.from", SHAPE_PROFILE, true},  {"surface.to", SHAPE_PROFILE, true}};
    for (int i = 0; i < COUNT(keys); i++) {
        bool is_given = *draft_slot(draft, keys[i].path) != NULL;
        REQUIRE(is_given || shape != keys[i].shape, STATUS_INPUT,
                "%s: is required for surface.shape=%s, but missing", keys[i].path, SHAPE_WORDS[shape]);
        REQUIRE(!is_given || shape == keys[i].shape || keys[i].is_for_all, STATUS_INPUT,
                "%s: is only for surface.shape=%s", keys[i].path, SHAPE_WORDS[keys[i].shape]);
    }
    return STATUS_OK;
}

static CurvePoint curve_at(void *context, double t) {
    Program *program = context;
    double values[4];
    program->variables[VARIABLE_T] = t;
    program_run(program, values);
    return (CurvePoint){values[0], values[1], values[2], values[3]};
}

static Status trace(Case *c) {
    Formulas *f = c->formulas;
    int shape = c->surface.shape;
    Formula curve[4] = {c->surface.r, c->surface.z}, t = graph_variable(VARIABLE_T),
            size = graph_constant(f, shape == SHAPE_TORUS ? c->surface.tube : c->surface.flattening);
    for (int i = 0; i < 2; i++) {
        if (shape != SHAPE_PROFILE)
            curve[i] = graph_pattern(f, i ? SHAPES[shape].z : SHAPES[shape].r, size, 0, t);
        curve[2 + i] = curve[i];
    }
    graph_differentiate(f, curve + 2, 2, t);
    AUTO(program_release) Program program = program_of(f, curve, COUNT(curve));
    Status status =
        surface_traced((Curve){curve_at, &program, c->surface.from, c->surface.to}, &c->surface.whole);
    c->grid.surface = c->surface.whole;
    REQUIRE(status == STATUS_OK, status, "%s: %s",
            shape == SHAPE_PROFILE ? "surface.r and surface.z"
            : shape == SHAPE_TORUS ? "surface.tube"
                                   : "surface.from and surface.to",
            failure_message());
    return STATUS_OK;
}

static Status check_wall_keys(const Draft *draft, const Case *c, bool last) {
    const char *name = END_NAMES[last];
    int end = surface_end(c->grid.surface, last);
    bool names_wall = *draft_slot(draft, label("surface.%s.wall", name).text) != NULL;
    bool is_open = surface_has_edge(c->grid.surface, last, EDGE_OPEN);
    REQUIRE((end == END_WALL && !is_open) || !draft_has_section(draft, label("surface.%s", name).text),
            STATUS_INPUT, "surface.%s.%s: the surface has no wall at its %s end, which is %s", name,
            names_wall ? "wall" : "turning", name,
            is_open           ? "open"
            : end == END_POLE ? "a pole"
                              : "joined to the other");
    REQUIRE(c->walls[last].turning == 0 || c->walls[last].kind == WALL_NO_SLIP, STATUS_INPUT,
            "surface.%s.turning: needs surface.%s.wall=no-slip", name, name);
    REQUIRE(c->walls[last].kind != WALL_NO_SLIP || c->viscosity > 0, STATUS_INPUT,
            "surface.%s.wall: no-slip needs a fluid.viscosity above 0", name);
    return STATUS_OK;
}

static Status check_end(const Case *c, bool last) {
    const Surface *s = c->grid.surface;
    CurvePoint end = surface_at(s, surface_theta_at(s, last));
    const char *key = last ? "surface.to" : "surface.from";
    if (s->ends[last] == END_POLE && fabs(end.dr) < 1 - 1e-6)
        notice(NOTICE_WARNING,
               "%s: the surface ends in the tip of a cone, where a flow is not smooth and converges slowly",
               key);
    if (s->ends[last] != END_WALL) return STATUS_OK;
    REQUIRE(!s->is_region || c->grid.n_theta >= LEAST_RINGS_AT_A_WALL, STATUS_INPUT,
            "surface.edges: a wall in the %s needs %d rings of cells or more, and the grid has %d; take a "
            "finer grid%s",
            EDGE_NAMES[last], LEAST_RINGS_AT_A_WALL, c->grid.n_theta,
            s->is_flat ? ", or periodic edges" : "");
    REQUIRE(!s->is_region || s->is_flat || end.r > NARROWEST_WALL * grid_h(c->grid) * (1 - 1e-9),
            STATUS_INPUT,
            "surface.region: its edge in the %s, with any cells that absorb beyond it, comes too near the "
            "pole; take a finer grid, "
            "or a region that reaches the pole and has all longitudes",
            EDGE_NAMES[last]);
    if (s->is_region) return STATUS_OK;
    double needed = fmax(LEAST_RINGS_AT_A_WALL, ceil(NARROWEST_WALL * s->length / end.r - 1e-9));
    REQUIRE(c->grid.n_theta >= needed, STATUS_INPUT,
            "%s: the wall there, at r = %.3g, needs a grid.n_theta of %.0f or more%s", key, end.r, needed,
            end.r < 1e-3 * s->length ? "; for a pole, r must be 0 to seven digits" : "");
    return STATUS_OK;
}

static Status check_necks(Grid grid) {
    const Surface *s = grid.surface;
    int edge = surface_is_loop(s) ? 0 : 1;
    for (int i = edge; i < s->count - edge; i++) {
        CurvePoint p = s->points[i];
        bool is_neck = p.r <= fmin(s->points[wrap_index(i - 1, s->count)].r, s->points[(i + 1) % s->count].r);
        REQUIRE(
            !is_neck || p.r >= NARROWEST_NECK * grid_h(grid), STATUS_INPUT,
            "surface: its neck of r = %.3g at z = %.3g, theta = %.3g needs a grid.n_theta of %.0f or more",
            p.r, round(1e3 * p.z) / 1e3 + 0.0, (i + 0.5) / s->count * surface_span(s),
            ceil(NARROWEST_NECK * s->length / p.r));
    }
    return STATUS_OK;
}

static void warn_of_turns(Grid grid) {
    double most = 0;
    int where = 0;
    for (int face = surface_is_loop(grid.surface) ? 0 : 1; face < grid.n_theta; face++) {
        double turn = curve_turn(grid_point(grid, face - 1), grid_point(grid, face));
        if (turn > most) most = turn, where = face;
    }
    if (most > SHARPEST_TURN)
        notice(NOTICE_WARNING,
               "surface: it bends by %.2g radians from ring to ring at theta = %.3g, which is too sharply "
               "for this grid.n_theta",
               most, where * grid_dtheta(grid));
}

Status check_profile(const Case *c) {
    if (!c->grid.surface) return STATUS_OK;
    for (int last = 0; last < 2; last++) TRY(check_end(c, last));
    if (c->grid.surface->is_region) return STATUS_OK;
    TRY(check_necks(c->grid));
    warn_of_turns(c->grid);
    return STATUS_OK;
}

Status find_surface(const Draft *draft, Case *c) {
    int shape = c->surface.shape;
    TRY(check_shape_keys(draft, shape));
    if (!*draft_slot(draft, "surface.to")) c->surface.to = SHAPES[shape].to;
    REQUIRE(c->surface.from != c->surface.to || shape == SHAPE_PLANE, STATUS_INPUT,
            "surface.from and surface.to must differ");
    if (shape != SHAPE_PLANE && (shape != SHAPE_SPHERE || c->surface.from != 0 || c->surface.to != PI))
        TRY(trace(c));
    TRY(cut_region(draft, c));
    TRY(count_cells(draft, c));
    c->own_grid = c->grid;
    for (int last = 0; last < 2; last++) TRY(check_wall_keys(draft, c, last));
    return surface_is_region(c->grid.surface) ? STATUS_OK : check_profile(c);
}

static bool is_cylinder(const Surface *s) {
    if (s->is_flat) return false;
    for (int i = 0; i < s->count; i++)
        if (fabs(s->points[i].dr) > 1e-9) return false;
    return true;
}

// Off the sphere the stores have further coordinates, whose names no tracer or input may take.
static Status check_names(const Case *c) {
    static const char *const taken[] = {"s", "r", "area", NULL};
    for (const char *const *name = taken; *name && !surface_is_region(c->grid.surface); name++) {
        int field = catalog_find(&c->fields, *name);
        const char *section = field < 0                                ? NULL
                              : field_in(case_tracer_fields(c), field) ? "tracers"
                                                                       : "output.derived";
        for (int k = 0; k < c->input_count; k++)
            if (strcmp(c->inputs[k].name, *name) == 0) section = "inputs";
        REQUIRE(!section, STATUS_INPUT,
                "%s.%s: is the name of a coordinate off the whole sphere; choose another", section, *name);
    }
    return STATUS_OK;
}

Status check_surface(const Case *c) {
    if (!c->grid.surface) return STATUS_OK;
    REQUIRE(c->initial.wind != WIND_GEOSTROPHIC || !is_cylinder(c->grid.surface), STATUS_INPUT,
            "initial.wind: a cylinder has no Coriolis force along it, and so no geostrophic wind");
    if (formulas_have_distance(c->formulas) && !surface_has_latitudes(c->grid.surface) &&
        !c->grid.surface->is_flat)
        notice(NOTICE_WARNING,
               "distance() and okada() go by the angle between two normals, which does not tell places apart "
               "on a %s; the "
               "distance from a point (x0, y0, z0) is sqrt((x - x0)^2 + (y - y0)^2 + (z - z0)^2)",
               SHAPE_WORDS[c->surface.shape]);
    return check_names(c);
}

static const char *end_described(const Case *c, bool last) {
    return surface_end(c->grid.surface, last) == END_POLE ? "pole"
           : c->walls[last].turning != 0                  ? "turning wall"
           : c->walls[last].kind == WALL_NO_SLIP          ? "no-slip wall"
                                                          : "free-slip wall";
}

Label label_surface(const Case *c) {
    const char *shape = SHAPE_WORDS[c->surface.shape];
    if (surface_is_region(c->grid.surface))
        return label("%s, %s", shape, label_bounds(c->surface.region, c->grid.surface->is_flat).text);
    return surface_has_walls(c->grid.surface)
               ? label("%s, from a %s to a %s", shape, end_described(c, false), end_described(c, true))
               : label("%s", shape);
}
