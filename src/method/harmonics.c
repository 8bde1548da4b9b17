#include "method/harmonics.h"

static double mode_norm(int l) {
    return sqrt((2 * l + 1) / (2.0 * l * (l + 1)));
}

void wave_modes(double cos_theta, double sin_theta, int highest, double *modes, double *legendre) {
    double value = 1, below = 0, slope = 0; // P_l, P_(l-1) and P_l'
    for (int l = 0; l <= highest; l++) {
        modes[l] = l ? mode_norm(l) * sin_theta * slope : 0;
        if (legendre) legendre[l] = sqrt(l + 0.5) * value;
        double above = ((2 * l + 1) * cos_theta * value - l * below) / (l + 1);
        slope = cos_theta * slope + (l + 1) * value;
        below = value;
        value = above;
    }
}

void wave_mode_sums(const double *cos_theta, const double *values, int count, int highest, double *sums) {
    AUTO_FREE double *term = NEW(double, 2 * count);
    double *below = term + count; // value times P_l' and P_(l-1)'
    for (int i = 0; i < count; i++) term[i] = values[i];
    for (int l = 1; l <= highest; l++) {
        double sum = 0, rise = (2.0 * l + 1) / l, fall = (l + 1.0) / l;
        for (int i = 0; i < count; i++) {
            double here = term[i];
            sum += here;
            term[i] = rise * cos_theta[i] * here - fall * below[i];
            below[i] = here;
        }
        sums[l] = mode_norm(l) * sum;
    }
}

static double *recurrence_at(const RandomField *field, int m, int l) {
    return field->recurrence + 2 * ((size_t)m * (field->highest + 2) + l);
}

static double *factors_at(const RandomField *field, int m, int l) {
    return field->factors + 2 * ((size_t)m * (field->highest - field->lowest + 1) + l - field->lowest);
}

static void prepare_harmonics(RandomField *field) {
    field->orders = min_int(field->highest, (field->grid.n_phi - 1) / 2) + 1;
    field->recurrence_count = (size_t)2 * field->orders * (field->highest + 2);
    field->factor_count = (size_t)2 * field->orders * (field->highest - field->lowest + 1);
    field->recurrence = NEW(double, field->recurrence_count);
    for (int m = 0; m < field->orders; m++) {
        if (m > 0) recurrence_at(field, m, m)[1] = sqrt(m == 1 ? 3 : (2 * m + 1) / (2.0 * m));
        for (int l = m + 1; l <= field->highest; l++) {
            double *step = recurrence_at(field, m, l);
            step[0] = sqrt((square(l) - square(m)) / (4 * square(l) - 1));
            step[1] = 1 / step[0];
        }
    }
}

static void prepare_waves(RandomField *field) {
    field->waves = space_waves_new(field->grid, field->lowest, field->highest, field->shares);
    field->orders = field->waves->orders;
    field->factor_count = (size_t)2 * field->orders * field->waves->count;
}

RandomField *random_field_new(Grid grid, int lowest, int highest, const double *shares) {
    RandomField *field = NEW(RandomField, 1);
    int degrees = highest - lowest + 1;
    *field = (RandomField){grid, lowest, highest, .shares = NEW(double, degrees)};
    double total = 0;
    for (int i = 0; i < degrees; i++) total += shares ? shares[i] : 1;
    for (int i = 0; i < degrees; i++) field->shares[i] = (shares ? shares[i] : 1) / total;
    grid.surface ? prepare_waves(field) : prepare_harmonics(field);
    field->factors = NEW(double, field->factor_count);
    return field;
}

void random_field_release(RandomField *field) {
    if (!field) return;
    space_waves_release(field->waves);
    free(field->shares);
    free(field->recurrence);
    free(field->factors);
    free(field);
}

void random_field_draw(RandomField *field, uint64_t seed, uint64_t draw) {
    for (size_t i = 0; i < random_field_wave_values(field); i++)
        field->factors[i] = field->waves->scales[i / 2 % field->waves->count] * random_normal(seed, draw, i);
    for (int l = field->lowest; l <= field->highest && !field->waves; l++) {
        int orders = min_int(l + 1, field->orders);
        double sum = 0;
        for (int m = 0; m < orders; m++) {
            double *pair = factors_at(field, m, l);
            uint64_t index = (uint64_t)l * (uint64_t)(l + 1);
            pair[0] = random_normal(seed, draw, index + (uint64_t)m);
            pair[1] = m ? random_normal(seed, draw, index - (uint64_t)m) : 0;
            sum += square(pair[0]) + square(pair[1]);
        }
        double scale = sqrt(field->shares[l - field->lowest] / (sum * l * (l + 1)));
        for (int k = 0; k < 2 * orders; k++) factors_at(field, k / 2, l)[k % 2] *= scale;
    }
}

// `sectoral` is P_mm, scaled so that each harmonic has a mean square of 1.
static RingMode sum_degrees(const RandomField *field, int m, double cos_theta, double sin_theta,
                            double sectoral) {
    RingMode mode = {0};
    double value = sectoral, below = 0;
    for (int l = m; l <= field->highest; l++) {
        const double *step = recurrence_at(field, m, l);
        if (l >= field->lowest) {
            const double *pair = factors_at(field, m, l);
            double slope = l * cos_theta * value - (2 * l + 1) * step[0] * below; // sin(theta) dP/dtheta
            mode.theta_cos -= pair[1] * value;
            mode.theta_sin += pair[0] * value;
            mode.phi_cos += pair[0] * slope;
            mode.phi_sin += pair[1] * slope;
        }
        double above = (cos_theta * value - step[0] * below) * step[3];
        below = value;
        value = above;
    }
    return (RingMode){mode.theta_cos * m / sin_theta, mode.theta_sin * m / sin_theta,
                      mode.phi_cos / sin_theta, mode.phi_sin / sin_theta};
}

static void sum_waves(const RandomField *field, int ring, RingMode *modes) {
    AUTO_FREE double *values = NEW(double, random_field_wave_values(field));
    space_waves_at(field->waves, grid_theta(field->grid, ring), values);
    const double *own = values, *pair = field->factors;
    for (RingMode *mode = modes; mode < modes + field->orders; mode++) {
        *mode = (RingMode){0};
        for (int wave = 0; wave < field->waves->count; wave++, own += 2, pair += 2)
            *mode = (RingMode){mode->theta_cos - pair[1] * own[0], mode->theta_sin + pair[0] * own[0],
                               mode->phi_cos + pair[0] * own[1], mode->phi_sin + pair[1] * own[1]};
    }
}

void random_field_ring(const RandomField *field, int ring, RingMode *modes) {
    if (field->waves) {
        sum_waves(field, ring, modes);
        return;
    }
    double cos_theta = grid_dr(field->grid, ring), sin_theta = grid_r(field->grid, ring), sectoral = 1;
    for (int m = 0; m < field->orders; m++) {
        if (m > 0) sectoral *= sin_theta * recurrence_at(field, m, m)[1];
        modes[m] = sum_degrees(field, m, cos_theta, sin_theta, sectoral);
    }
}
