#include "method/sphere.h"

#include "base/util.h"

#include <math.h>

Place place_at(double theta, double phi) {
    return (Place){theta, phi, sin(theta), cos(theta), sin(phi), cos(phi)};
}

double wrapped_longitude(double phi) {
    return phi > PI ? phi - 2 * PI : phi;
}

Label label_place(Place p) {
    return label("theta = %.4g, phi = %.4g (latitude %.1f, longitude %.1f)", p.theta, p.phi,
                 90 - p.theta * 180 / PI, p.phi * 180 / PI);
}

Vector place_position(Place p) {
    return (Vector){p.sin_theta * p.cos_phi, p.sin_theta * p.sin_phi, p.cos_theta};
}

Vector tangent_to_vector(Place p, Tangent t) {
    double outward = t.theta * p.cos_theta;
    return (Vector){outward * p.cos_phi - t.phi * p.sin_phi, outward * p.sin_phi + t.phi * p.cos_phi,
                    -t.theta * p.sin_theta};
}

Tangent vector_to_tangent(Place p, Vector v) {
    return (Tangent){(v.x * p.cos_phi + v.y * p.sin_phi) * p.cos_theta - v.z * p.sin_theta,
                     v.y * p.cos_phi - v.x * p.sin_phi};
}

static Vector turned(Vector v, double tilt) {
    double c = cos(tilt), s = sin(tilt);
    return (Vector){c * v.x + s * v.z, v.y, c * v.z - s * v.x};
}

Place place_before_tilt(Place place, double tilt) {
    if (tilt == 0) return place;
    Vector v = turned(place_position(place), -tilt);
    double phi = atan2(v.y, v.x);
    return place_at(atan2(hypot(v.x, v.y), v.z), phi < 0 ? phi + 2 * PI : phi);
}

Tangent tangent_tilted(Tangent tangent, Place from, Place to, double tilt) {
    return tilt == 0 ? tangent : vector_to_tangent(to, turned(tangent_to_vector(from, tangent), tilt));
}
