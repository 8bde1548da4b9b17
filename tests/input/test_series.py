"""Inputs with every frame, a period, or only a region."""

import os
import subprocess

import numpy as np
import pytest
import xarray as xr
from support import SANITIZED, case_file, command, differing, refusal, run, vlbm

DAY = 86400
# The tracer sums the input over time, in days.
SUMMED = {
    "inputs": {"rate": {"file": "rate.nc", "time": "all"}},
    "grid": {"n_theta": 8},
    "sphere": {"radius": 6371220},
    "fluid": {"model": "shallow-water", "viscosity": 0},
    "time": {"end": "3 days"},
    "tracers": {"total": {"initial": 0, "source": "rate/(1 days)"}},
    "output": {"every": "1 day", "fields": ["total"]},
}


def write(values, times, name="time", rings=8, **options):
    lat, lon = np.linspace(-90, 90, rings + 1), np.arange(2 * rings) * 180 / rings
    field = np.multiply.outer(np.asarray(values, float), np.ones((rings + 1, 2 * rings)))
    data = xr.Dataset({"rate": ((name, "lat", "lon"), field)}, {name: times, "lat": lat, "lon": lon})
    data.to_netcdf("rate.nc", **options)


def days(*numbers):
    return np.datetime64("2020-01-01", "ns") + (np.array(numbers) * DAY).astype("timedelta64[s]")


def totals(case=SUMMED, **settings):
    return list(run(case, **settings).fields.total.mean(("lat", "lon")).values[1:])


def test_it_is_linear_between_its_frames_and_placed_by_the_start_date():
    write([0, 2, 1, 1, 5], days(0, 0.5, 2, 3, 4))
    first = 0.5 + 0.5 * (2 + 5 / 3) / 2
    assert totals() == pytest.approx([first, 2.75, 3.75], rel=1e-12)
    assert totals(time__start_date="2020-01-02")[-1] == pytest.approx(6.75 - first, rel=1e-12)
    assert "to 4 days, but the run from 0 to 5 days" in refusal(SUMMED, time__end="5 days")
    assert "change time.start_date" in refusal(SUMMED, time__start_date="2019-12-31")


def test_a_period_repeats_the_frames():
    write([0, 2], days(0, 0.25))
    assert totals(inputs__rate__period="1 day") == pytest.approx([1, 2, 3], rel=1e-12)
    assert "no less than its period" in refusal(SUMMED, inputs__rate__period="1 hour")


def test_a_climatology_goes_by_the_day_of_the_year():
    write(np.arange(1, 13), np.arange(1, 13), name="month")
    found = totals(inputs__rate__period="1 year", time__start_date="1850-07-15")
    assert found[-1] / 3 == pytest.approx(7, abs=0.01)


def test_a_runs_frames_keep_their_times():
    write([1, 1], days(0, 3))
    run(SUMMED, "first")
    case = SUMMED | {"inputs": {"rate": {"file": "first", "time": "all"}}}
    assert totals(case) == pytest.approx([0.5, 2, 4.5], rel=1e-12)


def test_resuming_has_the_same_bits_and_needs_the_same_frames():
    write([0, 2, 1, 4], days(0, 0.7, 2, 3))
    whole = run(SUMMED, "whole")
    write([0, 2, 1], days(0, 0.7, 2))
    part = run(SUMMED, time__end="1 day")
    write([0, 3, 1, 4], days(0, 0.7, 2, 3))
    assert "has changed" in vlbm("resume", "run", time__end="3 days", status=2).stderr
    os.remove("rate.nc")
    assert "keeps no copy" in vlbm("resume", "run", time__end="3 days", status=2).stderr
    write([0, 2, 1, 4], days(0, 0.7, 2, 3))
    vlbm("resume", "run", time__end="3 days")
    assert [name for name in differing(whole, part) if ".zarr" in name] == []
    write([0, 2, 1, 5], days(0, 0.7, 2, 3))
    assert "has changed" in vlbm("resume", "run", status=2).stderr


def test_what_cannot_work_is_refused():
    write([0, 1, np.nan], days(0, 1, 3))
    assert "in its frame 3" in refusal(SUMMED)
    assert "which has every frame" in refusal(SUMMED, sphere__topography="rate")
    assert "has no effect" in refusal(SUMMED, inputs__rate={"file": "rate.nc", "period": 5})
    write([0, 1, 2], days(0, 4, 3))
    assert "must increase" in refusal(SUMMED)


@pytest.mark.skipif(SANITIZED, reason="ASan holds on to freed memory")
def test_memory_does_not_grow_with_the_frames():
    def peak(frames):
        times = days(*np.linspace(0, 3, frames))
        write(np.arange(frames), times, rings=40, encoding={"rate": {"chunksizes": (1, 41, 80)}})
        process = subprocess.Popen(
            command("run", case_file(SUMMED), "--out", "run", "--overwrite", "--quiet")
        )
        with open(f"/proc/{process.pid}/status") as status:
            most = 0
            while process.poll() is None:
                status.seek(0)
                lines = [line for line in status.read().splitlines() if line.startswith("VmHWM")]
                most = int(lines[0].split()[1]) if lines else most
        assert process.returncode == 0
        return most * 1024

    peak(10)  # which builds the kernels
    # The 1000 frames are 26 MB.
    assert peak(1000) < peak(10) + 4e6


@pytest.mark.parametrize("lon", [np.arange(-19.5, 20), np.arange(19.5, -20, -1) % 360], ids=["east", "west"])
def test_a_region_has_its_own_values_inside_and_one_outside(lon):
    lat = np.arange(0.5, 40)
    values = 10 + np.add.outer(0 * lat, (lon + 180) % 360 - 180)
    xr.Dataset({"rate": (("lat", "lon"), values)}, {"lat": lat, "lon": lon}).to_netcdf("rate.nc")
    case = SUMMED | {"inputs": {"rate": "rate.nc"}, "grid": {"n_theta": 18}, "time": {"end": 1}}
    assert "inputs.rate.outside" in refusal(case)
    run(case, inputs__rate__outside=-50)
    taken = xr.open_zarr("run/inputs.zarr").rate.squeeze()
    assert taken.sel(lat=15, lon=[345, 355, 5, 15]).values == pytest.approx([-5, 5, 15, 25])
    assert int((abs(taken + 50) > 1e-9).sum()) == 16
