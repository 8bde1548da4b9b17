#include "analysis/stack.h"

#include <math.h>

#include "base/team.h"

enum { MOST_ITERATIONS = 2000 };

static double jump_of(const Case *c, int layer) {
    return c->gravity * layers_jump(&c->layers, c->method.layers, layer);
}

double stack_head_by(const Case *c, int layer, int by) {
    int lower = max_int(layer, by);
    return c->gravity * c->layers.densities[by] / c->layers.densities[lower] *
           (1 - layers_sinking(&c->layers, lower));
}

double stack_thickness_by(const Case *c, int layer, int by) {
    double own = 1 / jump_of(c, layer) + (layer > 0 ? 1 / jump_of(c, layer - 1) : 0);
    return (by == layer            ? own
            : abs(by - layer) == 1 ? -1 / jump_of(c, min_int(layer, by))
                                   : 0) /
           c->layers.densities[layer];
}

// The number of modes whose squared speed is above this, by the signs of the pivots of the tridiagonal map
// from heads to thicknesses.
static int modes_faster_than(const Case *c, const double *depths, double squared) {
    int count = 0;
    double pivot = 1;
    FOR_LAYERS(layer, c) {
        double coupling =
            layer ? stack_thickness_by(c, layer, layer - 1) * stack_thickness_by(c, layer - 1, layer) / pivot
                  : 0;
        pivot = stack_thickness_by(c, layer, layer) - depths[layer] / squared - coupling;
        count += pivot < 0;
    }
    return count;
}

static double speed_of_mode(const Case *c, const double *depths, int mode) {
    double low = 0, high = 0;
    FOR_LAYERS(layer, c) high += 2 * stack_head_by(c, layer, layer) * depths[layer];
    for (double middle; (middle = (low + high) / 2) > low && middle < high;)
        *(modes_faster_than(c, depths, middle) > mode ? &low : &high) = middle;
    return sqrt(high);
}

// One turn of the power iteration. Returns by how much it has changed the mode.
static double refine_mode(const Case *c, Stack *stack) {
    double heads[MOST_LAYERS] = {0}, size = 0, change = 0;
    FOR_LAYERS(layer, c) {
        FOR_LAYERS(by, c) heads[layer] += stack_head_by(c, layer, by) * stack->depths[by] * stack->mode[by];
        size += stack->weights[layer] * square(heads[layer]);
    }
    FOR_LAYERS(layer, c) {
        change = fmax(change, fabs(heads[layer] / sqrt(size) - stack->mode[layer]));
        stack->mode[layer] = heads[layer] / sqrt(size);
    }
    return change;
}

static double mass_of(const Case *c, const double *depths) {
    double mass = 0;
    FOR_LAYERS(layer, c) mass += c->layers.densities[layer] * depths[layer];
    return mass;
}

void stack_find_modes(const Setup *s, const double *depths) {
    const Case *c = s->c;
    Stack *stack = s->stack;
    FOR_LAYERS(layer, c) {
        stack->depths[layer] = depths[layer], stack->mode[layer] = 1;
        stack->weights[layer] = c->layers.densities[layer] * depths[layer] / mass_of(c, depths);
        stack->speeds[layer] = speed_of_mode(c, depths, layer);
    }
    for (int turn = 0; turn < MOST_ITERATIONS && refine_mode(c, stack) > 1e-14;) turn++;
}

void stack_describe_layer(const Setup *s, int layer, double row[LAYER_TABLES]) {
    const Case *c = s->c;
    const Stack *stack = s->stack;
    double unit = square(s->units.speed), depth = 0;
    FOR_LAYERS(other, c) depth += stack->depths[other];
    row[LAYER_WEIGHT] = stack->weights[layer];
    row[LAYER_DEPTH] = stack->depths[layer] / depth;
    row[LAYER_JUMP] = jump_of(c, layer) * mass_of(c, stack->depths) / unit;
    row[LAYER_MODE] = stack->mode[layer];
    row[LAYER_OUTER] = square(stack->speeds[0] * stack->mode[layer]) * stack->weights[layer] / unit;
    row[LAYER_INNER] = stack_head_by(c, layer, layer) * stack->depths[layer] / unit - row[LAYER_OUTER];
    row[LAYER_LAYERING] = jump_of(c, layer) * c->layers.densities[layer] * depth / unit;
    row[LAYER_SINKING] = layers_sinking(&c->layers, layer);
    row[LAYER_TOP] = field_at_rest(stack->of[layer], FIELD_SURFACE) / stack->depths[layer];
}

static const double *row_of_layer(const Setup *s, const Planes *flow, int layer, int plane, int ring) {
    return planes_row(flow, layer * flow_planes(s->c) + plane, ring);
}

void stack_add_top(const Setup *s, const Planes *flow, int ring, double *heights) {
    FOR_LAYERS(layer, s->c) {
        const double *excess = row_of_layer(s, flow, layer, FLOW_DENSITY, ring);
        double share = s->stack->depths[layer] * ((layer >= s->layer) - layers_sinking(&s->c->layers, layer));
        for (int i = 0; i < s->grid.n_phi && share != 0; i++)
            heights[i] += share * (excess[i] + lift_at(s->stack->of[layer], ring, i));
    }
}

// `tables` has a row for each layer.
static void survey_cell(const Setup *s, const Planes *flow, const double *tables, int ring, int i,
                        double *survey) {
    double found[SURVEY_FIRST_PACE] = {0}, depth_above = 0;
    Tangent above = {0, 0};
    FOR_LAYERS(layer, s->c) {
        const double *row = tables + (size_t)layer * LAYER_TABLES;
        double h = 1 + row_of_layer(s, flow, layer, FLOW_DENSITY, ring)[i], depth = row[LAYER_DEPTH] * h;
        Tangent u = {row_of_layer(s, flow, layer, FLOW_U_THETA, ring)[i],
                     row_of_layer(s, flow, layer, FLOW_U_PHI, ring)[i]};
        found[STACK_OUTER] += row[LAYER_OUTER] * h, found[STACK_INNER] += row[LAYER_INNER] * h,
            found[STACK_DEEPEST] += depth;
        if (layer > 0)
            found[STACK_SHEAR] =
                fmax(found[STACK_SHEAR], (square(u.theta - above.theta) + square(u.phi - above.phi)) /
                                             (row[LAYER_LAYERING - LAYER_TABLES] * (depth + depth_above)));
        above = u, depth_above = depth;
    }
    found[STACK_FASTEST] = found[STACK_OUTER] + found[STACK_INNER],
    found[STACK_SHALLOWEST] = -found[STACK_DEEPEST];
    for (int which = STACK_FASTEST; which < SURVEY_FIRST_PACE; which++)
        survey[which] = fmax(survey[which], found[which]);
}

void stack_survey_on_host(const Setup *s, const Planes *flow, double *survey) {
    double tables[MOST_LAYERS * LAYER_TABLES];
    FOR_LAYERS(layer, s->c) stack_describe_layer(s, layer, tables + (size_t)layer * LAYER_TABLES);
    for (int which = STACK_FASTEST; which < SURVEY_FIRST_PACE; which++) survey[which] = -INFINITY;
    for (int ring = s->band.first; ring < band_end(s->band); ring++)
        for (int i = 0; i < s->grid.n_phi; i++) survey_cell(s, flow, tables, ring, i, survey);
    team_max(survey + STACK_FASTEST, SURVEY_FIRST_PACE - STACK_FASTEST);
}

// The sums that set a long step are over the stack's mass, like its own.
static void merge_column(const Setup *s, double (*of_layers)[MOST_SURVEY_COLUMNS], int which,
                         double *survey) {
    bool is_sum = survey_is_sum(which, s->method.tracers);
    const double *weights = s->stack->weights;
    survey[which] = is_sum ? 0 : -INFINITY;
    FOR_LAYERS(layer, s->c) {
        double own = of_layers[layer][which];
        survey[which] =
            is_sum ? survey[which] + own * weights[layer] / (which < SURVEY_FIRST_COMMON ? 1 : *weights)
                   : fmax(survey[which], own);
    }
}

void stack_merge_surveys(const Setup *s, double (*of_layers)[MOST_SURVEY_COLUMNS], double *survey) {
    for (int which = SURVEY_FIRST_PACE; which < survey_columns(s->c); which++)
        merge_column(s, of_layers, which, survey);
    if (isfinite(survey[SURVEY_WAVE]))
        survey[SURVEY_WAVE] = survey[SURVEY_SPEED] + sqrt(survey[STACK_FASTEST]);
    survey[SURVEY_PACED_WAVE] = survey[SURVEY_WAVE];
    survey[SURVEY_MACH] = survey[SURVEY_SPEED] / sqrt(survey[STACK_OUTER]);
    survey[SURVEY_DEEPEST] = survey[STACK_OUTER] / 2 - 1;
    survey[SURVEY_CHANGE] = survey[STACK_CHANGE], survey[SURVEY_SWELL] = survey[STACK_POTENTIAL];
}

Thinnest stack_thinnest(const Setup *s, const Planes *flow) {
    double thinnest = -INFINITY, cell = 0, cells = grid_cells(s->grid);
    FOR_LAYERS(layer, s->c) {
        for (int ring = s->band.first; ring < band_end(s->band); ring++) {
            const double *excess = row_of_layer(s, flow, layer, FLOW_DENSITY, ring);
            for (int i = 0; i < s->grid.n_phi; i++)
                if (-excess[i] > thinnest)
                    thinnest = -excess[i], cell = layer * cells + (double)ring * s->grid.n_phi + i;
        }
    }
    cell = team_first_at_max(&thinnest, cell);
    return (Thinnest){
        1 - thinnest, (int)(cell / cells),
        grid_place(s->grid, (int)(fmod(cell, cells) / s->grid.n_phi), (int)fmod(cell, s->grid.n_phi))};
}
