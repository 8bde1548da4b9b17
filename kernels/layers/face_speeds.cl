// The speeds of the dissipation on each cell's north and west faces, for a whole step. All layers share them,
// as unequal ones could turn an interface's displacement into the surface's, which holds far more energy.
#include "kernels/base/stage.cl"
#include "kernels/long_steps/dissipation.cl"

// Of the external waves' speed, at which the head is smoothed even where the flow is not rough.
#define LEAST_OUTER REAL(0.1)

// From the levels of a face's six cells, and the two in the middle.
INLINE lanes roughness_at_face(const lanes *d, Flow before, Flow after) {
    return (fabs(fourth_of(d[0], d[1], d[2], d[3], d[4])) + fabs(fourth_of(d[1], d[2], d[3], d[4], d[5]))) /
           (SHOCK_BEND * (before.density + after.density));
}

// The kink of a mirror image would count as rough, so the first six rings are judged in its place.
INLINE int judged_face(Shape shape, int face) {
    if (has_wall(shape, false)) face = max(face, end_face(shape, false) + GHOST_RINGS);
    return has_wall(shape, true) ? min(face, end_face(shape, true) - GHOST_RINGS) : face;
}

INLINE Flow flow_in_stage(Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    return flow_at(s, g, ring, column);
}

INLINE void include_layer(Tangent *speed, Tangent *rough, Stage s, int ring, int column) {
    Flow own = flow_in_stage(s, ring, column), north = flow_in_stage(s, ring - 1, column),
         west = flow_beside(s, s.in, ring, column, -1);
    lanes down[STENCIL_CELLS], along[DIFFERENCE_CELLS];
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) down[k] =
        LOAD(s.in + cell_at(s.shape, judged_face(s.shape, ring) - GHOST_RINGS + k, column));
    load_along(along, s.in + cell_at(s.shape, ring, 0), column, s.shape.n_phi);
    speed->theta = larger(speed->theta,
                          dissipation_speed(s.damping, north.u.theta, own.u.theta, north.u.phi, own.u.phi));
    speed->phi =
        larger(speed->phi, dissipation_speed(s.damping, west.u.phi, own.u.phi, west.u.theta, own.u.theta));
    rough->theta = larger(rough->theta, roughness_at_face(down, north, own));
    rough->phi = larger(rough->phi, roughness_at_face(along, west, own));
}

INLINE void face_speeds(Stage s, int ring, int column) {
    Tangent speed = {0, 0}, rough = {0, 0};
    FOR_LAYERS(layer) include_layer(&speed, &rough, in_layer(s, layer), ring, column);
    rough.theta = smaller(rough.theta, 1), rough.phi = smaller(rough.phi, 1);
    const lanes found[] = {
        MAD(rough.theta, s.inner_speed, speed.theta), MAD(rough.phi, s.inner_speed, speed.phi),
        (LEAST_OUTER + rough.theta) * s.per_outer_speed, (LEAST_OUTER + rough.phi) * s.per_outer_speed};
    UNROLL for (int k = 0; k < FACE_SPEEDS; k++)
        STORE(s.face_speeds + plane_at(s.shape, k, ring, column), found[k]);
}
