"""The automatic step is linearly stable: by the host model's eigenvalues, and from noise in the program."""

import itertools
import re

import numpy as np
import pytest
from support import SMALL, Run, case_file, refusal, run, vlbm
from support.host_model import Moments, Populations, by_order, three_stages
from support.marks import slowly
from support.noisy import mismatch
from support.variants import (
    LAYOUTS,
    OF_POPULATIONS,
    SCHEMES,
    every_variant,
    marked,
    method_of,
    name_of,
    noise,
)

TAU_OVER_H = (0, 0.002, 0.03, 0.1, 0.3, 0.39, 0.59, 0.99, 1.39, 1.99, 4.9, 30)
NO_DEVICE = {"OCL_ICD_VENDORS": "/nonexistent"}


def growth_allowed(model):
    """The direct form has a mode that grows slowly on coarse grids, whatever the step."""
    return 0.2 * model.h**2 if model.form == "direct" else 1e-6


def automatic_step(model, method):
    """In the model's units; None if the program refuses the combination."""
    fluid = {"viscosity": model.tau} | ({"model": "shallow-water", "gravity": 2} if model.shallow else {})
    case = {
        "grid": {"n_theta": model.n_theta, "n_phi": model.n_phi},
        "sphere": {"rotation": model.rotation},
        "fluid": fluid,
        "method": method,
        "forcing": {"drag": model.drag},
        "time": {"end": 1},
    }
    result = vlbm("check", case_file(case), status=None, env=NO_DEVICE)
    if result.returncode:
        assert result.returncode == 2 and "set method." in result.stderr
        return None
    return float(re.search(r"^step +(\S+)", result.stdout, re.M)[1])


def growth(transport, equilibrium, model, dt):
    identity = np.eye(len(transport[0]))
    step = three_stages(identity, lambda f, _: transport @ f, lambda f: equilibrium @ f, model, dt)
    return np.log(np.abs(np.linalg.eigvals(step)).max()) / dt


def growth_rates(model, method, taus, share=1):
    """The fastest growth at a share of the automatic step, for each accepted integrator and viscosity."""
    transport, equilibrium = by_order(model.transport, model), by_order(model.relaxed, model)
    for model.integrator, tau_over_h in itertools.product(("imex", "rk3"), taus):
        model.tau = tau_over_h * model.h
        dt = automatic_step(model, method | {"integrator": model.integrator})
        if dt:
            yield growth(transport, equilibrium, model, share * dt), model.integrator, tau_over_h


USUAL = {
    "quadrature": 3,
    "advection": "upwind5",
    "form": "balanced",
    "curvature": "skew",
    "axisymmetric": False,
}


def linear_variants():
    choices = {key: values for key, values in OF_POPULATIONS.items() if key not in ("kernel", "integrator")}
    return marked(every_variant(choices | {"advection": SCHEMES[:4]}), lambda variant: variant == USUAL)


@pytest.mark.parametrize("variant", linear_variants(), ids=name_of)
def test_eigenvalues(variant):
    method = method_of(variant)
    # On fewer rings the balanced form's truncation error spins a rigid rotation up, whatever the step.
    small = (8, 14) if variant["form"] == "balanced" else (6, 14)
    model = Populations(*((16, 1) if variant["axisymmetric"] else small), **method)
    rates = list(growth_rates(model, method, TAU_OVER_H))
    assert {rate[2] for rate in rates} >= set(TAU_OVER_H[:5])
    assert [rate for rate in rates if rate[0] > growth_allowed(model)] == []


@pytest.mark.parametrize("form", ["balanced", *slowly("direct", "komissarov")])
@pytest.mark.parametrize(
    "terms",
    [
        {"polar_filter": False},
        {"dissipation": 0.03},
        {"shallow": True},
        {"rotation": 40},
        {"drag": 2.5},
        {"drag": 100},
    ],
    ids=lambda terms: next(iter(terms)),
)
def test_eigenvalues_with_other_terms(terms, form):
    method = {"advection": "upwind5", "form": form, "curvature": "published" if form == "direct" else "skew"}
    model = Populations(8, 16, **method, **terms)
    method |= {key: value for key, value in terms.items() if key in ("polar_filter", "dissipation")}
    taus = TAU_OVER_H
    if "dissipation" in terms and form != "direct":
        taus = [tau for tau in taus if tau <= 1]  # the next test has the others
    rates = list(growth_rates(model, method, taus))
    assert rates and [rate for rate in rates if rate[0] > growth_allowed(model)] == []


@pytest.mark.parametrize("form", ["balanced", *slowly("komissarov")])
def test_the_step_adds_nothing_to_the_slow_mode_of_viscous_populations_with_little_dissipation(form):
    method = {"advection": "upwind5", "form": form, "curvature": "skew", "dissipation": 0.03}
    model, taus = Populations(8, 16, **method), [tau for tau in TAU_OVER_H if tau > 1]
    automatic, short = ([rate[0] for rate in growth_rates(model, method, taus, share)] for share in (1, 0.25))
    assert automatic and max(automatic) < 2e-4
    np.testing.assert_allclose(automatic, short, atol=growth_allowed(model), rtol=0)


@pytest.mark.parametrize("n_theta, n_phi", [(24, 1), *slowly((14, 28), (12, 48))])
@pytest.mark.parametrize(
    "terms",
    [{"advection": scheme, "dissipation": 1} for scheme in SCHEMES[:4]]
    + [{"dissipation": alpha} for alpha in (0.01, 0.03, 0.3, 1)]
    + [{"polar_filter": False}, {"shallow": True}, {"rotation": 40}, {"drag": 2.5}, {"drag": 100}],
    ids=lambda terms: "-".join(f"{key}={value}" for key, value in terms.items()),
)
def test_eigenvalues_of_the_moments(terms, n_theta, n_phi):
    method = {
        key: value for key, value in terms.items() if key in ("advection", "dissipation", "polar_filter")
    }
    for tau_over_h in (0, 1e-4, 0.01, 0.03, 0.1, 0.3, 1, 10):
        model = Moments(n_theta, n_phi, tau=tau_over_h * np.pi / n_theta, **terms)
        dt = automatic_step(model, method | {"collision": "regularised"})
        assert growth(by_order(model.transport, model), by_order(model.relaxed, model), model, dt) < 1e-6


OF_MOMENTS = {
    "collision": ["regularised"],
    "advection": [*SCHEMES, "hybrid"],
    "axisymmetric": LAYOUTS["axisymmetric"],
}


def is_usual(variant):
    """The default scheme, and one of populations."""
    return variant["advection"] == "hybrid" or USUAL.items() <= variant.items()


NOISY = [v for v in every_variant(OF_POPULATIONS) if v["kernel"] == "cpu"] + every_variant(OF_MOMENTS)


def noisy(method, n_phi, tau_over_h):
    return {
        "grid": {"n_theta": 16, "n_phi": n_phi},
        "fluid": {"viscosity": tau_over_h * np.pi / 16},
        "method": method,
        "time": {"end": 8},
        "initial": {"rho": "1 + " + noise(1, 1e-7, n_phi == 1), "u_phi": noise(2, 1e-7, n_phi == 1)},
    }


@pytest.mark.parametrize("variant", marked(NOISY, is_usual), ids=name_of)
def test_noise_dies_down_or_grows_by_no_fault_of_the_step(variant):
    """The direct form leaks at the poles at any step, as its model does. All other noise loses energy."""
    accepted = 0
    for tau_over_h in (0, 0.03, 0.3, 1.9, 30):
        case = noisy(method_of(variant), 1 if variant["axisymmetric"] else 32, tau_over_h)
        if vlbm("check", case_file(case), status=None, env=NO_DEVICE).returncode:
            continue
        accepted += 1
        result = run(case)
        table = result.table()
        growth = table["energy"][-1] / table["energy"][0]
        assert result.summary["retries"] == 0
        if growth >= 1:
            assert variant.get("form") == "direct" and variant["axisymmetric"] and tau_over_h in (0, 30)
            steps = 4 * result.summary["steps"]
            short = run(case, "short", time__step=8 / steps)
            assert table["energy"][-1] < 1.01 * short.table()["energy"][-1]
            assert mismatch(short, steps=steps) < 1e-6  # of the noise, which is the round-off of the model
            assert "lets mass and energy drift" in " ".join(result.summary["warnings"])
    assert accepted


@pytest.mark.parametrize("method", [{}, {"integrator": "semi-implicit"}], ids=["explicit", "long"])
def test_an_inertial_oscillation_keeps_its_energy(method):
    case = {
        "grid": {"n_theta": 96, "n_phi": 2},
        "sphere": {"radius": 6.371e6, "rotation": 7.292e-5},
        "fluid": {"model": "shallow-water", "viscosity": 0},
        "time": {"end": "2 days"},
        "initial": {"h": 25, "u_phi": "0.1*exp(-((lat - 0.9)/0.3)^2)"},
    }
    table = run(case, method=method).table()
    assert table["kinetic_energy"][-1] + table["potential_energy"][-1] > 0.99 * table["kinetic_energy"][0]


def test_the_direct_form_leaks_steadily_at_the_poles_and_warns_of_it():
    case = noisy({"form": "direct", "advection": "weno5"}, 1, 0)
    assert "lets mass and energy drift" in vlbm("run", case_file(case), "--out", "run", time__end=400).stderr
    last, table = Run("run").last, Run("run").table()
    later = table[table["time"] > 100]
    rate = np.polyfit(later["time"], later["mass"] - table["mass"][0], 1)[0]
    flux = 2 * np.pi * (last.u_theta[:, 0] * np.sin(last.theta)).values
    assert abs(rate) > 1e-8 and flux[0] - flux[-1] == pytest.approx(rate, rel=0.1)


@pytest.mark.parametrize(
    "settings, advice",
    [
        ({"fluid__viscosity": 0, "method__integrator": "rk3"}, "method.integrator=imex"),
        ({"fluid__viscosity": 3, "method__advection": "hybrid"}, "method.collision=bgk"),
        ({"fluid__viscosity": 2, "method__form": "direct"}, "method.komissarov=true"),
        (
            {"fluid__viscosity": 1, "method__komissarov": True, "method__curvature": "published"},
            "curvature=skew",
        ),
    ],
)
def test_without_a_stable_step_it_says_what_to_change(settings, advice):
    assert advice in refusal(SMALL, **settings)
