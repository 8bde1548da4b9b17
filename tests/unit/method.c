#include "kernels/interface/fields.h"
#include "kernels/interface/zonal.h"
#include "method/balanced.h"
#include "method/bands.h"
#include "method/filter.h"
#include "method/harmonics.h"
#include "method/quadrature.h"
#include "unit.h"

#include <stdlib.h>

TEST(the_quadrature_has_the_moments_of_a_gaussian) {
    static const double moments[] = {1, 0, 1, 0, 3, 0, 15, 0, 105, 0};
    for (int order = 3; order <= MAX_QUADRATURE; order++) {
        Quadrature q = quadrature_of(&(Method){.quadrature = order});
        for (int power = 0; power < 2 * order; power++) {
            double sum = 0;
            for (int a = 0; a < order; a++) sum += q.weight[a] * pow(q.velocity[a], power);
            assert_near(sum, moments[power], 1e-12);
        }
    }
}

TEST(the_derivative_keeps_mass_and_shifts_momentum) {
    for (int order = 3; order <= MAX_QUADRATURE; order++) {
        Quadrature q = quadrature_of(&(Method){.quadrature = order});
        for (int b = 0; b < order; b++) {
            double mass = 0, momentum = 0;
            for (int a = 0; a < order; a++) {
                mass += q.weight[a] * q.derivative[a][b] / q.weight[b];
                momentum += q.flux_weight[a] * q.derivative[a][b] / q.weight[b];
            }
            assert_near(mass, 0, 1e-13);
            assert_near(momentum, -1, 1e-13);
        }
    }
}

TEST(the_weights_integrate_polynomials_exactly) {
    for (int n = 4; n < 40; n += 7) {
        Grid grid = {n, 1};
        double *weights = grid_weights(grid);
        for (int power = 0; power < n; power++) {
            double sum = 0;
            for (int ring = 0; ring < n; ring++) sum += weights[ring] * pow(grid_dr(grid, ring), power);
            assert_near(sum, power % 2 ? 0 : 2.0 / (power + 1), 1e-14);
        }
        free(weights);
    }
}

TEST(the_modes_are_orthonormal) {
    enum { HIGHEST = 9 };
    Grid grid = {32, 1};
    double *weights = grid_weights(grid), products[HIGHEST + 1][HIGHEST + 1] = {{0}}, modes[HIGHEST + 1];
    for (int ring = 0; ring < grid.n_theta; ring++) {
        wave_modes(grid_dr(grid, ring), grid_r(grid, ring), HIGHEST, modes, NULL);
        for (int k = 1; k <= HIGHEST; k++)
            for (int l = 1; l <= HIGHEST; l++) products[k][l] += weights[ring] * modes[k] * modes[l];
    }
    for (int k = 1; k <= HIGHEST; k++)
        for (int l = 1; l <= HIGHEST; l++) assert_near(products[k][l], k == l, 1e-13);
    free(weights);
}

TEST(the_filter_takes_the_expected_share_of_the_rings) {
    assert_near(filter_ring_count((Grid){1000, 1000}), 140, 1);
    assert_near(filter_ring_count((Grid){1000, 2000}), 288, 1);
}

TEST(bands_cover_the_grid) {
    for (int n = 4; n < 70; n++) {
        Grid grid = {n, 2 * n};
        for (int ranks = 1; ranks <= bands_most_ranks(grid); ranks++) {
            int next = 0;
            for (int rank = 0; rank < ranks; rank++) {
                Band band = band_of_rank(grid, true, rank, ranks);
                assert_true(band.first == next && band.count >= GHOST_RINGS);
                next = band_end(band);
            }
            assert_int_equal(next, n);
        }
    }
}

// The turns that local memory takes for all the passes of a transform, over the fewest that it could.
static double bank_turns(int length, int banks, bool shuffled) {
    double turns = 0, fewest = 0;
    for (int span = length; span > 1; span /= fft_radix(span)) {
        int radix = fft_radix(span), gap = span / radix;
        for (int first = 0; first < length / radix; first += banks) {
            for (int value = 0; value < 2 * radix; value++) {
                int met[32] = {0}, most = 0;
                for (int i = first; i < min_int(first + banks, length / radix); i++) {
                    int place = 2 * (i / gap * span + i % gap + value / 2 * gap) + value % 2;
                    most = max_int(most, ++met[(shuffled ? fft_local_place(place, banks) : place) % banks]);
                }
                turns += most;
                fewest++;
            }
        }
    }
    return turns / fewest;
}

TEST(the_transform_spreads_over_the_banks_of_local_memory) {
    for (int banks = 16; banks <= 32; banks *= 2) {
        for (int length = 256; length <= 4096; length *= 2) {
            assert_true(bank_turns(length, banks, false) > 4);
            assert_near(bank_turns(length, banks, true), 1, 0);
        }
        const int mixed[] = {160, 192, 224, 360, 720, 1600};
        for (int i = 0; i < COUNT(mixed); i++) assert_true(bank_turns(mixed[i], banks, true) < 1.5);
        bool taken[2 * 192] = {false};
        for (int value = 0; value < 2 * 180; value++) {
            int place = fft_local_place(value, banks);
            assert_true(place < fft_local_values(180) && !taken[place]);
            taken[place] = true;
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_quadrature_has_the_moments_of_a_gaussian),
        cmocka_unit_test(the_derivative_keeps_mass_and_shifts_momentum),
        cmocka_unit_test(the_weights_integrate_polynomials_exactly),
        cmocka_unit_test(the_modes_are_orthonormal),
        cmocka_unit_test(the_filter_takes_the_expected_share_of_the_rings),
        cmocka_unit_test(the_transform_spreads_over_the_banks_of_local_memory),
        cmocka_unit_test(bands_cover_the_grid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
