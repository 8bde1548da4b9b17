"""An earthquake's uplift and the tides' potential, against published values and other programs."""

import numpy as np
import pytest
import xarray as xr
from support import REFERENCE, read_table, refusal, run, vlbm
from support.marks import slow

PLANET = {
    "grid": {"n_theta": 8},
    "sphere": {"radius": 6367500},
    "fluid": {"model": "shallow-water", "viscosity": 0, "gravity": 9.81},
    "time": {"end": 1e-9},
    "initial": {"h": 1000},
}


def floor(uplift, **settings):
    start = run(PLANET, sphere__topography=uplift, **settings).fields.isel(time=0)
    return start.surface_height - start.h


@pytest.mark.parametrize("rake, expected", [(0, -2.747e-3), (90, -3.564e-2)])
def test_the_rise_is_that_of_okadas_check_list(rake, expected):
    """His case 2 has the point (2, 3) over a fault of 3 x 2 that dips at 70 degrees to the depth 4."""
    dip = np.radians(70)
    south, east = (2 - 1.5) / 6367500, (3 - 2 * np.cos(dip)) / 6367500 / np.cos(np.radians(11.25))
    fault = f"11.25 deg - {south}, 11.25 deg + {east}, {4 - 2 * np.sin(dip)}, 3, 2, 0, 70 deg, {rake} deg, 1"
    rise = floor(f"okada({fault})").sel(lat=11.25, lon=11.25, method="nearest")
    assert float(rise) == pytest.approx(expected, rel=2e-4)


@slow
def test_the_uplift_off_chile_is_geoclaws():
    """GeoClaw projects about the fault's bottom edge, so single points differ by more than the extremes."""
    (theirs,) = xr.open_dataset(REFERENCE / "coasts" / "chile_uplift.nc").data_vars.values()
    fault = "-35.826 deg, -72.668 deg, 35e3, 450e3, 100e3, 16 deg, 14 deg, 104 deg, 15"
    own = floor(
        f"okada({fault})",
        grid={"n_theta": 900},
        analysis__spectrum_degree=0,
        output__fields="h,surface_height",
    )
    np.testing.assert_allclose([own.min(), own.max()], [theirs.min(), theirs.max()], rtol=0.02)
    near = (
        own.assign_coords(lon=own.lon - 360)
        .sortby("lat")
        .sel(lat=slice(-39, -32), lon=slice(-76, -69))
        .load()
    )
    there = theirs.interp(dict(zip(theirs.dims, (near.lat, near.lon), strict=True)))
    assert float(abs(there - near).max()) < 0.07 * float(theirs.max())


@pytest.mark.parametrize("place", ["90 deg, 0", "11.25 deg, 11.25 deg", "0, 180 deg"])
@pytest.mark.parametrize("dip", [5, 90])
def test_a_fault_that_breaks_the_surface_rises_by_no_more_than_its_slip(place, dip):
    rise = floor(f"okada({place}, 0, 5e6, 3e6, 0, {dip} deg, 60 deg, 2)")
    assert 0.05 < float(abs(rise).max()) < 2


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"sphere__topography": "okada(0, 0, 1, 1, 1, 16, 0.2, 1, 1)"}, "angles are in radians"),
        ({"sphere__topography": "okada(0, 0, -1, 1, 1, 0, 0.2, 1, 1)"}, "depth must count downwards"),
        ({"sphere__topography": "okada(0, 0, 1)"}, "okada takes 9 arguments"),
        ({"forcing__tides": "M2,M4"}, "must be M2, S2, N2, K2, K1, O1, P1 or Q1"),
        ({"forcing__tides": "M2", "sphere__radius": 1}, "with its radius in metres"),
        ({"forcing__tides": "M2", "grid__n_phi": 1}, "grid.n_phi cannot be 1"),
    ],
)
def test_bad_input(settings, cause):
    assert cause in refusal(PLANET, **settings)


# A small, deep and damped ocean follows the equilibrium tide at once.
STILL = PLANET | {
    "grid": {"n_theta": 16},
    "sphere": {"radius": 1e5},
    "initial": {"h": 1e7},
    "time": {"end": 400},
    "forcing": {"drag": 0.4},
}
HEIGHTS = {
    "M2": 0.168,
    "S2": 0.0781,
    "N2": 0.0322,
    "K2": 0.0213,
    "K1": 0.104,
    "O1": 0.07,
    "P1": 0.0331,
    "Q1": 0.0134,
}


def tide(names, species, **settings):
    """The equilibrium tide of one species at the end, as A exp(i phase) at Greenwich."""
    last = run(STILL, forcing__tides=names, **settings).last
    shape = np.sin(2 * (np.pi / 2 - last.theta)) if species == 1 else np.sin(last.theta) ** 2
    wave = shape * np.exp(-1j * species * last.phi)
    return complex(((last.h - 1e7) * wave).sum() / (wave.real**2).sum())


@pytest.mark.parametrize("name", HEIGHTS)
def test_a_constituent_has_the_phase_and_the_nodal_factor_of_a_tidal_library(name):
    rows = [row for row in read_table(REFERENCE / "coasts" / "constituents.csv") if row["name"] == name]
    assert len(rows) == 5
    for row in rows:
        found = tide(name, int(name[1]), time__start_date=row["date"])
        theirs = (
            HEIGHTS[name] * float(row["factor"]) * np.exp(1j * np.radians(float(row["degrees_400_s_later"])))
        )
        print(name, abs(found / theirs), np.angle(found / theirs, deg=True))
        assert abs(np.angle(found / theirs, deg=True)) < 1 and abs(found / theirs) == pytest.approx(
            1, abs=0.02
        )


def test_constituents_add_up_with_a_potential_and_start_from_0_without_a_date():
    speeds = {"M2": 28.9841042, "S2": 30}
    expected = 0.1 + sum(HEIGHTS[name] * np.exp(1j * np.radians(speed) / 9) for name, speed in speeds.items())
    found = tide(["m2", "S2", "K1"], 2, forcing__potential="-0.981*cos(lat)^2*cos(2*lon)")
    assert abs(found - expected) < 2e-3


def test_a_run_with_tides_keeps_its_date():
    run(STILL, forcing__tides="M2", time__start_date="2010-02-27", time__end=1)
    vlbm("resume", "run", time__end=2)
    assert "forcing." in vlbm("resume", "run", time__end=3, time__start_date="2011-01-01", status=2).stderr
