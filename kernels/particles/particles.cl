// Particles: see "Particles" in docs/method.md. Each takes a Runge-Kutta step of its own over several of the
// flow's, and each of its stages samples the flow as it is at that moment. src/plan/particles.c describes
// their slots.
//
// A launch does up to four things with each particle, in this order: `begins`, `samples`, `moves` and `ends`.
#include "kernels/base/flow.cl"

// The slabs leave what they have found in further slots, which no checkpoint needs.
#define PARTICLE_FOUND PARTICLE_SLOTS
#define SLOT_OF(slot)                                                                                        \
    ((slot) < PARTICLE_FOUND ? s.particles                                                                   \
                             : s.found_by_slabs)[(index_t)((slot) % PARTICLE_FOUND) * s.particle_count + i]
#define HALF_TURN REAL(3.141592653589793)

// A place or a rate in a chart: theta and phi, or in a polar chart the two axes of its plane.
typedef struct {
    real a, b;
} Pair;

INLINE Pair pair_in(Context s, int i, int slot) {
    Pair pair = {SLOT_OF(slot), SLOT_OF(slot + 1)};
    return pair;
}

INLINE void store_pair(Context s, int i, int slot, Pair pair) {
    SLOT_OF(slot) = pair.a, SLOT_OF(slot + 1) = pair.b;
}

enum { CHART_PLAIN, CHART_NORTH, CHART_SOUTH };

INLINE real theta_span(void) {
    return LOOP ? 2 * HALF_TURN : HALF_TURN;
}

// Near a pole, phi changes too fast along a path.
INLINE int chart_for(real theta, Context s) {
    bool last = 2 * theta > HALF_TURN;
    real distance = last ? HALF_TURN - theta : theta;
    return has_pole(s.shape, last) && distance < fmax(REAL(0.5), 3 * HALF_TURN / s.shape.n_theta)
               ? CHART_NORTH + last
               : CHART_PLAIN;
}

INLINE Pair into_chart(Pair angles, int chart) {
    if (chart == CHART_PLAIN) return angles;
    real distance = chart == CHART_SOUTH ? HALF_TURN - angles.a : angles.a;
    Pair place = {distance * cos(angles.b), distance * sin(angles.b)};
    return place;
}

// Into the range from 0 to `period`. What is not a number goes to 0, so that a blow-up reads no stray memory.
INLINE real wrapped(real angle, real period) {
    return fmin(fmax(angle - period * floor(angle * (1 / period)), 0), period);
}

// On the device the angles go once round the grid with its margins. This is the phi of so many columns.
INLINE real phi_of_columns(real columns, Context s) {
    return columns * (2 * HALF_TURN / s.shape.n_phi);
}

// It stays a little within a wall in the west or the east, so that its cell is the region's own.
INLINE real within_sides(real phi, Context s) {
    if (s.side_walls & 1) phi = fmax(phi, phi_of_columns(s.shape.margins[2] + REAL(0.01), s));
    if (s.side_walls & 2) phi = fmin(phi, phi_of_columns(s.shape.n_phi - s.shape.margins[3] - REAL(0.01), s));
    return phi;
}

// A wall stops a particle.
INLINE Pair angles_of(Pair place, int chart, Context s) {
    if (chart != CHART_PLAIN) {
        real distance = sqrt(place.a * place.a + place.b * place.b);
        place.b = atan2(place.b, place.a);
        place.a = chart == CHART_SOUTH ? HALF_TURN - distance : distance;
    }
    Pair angles = {LOOP ? wrapped(place.a, theta_span()) : fmin(fmax(place.a, 0), HALF_TURN),
                   wrapped(MARGINS ? within_sides(place.b, s) : place.b, 2 * HALF_TURN)};
    return angles;
}

// In cells from the slab's first corner.
INLINE Pair cells_to(Pair angles, Context s) {
    Pair cells = {angles.a * (s.shape.n_theta / theta_span()), angles.b * (s.shape.n_phi / (2 * HALF_TURN))};
    return cells;
}

// The slab's ring that has a place, or -1.
INLINE int own_ring_at(Pair cells, Context s) {
    int ring = min((int)cells.a, s.shape.n_theta - 1) - s.shape.first_ring;
    return ring < s.shape.rings ? max(ring, -1) : -1;
}

// Of the points -1, 0, 1 and 2.
INLINE void cubic_weights(real *weights, real x) {
    real before = x + 1, after = x - 1, last = x - 2, sixth = REAL(1.0) / 6;
    weights[0] = -sixth * x * after * last, weights[1] = REAL(0.5) * before * after * last;
    weights[2] = REAL(-0.5) * before * x * last, weights[3] = sixth * before * x * after;
}

// The velocity, and the distance from the axis: in a polar chart, over that from the pole.
INLINE real interpolate_flow(Pair *u, Pair cells, int chart, Context s) {
    int top = (int)(cells.a + REAL(0.5)) - 2, west = (int)(cells.b + REAL(0.5)) - 2, columns[4];
    real down[4], along[4], r = 0;
    cubic_weights(down, cells.a - (top + REAL(1.5)));
    cubic_weights(along, cells.b - (west + REAL(1.5)));
    UNROLL for (int k = 0; k < 4; k++) columns[k] =
        AXISYMMETRIC ? 0 : wrapped_column(west + k, s.shape.n_phi);
    u->a = u->b = 0;
    UNROLL for (int j = 0; j < 4; j++) {
        int ring = top + j - s.shape.first_ring;
        __global const real *south = in_flow(s, FLOW_U_THETA, ring, 0), *east = south + plane_step(s.shape);
        Pair row = {0, 0};
        UNROLL for (int k = 0; k < 4; k++) row.a += along[k] * south[columns[k]],
            row.b += along[k] * east[columns[k]];
        u->a += down[j] * row.a, u->b += down[j] * row.b;
        real own = s.rings[TABLE_AT(s.shape, RING_R, ring)], rings_out = top + j + REAL(0.5);
        if (chart != CHART_PLAIN)
            own /= (chart == CHART_SOUTH ? s.shape.n_theta - rings_out : rings_out) *
                   (HALF_TURN / s.shape.n_theta);
        r += down[j] * own;
    }
    return r;
}

// Returns whether the slab has the place.
INLINE bool find_rate(Pair *rate, Pair place, int chart, Context s) {
    Pair angles = angles_of(place, chart, s), cells = cells_to(angles, s), u;
    if (own_ring_at(cells, s) < 0) return false;
    real r = interpolate_flow(&u, cells, chart, s);
    rate->a = u.a * s.rings[TABLE_AT(s.shape, PI_OVER_LENGTH, 0)] * (theta_span() / HALF_TURN),
    rate->b = u.b / r * s.turns_per_phi;
    if (chart == CHART_PLAIN) return true;
    real distance = sqrt(place.a * place.a + place.b * place.b),
         outward = chart == CHART_SOUTH ? -rate->a : rate->a;
    real cosine = distance > 0 ? place.a / distance : cos(angles.b),
         sine = distance > 0 ? place.b / distance : sin(angles.b);
    Pair turned = {outward * cosine - rate->b * sine, outward * sine + rate->b * cosine};
    *rate = turned;
    return true;
}

#define FOR_OWN_PARTICLES(i)                                                                                 \
    for (int i = s.group * s.work.height + OWN_ITEM;                                                         \
         i < min(s.particle_count, (s.group + 1) * s.work.height); i += ITEMS)

// One that has left through an open edge stays where it is.
INLINE bool has_left(Context s, int i) {
    if (!OPEN_EDGES || SLOT_OF(PARTICLE_CHART) != CHART_PLAIN) return false;
    Pair cells = cells_to(pair_in(s, i, PARTICLE_PLACE), s);
    return cells.a < s.shape.margins[0] - EDGE_SLACK ||
           cells.a > s.shape.n_theta - s.shape.margins[1] + EDGE_SLACK ||
           cells.b < s.shape.margins[2] - EDGE_SLACK ||
           cells.b > s.shape.n_phi - s.shape.margins[3] + EDGE_SLACK;
}

// The share of this leg in which a particle moves.
INLINE real free_share(Context s, int i) {
    if (has_left(s, i)) return 0;
#if PARTICLES_WAIT
    return s.releases[i] <= s.leg_start ? 1
                                        : fmax(REAL(0.0), 1 - (s.releases[i] - s.leg_start) / s.leg_length);
#else
    return 1;
#endif
}

INLINE void begin_ride(Context s, int i) {
    Pair angles = angles_of(pair_in(s, i, PARTICLE_PLACE), (int)SLOT_OF(PARTICLE_CHART), s), none = {0, 0};
    int chart = chart_for(angles.a, s);
    Pair place = into_chart(angles, chart);
    SLOT_OF(PARTICLE_CHART) = chart;
    store_pair(s, i, PARTICLE_PLACE, place);
    store_pair(s, i, PARTICLE_TRIAL, place);
    store_pair(s, i, PARTICLE_SUM, none);
}

// With coasts the end is only a trial, until the particle has landed.
INLINE void end_ride(Context s, int i, Pair place, Pair sum, int chart) {
    Pair end = {place.a + sum.a, place.b + sum.b};
    store_pair(s, i, PARTICLE_PLACE, angles_of(COASTS ? place : end, chart, s));
    if (COASTS) store_pair(s, i, PARTICLE_TRIAL, angles_of(end, chart, s));
    SLOT_OF(PARTICLE_CHART) = CHART_PLAIN;
}

// One stage. The next trial lies `kept` of this one's way from the start, and `ahead` times the rate beyond
// that; the sum gains `stage_weight` times the rate.
INLINE void ride(Context s) {
    FOR_OWN_PARTICLES(i) {
        if (s.begins) begin_ride(s, i);
        int chart = (int)SLOT_OF(PARTICLE_CHART);
        Pair trial = pair_in(s, i, PARTICLE_TRIAL), rate = {0, 0}, none = {0, 0};
        bool is_found = s.samples && find_rate(&rate, trial, chart, s);
        if (is_found && !s.moves) store_pair(s, i, PARTICLE_FOUND, rate);
        if (!s.moves) continue;
        if (!s.samples) {
            rate = pair_in(s, i, PARTICLE_FOUND);
            store_pair(s, i, PARTICLE_FOUND, none);
        }
        rate.a *= free_share(s, i), rate.b *= free_share(s, i);
        Pair place = pair_in(s, i, PARTICLE_PLACE), sum = pair_in(s, i, PARTICLE_SUM);
        Pair next = {place.a + s.kept * (trial.a - place.a) + s.ahead * rate.a,
                     place.b + s.kept * (trial.b - place.b) + s.ahead * rate.b};
        sum.a += s.stage_weight * rate.a, sum.b += s.stage_weight * rate.b;
        store_pair(s, i, PARTICLE_TRIAL, next);
        store_pair(s, i, PARTICLE_SUM, sum);
        if (s.ends) end_ride(s, i, place, sum, chart);
    }
}

#if COASTS
// Where a particle may end, in this order: at its trial, or after only one of that move's two parts.
INLINE Pair landing(Pair place, Pair trial, int choice) {
    Pair end = {choice == 2 ? place.a : trial.a, choice == 1 ? place.b : trial.b};
    return end;
}

// It takes the first of those that is wet, or else stays. One that sticks stays for good if its trial is dry.
INLINE void land(Context s) {
    FOR_OWN_PARTICLES(i) {
        Pair place = pair_in(s, i, PARTICLE_PLACE), trial = pair_in(s, i, PARTICLE_TRIAL);
        ROLLED for (int choice = PARTICLE_LANDINGS - 1; choice >= 0; choice--) {
            Pair end = landing(place, trial, choice), cells = cells_to(end, s);
            int ring = own_ring_at(cells, s), column = min((int)cells.b, s.shape.n_phi - 1);
            if (s.samples && ring >= 0) {
                real bottom = TOPOGRAPHY ? *in_plane(s, PLANE_BOTTOM, ring, column) : 0;
                SLOT_OF(PARTICLE_FOUND + choice) =
                    IS_WET(*in_flow(s, FLOW_DENSITY, ring, column) - (bottom - 1));
            }
            if (!s.moves) continue;
            bool is_wet = SLOT_OF(PARTICLE_FOUND + choice) > 0;
            if (is_wet && !(PARTICLES_STICK && choice > 0)) store_pair(s, i, PARTICLE_PLACE, end);
#if PARTICLES_STICK
            if (!is_wet && choice == 0 && free_share(s, i) > 0) s.releases[i] = INFINITY;
#endif
            SLOT_OF(PARTICLE_FOUND + choice) = 0;
        }
    }
}
#endif
