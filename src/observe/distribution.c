#include "observe/distribution.h"

#include "base/team.h"
#include "method/interpolate.h"
#include "method/shells.h"

// Each of this rank's rings of the patch adds its share of the state to a row of its own, so that the sum
// does not depend on the ranks.
static Status read_patch(const Simulation *s, const Patch *patch, double *rows) {
    const Method *m = &s->setup.method;
    size_t n = (size_t)s->c->grid.n_phi, values = (size_t)method_values(m);
    AUTO_FREE double *ring = NEW(double, values *n);
    Status status = STATUS_OK;
    for (size_t k = 0; k < PROBE_POINTS && status == STATUS_OK; k++) {
        if (!band_has(s->setup.band, patch->rings[k])) continue;
        status = solver_take_ring(s->solver, "state", 0, patch->rings[k], ring);
        for (size_t p = 0; p < values; p++) {
            bool is_odd = (p % (2 * m->harmonics + 1) + 1) / 2 % 2;
            double weight = patch->is_beyond[k] && is_odd ? -patch->down[k] : patch->down[k];
            for (size_t i = 0; i < PROBE_POINTS; i++)
                rows[k * values + p] += weight * patch->along[i] * ring[p * n + (patch->columns[k] + i) % n];
        }
    }
    return team_agree(status);
}

// The distribution over that of the gas at rest, from one shell's harmonics.
static double relative_value(const double *g, int harmonics, double direction) {
    double sum = 1 + g[0];
    for (size_t n = 1; n <= (size_t)harmonics; n++)
        sum += 2 * (g[2 * n - 1] * cos((double)n * direction) + g[2 * n] * sin((double)n * direction));
    return sum;
}

static Status find_at_probe(const Simulation *s, int probe, double *values) {
    const Method *m = &s->setup.method;
    int count = method_values(m), directions = distribution_directions(m);
    Patch patch = patch_around(s->c->grid, case_probe_place(s->c, probe), PROBE_POINTS);
    AUTO_FREE double *g = NEW(double, PROBE_POINTS *count);
    TRY(read_patch(s, &patch, g));
    team_sum(g, PROBE_POINTS * count);
    for (int i = count; i < PROBE_POINTS * count; i++) g[i % count] += g[i];
    Shells shells = shells_of(m->speeds);
    double unit = s->setup.units.density / square(s->setup.units.speed) / (2 * PI);
    for (int j = 0; j < m->speeds; j++)
        for (int i = 0; i < directions; i++, values += s->c->output.probes.count)
            *values =
                unit * exp(-square(shells.speed[j]) / 2) *
                relative_value(g + (size_t)j * (2 * m->harmonics + 1), m->harmonics, 2 * PI * i / directions);
    return STATUS_OK;
}

Status distribution_at_probes(const Simulation *s, double *values) {
    for (int probe = 0; probe < s->c->output.probes.count; probe++)
        TRY(find_at_probe(s, probe, values + probe));
    return STATUS_OK;
}
