"""Shallow water has the viscosity of Navier and Stokes at any value."""

import re

import numpy as np
import pytest
from support import CASES, refusal, run
from support.cases import ISLAND
from support.marks import slowly
from support.variants import noise

JET = CASES / "eddy-viscosity.json"


def kept(result):
    energy = result.table()["kinetic_energy"]
    return energy[-1] / energy[0]


@pytest.mark.parametrize(
    "method", [{}, {"collision": "regularised"}, {"integrator": "semi-implicit"}], ids=str
)
def test_a_weak_jet_under_reduced_gravity_decays_at_its_rate(method):
    result = run(JET, method=method)
    assert kept(result) == pytest.approx(0.898, abs=0.006) and result.summary["warnings"] == []


def test_a_relaxed_stress_is_warned_of_where_rotation_turns_it():
    (warning,) = run(JET, method={"stress": "relaxed"}).summary["warnings"]
    assert "method.stress=navier-stokes" in warning


@pytest.mark.parametrize("viscosity", [1e-3, 0.1, 3])
@pytest.mark.parametrize("n_phi", [1, 32])
def test_a_harmonic_decays_at_its_exact_rate(viscosity, n_phi):
    case = {
        "grid": {"n_theta": 16, "n_phi": n_phi},
        "fluid": {"model": "shallow-water", "viscosity": viscosity, "gravity": 1},
        "time": {"end": 0.1 / viscosity},
        "initial": {"u_phi": "1e-4*sin(theta)*cos(theta)"},
    }
    assert kept(run(case)) == pytest.approx(np.exp(-2 * 4 * 0.1), rel=2e-3)


@pytest.mark.parametrize("viscosity", [1e-3, 0.1, *slowly(3)])
@pytest.mark.parametrize(
    "floor", ["-1 + 2.5*max(x, 0)^2", "y + z > 0.3 ? -0.001 : -1"], ids=["island", "shelf"]
)
def test_noise_dies_down_among_coasts(floor, viscosity):
    start = {"surface_height": 0, "u_theta": noise(1, 1e-4, False), "u_phi": noise(2, 1e-4, False)}
    settings = {"sphere__topography": floor, "fluid__viscosity": viscosity, "method__coasts": True}
    table = run(ISLAND, initial=start, time__end=min(40, 4 / viscosity), **settings).table()
    energy = table["kinetic_energy"]
    assert energy.max() <= energy[0] and energy[-1] < 0.3 * energy[0]


def test_the_advice_for_a_very_viscous_gas_between_walls_can_be_followed():
    key, value = re.search(r"set method\.(\w+)=([\w-]+)$", refusal(CASES / "channel.json").strip()).groups()
    result = run(CASES / "channel.json", method={key: value}, grid__n_theta=12, time__end=6)
    assert result.errors["u_phi_linf"] < 2e-3


def test_a_viscous_loss_that_is_more_than_the_flow_has_lost_is_warned_of():
    result = run(CASES / "bubble-budget.json")
    assert result.table()["numerical_loss"][-1] >= 0 or "not resolved" in " ".join(result.summary["warnings"])
