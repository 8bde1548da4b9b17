"""Regions and planes: their walls, their open edges, and what comes in through those."""

import json

import numpy as np
import pytest
from support import REFERENCE, ROOT, keeps_water, ranks, run
from support.marks import FERRET, needs_ferret, needs_mpi, slowly
from support.regions import EARTH, FLOOD, SEA, WAVE, height

G = 9.81


def round_wave(half_width, hump, rotation, on_sphere):
    """Cells of 50 km, or of about that at 60 degrees."""
    if on_sphere:
        surface = {
            "radius": EARTH,
            "region": [-half_width / 2, half_width / 2, 60 - half_width / 4, 60 + half_width / 4],
        }
        grid, middle, cell = (
            {"n_theta": 2 * half_width, "n_phi": 2 * half_width},
            f"{EARTH}*distance(60 deg, 0)",
            27.8e3,
        )
    else:
        surface = {"shape": "plane", "region": [50e3 * half_width * side for side in (-1, 1, -1, 1)]}
        grid, middle, cell = {"spacing": 50e3}, "distance(0, 0)", 50e3
    end = 64 * cell / WAVE
    return SEA | {
        "surface": surface | {"rotation": rotation},
        "grid": grid,
        "time": {"end": end, "step": end / 300},
        "initial": {"surface_height": f"4000 + 0.1*exp(-({middle}/{hump * cell})^2)"},
        "output": {"every": end / 25, "fields": ["surface_height"]},
    }


@pytest.mark.parametrize("hump", [2, 5])
@pytest.mark.parametrize("rotation, on_sphere", [(0, False), (6.3e-5, False), (7.292e-5, True)])
def test_an_open_edge_sends_back_little_of_a_round_wave(hump, rotation, on_sphere):
    small = run(round_wave(20, hump, rotation, on_sphere), "small")
    wide = height(run(round_wave(60, hump, rotation, on_sphere), "wide"))[:, 40:80, 40:80] - 4000
    back = np.abs(height(small) - 4000 - wide).max() / np.abs(wide[:, :, 0]).max()
    assert back < 0.03
    keeps_water(small)
    table = small.table()
    assert (
        table["source_gain"][-1] < 0
        and np.abs(table["numerical_loss"]).max() < -0.2 * table["source_gain"][-1]
    )


def coast_of_europe(start, region=(-20, 12, 35, 62), days=30):
    """Its edges cut the Atlantic's ridge, the Mediterranean, the North Sea and Africa."""
    return SEA | {
        "inputs": {"relief": str(FERRET / "etopo20.cdf")},
        "surface": {"radius": EARTH, "rotation": 7.292e-5, "region": region, "topography": "relief"},
        "grid": {"spacing": "40 arcmin"},
        "time": {"end": f"{days} days"},
        "initial": {"surface_height": start},
        "boundary": {"surface_height": 0},
        "output": {"every": "2 days", "fields": ["surface_height", "speed"]},
    }


@needs_ferret
def test_a_lake_with_real_relief_at_its_open_edges_stays_at_rest_for_a_month():
    result = run(coast_of_europe(0))
    assert result.fields.speed.max() < 1e-9
    keeps_water(result)


@needs_ferret
@pytest.mark.parametrize(
    "region",
    [(-20, 12, 35, 62), *slowly(((110, 150, -15, 15),), ((-90, -50, -70, -45),), ((180, -150, 45, 65),))],
)
def test_noise_over_real_relief_decays_for_a_month(region):
    result = run(coast_of_europe("0.01*sin(4321*(lat^2 + (lat + lon)^2))", region))
    table = result.table()
    energy = table["kinetic_energy"]
    thirds = [part.max() for part in np.array_split(energy, 3)]
    assert thirds[0] > thirds[1] > thirds[2] and energy[-1] < 0.05 * energy.max()
    keeps_water(result)


def channel(**boundary):
    """100 km long and 20 m deep, with its mouth in the west."""
    return SEA | {
        "define": {
            "c": f"sqrt({G}*20)",
            "w": "2*pi/(6 hours)",
            "k": "w/c",
            "A": "0.002*min(t/(12 hours), 1)",
        },
        "surface": {
            "shape": "plane",
            "region": [0, 100e3, 0, 16e3],
            "edges": {"west": "open", "east": "wall", "south": "wall", "north": "wall"},
        },
        "grid": {"spacing": 2e3},
        "time": {"end": "2 days"},
        "initial": {"h": 20},
        "boundary": boundary,
        "output": {"fields": ["h"], "harmonics": {"tide": "6 hours"}, "harmonics_from": "1 day"},
    }


def test_a_tide_at_the_mouth_of_a_channel_has_its_exact_amplitude_inside():
    case = channel(
        surface_height="20 + A*cos(k*(100e3 - x))/cos(k*100e3)*cos(w*t)",
        u="-A*c/20*sin(k*(100e3 - x))/cos(k*100e3)*sin(w*t)",
    )
    found = run(case).store("harmonics").h_tide_amplitude.squeeze()
    k = 2 * np.pi / (6 * 3600) / np.sqrt(G * 20)
    exact = 0.002 * np.abs(np.cos(k * (100e3 - found.x)) / np.cos(k * 100e3))
    assert np.abs(found - exact).max() < 0.01 * exact.max()


def test_a_wave_that_is_sent_in_comes_back_from_the_wall_and_leaves():
    case = channel(surface_height="20 + A*cos(k*x - w*t)", u="A*c/20*cos(k*x - w*t)")
    found = run(case).store("harmonics").h_tide_amplitude.squeeze()
    exact = 0.004 * np.abs(np.cos(2 * np.pi / (6 * 3600) / np.sqrt(G * 20) * (100e3 - found.x)))
    assert np.abs(found - exact).max() < 0.01 * exact.max()


def test_a_level_alone_fills_a_short_basin_and_warns_of_a_long_one():
    case = channel(surface_height="20 + A*sin(w*t)")
    result = run(case, surface__region=[0, 2e3, 0, 2e3], grid__spacing=250)
    assert result.store("harmonics").h_tide_amplitude.values == pytest.approx(0.002, rel=0.01)
    assert "half of that height" in result.summary["warnings"][0]


def test_a_solitary_wave_runs_up_a_beach_by_synolakis_law():
    """Synolakis, J. Fluid Mech. 185, 523 (1987): a slope of 1 in 19.85."""
    size, slope = 0.0185, 19.85
    case = SEA | {
        "define": {"k": f"sqrt(0.75*{size})", "wave": f"{size}/cosh(k*(x - {slope} - acosh(sqrt(20))/k))^2"},
        "surface": {
            "shape": "plane",
            "region": [-4, 76, 0, 0.2],
            "edges": {"west": "wall", "south": "periodic", "north": "periodic"},
            "topography": f"max(-x/{slope}, -1)",
        },
        "grid": {"spacing": 0.05},
        "time": {"end": 20},
        "initial": {"surface_height": "wave", "u_x": f"-sqrt({G})*wave"},
        "boundary": {"surface_height": 0, "u": 0},
        "method": {"dry_depth": 1e-5},
        "output": {"fields": ["h"], "extremes": ["surface_height", "h"]},
    }
    extremes = run(case).store("extremes").squeeze()
    reached = float(extremes.surface_height_max.where(extremes.h_max > 1e-4).max())
    assert reached == pytest.approx(2.831 * np.sqrt(slope) * size**1.25, rel=0.03)


def test_thackers_bowl_keeps_its_period():
    """Thacker, J. Fluid Mech. 107, 499 (1981): a plane surface circles in a paraboloid."""
    rate = np.sqrt(2 * G * 0.1)
    case = SEA | {
        "surface": {
            "shape": "plane",
            "region": [-2, 2, -2, 2],
            "edges": "wall",
            "topography": "0.1*(x^2 + y^2 - 1)",
        },
        "grid": {"spacing": 0.04},
        "time": {"end": 3 * 2 * np.pi / rate},
        "initial": {"surface_height": "0.05*(2*x - 0.5)", "u_y": 0.5 * rate},
        "output": {"every": 0.25, "fields": ["h"]},
    }
    result = run(case)
    h = result.fields.h
    middle = ((h * (h.x + 1j * h.y)).sum(["x", "y"]) / h.sum(["x", "y"])).values
    turned = np.unwrap(np.angle(middle))
    assert np.polyfit(h.time.values, turned, 1)[0] == pytest.approx(rate, rel=0.005)
    assert abs(middle[-1]) > 0.9 * abs(middle[0])
    keeps_water(result)


FLOODED_GLOBE = SEA | {
    "grid": {"n_theta": 128, "n_phi": 194},
    "time": {"end": 0.6},
    "initial": {"h": "distance(55 deg, 20 deg) < 0.1 ? 0.1 : 0"},
}


@pytest.mark.parametrize("case", [FLOOD, *slowly(FLOODED_GLOBE)], ids=["plane", "globe"])
@pytest.mark.parametrize("options", [{}, pytest.param(ranks(3), marks=needs_mpi)], ids=["alone", "ranks"])
def test_leaving_out_the_land_changes_no_bit(case, options):
    """With a tracer, a step takes every cell."""
    short, whole = run(case, **options).fields, run(case, "whole", tracers__dye=1).fields
    assert (short.h[-1] > 0).sum() > 3 * (short.h[0] > 0).sum() and (short.h[-1] == 0).mean() > 0.3
    for name in ("h", "u_theta", "u_phi"):
        np.testing.assert_array_equal(short[name], whole[name])


def test_a_narrow_ring_is_not_filtered_across_the_edges():
    """A whole sphere's rings would be, so near a pole."""
    case = round_wave(20, 2, 7.292e-5, True)
    result = run(
        case,
        surface__region=[-10, 10, 66, 76],
        initial__surface_height="4000 + 0.1*exp(-(distance(70 deg, 0)/0.01)^2)",
        time__step="auto",
    )
    keeps_water(result)
    assert np.abs(height(result)[-1] - 4000).max() < 0.01


@needs_ferret
def test_the_tsunami_of_2010_has_geoclaws_gauge():
    text = (ROOT / "docs" / "ocean.md").read_text()
    case = json.loads(text.split("<!-- maule -->")[1].split("```")[1].removeprefix("json"))
    del case["nests"]
    own = run(case, surface__rotation=0).table("probes")
    theirs = np.genfromtxt(REFERENCE / "coasts" / "chile_gauge.csv", delimiter=",", names=True)
    error = np.interp(theirs["time"], own["time"], own["DART32412_surface_height"]) - theirs["surface_height"]
    assert np.sqrt(np.mean(error**2)) < 0.009
