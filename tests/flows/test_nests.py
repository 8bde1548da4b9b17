"""Finer grids within a case's own, and the other boundaries that come from data."""

import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import Run, case_file, differing, keeps_water, refusal, resumed, run, stopped, vlbm
from support.marks import slow
from support.regions import AROUND_ISLAND, EARTH, ISLAND, SEA, departure, height


def nested(spacing, case=ISLAND, region=AROUND_ISLAND, **keys):
    return case | {"nests": {"island": {"region": region, "spacing": spacing} | keys}}


def on_globe(**surface):
    """A wave crosses the date line at 50 degrees north."""
    return SEA | {
        "surface": {
            "radius": EARTH,
            "rotation": 7.292e-5,
            "topography": "-4000 + 4500*exp(-(distance(45 deg, 190 deg)/0.07)^2)",
        }
        | surface,
        "grid": {"spacing": "2 deg"},
        "time": {"end": "8h"},
        "initial": {"surface_height": "0.5*exp(-(distance(35 deg, 150 deg)/0.2)^2)"},
        "output": {"every": "1h", "fields": ["surface_height"]},
    }


def test_a_nest_with_its_parents_spacing_repeats_it():
    parent = run(nested(3e3))
    assert departure(parent.nest("island"), parent) < 0.01
    keeps_water(parent.nest("island"))


def test_so_does_one_whose_edges_cut_the_land():
    parent = run(nested(3e3, region=[30e3, 90e3, 0, 60e3]))
    assert departure(parent.nest("island"), parent) < 0.003 and parent.summary["warnings"] == []


def test_so_does_one_across_the_date_line_of_a_globe():
    parent = run(nested("2 deg", on_globe(), [170, -150, 30, 60]))
    assert departure(parent.nest("island"), parent) < 0.01


@slow
def test_and_one_on_a_spheroid_whose_cells_are_not_its_parents():
    case = nested(
        "2 deg", on_globe(shape="spheroid", flattening=0.01, topography="-4000"), [171, -149, 30, 60]
    )
    parent = run(case, output__probes={"a": [40, 185], "b": [55, -155]})
    outer, inner = parent.table("probes"), parent.nest("island").table("probes")
    for name in ("a_surface_height", "b_surface_height"):
        error = np.interp(inner["time"], outer["time"], outer[name]) - inner[name]
        assert np.abs(error).max() < 0.01 * np.abs(outer[name]).max()


def test_a_finer_nest_is_close_to_a_run_that_is_as_fine_everywhere():
    nest, fine = run(nested(1e3)).nest("island"), run(ISLAND, "fine", grid__spacing=1e3)
    assert departure(nest, fine) < 0.05
    assert nest.summary["steps"] > 2 * Run("run").summary["steps"]


def test_a_nest_within_a_nest_is_too():
    inner = {"shore": {"region": [12e3, 48e3, -18e3, 18e3], "spacing": 750}}
    nest = run(nested(1.5e3, nests=inner)).nest("island").nest("shore")
    assert departure(nest, run(ISLAND, "fine", grid__spacing=750)) < 0.05


def test_one_at_its_parents_open_edge_is_warned_of():
    said = vlbm("check", case_file(nested(1e3, region=[-117e3, -60e3, 0, 30e3]))).stderr
    assert said.count("nests.island: lies within 6e+03 of its parent's open edge") == 1 and "west" in said


@slow
def test_a_tides_work_in_a_nest_leaves_out_the_water_that_comes_in():
    case = nested("2 deg", on_globe(topography="-4000"), [170, -150, 30, 60])
    nest = run(case, forcing__tides=["M2"]).nest("island")
    table = nest.table()
    assert np.abs(table["numerical_loss"]).max() < 0.01 * table["kinetic_energy"].max()
    assert nest.summary["warnings"] == []


def test_a_nest_leaves_its_parent_as_it_is():
    assert {name.split("/")[0] for name in differing(run(nested(3e3)), run(ISLAND, "alone"))} == {"nests"}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("path", ["run/fields.zarr/h/7.", "island/fields.zarr/h/7.", "boundary.frames"])
def test_a_kill_loses_nothing(number, path):
    case = nested(1.5e3)
    broken = stopped(case, number, path=path, at=3 if "frames" in path else 1)
    assert broken.summary["status"] != "finished"
    assert differing(resumed(broken), run(case, "calm")) == []


def test_a_moved_run_goes_on_with_its_nests():
    run(nested(1.5e3), "first", time__end=2000)
    shutil.move("first", "moved")
    longer, calm = resumed(Run("moved"), time__end=4000).nest("island"), run(nested(1.5e3)).nest("island")
    assert longer.fields.time[-1] == 4000
    assert departure(longer, calm) < 0.005


def test_a_nests_own_case_repeats_it():
    nest = run(nested(1.5e3)).nest("island")
    assert differing(run(nest.folder / "case.json", "again"), nest) == []


def test_probes_particles_and_tracers_go_into_the_nest_that_holds_them():
    case = nested(3e3) | {
        "tracers": {"dye": "0.5 + 0.5*sin(x/2e4)"},
        "particles": {"places": [[0, 0], [-60e3, 0]]},
    }
    parent = run(
        case,
        output__probes={"near": [0, 10e3], "far": [-90e3, 0]},
        output__fields="h,dye,surface_height",
        initial__u_x=0.5,
    )
    nest = parent.nest("island")
    assert [name for name in nest.table("probes").dtype.names if "dye" in name] == ["near_dye"]
    assert set(nest.table("particles")["particle"]) == {0}
    assert nest.table("particles")["x"][-1] == pytest.approx(parent.table("particles")["x"][-2], rel=0.01)
    same = parent.last.dye.sel(x=nest.last.x, y=nest.last.y, method="nearest").values
    assert np.abs(nest.last.dye - same).where(nest.last.h > 20).max() < 0.005


def part_of_island(**boundary):
    return ISLAND | {"surface": ISLAND["surface"] | {"region": AROUND_ISLAND}, "boundary": boundary}


@pytest.mark.parametrize("source", ["run", "export"])
def test_a_boundary_from_another_run_or_its_export(source):
    whole = run(ISLAND, "whole", output__every=40)
    if source == "export":
        vlbm("export", "whole", "--out", "whole.nc")
    part = run(part_of_island(**{"from": "whole" if source == "run" else "whole.nc"}), output__every=40)
    assert departure(part, whole) < 0.015


def test_a_boundary_from_a_gauges_table():
    times = np.arange(0, 4001, 20)
    rows = "".join(f"{t};{0.1 * np.sin(t / 400) ** 2:.8f}\n".replace(".", ",") for t in times)
    Path("gauge.csv").write_text("time (s);level (m)\n" + rows)
    case = part_of_island(surface_height="level", u=0)
    tabled = run(case | {"inputs": {"level": {"file": "gauge.csv", "variable": "level"}}})
    exact = run(case | {"define": {"level": "0.1*sin(t/400)^2"}}, "exact")
    assert np.abs(height(exact)).min(axis=0).max() < 100 and departure(tabled, exact) < 0.003


def test_a_planes_relief_from_a_file_in_metres():
    x, y = np.arange(-200e3, 200e3, 1e3), np.arange(-150e3, 150e3, 1e3)
    floor = -200 + 300 * np.exp(-((x - 30e3) ** 2 + y[:, None] ** 2) / 12e3**2)
    axes = {"x": ("x", x, {"units": "m"}), "y": ("y", y / 1e3, {"units": "km"})}
    xr.Dataset({"z": (("y", "x"), floor, {"units": "m"})}, axes).to_netcdf("floor.nc")
    read = run(ISLAND | {"inputs": {"relief": "floor.nc"}}, surface__topography="relief")
    assert np.abs(read.fields.h[0] - run(ISLAND, "exact").fields.h[0]).max() < 3


def test_curvilinear_relief_need_cover_only_the_region_itself():
    j, i = np.mgrid[0:64, 0:64]
    lat, lon = 33.0137 + 0.3 * j + 0.01 * i, -26.0071 + 0.3 * i - 0.01 * j
    places = {
        "lat": (("j", "i"), lat, {"units": "degrees_north"}),
        "lon": (("j", "i"), lon, {"units": "degrees_east"}),
    }
    xr.Dataset({"z": (("j", "i"), -3000 + 10 * lat + 5 * lon, {"units": "m"})}, places).to_netcdf("floor.nc")
    case = on_globe(region=[-25, -10, 35, 50], topography="relief") | {"inputs": {"relief": "floor.nc"}}
    last = run(case, grid__spacing="1 deg", initial__surface_height=0, method__coasts=True).last
    np.testing.assert_allclose(last.h, 3000 - 10 * last.lat - 5 * last.lon, atol=0.1)
    assert "does not reach" in refusal(case, surface__region=[-25, 0, 35, 50])


def test_a_boundary_from_an_ocean_models_file_with_gaps_for_land():
    axes = {
        "time": ("time", np.arange(25.0), {"units": "hours since 2020-01-01"}),
        "latitude": ("latitude", np.arange(20, 61.0), {"units": "degrees_north"}),
        "longitude": ("longitude", np.arange(300, 360.0), {"units": "degrees_east"}),
    }
    hours, lat, lon = np.meshgrid(*(values for _, values, _ in axes.values()), indexing="ij")
    level = np.where((lon > 345) & (lat > 45), np.nan, 0.3 * np.minimum(hours / 12, 1))
    fields = {
        "zos": (level, "sea_surface_height_above_geoid", "m"),
        "uo": (0 * level, "eastward_sea_water_velocity", "m s-1"),
        "vo": (0 * level, "northward_sea_water_velocity", "m s-1"),
    }
    fields = {
        k: (list(axes), v, {"standard_name": name, "units": unit}) for k, (v, name, unit) in fields.items()
    }
    xr.Dataset(fields, axes).to_netcdf("ocean.nc")
    case = on_globe(
        region=[-25, -10, 35, 50], rotation=1e-9, topography="lon > -14 deg && lat > 46 deg ? 100 : -4000"
    )
    case |= {"time": {"end": "20h", "start_date": "2020-01-01"}, "boundary": {"from": "ocean.nc"}}
    last = run(case, grid__spacing="1 deg", initial__surface_height=0).last
    assert np.abs(last.surface_height - 0.3).where(last.h > 1).max() < 0.003


@pytest.mark.parametrize(
    "case, words",
    [
        (
            nested(1e3, region=[100e3, 130e3, 0, 30e3]),
            "nests.island: its region must lie within its parent's",
        ),
        (nested(9e3), "must not be wider than its parent's"),
        (nested("1 arcmin"), "is a length on a plane"),
        (
            nested(1e3, nests={"pier": {"region": [-9e3, 0, 0, 9e3], "spacing": 500}}),
            "nests.island.nests.pier",
        ),
        (ISLAND | {"nests": {"../up": {"region": AROUND_ISLAND, "spacing": 1e3}}}, "../up"),
        (ISLAND | {"nests": {"island": {"region": AROUND_ISLAND}}}, "spacing"),
        (ISLAND | {"method": {"integrator": "semi-implicit"}}, "open edge"),
        (ISLAND | {"boundary": {"dye": 1}}, "boundary.dye"),
        (ISLAND | {"boundary": {"u": "log(x)"}}, "boundary.u"),
        (ISLAND | {"boundary": {"from": "nowhere"}}, "nowhere"),
        (ISLAND | {"initial": {"surface_height": "lat"}}, "plane"),
        (ISLAND | {"method": {"dry_depth": 50}}, "method.dry_depth: must be from"),
        (on_globe(region=[0, 90, 60, 90]), "must have all longitudes"),
        (on_globe(region=[0, 90, 40, 80]), "would cross a pole"),
        (on_globe(region=[0, 90, 40, 20]), "surface.region"),
        (on_globe(region=[0, 90, 0, 40], edges={"west": "periodic"}), "the east must be too"),
        (on_globe() | {"boundary": {"u": 1}}, "this case has none"),
    ],
)
def test_a_refusal_names_its_cause(case, words):
    assert words in refusal(case)
