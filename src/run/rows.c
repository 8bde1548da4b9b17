#include "run/rows.h"

#include "analysis/front.h"
#include "analysis/spectrum.h"
#include "analysis/totals.h"
#include "base/team.h"
#include "method/shells.h"
#include "observe/diagnostics.h"
#include "observe/distribution.h"
#include "observe/probes.h"

// Adds the names to a table's header, and releases them.
static void add_names(Text *header, StringList names) {
    for (int i = 0; i < names.count; i++) {
        if (i) text_add(header, ",");
        text_add_csv(header, names.items[i]);
    }
    string_list_release(&names);
}

// Each of the names between commas, for each layer.
static void add_for_layers(const Case *c, const char *names, Text *header) {
    AUTO(string_list_release) StringList each = split_outside_brackets(names);
    FOR_LAYERS(layer, c)
    for (int i = 0; i < each.count; i++)
        text_add(header, c->method.layers ? ",%s_%d" : ",%s", each.items[i], layer + 1);
}

static void choose_columns(Rows *r) {
    const Case *c = r->simulation->c;
    const char *rho = c->fields.of[FIELD_DENSITY].name.text;
    add_names(&r->tables[TABLE_DIAGNOSTICS].header, diagnostic_names(c));
    int count = 0;
    const Mode *modes =
        reference_linear(r->reference) ? linear_modes(reference_linear(r->reference), &count) : NULL;
    for (int k = 0; k < count; k++)
        text_add(&r->tables[TABLE_MODES].header, "%s%s,%s_exact", k ? "," : "", mode_name(modes[k]).text,
                 mode_name(modes[k]).text);
    if (c->reference.kind == REFERENCE_EULER)
        text_add(&r->tables[TABLE_FRONT].header,
                 "theta,speed,%s_ahead,%s_behind,%s_rankine_hugoniot,u_behind,u_rankine_hugoniot", rho, rho,
                 rho);
    if (spectrum_highest(c) > 0) {
        text_add(&r->tables[TABLE_SPECTRA].header, "degree");
        add_for_layers(c, "rotational,divergent,energy_flux,enstrophy_flux,zonal",
                       &r->tables[TABLE_SPECTRA].header);
    }
    if (c->grid.n_phi > 1) {
        text_add(&r->tables[TABLE_ZONAL_MEANS].header, "%s,theta",
                 surface_is_flat(c->grid.surface) ? "y" : "lat");
        add_for_layers(c, label("%s,u_theta,u_phi", rho).text, &r->tables[TABLE_ZONAL_MEANS].header);
    }
}

static void choose_distribution_columns(const Case *c, Text *header) {
    for (int probe = 0; probe < c->output.probes.count && method_has_shells(&c->method); probe++) {
        text_add(header, "%s", probe ? "," : "speed,direction,");
        text_add_csv(header, path_of("%s_f", c->output.probes.at[probe].name).text);
    }
}

void rows_add_probes(Rows *r) {
    const Readings *readings = &r->simulation->readings;
    int columns = probe_columns(r->simulation->c);
    for (int i = 0; i < readings->rows && team_leads() && r->simulation->is_sound; i++) {
        const double *row = readings->values + (size_t)i * (2 + columns);
        table_add_row(&r->tables[TABLE_PROBES], row[0], row[1], row + 2, columns);
    }
    probes_drop(r->simulation);
}

void rows_prepare(Rows *r, const char *folder) {
    for (int i = 0; i < TABLE_COUNT; i++) r->tables[i].path = path_in(folder, TABLE_FILES[i]);
    r->carried = (CarriedOver){.row_step = -1, .front_theta = NAN, .budget = NEW_BUDGET};
    choose_columns(r);
    add_names(&r->tables[TABLE_PROBES].header, probe_names(r->simulation->c));
    choose_distribution_columns(r->simulation->c, &r->tables[TABLE_DISTRIBUTION].header);
}

static void add_row(Rows *r, int table, const double *values, int count) {
    const Clock *clock = &r->simulation->clock;
    if (team_leads()) table_add_row(&r->tables[table], clock->time, clock->steps, values, count);
}

static void add_diagnostics(Rows *r) {
    const Simulation *s = r->simulation;
    AUTO_FREE double *values =
        NEW(double, r->tables[TABLE_DIAGNOSTICS].header.length); // a name has a letter at least
    if (s->clock.steps == 0) r->carried.start_mass = flow_totals(s).mass;
    add_row(r, TABLE_DIAGNOSTICS, values, diagnostics_of(s, &r->carried.budget, values));
}

static void add_modes(Rows *r) {
    const Linear *linear = reference_linear(r->reference);
    int count;
    const Mode *modes = linear_modes(linear, &count);
    AUTO_FREE double *values = NEW(double, 3 * count);
    double *measured = values + 2 * (size_t)count;
    linear_measure(linear, &r->simulation->flow, measured);
    for (size_t k = 0; k < (size_t)count; k++) {
        values[2 * k] = measured[k];
        values[2 * k + 1] = linear_amplitude(linear, modes[k], r->simulation->clock.time);
    }
    add_row(r, TABLE_MODES, values, 2 * count);
}

static void add_front(Rows *r) {
    const Simulation *s = r->simulation;
    Front front = front_of(&s->setup, &s->flow);
    double speed = s->setup.units.length * (front.theta - r->carried.front_theta) /
                   (s->clock.time - r->carried.row_time);
    r->carried.front_theta = front.theta;
    // A front that is faster than any wave is another front.
    if (!(fabs(speed) < 2 * s->survey[SURVEY_WAVE] * s->setup.units.speed)) return;
    Flow behind = rankine_hugoniot(&s->setup, front.density_ahead, speed);
    double values[] = {front.theta, speed,          front.density_ahead, front.density_behind,
                       behind.rho,  front.u_behind, behind.u.theta};
    add_row(r, TABLE_FRONT, values, COUNT(values));
}

void rows_add_frequent(Rows *r) {
    add_diagnostics(r);
    if (r->tables[TABLE_MODES].header.data) add_modes(r);
    if (r->tables[TABLE_FRONT].header.data) add_front(r);
    r->carried.row_time = r->simulation->clock.time;
    r->carried.row_step = r->simulation->clock.steps;
}

void rows_add_spectrum(Rows *r) {
    static const int columns[] = {SPECTRUM_ROTATIONAL, SPECTRUM_DIVERGENT, SPECTRUM_ENERGY_FLUX,
                                  SPECTRUM_ENSTROPHY_FLUX, SPECTRUM_ZONAL};
    const Simulation *s = r->simulation;
    size_t count = (size_t)spectrum_highest(s->c) + 1;
    if (count == 1) return;
    AUTO_FREE Degree *degrees = NEW(Degree, count * method_layers(&s->c->method));
    FOR_LAYERS(layer, s->c) {
        Planes own = layer_of_flow(s->c, &s->flow, layer);
        spectrum_of(setup_of_layer(&s->setup, layer), &own, degrees + layer * count);
    }
    for (size_t l = 1; l < count; l++) {
        double row[1 + MOST_LAYERS * COUNT(columns)] = {(double)l}, *next = row + 1;
        FOR_LAYERS(layer, s->c)
        for (int i = 0; i < COUNT(columns); i++) *next++ = degrees[layer * count + l][columns[i]];
        add_row(r, TABLE_SPECTRA, row, (int)(next - row));
    }
}

// Of the wet cells, if there are any.
static void find_zonal_means(const Setup *s, const Planes *flow, int ring, double *means) {
    Band own = s->own.columns;
    const double *excess = planes_row(flow, FLOW_DENSITY, ring) + own.first;
    int wet = 0;
    for (int i = 0; i < own.count; i++) wet += !is_dry(s, excess[i]);
    for (int plane = 0; plane < FLOW_PLANES; plane++) {
        const double *row = planes_row(flow, plane, ring) + own.first;
        for (int i = 0; i < own.count; i++) means[plane] += wet && is_dry(s, excess[i]) ? 0 : row[i];
        means[plane] /= wet ? wet : own.count;
        means[plane] =
            plane == FLOW_DENSITY ? s->units.density * (1 + means[plane]) : s->units.speed * means[plane];
    }
}

void rows_add_zonal_means(Rows *r) {
    const Setup *s = &r->simulation->setup;
    if (!r->tables[TABLE_ZONAL_MEANS].header.data) return;
    size_t width = 2 + (size_t)FLOW_PLANES * method_layers(&s->method);
    AUTO_FREE double *rows = NEW(double, width * s->grid.n_theta);
    FOR_LAYERS(layer, s->c) {
        Planes own = layer_of_flow(s->c, &r->simulation->flow, layer);
        for (int ring = s->band.first; ring < band_end(s->band); ring++)
            find_zonal_means(setup_of_layer(s, layer), &own, ring,
                             rows + ring * width + 2 + (size_t)layer * FLOW_PLANES);
    }
    team_sum(rows, (int)width * s->grid.n_theta);
    for (int ring = s->own.rings.first; ring < band_end(s->own.rings); ring++) {
        double *row = rows + ring * width;
        row[0] = (surface_is_flat(s->grid.surface) ? grid_parallel : grid_latitude)(s->grid, ring),
        row[1] = grid_theta(s->grid, ring);
        add_row(r, TABLE_ZONAL_MEANS, row, (int)width);
    }
}

Status rows_add_distribution(Rows *r) {
    const Simulation *s = r->simulation;
    if (!r->tables[TABLE_DISTRIBUTION].header.data) return STATUS_OK;
    Shells shells = shells_of(s->setup.method.speeds);
    int directions = distribution_directions(&s->setup.method), probes = s->c->output.probes.count;
    AUTO_FREE double *values = NEW(double, (size_t)shells.count *directions *probes);
    double row[2 + MOST_PROBES];
    TRY(distribution_at_probes(s, values));
    for (int i = 0; i < shells.count * directions; i++) {
        row[0] = s->setup.units.speed * shells.speed[i / directions];
        row[1] = 2 * PI * (i % directions) / directions;
        for (int probe = 0; probe < probes; probe++) row[2 + probe] = values[(size_t)i * probes + probe];
        add_row(r, TABLE_DISTRIBUTION, row, 2 + probes);
    }
    return STATUS_OK;
}

Status rows_mode_errors(const Rows *r, cJSON *errors) {
    if (!r->tables[TABLE_MODES].header.data || !team_leads()) return STATUS_OK;
    AUTO(table_release) Table t = {0};
    TRY(table_read(r->tables[TABLE_MODES].path.text, NULL, 0, &t));
    for (int column = COLUMN_STEP + 1; column + 1 < t.names.count; column += 2) {
        double error = 0, size = 0;
        for (int row = 0; row < t.rows; row++) {
            double span = table_at(&t, min_int(row + 1, t.rows - 1), COLUMN_TIME) -
                          table_at(&t, max_int(row - 1, 0), COLUMN_TIME);
            error += span * square(table_at(&t, row, column) - table_at(&t, row, column + 1));
            size += span * square(table_at(&t, row, column + 1));
        }
        if (size > 0) cJSON_AddNumberToObject(errors, t.names.items[column], sqrt(error / size));
    }
    return STATUS_OK;
}
