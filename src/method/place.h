// Points and tangent vectors on a surface of revolution, and the sphere's tilt about the y axis.
#pragma once

#include "base/text.h"

// A point of the curve that is turned about the z axis, with the derivatives along that curve.
typedef struct {
    double r, z, dr, dz;
} CurvePoint;

// The colatitude of the surface's normal.
double curve_colatitude(CurvePoint point);
// The angle between the curve's tangents at two points.
double curve_turn(CurvePoint a, CurvePoint b);

// On the unit sphere the colatitude is theta, r = -dz is its sine, and z = dr its cosine.
typedef struct {
    double theta, phi, colatitude, r, z, dr, dz, sin_phi, cos_phi;
    bool is_flat;
} Place;

typedef struct {
    double x, y, z;
} Vector;

// Towards the south and the east.
typedef struct {
    double theta, phi;
} Tangent;

// The fluid at one place.
typedef struct {
    double rho;
    Tangent u;
} Flow;

Place place_at(double theta, double phi); // on the unit sphere
// At x = phi and y = -theta. Its normal is the z axis, and its tangents are those of a meridian along -y.
Place place_on_plane(double theta, double phi);
// Into the range from 0 to 2 pi, and into that from -pi to pi.
double wrapped_phi(double phi);
double wrapped_longitude(double phi);
Label label_place(Place place); // for messages
Vector place_position(Place place);
Vector place_normal(Place place);
Vector tangent_to_vector(Place place, Tangent tangent);
Tangent vector_to_tangent(Place place, Vector vector);

static inline double vector_dot(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

// The axis of rotation must lie in the plane y = 0.
static inline double coriolis_parameter(double rotation, Vector axis, Place place) {
    return 2 * rotation * (axis.z * place.dr + axis.x * place.r * place.cos_phi);
}

// A tilt takes the north pole to (sin(tilt), 0, cos(tilt)). This is the place that lands on `place`.
Place place_before_tilt(Place place, double tilt);
// Carries a tangent vector from `from` to `to`, which is `from` turned by `tilt`.
Tangent tangent_tilted(Tangent tangent, Place from, Place to, double tilt);
