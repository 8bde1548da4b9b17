// The globe is orthographic. A polar view shows a hemisphere, with its parallels evenly spaced.
#include "draw/projection.h"

Region region_of(const Scene *s) {
    const Surface *surface = s->grid.surface;
    if (region_is_given(s->region)) return s->region;
    if (!surface_is_region(surface)) return (Region){{s->lon - 180, s->lon + 180}, {-90, 90}};
    return (Region){{surface->phi.first * surface_degrees(surface),
                     interval_at(surface->phi, 1) * surface_degrees(surface)}};
}

const Scene *scene_at(const Scene *s, double *theta, double phi) {
    for (int i = s->nest_count - 1; i >= 0; i--) {
        const Scene *nest = &s->nests[i];
        double own = surface_theta_at(nest->grid.surface, (*theta - nest->thetas.first) / nest->thetas.span);
        if (nest->values && surface_holds(nest->grid.surface, own, phi)) return *theta = own, nest;
    }
    return s;
}

Range thetas_of(const Scene *s) {
    const Surface *surface = s->grid.surface;
    Range all = {surface_theta_at(surface, 0), surface_theta_at(surface, 1)};
    double ends[] = {surface_parallel_at(surface, all.low), surface_parallel_at(surface, all.high)};
    if (!region_is_given(s->region)) return all;
    double first = surface_theta_of(surface, fmin(s->region.lat.high, fmax(ends[0], ends[1]))),
           last = surface_theta_of(surface, fmax(s->region.lat.low, fmin(ends[0], ends[1])));
    return (Range){fmin(first, last), fmax(first, last)};
}

Projection projection_of(const Scene *s, int pixels) {
    Range lon = region_of(s).lon, theta = thetas_of(s);
    double lat = s->view == VIEW_NORTH ? 90 : s->view == VIEW_SOUTH ? -90 : s->lat;
    Place centre = place_at((90 - lat) * PI / 180, s->lon * PI / 180);
    double half_degree = surface_is_flat(s->grid.surface) ? 0.5 : PI / 360;
    Projection p = {s->view,
                    s->grid.surface,
                    {(lon.low + lon.high) * half_degree, (PI - theta.low - theta.high) / 2},
                    {(lon.high - lon.low) * half_degree, (theta.high - theta.low) / 2},
                    tangent_to_vector(centre, (Tangent){0, 1}),
                    tangent_to_vector(centre, (Tangent){-1, 0}),
                    place_position(centre)};
    if (projection_is_round(&p)) p.surface = body_of(s);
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

bool corners_about(Grid g, const double *values, double theta, double phi, double *corners, double *weights) {
    if (surface_is_region(g.surface) && !surface_holds(g.surface, theta, phi)) return false;
    double row = grid_rings_to(g, theta) - 0.5, column = grid_columns_to(g, phi) - 0.5;
    if (!surface_goes_round(g.surface)) column = fmax(0, fmin(column, g.n_phi - 1));
    int i = (int)floor(row), j = (int)floor(column), west = wrap_index(j, g.n_phi),
        east = west + 1 < g.n_phi ? west + 1 : 0;
    const double *north = values + (size_t)grid_ring_within(g, i) * g.n_phi,
                 *south = values + (size_t)grid_ring_within(g, i + 1) * g.n_phi;
    corners[0] = north[west], corners[1] = north[east], corners[2] = south[west], corners[3] = south[east];
    for (int k = 0; k < CORNERS; k++)
        weights[k] = (k % 2 ? column - j : 1 - (column - j)) * (k / 2 ? row - i : 1 - (row - i));
    return true;
}

double value_between(Grid g, const double *values, double theta, double phi, double least) {
    double corners[CORNERS], weights[CORNERS], sum = 0, total = 0;
    if (!corners_about(g, values, theta, phi, corners, weights)) return NAN;
    for (int k = 0; k < CORNERS; k++)
        if (!isnan(corners[k])) sum += weights[k] * corners[k], total += weights[k];
    return total >= least ? sum / total : NAN;
}
