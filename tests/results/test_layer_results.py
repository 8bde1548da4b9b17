"""What a stack takes in and gives out: refusals, stores, tables, exports and pictures."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from support import Run, case_file, read_table, refusal, run, vlbm
from support.cases import STACK

OBSERVED = {
    "probes": {"a": [30, 40], "b": [-90, 0]},
    "mean_from": 0,
    "extremes": ["h"],
    "derived": {"shear": "u_phi - u_phi_3"},
    "integrals": {"volume": "h", "upper": "h_1 + h_2"},
}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack")
    case = STACK | {"output": STACK["output"] | OBSERVED, "particles": {"places": [[0, 0]], "layer": 3}}
    return run(case_file(case, folder / "case.json"), folder / "run")


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"fluid.densities": [1025, 1028, 1026]}, "fluid.densities"),
        ({"fluid.densities": [0, 1, 2]}, "fluid.densities"),
        ({"fluid.densities": []}, "from 1 to 64 layers"),
        ({"initial.u_phi": [1, 2]}, "initial.u_phi"),
        ({"forcing.exchange": [0, 0, 1]}, "forcing.exchange"),
        ({"initial.surface_height": 0}, "needs a list of 3"),
        ({"initial.surface_height": [0, -500, "-400*z"]}, "layer 2"),
        ({"fluid.deep_density": 1030}, "without a bottom"),
        ({"particles": {"count": 5, "layer": 4}}, "particles.layer"),
        ({"tracers.dye": {"initial": 1, "layer": 0}}, "layer"),
        ({"forcing.drag": "1e-9*h_4"}, "h_4"),
        ({"method.coasts": True}, "excludes fluid.densities"),
        ({"tracers.h_2": 1}, "h_2"),
        ({"fluid.densities": None, "initial": {}, "forcing.exchange": 1}, "fluid.densities"),
    ],
)
def test_a_wrong_stack_is_refused_by_its_key(settings, words):
    assert words in refusal(STACK, **settings)


def test_check_warns_if_the_grid_does_not_resolve_the_first_radius():
    fine, coarse = (vlbm("check", case_file(STACK), surface__rotation=spin) for spin in (1e-5, 1e-4))
    assert "internal 2: speed" in fine.stdout and "does not resolve" not in fine.stderr
    assert "does not resolve the first internal radius" in coarse.stderr


def test_stores_and_tables_agree_on_each_layer(stack):
    last, table, probes = stack.last, stack.table()[-1], stack.table("probes")[-1]
    zonal = stack.table("zonal_means")[-24:]
    for k, density in enumerate(STACK["fluid"]["densities"], 1):
        h = last[f"h_{k}"]
        assert table[f"mass_{k}"] == pytest.approx(density * float((h * last.area).sum()), rel=1e-12)
        assert table[f"volume_{k}"] == pytest.approx(table[f"mass_{k}"] / density, rel=1e-5)
        assert probes[f"a_h_{k}"] == pytest.approx(float(h.interp(lat=30, lon=40, method="cubic")), rel=1e-4)
        np.testing.assert_allclose(zonal[f"h_{k}"], h.mean("lon"), rtol=1e-12)
        np.testing.assert_allclose(last[f"shear_{k}"], last[f"u_phi_{k}"] - last.u_phi_3, atol=1e-12)
        assert (stack.store("extremes")[f"h_{k}_max"] >= h - 1e-9).all()
        assert abs(stack.store("means")[f"h_{k}"] - h).max() < 10
    assert table["upper"] == pytest.approx(table["volume_1"] + table["volume_2"])
    np.testing.assert_allclose(last.surface_height_1 - last.surface_height_2, last.h_1, rtol=1e-12)


def test_particles_ride_their_own_layer(stack):
    travelled = np.radians(stack.table("particles")["lon"][-1]) * 4e5
    assert travelled == pytest.approx(0.3 * 3600, rel=0.1)


def test_an_export_has_a_layer_axis_and_starts_another_run(stack):
    vlbm("export", stack.folder, "--out", "all.nc")
    data = xr.open_dataset("all.nc", decode_times=False)
    assert data.h.dims == ("time", "layer", "lat", "lon") and list(data.density) == [1025, 1026, 1028]
    np.testing.assert_array_equal(data.h.sel(layer=2), stack.fields.h_2)
    for source in ("all.nc", str(stack.folder)):
        first = run(STACK, initial={"from": source}, time__end=1).fields.isel(time=0)
        for name in ("h_1", "h_3", "u_phi_2", "u_theta_3"):
            np.testing.assert_allclose(first[name], stack.last[name], atol=1e-9)
    vlbm("export", stack.folder, "--out", "last.csv")
    assert float(read_table("last.csv")[0]["h_3"]) == pytest.approx(float(stack.last.h_3[0, 0]))


def test_a_start_from_other_layers_is_refused(stack):
    said = refusal(STACK, initial={"from": str(stack.folder)}, fluid__densities=[1, 2])
    assert "layers" in said


def drawn(folder, *options):
    vlbm("plot", folder, *options, "--out", "picture.png")
    return np.asarray(Image.open("picture.png").convert("RGB")).astype(int)


@pytest.mark.parametrize(
    "by_option, by_name",
    [
        ("--field h --anomaly", "--field h_2 --anomaly"),
        ("--field v --contours h_1", "--field v_2 --contours h_1"),
        ("--chart mass", "--chart mass_2"),
        ("--chart probes --field h", "--chart probes --field h_2"),
        ("--extremes --field h", "--extremes --field h_2_max"),
    ],
)
def test_a_layer_is_drawn_by_its_option_or_by_its_name(stack, by_option, by_name):
    second = drawn(stack.folder, *by_option.split(), "--layer", 2)
    assert np.array_equal(second, drawn(stack.folder, *by_name.split()))
    assert not np.array_equal(second, drawn(stack.folder, *by_option.split(), "--layer", 3))


def test_a_section_has_each_layer_at_its_height(stack):
    picture = drawn(stack.folder, "--section", "zonal", "--time", 0, "--colours", "grey", "--range", "0,0.4")
    middle = picture[:, picture.shape[1] * 47 // 100, 0]
    _, heights = np.unique(middle[(middle > 20) & (middle < 245)] // 6, return_counts=True)
    tallest = np.sort(heights)[-3:]
    assert tallest / tallest.sum() == pytest.approx(np.array([500, 1000, 2500]) / 4000, abs=0.03)


@pytest.mark.parametrize(
    "options, words",
    [
        ("--layer 4", "has 3 layers"),
        ("--layer 1.5", "a layer's number"),
        ("--layer 1 --field h_2", "is of layer 2"),
        ("--layer 1 --chart budget", "of the whole stack"),
        ("--section --arrows", "excludes --arrows"),
        ("--section up=3", "must be zonal"),
        ("--section lat=100", "lies off the surface"),
    ],
)
def test_a_picture_that_cannot_be_drawn_is_refused(stack, options, words):
    assert words in vlbm("plot", stack.folder, *options.split(), status=2).stderr


def test_the_report_shows_the_top_the_lowest_layer_and_a_section(stack):
    page = (stack.folder / "report.html").read_text()
    assert "of layer 1" in page and "of layer 3" in page and 'alt="eastward velocity [m/s]"' in page
    assert "<aside>" not in page


def test_a_sweep_has_errors_for_each_layer():
    vlbm("sweep", case_file(STACK), "--vary", "grid.n_theta=12,24", "--out", "sweep")
    coarse = read_table("sweep/sweep.csv")[0]
    assert 0 < float(coarse["h_1_l2"]) < 1e-3 and float(coarse["velocity_3_l2"]) != float(
        coarse["velocity_1_l2"]
    )
    assert drawn("sweep", "--section").size and drawn("sweep", "--chart", "mass", "--layer", 2).size


def test_a_stored_case_repeats_its_run(stack):
    again = run(stack.folder / "case.json")
    assert json.loads(Path("run/case.json").read_text())["fluid"]["densities"] == [1025, 1026, 1028]
    assert again.results() == Run(stack.folder).results()
