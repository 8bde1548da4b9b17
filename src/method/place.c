#include "method/place.h"

double curve_colatitude(CurvePoint p) {
    return PI / 2 - atan2(p.dr + 0.0, -p.dz);
}

double curve_turn(CurvePoint a, CurvePoint b) {
    return fabs(atan2(a.dr * b.dz - a.dz * b.dr, a.dr * b.dr + a.dz * b.dz + 0.0));
}

Place place_at(double theta, double phi) {
    return (Place){theta, phi, theta, sin(theta), cos(theta), cos(theta), -sin(theta), sin(phi), cos(phi)};
}

Place place_on_plane(double theta, double phi) {
    return (Place){theta, phi, .r = 1, .dr = 1, .sin_phi = -1, .is_flat = true};
}

double wrapped_phi(double phi) {
    return phi < 0 || phi > 2 * PI ? phi - 2 * PI * floor(phi / (2 * PI)) : phi;
}

double wrapped_longitude(double phi) {
    if (fabs(phi) <= PI) return phi;
    return wrapped_phi(phi) > PI ? wrapped_phi(phi) - 2 * PI : wrapped_phi(phi);
}

Label label_place(Place p) {
    if (p.is_flat) return label("x = %.7g, y = %.7g", p.phi, 0 - p.theta);
    return label("theta = %.4g, phi = %.4g (latitude %.1f, longitude %.1f)", p.theta, p.phi,
                 90 - p.colatitude * 180 / PI, p.phi * 180 / PI);
}

Vector place_position(Place p) {
    if (p.is_flat) return (Vector){p.phi, 0 - p.theta, 0};
    return (Vector){p.r * p.cos_phi, p.r * p.sin_phi, p.z};
}

Vector place_normal(Place p) {
    return (Vector){-p.dz * p.cos_phi, -p.dz * p.sin_phi, p.dr};
}

Vector tangent_to_vector(Place p, Tangent t) {
    double outward = t.theta * p.dr;
    return (Vector){outward * p.cos_phi - t.phi * p.sin_phi, outward * p.sin_phi + t.phi * p.cos_phi,
                    t.theta * p.dz};
}

Tangent vector_to_tangent(Place p, Vector v) {
    return (Tangent){(v.x * p.cos_phi + v.y * p.sin_phi) * p.dr + v.z * p.dz,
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
