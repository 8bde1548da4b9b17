"""The keys of other surfaces, and their stores, exports and pictures."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from support import SMALL, case_file, differing, refusal, run, vlbm
from support.cases import BAND, DISC, GRIP, SPHEROID, TORUS, on


def profile(r, z, first=0, last=1):
    return {"shape": "profile", "r": r, "z": z, "from": first, "to": last}


@pytest.mark.parametrize(
    "surface, settings, words",
    [
        (profile("0.3 - t", "t"), {}, "crosses its axis at t = 0.3"),
        (profile("1 + abs(t - 0.37)", "t"), {}, "kink of 1.57 radians at t = 0.37"),
        (profile("1 + 0.002*abs(t) + t^2", "t", -1), {}, "kink of 0.004 radians at t = 0;"),
        (profile("2 + sin(t/2)*cos(t/2)^2 + sin(t/2)", "sin(t)", 0, "2*pi"), {}, "where its ends meet"),
        (profile("t < 0.6 ? 1 : 1.01", "t"), {}, "jumps at t = 0.6"),
        (profile("1 + sqrt(0.5 - t)", "t"), {}, "not finite at t = 0.50"),
        (profile("1 + 0.1/abs(t - 0.3)", "t"), {}, "at t = 0.3"),
        (profile("log(t)^2", "t"), {}, "not finite at t = 0"),
        (profile("1", "1"), {}, "must be from 1e-6"),
        (profile("1 + x", "t"), {}, "surface.r: cannot depend on 'x'"),
        (profile("0.01 + t^2", "t", -1), {}, "neck of r = 0.01 at z = 0,"),
        ({"shape": "torus", "tube": 1.2}, {}, "surface.tube: the profile crosses its axis at t = 4.13"),
        ({"shape": "torus"}, {}, "surface.tube: is required"),
        ({"tube": 0.3}, {}, "surface.tube: is only for surface.shape=torus"),
        ({"to": 3.14}, {}, "surface.to: the wall there, at r = 0.00159"),
        (DISC, {"grid__n_theta": 6}, "grid.n_theta of 8"),
        (DISC | {"first": GRIP}, {}, "surface.first.wall: the surface has no wall at its first end"),
        ({"last": {"turning": 1}}, {}, "surface.last.turning: the surface has no wall"),
        (DISC | {"last": {"turning": 1}}, {}, "needs surface.last.wall=no-slip"),
        (DISC | {"last": GRIP}, {"fluid__viscosity": 0}, "no-slip needs a fluid.viscosity"),
        (DISC | {"last": GRIP | {"turning": 300}}, {}, "surface.last.turning: the wall moves 300 times"),
        (DISC, {"method__quadrature": 4}, "method.quadrature is only for populations"),
        (TORUS, {"method__form": "direct"}, "method.form=direct is only for the whole sphere"),
        (TORUS | {"tilt": 1}, {}, "surface.tilt"),
        (TORUS, {"initial__tilt": 1}, "initial.tilt"),
        (TORUS, {"reference": "linear"}, "reference"),
        (TORUS, {"analysis__spectrum_degree": 5}, "analysis.spectrum_degree"),
        (TORUS, {"tracers__area": "x"}, "tracers.area"),
        (TORUS, {"initial": {"rho": "balanced", "u_phi": "0.1*z"}}, "round the loop"),
        (TORUS, {"initial__random": {"speed": 1, "degrees": 16}}, "holds degrees up to 15"),
        ({"shape": "cylinder"}, {"initial__wind": "geostrophic"}, "a cylinder has no Coriolis force"),
        (BAND, {"output__probes": {"p": [70, 0]}}, "latitude goes from 60 to -30"),
    ],
)
def test_what_does_not_apply_is_refused_by_name(surface, settings, words):
    assert words in refusal(on(surface), **settings)


@pytest.mark.parametrize(
    "surface, words",
    [(profile("t", "-t"), "tip of a cone"), (SPHEROID | {"flattening": 0.95}, "too sharply")],
)
def test_tips_and_sharp_bends_get_a_warning(surface, words):
    assert words in vlbm("check", case_file(on(surface))).stderr
    assert not vlbm("check", case_file(on(profile("sin(t^3)", "cos(t^3)", 0, "cbrt(pi)")))).stderr


def test_the_spheres_keys_have_two_names():
    old, new = (run(SMALL | {section: {"radius": 2}}, section) for section in ("sphere", "surface"))
    assert differing(old, new) == []
    assert differing(old, run(SMALL | {"sphere": {"radius": 3}}, surface__radius=2)) == []
    assert "two names" in refusal(SMALL | {"sphere": {"radius": 2}, "surface": {"radius": 2}})


def test_a_cases_own_r_and_area_win_on_the_sphere():
    case = SMALL | {"inputs": {"r": 2, "area": 3}, "initial": {"rho": "r*area"}}
    assert (run(case).last.rho == 6).all() and (xr.open_zarr("run/inputs.zarr").area == 3).all()


def points_and_polygons(path):
    head, data = Path(path).read_bytes().split(b'encoding="raw">_')
    arrays = {}
    for kind, name, offset in re.findall(rb'type="(\w+)" Name="(\w+)"[^>]*offset="(\d+)"', head):
        size = int(np.frombuffer(data, "<u8", 1, int(offset))[0])
        arrays[name] = np.frombuffer(data, kind.decode().lower(), size // 8, int(offset) + 8)
    return arrays[b"position"].reshape(-1, 3), np.split(arrays[b"connectivity"], arrays[b"offsets"][:-1])


@pytest.mark.parametrize(
    "surface, area, euler", [(TORUS, 1.6 * np.pi**2, 0), (DISC, np.pi, 1), (BAND, np.pi * (3**0.5 + 1), 0)]
)
def test_stores_and_exports_describe_the_surface(surface, area, euler):
    fields = run(on(surface | {"radius": 2}, 32, 200, end=0.01, initial={"rho": "2 + sin(lat)"})).fields
    assert fields.rho.dims == ("time", "theta", "lon") and not Path("run/spectra.csv").exists()
    assert float(fields.area.sum()) * 200 == pytest.approx(4 * area, rel=1e-7)
    assert fields.rho[0, :, 0].values == pytest.approx(2 + np.sin(np.radians(fields.lat.values)))
    vlbm("export", "run", "--out", "all.nc")
    xr.testing.assert_allclose(xr.open_dataset("all.nc", decode_times=False).rho, fields.rho, rtol=1e-14)
    vlbm("export", "run", "--out", "all.pvd")
    points, polygons = points_and_polygons("all_vtk/0000.vtp")
    assert np.hypot(*points[::200, :2].T) == pytest.approx(2 * fields.r.values)
    assert points[::200, 2] == pytest.approx(2 * fields.z.values)
    edges = {frozenset(pair) for own in polygons for pair in zip(own, np.roll(own, 1), strict=True)}
    assert len(points) - len(edges) + len(polygons) == euler
    assert "another surface" in refusal(on(SPHEROID, initial={"from": "run"}))
    assert "another surface" in refusal(SMALL | {"initial": {"from": "run"}})


def test_a_file_is_read_at_the_latitude_of_the_normal():
    lat, lon = np.linspace(-90, 90, 61), np.arange(0, 360, 3.0)
    values = (
        2 + np.cos(np.radians(lat))[:, None] * np.cos(np.radians(lon)) + np.sin(np.radians(lat))[:, None] / 2
    )
    xr.Dataset({"a": (("lat", "lon"), values)}, {"lat": lat, "lon": lon}).to_netcdf("a.nc")
    given = {"inputs": {"a": "a.nc"}, "initial": {"rho": "1 + a - (2 + cos(lat)*cos(lon) + sin(lat)/2)"}}
    assert abs(run(on(SPHEROID | {"to": 2}, 32, 200, end=0.01, **given)).fields.rho[0] - 1).max() < 1e-8
    assert "goes by latitude and longitude" in refusal(on(TORUS, **given))


def test_pictures_show_the_body():
    run(on(TORUS, 32, 200, end=0.01, initial={"rho": "2 + z"}))

    def across(*options):
        vlbm("plot", "run", "--field", "rho", "--size", "640x580", "--out", "a.png", *options)
        row = np.asarray(Image.open("a.png").convert("RGB"), int)[294, :516]
        return np.flatnonzero(np.diff(np.ptp(row, axis=1) > 20))

    edges = across("--view", "north")
    assert len(edges) == 4 and (edges[2] - edges[1]) / (edges[3] - edges[0]) == pytest.approx(
        0.6 / 1.4, abs=0.01
    )
    assert len(across("--centre", "0,0")) == 2
    for options in (
        ["--view", "map"],
        ["--arrows", "--contours", "rho"],
        ["--chart", "hovmoller"],
        ["--out", "a.gif"],
    ):
        vlbm("plot", "run", *options)
    assert "latitudes, which repeat" in vlbm("plot", "run", "--region", "0,90,0,30", status=2).stderr
    assert "<aside" not in Path("run/report.html").read_text()
