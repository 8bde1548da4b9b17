// Tides: forcing.tides as a part of the potential's formula, and what output.harmonics can fit.
#include "method/tides.h"

#include "case/keys.h"
#include "formula/graph.h"

#include <strings.h>

#define ENOUGH_OF_A_BEAT 0.95
// A tide needs a planet of at least this radius, in metres.
#define SMALLEST_PLANET 1e5

static Formula angle_at_t(Formulas *f, Angle angle) {
    return graph_pattern(f, "A + B*V", graph_constant(f, angle.start), graph_constant(f, angle.rate),
                         graph_variable(VARIABLE_T));
}

// The sum of the pattern over k, with the k-th term as A, k as B, and the node's longitude as V.
static Formula nodal_series(Formulas *f, const char *pattern, const double *terms, Formula node,
                            Formula sum) {
    for (int k = 1; k < NODAL_TERMS; k++)
        if (terms[k] != 0)
            sum = graph_apply(
                f, "+", sum,
                graph_pattern(f, pattern, graph_constant(f, terms[k]), graph_constant(f, k), node), 0);
    return sum;
}

// All that depends on the time alone is summed first, so that a cell's work does not grow with the
// constituents.
static Formula height_of_species(Case *c, int species) {
    Formulas *f = c->formulas;
    Formula cosines = 0, sines = 0;
    for (int i = 0; i < CONSTITUENT_COUNT; i++) {
        Constituent own = constituent_from(i, c->start_date.kind ? &c->start_date.date : NULL);
        if (!(c->forcing.tides >> i & 1) || own.species != species) continue;
        Formula node = angle_at_t(f, own.node), height = graph_constant(f, own.height),
                factor = nodal_series(f, "A*cos(B*V)", own.factor, node, graph_constant(f, own.factor[0])),
                phase = nodal_series(f, "A*sin(B*V)", own.shift, node, angle_at_t(f, own.argument));
        cosines = graph_joined(f, "+", cosines, graph_pattern(f, "A*B*cos(V)", height, factor, phase));
        sines = graph_joined(f, "+", sines, graph_pattern(f, "A*B*sin(V)", height, factor, phase));
    }
    const Binding names[] = {{"C", cosines},
                             {"S", sines},
                             {"lat", graph_variable(VARIABLE_LAT)},
                             {"lon", graph_variable(VARIABLE_LON)},
                             {NULL}};
    return !cosines ? 0
                    : graph_bound(f,
                                  species == 1 ? "C*(sin(2*lat)*cos(lon)) - S*(sin(2*lat)*sin(lon))"
                                               : "C*(cos(lat)^2*cos(2*lon)) - S*(cos(lat)^2*sin(2*lon))",
                                  names);
}

Status add_tides(Case *c) {
    if (!c->forcing.tides) return STATUS_OK;
    REQUIRE(c->surface.shape <= SHAPE_SPHEROID && c->radius >= SMALLEST_PLANET, STATUS_INPUT,
            "forcing.tides: are the Earth's, and need a sphere or a spheroid with its radius in metres; "
            "write other tides as forcing.potential");
    REQUIRE(c->grid.n_phi != 1, STATUS_INPUT,
            "forcing.tides: depend on the longitude, so grid.n_phi cannot be 1");
    Formulas *f = c->formulas;
    Formula diurnal = height_of_species(c, 1),
            height = graph_joined(f, "+", diurnal, height_of_species(c, 2)),
            gravity = graph_constant(f, case_is_shallow(c) ? c->gravity : STANDARD_GRAVITY);
    c->forcing.potential =
        graph_joined(f, "+", c->forcing.potential, graph_pattern(f, "-A*B", gravity, height, 0));
    return STATUS_OK;
}

// Two frequencies part in the time of one beat between them. The mean counts as a frequency of 0.
Status check_harmonics(const Case *c) {
    const FittedWaves *waves = &c->output.harmonics;
    int arrays = 2 * waves->count * field_count(case_probed(c));
    REQUIRE(waves->count || c->output.harmonics_from == 0, STATUS_INPUT,
            "output.harmonics_from: has no effect without output.harmonics");
    REQUIRE(!waves->count || case_probed(c), STATUS_INPUT,
            "output.harmonics: cannot have the stream function, and output.fields has no other");
    REQUIRE(arrays <= FIELD_COUNT - FIELD_NAMED, STATUS_INPUT,
            "output.harmonics: gives %d amplitudes and phases, more than the limit of %d; name fewer "
            "output.fields",
            arrays, FIELD_COUNT - FIELD_NAMED);
    double longest = 0;
    Label pair;
    for (int i = 0; i < waves->count; i++) {
        for (int k = -1; k < i; k++) {
            const char *name = waves->at[i].name, *other = k < 0 ? "the mean" : waves->at[k].name;
            double beat =
                2 * PI /
                fabs(waves->at[i].wave.argument.rate - (k < 0 ? 0 : waves->at[k].wave.argument.rate));
            REQUIRE(isfinite(beat) && strcasecmp(name, other) != 0, STATUS_INPUT,
                    "output.harmonics: %s and %s have the same name or period", other, name);
            if (beat > longest) longest = beat, pair = label("%s from %s", name, other);
        }
    }
    if (waves->count && c->end - c->output.harmonics_from < ENOUGH_OF_A_BEAT * longest)
        notice(NOTICE_WARNING,
               "output.harmonics: it takes %s after output.harmonics_from to tell %s, so whatever else goes "
               "on will spoil their fit",
               label_time(case_is_in_si(c), longest).text, pair.text);
    return STATUS_OK;
}
