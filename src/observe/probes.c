#include "observe/probes.h"

#include "base/team.h"
#include "input/observed.h"
#include "method/interpolate.h"
#include "observe/readings.h"

enum { MOST_ROWS_BY_DEFAULT = 20000 };

// Collective. By how much the interpolated bottom overshoots the cells about the probe. `ground` is what is
// left of it without that.
static double bottom_overshoot(const Setup *s, int probe, double *ground) {
    enum { N = PROBE_POINTS };
    Patch patch = patch_around(s->grid, case_probe_place(s->c, probe), N);
    double cells[N * N] = {0}, low, high;
    for (int i = 0; i < N * N; i++)
        if (band_has(s->band, patch.rings[i / N]))
            cells[i] =
                planes_row(&s->bottom, 0, patch.rings[i / N])[(patch.columns[i / N] + i % N) % s->grid.n_phi];
    team_sum(cells, N * N);
    patch_near_range(&patch, cells, &low, &high);
    double bounded = patch_bounded_value(&patch, cells, HIGHEST_PEAK * fabs(1 + s->mean_bottom - high));
    *ground = bounded - s->mean_bottom;
    return patch_value(&patch, cells) - bounded;
}

StringList probe_names(const Case *c) {
    StringList names = {0};
    for (int probe = 0; probe < c->output.probes.count; probe++) FOR_LAYERS(layer, c)
    FOR_FIELDS(field, case_probed_in(c, layer))
        string_list_add(&names, path_of("%s_%s", c->output.probes.at[probe].name,
                                        catalog_name(&c->fields, field, layer).text)
                                    .text);
    return names;
}

static void find_grounds(Simulation *s) {
    const Setup *lowest = setup_of_layer(&s->setup, method_layers(&s->c->method) - 1);
    for (int probe = 0; probe < s->c->output.probes.count && lowest->bottom.values; probe++)
        s->readings.overshoots[probe] = bottom_overshoot(lowest, probe, &s->readings.grounds[probe]);
}

static double next_row(const Simulation *s) {
    const Clock *clock = &s->clock;
    const Case *c = s->c;
    double every = c->output.probe_every > 0 ? c->output.probe_every : c->end / (MOST_ROWS_BY_DEFAULT - 1);
    double passed = floor(clock->time / every + 1e-9);
    for (int step = (int)clock->done + 1; c->output.probes.count && step <= clock->count; step++)
        if (floor(clock_time_at(clock, step) / every + 1e-9) > passed || clock_time_at(clock, step) >= c->end)
            return step;
    return INFINITY;
}

void probes_read(Simulation *s) {
    Readings *r = &s->readings;
    size_t width = 2 + (size_t)probe_columns(s->c);
    if (r->rows - r->fetched == reading_slots(s)) probes_fetch(s);
    readings_take(s, r->rows - r->fetched);
    r->values = reallocate(r->values, width * (size_t)round_up(r->rows + 1, 64), sizeof(double));
    r->bounds = reallocate(r->bounds, (size_t)round_up(r->rows + 1, 64), sizeof *r->bounds);
    r->bounds[r->rows] = s->bounds;
    r->values[width * r->rows] = s->clock.time;
    r->values[width * r->rows++ + 1] = s->clock.steps;
}

// A field at a probe in the solver's units, from the fields that the device has interpolated.
static double value_at_probe(const Simulation *s, int probe, int layer, int field, FieldSet probed,
                             const double *found, ProbeSite site, const TracerBounds *bounds) {
    double overshoot =
        site == PROBE_IN_THE_OPEN && case_is_lowest(s->c, layer) ? s->readings.overshoots[probe] : 0;
    if (site == PROBE_ON_LAND)
        return field == FIELD_DENSITY || field == FIELD_P_THETA_THETA || field == FIELD_P_PHI_PHI ? -1
               : field == FIELD_SURFACE ? s->readings.grounds[probe] - 1
                                        : 0;
    if (field == FIELD_SPEED)
        return hypot(found[field_rank(probed, FIELD_U_THETA)], found[field_rank(probed, FIELD_U_PHI)]);
    double value = found[field_rank(probed, field)];
    if (field_in(case_tracer_fields(s->c), field))
        return fmax(bounds->of[field - FIELD_NAMED].low, fmin(value, bounds->of[field - FIELD_NAMED].high));
    if (field == FIELD_DENSITY) return fmax(value + overshoot, -1);
    if (field != FIELD_POTENTIAL_VORTICITY || overshoot == 0 ||
        is_dry(&s->setup, found[field_rank(probed, FIELD_DENSITY)] + overshoot))
        return value;
    double coriolis = coriolis_parameter(s->setup.rotation, case_axis(s->c), case_probe_place(s->c, probe));
    return POTENTIAL_VORTICITY(found[field_rank(probed, FIELD_VORTICITY)], coriolis,
                               1 + found[field_rank(probed, FIELD_DENSITY)] + overshoot);
}

static void warn_of_land(Simulation *s, int probe, double time) {
    if (s->readings.has_been_dry[probe]) return;
    s->readings.has_been_dry[probe] = true;
    notice(NOTICE_WARNING,
           "output.probes.%s: has no wet cell about it at t = %s; while that is so, it reads a depth of 0 "
           "and the height of the land",
           s->c->output.probes.at[probe].name, label_time(case_is_in_si(s->c), time).text);
}

// Returns the place after the probe's columns.
static double *convert_probe(const Simulation *s, int probe, const double *found, ProbeSite site,
                             double *row) {
    FieldSet probed = fields_read(s);
    FOR_LAYERS(layer, s->c) {
        const Setup *setup = setup_of_layer(&s->setup, layer);
        const double *own = found + (size_t)(layer * s->c->output.probes.count + probe) * field_count(probed);
        FOR_FIELDS(field, case_probed_in(s->c, layer))
            *row++ = field_at_rest(setup, field) +
                     field_unit(setup, field) * value_at_probe(s, probe, layer, field, probed, own, site,
                                                               &s->readings.bounds[s->readings.fetched]);
    }
    return row;
}

void probes_fetch(Simulation *s) {
    Readings *r = &s->readings;
    if (r->fetched == r->rows) return;
    size_t in_row = (size_t)s->c->output.probes.count * method_layers(&s->c->method),
           each = (size_t)field_count(fields_read(s)), rows = (size_t)(r->rows - r->fetched);
    AUTO_FREE double *found = NEW(double, rows *in_row *each);
    AUTO_FREE ProbeSite *sites = NEW(ProbeSite, rows * in_row);
    readings_fetch(s, (int)rows, found, sites);
    for (size_t at = 0; r->fetched < r->rows; r->fetched++, at += in_row) {
        double *row = r->values + (2 + (size_t)probe_columns(s->c)) * r->fetched + 2, time = row[-2];
        for (int probe = 0; probe < s->c->output.probes.count; probe++) {
            if (sites[at + probe] == PROBE_ON_LAND) warn_of_land(s, probe, time);
            row = convert_probe(s, probe, found + at * each, sites[at + probe], row);
        }
    }
}

static double before_steps(Simulation *s) {
    return s->readings.due_step = next_row(s);
}

static void after_steps(Simulation *s) {
    if (s->clock.done == s->readings.due_step) probes_read(s);
}

static Status check_observations(Simulation *s) {
    for (int probe = 0; probe < s->c->output.probes.count; probe++) {
        AUTO(observations_release) Observations own = {0};
        TRY(team_agree(observations_read(s->c, probe, &own)));
    }
    return STATUS_OK;
}

const Sampler PROBES_SAMPLER = {.check = check_observations,
                                .attach = find_grounds,
                                .before_steps = before_steps,
                                .after_steps = after_steps,
                                .after_survey = probes_fetch};
