"""Shocks and steady states where the depth or the level is far from the mean."""

import numpy as np
import pytest
from scipy.optimize import brentq
from support import CASES, drift, run
from support.marks import slowly

G, SHELF, DAM, LENGTH, END = 9.80616, 10, 3, 2e5, 2000


def stoker():
    """The height and the speed of the plateau between the bore and the rarefaction."""

    def behind_bore(depth):
        return (depth - SHELF) * np.sqrt(G * (depth + SHELF) / (2 * depth * SHELF))

    def behind_fan(depth):
        return 2 * (np.sqrt(G * (SHELF + DAM)) - np.sqrt(G * depth))

    depth = brentq(lambda depth: behind_bore(depth) - behind_fan(depth), SHELF, SHELF + DAM)
    return depth - SHELF, behind_fan(depth)


def dam_break(axis, sea):
    """On a shelf. Beyond a dike lies a still sea."""
    radius = LENGTH if axis == "theta" else LENGTH / (2 * np.pi)
    return {
        "define": {"X": f"{'-z' if axis == 'theta' else 'phi'}*{radius}", "sea": sea},
        "grid": {"n_theta": 500, "n_phi": 1} if axis == "theta" else {"n_theta": 8, "n_phi": 500},
        "surface": {
            "shape": "cylinder",
            "radius": radius,
            "to": 1 if axis == "theta" else 0.2,
            "topography": f"X < 9e4 ? -sea : X < 1e5 || X > 1.99e5 ? 100 : -{SHELF}",
        },
        "fluid": {"model": "shallow-water", "viscosity": 0},
        "time": {"end": END},
        "initial": {"surface_height": f"X > 9.5e4 && X < 1.5e5 ? {DAM} : 0"},
    }


@pytest.mark.parametrize("depths", [1, 30, 1000])
@pytest.mark.parametrize("axis", ["theta", "phi"])
def test_a_bore_has_stokers_plateau_whatever_the_sea_beside_it(axis, depths):
    result = run(dam_break(axis, depths * SHELF))
    last = result.last.isel(lon=0) if axis == "theta" else result.last.isel(theta=3)
    places = (np.arange(500) + 0.5) * LENGTH / 500
    height, speed = last.surface_height.values, last[f"u_{axis}"].values
    plateau, shelf = (places > 1.38e5) & (places < 1.66e5), (places > 1e5) & (places < 1.99e5)
    np.testing.assert_allclose(height[plateau], stoker()[0], rtol=0.01)
    np.testing.assert_allclose(speed[plateau], stoker()[1], rtol=0.01)
    assert -0.05 * DAM < height[shelf].min() and height[shelf].max() < 1.02 * DAM
    assert result.summary["warnings"] == []


def test_a_tsunami_steepens_on_a_shelf_and_runs_up_a_beach():
    result = run(CASES / "shelf-tsunami.json")
    extremes = result.store("extremes")
    highest = extremes.surface_height_max.where(extremes.h_max > 0.01).max()
    assert (highest, extremes.speed_max.max()) == pytest.approx((12, 6), rel=0.15)
    assert result.summary["warnings"] == []


@pytest.mark.parametrize("name, speed", [("high-pond", 0.003), ("wind-beach", 0.005)])
def test_friction_brings_the_water_to_rest(name, speed):
    assert run(CASES / f"{name}.json").table()["max_speed"][-1] < 2 * speed


def test_a_marsh_beside_a_deep_basin_rests():
    result = run(CASES / "shallows.json")
    extremes = result.store("extremes")
    assert extremes.speed_max.max() < 1e-9 and extremes.arrival_time.isnull().all()
    assert result.summary["warnings"] == []


@pytest.mark.parametrize("kernel", ["cpu", *slowly("gpu")])
def test_a_shore_across_the_seam_of_a_loop_keeps_the_mass_and_the_dye(kernel):
    result = run(CASES / "seam.json", method__kernel=kernel)
    assert drift(result) < 1e-13 and drift(result, "dye_mass") < 1e-13
