"""What a case gets that says nothing of the method, and what happens when it does say something."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import (
    CASES,
    REFERENCE,
    SMALL,
    Run,
    answer,
    case_file,
    differing,
    drift,
    orders,
    read_table,
    refusal,
    run,
    velocity_error,
    vlbm,
)
from support.marks import slow, slowly
from support.variants import noise

DEFAULT = {"method": "none"}


def quiet_run(case, **settings):
    assert "warning" not in vlbm("run", case_file(case), "--out", "run", "--overwrite", **settings).stderr
    return Run("run")


@pytest.mark.parametrize(
    "name, time, tolerance",
    [("crosspolar", "t2", 1.2e-5), ("rotating", "t3", 3e-5), *slowly(("rossby-haurwitz", "day1", 5e-5))],
)
def test_against_a_spectral_solver(name, time, tolerance):
    result = quiet_run(REFERENCE / f"{name}.json", **DEFAULT)
    assert velocity_error(result.last, f"{name}_{time}") < tolerance and drift(result) < 1e-12
    assert drift(run(REFERENCE / f"{name}.json", method={"collision": "bgk"})) < 1e-12


def test_the_jet_against_a_spectral_solver():
    result = quiet_run("galewsky", grid__n_theta=224, time__end="5 days", output={})
    assert velocity_error(result.last, "galewsky_day5") < 6e-3


@pytest.mark.parametrize("method", [{}, {"collision": "bgk"}])
def test_the_shock_tube(method):
    result = quiet_run(REFERENCE / "riemann.json", method=method)
    for time in (0.9, 1.5, 2.4):
        exact = answer(f"riemann_t{time}")["rho"]
        assert np.abs(result.fields.rho.sel(time=time).values.ravel() - exact).sum() / exact.sum() < 5e-3
    assert drift(result) < 1e-12


def test_the_tilted_shock_tube():
    result = quiet_run("riemann", grid={"n_theta": 96}, initial__tilt="pi/2", output={}, **DEFAULT)
    assert result.errors["rho_l1"] < 0.04 and drift(result) < 1e-12


def test_williamson_2():
    results = [run("williamson-2", f"run{n}", grid__n_theta=n, output={}) for n in (32, 64)]
    errors = [result.errors["h_l2"] for result in results]
    assert errors[1] < 1e-7 and orders(errors)[0] > 4.5 and drift(results[1]) < 1e-12


@pytest.mark.parametrize("collision", ["auto", "bgk"])
def test_the_mass_stays_in_a_long_run(collision):
    assert drift(quiet_run(CASES / "long-run.json", method__collision=collision)) < 1e-12


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("bottom", ["cone", "cliff", "polar_cliff"])
def test_a_lake_stays_at_rest(bottom, precision):
    result = quiet_run(CASES / "lake.json", define__bottom=bottom, method__precision=precision)
    assert result.table()["max_speed"].max() < 1e-9


@pytest.mark.parametrize("viscosity", [0, 1e6])
@pytest.mark.parametrize("bottom", ["cone", "cliff", "polar_cliff"])
def test_noise_on_a_lake_decays(bottom, viscosity):
    rough = {
        "initial__h": "4000 - bottom + " + noise(1, 1e-3, False),
        "initial__u_phi": noise(2, 1e-4, False),
    }
    table = quiet_run(CASES / "lake.json", define__bottom=bottom, fluid__viscosity=viscosity, **rough).table()
    energy = table["kinetic_energy"] + table["potential_energy"]
    assert energy[-1] < energy[len(energy) // 2] < 0.5 * energy[0]


def test_weak_eddies_fade():
    table = quiet_run(CASES / "near-rest.json").table()
    energy = table["kinetic_energy"] + table["potential_energy"]
    assert 0.2 * energy[0] < energy[-1] < energy[0]


@slow
def test_turbulence_leaves_the_poles_calm():
    vorticity = np.abs(quiet_run(CASES / "polar-turbulence.json").last.vorticity.values)
    assert vorticity[[0, 1, -2, -1]].max() < vorticity[2:-2].max()
    short_waves = np.abs(np.fft.rfft(vorticity[[0, -1]]))[:, 8:].max() / vorticity.shape[1]
    assert short_waves < 0.01 * vorticity.max()


def test_a_dam_breaks_across_the_poles():
    result = run(CASES / "dam.json")
    assert result.summary["retries"] == 0 and drift(result) < 1e-12 and result.table()["min_h"].min() > 0


def test_a_slow_vortex_keeps_its_energy():
    result = quiet_run("vortex-merge", define__centre=0, grid={"n_theta": 64}, output={"fields": "rho"})
    energy = result.table()["kinetic_energy"]
    assert 0.72 < energy[-1] / energy[0] < 0.92


def test_the_viscous_loss_over_a_hill_closes_the_budget():
    hill = "0.4*exp(-3*((x - 1)^2 + y^2 + z^2))"
    case = SMALL | {
        "grid": {"n_theta": 48},
        "sphere": {"topography": hill},
        "fluid": {"model": "shallow-water", "gravity": 2, "viscosity": 1e-3},
        "time": {"end": 3, "cfl": 0.05},
        "initial": {"h": f"1 - {hill}", "u_phi": "0.01*sin(theta)*z"},
    }
    last = run(case).table()[-1]
    assert abs(last["numerical_loss"]) < 0.01 * last["viscous_loss"]


def described(method, **settings):
    return vlbm("check", case_file(SMALL | {"method": method}), **settings).stdout


@pytest.mark.parametrize(
    "method, expected",
    [
        ({}, "hybrid, 6 moments"),
        ({"quadrature": "auto", "komissarov": None, "curvature": "auto", "form": "balanced"}, "hybrid"),
        ({"advection": "upwind5", "dissipation": 0.1, "integrator": "imex"}, "upwind5, 6 moments"),
        ({"collision": "regularized", "advection": "W5"}, "weno5, 6 moments"),
        ({"collision": "bgk"}, "weno5, Q = 4, balanced form, skew"),
        ({"quadrature": 3}, "weno5, Q = 3, balanced form, skew"),
        ({"advection": "upwind2"}, "upwind2, Q = 4, balanced"),
        ({"integrator": "rk3"}, "weno5, Q = 4, balanced"),
        ({"komissarov": False}, "direct form, published"),
        ({"komissarov": True, "form": "komissarov"}, "Komissarov form, skew"),
        ({"curvature": "published"}, "direct form"),
        ({"collision": "bgk", "advection": "upwind5", "dissipation": 0.5}, "direct form"),
    ],
)
def test_what_auto_means(method, expected):
    assert expected in described(method)


def test_the_viscosity_chooses_too():
    assert "3 moments" in described({}, fluid__viscosity=0)
    assert "balanced form, skew" in described({}, fluid__viscosity=0.02)
    assert "6 moments" in described({"advection": "hybrid"}, fluid__viscosity=0.02)
    water = {"fluid": {"model": "shallow-water", "viscosity": 0.1}, "initial": {"h": "depth"}}
    assert "3 moments" in described({}, define__depth=1, **water)
    assert "6 moments" in described({}, define__depth=10, rules=3, **water)
    assert "Q = 4" in described({}, define__depth=1, rules=3, **water)


@pytest.mark.parametrize(
    "method",
    [
        {"collision": "regularised", "quadrature": 4},
        {"collision": "regularised", "komissarov": False},
        {"collision": "regularised", "form": "direct"},
        {"collision": "regularised", "curvature": "skew"},
        {"collision": "regularised", "integrator": "rk3"},
        {"collision": "bgk", "advection": "hybrid"},
        {"advection": "hybrid", "quadrature": 5},
        {"komissarov": True, "form": "direct"},
    ],
)
def test_keys_that_exclude_each_other_are_both_named(method):
    message = refusal(SMALL | {"method": method})
    assert all(f"method.{key}" in message for key in method)


def test_a_setting_of_the_form_replaces_the_files():
    assert "balanced form" in described({"komissarov": True}, method__form="balanced")
    assert "direct form" in described({"form": "komissarov"}, method__komissarov=False)
    assert "contradicts" in refusal(SMALL, method__form="direct", method__komissarov=True)


def test_the_stored_case_has_the_collision_and_the_form():
    first = run(SMALL, "first")
    method = json.loads(Path("first/case.json").read_text())["method"]
    assert (method["collision"], method["form"]) == ("regularised", "balanced")
    assert not method.keys() & {"quadrature", "komissarov", "curvature"}
    assert first.summary["resolved"].items() >= {"advection": "hybrid", "dissipation": 0.03}.items()
    assert differing(first, run("first/case.json", "second")) == []
    assert "method.collision" in vlbm("resume", "first", status=2, method__collision="bgk").stderr


def test_a_sweep_takes_one_collision():
    def collisions(variation):
        vlbm("sweep", case_file(SMALL), "--vary", variation, "--out", "sweep", time__end=0.01)
        rows = read_table("sweep/sweep.csv")
        return [Run(Path("sweep", row["run"])).summary["resolved"]["collision"] for row in rows]

    assert collisions("fluid.viscosity=1e-4,0.05") == ["bgk", "bgk"]
    assert collisions("method.advection=hybrid,weno5") == ["regularised", "bgk"]
    assert collisions("method.collision=auto,bgk") == ["regularised", "bgk"]


@pytest.mark.parametrize(
    "case, method, risk",
    [
        (SMALL, {"form": "direct"}, "the direct form"),
        (SMALL, {"komissarov": True, "advection": "upwind5", "dissipation": 0.1}, "noise at the poles"),
        (CASES / "lake.json", {"collision": "bgk"}, "lake at rest"),
    ],
)
def test_a_risky_method_is_told_once(case, method, risk):
    message = vlbm("check", case_file(case), method=method).stderr
    assert message.count(risk) == 1 and message.count("the default method") == 1


def test_drifting_mass_and_growing_energy_get_one_warning_each():
    message = vlbm("run", CASES / "long-run.json", method__form="direct").stderr
    assert message.count("mass has drifted") == message.count("energy has grown") == 1
