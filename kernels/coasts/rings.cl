// What stands in for the polar filter on a ring with a coast, where that would mix land and water: the short
// zonal waves are taken implicitly, by cyclic tridiagonal solves. See docs/coasts.md. On a CPU each lane has
// a ring of its own, and on a GPU a work-group shares one. Face q is west of cell q.
#include "kernels/moments/site.cl"

#if GPU_LAYOUT
typedef __local real *Shared; // a value for each work-item

INLINE real largest_in_group(real value, Shared shared) {
    barrier(CLK_LOCAL_MEM_FENCE);
    shared[OWN_ITEM] = value;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int item = 0; item < ITEMS; item++) value = fmax(value, shared[item]);
    return value;
}
#else
typedef int Shared;
#define largest_in_group(value, shared) (value)
#endif

typedef struct {
    __global lanes *values;
    int columns, pitch;
    Shared shared;
} Rings;

// The rows of their memory. The first are copies of the planes and of the state.
enum {
    ROW_KIND,
    ROW_MASS_FLUX,
    ROW_ZONAL_TRACERS,
    ROW_BOTTOM = ROW_ZONAL_TRACERS + TRACERS,
    ROW_TILT,
    ROW_STATE,
    ROW_TENDENCY = ROW_STATE + VALUES, // which the solves replace
    ROWS_COPIED = ROW_TENDENCY + VALUES,
    ROW_DEPTH = ROWS_COPIED,
    ROW_U, // two
    ROW_NEW_DEPTH = ROW_U + 2,
    ROW_RAW_RISE,  // the tendency of the surface before the solve
    ROW_STIFFNESS, // these four are of faces
    ROW_MIXING,
    ROW_CROSSING, // all the mass that crosses in the step
    ROW_IS_WALL,
    ROW_IS_EMPTY,
    ROW_PIVOT, // the factors of a matrix
    ROW_LOWER,
    ROW_UPPER,
    ROW_TO_WEST, // the multiples of an eliminated row that its two neighbours take
    ROW_TO_EAST,
    ROW_UNKNOWN, // one for each of the values
    RING_ROWS = ROW_UNKNOWN + VALUES,
    ROW_SURFACE = ROW_PIVOT, // these two last only until there is a matrix
    ROW_FASTEST = ROW_LOWER
};

STATIC_ASSERT(RING_ROWS == COASTAL_RING_ROWS(VALUES, TRACERS), the_host_has_room_for_the_rings);

#define IN(row, column) rings.values[(index_t)(row)*rings.pitch + (column)]

// The work-items share the columns. Each such loop sees all that the last one has written.
#define FOR_EVERY(q, first, gap)                                                                             \
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);                                                                     \
    ROLLED for (int q = (first) + OWN_ITEM * (gap); q < rings.columns; q += ITEMS * (gap))
#define FOR_COLUMNS(q) FOR_EVERY(q, 0, 1)

// A loop about those, which is known to run. PoCL would copy all that follows one that might not, and so take
// hours to build the kernel.
#define AT_LEAST_ONCE(name, first, next, goes_on)                                                            \
    ROLLED for (int name = (first), again_ = true; again_; name = (next), again_ = (goes_on))

// Among the columns that are multiples of `gap`, a power of two.
INLINE int west_of(Rings rings, int q, int gap) {
    return q ? q - gap : (rings.columns - 1) & -gap;
}

INLINE int east_of(Rings rings, int q, int gap) {
    return q + gap < rings.columns ? q + gap : 0;
}

// A row of a matrix: diagonal x[q] - west x[q - 1] - east x[q + 1].
typedef struct {
    lanes west, diagonal, east;
} MatrixRow;

INLINE void set_row(Rings rings, int q, MatrixRow row) {
    IN(ROW_LOWER, q) = row.west, IN(ROW_PIVOT, q) = row.diagonal, IN(ROW_UPPER, q) = row.east;
}

// A puddle that drains completely has a singular matrix, whose last pivot must not round to 0.
INLINE void lower_pivot(Rings rings, int q, lanes a, lanes b) {
    lanes pivot = IN(ROW_PIVOT, q);
    IN(ROW_PIVOT, q) = larger(MAD(-a, b, pivot), MAD(EPSILON, pivot, TINY));
}

// Cyclic reduction: each round eliminates every other unknown that is left, until only the first is. The
// matrices are diagonally dominant, so it needs no exchanges. It leaves the pivots' inverses.
INLINE void factorise(Rings rings) {
    AT_LEAST_ONCE(gap, 1, 2 * gap, gap < rings.columns) {
        FOR_EVERY(q, gap, 2 * gap) {
            lanes inverse = IN(ROW_PIVOT, q) = 1 / IN(ROW_PIVOT, q);
            IN(ROW_TO_WEST, q) = IN(ROW_UPPER, q - gap) * inverse;
            IN(ROW_TO_EAST, q) = IN(ROW_LOWER, east_of(rings, q, gap)) * inverse;
        }
        FOR_EVERY(q, 0, 2 * gap) {
            int west = west_of(rings, q, gap), east = east_of(rings, q, gap);
            if (west & gap) {
                lower_pivot(rings, q, IN(ROW_TO_EAST, west), IN(ROW_UPPER, west));
                IN(ROW_LOWER, q) = IN(ROW_TO_EAST, west) * IN(ROW_LOWER, west);
            }
            if (east & gap) {
                lower_pivot(rings, q, IN(ROW_TO_WEST, east), IN(ROW_LOWER, east));
                IN(ROW_UPPER, q) = IN(ROW_TO_WEST, east) * IN(ROW_UPPER, east);
            }
        }
    }
    if (OWN_ITEM == 0) {
        lower_pivot(rings, 0, IN(ROW_LOWER, 0) + IN(ROW_UPPER, 0), 1); // it is now its own neighbour
        IN(ROW_PIVOT, 0) = 1 / IN(ROW_PIVOT, 0);
    }
}

// Turns the right-hand side in a row into the solution.
INLINE void substitute(Rings rings, int unknown) {
    AT_LEAST_ONCE(gap, 1, 2 * gap, gap < rings.columns) {
        FOR_EVERY(q, 0, 2 * gap) {
            int west = west_of(rings, q, gap), east = east_of(rings, q, gap);
            if (west & gap) IN(unknown, q) = MAD(IN(ROW_TO_EAST, west), IN(unknown, west), IN(unknown, q));
            if (east & gap) IN(unknown, q) = MAD(IN(ROW_TO_WEST, east), IN(unknown, east), IN(unknown, q));
        }
    }
    if (OWN_ITEM == 0) IN(unknown, 0) *= IN(ROW_PIVOT, 0);
    AT_LEAST_ONCE(gap, 1 << (31 - clz(rings.columns - 1)), gap / 2, gap > 0) {
        FOR_EVERY(q, gap, 2 * gap) {
            lanes known = MAD(IN(ROW_UPPER, q), IN(unknown, east_of(rings, q, gap)), IN(unknown, q));
            IN(unknown, q) = MAD(IN(ROW_LOWER, q), IN(unknown, q - gap), known) * IN(ROW_PIVOT, q);
        }
    }
}

// With the surface as the faces have seen it.
INLINE Flow flow_in(Rings rings, int q) {
    lanes g[] = {IN(ROW_STATE + EXCESS, q), IN(ROW_STATE + J_THETA, q), IN(ROW_STATE + J_PHI, q)};
    Flow flow = flow_of(g, TOPOGRAPHY ? IN(ROW_BOTTOM, q) : (lanes)0, 1, 1);
    if (TILTS_SURFACE) flow.surface += IN(ROW_TILT, q);
    return flow;
}

INLINE void describe_cells(Rings rings) {
    FOR_COLUMNS(q) {
        Flow flow = flow_in(rings, q);
        IN(ROW_SURFACE, q) = flow.surface, IN(ROW_DEPTH, q) = flow.density;
        IN(ROW_U, q) = flow.u.theta, IN(ROW_U + 1, q) = flow.u.phi;
        IN(ROW_FASTEST, q) = wave_speed(flow) + sqrt(dot_of(flow.u, flow.u));
        IN(ROW_IS_EMPTY, q) = 0;
    }
}

INLINE Flow described_flow(Rings rings, int q) {
    Flow flow = {
        IN(ROW_SURFACE, q), IN(ROW_DEPTH, q) - 1, IN(ROW_DEPTH, q), {IN(ROW_U, q), IN(ROW_U + 1, q)}};
    return flow;
}

// `courant` is the step over the width of a cell. `spread` is the step times the viscosity over the square of
// that width, where the stress comes from the velocity.
INLINE void describe_faces(Rings rings, lanes courant, lanes spread) {
    FOR_COLUMNS(q) {
        Flow west = described_flow(rings, west_of(rings, q, 1)), own = described_flow(rings, q);
        lanes floors[] = {west.surface - west.density, own.surface - own.density},
              sill = larger(floors[0], floors[1]);
        lanes open = larger(larger(IS_WET(west.density) ? west.surface - sill : (lanes)0,
                                   IS_WET(own.density) ? own.surface - sill : (lanes)0),
                            0);
        lanes speed = IN(ROW_KIND, q) == FALLEN_WEST
                          ? speed_in(open) + larger(fabs(west.u.phi), fabs(own.u.phi))
                          : larger(IN(ROW_FASTEST, west_of(rings, q, 1)), IN(ROW_FASTEST, q));
        lanes reach = REAL(0.5) * courant * speed;
        IN(ROW_STIFFNESS, q) = open > 0 || IN(ROW_MASS_FLUX, q) != 0 ? reach * reach : (lanes)0;
        IN(ROW_MIXING, q) = reach * reach * open;
        if (STRESS)
            IN(ROW_MIXING, q) += spread * viscous_level(larger(west.surface, own.surface)) *
                                 smaller(west.density, own.density);
        IN(ROW_IS_WALL, q) =
            waters_touch(west.surface, floors[0], own.surface, floors[1]) ? (lanes)0 : (lanes)1;
    }
}

// The rise of the surface. A cell that it would take below its floor ends empty, and then the rest are solved
// for again. A pass changes nothing on a ring that has already settled.
INLINE void solve_for_rise(Rings rings, real dt) {
    const real above_singular = SINGLE ? REAL(1.000001) : REAL(1.000000000001);
    for (bool goes_on = true; goes_on;) {
        FOR_COLUMNS(q) {
            int east = east_of(rings, q, 1);
            mask is_empty = IN(ROW_IS_EMPTY, q) != 0;
            lanes both = IN(ROW_STIFFNESS, q) + IN(ROW_STIFFNESS, east);
            MatrixRow row = {IN(ROW_STIFFNESS, q), is_empty ? above_singular * both : 1 + both,
                             IN(ROW_STIFFNESS, east)};
            set_row(rings, q, row);
            IN(ROW_UNKNOWN, q) = MAD(dt, IN(ROW_TENDENCY, q), is_empty ? IN(ROW_DEPTH, q) : (lanes)0);
        }
        factorise(rings);
        substitute(rings, ROW_UNKNOWN);
        lanes emptied = 0;
        FOR_COLUMNS(q) {
            int east = east_of(rings, q, 1);
            mask empties = IN(ROW_IS_EMPTY, q) == 0 && IN(ROW_DEPTH, q) + IN(ROW_UNKNOWN, q) < 0 &&
                           IN(ROW_STIFFNESS, q) + IN(ROW_STIFFNESS, east) > TINY;
            IN(ROW_IS_EMPTY, q) = empties ? (lanes)1 : IN(ROW_IS_EMPTY, q);
            emptied = empties ? (lanes)1 : emptied;
        }
        goes_on = ANY(largest_in_group(emptied, rings.shared) != 0);
    }
}

// The solve's share of the mass goes through the faces, so that none is lost.
INLINE void move_mass(Rings rings, real dt) {
    FOR_COLUMNS(q) {
        int east = east_of(rings, q, 1);
        lanes entering = IN(ROW_STIFFNESS, q) * (IN(ROW_UNKNOWN, west_of(rings, q, 1)) - IN(ROW_UNKNOWN, q));
        lanes leaving = IN(ROW_STIFFNESS, east) * (IN(ROW_UNKNOWN, q) - IN(ROW_UNKNOWN, east));
        IN(ROW_CROSSING, q) = IN(ROW_MASS_FLUX, q) + entering;
        if (VISCOUS) IN(ROW_RAW_RISE, q) = IN(ROW_TENDENCY, q);
        IN(ROW_TENDENCY, q) = MAD(entering - leaving, 1 / dt, IN(ROW_TENDENCY, q));
        IN(ROW_NEW_DEPTH, q) = larger(0, MAD(dt, IN(ROW_TENDENCY, q), IN(ROW_DEPTH, q)));
    }
}

// For what goes upwind with all the mass that crosses.
INLINE MatrixRow carrying_row(Rings rings, int q, int east) {
    lanes before = IN(ROW_CROSSING, q), after = IN(ROW_CROSSING, east);
    MatrixRow row = {larger(before, 0), IN(ROW_NEW_DEPTH, q) + larger(-before, 0) + larger(after, 0) + TINY,
                     larger(-after, 0)};
    return row;
}

INLINE void solve_for_tracers(Rings rings, real dt) {
    FOR_COLUMNS(q) {
        int east = east_of(rings, q, 1);
        set_row(rings, q, carrying_row(rings, q, east));
        FOR_TRACERS(k)
            IN(ROW_UNKNOWN + FLUID + k, q) =
                MAD(dt, IN(ROW_TENDENCY + FLUID + k, q) - IN(ROW_ZONAL_TRACERS + k, q),
                    IN(ROW_STATE + FLUID + k, q));
    }
    factorise(rings);
    ROLLED for (int v = FLUID; v < VALUES; v++) {
        substitute(rings, ROW_UNKNOWN + v);
        FOR_COLUMNS(q) {
            IN(ROW_TENDENCY + v, q) =
                MAD(IN(ROW_NEW_DEPTH, q), IN(ROW_UNKNOWN + v, q), -IN(ROW_STATE + v, q)) * (1 / dt);
        }
    }
}

// The momentum that the explicit flux has carried through a face, less what all the mass carries.
INLINE lanes miscarried(Rings rings, int row, int west, int q) {
    lanes explicit_mass = IN(ROW_MASS_FLUX, q), mass = IN(ROW_CROSSING, q);
    return explicit_mass * (explicit_mass > 0 ? IN(row, west) : IN(row, q)) -
           mass * (mass > 0 ? IN(row, west) : IN(row, q));
}

#if VISCOUS
// The change of the stress less that of its equilibrium.
INLINE void pose_stress(Rings rings, int q, real dt) {
    lanes u = IN(ROW_U, q), v = IN(ROW_U + 1, q), rise = IN(ROW_RAW_RISE, q);
    lanes south = IN(ROW_TENDENCY + J_THETA, q), east = IN(ROW_TENDENCY + J_PHI, q);
    lanes pressure = SHALLOW_WATER ? 2 * (1 + IN(ROW_STATE + EXCESS, q)) * rise : rise;
    lanes of_equilibrium[] = {MAD(u, 2 * south - u * rise, pressure), u * east + v * (south - u * rise),
                              MAD(v, 2 * east - v * rise, pressure)};
    UNROLL for (int p = P_THETA_THETA; p < FLUID; p++) IN(ROW_UNKNOWN + p, q) =
        dt * (IN(ROW_TENDENCY + p, q) - of_equilibrium[p - P_THETA_THETA]);
}
#endif

// Where the depth changes along the ring, as at a coast, viscosity also brakes a uniform flow.
INLINE lanes viscous_braking(Rings rings, int q, lanes spread) {
    lanes depth = IN(ROW_DEPTH, q);
    lanes change = smaller(depth, IN(ROW_DEPTH, east_of(rings, q, 1))) -
                   smaller(depth, IN(ROW_DEPTH, west_of(rings, q, 1)));
    return 2 * spread * viscous_level(depth - 1) * change * per_mass(change, depth);
}

// For the change of one component of the velocity, which is carried and smoothed. Eastwards the reaction of a
// wall is implicit too, or a channel one cell wide would set the step.
INLINE void solve_for_velocity(Rings rings, int direction, real dt, lanes courant, lanes spread) {
    const int v = J_THETA + direction, own = ROW_U + direction;
    FOR_COLUMNS(q) {
        int east = east_of(rings, q, 1);
        MatrixRow row = carrying_row(rings, q, east);
        lanes walls = direction == EASTWARD ? IN(ROW_IS_WALL, q) + IN(ROW_IS_WALL, east) : (lanes)0;
        row.west += IN(ROW_MIXING, q), row.east += IN(ROW_MIXING, east);
        row.diagonal += IN(ROW_MIXING, q) + IN(ROW_MIXING, east);
        if (ANY(walls != 0)) row.diagonal += walls * courant * IN(ROW_DEPTH, q) * speed_in(IN(ROW_DEPTH, q));
        if (STRESS) row.diagonal += viscous_braking(rings, q, spread);
        set_row(rings, q, row);
        lanes entering = miscarried(rings, own, west_of(rings, q, 1), q),
              leaving = miscarried(rings, own, q, east);
        IN(ROW_UNKNOWN + v, q) =
            MAD(dt, IN(ROW_TENDENCY + v, q), MAD(-IN(ROW_NEW_DEPTH, q), IN(own, q), IN(ROW_STATE + v, q))) +
            (leaving - entering);
#if VISCOUS
        if (direction == SOUTHWARD) pose_stress(rings, q, dt);
#endif
    }
    factorise(rings);
    // The stress goes with the southward component.
    AT_LEAST_ONCE(p, v, max(p + 1, P_THETA_THETA), p < FLUID && direction == SOUTHWARD)
        substitute(rings, ROW_UNKNOWN + p);
}

// The tendencies that lead to the solved state.
INLINE void set_tendencies(Rings rings, int q, real dt) {
    Tangent u = {IN(ROW_U, q), IN(ROW_U + 1, q)};
    Tangent new_u = {u.theta + IN(ROW_UNKNOWN + J_THETA, q), u.phi + IN(ROW_UNKNOWN + J_PHI, q)};
    lanes depth = IN(ROW_NEW_DEPTH, q);
    lanes now[T_SOUTH] = {IN(ROW_STATE, q), IN(ROW_STATE + J_THETA, q), IN(ROW_STATE + J_PHI, q)};
    lanes next[T_SOUTH] = {MAD(dt, IN(ROW_TENDENCY, q), now[EXCESS]), depth * new_u.theta, depth * new_u.phi};
    equilibrium_stress(now, u);
    equilibrium_stress(next, new_u);
    UNROLL for (int v = J_THETA; v < FLUID; v++) {
        if (v > J_PHI)
            next[v] +=
                depth * (per_mass(IN(ROW_STATE + v, q) - now[v], IN(ROW_DEPTH, q)) + IN(ROW_UNKNOWN + v, q));
        IN(ROW_TENDENCY + v, q) = (next[v] - IN(ROW_STATE + v, q)) * (1 / dt);
    }
}

// `zonal` is 1 over the width of a cell.
INLINE void solve_rings(Rings rings, Stage s, lanes zonal) {
    real dt = s.dt;
    lanes courant = dt * zonal, spread = 0;
#if STRESS
    spread = (SHALLOW_WATER ? 1 : 2) * s.tau * courant * zonal;
#endif
    describe_cells(rings);
    describe_faces(rings, courant, spread);
    solve_for_rise(rings, dt);
    move_mass(rings, dt);
    if (TRACERS) solve_for_tracers(rings, dt);
    UNROLL_ON_CPU for (int direction = SOUTHWARD; direction <= EASTWARD; direction++)
        solve_for_velocity(rings, direction, dt, courant, spread);
    FOR_COLUMNS(q) set_tendencies(rings, q, dt);
}

// Where a row is copied from, at the first column of a ring.
INLINE __global real *row_source(Stage s, int row, int ring) {
    if (row >= ROW_STATE)
        return (row < ROW_TENDENCY ? (__global real *)s.in : s.spare) + cell_at(s.shape, ring, 0) +
               (row - ROW_STATE) % VALUES * BLOCK;
    int plane = row == ROW_BOTTOM ? PLANE_BOTTOM : row == ROW_TILT ? PLANE_TILT : PLANE_COAST + row;
    return in_plane(s, plane, ring, 0);
}

INLINE int row_offset(int row, int column) {
    return row < ROW_STATE ? column : column_offset(column);
}

INLINE bool is_copied(int row) {
    return row == ROW_BOTTOM ? TOPOGRAPHY : row == ROW_TILT ? TILTS_SURFACE : true;
}

// Decides between the solves and the Fourier filter, and gets a ring ready for the second.
INLINE bool judge_ring(Stage s, int ring, Shared shared) {
    __global real *notes = in_plane(s, PLANE_COAST, ring, 0);
    LaneArray kinds = {0}, depths = {1};
    FOR_OWN_COLUMNS(column, LANES) {
        mask is_real = lane_numbers() < (real)(s.shape.n_phi - column);
        kinds.all =
            is_real ? larger(kinds.all, LOAD(notes + COAST_KIND * plane_step(s.shape) + column)) : kinds.all;
        IF_TRACERS(depths.all = is_real ? smaller(depths.all, density_at(s, ring, column)) : depths.all);
    }
    real kind = 0, least = 1;
    for (int lane = 0; lane < LANES; lane++)
        kind = fmax(kind, kinds.one[lane]), least = fmin(least, depths.one[lane]);
    kind = largest_in_group(kind, shared);
    if (TRACERS) least = -largest_in_group(-least, shared);
    if (OWN_ITEM == 0) *coast_note(s, ring) = kind > 0 ? -1 : least;
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    if (kind == 0)
        FOR_OWN_COLUMNS(column, LANES) damp_deferred_site(s, ring, column);
    return kind > 0;
}
