"""Starting from another run, or from a user's NetCDF file."""

import numpy as np
import pytest
import xarray as xr
from support import SMALL, refusal, run, vlbm

START = SMALL | {"time": {"end": 0.01}, "initial": {"from": "wind.nc"}}


def flow(lat, lon):
    """The density, and the eastward and northward wind of a spin about a slanted axis."""
    lat, lon = np.radians(lat), np.radians(lon)
    return (
        1 + 0.1 * np.cos(lat) * np.sin(lon + 1) + 0.05 * np.sin(lat),
        0.1 * np.cos(lat) - 0.2 * np.sin(lat) * np.cos(lon),
        0.2 * np.sin(lon) + 0 * lat,
    )


def dataset(lat, lon, names=("rho", "u", "v")):
    grid = xr.Dataset(coords={"latitude": lat, "longitude": lon})
    return xr.Dataset(dict(zip(names, flow(*xr.broadcast(grid.latitude, grid.longitude)), strict=True)))


def slip(result):
    start = result.fields.isel(time=0)
    found = (start.rho, start.u_phi, -start.u_theta)
    return max(float(np.abs(a - b).max()) for a, b in zip(found, flow(start.lat, start.lon), strict=True))


@pytest.mark.parametrize(
    "lat, lon",
    [
        (np.linspace(-90, 90, 37), np.arange(-180, 180, 5.0)),
        (np.linspace(87.5, -87.5, 36), np.arange(2.5, 360, 5)),
        (np.linspace(90, -90, 31), np.linspace(0, 360, 46)),
        (np.degrees(np.arcsin(np.polynomial.legendre.leggauss(32)[0])), np.arange(355, -1, -5.0)),
    ],
)
def test_grids(lat, lon):
    dataset(lat, lon).to_netcdf("wind.nc")
    assert slip(run(START)) < 1e-9


def test_packed_values_own_names_and_other_axes():
    data = dataset(np.linspace(-90, 90, 37), np.arange(0, 360, 5.0), ("dens", "east", "north"))
    data = xr.concat([data * 0, data, data * 0], xr.DataArray([0.0, 6, 12], dims="time", name="time"))
    packing = {"dtype": "int16", "scale_factor": 5e-5, "add_offset": 0.5, "_FillValue": -32768}
    data = data.expand_dims(level=[500]).transpose("time", "level", "longitude", "latitude")
    data.to_netcdf("wind.nc", encoding=dict.fromkeys(data.data_vars, packing))
    assert "east" in refusal(START, initial__rho=1)
    names = {"rho": "dens", "u": "east", "v": "north"}
    assert slip(run(START, initial__from_variables=names, initial__from_time=6)) < 1e-4


@pytest.mark.parametrize("fill", [np.nan, -999.0])
def test_a_missing_value_names_its_variable(fill):
    data = dataset(np.linspace(-90, 90, 361), np.arange(0, 360, 5.0))
    data.v[191, 7] = np.nan
    data.to_netcdf("wind.nc", encoding={"v": {"_FillValue": fill}})
    message = refusal(START)
    assert "'v'" in message and "missing value" in message


def test_a_regional_grid_is_refused():
    dataset(np.linspace(-60, 60, 25), np.arange(0, 360, 5.0)).to_netcdf("wind.nc")
    assert "does not cover" in refusal(START)
    dataset(np.linspace(-90, 90, 25), np.arange(0, 180, 5.0)).to_netcdf("wind.nc")
    assert "whole sphere" in refusal(START)


def test_from_a_run_and_from_its_export():
    first = run(SMALL, "first").fields
    vlbm("export", "first", "--out", "wind.nc")
    for source in ("first", "wind.nc"):
        start = run(START, initial={"from": source, "from_time": 0.5}).fields.isel(time=0)
        for name in ("rho", "u_theta", "u_phi"):
            np.testing.assert_allclose(start[name], first[name].sel(time=0.5), atol=1e-13)
    finer = run(START, grid={"n_theta": 40}, initial={"from": "first", "from_time": 0}).fields.u_theta[0]
    np.testing.assert_allclose(finer, run(SMALL, "direct", grid={"n_theta": 40}).fields.u_theta[0], atol=1e-6)
    assert "own start" in vlbm("run", "run/case.json", "--out", "first", "--overwrite", status=2).stderr
