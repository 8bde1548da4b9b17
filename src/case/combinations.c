// What combines with what. tools/references makes the manual's table from this file, and a test tries every
// pair.
#include "case/keys.h"

// A setting that some other excludes: its name for users, and whether the case `c` with the method `m` has
// it.
#define EACH_TRAIT(X)                                                                                        \
    X(SPEEDS, "method.speeds", m->speeds)                                                                    \
    X(HARMONICS, "method.harmonics", m->harmonics)                                                           \
    X(LONG_STEPS, "method.integrator=semi-implicit", method_has_long_steps(m))                               \
    X(QUADRATURE, "method.quadrature", m->quadrature)                                                        \
    X(ODD_QUADRATURE, "a method.quadrature of 3 or 5", m->quadrature % 2)                                    \
    X(KOMISSAROV, "method.komissarov", c->names_komissarov)                                                  \
    X(DIRECT_FORM, "method.form=direct", m->form == FORM_DIRECT)                                             \
    X(KOMISSAROV_FORM, "method.form=komissarov", m->form == FORM_KOMISSAROV)                                 \
    X(CURVATURE, "method.curvature", m->curvature)                                                           \
    X(RK3, "method.integrator=rk3", m->integrator == INTEGRATOR_RK3)                                         \
    X(IMEX, "method.integrator=imex", m->integrator == INTEGRATOR_IMEX)                                      \
    X(BGK, "method.collision=bgk", m->collision == COLLISION_BGK)                                            \
    X(REGULARISED, "method.collision=regularised", method_has_moments(m))                                    \
    X(RELAXED, "method.stress=relaxed", m->stress == STRESS_RELAXED)                                         \
    X(NAVIER_STOKES, "method.stress=navier-stokes", m->stress == STRESS_NAVIER_STOKES)                       \
    X(UPWIND1, "method.advection=upwind1", m->advection == UPWIND1)                                          \
    X(UPWIND2, "method.advection=upwind2", m->advection == UPWIND2)                                          \
    X(UPWIND3, "method.advection=upwind3", m->advection == UPWIND3)                                          \
    X(WENO5, "method.advection=weno5", m->advection == WENO5)                                                \
    X(HYBRID, "method.advection=hybrid", m->advection == HYBRID)                                             \
    X(BY_ADVECTION, "the populations that method.advection selects", advection_selects_populations(c))       \
    X(COASTS, "method.coasts=true", m->coasts)                                                               \
    X(LAYERS, "fluid.densities", m->layers)                                                                  \
    X(WATER, "fluid.model=shallow-water", case_is_shallow(c))                                                \
    X(INVISCID, "fluid.viscosity=0", !(c->viscosity > 0))                                                    \
    X(ONE_COLUMN, "grid.n_phi=1", c->grid.n_phi == 1)                                                        \
    X(SURFACE, "another surface than the whole sphere", c->grid.surface)                                     \
    X(OPEN, "an open edge", case_has_open_edges(c))                                                          \
    X(SIDE_WALL, "a wall in the west or the east", surface_has_side_walls(c->grid.surface))                  \
    X(WALL, "a surface with a wall", surface_meets_walls(c->grid.surface))                                   \
    X(PART, "a plane, or a region without all longitudes", !surface_goes_round(c->grid.surface))             \
    X(OUTER_RUN, "boundary.from", c->boundary.from)                                                          \
    X(NESTS, "nests", c->nests.count)                                                                        \
    X(ROTATION, "surface.rotation", c->rotation != 0)                                                        \
    X(TILTED_AXIS, "surface.tilt", is_tilted(c, c->axis_tilt))                                               \
    X(BOTTOM, "surface.topography", case_has_bottom(c))                                                      \
    X(TRACERS, "tracers", m->tracers)                                                                        \
    X(INPUTS, "inputs", c->input_count)                                                                      \
    X(SOURCE, "forcing.source", case_has_force(c, FORCE_SOURCE, FORCE_DRAG))                                 \
    X(FORCING, "forcing", is_forced(c))                                                                      \
    X(DERIVATIVES, "a derivative or inverse_lap in a formula", case_calls(c, ~MEAN_OPERATORS))               \
    X(MEANS, "a mean or zonal_mean in a formula", case_calls(c, MEAN_OPERATORS))                             \
    X(INVERSE, "inverse_lap in a formula", case_calls(c, 1 << INVERSE_LAPLACIAN))                            \
    X(STREAM, "initial.vorticity or the field streamfunction",                                               \
      c->initial.vorticity || field_in(c->output.fields.any, FIELD_STREAMFUNCTION))                          \
    X(BALANCE, "a start that is 'balanced'", case_uses_balanced(c))                                          \
    X(STIRRING, "forcing.stirring", c->forcing.stirring.rate > 0)                                            \
    X(SMOOTH, "a tracer's carried, laplacians, first or last", m->smooth_tracers)                            \
    X(LAPLACIANS, "forcing.laplacians", highest_power(c->forcing.laplacians))                                \
    X(EARLIER_RUN, "initial.from", c->initial.from)                                                          \
    X(TILTED_START, "initial.tilt", is_tilted(c, c->initial.tilt) || (c->initial.from && c->initial.tilt))   \
    X(DERIVED_WIND, "a wind that is not given by its components", case_derives_wind(c))                      \
    X(RANDOM_START, "initial.random", c->initial.random.speed > 0)                                           \
    X(SPECTRUM, "analysis.spectrum_degree", names_spectrum(c))                                               \
    X(FORMULAS, "a reference in formulas", c->reference.kind == REFERENCE_FORMULAS)                          \
    X(LINEAR, "reference=linear", c->reference.kind == REFERENCE_LINEAR)                                     \
    X(EULER, "reference=euler", c->reference.kind == REFERENCE_EULER)                                        \
    X(FLIGHT, "reference=free-flight", c->reference.kind == REFERENCE_FREE_FLIGHT)

#define INDEX(trait, name, holds) INDEX_OF_##trait,
#define NAME(trait, name, holds) name,
#define BIT_IF(trait, name, holds) | ((holds) ? T(trait) : 0)
enum { EACH_TRAIT(INDEX) TRAIT_COUNT };
static const char *const NAMES[] = {EACH_TRAIT(NAME)};

typedef uint64_t Traits;
_Static_assert(TRAIT_COUNT <= 64, "each trait needs a bit");
#define T(trait) ((Traits)1 << INDEX_OF_##trait)

#define SHELLS (T(SPEEDS) | T(HARMONICS))
#define FORMS (T(KOMISSAROV) | T(DIRECT_FORM) | T(KOMISSAROV_FORM))
#define POPULATIONS (T(QUADRATURE) | FORMS | T(CURVATURE) | T(RK3) | T(BGK))
#define MOMENTS (T(REGULARISED) | T(HYBRID) | T(RELAXED) | T(NAVIER_STOKES))
#define PAPER_ADVECTION (T(UPWIND1) | T(UPWIND2) | T(UPWIND3) | T(WENO5))
#define BEYOND_SHELLS (T(WATER) | T(SURFACE) | T(TRACERS) | T(SOURCE))
#define SOLVED (T(LINEAR) | T(EULER) | T(FLIGHT))
#define NOT_EXPLICIT_MOMENTS (SHELLS | T(LONG_STEPS) | POPULATIONS | T(BY_ADVECTION))
#define OWN_STENCILS (T(DERIVATIVES) | T(SMOOTH) | T(LAPLACIANS))
#define TILTS (T(TILTED_AXIS) | T(TILTED_START))

// Each of `these` excludes each of `those`. A case is refused by the first row that it breaks.
static const struct {
    Traits these;
    const char *reason;
    Traits those;
} EXCLUSIONS[] = {
    {SHELLS, "selects the shells, which have a scheme of their own",
     T(QUADRATURE) | FORMS | T(CURVATURE) | MOMENTS | PAPER_ADVECTION | T(IMEX) | T(LONG_STEPS)},
    {SHELLS, "selects the shells, which are for a plain gas on the sphere", BEYOND_SHELLS},
    {SHELLS, "selects the shells, for which a viscosity of 1e9 stands for no collisions", T(INVISCID)},
    {T(LAYERS), "makes a stack, which has a scheme of its own",
     SHELLS | POPULATIONS | PAPER_ADVECTION | T(RELAXED)},
    {T(COASTS), "has no scheme for an interface that meets the ground", T(LAYERS)},
    {T(NESTS) | T(OUTER_RUN) | SOLVED | T(FORMULAS), "is for one layer", T(LAYERS)},
    {T(LONG_STEPS), "is only for the moments", POPULATIONS},
    {T(LONG_STEPS), "has its own fifth-order scheme", PAPER_ADVECTION},
    {T(LONG_STEPS), "finds the stress from the velocity", T(RELAXED)},
    {T(LONG_STEPS), "takes grid.n_phi=2 for an axisymmetric flow", T(ONE_COLUMN)},
    {T(COASTS), "is only for explicit steps of the moments", NOT_EXPLICIT_MOMENTS},
    {T(COASTS), "keeps land and water apart", OWN_STENCILS},
    {OWN_STENCILS | T(MEANS), "is only for the moments", SHELLS | POPULATIONS},
    {OWN_STENCILS | T(MEANS) | T(OPEN) | T(LAYERS), "takes grid.n_phi=2 for an axisymmetric flow",
     T(ONE_COLUMN)},
    {T(LAPLACIANS), "has no conditions at a wall", T(WALL)},
    {POPULATIONS, "is only for populations", MOMENTS | T(WALL) | T(OPEN) | T(SIDE_WALL)},
    {T(LONG_STEPS) | T(INVERSE) | T(STREAM), "solves over a closed surface", T(OPEN)},
    {T(BALANCE), "has no conditions at such an edge", T(OPEN) | T(SIDE_WALL)},
    {T(RANDOM_START) | T(STIRRING), "draws waves that go round the surface", T(PART)},
    {T(NESTS), "take the flow from the cells about them", SHELLS | T(ONE_COLUMN)},
    {T(ODD_QUADRATURE), "cannot carry the equilibrium of water, which needs 4", T(WATER)},
    {FORMS, "departs from method.form=balanced", T(TRACERS)},
    {FORMS | TILTS | T(SPECTRUM), "is only for the whole sphere", T(SURFACE)},
    {TILTS, "is not axisymmetric", T(ONE_COLUMN)},
    {T(TILTED_START), "turns formulas", T(EARLIER_RUN)},
    {SOLVED, "is only for the whole sphere, unlike a reference in formulas", T(SURFACE)},
    {SOLVED, "is for a free flow", T(ROTATION) | T(FORCING) | T(BOTTOM) | T(COASTS)},
    {SOLVED, "is for a start in formulas", T(EARLIER_RUN) | T(DERIVED_WIND) | T(INPUTS) | T(RANDOM_START)},
    {T(FLIGHT), "is for a gas", T(WATER)},
};

static bool advection_selects_populations(const Case *c) {
    const Method *m = &c->method;
    return m->advection && !method_has_dissipation(m) && !method_has_moments(m) && !m->stress &&
           !case_needs_moments(c);
}

// Half a turn leaves a flow on the sphere axisymmetric.
static bool is_tilted(const Case *c, double angle) {
    return c->grid.surface ? angle != 0 : fabs(sin(angle)) >= 1e-14;
}

static bool is_forced(const Case *c) {
    return case_has_force(c, 0, FORCE_TRACER) || case_constant_drag(c) > 0 || case_has_friction(c) ||
           c->forcing.stirring.rate > 0 || highest_power(c->forcing.laplacians);
}

static bool names_spectrum(const Case *c) {
    return c->analysis.spectrum_degree != 0 && c->analysis.spectrum_degree != USUAL_SPECTRUM_DEGREE;
}

static Traits traits_of(const Case *c) {
    const Method *m = &c->method;
    return 0 EACH_TRAIT(BIT_IF);
}

static const char *first_of(Traits traits) {
    return traits ? NAMES[__builtin_ctzll(traits)] : NULL;
}

// A case may call its surface `sphere`.
static Label as_spelt(const Case *c, const char *name) {
    bool is_renamed = !c->says_surface && strncmp(name, "surface.", strlen("surface.")) == 0;
    return is_renamed ? label("sphere%s", strchr(name, '.')) : label("%s", name);
}

Status check_combinations(const Case *c) {
    Traits traits = traits_of(c);
    for (int i = 0; i < COUNT(EXCLUSIONS); i++) {
        const char *one = first_of(traits & EXCLUSIONS[i].these),
                   *other = first_of(traits & EXCLUSIONS[i].those);
        REQUIRE(!one || !other, STATUS_INPUT, "%s %s, and excludes %s", as_spelt(c, one).text,
                EXCLUSIONS[i].reason, as_spelt(c, other).text);
    }
    return STATUS_OK;
}

const char *case_obstacle_to_coasts(const Case *c) {
    Traits excluded = 0;
    for (int i = 0; i < COUNT(EXCLUSIONS); i++)
        if (EXCLUSIONS[i].these & T(COASTS)) excluded |= EXCLUSIONS[i].those;
    return first_of(traits_of(c) & excluded);
}

bool case_allows_explicit_moments(const Case *c) {
    return !(traits_of(c) & NOT_EXPLICIT_MOMENTS);
}

const char *case_obstacle_to_shells(const Case *c) {
    return first_of(traits_of(c) & (BEYOND_SHELLS | OWN_STENCILS | T(MEANS)));
}
