#include "analysis/euler.h"

#define COURANT 0.7

typedef struct {
    double mass, south, east; // density and momenta, or their fluxes
} Conserved;

typedef struct {
    double rho, momentum, flux, u, v, sound;
} EulerCell;

struct Euler {
    const Setup *setup;
    Grid grid;
    double time;
    Conserved *state, *stage, *sample, *fluxes;
    EulerCell *cells; // from GHOST_RINGS before the first
    double *geometry; // per cell: the north face and the south face, over the area
};

static void restart(Euler *e) {
    Units units = e->setup->units;
    AUTO(flow_formula_release) FlowFormula initial = initial_formula(e->setup);
    for (int i = 0; i < e->grid.n_theta; i++) {
        Flow flow = flow_formula_at(&initial, place_at(grid_theta(e->grid, i), PI));
        double rho = flow.rho / units.density;
        e->state[i] = (Conserved){rho, rho * flow.u.theta / units.speed, rho * flow.u.phi / units.speed};
    }
    e->time = 0;
}

Euler *euler_new(const Setup *setup, int cells) {
    Euler *e = NEW(Euler, 1);
    *e = (Euler){setup,
                 {cells, 1},
                 0,
                 NEW(Conserved, cells),
                 NEW(Conserved, cells),
                 NEW(Conserved, cells),
                 NEW(Conserved, cells + 1),
                 NEW(EulerCell, cells + 2 * GHOST_RINGS),
                 NEW(double, 2 * cells)};
    for (int i = 0; i < 2 * cells; i++)
        e->geometry[i] = grid_face_r(e->grid, i / 2 + i % 2) / grid_area(e->grid, i / 2);
    restart(e);
    return e;
}

void euler_release(Euler *e) {
    if (!e) return;
    void *arrays[] = {e->state, e->stage, e->sample, e->fluxes, e->cells, e->geometry};
    for (int i = 0; i < COUNT(arrays); i++) free(arrays[i]);
    free(e);
}

// The WENO5 value on a face, from the five of its six cells that lie towards where the wave comes from.
static inline double weno(const double *six, bool from_north) {
    double a = six[from_north ? 0 : 5], b = six[from_north ? 1 : 4], c = six[from_north ? 2 : 3];
    double d = six[from_north ? 3 : 2], e = six[from_north ? 4 : 1];
    double s0 = square(1e-10 + 13.0 / 12 * square(a - 2 * b + c) + square(a - 4 * b + 3 * c) / 4);
    double s1 = square(1e-10 + 13.0 / 12 * square(b - 2 * c + d) + square(b - d) / 4);
    double s2 = square(1e-10 + 13.0 / 12 * square(c - 2 * d + e) + square(3 * c - 4 * d + e) / 4);
    double w0 = s1 * s2, w1 = 6 * s0 * s2, w2 = 3 * s0 * s1;
    return (w0 * (2 * a - 7 * b + 11 * c) + w1 * (5 * c + 2 * d - b) + w2 * (2 * c + 5 * d - e)) /
           (6 * (w0 + w1 + w2));
}

// The flux of the wave that moves at u + sound, times 2 sound; a negative `side` gives the other wave.
static inline double wave_flux(const EulerCell *six, double u, double sound, double side) {
    double flux[6], north = six[2].u + side * six[2].sound, south = six[3].u + side * six[3].sound;
    for (int k = 0; k < 6; k++) flux[k] = (sound - u) * six[k].momentum + six[k].flux;
    if (north * south > 0) return weno(flux, north > 0);
    // At a sonic point plain upwinding would leave a shock of expansion, so the flux is split.
    double forward[6], backward[6], fastest = fmax(fabs(north), fabs(south));
    for (int k = 0; k < 6; k++) {
        double carried = fastest * ((sound - u) * six[k].rho + six[k].momentum);
        forward[k] = (flux[k] + carried) / 2;
        backward[k] = (flux[k] - carried) / 2;
    }
    return weno(forward, true) + weno(backward, false);
}

static Conserved face_flux(const EulerCell *six) {
    double u = (six[2].u + six[3].u) / 2, sound = (six[2].sound + six[3].sound) / 2, swirl[6];
    double fast = wave_flux(six, u, sound, 1), slow = -wave_flux(six, u, -sound, -1), scale = 0.5 / sound;
    Conserved flux = {scale * (fast + slow), scale * (fast * (u + sound) + slow * (u - sound)), 0};
    if (six[2].v == 0 && six[3].v == 0) return flux;
    for (int k = 0; k < 6; k++) swirl[k] = six[k].v;
    flux.east = flux.mass * weno(swirl, flux.mass > 0);
    return flux;
}

// Returns the fastest wave's speed, or NaN.
static double prepare_cells(Euler *e, const Conserved *state) {
    int n = e->grid.n_theta, model = e->setup->method.model;
    double fastest = 0;
    for (int i = -GHOST_RINGS; i < n + GHOST_RINGS; i++) {
        int real = i < 0 ? -1 - i : i < n ? i : 2 * n - 1 - i;
        double rho = state[real].mass, volume = (real == i ? 1 : -1) / rho, u = state[real].south * volume;
        EulerCell cell = {rho,
                          rho * u,
                          rho * u * u + model_pressure(model, rho),
                          u,
                          state[real].east * volume,
                          model_sound_speed(model, rho)};
        e->cells[i + GHOST_RINGS] = cell;
        double speed = rho > 0 ? fabs(u) + fabs(cell.v) + cell.sound : NAN;
        if (speed > fastest || isnan(speed)) fastest = speed;
    }
    return fastest;
}

// out = (1 - share) start + share (in + dt times its tendency)
static void take_stage(Euler *e, const Conserved *start, const Conserved *in, double share, double dt,
                       Conserved *out) {
    prepare_cells(e, in);
    for (int face = 0; face <= e->grid.n_theta; face++) e->fluxes[face] = face_flux(e->cells + face);
    for (size_t i = 0; i < (size_t)e->grid.n_theta; i++) {
        double north = e->geometry[2 * i], south = e->geometry[2 * i + 1], cot = south - north;
        Conserved above = e->fluxes[i], below = e->fluxes[i + 1];
        EulerCell c = e->cells[i + GHOST_RINGS];
        double outward = c.flux - c.momentum * c.u + c.rho * c.v * c.v;
        Conserved next = {in[i].mass + dt * (north * above.mass - south * below.mass),
                          in[i].south + dt * (north * above.south - south * below.south + cot * outward),
                          in[i].east +
                              dt * (north * above.east - south * below.east - cot * c.momentum * c.v)};
        out[i] = (Conserved){start[i].mass + share * (next.mass - start[i].mass),
                             start[i].south + share * (next.south - start[i].south),
                             start[i].east + share * (next.east - start[i].east)};
    }
}

static void take_step(Euler *e, double dt, Conserved *out) {
    take_stage(e, e->state, e->state, 1, dt, e->stage);
    take_stage(e, e->state, e->stage, 0.25, dt, e->stage);
    take_stage(e, e->state, e->stage, 2.0 / 3, dt, out);
}

void euler_profiles(Euler *e, double time, Profile *profiles) {
    Units units = e->setup->units;
    double target = time / units.time, dt;
    if (target < e->time) restart(e);
    while ((dt = COURANT * grid_h(e->grid) / prepare_cells(e, e->state)) > 1e-4 * grid_h(e->grid) &&
           e->time + dt <= target) {
        take_step(e, dt, e->state);
        e->time += dt;
    }
    bool failed = !(e->time + dt > target);
    if (failed) notice(NOTICE_WARNING, "reference: the Euler solver failed at t = %g", e->time * units.time);
    take_step(e, failed ? NAN : target - e->time, e->sample);
    for (int i = 0; i < e->grid.n_theta; i++) {
        Conserved c = e->sample[i];
        profiles[FIELD_DENSITY].values[i] = units.density * c.mass;
        profiles[FIELD_U_THETA].values[i] = units.speed * c.south / c.mass;
        profiles[FIELD_U_PHI].values[i] = units.speed * c.east / c.mass;
    }
}
