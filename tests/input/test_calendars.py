"""Frames act at their dates: in any calendar, in a climatology, and to a fraction of a second."""

import re
import subprocess

import numpy as np
import pytest
import xarray as xr
from support import run
from support.files import checked
from support.marks import needs_cdo

FOLLOWS = {
    "inputs": {"q": {"file": "in.nc", "time": "all"}},
    "grid": {"n_theta": 4},
    "sphere": {"radius": 6371220},
    "fluid": {"model": "shallow-water", "viscosity": 0},
    "output": {"derived": {"seen": "q"}, "fields": ["seen"]},
}


def save(values, times, units, bounds=None, **attributes):
    field = np.multiply.outer(np.asarray(values, float), np.ones((6, 12)))
    axes = {"lat": np.arange(-75, 90, 30.0), "lon": np.arange(15, 360, 30.0)}
    data = xr.Dataset({"q": (("time", "lat", "lon"), field)}, axes | {"time": np.asarray(times, float)})
    data.time.attrs = {"units": units} | attributes | ({"bounds": "ends"} if bounds is not None else {})
    data.lat.attrs, data.lon.attrs = {"units": "degrees_north"}, {"units": "degrees_east"}
    (data if bounds is None else data.assign(ends=(("time", "two"), bounds))).to_netcdf("in.nc")


def seen(times, **settings):
    result = run(FOLLOWS, time__end=times[-1], output__times=times, **settings)
    return list(result.fields.seen.values[1:, 0, 0])


def assert_each_month_has_its_number():
    middles = ["74.5 days", "196.5 days", "349.5 days", "714.5 days"]
    found = seen(middles, inputs__q__period="1 year", time__start_date="2001-01-01")
    assert found == pytest.approx([3, 7, 12, 12], abs=0.06)


@pytest.mark.parametrize("has_bounds", [False, True])
def test_the_months_of_a_year_of_360_days_do_not_slip(has_bounds):
    middles = np.arange(15, 360, 30)
    bounds = np.add.outer(middles, [-15, 15]) if has_bounds else None
    save(np.arange(1, 13), middles, "days since 2001-01-01", bounds, calendar="360_day")
    assert_each_month_has_its_number()


@needs_cdo
def test_a_climatology_by_cdo_whose_bounds_span_years():
    starts = np.arange("2001-01", "2005-02", dtype="datetime64[M]").astype("datetime64[D]")
    edges = (starts - starts[0]).astype(float)
    save(np.arange(48) % 12 + 1, (edges[:-1] + edges[1:]) / 2, "days since 2001-01-01", calendar="standard")
    subprocess.run("cdo -s ymonmean in.nc mean.nc && mv mean.nc in.nc", shell=True, check=True)
    assert_each_month_has_its_number()


@pytest.mark.parametrize("peak", [1.4, 0.25])
def test_frames_keep_their_fractions_of_a_second(peak):
    save([0, 1, 0, 0], [0, peak, 2 * peak, 4], "seconds since 2000-01-01")
    assert seen([peak / 2, peak, 2 * peak]) == pytest.approx([0.5, 1, 0], abs=1e-9)


def test_check_counts_a_step_for_each_frame():
    save(np.zeros(10000), np.arange(10000), "minutes since 2000-01-01")
    steps = re.search(r"^steps +about (\d+)", checked(FOLLOWS, time__end="9999 minutes"), re.M)[1]
    assert int(steps) == pytest.approx(9999, rel=0.01)
