#include "analysis/linear.h"

#include "method/harmonics.h"

#define STRONGEST_LINEAR 0.01  // the Mach number or the relative change of density
#define FAINTEST_FOLLOWED 1e-7 // relative to the strongest mode

// The amplitudes of the density on the orthonormal P_l, and of the velocity on m_l.
typedef struct {
    double density, south, east;
} Amplitudes;

struct Linear {
    const Setup *setup;
    int highest, mode_count;
    Amplitudes *start;
    Mode *modes;
};

static void project_start(Linear *w) {
    const Setup *s = w->setup;
    AUTO(flow_formula_release) FlowFormula initial = initial_formula(s);
    int panels = 2 * w->highest;
    AUTO_FREE double *modes = NEW(double, 2 * (w->highest + 1));
    double *legendre = modes + w->highest + 1, strength = 0;
    for (int i = 0; i < panels * GAUSS_POINTS; i++) {
        int panel = i / GAUSS_POINTS;
        Place place = place_at((panel + GAUSS_NODES[i % GAUSS_POINTS]) * PI / panels, PI);
        Flow flow = flow_formula_at(&initial, place);
        Amplitudes here = {flow.rho / s->units.density - 1, flow.u.theta / s->units.speed,
                           flow.u.phi / s->units.speed};
        double weight = GAUSS_WEIGHTS[i % GAUSS_POINTS] * PI / panels * place.r;
        wave_modes(place.dr, place.r, w->highest, modes, legendre);
        for (int l = 0; l <= w->highest; l++) {
            w->start[l].density += weight * here.density * legendre[l];
            w->start[l].south += weight * here.south * modes[l];
            w->start[l].east += weight * here.east * modes[l];
        }
        strength = fmax(strength, fmax(fabs(here.density), hypot(here.south, here.east)));
    }
    if (strength > STRONGEST_LINEAR)
        notice(NOTICE_WARNING,
               "reference: the flow is too strong to be linear, at %.2g of the sound speed or the density; "
               "expect errors of that size",
               strength);
}

static double excitation(Amplitudes a, int field) {
    return field == FIELD_U_THETA ? hypot(a.density, a.south) : fabs(a.east);
}

static void choose_modes(Linear *w) {
    double floor = 0;
    for (int l = 1; l <= w->highest; l++)
        for (int field = FIELD_U_THETA; field <= FIELD_U_PHI; field++)
            floor = fmax(floor, FAINTEST_FOLLOWED * excitation(w->start[l], field));
    for (int field = FIELD_U_THETA; field <= FIELD_U_PHI; field++) {
        for (int l = 1, taken = 0; l <= w->highest && taken < w->setup->c->analysis.modes; l++) {
            if (!(excitation(w->start[l], field) > floor)) continue;
            w->modes[w->mode_count++] = (Mode){field, l};
            taken++;
        }
    }
}

Linear *linear_new(const Setup *setup) {
    Linear *w = NEW(Linear, 1);
    int highest = clamp_int(2 * setup->grid.n_theta, 128, 768);
    *w = (Linear){setup, highest, 0, NEW(Amplitudes, highest + 1), NEW(Mode, 2 * setup->c->analysis.modes)};
    project_start(w);
    choose_modes(w);
    return w;
}

void linear_release(Linear *w) {
    if (!w) return;
    free(w->start);
    free(w->modes);
    free(w);
}

const Mode *linear_modes(const Linear *w, int *count) {
    *count = w->mode_count;
    return w->modes;
}

Label mode_name(Mode mode) {
    return label("%s_mode%d", mode.field == FIELD_U_THETA ? "u_theta" : "u_phi", mode.degree);
}

static Amplitudes evolved(const Linear *w, int l, double time) {
    const Setup *s = w->setup;
    Amplitudes a = w->start[l];
    if (l == 0) return a;
    double t = time / s->units.time, eigenvalue = l * (l + 1.0),
           stiffness = square(model_sound_speed(s->method.model, 1));
    double damping = s->tau * (case_is_shallow(s->c) ? (eigenvalue - 2) / 2 : eigenvalue - 1);
    double discriminant = square(damping) - stiffness * eigenvalue, rate = sqrt(fabs(discriminant));
    // The solutions that start at 1 and at 0 with slope 1, around the damping.
    double even = exp(-damping * t) * cos(rate * t),
           odd = exp(-damping * t) * (rate > 0 ? sin(rate * t) / rate : t);
    if (discriminant > 0) {
        double slow = exp(-stiffness * eigenvalue / (damping + rate) * t);
        even = slow * (1 + exp(-2 * rate * t)) / 2;
        odd = -slow * expm1(-2 * rate * t) / (2 * rate);
    }
    return (Amplitudes){a.density * even + (damping * a.density - sqrt(eigenvalue) * a.south) * odd,
                        a.south * even + (stiffness * sqrt(eigenvalue) * a.density - damping * a.south) * odd,
                        a.east * exp(-s->tau * (eigenvalue - 2) * t)};
}

double linear_amplitude(const Linear *w, Mode mode, double time) {
    Amplitudes a = evolved(w, mode.degree, time);
    return w->setup->units.speed * (mode.field == FIELD_U_THETA ? a.south : a.east);
}

// Turns a tilted flow into its own frame: cos(theta), and both velocities times sin(theta).
static void into_own_frame(const Setup *s, const Planes *flow, int ring, const Place *cells, double *own) {
    int n = s->grid.n_phi;
    Vector axis = {sin(s->c->initial.tilt), 0, cos(s->c->initial.tilt)};
    const double *south = planes_row(flow, FLOW_U_THETA, ring), *east = planes_row(flow, FLOW_U_PHI, ring);
    for (int i = 0; i < n; i++) {
        Vector position = place_position(cells[i]);
        Tangent northward = vector_to_tangent(cells[i], axis);
        own[i] = axis.x * position.x + axis.z * position.z;
        own[n + i] = -(northward.theta * south[i] + northward.phi * east[i]);
        own[2 * n + i] = northward.phi * south[i] - northward.theta * east[i];
    }
}

void linear_measure(const Linear *w, const Planes *flow, double *amplitudes) {
    const Setup *s = w->setup;
    int n = s->grid.n_phi, highest = 0;
    for (int k = 0; k < w->mode_count; k++) highest = max_int(highest, w->modes[k].degree);
    AUTO_FREE double *means = NEW(double, (size_t)w->mode_count * s->grid.n_theta), *own = NEW(double, 3 * n),
                     *sums = NEW(double, highest + 1);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        into_own_frame(s, flow, ring, ring_places_at(&places, ring), own);
        for (int k = 0; k < w->mode_count; k++) {
            Mode mode = w->modes[k];
            if (k == 0 || mode.field != w->modes[k - 1].field)
                wave_mode_sums(own, own + (mode.field == FIELD_U_THETA ? n : 2 * n), n, highest, sums);
            means[ring * w->mode_count + k] = sums[mode.degree] * s->units.speed / (2 * PI * n);
        }
    }
    integrate_rings(s, means, w->mode_count, amplitudes);
}

void linear_profiles(const Linear *w, double time, Profile *profiles) {
    Units units = w->setup->units;
    Grid fine = {profiles[0].count, 1};
    AUTO_FREE Amplitudes *now = NEW(Amplitudes, w->highest + 1);
    AUTO_FREE double *modes = NEW(double, 2 * (w->highest + 1));
    double *legendre = modes + w->highest + 1;
    for (int l = 0; l <= w->highest; l++) now[l] = evolved(w, l, time);
    for (int ring = 0; ring < fine.n_theta; ring++) {
        double sums[FIELD_SURFACE] = {0};
        wave_modes(grid_dr(fine, ring), grid_r(fine, ring), w->highest, modes, legendre);
        for (int l = w->highest; l >= 0; l--) {
            double spread = sqrt(l * (l + 1.0)) * legendre[l] / units.time;
            sums[FIELD_DENSITY] += units.density * (now[l].density * legendre[l] + (l == 0));
            sums[FIELD_U_THETA] += units.speed * now[l].south * modes[l];
            sums[FIELD_U_PHI] += units.speed * now[l].east * modes[l];
            sums[FIELD_VORTICITY] += now[l].east * spread;
            sums[FIELD_DIVERGENCE] += now[l].south * spread;
        }
        for (int field = 0; field < FIELD_SURFACE; field++) profiles[field].values[ring] = sums[field];
    }
}
