"""Forces by formulas: late times and large numbers in single precision, and pulses."""

import re

import numpy as np
import pytest
from support import CASES, SMALL, case_file, refusal, run, vlbm
from support.marks import slow

PULSE = CASES / "pulse.json"


def test_the_clock_keeps_its_digits_in_single_precision():
    assert run(CASES / "clock.json", time__end=50000.25).errors["u_phi_l2"] < 2e-3


@slow
def test_a_late_time_keeps_its_digits_where_it_meets_the_place():
    """Each term is as it would be a million time units into a run."""
    terms = [
        "cos(2*lon - 3.3*T)",
        "sin((1 + z/3)*T)",
        "sin(7*(T - x))",
        "exp(-(T - y - late - 0.5)^2)",
        "sin(2*pi*fmod(T + x, 0.7)/0.7)",
        "cos(2*pi*(T + y - floor(T + y)))",
        "cos(remainder((T + x)/(2 + z), 2*pi))",
        "(T + z > late + 0.4 ? abs(T + z - late - 0.4) : 0)",
        "sin(max(T + x, late + y))",
    ]
    case = SMALL | {"define": {"late": 1e6, "T": "t + late"}, "forcing": {"a_z": f"0.01*({'+'.join(terms)})"}}
    single, double = run(case, "single", method__precision="single"), run(case, "double")
    assert np.abs(single.last.u_theta - double.last.u_theta).max() < 2e-6


@pytest.mark.parametrize("density", [1e40, 1e-42])
def test_fields_beyond_single_precision_are_stored_whole(density):
    result = run(CASES / "overflow.json", initial__rho=f"{density}*(1 + 0.01*cos(theta))")
    start = result.fields.isel(time=0)
    np.testing.assert_allclose(start.rho, density * (1 + 0.01 * np.cos(start.theta)).data[:, None], rtol=1e-6)
    vlbm("resume", "run", time__end=2)
    assert np.isfinite(result.fields.rho).all() and np.isfinite(result.table()["mass"]).all()


def test_a_force_that_overflows_on_the_way_is_refused():
    forcing = {"a_phi": "(1e30*z*t)*(1e30*x)/1e62"}
    assert "forcing.a_phi" in refusal(SMALL, method__precision="single", forcing=forcing)
    assert "too much in size" in refusal(SMALL, initial__rho=1e305)


def resolving_step(*words, **settings):
    found = re.search(r"forcing\.a_\w+ changes too fast.*time\.step=(\S+)", vlbm(*words, **settings).stderr)
    return float(found[1]) if found else None


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"define__t0": 5.04},
        {"forcing__a_phi": "0.01*sin(theta)*(t > t0 && t < t0 + 0.01)/0.01"},
        {"forcing__a_phi": "0.01*sin(theta)*max(0, 1 - abs(t - t0)/w)/w"},
    ],
    ids=["on a step", "between steps", "square", "triangle"],
)
def test_the_step_that_a_warning_names_resolves_the_pulse(settings):
    step = resolving_step("run", PULSE, **settings)
    assert step > 1e-5 and resolving_step("check", PULSE, time__step=step, **settings) is None
    assert run(PULSE, time__step=step, **settings).errors["u_phi_l2"] < 0.01


@pytest.mark.parametrize(
    "formula",
    [
        "exp(-((t - 777.7)/1e-6)^2)",
        "1e-3*sin(t) + exp(-((t - 123.4)/0.002)^2)",
        "sin(300*t)",
        "(fmod(t, 100) < 0.01)*(t > 50)",
        "exp(-1e9*sin(t/100 + 1)^2)",
        "(lat > 1.3)*(abs(t - 400) < 1e-3)*(lon > 2)",
        "exp(-((t - 30 - x)/0.003)^2)",
        "tanh((t - 600)/1e-4) - tanh((t - 600.002)/1e-4)",
    ],
)
def test_fast_forces_are_told(formula):
    assert resolving_step("check", case_file(SMALL), time__end=1000, forcing__a_z=formula)


@pytest.mark.parametrize(
    "formula",
    [
        "sin(2*t)",
        "t > 300",
        "(t > 300)*(t < 400)*z",
        "min(1, t/10)*cos(3*lon - t)",
        "exp(-(t - 500)^2)",
        "exp(-t)",
        "exp(-30*((lon - fmod(t/10, 6) + 3)^2 + lat^2))",
        "sin(t)/(t + 1e-9)",
    ],
)
def test_slow_forces_and_switches_are_not(formula):
    assert vlbm("check", case_file(SMALL), time__end=1000, forcing__a_z=formula).stderr == ""


@pytest.mark.parametrize("precision", ["double", "single"])
def test_another_number_in_a_formula_makes_the_same_kernel(precision):
    forcing = {"source": "(1 + a*x - rho)/b", "a_phi": "a*sin(b*t + a*y)*rho", "drag": "b*speed^(a + 0.1)"}
    case = case_file(SMALL | {"forcing": forcing, "method": {"precision": precision}})
    numbers = [(0.5, 2), (1, 1), (5500, 1e-9)]
    assert len({vlbm("kernel", case, define={"a": a, "b": b}).stdout for a, b in numbers}) == 1
