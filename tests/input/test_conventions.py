"""What the attributes and the layout of a file say: units, dates, axes, types and groups."""

import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from support import refusal, run
from support.cases import DYED
from support.files import FROM, checked, globe, slip, stacked

READ = DYED | {"inputs": {"q": {"file": "in.nc"}}, "tracers": {"dye": "q"}}
DAYS = {"units": "days since 2020-01-01"}


def uniform(value=1.0, **attributes):
    data = globe()
    return xr.Dataset({"q": (data.h.dims, np.full(data.h.shape, value), attributes)}, data.coords)


def numbered(data, name, values, **attributes):
    """Each slice adds its index to the last digit."""
    slices = [10 * data + index for index in range(len(values))]
    return xr.concat(slices, name).assign_coords({name: (name, values, attributes)})


def read(data=None, **keys):
    if data is not None:
        data.to_netcdf("in.nc")
    return float(run(READ, **{f"inputs__q__{key}": value for key, value in keys.items()}).last.dye.mean())


def test_a_difference_of_temperatures_has_no_offset():
    assert read(uniform(units="degC", units_metadata="temperature: difference")) == pytest.approx(1)
    assert read(uniform(units="degF", long_name="SST anomalies")) == pytest.approx(5 / 9)
    assert read(uniform(units="degree Celsius")) == pytest.approx(274.15)
    assert "(times 1, plus 273.15, to K)" in checked(READ)


def test_a_unit_is_left_alone_with_a_warning_or_replaced():
    uniform(units="N/A").to_netcdf("in.nc")
    assert "does not know the unit 'N/A'" in run(READ).summary["warnings"][0]
    assert read(units="km") == pytest.approx(1000) and "times 1000, to m" in checked(
        READ, inputs__q__units="km"
    )
    assert read(uniform(units="hPa"), units="1") == 1
    assert "does not know the unit 'smoot s'" in refusal(READ, inputs__q__units="smoot s")


def test_bounds_choose_the_frame():
    data = numbered(uniform(0), "time", [31.0, 60, 91], bounds="ends", **DAYS)
    data.assign(ends=(("time", "two"), [[0, 31], [31, 60], [60, 91]])).to_netcdf("in.nc")
    for date, index in {"2020-02": 1, "2020-02-01": 1, "2020-01-31": 0, "2020-03-31 18:00": 2, 60: 1}.items():
        assert read(time=date) == pytest.approx(index)
    assert "no time in 2020-04" in refusal(READ, inputs__q__time="2020-04")


@pytest.mark.parametrize("has_valid_time", [True, False])
def test_a_forecast_is_chosen_by_the_time_at_which_it_is_valid(has_valid_time):
    data = numbered(uniform(0), "time", [0, 1, 2], standard_name="forecast_reference_time", **DAYS)
    data = numbered(data, "step", [0, 24, 48], standard_name="forecast_period", units="hours")
    if has_valid_time:
        data.coords["valid_time"] = (("time", "step"), np.add.outer([0, 1, 2], [0, 1, 2]), DAYS)
    assert read(data.isel(step=1), time="2020-01-02") == pytest.approx(1)
    assert read(data.isel(time=1), time="2020-01-04") == pytest.approx(12)
    assert read(time="24 hours") == pytest.approx(11)
    assert read(data, time="2020-01-03", select={"step": "2 days"}) == pytest.approx(2)
    assert read(time="2020-01-03", select__time="2020-01-02") == pytest.approx(11)


def test_further_axes_are_selected_by_name():
    data = numbered(numbered(uniform(0), "member", [1, 2]), "level", [200, 500], units="hPa")
    numbered(data, "month", [1, 7]).to_netcdf("in.nc")
    assert read(select={"month": 7, "member": 1}, level=500) == pytest.approx(11)
    assert read(select={"member": 2, "level": "200 hPa"}, time=1) == pytest.approx(100)
    assert "inputs.q.select.member to one of: 1, 2" in refusal(
        READ, inputs__q__level=500, inputs__q__select__month=7
    )
    every = {"month": 7, "member": 1, "level": 200, "year": 3}
    assert "no axis 'year'" in refusal(READ, inputs__q__select=every)
    stacked(stacked(globe(), "level", [200, 500], 1, units="hPa"), "month", [1, 7], 0).to_netcdf("in.nc")
    assert slip(initial__from_level=500, initial__from_select__month=1) < 1e-6
    assert "no axis 'mnth'" in refusal(
        FROM, initial__from_level=500, initial__from_time=1, initial__from_select__mnth=1
    )


def test_a_packed_valid_range():
    uniform(2.0).to_netcdf("in.nc", encoding={"q": {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -9}})
    with netCDF4.Dataset("in.nc", "a") as file:
        file["q"][5, 5] = 300
        file["q"].valid_range = np.array([0, 1000], "i2")
    assert read(missing=2) == pytest.approx(2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", [2, 3])
def test_masks_half_precision_and_groups_in_zarr(version):
    uniform(True).to_zarr("in.zarr", zarr_format=version)
    assert read(file="in.zarr") == 1
    uniform(np.float16(-0.333)).to_zarr("half.zarr", group="a/b", zarr_format=version)
    assert read(file="half.zarr") == pytest.approx(float(np.float16(-0.333)))


@pytest.mark.filterwarnings("ignore")
def test_shards():
    data = stacked(globe(), "time", [0.0, 1, 2], 2)
    data.to_zarr("in.zarr", encoding={name: {"chunks": (1, 5, 12), "shards": (2, 10, 36)} for name in "huv"})
    assert slip(initial__from="in.zarr") < 1e-6
    shard = Path("in.zarr/h/c/1/0/0")
    shard.write_bytes(shard.read_bytes()[:-1])
    assert "cut short or damaged" in refusal(FROM, initial__from="in.zarr")


def test_groups_in_netcdf():
    data = globe()
    own = xr.Dataset({name: (array.dims, array.values, array.attrs) for name, array in data.items()})
    xr.DataTree.from_dict({"/": xr.Dataset(coords=data.coords), "/flow": own, "/x": uniform(3)}).to_netcdf(
        "in.nc"
    )
    assert slip() < 1e-6 and read(variable="/x/q") == read(variable="q") == pytest.approx(3)
    assert "flow/h, flow/u, flow/v or x/q" in refusal(READ)


def test_a_locked_file_is_not_called_damaged():
    uniform().to_netcdf("in.nc")
    script = "import netCDF4; file = netCDF4.Dataset('in.nc', 'a'); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as writer:
        writer.stdout.readline()
        said = refusal(READ)
        writer.communicate(b"\n")
    assert "locked" in said and "damaged" not in said
