"""What a run on a region stores, exports and draws."""

import resource
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from PIL import Image
from support import SANITIZED, case_file, command, run, vlbm
from support.marks import needs_cdo
from support.pictures import words_of_chart
from support.regions import AROUND_ISLAND, EARTH, ISLAND, SEA

PACIFIC = SEA | {
    "surface": {
        "radius": EARTH,
        "rotation": 5e-5,
        "region": [160, -160, -10, 20],
        "topography": "-200 + 300*exp(-(distance(0, 180 deg)/0.05)^2)",
    },
    "grid": {"spacing": "1 deg"},
    "time": {"end": "2h"},
    "initial": {"surface_height": "0.2*exp(-(distance(10 deg, -170 deg)/0.05)^2)"},
    "output": {"every": "1h", "fields": ["surface_height", "u_theta", "u_phi"]},
}


def test_a_store_has_the_regions_own_cells_from_the_north_west():
    sphere, plane = run(PACIFIC).fields, run(ISLAND, "plane").fields
    np.testing.assert_array_equal(sphere.lat, np.arange(19.5, -10, -1))
    np.testing.assert_array_equal(sphere.lon, np.arange(160.5, 200))
    np.testing.assert_array_equal(plane.x, np.arange(-118.5e3, 120e3, 3e3))
    np.testing.assert_array_equal(plane.y, np.arange(88.5e3, -90e3, -3e3))
    assert (
        sphere.surface_height[0].sel(lat=9.5, lon=189.5) > 0.18 and sphere.h[0].sel(lat=0.5, lon=180.5) == 0
    )


@pytest.mark.parametrize("case", [PACIFIC, ISLAND], ids=["sphere", "plane"])
def test_an_export_has_the_stores_values(case):
    stored = run(case).fields
    vlbm("export", "run", "--out", "run.nc")
    exported = xr.open_dataset("run.nc", decode_times=False)
    np.testing.assert_array_equal(
        exported.h.fillna(0).where(stored.h.values > 1, 0), stored.h.where(stored.h > 1, 0)
    )
    for axis in stored.h.dims[1:]:
        np.testing.assert_array_equal(exported[axis], stored[axis])


@needs_cdo
def test_cdo_reads_an_export_as_a_regular_grid():
    run(PACIFIC)
    vlbm("export", "run", "--out", "run.nc")
    said = subprocess.run(["cdo", "-s", "griddes", "run.nc"], capture_output=True, text=True, check=True)
    assert "lonlat" in said.stdout and "xfirst    = 160.5" in said.stdout and said.stderr == ""


def test_a_particle_that_leaves_by_an_open_edge_has_no_place():
    case = ISLAND | {"particles": {"places": [[119e3, 80e3], [0, 80e3]]}}
    rows = run(case, initial__u_x=1, surface__rotation=1e-9).table("particles")
    assert np.isnan(rows["x"][-2]) and rows["x"][-1] == pytest.approx(4000, rel=0.05)


def test_a_picture_shows_the_nest_where_there_is_one():
    def picture(folder):
        vlbm("plot", folder, "--field", "surface_height", "--range", "-0.05,0.05", "--out", "map.png")
        return np.asarray(Image.open("map.png").convert("RGB")).astype(int)

    run(ISLAND | {"name": "island", "nests": {"near": {"region": AROUND_ISLAND, "spacing": 1e3}}})
    run(ISLAND | {"name": "island"}, "alone")
    rows, columns = np.nonzero(np.abs(picture("run") - picture("alone")).sum(axis=2) > 0)
    height, width = picture("run").shape[:2]
    assert len(rows) > 1000 and np.median(columns) > 0.45 * width and 0.4 < np.median(rows) / height < 0.6
    assert 'href="nests/near/report.html"' in Path("run/report.html").read_text()


def test_a_chart_has_a_probe_from_the_nest_that_holds_it():
    """The legend's error is against the nest's own series."""
    case = ISLAND | {"nests": {"near": {"region": AROUND_ISLAND, "spacing": 1e3}}}
    probes = {"far": [-90e3, 0], "shore": [15e3, 0]}
    own = run(case, output__probes=probes).nest("near").table("probes")
    np.savetxt(
        "gauge.csv",
        np.c_[own["time"], own["shore_surface_height"] + 0.5],
        delimiter=",",
        header="time,level",
        comments="",
    )
    run(case, output__probes=probes, output__observed={"shore": "gauge.csv"})
    assert rb"rms error 0.5\)" in words_of_chart("run", "probes")


def test_still_water_has_no_colour_and_no_arrows_in_a_nest_or_about_it():
    run(ISLAND | {"nests": {"near": {"region": AROUND_ISLAND, "spacing": 1.5e3}}}, time__end=400)
    vlbm("plot", "run", "--arrows", "--range", "-0.01,0.01", "--out", "map.png")
    picture = np.asarray(Image.open("map.png").convert("RGB")).astype(int)
    rows, columns = picture.shape[:2]
    east = picture[int(0.4 * rows) : int(0.46 * rows), int(0.6 * columns) : int(0.66 * columns)]
    assert east.min() > 150 and np.ptp(np.median(east, axis=(0, 1))) < 5


def test_check_foresees_a_regions_steps():
    said = vlbm("check", case_file(PACIFIC), surface__region=[160, -160, 40, 70]).stdout
    steps = run(PACIFIC, surface__region=[160, -160, 40, 70]).summary["steps"]
    assert f"about {steps}," in said and "Froude number 0)" in said


@pytest.mark.skipif(SANITIZED, reason="the sanitizers reserve more than any limit")
def test_only_the_regions_part_of_a_huge_relief_is_read():
    """The globe at 15 seconds of arc has 3.7e9 cells, and the program gets 3e9 bytes."""
    with netCDF4.Dataset("relief.nc", "w") as file:
        for name, half, units in (("lat", 90, "degrees_north"), ("lon", 180, "degrees_east")):
            file.createDimension(name, 480 * half)
            axis = file.createVariable(name, "f8", name)
            axis.units, axis[:] = units, (np.arange(480 * half) + 0.5) / 240 - half
        z = file.createVariable("elevation", "i2", ("lat", "lon"), chunksizes=(240, 240), zlib=True)
        z.units = "m"
        for columns in (slice(0, 720), slice(-720, None)):
            z[240 * 88 : 240 * 93, columns] = -100 - np.arange(1200)[:, None] + np.zeros(720)
    case = PACIFIC | {
        "inputs": {"relief": "relief.nc"},
        "initial": {"surface_height": 0},
        "output": {"fields": ["h"]},
    }
    line = command(
        "run",
        case_file(case),
        "--out",
        "run",
        surface__region=[179, -179, 0, 1],
        surface__topography="relief",
        grid__spacing="2 arcmin",
        time__end=60,
    )
    subprocess.run(
        line, check=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (3 * 10**9,) * 2)
    )
    depth = xr.open_zarr("run/fields.zarr").h[0]
    np.testing.assert_allclose(depth, (99.5 + 240 * (depth.lat + 2)).broadcast_like(depth), atol=0.01)
