"""The store, the exports and the pictures, through the readers that users have."""

import html.parser
import subprocess
import warnings
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from PIL import Image
from support import SMALL, case_file, run, vlbm
from support.marks import needs_cdo
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkFeatureEdges, vtkMassProperties, vtkTriangleFilter
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

NO_DEVICE = {"OCL_ICD_VENDORS": "/nonexistent"}
LAT, LON = 33.75 + 2.8125, 56.25 + 2.8125
BLOB = {
    "grid": {"n_theta": 32},
    "sphere": {"radius": 2},
    "fluid": {"viscosity": 1e-4},
    "time": {"end": 0.02},
    "initial": {
        "rho": f"1 + 0.1*exp(-20*((lat - {LAT}*pi/180)^2 + (lon - {LON}*pi/180)^2))",
        "u_phi": "0.1*sin(theta)",
    },
    "output": {"every": 0.01},
}


def peak(values, lat, lon):
    ring, column = np.unravel_index(np.argmax(values), np.shape(values))
    return float(lat[ring]), float(lon[column])


def test_the_store_opens_without_a_warning():
    run(BLOB)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fields = xr.open_zarr("run/fields.zarr").load()
    assert set(fields.data_vars) == {"rho", "u_theta", "u_phi", "vorticity", "divergence"}
    assert fields.rho.dims == ("time", "lat", "lon") and fields.lat.units == "degrees_north"
    assert peak(fields.rho[0].values, fields.lat, fields.lon) == (LAT, LON)
    np.testing.assert_allclose(np.degrees(fields.theta), 90 - fields.lat)
    assert fields.identical(xr.open_zarr("run/fields.zarr", consolidated=False))


def test_a_frame_of_several_chunks():
    result = run(BLOB, grid={"n_theta": 300, "n_phi": 1000}, time__end=0.002, output={"fields": "rho"})
    vlbm("export", "run", "--out", "all.nc")
    assert result.fields.rho.encoding["chunks"][1] < 300
    assert xr.open_dataset("all.nc").rho.data.tolist() == result.fields.rho.values.tolist()


def test_csv():
    frame = run(BLOB).fields.sel(time=0.01)
    vlbm("export", "run", "--out", "one.csv", "--time", "1/100", env=NO_DEVICE)
    table = np.genfromtxt("one.csv", delimiter=",", names=True)
    assert table.dtype.names == ("theta", "phi", "rho", "u_theta", "u_phi", "vorticity", "divergence")
    for name, values in zip(
        table.dtype.names, xr.broadcast(*(frame[n] for n in table.dtype.names)), strict=True
    ):
        np.testing.assert_array_equal(table[name], values.values.ravel())
    assert "0, 0.01, 0.02" in vlbm("export", "run", "--out", "one.csv", "--time", 5, status=2).stderr
    assert "belongs to the run" in vlbm("export", "run", "--out", "run/diagnostics.csv", status=2).stderr


def test_netcdf():
    fields = run(BLOB).fields
    vlbm("export", "run", "--out", "all.nc", env=NO_DEVICE)
    with netCDF4.Dataset("all.nc") as file:
        for name in [*fields.data_vars, *fields.coords]:
            np.testing.assert_array_equal(file[name][:], fields[name].values)


@needs_cdo
def test_netcdf_in_cdo():
    run(BLOB)
    vlbm("export", "run", "--out", "all.nc")
    words = ["cdo", "-s", "outputtab,nohead,lat,lon,value", "-seltimestep,1", "-selname,rho", "all.nc"]
    result = subprocess.run(words, capture_output=True, text=True, check=True)
    table = np.loadtxt(result.stdout.splitlines())
    assert tuple(table[table[:, 2].argmax()]) == pytest.approx((LAT, LON, 1.1), abs=1e-3)
    assert "arning" not in result.stderr


def surface(path):
    reader = vtkXMLPolyDataReader(file_name=str(path))
    reader.Update()
    return reader.GetOutput()


@pytest.mark.parametrize("case, settings, radius", [(BLOB, {}, 2), ("sound", {"time__end": 0.02}, 1)])
def test_vtk_is_a_closed_sphere(case, settings, radius):
    fields = run(case, **settings).fields
    vlbm("export", "run", "--out", "a & b.pvd", env=NO_DEVICE)
    entries = list(ElementTree.parse("a & b.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == list(fields.time.values)
    mesh = surface(entries[-1].get("file"))
    edges = vtkFeatureEdges(
        boundary_edges=True, non_manifold_edges=True, feature_edges=False, manifold_edges=False
    )
    assert edges(mesh).GetNumberOfCells() == 0
    mass = vtkMassProperties()
    mass.SetInputData(vtkTriangleFilter()(mesh))
    assert mass.GetVolume() == pytest.approx(4 / 3 * np.pi * radius**3, rel=0.01)


def test_vtk_values_and_vectors():
    fields = run(BLOB).fields
    vlbm("export", "run", "--out", "first.pvd", "--time", 0)
    mesh = surface("first_vtk/0000.vtp")
    points = vtk_to_numpy(mesh.GetPoints().GetData())
    rho, velocity = (vtk_to_numpy(mesh.GetPointData().GetArray(name)) for name in ("rho", "velocity"))
    np.testing.assert_array_equal(rho, fields.rho[0].values.ravel())
    x, y, z = points[rho.argmax()]
    assert np.degrees([np.arcsin(z / 2), np.arctan2(y, x)]) == pytest.approx([LAT, LON])
    np.testing.assert_allclose(velocity, np.cross([0, 0, 0.05], points), atol=1e-15)


def blob_in(path):
    """Where the yellow top of the scale is within the purple sphere, from -1 to 1 rightwards and upwards."""
    red, green, blue = np.array(Image.open(path).convert("RGB")).astype(int).transpose(2, 0, 1)
    purple, yellow = (blue > green + 20) & (green < 60), (red > 190) & (green > 190) & (blue < 150)
    columns, rows = (np.flatnonzero(purple.sum(axis=axis) > 40) for axis in (0, 1))
    right = columns[np.argmax(np.append(np.diff(columns), 99) > 8)]
    y, x = (np.mean(places) for places in np.nonzero(yellow[:, :right]))
    return 2 * (x - columns[0]) / (right - columns[0]) - 1, 1 - 2 * (y - rows[0]) / (rows[-1] - rows[0])


def test_the_blob_is_in_its_place_in_the_pictures():
    run(BLOB)
    lat, lon = np.radians([LAT, LON])
    for words, place in [
        (["--view", "map"], (LON / 180, LAT / 90)),
        (["--centre", "0,0"], (np.cos(lat) * np.sin(lon), np.sin(lat))),
        ([], (0, 0)),
    ]:
        vlbm("plot", "run", "--field", "rho", "--out", "blob.png", *words, env=NO_DEVICE)
        assert blob_in("blob.png") == pytest.approx(place, abs=0.03 if words else 0.2)


def test_formats_sizes_and_frames():
    run(BLOB)
    for name, start in [("a.svg", b"<?xml"), ("a.pdf", b"%PDF"), ("a.PNG", b"\x89PNG")]:
        vlbm("plot", "run", "--out", name, "--size", "500x300", "--range", "-1,2")
        assert Path(name).read_bytes().startswith(start)
    assert Image.open("a.PNG").size == (500, 300)
    frames = vlbm("plot", "run", "--frames", "--field", "divergence").stdout.split()
    assert frames == [f"run/frames/divergence_000{i}.png" for i in range(3)]
    bars = [np.array(Image.open(frame))[:, -110:] for frame in frames]
    assert np.array_equal(bars[0], bars[2])
    assert "vorticity" in vlbm("plot", "run", "--field", "vortcity", status=2).stderr


def test_profiles_and_charts():
    run("sound", time__end=2)
    for words in [
        [],
        ["--time", "0,1,2"],
        ["--view", "globe"],
        *(["--chart", c] for c in ("modes", "spectrum", "dt")),
    ]:
        picture = np.array(Image.open(vlbm("plot", "run", *words).stdout.strip())).astype(int)
        assert (picture[..., 2] > picture[..., 0] + 100).sum() > 500, words


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_the_report_is_whole_and_text_stays_text():
    name, description = '../=<b>"x", y</b>', "</title><script>alert(1)</script> {{body}} & co"
    vlbm("run", case_file(SMALL), name=name, description=description, reference={"rho": 1})
    (folder,) = Path("runs").iterdir()
    page = Page(folder / "report.html")
    assert name in page.text and description in page.text and "rho_l2" in page.text
    tags = [tag for tag, _ in page.tags]
    assert tags.count("script") == 1 and "b" not in tags and tags.count("img") > 10
    assert all(attributes["src"].startswith("data:") for tag, attributes in page.tags if tag == "img")
    assert [attributes["max"] for tag, attributes in page.tags if tag == "input"] == ["4"]
    assert xr.open_zarr(folder / "fields.zarr").title == name


def test_what_crosses_to_the_host_between_snapshots_does_not_grow_with_the_grid():
    stirred = {"forcing": {"stirring": {"rate": 1e-6, "degrees": [2, 4]}}, "output": {}}
    timing = {"end": 2, "step": 0.002}
    small, large = (
        run(SMALL | stirred, f"run{n}", grid={"n_theta": n}, time=timing).summary for n in (16, 96)
    )
    assert 0 < large["host_bytes_per_step"] < min(2 * small["host_bytes_per_step"], 1000)


@pytest.mark.parametrize("fluid", [{}, {"model": "shallow-water", "gravity": 1}], ids=["gas", "water"])
def test_a_radius_of_one_is_not_labelled_in_si(fluid):
    case = SMALL | {"fluid": {"viscosity": 0} | fluid, "initial": {}}
    assert "to t = 1," in vlbm("run", case_file(case), "--out", "run").stderr
    vlbm("export", "run", "--out", "all.nc")
    data = xr.open_dataset("all.nc")
    assert data.time.units == "second/second" and data.time[-1] == 1 and "units" not in data.u_phi.attrs
