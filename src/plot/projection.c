// The globe is orthographic. A polar view shows a hemisphere, with its parallels evenly spaced.
#include "plot/projection.h"

#include <math.h>

Region region_of(const Scene *s) {
    return region_is_given(s->region) ? s->region : (Region){{s->lon - 180, s->lon + 180}, {-90, 90}};
}

Projection projection_of(const Scene *s) {
    Region r = region_of(s);
    double lat = s->view == VIEW_NORTH ? 90 : s->view == VIEW_SOUTH ? -90 : s->lat;
    Place centre = place_at((90 - lat) * PI / 180, s->lon * PI / 180);
    return (Projection){s->view,
                        {(r.lon.low + r.lon.high) * PI / 360, (r.lat.low + r.lat.high) * PI / 360},
                        {(r.lon.high - r.lon.low) * PI / 360, (r.lat.high - r.lat.low) * PI / 360},
                        tangent_to_vector(centre, (Tangent){0, 1}),
                        tangent_to_vector(centre, (Tangent){-1, 0}),
                        place_position(centre)};
}

bool project(const Projection *p, Vector v, Point *at) {
    if (!projection_is_round(p)) {
        *at = (Point){remainder(atan2(v.y, v.x) - p->centre.x, 2 * PI) / p->reach.x,
                      (atan2(v.z, hypot(v.x, v.y)) - p->centre.y) / p->reach.y};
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
        *theta = PI / 2 - p->centre.y - at.y * p->reach.y;
        *phi = p->centre.x + at.x * p->reach.x;
        return;
    }
    double radius = fmax(sqrt(square(at.x) + square(at.y)), 1e-300);
    double aside = p->view == VIEW_GLOBE ? fmin(radius, 1) : sin(fmin(radius, 1) * PI / 2);
    double x = at.x * aside / radius, y = at.y * aside / radius, z = sqrt(1 - square(aside));
    *theta = acos(fmax(-1, fmin(1, y * p->up.z + z * p->out.z)));
    *phi = atan2(x * p->right.y + y * p->up.y + z * p->out.y, x * p->right.x + y * p->up.x + z * p->out.x);
}

double value_between(Grid g, const double *values, double theta, double phi, double least) {
    double row = theta / grid_h(g) - 0.5, column = phi / grid_dphi(g) - 0.5;
    int i = (int)floor(row), j = (int)floor(column), west = wrap_index(j, g.n_phi),
        east = west + 1 < g.n_phi ? west + 1 : 0;
    const double *north = values + (size_t)clamp_int(i, 0, g.n_theta - 1) * g.n_phi,
                 *south = values + (size_t)clamp_int(i + 1, 0, g.n_theta - 1) * g.n_phi;
    const double corners[] = {north[west], north[east], south[west], south[east]};
    double sum = 0, total = 0;
    for (int k = 0; k < COUNT(corners); k++) {
        double weight = (k % 2 ? column - j : 1 - (column - j)) * (k / 2 ? row - i : 1 - (row - i));
        if (!isnan(corners[k])) sum += weight * corners[k], total += weight;
    }
    return total >= least ? sum / total : NAN;
}
