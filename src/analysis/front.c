#include "analysis/front.h"

#include "base/team.h"

enum { REACH = 5 }; // cells on each side that hold a captured shock

// Samples the great circle y = 0 at the angles (i + 1/2) h from the north pole towards +x, with the velocity
// along it.
static void sample_circle(const Setup *s, const Planes *flow, double *density, double *speed) {
    int n = s->grid.n_phi, count = 2 * s->grid.n_theta;
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        for (int far = 0; far < 2; far++) {
            int at = far ? count - 1 - ring : ring;
            density[at] = 1 + ring_on_circle(planes_row(flow, FLOW_DENSITY, ring), n, far, false);
            speed[at] = ring_on_circle(planes_row(flow, FLOW_U_THETA, ring), n, far, true);
        }
    }
}

// The cell with the strongest compression that has fluid at rest on its thin side, or -1.
static int strongest_jump(const double *density, const double *speed, int count, int first) {
    int best = -1;
    double strongest = 1e-3;
    for (int k = 2 * REACH; k < count / 2 - 2 * REACH; k++) {
        int i = first + k;
        double north = speed[wrap_index(i - REACH, count)], south = speed[wrap_index(i + REACH, count)];
        double jump = speed[wrap_index(i - 1, count)] - speed[wrap_index(i + 1, count)];
        bool runs_south = density[wrap_index(i - REACH, count)] > density[wrap_index(i + REACH, count)];
        bool is_sharp = jump > 0.25 * (north - south),
             meets_rest = fabs(runs_south ? south : north) < 0.02 * (north - south);
        if (!is_sharp || !meets_rest || jump <= strongest) continue;
        strongest = jump;
        best = k;
    }
    return best;
}

Front front_of(const Setup *s, const Planes *flow) {
    int count = 2 * s->grid.n_theta;
    AUTO_FREE double *density = NEW(double, 2 * count);
    double *speed = density + count, h = grid_h(s->grid);
    double tilt = remainder(s->c->initial.tilt, 2 * PI);
    sample_circle(s, flow, density, speed);
    team_sum(density, 2 * count);
    int first = (int)round(tilt / h), found = strongest_jump(density, speed, count, first),
        centre = first + found;
    Front front = {NAN, NAN, NAN, NAN};
    if (found >= 0) {
        int north = wrap_index(centre - REACH, count), south = wrap_index(centre + REACH, count);
        int behind = fabs(speed[north]) > fabs(speed[south]) ? north : south, ahead = north + south - behind;
        // Where a sharp jump would hold the same mass.
        double width = 0.5;
        for (int k = 1 - REACH; k < REACH; k++)
            width +=
                (density[wrap_index(centre + k, count)] - density[south]) / (density[north] - density[south]);
        front = (Front){(centre - REACH + 0.5 + width) * h - tilt, s->units.density * density[ahead],
                        s->units.density * density[behind], s->units.speed * speed[behind]};
    }
    return front;
}

Flow rankine_hugoniot(const Setup *s, double density_ahead, double speed) {
    double sound = s->units.speed * model_sound_speed(s->method.model, density_ahead / s->units.density);
    double mach_squared = square(speed / sound);
    double ratio = case_is_shallow(s->c) ? (sqrt(1 + 8 * mach_squared) - 1) / 2 : mach_squared;
    return (Flow){density_ahead * ratio, {speed * (1 - 1 / ratio), 0}};
}
