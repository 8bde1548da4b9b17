// The passes that leave each diffusing tracer's tendency in a plane: see "Diffusion" in docs/method.md. A
// work-group takes one ring, or one site of rings.

// From PLANE_DIFFUSION on: the density, the concentration of each such tracer, and then their tendencies.
#define CONCENTRATIONS(tracer) (PLANE_DIFFUSION + 1 + DIFFUSING_BEFORE(tracer))
#define FOR_DIFFUSING(k)                                                                                     \
    FOR_TRACERS(k)                                                                                           \
        if (DIFFUSING >> k & 1)

// Over the rings that a stencil reaches, from `first_ring` on.
__kernel ONE_ITEM_ON_CPU void concentrations(STAGE_PARAMETERS, int first_ring) {
    Stage s = OWN_STAGE;
    int ring = first_ring + OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes q[TRACERS], density = density_at(s, ring, column);
        find_concentrations(q, s, ring, column);
        STORE(forces + plane_at(shape, PLANE_DIFFUSION, ring, column),
              !COASTS || IS_WET(density) ? density : (lanes)0);
        FOR_DIFFUSING(k) STORE(forces + plane_at(shape, CONCENTRATIONS(k), ring, column), q[k]);
    }
}

// The harmonic mean, so that a thin cell is never asked for more than it holds.
INLINE lanes mean_density(lanes a, lanes b) {
    return 2 * a * b / larger(a + b, REAL(1e-30));
}

// Over densities that differ by more than this ratio, the wide pairs' negative weights could sharpen an edge.
#define SMOOTH_RATIO 2

// The weight of each of the six cells' concentrations in the flux through their middle face. Each pair of
// cells across the face exchanges by its own difference, and the weights of their distances make that sixth
// order.
INLINE void weigh_exchanges(lanes *weights, const lanes *density, const lanes *r, mask is_narrow) {
    lanes least = density[0], most = density[0];
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) {
        least = smaller(least, density[k]), most = larger(most, density[k]);
        weights[k] = 0;
    }
    is_narrow = is_narrow || most > SMOOTH_RATIO * least;
    UNROLL for (int i = 0; i < GHOST_RINGS; i++) {
        UNROLL for (int j = GHOST_RINGS; j <= i + GHOST_RINGS; j++) {
            real wide = j - i == 1 ? REAL(1.5) : j - i == 2 ? REAL(-0.15) : REAL(1.0) / 90;
            lanes exchange = (is_narrow ? (lanes)(real)(j - i == 1) : (lanes)wide) * REAL(0.5) *
                             (r[i] + r[j]) * mean_density(density[i], density[j]);
            weights[j] += exchange, weights[i] -= exchange;
        }
    }
}

// The weights sum to 0, so a uniform tracer has exactly no flux if it counts from one of the cells.
INLINE lanes exchanged(const lanes *weights, const lanes *q) {
    lanes sum = 0;
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) sum = MAD(weights[k], q[k] - q[GHOST_RINGS], sum);
    return sum;
}

// r rho dq/dtheta on a face, times h. With `is_opposite`, at the opposite columns.
INLINE void theta_diffusion(lanes *flux, Stage s, int face, int column, bool is_opposite) {
    lanes density[STENCIL_CELLS], r[STENCIL_CELLS], weights[STENCIL_CELLS], q[STENCIL_CELLS];
#define CELL_OF(plane, k)                                                                                    \
    (is_opposite && !AXISYMMETRIC                                                                            \
         ? beside(s.forces + plane_at(s.shape, plane, face - GHOST_RINGS + k, 0), column, s.shape.n_phi / 2, \
                  s.shape.n_phi)                                                                             \
         : LOAD_UNALIGNED(s.forces + plane_at(s.shape, plane, face - GHOST_RINGS + k, column)))
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) {
        __global const real *own = s.rings + TABLE_AT(s.shape, RING_R, face - GHOST_RINGS + k);
        density[k] = CELL_OF(PLANE_DIFFUSION, k);
        r[k] = AXISYMMETRIC ? LOAD_UNALIGNED(own) : (lanes)*own;
    }
    __global const real *distance = s.rings + TABLE_AT(s.shape, FACE_FROM_WALL, face);
    lanes from_wall = !WALLS ? (lanes)WALL_FACES : AXISYMMETRIC ? LOAD_UNALIGNED(distance) : (lanes)*distance;
    weigh_exchanges(weights, density, r, from_wall < WALL_FACES);
    FOR_DIFFUSING(tracer) {
        UNROLL for (int k = 0; k < STENCIL_CELLS; k++) q[k] = CELL_OF(CONCENTRATIONS(tracer), k);
        flux[tracer] = from_wall == 0 ? (lanes)0 : exchanged(weights, q);
    }
#undef CELL_OF
}

// Replaces the flux of the lanes that have a pole on that side by the balanced form's closure.
INLINE void close_diffusion(lanes *flux, Stage s, bool last, int ring, int column) {
    lanes sums[TRACERS] = {0}, own[TRACERS];
    ROLLED for (int turn = 0; turn < 4; turn++) {
        int face = face_near_pole(s.shape, end_face(s.shape, last), 1 + turn / 2);
        theta_diffusion(own, s, face, column, turn % 2);
        FOR_DIFFUSING(k)
        sums[k] = MAD((real)(turn < 2 ? CLOSURE_NEAR : CLOSURE_FAR) / (2 * CLOSURE_UNIT),
                      AXISYMMETRIC ? (lanes)first_lane(own[k]) : own[k], sums[k]);
    }
    FOR_DIFFUSING(k) flux[k] = lanes_from(s.shape, last, ring) == 0 ? sums[k] : flux[k];
}

// Adds the second difference along the ring, weighted by the density.
INLINE void add_zonal_diffusion(lanes *sums, Stage s, int ring, int column) {
    lanes density[DIFFERENCE_CELLS], q[DIFFERENCE_CELLS], ones[STENCIL_CELLS] = {1, 1, 1, 1, 1, 1};
    lanes west[STENCIL_CELLS], east[STENCIL_CELLS];
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) density[k] = beside(
        s.forces + plane_at(s.shape, PLANE_DIFFUSION, ring, 0), column, k - GHOST_RINGS, s.shape.n_phi);
    weigh_exchanges(west, density, ones, 0);
    weigh_exchanges(east, density + 1, ones, 0);
    ringwise zonal = RING(s, RING_ZONAL, ring);
    FOR_DIFFUSING(tracer) {
        UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) q[k] =
            beside(s.forces + plane_at(s.shape, CONCENTRATIONS(tracer), ring, 0), column, k - GHOST_RINGS,
                   s.shape.n_phi);
        sums[tracer] = MAD(zonal * zonal, exchanged(east, q + 1) - exchanged(west, q), sums[tracer]);
    }
}

// A ring with a coast does not go through the polar filter. So there a cell exchanges with those that are a
// filtered cell's width away, through the thinnest water between them.
INLINE void add_far_diffusion(lanes *sums, Stage s, int ring, int column) {
    real zonal = s.rings[TABLE_AT(s.shape, RING_ZONAL, ring)];
    int reach = min((int)ceil(zonal / s.rings[TABLE_AT(s.shape, RING_CROSSING, ring)]), s.shape.n_phi / 2);
    ROLLED for (int way = -1; way <= 1; way += 2) {
        lanes thinnest = INFINITY;
        ROLLED for (int k = 0; k <= reach; k++) thinnest =
            smaller(thinnest, beside(s.forces + plane_at(s.shape, PLANE_DIFFUSION, ring, 0), column, way * k,
                                     s.shape.n_phi));
        FOR_DIFFUSING(tracer) {
            __global const real *row = s.forces + plane_at(s.shape, CONCENTRATIONS(tracer), ring, 0);
            sums[tracer] =
                MAD(zonal * zonal / (reach * reach) * thinnest,
                    beside(row, column, way * reach, s.shape.n_phi) - LOAD(row + column), sums[tracer]);
        }
    }
}

// With coasts a pole has no flux, as if it had fallen back.
INLINE void add_side(lanes *sums, Stage s, bool is_south, int ring, int column) {
    lanes flux[TRACERS];
    theta_diffusion(flux, s, ring + is_south, column, false);
    if (!COASTS && has_pole(s.shape, is_south) &&
        rings_from(s.shape, is_south, is_south ? ring + SITE_RINGS - 1 : ring) <= 0)
        close_diffusion(flux, s, is_south, ring, column);
    ringwise weight =
        (is_south ? 1 : -1) * rings_per_length(s.rings, s.shape) * RING(s, RING_PER_WIDTH, ring);
    if (COASTS) weight *= RING(s, RING_FALLEN_POLE + is_south, ring);
    FOR_DIFFUSING(k) sums[k] = MAD(weight, flux[k], sums[k]);
}

__kernel ONE_ITEM_ON_CPU NARROW_THREADS void diffusion(STAGE_PARAMETERS) {
    Stage s = OWN_STAGE;
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes sums[TRACERS] = {0};
        ROLLED for (int is_south = 0; is_south < 2; is_south++) add_side(sums, s, is_south, ring, column);
        if (COASTS && is_filtered(s, ring))
            add_far_diffusion(sums, s, ring, column);
        else if (!AXISYMMETRIC)
            add_zonal_diffusion(sums, s, ring, column);
        FOR_DIFFUSING(k)
        STORE(forces + plane_at(shape, DIFFUSION_PLANE(k), ring, column),
              RING(s, DIFFUSIVITY + k, ring) * sums[k]);
    }
}
