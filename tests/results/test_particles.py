"""Particles that ride the flow."""

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from support import SMALL, differing, ranks, refusal, run, vlbm
from support.cases import flood
from support.marks import needs_mpi, slow

LONG = {"integrator": "semi-implicit"}


def tracks(result):
    """Each column as [time, particle]."""
    table = result.table("particles")
    return table.reshape(-1, int(table["particle"].max()) + 1)


def positions(rows):
    lat, lon = np.radians(rows["lat"]), np.radians(rows["lon"])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


@pytest.mark.parametrize(
    "method",
    [
        {},
        *(pytest.param(own, marks=slow) for own in (LONG, {"precision": "single"}, {"collision": "bgk"})),
    ],
)
def test_they_come_back_after_a_rotation_over_both_poles(method):
    case = {
        "grid": {"n_theta": 64},
        "fluid": {"viscosity": 0, "sound_speed": 30 if method == LONG else 2},
        "method": method,
        "time": {"end": "2*pi"},
        "initial": {"rho": "balanced", "u_phi": "sin(theta)", "tilt": "90 deg"},
        "particles": {
            "places": [[90, 0], [0, 90], [-89.9, 270], [30, 40], [-60, -100], [0, 0]],
            "every": "pi/2",
        },
    }
    found = tracks(run(case))
    x, y, z = positions(found[0]).T
    bound = 1e-4 if "collision" in method else 1e-5  # the populations' own flow is less exact
    assert abs(positions(found[-1]) - positions(found[0])).max() < bound
    assert abs(positions(found[1]) - np.stack([x, -z, y], axis=-1)).max() < bound
    assert np.hypot(found["u_theta"], found["u_phi"]) == pytest.approx(
        np.tile(np.hypot(y, z), (5, 1)), abs=1e-4
    )


def test_they_have_the_order_of_the_step():
    """A single column has no polar filter, whose effect depends on the number of steps. The particles stay
    between the same two rings, so that one cubic carries each."""
    case = {
        "grid": {"n_theta": 16, "n_phi": 1},
        "fluid": {"viscosity": 1e-4},
        "time": {"end": 1},
        "initial": {"rho": "1 + 0.05*z^3", "u_phi": "0.1*z*r"},
        "particles": {"places": [[67.5, 0], [22.5, 10], [-45, 20]]},
    }
    ends = [positions(tracks(run(case, time__step=1 / steps))[-1]) for steps in (32, 64, 128, 1024)]
    errors = np.array([abs(end - ends[-1]).max() for end in ends[:-1]])
    assert (errors[:-1] / errors[1:] > 2**2.8).all() and errors[-1] > 0


def dusty(count=50):
    return SMALL | {
        "particles": {"count": count, "every": 0.07},
        "time": {"end": 0.4},
        "output": {"every": 0.2},
    }


def test_they_start_evenly_spread_and_many_go_to_a_store():
    run(dusty(4000))
    store = xr.open_zarr("run/particles.zarr")
    assert store.time.values == pytest.approx([0, 0.07, 0.14, 0.21, 0.28, 0.35, 0.4]) and store.rho.shape == (
        7,
        4000,
    )
    assert abs((positions(store.isel(time=0)) ** 2).mean(axis=0) - 1 / 3).max() < 2e-3
    run(dusty(4000), "other", particles__seed=2)
    assert not (xr.open_zarr("other/particles.zarr").lon[0] == store.lon[0]).any()
    vlbm("plot", "run", "--particles", "--out", "with.png")
    vlbm("plot", "run", "--out", "without.png")
    assert 0.01 < (np.asarray(Image.open("with.png")) != np.asarray(Image.open("without.png"))).mean() < 0.4
    assert not run(SMALL).folder.joinpath("particles.zarr").exists()


@pytest.mark.parametrize("count", [50, 2000])
def test_resuming_goes_on_with_the_same_bits(count):
    whole = run(dusty(count), "whole")
    part = run(dusty(count), time__end=0.14)
    vlbm("resume", "run", time__end=0.4)
    name = "particles.csv" if count == 50 else "particles.zarr/lat/6.0"
    assert name in whole.results() and name not in differing(whole, part)
    assert "particles.count" in vlbm("resume", "run", particles__count=7, status=2).stderr


@needs_mpi
def test_slabs_and_ranks_give_the_same_bits():
    alone = run(dusty(), "alone", grid={"n_theta": 24, "n_phi": 200})
    assert differing(alone, run(dusty(), grid={"n_theta": 24, "n_phi": 200}, **ranks(3))) == []
    limits = {"VLBM_DEVICE_LIMITS": "buffer=200000,poison=1"}
    assert differing(alone, run(dusty(), grid={"n_theta": 24, "n_phi": 200}, env=limits)) == []


def test_they_stay_off_land():
    case = flood(1) | {"particles": {"count": 1000}}
    result = run(case, output={"every": 0.05})
    found, dry = tracks(result), result.fields.attrs["dry_depth"]
    cells = [
        (90 - found["lat"]) / 180 * result.fields.sizes["lat"],
        found["lon"] / 360 * result.fields.sizes["lon"],
    ]
    ever_wet = (result.fields.h > dry).any("time").values
    assert ever_wet[cells[0].astype(int), cells[1].astype(int)].all() and not ever_wet.all()
    assert (found["h"][0] > dry).all() and abs(positions(found[-1]) - positions(found[0])).max() > 0.1
    lat, lon = np.argwhere(result.fields.h[0].values <= dry)[0]
    place = [float(result.fields.lat[lat]), float(result.fields.lon[lon])]
    assert "number 0, counted from 0, is on land" in refusal(case, particles={"places": [place]})


@pytest.mark.parametrize(
    "surface", [{"shape": "disc"}, pytest.param({"shape": "torus", "tube": 0.4}, marks=slow)]
)
def test_on_another_surface_they_keep_a_tracers_value(surface):
    case = {
        "grid": {"n_theta": 48, "n_phi": 200},
        "surface": surface | {"rotation": 1},
        "fluid": {"viscosity": 1e-3},
        "time": {"end": 1},
        "initial": {"random": {"speed": 0.1, "degrees": 3}},
        "tracers": {"q": "x + z"},
        "particles": {"count": 300},
    }
    found = tracks(run(case))
    assert (
        abs(found["q"][-1] - found["q"][0]).max() < 5e-3
        and abs(found["theta"][-1] - found["theta"][0]).max() > 0.2
    )
    vlbm("plot", "run", "--particles", "--out", "film.gif")


@pytest.mark.parametrize(
    "particles, words",
    [
        ({"count": 5, "places": [[0, 0]]}, "not both"),
        ({"every": 1}, "needs a count or places"),
        ({"places": [[0, 0], [91, 0]]}, "number 1, counted from 0: the latitude"),
        ({"places": [0, 0]}, "[LATITUDE, LONGITUDE]"),
        ({"places": [["45 deg", 0]]}, "degrees already"),
        ({"count": 1e8}, "particles.count"),
    ],
)
def test_refusals(particles, words):
    assert words in refusal(SMALL | {"particles": particles})
