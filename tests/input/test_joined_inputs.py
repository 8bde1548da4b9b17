"""Frames over many files, and fine data laid on coarse."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import Run, differing, ranks, refusal, run, vlbm
from support.marks import needs_mpi

CASE = {
    "grid": {"n_theta": 18},
    "sphere": {"radius": 1e8},
    "fluid": {"viscosity": 0, "sound_speed": 100},
    "time": {"end": "24h", "start_date": "2010-02-12"},
    "output": {"every": "3h", "derived": {"seen": "level"}},
}
GLOBE = np.arange(-87.5, 90, 5), np.arange(2.5, 360, 5)


def field(values, lat, lon):
    coords = {"lat": ("lat", lat, {"units": "degrees_north"}), "lon": ("lon", lon, {"units": "degrees_east"})}
    return xr.DataArray(values(*np.meshgrid(lat, lon, indexing="ij")), coords, name="level")


def save_frames(path, hours, places=GLOBE, since=0):
    frames = [field(lambda lat, lon, h=h: h**2 * np.sin(np.radians(lat)), *places) for h in hours]
    units = {"units": f"minutes since 2010-02-12 {since}:00"}
    time = xr.DataArray(60.0 * (np.array(hours) - since), dims="time", name="time", attrs=units)
    Path(path).parent.mkdir(exist_ok=True)
    xr.concat(frames, time).to_netcdf(path)


@pytest.fixture
def parts():
    save_frames("whole.nc", [0, 6, 12, 18, 24])
    for name, hours in {"9": [0, 6], "10": [6, 12], "11": [18], "12": [24]}.items():
        save_frames(f"a [b]/part{name}.nc", hours, since=hours[0] // 2)
    return sorted(map(str, Path("a [b]").iterdir()))


def test_a_pattern_and_a_list_give_the_frames_of_one_file(parts):
    expected = run(CASE, "whole", inputs={"level": {"file": "whole.nc", "time": "all"}}).fields.seen
    for files in ("a [b]/part*.nc", parts):
        assert run(CASE | {"inputs": {"level": files}}).fields.seen.equals(expected)
        assert run("run/case.json", "again").fields.seen.equals(expected)
    one = run(CASE | {"inputs": {"level": {"file": parts, "time": "2010-02-12 18:00"}}})
    np.testing.assert_allclose(one.last.seen, expected[6], atol=1e-12)


def test_a_run_resumes_with_files_that_came_later(parts):
    Path("a [b]/part12.nc").rename("later.nc")
    case = CASE | {"inputs": {"level": "a [b]/part*.nc"}}
    assert "its frames go from t = 0 to 64800" in refusal(case)
    run(case, time__end="15h")
    Path("later.nc").rename("a [b]/part12.nc")
    vlbm("resume", "run", time__end="24h")
    assert Run("run").fields.seen.equals(run(case, "whole").fields.seen)


def test_files_that_do_not_fit_together_are_refused_by_name(parts):
    save_frames("shifted.nc", [30], (GLOBE[0], GLOBE[1] + 1))
    for files, cause in [
        ("none*.nc", "no file fits the pattern"),
        ([*parts, "shifted.nc"], "shifted.nc has another grid than"),
        ([*parts, "whole.nc"], "have frames at the same time"),
        ([*parts, "gone.nc"], "gone.nc"),
        ([], "must name at least one file"),
    ]:
        assert cause in refusal(CASE | {"inputs": {"level": files}})


@pytest.fixture
def layers():
    field(lambda lat, lon: 100 + 0 * lat, *GLOBE).to_netcdf("coarse.nc")
    field(lambda lat, lon: 20 + 0 * lat, np.arange(0.5, 40), np.arange(-19.5, 25)).to_netcdf("fine.nc")
    field(lambda lat, lon: 3 + 0 * lat, np.arange(10.25, 20, 0.5), np.arange(0.25, 10, 0.5)).to_netcdf(
        "finest.nc"
    )
    inputs = {
        "level": {"file": "finest.nc", "outside": "fine"},
        "fine": {"file": "fine.nc", "outside": "coarse"},
    }
    return CASE | {"inputs": inputs | {"coarse": "coarse.nc"}}


def test_fine_data_lie_on_coarse_ones_and_share_the_cells_at_their_edge(layers):
    seen = run(layers).last.seen
    along = seen.sel(lat=15, lon=[335, 345, 355, 5, 15, 25, 35], method="nearest")
    np.testing.assert_allclose(along, [100, 20, 20, 3, 20, 60, 100], rtol=1e-12)
    for path in Path().glob("*.nc"):
        path.unlink()
    assert run("run/case.json", "again").last.seen.equals(seen)


@needs_mpi
def test_they_have_the_same_bits_on_ranks(layers):
    assert differing(run(layers, "alone"), run(layers, **ranks(3))) == []


def test_inputs_that_cannot_lie_on_each_other_are_refused(layers):
    assert "in a cycle" in refusal(layers, inputs__coarse__outside="level")
    assert "must each be a file at one time" in refusal(layers, inputs__coarse=4)
    assert "or another input's name" in refusal(layers, inputs__fine__outside="corse")
