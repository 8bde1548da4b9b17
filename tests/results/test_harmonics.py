"""Harmonic analysis, the times among the extremes, observations, and particles that wait or strand."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import SMALL, Run, differing, ranks, refusal, run, vlbm
from support.marks import needs_mpi, slowly
from support.pictures import words_of_chart

WAVES = SMALL | {
    "time": {"end": 3},
    "output": {
        "every": 0.7,
        "derived": {"signal": "300 + (2 + z)*cos(2*pi*t/1.1 - phi) + 0.5*cos(2*pi*t/0.4 - 1)"},
        "fields": ["rho", "signal"],
        "harmonics": {"slow": 1.1, "fast": 0.4},
        "harmonics_from": 0.5,
    },
}
# A basin whose level rises and falls over a beach.
BEACH = {
    "grid": {"n_theta": 16},
    "sphere": {"topography": "2*z - 1"},
    "fluid": {"model": "shallow-water", "gravity": 1, "viscosity": 0},
    "time": {"end": 12},
    "initial": {"surface_height": 0},
    "forcing": {"potential": "0.4*z*sin(2*pi*t/6)"},
    "output": {"fields": ["h", "surface_height"], "extremes": ["h"], "harmonics": {"tide": 6}},
}


@pytest.mark.parametrize(
    "method, tolerance",
    [
        ({}, 1e-10),
        ({"kernel": "gpu"}, 1e-10),
        *slowly(({"precision": "single"}, 1e-4), ({"integrator": "semi-implicit"}, 1e-10)),
    ],
    ids=str,
)
def test_a_fit_finds_two_waves_in_a_time_that_suits_neither(method, tolerance):
    found = run(WAVES, method=method).store("harmonics").isel(time=0)
    slow = found.signal_slow_amplitude * np.exp(1j * np.radians(found.signal_slow_phase))
    assert abs(slow - (2 + np.cos(found.theta)) * np.exp(1j * found.phi)).max() < tolerance
    np.testing.assert_allclose(found.signal_fast_amplitude, 0.5, atol=tolerance)
    np.testing.assert_allclose(found.signal_fast_phase, np.degrees(1), atol=200 * tolerance)
    assert found.time_bnds.values.tolist() == [0.5, 3]


def test_an_ocean_that_follows_its_tides_has_their_heights_and_their_greenwich_lags():
    case = {
        "grid": {"n_theta": 12},
        "sphere": {"radius": 1e6},
        "fluid": {"model": "shallow-water", "viscosity": 0},
        "time": {"end": "30h", "start_date": "2015-10-01 03:00"},
        "initial": {"h": 1e6},
        "forcing": {"tides": ["M2", "K1"], "drag": 2e-3},
        "output": {"harmonics": ["M2", "K1"], "harmonics_from": "4h"},
    }
    found = run(case).store("harmonics").isel(time=0, lat=3)
    for name, species, height in (
        ("M2", 2, 0.168 * np.cos(np.radians(37.5)) ** 2),
        ("K1", 1, 0.1042 * np.sin(np.radians(75))),
    ):
        np.testing.assert_allclose(found[f"h_{name}_amplitude"], height, rtol=0.01)
        assert abs((found[f"h_{name}_phase"] + species * found.lon + 180) % 360 - 180).max() < 1.5


@needs_mpi
def test_they_have_the_same_bits_on_ranks_and_across_a_resume():
    case = BEACH | {"particles": {"places": [[25, 0], [0, 9, 7.1]], "stranding": "stick"}}
    whole = run(case, "whole", output__every=6)
    assert differing(whole, run(case, output__every=6, **ranks(2))) == []
    run(case, output__every=6, time__end=6)
    vlbm("resume", "run", time__end=12)
    for name in ("harmonics", "extremes"):
        assert Run("run").store(name).equals(whole.store(name))
    np.testing.assert_array_equal(Run("run").table("particles")["lat"], whole.table("particles")["lat"])


def test_a_beach_has_its_time_under_water_and_its_time_of_high_water():
    result = run(BEACH, output__every=0.05)
    depth, extremes = result.fields.h.isel(lon=0).load(), result.store("extremes").isel(time=0, lon=0)
    is_wet = depth > result.fields.dry_depth
    np.testing.assert_allclose(extremes.wet_time, 12 * is_wet.mean("time"), atol=0.2)
    assert ((extremes.wet_time > 1) & (extremes.wet_time < 11)).any()
    at_maximum = depth.interp(time=extremes.h_max_time.drop_vars("time"))
    np.testing.assert_allclose(at_maximum, extremes.h_max, atol=5e-3)
    amplitude = result.store("harmonics").surface_height_tide_amplitude.isel(time=0, lon=0)
    assert (amplitude.notnull().values == is_wet.all("time").values).all()


def test_they_are_drawn_exported_reported_and_cleared():
    run(BEACH)
    vlbm("plot", "run", "--harmonics", "--out", "tide.svg")
    vlbm("plot", "run", "--harmonics", "--field", "h_tide_phase", "--out", "phase.png")
    vlbm("plot", "run", "--extremes", "--field", "wet_time", "--out", "wet.png")
    assert "<h2>Harmonics</h2>" in Path("run/report.html").read_text()
    vlbm("export", "run/harmonics.zarr", "--out", "tide.nc")
    exported = xr.open_dataset("tide.nc").h_tide_phase
    np.testing.assert_array_equal(exported, Run("run").store("harmonics").h_tide_phase)
    run(BEACH, output__harmonics=None, time__end=0.1)
    assert not Path("run/harmonics.zarr").exists()


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"output__harmonics": "M2,M4"}, "or a name with its period"),
        ({"output__harmonics": {"a": 1, "b": "2/2"}}, "a and b have the same name or period"),
        ({"output__harmonics": {"../a": 1}}, "letters, digits and underscores"),
        ({"output__harmonics": {f"w{i}": i + 1 for i in range(12)}}, "name fewer output.fields"),
        ({"output__harmonics_from": 1}, "has no effect without output.harmonics"),
        ({"output__observed__buoy": "buoy.csv"}, "is not the name of one of output.probes"),
        ({"output__observed__a": "gone.csv", "output__probes__a": [0, 0]}, "gone.csv"),
        ({"particles__places": [[0, 0, -1]]}, "its time of release must be 0 or a positive number"),
    ],
)
def test_bad_input(settings, cause):
    assert cause in refusal(SMALL, **settings)


def test_too_short_a_run_gets_the_time_that_it_would_need():
    said = vlbm("check", "tide", output__harmonics="M2,S2").stderr
    assert "it takes 14.765 days after output.harmonics_from to tell S2 from M2" in said


def test_observations_are_drawn_beside_their_probe_with_the_error():
    Path("gauge.csv").write_text("t;level (cm)\n-1;900\n0,2;3\n0,7;-3\n5;900\n")
    output = {"probes": {"pier": [-40, 0]}, "observed": {"pier": "gauge.csv"}}
    run(BEACH | {"output": output}, forcing__potential="1e-12*z*sin(2*pi*t/6)", time__end=1)

    assert rb"pier, observed \(rms error 0.03\)" in words_of_chart("run", "probes")
    Path("gauge.csv").unlink()
    assert "gauge.csv" in vlbm("plot", "run", "--chart", "probes").stderr


def test_a_particle_appears_at_its_time_of_release():
    case = SMALL | {"initial": {"rho": "exp(0.02*r^2)", "u_phi": "0.2*r"}, "time": {"end": 1}}
    places = [[10, 0], [10, 0, 0.33], [89, 0, 0.5], [10, 0, 2]]
    tracks = run(case, particles={"places": places, "every": 0.25}).table("particles")
    moving = np.subtract.outer(np.arange(5) / 4, [0, 0.33, 0.5, 2])
    expected = np.where(moving >= 0, np.degrees(0.2 * moving), np.nan)
    np.testing.assert_allclose(tracks["lon"].reshape(5, 4), expected, atol=5e-3)
    vlbm("plot", "run", "--particles", "--time", "0")


def test_a_particle_that_sticks_stays_where_the_water_left_it():
    def tracks(stranding):
        particles = {"places": [[29, 0], [-30, 0]], "stranding": stranding, "every": 0.5}
        return run(BEACH | {"particles": particles}).table("particles")["lat"].reshape(-1, 2)

    sliding, sticking = tracks("slide"), tracks("stick")
    np.testing.assert_array_equal(sliding[:, 1], sticking[:, 1])
    assert np.ptp(sticking[12:, 0]) < 1e-12 and np.ptp(sliding[12:, 0]) > 1
