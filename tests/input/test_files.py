"""Other programs' files as inputs: units, axes, dates, regridding, damage, Zarr and kept copies."""

import shutil
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from support import Run, case_file, differing, refusal, run, vlbm
from support.files import EARTH, FLOW, FROM, checked, globe, scaled, slip, stacked
from support.marks import FERRET, needs_cdo, needs_ferret


@pytest.mark.parametrize(
    "speed, per_si, height, name, per_metre",
    [
        ("knots", 3600 / 1852, "dam", "h", 0.1),
        ("kt", 3600 / 1852, "gpm", "gh", 1),
        ("CM/S", 100, "m**2 s**-2", "z", 9.80665),
        ("km h-1", 3.6, "METERS", "HGT", 1),
        ("ms-1", 1, "ft", "h", 1 / 0.3048),
    ],
)
def test_units_are_converted(speed, per_si, height, name, per_metre):
    d = globe()
    fields = {k: scaled(d[k], per_si, units=speed) for k in "uv"} | {
        name: scaled(d.h, per_metre, units=height)
    }
    xr.Dataset(fields, d.coords).to_netcdf("in.nc")
    assert slip() < 1e-6


def test_a_unit_of_the_wrong_dimension_is_refused():
    d = globe()
    d.assign(vo=scaled(d.v, 1e-6, units="s**-1"), z=scaled(d.h, 9.80665, units="m2 s-2")).drop_vars(
        "v"
    ).to_netcdf("in.nc")
    assert "no northward wind" in refusal(FROM)
    assert "not a speed" in refusal(FROM, initial__from_variables={"v": "vo"})
    case = FLOW | {"inputs": {"high": {"file": "in.nc", "variable": "z"}}}
    assert "9.80665" in refusal(case, initial__h="high")
    assert run(case, initial__h="high/9.80665").errors["h_l2"] < 1e-6


def test_the_components_must_belong_together():
    d = globe().rename(u="ua", v="va")
    d = d.assign(vas=scaled(d.va, 0.3, units="m/s", standard_name="northward_wind"))[["vas", "h", "ua", "va"]]
    d.to_netcdf("in.nc")
    assert slip() < 1e-6
    assert "do not belong together" in refusal(FROM, initial__from_variables={"u": "va", "v": "ua"})
    d.drop_vars("va").to_netcdf("in.nc")
    assert "do not belong together" in refusal(FROM)


def test_levels_and_dates():
    data = stacked(globe(), "p", [50000.0, 85000], 0, units="Pa")
    data = stacked(data, "when", [2000.0, 2017, 2018], 0, units="hours since 2019-10-10 16:00")
    data.transpose("p", ...).to_netcdf("in.nc", unlimited_dims=["p"], format="NETCDF3_CLASSIC")
    assert "50000 Pa, 85000 Pa" in refusal(FROM)
    for level, time in [("500 hPa", "2020-01-02"), (50000, 2000), ("500mb", "2000 hours")]:
        assert slip(initial__from_level=level, initial__from_time=time) < 1e-6
    assert "2020-01-02 17:00" in refusal(FROM, initial__from_level=50000, initial__from_time="2020-01-03")
    assert "no level 500 m" in refusal(FROM, initial__from_level="500 m")
    case = EARTH | {"inputs": {"w": {"file": "in.nc", "variable": "u", "level": "850 hPa"}}}
    assert "set inputs.w.time to one of: 2020-01-02, " in refusal(case)
    said = checked(case, inputs__w__time="2020-01-02T18:00Z")
    assert all(words in said for words in ("'u' of", "level 85000 Pa", "time 2020-01-02 18:00", "m s**-1"))


@pytest.mark.parametrize(
    "calendar", ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
)
def test_calendars(calendar):
    units = "days since 1-1-1 00:00:0.0"
    days = np.sort(np.random.default_rng(1).integers(0, 800000, 12)) + 0.25
    stacked(globe(), "time", days, 0, units=units, calendar=calendar).to_netcdf("in.nc")
    dates = [f"{d.year:04}-{d.month:02}-{d.day:02} 06:00" for d in netCDF4.num2date(days, units, calendar)]
    case = EARTH | {"inputs": {"w": {"file": "in.nc", "variable": "u"}}}
    assert ", ".join(dates) in refusal(case)
    assert f"time {dates[7]}" in checked(case, inputs__w__time=dates[7][:7])


def test_separate_files_feed_any_formula_and_are_kept():
    d = globe()
    for name in "huv":
        d[[name]].to_netcdf(f"{name}.nc")
    case = FLOW | {
        "inputs": {"deep": "h.nc", "east": {"file": "u.nc"}, "north": "v.nc"},
        "initial": {"h": "deep", "u_phi": "east", "u_theta": "-north"},
    }
    assert slip(case) < 1e-6
    forced = case | {"time": {"end": "2h"}, "output": {"every": "1/24 day"}}
    whole = run(forced, "whole", forcing__a_phi="east*t*1e-9")
    by_formula = run(forced, "formula", forcing__a_phi=f"({FLOW['reference']['u_phi']})*t*1e-9")
    np.testing.assert_allclose(whole.last.u_phi, by_formula.last.u_phi, atol=1e-6)
    run(forced, "half", forcing__a_phi="east*t*1e-9", time__end="60 min")
    d[["v"]].rename(v="u").to_netcdf("u.nc")
    assert "has changed" in vlbm("check", "whole/case.json").stderr
    for name in "hv":
        Path(f"{name}.nc").unlink()
    vlbm("resume", "half", time__end="2h")
    Path("u.nc").unlink()
    assert not differing(whole, run("whole/case.json", "again"))
    assert (Run("half").last.u_phi == whole.last.u_phi).all()
    assert "u.nc" in Path("half/report.html").read_text()
    assert "inputs.deep: there is no" in refusal(case)


def test_a_start_is_kept_too():
    globe().to_netcdf("in.nc")
    first = run(FROM, "first")
    Path("in.nc").unlink()
    assert not differing(first, run("first/case.json", "again"))
    shutil.rmtree("first/checkpoint")
    vlbm("resume", "first")
    assert not differing(first, Run("again"))


def test_an_input_turns_with_a_tilted_start():
    globe()[["h"]].to_netcdf("in.nc")
    case = FLOW | {"inputs": {"deep": "in.nc"}, "initial": {"h": "deep", "tilt": 1}}
    assert run(case).errors["h_l2"] < 1e-8


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
@pytest.mark.parametrize("records", [[], ["time"]])
def test_a_cut_file_is_refused(kind, records):
    stacked(globe(), "time", [0.0, 1], 1).to_netcdf("in.nc", format=kind, unlimited_dims=records)
    assert "valid" in checked(FROM)
    whole = Path("in.nc").read_bytes()
    for kept in (len(whole) - 1, len(whole) // 2, 90):
        Path("in.nc").write_bytes(whole[:kept])
        assert "cut short" in refusal(FROM)


@pytest.mark.parametrize("kind", ["i2", "f4"])
def test_values_never_written_are_refused(kind):
    globe().drop_vars("v").to_netcdf("in.nc")
    with netCDF4.Dataset("in.nc", "a") as file:
        file.createVariable("v", kind, ("a", "b"))[:12] = 1
        file.createVariable("none", kind, ("a", "b"))
    assert "never written" in refusal(FROM)
    assert "no value at all" in refusal(EARTH, inputs__w={"file": "in.nc", "variable": "none", "missing": 0})


def test_rows_almost_on_the_poles():
    lat = np.linspace(90, -90, 25).clip(-89.999, 89.999)
    globe(lat).round(2).to_netcdf("in.nc")
    assert slip() < 3e-4


@pytest.mark.parametrize("crests", [45, 65, 96, 127])
def test_a_fine_file_is_averaged(crests):
    d = globe(np.arange(-89.5, 90), np.arange(0.5, 360))
    d.u.values += 10 * np.cos(crests * np.radians(d.b.values))
    d.v.values += 10 * np.cos(crests * np.radians(d.a.values[:, None] - 90)) * np.sin(np.radians(d.b.values))
    d.to_netcdf("in.nc")
    errors = run(FROM).errors
    assert errors["velocity_linf"] * 23 < 0.2 and errors["h_l2"] < 1e-9


@pytest.mark.parametrize("step", [1, 15])
def test_topography_does_not_overshoot_and_gaps_are_filled(step):
    d = globe(np.arange(-90 + step / 2, 90, step), np.arange(20, 380, step))
    sea = d.h.where(d.h > 5100) * 0 - 4000
    sea.to_dataset(name="rose").to_netcdf("in.nc")
    case = EARTH | {"inputs": {"floor": "in.nc"}, "initial": {"h": "-floor"}}
    assert "inputs.floor.missing" in refusal(case, sphere__topography="floor")
    lake = run(case, sphere__topography="floor", inputs__floor__missing=-100, time__end="3h").last
    assert 100 - 1e-9 < lake.h.min() < 101 and 3999 < lake.h.max() < 4000 + 1e-9
    assert abs(float(lake.h.weighted(np.sin(lake.theta)).mean()) - (100 + 3900 / 4)) < 40
    assert np.abs(lake.u_phi).max() < 1e-9


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", [2, 3])
def test_zarr_stores_by_xarray(version):
    data = stacked(globe(), "time", np.array(["2020-01-01", "2020-01-02"], "datetime64[ns]"), 0)
    packed = {"dtype": "int32", "scale_factor": 1e-6, "_FillValue": -9, "chunks": (1, 7, 20)}
    data.to_zarr("in.zarr", zarr_format=version, encoding={"u": packed})
    case = FLOW | {"initial": {"from": "in.zarr", "from_time": "2020-01-01"}}
    assert slip(case) < 1e-6
    data.where(data.a < 80).to_zarr(
        "in.zarr", mode="w", zarr_format=version, encoding={"h": {"_FillValue": 1e20}}
    )
    assert "'h'" in refusal(case)


@pytest.mark.filterwarnings("ignore")
def test_an_unknown_codec_is_named():
    import numcodecs

    globe().to_zarr("in.zarr", zarr_format=2, encoding={"v": {"compressors": [numcodecs.BZ2()]}})
    message = refusal(FROM, initial__from="in.zarr")
    assert "'bz2'" in message and "to_netcdf" in message


@pytest.mark.filterwarnings("ignore")
def test_a_run_as_an_input_and_after_xarray():
    globe().to_netcdf("in.nc")
    first = run(FROM, "first")
    case = FLOW | {"inputs": {"deep": {"file": "first", "variable": "h"}}, "initial": {"h": "deep"}}
    assert run(case, grid__n_theta=24).errors["h_l2"] < 1e-8
    first.fields.drop_encoding().to_zarr("copy.zarr", zarr_format=2)
    assert slip(initial__from="copy.zarr") < 1e-6


@pytest.mark.parametrize(
    "inputs, words",
    [
        ({"lat": "in.nc"}, "built-in name"),
        ({"vorticity": "in.nc"}, "built-in name"),
        ({"streamfunction": "in.nc"}, "name of a field"),
        ({"a b": "in.nc"}, "letters, digits"),
        ({"w": {"file": "in.nc", "levle": 1}}, "did you mean 'level'"),
        ({"w": {"variable": "u"}}, "inputs.w.file: is required"),
        ({"w": "in.nc"}, "set inputs.w.variable to h, u or v"),
        ({"w": {"file": "in.nc", "variable": "u", "level": 500}}, "has no levels"),
        ({f"w{i}": "in.nc" for i in range(17)}, "limit of 16"),
    ],
)
def test_bad_inputs(inputs, words):
    globe().to_netcdf("in.nc")
    assert words in refusal(EARTH, inputs=inputs)


def test_durations():
    for text, shown in [
        ("1/2 day", "12 hours"),
        ("6h", "6 hours"),
        ("90 min", "1.5 hours"),
        ("2 years", "730.5 days"),
        ("1 day + 30 minutes", "1.0208 days"),
    ]:
        assert f"to t = {shown}" in checked(EARTH, time__end=text)
    assert "to t = 6 s" in checked(EARTH, time__end="2 days", define__days=3)
    assert "0.5 days" in vlbm("check", case_file(EARTH), time__end="T", define__T="1/2 day").stderr
    assert "not a date" in refusal(EARTH, time__end="2020-01-02")
    table = run(EARTH, time__end="1 day", initial__u_phi="cos(lat)", forcing__drag="1/10 days").table()
    assert table["max_speed"][-1] / table["max_speed"][0] == pytest.approx(np.exp(-0.1), rel=1e-3)


@needs_cdo
def test_exports_for_xarray_and_cdo():
    globe().to_netcdf("in.nc")
    result = run(FROM, time__end="1h", output__every="30 min", time__start_date="1999-12-31 23:30")
    vlbm("export", "run", "--out", "out.nc")
    data = xr.open_dataset("out.nc")
    assert str(data.time.values[1]).startswith("2000-01-01T00:00")
    assert (data.v.values == -result.fields.u_theta.values).all() and data.u.standard_name == "eastward_wind"
    assert (data.theta.values == result.fields.theta.values).all() and data.lat_bnds[0, 0] == 90
    assert slip(initial__from="out.nc", initial__from_time="1999-12-31 23:30") < 1e-6
    vlbm("export", "run", "--out", "out.csv", "--coordinates", "--time", "0")
    row = np.genfromtxt("out.csv", delimiter=",", names=True)[70]
    assert (row["lat"], row["time"]) == (pytest.approx(90 - np.degrees(row["theta"])), 0)
    for words in (
        "sinfo out.nc",
        "zonmean out.nc z.nc",
        "fldmean out.nc f.nc",
        "remapbil,r36x18 out.nc r.nc",
        "showtimestamp out.nc",
    ):
        done = subprocess.run(["cdo", *words.split()], capture_output=True, text=True, check=True)
        assert "arning" not in done.stdout + done.stderr
    assert "2000-01-01T00:30:00" in done.stdout
    assert (xr.open_dataset("z.nc").time == data.time).all()


def test_a_sweep_follows_its_inputs():
    case = case_file(EARTH | {"inputs": {"deep": "in.nc"}, "initial": {"h": "deep"}})
    for factor in (1, 2):
        (globe()[["h"]] * factor).to_netcdf("in.nc")
        vlbm("sweep", case, "--vary", "grid.n_theta=32", "--out", "sweep")
    assert len(list(Path("sweep").glob("*/summary.json"))) == 2


@needs_ferret
def test_real_winds():
    case = EARTH | {
        "initial": {"from": str(FERRET / "monthly_navy_winds.cdf"), "from_time": "1982-01", "h": 5000}
    }
    summary = run(case, time__end="6h").summary
    assert [(i["variable"], i["time"]) for i in summary["inputs"]] == [
        (name, "1982-01-16 20:00") for name in ("VWND", "UWND")
    ]
