"""Regions that are closed by walls, by a period or by a pole, against exact answers and whole surfaces."""

import numpy as np
import pytest
from support import keeps_water, run
from support.marks import slowly
from support.regions import EARTH, SEA, height

LONG = {"method__integrator": "semi-implicit"}


@pytest.mark.parametrize("method", [{}, LONG | {"time__step": 0.01}], ids=["explicit", "long"])
def test_a_seiche_in_a_box_has_its_frequency(method):
    rate = np.sqrt(9.81 * (np.pi**2 / 9 + np.pi**2 / 4))
    case = SEA | {
        "surface": {"shape": "plane", "region": [1, 4, -2, 0], "edges": "wall"},
        "grid": {"spacing": 0.1},
        "time": {"end": 2},
        "initial": {"h": "1 + 1e-6*cos(pi*(x - 1)/3)*cos(pi*y/2)"},
    }
    result = run(case, **method)
    waves = (result.fields.h - 1) / 1e-6
    assert np.abs(waves - waves[0] * np.cos(rate * waves.time)).max() < 2e-3
    keeps_water(result)


@pytest.mark.parametrize("edges", ["periodic", *slowly("wall")])
def test_taylor_and_greens_vortices_decay_at_their_rate(edges):
    case = {
        "surface": {"shape": "plane", "region": [0, "2*pi", 0, "2*pi"], "edges": edges},
        "grid": {"n_theta": 32},
        "fluid": {"viscosity": 0.01},
        "time": {"end": 10},
        "initial": {"streamfunction": "1e-3*sin(x)*sin(y)"},
        "output": {"fields": ["vorticity", "streamfunction"]},
    }
    last = run(case, **LONG).last
    exact = 1e-3 * np.sin(last.x) * np.sin(last.y) * np.exp(-0.2)
    assert np.abs(last.streamfunction - exact).max() < 3e-6
    assert np.abs(last.vorticity + 2 * exact).max() < 2e-5


def test_a_plane_turns_a_current_to_the_right_at_twice_its_rotation():
    case = SEA | {
        "surface": {"shape": "plane", "region": [0, 1e6, 0, 1e6], "edges": "periodic", "rotation": 5e-5},
        "grid": {"n_theta": 16},
        "time": {"end": np.pi / 2e-4},
        "initial": {"h": 100, "u_x": 1},
        "output": {"derived": {"east": "u", "north": "v"}},
    }
    last = run(case).last
    assert np.abs(last.north + 1).max() < 1e-3 and np.abs(last.east).max() < 1e-3


def on_globe(hump, **surface):
    return SEA | {
        "surface": {"radius": EARTH, "rotation": 7.292e-5} | surface,
        "grid": {"spacing": "2 deg"},
        "time": {"end": "6h", "step": 200},
        "initial": {"surface_height": f"0.5*exp(-({hump}/0.12)^2)"},
        "output": {"every": "1h", "fields": ["surface_height"]},
    }


@pytest.mark.parametrize("topography", ["-4000", *slowly("-4000 + 4500*exp(-(distance(80 deg, 0)/0.1)^2)")])
def test_a_cap_about_the_pole_has_the_globes_wave(topography):
    case = on_globe("distance(75 deg, 160 deg)", topography=topography)
    cap, globe = run(case, surface__region=[0, 360, 50, 90]), run(case, "globe")
    assert np.abs(height(cap) - height(globe)[:, :20]).max() < 0.003
    keeps_water(cap)


def test_a_periodic_sector_has_the_flow_that_repeats_round_the_globe():
    case = on_globe("hypot(lat - 0.2, sin(2*lon)/2)", topography="-4000")
    sector = run(
        case, surface__region=[0, 90, -40, 40], surface__edges={"west": "periodic", "east": "periodic"}
    )
    band = run(case, "band", surface__region=[0, 360, -40, 40])
    assert np.abs(height(sector) - height(band)[:, :, :45]).max() < 1e-3


def test_a_region_starts_from_a_globes_run():
    case = on_globe("distance(10 deg, 180 deg)", topography="-4000")
    globe = run(case, "globe", output__fields="h,surface_height,u_theta,u_phi")
    part = run(
        case | {"initial": {"from": "globe", "from_time": "1h"}},
        surface__region=[140, -140, -30, 50],
        time__end="3h",
    )
    assert np.abs(height(part)[-1] - height(globe)[4, 20:60, 70:110]).max() < 0.003
