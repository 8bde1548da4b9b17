"""Outputs beside cliffs and walls, and on ground that is dry for part of the time."""

import numpy as np
import pytest
from support import CASES, run


def test_a_gauge_in_the_sea_does_not_read_the_rain_on_the_land_beside_it():
    heights = run(CASES / "cliff-gauge.json").table("probes")["pier_surface_height"]
    assert heights[-1] > 0.02 and np.abs(heights).max() <= 0.06


def test_probes_and_particles_beside_a_wall_have_the_depth_of_their_place():
    result = run(CASES / "wall-probes.json")
    probes = result.table("probes")[0]
    depths = [probes[f"N{lat}_h"] for lat in (60, 59, 58, 45, 31)]
    assert depths == pytest.approx([100, 230, 360, 2050, 3870], rel=1e-6)
    assert result.table("particles")["h"][:2] == pytest.approx([230, 3870], rel=1e-6)


def test_particles_on_dry_ground_beside_a_wall_have_no_depth():
    assert list(run(CASES / "wall-particles.json").table("particles")["h"]) == [0] * 4


@pytest.mark.parametrize("precision, digits", [("double", 1e-9), ("single", 1e-5)])
def test_the_dry_hours_do_not_count_in_means_and_extremes(precision, digits):
    result = run(CASES / "flats-mean.json", method__precision=precision, output__extremes=["salt", "h"])
    means, extremes = result.store("means"), result.store("extremes")
    is_flat, is_land = (extremes.h_min < 1e-3) & (extremes.h_max > 0.01), extremes.h_max == 0
    assert is_flat.any() and is_land.any()
    for salt in (means.salt, extremes.salt_min, extremes.salt_max):
        np.testing.assert_allclose(salt.values.ravel()[is_flat.values.ravel()], 35, rtol=digits)
        assert np.isnan(salt.values.ravel()[is_land.values.ravel()]).all()
