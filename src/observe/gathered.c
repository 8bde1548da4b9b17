#include "observe/gathered.h"

#include "observe/extremes.h"
#include "observe/harmonics.h"
#include "observe/means.h"

static void find_fields(const Simulation *s, GatheredKind kind, Gathered *g) {
    const Case *c = s->c;
    if (kind == MEANS) {
        *g = (Gathered){"means", "output.mean_from", c->fields, .read = means_read};
        catalog_add_variances(&g->catalog);
        if (s->clock.averaged > 0) g->found = means_fields(&s->setup);
    } else if (kind == EXTREMES) {
        *g = (Gathered){"extremes", "output.extremes or output.arrival", c->fields, extremes_fields(s),
                        .read = extremes_read};
        catalog_make_extremes(&g->catalog, case_is_in_si(c));
        g->catalog.of[FIELD_ARRIVAL].only_layer = c->output.arrival.layer + 1;
    } else {
        *g = (Gathered){"harmonics", "output.harmonics", .read = harmonics_read};
        if (harmonics_are_known(s)) g->found = harmonics_catalog(&s->setup, &g->catalog);
    }
}

void gathered_of(const Simulation *s, GatheredKind kind, Gathered *g) {
    const LayerFields *asked = kind == EXTREMES ? &s->c->output.extremes : &s->c->output.fields;
    find_fields(s, kind, g);
    FOR_LAYERS(layer, s->c) {
        FOR_FIELDS(field, g->found) {
            const FieldInfo *info = &g->catalog.of[field];
            bool is_arrival = kind == EXTREMES && field == FIELD_ARRIVAL;
            if (!s->setup.stack || is_arrival ||
                field_in(asked->in[layer], info->ending ? info->base : field))
                catalog_choose(&g->catalog, field_bit(field), layer, &g->kept);
        }
    }
}
