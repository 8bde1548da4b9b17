#include "analysis/totals.h"

#include "base/team.h"
#include "method/step_limit.h"

// A lone layer's mass is its volume.
static double weight_unit(const Setup *s) {
    return s->stack ? s->c->layers.densities[s->layer] * s->units.density : s->units.density;
}

double energy_unit(const Setup *s) {
    return weight_unit(s) * square(s->units.speed * s->units.length);
}

double mass_unit(const Setup *s) {
    return weight_unit(s) * square(s->units.length);
}

Totals totals_of(const Setup *s, const double *survey) {
    Units units = s->units;
    double energy = energy_unit(s), mass = mass_unit(s), area = 0;
    for (int ring = 0; ring < s->grid.n_theta && !s->method.coasts; ring++) area += s->mass_weights[ring];
    // In shallow water the whole energy counts from height 0, and not from the surface at rest.
    double level = 1 + s->mean_bottom;
    double below = case_is_shallow(s->c) && !s->stack
                       ? level * (s->area * level + 2 * survey[SURVEY_SURFACE]) - s->bottom_square
                       : 0;
    double potential = s->stack ? 0 : survey[SURVEY_POTENTIAL];
    return (Totals){
        .mass = mass * (area + survey[SURVEY_MASS]),
        .kinetic_energy = energy * survey[SURVEY_KINETIC],
        .potential_energy = energy * potential,
        .energy = energy * (survey[SURVEY_KINETIC] + potential + below),
        .enstrophy = square(units.speed) * survey[SURVEY_ENSTROPHY],
        .potential_enstrophy = square(units.speed) / units.density * survey[SURVEY_POTENTIAL_ENSTROPHY],
        .angular_momentum =
            mass * units.length * units.speed * (survey[SURVEY_ANGULAR] + s->rotation * s->inertia),
        .viscous_power = energy / units.time * (method_has_moments(&s->method) ? s->tau : 1) * (s->tau > 0) *
                         survey[SURVEY_VISCOUS],
        .least_density = units.density * (1 - survey[SURVEY_THINNEST]),
        .most_density = units.density * (1 + survey[SURVEY_THICKEST]),
    };
}

Totals totals_of_stack(const Setup *s, double (*of_layers)[MOST_SURVEY_COLUMNS], const double *survey) {
    double potential = energy_unit(s) / s->stack->weights[0] * survey[STACK_POTENTIAL];
    Totals all = {.potential_energy = potential, .energy = potential, .least_density = INFINITY};
    FOR_LAYERS(layer, s->c) {
        Totals own = totals_of(setup_of_layer(s, layer), of_layers[layer]);
        all.mass += own.mass, all.kinetic_energy += own.kinetic_energy, all.energy += own.energy;
        all.enstrophy += own.enstrophy, all.potential_enstrophy += own.potential_enstrophy;
        all.angular_momentum += own.angular_momentum, all.viscous_power += own.viscous_power;
        all.least_density = fmin(all.least_density, own.least_density);
        all.most_density = fmax(all.most_density, own.most_density);
    }
    return all;
}

void survey_on_host(const Setup *s, const Planes *flow, double *most) {
    const double *excess = planes_row(flow, FLOW_DENSITY, s->band.first);
    const double *south = planes_row(flow, FLOW_U_THETA, s->band.first),
                 *east = planes_row(flow, FLOW_U_PHI, s->band.first);
    const double *bottom =
        s->bottom.values && method_has_moments(&s->method) ? planes_row(&s->bottom, 0, s->band.first) : NULL;
    for (int which = 0; which < SURVEY_FIRST_SUM; which++)
        most[which] = which < SURVEY_FIRST_COMMON ? 0 : -INFINITY;
    double pace = 1;
    for (size_t i = 0, columns = (size_t)s->grid.n_phi; i < (size_t)s->band.count * columns; i++) {
        if (i % columns == 0)
            pace = ring_pace(&s->method, s->grid, s->tau, s->band.first + (int)(i / columns));
        double speed = sqrt(square(south[i]) + square(east[i])),
               sound = model_sound_speed(s->method.model, 1 + excess[i]);
        double wave =
            bottom ? model_sound_speed(s->method.model, 1 + excess[i] + fmax(0, bottom[i] - s->mean_bottom))
                   : sound;
        if (is_dry(s, excess[i])) wave = sound = model_sound_speed(s->method.model, 1);
        const double here[SURVEY_FIRST_SUM] = {[SURVEY_SPEED] = speed, speed + wave, (speed + wave) * pace,
                                               speed / sound,          -excess[i],   excess[i]};
        for (int which = SURVEY_FIRST_COMMON; which < SURVEY_FIRST_SUM; which++)
            if (here[which] > most[which]) most[which] = here[which];
    }
    team_max(most, SURVEY_FIRST_SUM);
}
