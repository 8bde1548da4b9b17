"""What a study needs beyond the flow: outputs by formula, spectral fluxes, diffusion, and ensembles."""

import shutil

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from support import (
    ROOT,
    SMALL,
    Run,
    case_file,
    differing,
    drift,
    keeps_water,
    ranks,
    read_table,
    refusal,
    run,
    vlbm,
)
from support.cases import flood
from support.marks import needs_mpi, slow, slowly

LONG = {"integrator": "semi-implicit"}
STUDIED = SMALL | {
    "sphere": {"radius": 2, "rotation": 1},
    "output": {
        "every": 0.05,
        "derived": {
            "flux": {"formula": "rho*u*v", "units": "W"},
            "late": "t*(vorticity + f) + sin(3*lon)*divergence",
        },
        "integrals": {"motion": "rho*speed^2/2", "carried": "flux + 1"},
        "probes": {"a": [90 - 180 * 2.5 / SMALL["grid"]["n_theta"], 180 * 3.5 / SMALL["grid"]["n_theta"]]},
        "mean_from": 0,
        "extremes": "flux",
    },
}


def test_formulas_are_fields_like_any_other():
    result = run(STUDIED, time__end=0.2)
    f, table = result.fields, result.table()
    assert abs(f.flux + f.rho * f.u_phi * f.u_theta).max() < 1e-15 and f.flux.units == "W"
    assert (
        abs(f.late - f.time * (f.vorticity + 2 * np.cos(f.theta)) - np.sin(3 * f.phi) * f.divergence).max()
        < 1e-13
    )
    assert table["motion"] == pytest.approx(table["kinetic_energy"], rel=1e-13)
    assert table["carried"][-1] == pytest.approx(float(((f.flux[-1] + 1) * f.area).sum()), rel=1e-5)
    assert result.table("probes")["a_late"][-1] == pytest.approx(float(f.late[-1, 2, 3]), rel=1e-10)
    assert (
        abs(xr.open_zarr("run/means.zarr").late[0] - f.late.integrate("time") / 0.2).max()
        < 0.02 * abs(f.late).max()
    )
    assert (xr.open_zarr("run/extremes.zarr").flux_max[0] >= f.flux.max("time")).all()
    vlbm("plot", "run", "--field", "flux")
    vlbm("plot", "run", "--chart", "carried")
    assert run(STUDIED | {"output": {"every": 0.05}}, "plain", time__end=0.2).last.u_phi.equals(
        result.last.u_phi
    )


@needs_mpi
def test_formulas_have_the_same_bits_on_ranks_and_after_resuming():
    whole = run(STUDIED, "whole", time__end=0.2)
    assert differing(whole, run(STUDIED, time__end=0.2, **ranks(2))) == []
    part = run(STUDIED, time__end=0.1)
    vlbm("resume", "run", time__end=0.2)
    assert [name for name in differing(whole, part) if not name.endswith(".csv")] == []


@pytest.mark.parametrize("method", [{}, *slowly({"precision": "single"}, {"kernel": "gpu"})])
def test_formulas_know_the_bottom_and_leave_out_the_land(method):
    output = {"derived": {"top": "surface_height", "pv": "potential_vorticity"}, "integrals": {"water": "h"}}
    result = run(flood(1) | {"output": output, "particles": {"count": 9}}, method=method, time__end=0.1)
    last = result.last.where(result.last.h > 1e-3)
    assert (
        abs(last.top - last.surface_height).max() < 1e-5
        and abs(last.pv / last.potential_vorticity - 1).median() < 1e-5
    )
    assert result.table()["water"] == pytest.approx(result.table()["mass"], rel=2e-3)


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"output__derived__rho": "1"}, "built-in name"),
        ({"output__derived__q": "1", "tracers__q": "1"}, "given twice"),
        ({"output__integrals__mass": "1"}, "a column of that name"),
        ({"output__derived__a": "balanced"}, "cannot depend on 'balanced'"),
        ({"forcing__potential": "vorticity"}, "cannot depend on 'vorticity'"),
        ({"initial__rho": "distance(1)"}, "a latitude and a longitude"),
        ({"tracers__q": {"diffusivity": -1}}, "tracers.q.diffusivity"),
    ],
)
def test_refusals(settings, words):
    assert words in refusal(SMALL, **settings)


def test_the_small_words_yield_to_a_cases_own():
    case = SMALL | {"sphere": {"rotation": 2}, "initial": {"rho": "5 + f + distance(30 deg, -90 deg)"}}
    first = run(case).fields.isel(time=0)
    angle = np.arccos(np.cos(first.theta) / 2 - np.sin(first.theta) * np.sin(first.phi) * np.sqrt(0.75))
    assert abs(first.rho - 5 - 4 * np.cos(first.theta) - angle).max() < 1e-12
    own = case | {"define": {"deg": 2, "u": 3}, "inputs": {"f": 4}, "initial": {"rho": "deg + u + f"}}
    assert (run(own).fields.rho[0] == 9).all()


def test_the_fluxes_are_the_change_of_an_inviscid_spectrum():
    case = {
        "grid": {"n_theta": 64},
        "sphere": {"radius": 2},
        "fluid": {"viscosity": 0, "sound_speed": 100},
        "method": LONG,
        "time": {"end": 0.42},
        "initial": {"rho": "balanced", "mean_density": 3, "random": {"speed": 0.5, "degrees": [3, 7]}},
        "output": {"times": [0.38, 0.4]},
    }
    _, before, now, after = run(case).table("spectra").reshape(4, -1)
    loss = (before["rotational"] - after["rotational"]) / 0.04
    for name, weight in (("energy_flux", 1), ("enstrophy_flux", now["degree"] * (now["degree"] + 1) / 4)):
        assert abs(np.cumsum(weight * loss) - now[name]).max() < 0.01 * abs(now[name]).max()
        assert abs(now[name][-1]) < 1e-10 * abs(now[name]).max()
    for chart in ("flux", "enstrophy-flux", "zonal-time", "spectrum"):
        vlbm("plot", "run", "--chart", chart)


def test_the_zonal_part_of_the_spectrum():
    first = run(SMALL, initial={"streamfunction": "0.01*(z + x)"}).table("spectra")[0]
    assert first["zonal"] == pytest.approx(first["rotational"] / 2, rel=1e-10)


def test_a_run_from_before_the_fluxes_keeps_its_columns():
    shutil.copytree(ROOT / "tests" / "stored" / "format-2", "run")
    vlbm("resume", "run")
    assert Run("run").table("spectra").dtype.names[-1] == "divergent"
    assert "flux" not in vlbm("plot", "run", "--chart", "flux", status=2).stderr.split("not 'flux'")[0]


def diffusing(start, **sections):
    return {
        "grid": {"n_theta": 32},
        "sphere": {"radius": 2},
        "fluid": {"viscosity": 0},
        "time": {"end": 4},
        "initial": {"rho": 3},
        "tracers": {"q": {"initial": start, "diffusivity": 0.05}, "still": start},
    } | sections


@pytest.mark.parametrize(
    "settings",
    [
        {},
        *(
            pytest.param(own, marks=slow)
            for own in (
                {"method": LONG},
                {"method__collision": "bgk"},
                {"method__kernel": "gpu"},
                {"grid__n_phi": 1},
                {"method__precision": "single"},
            )
        ),
    ],
    ids=str,
)
def test_a_harmonic_diffuses_at_its_exact_rate(settings):
    for degree, start in [(4, "35*z^4 - 30*z^2 + 3"), (1, "x"), (3, "x*(5*z^2 - 1)"), (3, "x*y*z")]:
        if "x" in start and "grid__n_phi" in settings:
            continue
        f = run(diffusing(start), **settings).fields
        rate = -np.log(float((f.q[-1] * f.q[0] * f.area).sum() / (f.q[0] ** 2 * f.area).sum())) / 4
        assert rate == pytest.approx(0.05 * degree * (degree + 1) / 4, rel=3e-5), start
        assert abs(f.q[-1] - np.exp(-4 * rate) * f.q[0]).max() < 1e-3 * abs(f.q[0]).max()
        assert abs(f.still[-1] - f.still[0]).max() < 1e-3 * abs(f.q[0]).max()


def test_fast_diffusion_at_a_pole_keeps_the_mass_and_the_range():
    case = diffusing("distance(80 deg, 0) < 0.4", initial={"rho": "3 + 2*(x > 0)"}, time={"end": 0.5})
    result = run(case, tracers__q__diffusivity=2)
    table = result.table()
    assert drift(result, "q_mass") < 1e-13 and table["min_q"].min() >= 0 and table["max_q"][-1] < 0.3
    assert result.summary["retries"] == 0


@slow
@pytest.mark.parametrize(
    "surface", [{"shape": "cylinder"}, {"shape": "torus", "tube": 0.01}], ids=["walls", "loop"]
)
def test_diffusion_on_other_surfaces(surface):
    wavenumber = np.pi if surface["shape"] == "cylinder" else 100
    case = diffusing("2 + cos(theta)", surface=surface, sphere=None, grid={"n_theta": 48, "n_phi": 1})
    result = run(case, time__end=10 / wavenumber**2)
    assert (
        abs(result.last.q - 2 - np.exp(-0.5) * np.cos(result.last.theta)).max() < 5e-3
        and drift(result, "q_mass") < 1e-13
    )


@slow
@needs_mpi
def test_diffusion_in_a_flood():
    case = flood(1)
    case["tracers"] = {
        name: {"initial": own, "diffusivity": 0.03} for name, own in {"half": "x > 0", "uniform": 1}.items()
    }
    result = run(case, forcing__source=0)
    keeps_water(result)
    assert drift(result, "half_mass") < 1e-12 and abs(result.table()["min_uniform"] - 1).max() < 1e-6
    assert differing(result, run(case, "shared", forcing__source=0, **ranks(2))) == []


def test_a_sweep_over_a_parameter_has_its_diagnostics_and_pictures():
    case = SMALL | {"define": {"n": 1}, "initial": {"u_phi": "0.01*n*sin(theta)"}}
    shown = vlbm("sweep", case_file(case), "--vary", "define.n=1..3,5", "--out", "sweep").stdout
    rows = read_table("sweep/sweep.csv")
    assert [row["define.n"] for row in rows] == ["1", "2", "3", "5"] and "kinetic_energy" in shown
    last = Run(f"sweep/{rows[2]['run']}")
    assert float(rows[2]["kinetic_energy"]) == last.table()["kinetic_energy"][-1]
    assert float(rows[2]["cell_updates"]) == last.last.rho.size * last.summary["steps"]
    for options in ([], ["--chart", "max_speed"], ["--chart", "zonal-mean"], ["--field", "max_speed"]):
        vlbm("plot", "sweep", *options)
    vlbm(
        "plot",
        "sweep",
        "--field",
        "u_phi",
        "--colours",
        "grey",
        "--range",
        "0,0.05",
        "--size",
        "800",
        "--out",
        "a.png",
    )
    panels = np.asarray(Image.open("a.png").convert("L"), float)
    assert abs(panels[: len(panels) // 2].mean() - panels[len(panels) // 2 :].mean()) > 5
    assert "must rise" in vlbm("sweep", "case.json", "--vary", "define.n=3..1", status=2).stderr


def test_a_sweep_shows_what_else_differs():
    shown = vlbm(
        "sweep", case_file(SMALL), "--vary", "method.advection=hybrid,weno5", "--out", "sweep"
    ).stdout
    assert [row["method.collision"] for row in read_table("sweep/sweep.csv")] == ["regularised", "bgk"]
    assert "method.collision" in shown
