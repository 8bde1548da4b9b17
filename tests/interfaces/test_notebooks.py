"""The Python package as a study uses it, and the manual's recipes."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import BUILD, ROOT, SMALL, Run, case_file, shell
from support import vlbm as program
from support.marks import slow

BUSY = SMALL | {
    "sphere": {"rotation": 1},
    "forcing": {"stirring": {"rate": 1e-4, "degrees": 3}},
    "time": {"end": 1, "start_date": "2020-02-28"},
    "particles": {"count": 5},
    "output": {
        "every": 0.25,
        "probes": {"a": [10, 20]},
        "mean_from": 0,
        "extremes": "rho",
        "integrals": {"bulk": "rho"},
    },
}


def gathered(flow):
    return [
        flow.to_xarray(),
        flow.probes(),
        flow.particles(),
        flow.mean("u_phi_variance"),
        flow.extreme("rho_max"),
    ]


@pytest.mark.parametrize("method", [{}, pytest.param({"integrator": "semi-implicit"}, marks=slow)])
@pytest.mark.filterwarnings("ignore")
def test_a_restored_state_goes_on_with_the_same_bits(vlbm, method):
    with vlbm.Simulation(BUSY | {"method": method}) as flow:
        with pytest.raises(vlbm.Stopped):
            flow.advance(1, progress=lambda time, end: time > 0.03)
        state = flow.state()
        flow.advance("3/2")
        first, budget = gathered(flow), flow.diagnostics()
        flow.set_fields(u_phi=0)
        flow.restore(state)
        assert flow.time == state.time
        flow.advance(1.5)
        assert (
            all(a.identical(b) for a, b in zip(first, gathered(flow), strict=True))
            and flow.diagnostics() == budget
        )
    with (
        vlbm.Simulation(BUSY, {"fluid.viscosity": 0.002}) as other,
        pytest.raises(vlbm.InputError, match="another case"),
    ):
        other.restore(state)


def test_a_simulation_has_what_a_run_has(vlbm):
    fields = vlbm.run(BUSY, "run")
    with vlbm.Simulation(BUSY) as flow:
        flow.advance(1)
        xr.testing.assert_allclose(flow.to_xarray(), fields.isel(time=-1), rtol=1e-14)
        assert flow["rho"].date == np.datetime64("2020-02-28T00:00:01") and 0 < flow.dt < 0.2
        assert flow.diagnostics() == pytest.approx(
            {
                key: float(own)
                for key, own in zip(Run("run").table().dtype.names, Run("run").table()[-1], strict=True)
            },
            rel=1e-12,
        )
        assert (flow.weights * flow.field("rho")).sum() == pytest.approx(
            flow.diagnostics()["mass"], rel=1e-14
        )
        xr.testing.assert_equal(flow.probes(), vlbm.open(fields, "probes"))
        assert (flow.mean("rho").values == vlbm.open("run", "means").rho[0].values).all()
        assert (flow.particles().lon.values == vlbm.open("run", "particles").lon[-1].values).all()


def test_a_dataset_raises_once_its_directory_is_overwritten(vlbm):
    first = vlbm.run(SMALL, "run")
    kept = first.u_phi.values.copy()
    further = vlbm.resume(first, {"time.end": 2 * float(first.time[-1])})
    assert (first.rho.values == further.rho[: first.time.size].values).all()
    with pytest.raises(vlbm.InputError, match="overwrite=True") as caught:
        vlbm.run(SMALL, "run")
    assert "--" not in str(caught.value)
    vlbm.run(SMALL, "run", {"initial.rho": 1}, overwrite=True)
    assert (first.u_phi.values == kept).all()
    with pytest.raises(vlbm.FileError, match="overwritten"):
        first.vorticity.load()


def test_a_sweep_opens_with_its_keys_as_dimensions(vlbm):
    case = SMALL | {"define": {"a": 0, "b": 0}, "initial": {"rho": "a + 10*b"}}
    program("sweep", case_file(case), "--vary", "define.a=1..3", "--vary", "define.b=0.5,2", "--out", "sweep")
    rho = vlbm.open("sweep").rho
    assert (
        rho.dims[:2] == ("define.a", "define.b")
        and abs(rho - rho["define.a"] - 10 * rho["define.b"]).max() < 1e-12
    )
    assert vlbm.open("sweep", "diagnostics").mass.sel({"define.a": 2, "define.b": 2})[0] == pytest.approx(
        88 * np.pi
    )
    assert vlbm.plot("sweep", "rho", size=400, range=(0, 30))._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(vlbm.InputError, match="no option.*colours"):
        vlbm.plot("sweep", colour="grey")


def test_the_header_has_the_version():
    header = (ROOT / "src" / "api" / "vlbm.h").read_text()
    assert ".".join(re.findall(r"#define VLBM_VERSION_\w+ (\d+)", header)) in program("--version").stdout


def test_the_example_notebook_shows_its_pictures(vlbm, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.setenv("PYTHONPATH", str(Path(vlbm.__file__).parents[1]))
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(Path.cwd()))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    notebook = nbclient.execute(nbformat.read(ROOT / "examples" / "tour.ipynb", 4))
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in data for data in shown) == 3


RECIPES = (ROOT / "docs" / "recipes.md").read_text().split("\n## ")[1:]


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.split("\n")[0])
def test_a_recipe_of_the_manual_runs_on_a_coarse_grid(vlbm, recipe, monkeypatch):
    monkeypatch.setenv("PATH", str(BUILD), prepend=":")
    lines = 0
    for language, code in re.findall(r"```(\w+)\n(.*?)```", recipe, re.S):
        lines += code.count("\n") * (language != "json")
        if language == "json":
            Path("case.json").write_text(json.dumps(json.loads(code) | {"grid": {"n_theta": 16}}))
        elif language == "sh":
            shell("set -e\n" + re.sub(r"(vlbm (run|sweep) \S+)", r"\1 --set grid.n_theta=16", code))
        else:
            exec(code, {"vlbm": vlbm})
    assert 0 < lines <= 5
