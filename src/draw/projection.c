// The globe is orthographic. A polar view shows a hemisphere, with its parallels evenly spaced.
#include "draw/projection.h"

Region region_of(const Scene *s) {
    return region_is_given(s->region) ? s->region : (Region){{s->lon - 180, s->lon + 180}, {-90, 90}};
}

Range thetas_of(const Scene *s) {
    const Surface *surface = s->grid.surface;
    double span = surface_span(surface),
           ends[] = {surface_parallel_at(surface, 0), surface_parallel_at(surface, span)};
    if (!region_is_given(s->region)) return (Range){0, span};
    double first = surface_theta_of(surface, fmin(s->region.lat.high, fmax(ends[0], ends[1]))),
           last = surface_theta_of(surface, fmax(s->region.lat.low, fmin(ends[0], ends[1])));
    return (Range){fmin(first, last), fmax(first, last)};
}

Projection projection_of(const Scene *s, int pixels) {
    Range lon = region_of(s).lon, theta = thetas_of(s);
    double lat = s->view == VIEW_NORTH ? 90 : s->view == VIEW_SOUTH ? -90 : s->lat;
    Place centre = place_at((90 - lat) * PI / 180, s->lon * PI / 180);
    Projection p = {s->view,
                    s->grid.surface,
                    {(lon.low + lon.high) * PI / 360, (PI - theta.low - theta.high) / 2},
                    {(lon.high - lon.low) * PI / 360, (theta.high - theta.low) / 2},
                    tangent_to_vector(centre, (Tangent){0, 1}),
                    tangent_to_vector(centre, (Tangent){-1, 0}),
                    place_position(centre)};
    if (p.surface && projection_is_round(&p)) p.body = body_new(p.surface, centre, pixels);
    return p;
}

bool project(const Projection *p, Vector v, Point *at) {
    if (projection_has_body(p)) return body_project(&p->body, v, at);
    double x = vector_dot(v, p->right), y = vector_dot(v, p->up), z = vector_dot(v, p->out),
           aside = fmax(hypot(x, y), 1e-300);
    double stretch = p->view == VIEW_GLOBE ? 1 : atan2(aside, z) * 2 / PI / aside;
    *at = (Point){stretch * x, stretch * y};
    return z >= -1e-9;
}

Point project_step(const Projection *p, Place place, Tangent step) {
    if (!projection_is_round(p))
        return (Point){step.phi / place.r / p->reach.x,
                       -step.theta * surface_span(p->surface) / surface_length(p->surface) / p->reach.y};
    double little = 1e-5 / hypot(step.theta, step.phi);
    Vector from = place_position(place),
           way = tangent_to_vector(place, (Tangent){little * step.theta, little * step.phi});
    Point here, there;
    project(p, from, &here);
    project(p, (Vector){from.x + way.x, from.y + way.y, from.z + way.z}, &there);
    return (Point){there.x - here.x, there.y - here.y};
}

bool unproject(const Projection *p, Point at, double *theta, double *phi) {
    if (!projection_is_round(p)) {
        *theta = PI / 2 - p->centre.y - at.y * p->reach.y;
        *phi = p->centre.x + at.x * p->reach.x;
        return true;
    }
    if (projection_has_body(p)) {
        Sight sight = body_sight(&p->body, at);
        *theta = sight.theta, *phi = sight.phi;
        return !isnan(sight.theta);
    }
    double radius = fmax(sqrt(square(at.x) + square(at.y)), 1e-300);
    double aside = p->view == VIEW_GLOBE ? fmin(radius, 1) : sin(fmin(radius, 1) * PI / 2);
    double x = at.x * aside / radius, y = at.y * aside / radius, z = sqrt(1 - square(aside));
    *theta = acos(fmax(-1, fmin(1, y * p->up.z + z * p->out.z)));
    *phi = atan2(x * p->right.y + y * p->up.y + z * p->out.y, x * p->right.x + y * p->up.x + z * p->out.x);
    return radius <= 1;
}

double value_between(Grid g, const double *values, double theta, double phi, double least) {
    double row = theta / grid_dtheta(g) - 0.5, column = phi / grid_dphi(g) - 0.5;
    int i = (int)floor(row), j = (int)floor(column), west = wrap_index(j, g.n_phi),
        east = west + 1 < g.n_phi ? west + 1 : 0;
    const double *north = values + (size_t)grid_ring_within(g, i) * g.n_phi,
                 *south = values + (size_t)grid_ring_within(g, i + 1) * g.n_phi;
    const double corners[] = {north[west], north[east], south[west], south[east]};
    double sum = 0, total = 0;
    for (int k = 0; k < COUNT(corners); k++) {
        double weight = (k % 2 ? column - j : 1 - (column - j)) * (k / 2 ? row - i : 1 - (row - i));
        if (!isnan(corners[k])) sum += weight * corners[k], total += weight;
    }
    return total >= least ? sum / total : NAN;
}
