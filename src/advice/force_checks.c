#include "advice/force_checks.h"

#include "advice/pulses.h"
#include "base/team.h"

#include <float.h>

enum { SAMPLED_RINGS = 96, MOST_PATTERNS = 6, SAMPLED_TIMES = 32 };
enum { SPREAD_PLACES = 3, MOST_PLACES = SPREAD_PLACES + 1 + 2 * MOST_PATTERNS };
// The share of a force's impulse that the steps may miss without a warning.
#define TOLERATED 0.03

static double top_at(const Simulation *s, int layer, Place cell) {
    double top = 0;
    FOR_LAYERS(other, s->c) {
        const Setup *setup = setup_of_layer(&s->setup, other);
        double excess = planes_value_at(&s->flow, other * flow_planes(s->c) + FLOW_DENSITY, cell, false);
        top +=
            setup->units.density * (1 + excess) * ((other >= layer) - layers_sinking(&s->c->layers, other));
        if (setup->bottom.values)
            top += setup->units.density * planes_value_at(&setup->bottom, 0, cell, false);
    }
    return top;
}

static bool find_state(const Simulation *s, int layer, Place cell, bool with_top, double *variables) {
    const Setup *setup = setup_of_layer(&s->setup, layer);
    Planes own = layer_of_flow(s->c, &s->flow, layer);
    double values[FLOW_PLANES + MOST_NAMED] = {0}, sum = 0;
    for (int plane = 0; plane < own.count; plane++)
        sum += values[plane] = planes_value_at(&own, plane, cell, false);
    Units units = setup->units;
    Flow flow = {units.density * (1 + values[FLOW_DENSITY]),
                 {units.speed * values[FLOW_U_THETA], units.speed * values[FLOW_U_PHI]}};
    variables_set_state(variables, flow, with_top ? top_at(s, layer, cell) : 0, values + FLOW_PLANES,
                        s->c->method.tracers);
    return isfinite(sum) && flow.rho > 0 && !is_dry(setup, values[FLOW_DENSITY]);
}

// A cell of one layer.
typedef struct {
    Place place;
    int layer;
} Spot;

// Gives a program one of this rank's cells, with the state that was last seen there. Returns whether that is
// finite and wet.
static bool go_to(const Simulation *s, Program *program, Spot spot) {
    lookup_place(setup_of_layer(&s->setup, spot.layer)->lookup, program, spot.place, spot.place);
    if (!(program->uses & USES_STATE)) return true;
    bool is_sound =
        find_state(s, spot.layer, spot.place, program->uses & USES(VARIABLE_SURFACE), program->variables);
    for (Node *node = program->nodes; s->setup.stack && node < program->nodes + program->count; node++) {
        if (!node_is_variable(node) || node->detail == OWN_LAYER) continue;
        double variables[VARIABLE_COUNT];
        is_sound &= find_state(s, layer_meant(node->detail, spot.layer, s->c->method.layers), spot.place,
                               node->variable == VARIABLE_SURFACE, variables);
        node->value = variables[node->variable];
    }
    return is_sound;
}

typedef struct {
    Spot at[MOST_PLACES];
    double score[MOST_PLACES];
    int count;
} Places;

// The factors of the place alone that meet time or give a result. They say where the force acts.
static int find_patterns(const Program *program, int *patterns) {
    AUTO_FREE bool *is_met = NEW(bool, program->count);
    for (int i = 0; i < program->result_count; i++) is_met[program->results[i]] = true;
    int count = 0;
    for (int i = program->count - 1; i >= 0; i--) {
        const Node *node = &program->nodes[i];
        for (int k = 0; k < 3 && node->uses & USES_TIME; k++) is_met[node->operands[k]] = true;
        if (is_met[i] && node->uses && !(node->uses & USES_TIME) && count < MOST_PATTERNS)
            patterns[count++] = i;
    }
    return count;
}

static void offer_place(Places *places, int which, Spot place, double score) {
    if (!(score > places->score[which])) return;
    places->score[which] = score;
    places->at[which] = place;
}

// The cells of this rank at which a force is examined: a few ordinary ones, and those where each pattern, or
// their product, is extreme.
static Places telling_places(const Simulation *s, Program *program) {
    const Setup *setup = &s->setup;
    int patterns[MOST_PATTERNS], count = find_patterns(program, patterns), visited = 0,
                                 layers = method_layers(&s->c->method);
    int gap = setup->grid.n_phi > 1 ? divide_up(setup->grid.n_theta, SAMPLED_RINGS) : 1,
        column_gap = divide_up(setup->grid.n_phi, 2 * SAMPLED_RINGS);
    AUTO(ring_places_release) RingPlaces ring = ring_places_new(setup->grid);
    Places places = {.count = SPREAD_PLACES + 1 + 2 * count};
    for (int i = 0; i < places.count; i++) {
        places.at[i] = (Spot){*ring_places_at(&ring, setup->band.first)};
        places.score[i] = -INFINITY;
    }
    for (int r = setup->band.first; r < band_end(setup->band); r += gap) {
        const Place *cells = ring_places_at(&ring, r);
        for (int i = 0; i < divide_up(setup->grid.n_phi, column_gap) * layers; i++, visited++) {
            Spot spot = {cells[(size_t)(i / layers) * column_gap], i % layers};
            go_to(s, program, spot);
            program_update(program, ~USES_TIME);
            double product = 1;
            for (int k = 0; k < count; k++) {
                double size = fabs(program->nodes[patterns[k]].value);
                offer_place(&places, SPREAD_PLACES + 1 + 2 * k, spot, size);
                offer_place(&places, SPREAD_PLACES + 2 + 2 * k, spot, -size);
                product *= size;
            }
            offer_place(&places, SPREAD_PLACES, spot, product);
            offer_place(&places, visited % SPREAD_PLACES, spot,
                        (double)hash_bytes(0, &visited, sizeof visited));
        }
    }
    return places;
}

static bool has_operators(const Program *program, int result) {
    return program->nodes[program->results[result]].uses & USES_OPERATORS;
}

// Only the device can work out an operator, so a result with one counts as 0 here.
static double known_result(const Program *program, int result) {
    return has_operators(program, result) ? 0 : program->nodes[program->results[result]].value;
}

static double within_single_range(double value) {
    return fabs(value) > FLT_MAX ? copysign(INFINITY, value) : fabs(value) < FLT_MIN ? 0 : value;
}

// The first result that changes when the kernel's values are held to the range of single precision, or -1.
static int result_out_of_range(const Simulation *s, double *held) {
    Program *program = &s->force->program;
    double negligible = 1e-12 / force_unit(&s->setup);
    program_update(program, ~(Uses)0);
    for (int i = 0; i < program->count; i++) {
        const Node *node = &program->nodes[i];
        const int *of = node->operands;
        bool is_computed = node->operation && s->force->roles[i].origin == ORIGIN_KERNEL;
        held[i] = within_single_range(
            is_computed ? operation_apply(node->operation, held[of[0]], held[of[1]], held[of[2]])
                        : node->value);
    }
    for (int along = 0; along < s->force->own_results - 1; along++) {
        double exact = known_result(program, along), error = fabs(held[program->results[along]] - exact);
        if (isfinite(exact) && !has_operators(program, along) &&
            !(error <= fmax(1e-3 * fabs(exact), along < ALONG_COUNT ? negligible : 1e-30)))
            return along;
    }
    return -1;
}

static Status check_range_here(const Simulation *s) {
    Program *program = &s->force->program;
    Places places = telling_places(s, program);
    AUTO_FREE double *held = NEW(double, program->count);
    double time = 0;
    int along = -1;
    for (int i = 0; i < places.count * (SAMPLED_TIMES + 1) && along < 0; i++) {
        go_to(s, program, places.at[i % places.count]);
        int moment = i / places.count;
        program->variables[VARIABLE_T] = time = s->c->end * moment / SAMPLED_TIMES;
        along = result_out_of_range(s, held);
    }
    REQUIRE(
        along < 0, STATUS_INPUT,
        "%s: at t = %g it passes through numbers beyond the range of single precision, 1e-38 to 3e38; set "
        "method.precision=double, or write it with numbers nearer to 1",
        case_force_key(s->c, along).text, time);
    return STATUS_OK;
}

Status force_check_range(const Simulation *s) {
    if (!s->force || s->c->method.precision != PRECISION_SINGLE) return STATUS_OK;
    REQUIRE(isnormal((float)force_unit(&s->setup)), STATUS_INPUT,
            "forcing: in these units an acceleration is beyond the range of single precision; set "
            "method.precision=double");
    return team_agree(check_range_here(s));
}

static bool check_speed_of(const Simulation *s, int along, Formula force, double step, double named) {
    AUTO(program_release) Program program = program_of(s->c->formulas, &force, 1);
    Places places = telling_places(s, &program);
    Span times = {s->clock.time, s->c->end};
    double impulse = 0;
    Pulse worst = {0};
    int where = 0;
    for (int i = 0; i < places.count; i++) {
        go_to(s, &program, places.at[i]);
        Pulse pulse = pulse_find(&program, times, step);
        impulse = fmax(impulse, pulse.impulse);
        if (pulse.missed <= worst.missed) continue;
        worst = pulse;
        where = i;
    }
    double most[] = {impulse, worst.missed};
    team_max(most, COUNT(most));
    if (most[1] > TOLERATED * most[0]) {
        go_to(s, &program, places.at[where]);
        bool is_here = worst.missed == most[1];
        double cure[] = {is_here ? pulse_resolving_step(&program, times, step, worst) : 0,
                         is_here ? worst.time : 0};
        team_max(cure, COUNT(cure));
        notice(NOTICE_WARNING,
               "%s changes too fast near t = %s for a step of %.3g, which will get its effect wrong; "
               "time.step=%.2g resolves it",
               case_force_key(s->c, along).text, label_time(case_is_in_si(s->c), cure[1]).text, named,
               cure[0]);
    }
    return most[1] > TOLERATED * most[0];
}

bool force_check_speed(const Simulation *s, double spacing, double step) {
    bool has_warned = false;
    Formula forces[MOST_RESULTS];
    for (int i = 0, count = case_forces(s->c, forces); i < count && !simulation_is_over(s); i++)
        if (formula_node(s->c->formulas, forces[i])->uses & USES_TIME)
            has_warned |= check_speed_of(s, i, forces[i], spacing, step);
    return has_warned;
}

typedef struct {
    int culprit; // the first force that is not finite, or -1
    Spot where;
    double stiffness, least_drag, most_drag;
} Findings;

static int first_of_boundary(const Forcing *f) {
    return f->program.result_count - f->sizes - f->beyond;
}

static Label key_of_result(const Simulation *s, int result) {
    int beyond = result - first_of_boundary(s->force);
    return beyond < 0 ? case_force_key(s->c, result) : case_boundary_key(s->c, beyond);
}

// Evaluates the force in every cell at so many times, half a step apart.
static Findings go_through_cells(const Simulation *s, double time, double step, int times) {
    Program *program = &s->force->program;
    AUTO(ring_places_release) RingPlaces ring = ring_places_new(s->setup.grid);
    Findings found = {-1};
    int stiffness = s->force->own_results - 1, first_beyond = first_of_boundary(s->force),
        layers = method_layers(&s->c->method);
    for (int r = s->setup.band.first; r < band_end(s->setup.band) && found.culprit < 0; r++) {
        const Place *cells = ring_places_at(&ring, r);
        for (int i = 0; i < times * layers * s->setup.grid.n_phi && found.culprit < 0; i++) {
            int column = i / times / layers;
            if (!go_to(s, program, found.where = (Spot){cells[column], i / times % layers})) continue;
            bool is_own = band_has(s->setup.own.rings, r) && band_has(s->setup.own.columns, column);
            program->variables[VARIABLE_T] = time + i % times * step / 2;
            program_update(program, ~(Uses)0);
            for (int force = stiffness - 1; force >= 0; force--)
                if (!isfinite(known_result(program, force))) found.culprit = force;
            for (int k = 0; k < s->force->beyond && !is_own; k++)
                if (!isfinite(known_result(program, first_beyond + k))) found.culprit = first_beyond + k;
            if (isfinite(known_result(program, stiffness)))
                found.stiffness = fmax(found.stiffness, known_result(program, stiffness));
            found.least_drag = fmin(found.least_drag, known_result(program, FORCE_DRAG));
            found.most_drag = fmax(found.most_drag, known_result(program, FORCE_DRAG));
        }
    }
    return found;
}

Status force_check_now(Simulation *s) {
    if (!s->force) return STATUS_OK;
    Findings found = go_through_cells(s, s->clock.time, 0, 1);
    Label when = s->clock.steps ? label("t = %s", label_time(case_is_in_si(s->c), s->clock.time).text)
                                : label("the start");
    TRY(team_agree(found.culprit < 0
                       ? STATUS_OK
                       : FAIL(STATUS_INPUT, "%s: is not finite at %s, at %s%s",
                              key_of_result(s, found.culprit).text, when.text,
                              label_place(found.where.place).text,
                              s->setup.stack ? label(" in layer %d", found.where.layer + 1).text : "")));
    double most[] = {found.stiffness, -found.least_drag, found.most_drag};
    team_max(most, COUNT(most));
    s->clock.stiffness = most[0] * s->setup.units.time;
    if (s->has_negative_drag || !(most[1] > 1e-6 * most[2])) return STATUS_OK;
    s->has_negative_drag = true;
    notice(NOTICE_WARNING,
           "forcing.drag: is negative in places, down to %.3g, and there it makes the flow grow", -most[1]);
    return STATUS_OK;
}

Label force_not_finite(const Simulation *s, double time, double step) {
    if (!s->force) return (Label){""};
    double culprit = go_through_cells(s, time, step, 3).culprit;
    team_max(&culprit, 1);
    return culprit < 0 ? (Label){""} : key_of_result(s, (int)culprit);
}
