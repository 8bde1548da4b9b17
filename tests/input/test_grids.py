"""Grids that are not what their axes seem, and the formats of relief."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import Run, case_file, differing, ranks, refusal, run, vlbm
from support.cases import SPHEROID, on
from support.files import EARTH, checked
from support.marks import needs_cdo, needs_mpi

SEEN = EARTH | {"inputs": {"q": "in.nc"}, "output": {"derived": {"seen": "q"}, "fields": ["seen"]}}
RELIEF = EARTH | {"sphere": {"radius": 6371220, "topography": "q"}, "initial": {"surface_height": 0}}
NORTH, EAST = {"units": "degrees_north"}, {"units": "degrees_east"}


def seen(**settings):
    return run(SEEN, **settings).last.seen


def smooth(lat, lon):
    lat, lon = np.radians(lat), np.radians(lon)
    return np.sin(lat) + np.cos(lat) * np.sin(lon + 1)


def error(found):
    return float(np.abs(found - smooth(found.lat, found.lon)).max())


def error_of_means(found):
    """Against the means over the cells, which finer data get."""
    offsets = xr.DataArray((np.arange(20) - 9.5) / 20 * 180 / found.lat.size, dims="within")
    lat = found.lat + offsets
    means = smooth(lat, found.lon).weighted(np.cos(np.radians(lat))).mean("within")
    return float(np.abs(found - means).max())


def save_regular(lat, lon, values, **attributes):
    axes = {"lat": ("lat", lat, NORTH), "lon": ("lon", lon, EAST)}
    field = np.broadcast_to(values, (len(lat), len(lon)))
    xr.Dataset({"q": (("lat", "lon"), field, attributes)}, axes).to_netcdf("in.nc")


def save_curvilinear(lat, lon, values=None):
    """As ROMS does, with the cells' numbers as its axes."""
    cells = ("eta_rho", "xi_rho")
    axes = {
        name: (name, np.arange(1.0, n + 1), {"axis": a})
        for name, n, a in zip(cells, lat.shape, "YX", strict=True)
    }
    axes |= {"lat_rho": (cells, lat, NORTH), "lon_rho": (cells, lon, EAST)}
    xr.Dataset({"q": (cells, smooth(lat, lon) if values is None else values)}, axes).to_netcdf("in.nc")


def rotated(lat, lon, angle):
    """The true places of a grid whose poles are turned about y."""
    lat, lon = np.meshgrid(np.radians(lat), np.radians(lon), indexing="ij")
    x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    x, z = x * np.cos(angle) - z * np.sin(angle), z * np.cos(angle) + x * np.sin(angle)
    return np.degrees(np.arcsin(np.clip(z, -1, 1))), np.degrees(np.arctan2(y, x))


def test_a_regional_model_lies_at_its_latitudes_and_longitudes_and_not_at_its_cells_numbers():
    lat, lon = np.meshgrid(np.arange(-60.0, -13, 2), np.arange(100.0, 159, 2), indexing="ij")
    save_curvilinear(lat, lon, np.ones(lat.shape))
    found = seen(inputs__q={"file": "in.nc", "outside": 0}, grid__n_theta=180)
    inside = found.where(found > 0.5, drop=True)
    ends = [float(end(inside[axis])) for axis in ("lat", "lon") for end in (np.min, np.max)]
    assert ends == pytest.approx([-60, -14, 100, 158], abs=1)


@pytest.mark.parametrize("angle", [0.6, np.pi / 2])
@pytest.mark.parametrize("spacing, tolerance", [(1, 2e-3), (6, 1e-2)])
def test_a_global_grid_with_displaced_poles(angle, spacing, tolerance):
    save_curvilinear(*rotated(np.arange(-90 + spacing / 2, 90, spacing), np.arange(0, 360, spacing), angle))
    assert error_of_means(seen()) < tolerance


@pytest.mark.parametrize("angle", [np.pi / 2, 2.8], ids=["pole", "date line"])
def test_a_regional_grid_across_a_pole_or_the_date_line(angle):
    save_curvilinear(*rotated(np.arange(-30, 30.1, 1.5), np.arange(-30, 30.1, 1.5), angle))
    assert "'outside'" in refusal(SEEN)
    found = seen(inputs__q={"file": "in.nc", "outside": 99})
    from_middle = np.cos(np.radians(found.lat)) * np.cos(np.radians(found.lon)) * np.cos(angle)
    from_middle = np.degrees(np.arccos(from_middle + np.sin(np.radians(found.lat)) * np.sin(angle)))
    assert error_of_means(found.where(from_middle < 25)) < 2e-3 and found.where(from_middle > 45).min() == 99


@needs_mpi
def test_a_curvilinear_grid_gives_the_same_bits_on_any_ranks():
    save_curvilinear(*rotated(np.arange(-89, 90, 2), np.arange(0, 360, 2), 0.6))
    assert differing(run(SEEN, "three", **ranks(3)), run(SEEN)) == []


LAT, LON = np.arange(-87.5, 90, 5), np.arange(2.5, 360, 5)
FIELD = smooth(LAT[:, None], LON)


def as_tpxo():
    lon, lat = np.meshgrid(LON, LAT, indexing="ij")
    arrays = {
        "q": (FIELD.T, {}),
        "lon_z": (lon, {"units": "degree_east"}),
        "lat_z": (lat, {"units": "degree_north"}),
    }
    xr.Dataset({name: (("nx", "ny"), *array) for name, array in arrays.items()}).to_netcdf("in.nc")


def as_old_gmt(by_nodes=False):
    inset = 2.5 * by_nodes
    sides = {"x_range": [inset, 360 - inset], "y_range": [inset - 90, 90 - inset], "z_range": [-2.0, 2.0]}
    sides |= {"spacing": [5.0, 5.0], "dimension": np.int32([LON.size, LAT.size])}
    z = ("xysize", FIELD[::-1].ravel(), {"node_offset": np.int32(not by_nodes)})
    xr.Dataset({name: ("side", side) for name, side in sides.items()} | {"z": z}).to_netcdf("in.nc")


def esri(corner="xllcorner 0\nyllcorner -90"):
    rows = "\n".join(" ".join(map(repr, row)) for row in FIELD[::-1].tolist())
    return f"ncols {LON.size}\nnrows {LAT.size}\n{corner}\ncellsize 5\nNODATA_value -9999\n{rows}\n"


def saved(text):
    return lambda: Path("in.nc").write_bytes(text.encode())


LAYOUTS = {
    "tpxo": as_tpxo,
    "gmt pixels": as_old_gmt,
    "gmt nodes": lambda: as_old_gmt(by_nodes=True),
    "esri": saved(esri()),
    "esri by centres": saved(esri("XLLCENTER 2.5\nYLLCENTER -87.5")),
    "esri from windows": saved("\ufeff" + esri().replace("\n", "\r\n").replace(".", ",")),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_another_layout_gives_what_a_regular_file_does(layout):
    save_regular(LAT, LON, FIELD)
    expected = seen().values
    LAYOUTS[layout]()
    np.testing.assert_allclose(seen(), expected, atol=1e-12)


@pytest.mark.parametrize(
    "text, cause",
    [
        (esri()[:-200], "cut short"),
        (esri() + "1 2", "more than"),
        (esri().replace("cellsize 5\n", ""), "cellsize"),
        (esri().replace("-9999\n", "-9999\n0 zero "), "'zero'"),
        (esri("xllcorner 500000\nyllcorner 4000000"), "lengths"),
        (esri().replace(repr(float(FIELD[3, 3])), "-9999"), "missing"),
    ],
    ids=["short", "long", "header", "word", "projected", "gap"],
)
def test_a_faulty_esri_grid_is_refused_with_the_cause(text, cause):
    saved(text)()
    assert cause in refusal(SEEN)


@pytest.mark.parametrize("attributes", [{"units": "km"}, {"units": "m", "axis": "Y"}], ids=str)
def test_lengths_are_not_taken_for_degrees(attributes):
    axes = {
        "y": ("y", np.arange(20.0), attributes),
        "x": ("x", np.arange(30.0), {"units": attributes["units"]}),
    }
    xr.Dataset({"q": (("y", "x"), np.ones((20, 30)))}, axes).to_netcdf("in.nc")
    said = refusal(SEEN, inputs__q={"file": "in.nc", "outside": 0})
    assert "latitude" in said and "cdo" not in said


@needs_cdo
@pytest.mark.parametrize("has_corners", [False, True])
def test_the_command_that_is_advised_for_an_unstructured_grid_works(has_corners):
    lat, lon = (axis.ravel() for axis in np.meshgrid(LAT, LON, indexing="ij"))
    data = xr.Dataset(
        {"q": ("cell", smooth(lat, lon))}, {"lat": ("cell", lat, NORTH), "lon": ("cell", lon, EAST)}
    )
    for name, steps in {"lat": [-1, -1, 1, 1], "lon": [-1, 1, 1, -1]}.items() if has_corners else ():
        data[f"{name}_ends"] = (("cell", "four"), np.add.outer(data[name].values, 2.5 * np.array(steps)))
        data[name].attrs["bounds"] = f"{name}_ends"
    data.to_netcdf("in.nc")
    words = re.search(r"cdo [^']*", refusal(SEEN))[0].split()
    subprocess.run([*words[:-2], "in.nc", "out.nc"], check=True)
    assert error(seen(inputs__q="out.nc")) < 0.03


def test_a_depth_that_is_taken_for_a_height_is_warned_of():
    save_regular(LAT, LON, 4000 - 4200 * (LAT[:, None] > 60), units="m", positive="down")
    said = vlbm("check", case_file(RELIEF), inputs__q="in.nc").stderr
    assert 'positive = "down"' in said and "-q" in said
    assert vlbm("check", "case.json", inputs__q="in.nc", sphere__topography="-q").stderr == ""


def test_a_mark_beyond_a_tile_is_not_mixed_into_its_edge():
    save_regular(np.linspace(-5.3, 5.3, 213), np.linspace(10.4, 20.4, 201), -50.0)
    tile = {"inputs__q": {"file": "in.nc", "outside": -9999}, "grid__n_theta": 180}
    depth = run(RELIEF, **tile, sphere__topography="q < -9000 ? -100 : q").fields.h[0]
    assert (depth.min(), depth.max()) == pytest.approx((50, 100))
    assert "averaged" in checked(RELIEF, **tile)


def test_a_band_that_covers_the_surface_is_enough():
    lat = np.arange(-59.0, 60, 2)
    save_regular(lat, LON, smooth(lat[:, None], LON))
    band = {"radius": 6371220, "from": "pi/2", "to": "140 deg"}
    case = {key: value for key, value in SEEN.items() if key != "sphere"} | {"surface": band}
    assert error(run(case).last.seen) < 1e-3
    assert "does not cover the surface" in refusal(case, surface__to="170 deg")


def test_a_spheroid_starts_from_its_own_export():
    case = on(SPHEROID, end=0.01, initial={"rho": "1 + 0.1*x", "u_x": "0.1*z"})
    first = run(case, "first").last
    vlbm("export", "first", "--out", "first.nc")
    run(case, initial={"from": "first.nc"})
    for name in ("rho", "u_theta", "u_phi"):
        np.testing.assert_allclose(Run("run").fields[name][0], first[name], atol=1e-5)
