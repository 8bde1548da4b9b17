// The globe is orthographic. A polar view shows a hemisphere, with its parallels evenly spaced.
#include "plot/projection.h"

#include <math.h>

Projection projection_of(const Scene *s) {
    double lat = s->view == VIEW_NORTH ? 90 : s->view == VIEW_SOUTH ? -90 : s->lat;
    Place centre = place_at((90 - lat) * PI / 180, s->lon * PI / 180);
    return (Projection){s->view, centre.phi, tangent_to_vector(centre, (Tangent){0, 1}),
                        tangent_to_vector(centre, (Tangent){-1, 0}), place_position(centre)};
}

bool project(const Projection *p, Vector v, Point *at) {
    if (!projection_is_round(p)) {
        *at = (Point){remainder(atan2(v.y, v.x) - p->lon, 2 * PI) / PI, atan2(v.z, hypot(v.x, v.y)) * 2 / PI};
        return true;
    }
    double x = vector_dot(v, p->right), y = vector_dot(v, p->up), z = vector_dot(v, p->out),
           aside = fmax(hypot(x, y), 1e-300);
    double stretch = p->view == VIEW_GLOBE ? 1 : atan2(aside, z) * 2 / PI / aside;
    *at = (Point){stretch * x, stretch * y};
    return z >= -1e-9;
}

void unproject(const Projection *p, Point at, double *theta, double *phi) {
    if (!projection_is_round(p)) {
        *theta = (1 - at.y) * PI / 2;
        *phi = p->lon + at.x * PI;
        return;
    }
    double radius = fmax(sqrt(square(at.x) + square(at.y)), 1e-300);
    double aside = p->view == VIEW_GLOBE ? fmin(radius, 1) : sin(fmin(radius, 1) * PI / 2);
    double x = at.x * aside / radius, y = at.y * aside / radius, z = sqrt(1 - square(aside));
    *theta = acos(fmax(-1, fmin(1, y * p->up.z + z * p->out.z)));
    *phi = atan2(x * p->right.y + y * p->up.y + z * p->out.y, x * p->right.x + y * p->up.x + z * p->out.x);
}

double value_between(Grid g, const double *values, double theta, double phi) {
    double row = theta / grid_h(g) - 0.5, column = phi / grid_dphi(g) - 0.5;
    int i = (int)floor(row), j = (int)floor(column), west = wrap_index(j, g.n_phi),
        east = west + 1 < g.n_phi ? west + 1 : 0;
    const double *north = values + (size_t)clamp_int(i, 0, g.n_theta - 1) * g.n_phi,
                 *south = values + (size_t)clamp_int(i + 1, 0, g.n_theta - 1) * g.n_phi;
    double above = north[west] + (column - j) * (north[east] - north[west]),
           below = south[west] + (column - j) * (south[east] - south[west]);
    return above + (row - i) * (below - above);
}
