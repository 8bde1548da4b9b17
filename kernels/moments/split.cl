// The fluxes of the moments in two halves that run either way, each by the upwind scheme: see "Shocks" in
// docs/method.md.
#include "kernels/moments/faces.cl"

// Over a bottom, the pressure and the bottom's force nearly cancel where the water is shallow or high.
// Upwinding only the first would leave an error of their own size. So the split leaves out the pressure that
// the face's bottom takes back, and goes by the face's own depth.
typedef struct {
    lanes speed;  // of the fastest wave
    lanes bottom; // twice its height
    lanes depth;
    lanes wall_slope;
} Split;

INLINE Split split_of(Stencil c, FacePlace place) {
    Split split = {CELL(c, 0, CELL_FAST), 0, 1, slope_from_wall(c, place)};
    UNROLL for (int k = 1; k < STENCIL_CELLS; k++) split.speed = larger(split.speed, CELL(c, k, CELL_FAST));
#if TOPOGRAPHY
    lanes deepest = 0, square = 0;
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) {
        Tangent u = {CELL(c, k, CELL_U + SOUTHWARD), CELL(c, k, CELL_U + EASTWARD)};
        deepest = larger(deepest, CELL(c, k, CELL_DENSITY)), square = larger(square, dot_of(u, u));
    }
    if (!VISCOUS) split.speed = speed_in(deepest) + sqrt(square); // stored second moments have faster waves
    split.depth = REAL(0.5) * (CELL(c, BEFORE, CELL_DENSITY) + CELL(c, AFTER, CELL_DENSITY));
    split.bottom = MAD(2, 1 - split.depth, CELL(c, BEFORE, EXCESS) + CELL(c, AFTER, EXCESS));
#endif
    return split;
}

// A moment of cell k, as it would be if the surface did not lean on a wall.
INLINE lanes levelled(Stencil c, int k, int moment, Split split, FacePlace place) {
    if (!WALLS || !place.is_near_wall) return CELL(c, k, moment);
    lanes level = CELL(c, k, EXCESS) - lean_of(split.wall_slope, k, place);
    lanes pressure = pressure_of(CELL(c, k, EXCESS)) - pressure_of(level);
    return moment == EXCESS                                 ? level
           : moment == P_THETA_THETA || moment == P_PHI_PHI ? CELL(c, k, moment) - pressure
                                                            : CELL(c, k, moment);
}

// What is split of cell k's flux of value v.
INLINE lanes split_part(Stencil c, int k, int v, Split split, FacePlace place) {
    lanes carried = levelled(c, k, flux_moment(v, place.direction), split, place);
    return TOPOGRAPHY && v == J_THETA + place.direction
               ? MAD(-split.bottom, levelled(c, k, EXCESS, split, place), carried)
               : carried;
}

// WENO's epsilon is meant for values of the size 1, so over a bottom each counts in a unit of the face's own.
INLINE lanes both_halves(Stencil c, int v, Split split, FacePlace place) {
    FaceSetting setting = {1, 2}; // the halves are doubled
    lanes ahead[6], back[6];
    lanes unit = split.speed * split.depth * (v == J_THETA || v == J_PHI ? sqrt(split.depth) : (lanes)1);
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) {
        lanes carried = split_part(c, k, v, split, place), value = levelled(c, k, v, split, place);
        ahead[k] = MAD(split.speed, value, carried);
        back[k] = MAD(-split.speed, value, carried);
        if (TOPOGRAPHY && WENO) ahead[k] *= 1 / unit, back[k] *= 1 / unit;
    }
    lanes sum = face_end(face_begin(ahead[0], ahead[1], ahead[2], ahead[3], ahead[4], 0, setting)) +
                face_end(face_begin(back[5], back[4], back[3], back[2], back[1], 0, setting));
    return TOPOGRAPHY && WENO ? unit * sum : sum;
}

// What the balanced form adds to the flux of value v through a theta face.
INLINE lanes skew_part(Stencil c, int v, Split split, FacePlace place) {
    lanes skew = 0;
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) skew =
        MAD(face_table(place, FACE_SKEW + k), split_part(c, k, v, split, place), skew);
    return skew;
}

// Replaces the flux of each value v by an expression of v and `old`. The marching walk keeps the loop rolled,
// to save registers. Those have no running index, so it turns the array instead.
#if MARCHES
#define REPLACE_FLUXES(flux, expression)                                                                     \
    ROLLED for (int v = 0; v < HIDDEN_COUNT(FLUID); v++) {                                                   \
        lanes old = flux[0];                                                                                 \
        UNROLL for (int k = 1; k < FLUID; k++) flux[k - 1] = flux[k];                                        \
        flux[FLUID - 1] = expression;                                                                        \
    }
#else
#define REPLACE_FLUXES(flux, expression)                                                                     \
    UNROLL for (int v = 0; v < FLUID; v++) {                                                                 \
        lanes old = flux[v];                                                                                 \
        flux[v] = expression;                                                                                \
    }
#endif

// What the split has left out goes through the central differences, as the bottom's force does.
INLINE void split_fluxes(lanes *flux, Stencil c, FacePlace place) {
    Split split = split_of(c, place);
    if (place.direction == EASTWARD) {
        REPLACE_FLUXES(flux, 30 * FACE_UNIT * both_halves(c, v, split, place))
    } else {
        REPLACE_FLUXES(flux, both_halves(c, v, split, place))
        REPLACE_FLUXES(flux, place.length * MAD(FACE_UNIT / 2, old, skew_part(c, v, split, place)))
    }
    const int across = J_THETA + place.direction;
    if (TOPOGRAPHY) flux[across] = MAD(split.bottom, central_flux(c, EXCESS, place), flux[across]);
}
