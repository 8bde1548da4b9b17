"""The generated kernels against the host model, on random fields and on sizes that fit no vector."""

import re
from pathlib import Path

import numpy as np
import pytest
from host_model import Model
from support import ROOT, SMALL, differing, refusal, run, vlbm
from variants import VARIANTS, method_of, name_of, noise

STEPS, CFL = 3, 0.04
POISON = {"VLBM_DEVICE_LIMITS": "poison=1"}


def noisy_case(n_theta, n_phi, method, density="rho"):
    axisymmetric = n_phi == 1
    return {
        "grid": {"n_theta": n_theta, "n_phi": n_phi},
        "fluid": {"viscosity": 0.3 * np.pi / n_theta},
        "method": method,
        "time": {"end": STEPS * CFL * np.pi / n_theta, "cfl": CFL},
        "initial": {
            density: "1 + " + noise(1, 0.05, axisymmetric),
            "u_theta": noise(2, 0.05, axisymmetric),
            "u_phi": noise(3, 0.05, axisymmetric),
        },
    }


def mismatch(result, force=None):
    """The largest difference of a population from the host model's, relative to the largest population."""
    header, stored = result.checkpoint()
    case, start, mean = header["case"], result.fields.isel(time=0), header["mean_density"]
    shallow = case["fluid"]["model"] == "shallow-water"
    speed = np.sqrt(case["fluid"]["gravity"] * mean / 2) if shallow else 1
    method = {key: value for key, value in case["method"].items() if key not in ("kernel", "precision")}
    method |= {key: result.summary["resolved"][key] for key in ("curvature", "integrator")}
    model = Model(
        *stored.shape[::2],
        **method,
        shallow=shallow,
        tau=case["fluid"]["viscosity"] / speed,
        rotation=case["sphere"]["rotation"] / speed,
        drag=case.get("forcing", {}).get("drag", 0) / speed,
    )
    if force:
        places = np.meshgrid(start.theta.values, start.phi.values, indexing="ij")
        model.force = lambda time: np.array(force(*places, time / speed)) / speed**2
    rho, south, east = (
        start[key].values.astype(float) for key in ("h" if shallow else "rho", "u_theta", "u_phi")
    )
    f, dt = model.equilibrium(rho / mean, south / speed, east / speed), case["time"]["end"] * speed / STEPS
    assert header["now"]["steps"] == STEPS
    for step in range(STEPS):
        f = model.step(f, step * dt, dt)
    expected = (f / model.weights - 1) * (1 if model.komissarov else np.sin(model.theta))
    return np.abs(stored.transpose(1, 0, 2).reshape(f.shape) - expected).max() / np.abs(expected).max()


@pytest.mark.heavy
@pytest.mark.parametrize("variant", VARIANTS, ids=name_of)
def test_variant(variant):
    for grid in [(37, 1), (4, 1)] if variant["axisymmetric"] else [(13, 22), (7, 30)]:
        assert mismatch(run(noisy_case(*grid, method_of(variant)), env=POISON)) < 2e-13


@pytest.mark.parametrize("kernel", ["cpu", "gpu"])
def test_any_even_ring_length(kernel):
    for grid in [(4, 2), (5, 4), (4, 6), (6, 14), (9, 16), (10, 90), (11, 134), (8, 400), (5, 1024)]:
        case = noisy_case(*grid, {"kernel": kernel, "integrator": "imex"})
        assert mismatch(run(case, env=POISON)) < 2e-13, grid


@pytest.mark.heavy
@pytest.mark.parametrize("kernel", ["cpu", "gpu"])
def test_long_axisymmetric_grid(kernel):
    assert mismatch(run(noisy_case(2501, 1, {"kernel": kernel}), env=POISON)) < 2e-12


@pytest.mark.heavy
@pytest.mark.parametrize(
    "kernel, limits",
    [
        ("cpu", "vector=32,units=5"),
        ("cpu", "buffer=300000,units=1"),
        ("gpu", "group=8,local=1200,buffer=300000,wide=1"),
        ("gpu", "group=1"),
    ],
)
def test_a_lesser_device_gives_the_same(kernel, limits):
    case = noisy_case(23, 150, {"kernel": kernel})
    lesser = run(case, "lesser", env={"VLBM_DEVICE_LIMITS": limits + ",poison=1"})
    assert mismatch(lesser) < 2e-13
    assert differing(lesser, run(case)) == []


@pytest.mark.heavy
def test_the_trial_of_work_groups_changes_nothing():
    case = noisy_case(100, 180, {"kernel": "gpu"})
    assert differing(run(case, "tried"), run(case, "least", env={"VLBM_DEVICE_LIMITS": "group=16"})) == []


@pytest.mark.heavy
def test_without_the_filter():
    assert (
        mismatch(run(noisy_case(9, 10, {"polar_filter": False, "advection": "upwind3"}), env=POISON)) < 2e-13
    )


@pytest.mark.heavy
@pytest.mark.parametrize(
    "kernel, precision, n_phi", [("cpu", "double", 22), ("gpu", "single", 22), ("cpu", "single", 1)]
)
def test_every_term_at_once(kernel, precision, n_phi):
    method = {"advection": "upwind5", "dissipation": 0.2, "kernel": kernel, "precision": precision}
    case = noisy_case(19, n_phi, method, density="h")
    case["fluid"] |= {"model": "shallow-water", "gravity": 3}
    case["time"] = {"end": 0.015, "step": 0.005}
    case["sphere"] = {"rotation": 2}
    wave = 2 if n_phi > 1 else 0
    a_phi = "(z > 0.2 ? 1 : -2)*cos(40*t)" + ("*cos(2*phi)" if wave else "")
    case["forcing"] = {"drag": 0.7, "a_theta": "30*t*sin(theta)^2", "a_phi": a_phi}

    def force(theta, phi, t):
        return 30 * t * np.sin(theta) ** 2, np.where(np.cos(theta) > 0.2, 1, -2) * np.cos(40 * t) * np.cos(
            wave * phi
        )

    assert mismatch(run(case, env=POISON), force) < (2e-13 if precision == "double" else 2e-5)


@pytest.mark.heavy
def test_single_precision_on_the_cpu():
    assert mismatch(run(noisy_case(13, 38, {"precision": "single"}), env=POISON)) < 2e-5


@pytest.mark.parametrize("kernel", ["cpu", "gpu"])
def test_single_precision_has_no_double_in_it(kernel):
    source = vlbm(
        "kernel",
        "zonal-jets",
        method__precision="single",
        method__kernel=kernel,
        forcing__a_x="0.5*sin(t)^1.5",
    ).stdout
    code = re.sub(r"//.*|REAL\([^)]*\)", "", source)
    assert "__kernel" in code and "double" not in code
    assert re.findall(r"(?<![\w.])\d+\.\d*(?:e[-+]?\d+)?(?![\w.])", code) == []


def test_terms_that_are_off_are_not_in_the_kernel():
    source = vlbm("kernel", "crosspolar").stdout
    assert all(f"#define {term} 0" in source for term in ("ROTATION", "STIRRING", "DRAG", "FORMULA_FORCE"))


def test_no_text_of_the_user_is_in_the_kernel():
    source = vlbm(
        "kernel", "crosspolar", define__my_own_name=2, forcing__a_phi="my_own_name*t", name="mine"
    ).stdout
    assert "case_force" in source and "my_own_name" not in source


def test_a_build_error_names_the_template_and_the_line():
    Path("own/kernels").mkdir(parents=True)
    lines = (ROOT / "kernels" / "poles.cl").read_text().splitlines()
    Path("own/kernels/poles.cl").write_text("\n".join([*lines[:3], "no_such_type broken;", *lines[3:]]))
    result = vlbm("run", "crosspolar", status=3, env={"VLBM_KERNEL_PATH": "own"})
    assert "kernels/poles.cl:4" in result.stderr and not Path("runs").exists()


def test_a_device_without_fp64_says_what_to_set():
    assert "method.precision=single" in refusal(SMALL, status=3, env={"VLBM_DEVICE_LIMITS": "fp64=0"})


@pytest.mark.heavy
def test_a_damaged_cache_is_rebuilt():
    own = {"VLBM_CACHE": "cache"}
    first = run(SMALL, "first", env=own)
    assert "building" not in vlbm("run", "case.json", env=own).stderr
    for entry in Path("cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:-100])
    assert "building" in vlbm("run", "case.json", "--out", "second", env=own).stderr
    assert differing(first, type(first)("second")) == []
