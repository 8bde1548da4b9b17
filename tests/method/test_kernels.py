"""The generated kernels against the host model, on random fields and on sizes that fit no vector."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, SMALL, case_file, differing, refusal, run, vlbm
from support.marks import slowly
from support.noisy import POISON, mismatch, noisy_case, over_a_bottom
from support.variants import (
    OF_MOMENTS,
    OF_POPULATIONS,
    covering,
    every_variant,
    marked,
    method_of,
    name_of,
)

MOMENTS = {"collision": "regularised"}
COLLISIONS = pytest.mark.parametrize("collision", ["regularised", *slowly("bgk")])
# CI has each pair of choices, and each pair with the default scheme.
QUICK = [
    variant
    for choices in (OF_POPULATIONS, OF_MOMENTS, OF_MOMENTS | {"advection": ("hybrid",)})
    for variant in covering(every_variant(choices))
]


@pytest.mark.parametrize("variant", marked(every_variant(OF_MOMENTS), QUICK.__contains__), ids=name_of)
def test_variant_of_moments(variant):
    for grid in [(37, 1), (4, 1)] if variant["axisymmetric"] else [(13, 22), (7, 30), (4, 264)]:
        case = noisy_case(*grid, method_of(variant), viscous=bool(variant["stress"]))
        assert mismatch(run(over_a_bottom(case) if variant["bottom"] else case, env=POISON)) < 2e-13


@pytest.mark.parametrize("variant", marked(every_variant(OF_POPULATIONS), QUICK.__contains__), ids=name_of)
def test_variant(variant):
    for grid in [(37, 1), (4, 1)] if variant["axisymmetric"] else [(13, 22), (7, 30)]:
        assert mismatch(run(noisy_case(*grid, method_of(variant)), env=POISON)) < 2e-13


@COLLISIONS
@pytest.mark.parametrize("kernel", ["cpu", "gpu"])
def test_any_even_ring_length(kernel, collision):
    for grid in [
        (4, 2),
        (5, 4),
        (4, 6),
        (6, 14),
        (9, 16),
        (10, 90),
        (11, 134),
        (8, 392),
        (8, 400),
        (5, 1024),
        (41, 260),
    ]:
        case = noisy_case(*grid, {"kernel": kernel, "collision": collision})
        assert mismatch(run(case, env=POISON)) < 2e-13, grid


@COLLISIONS
@pytest.mark.parametrize("kernel", ["cpu", "gpu"])
def test_long_axisymmetric_grid(kernel, collision):
    assert mismatch(run(noisy_case(2561, 1, {"kernel": kernel, "collision": collision}), env=POISON)) < 2e-12


@COLLISIONS
@pytest.mark.parametrize(
    "kernel, limits",
    [
        *slowly(("cpu", "vector=32,units=5"), ("cpu", "vector=64,units=3")),
        ("cpu", "buffer=BUFFER,units=1"),
        ("gpu", "group=8,local=1200,buffer=BUFFER,wide=1"),
        ("gpu", "group=1"),
    ],
)
def test_a_lesser_device_gives_the_same(kernel, limits, collision):
    case = noisy_case(23, 150, {"kernel": kernel, "collision": collision})
    limits = limits.replace("BUFFER", "300000" if collision == "bgk" else "140000")
    lesser = run(case, "lesser", env={"VLBM_DEVICE_LIMITS": limits + ",poison=1"})
    assert mismatch(lesser) < 2e-13
    assert differing(lesser, run(case)) == []


@pytest.mark.parametrize("integrator", ["imex", "semi-implicit"])
def test_workers_that_wait_for_each_other_give_the_bits_of_one(integrator):
    """Also with more of them than threads, and more threads than cores, so that some give up waiting."""
    settings = {"grid": {"n_theta": 60}, "time__end": 0.5, "method__integrator": integrator}
    alone = run(SMALL, "alone", **settings)
    for threads, workers in [(2, 2), (2, 7), (9, 9)]:
        env = {"POCL_MAX_PTHREAD_COUNT": str(threads), "VLBM_DEVICE_LIMITS": f"units={workers},poison=1"}
        assert differing(run(SMALL, env=env, **settings), alone) == []


def test_both_walks_of_a_gpu_have_the_same_bits():
    case = noisy_case(43, 70, MOMENTS)
    gathered = run(case, "gathered", method__kernel="gpu-gather")
    assert mismatch(gathered) < 2e-13
    for limits in ("units=1", "units=64", "group=32", "group=1"):
        env = {"VLBM_DEVICE_LIMITS": limits + ",poison=1"}
        assert differing(run(case, method__kernel="gpu-march", env=env), gathered) == []


def test_little_local_memory_gathers_unless_marching_is_asked_for():
    case = noisy_case(13, 22, MOMENTS | {"kernel": "gpu"})
    little = {"VLBM_DEVICE_LIMITS": "local=4000"}
    assert "#define MARCHES 1" in vlbm("kernel", case_file(case)).stdout
    assert "#define MARCHES 1" not in vlbm("kernel", case_file(case), env=little).stdout
    least = {"VLBM_DEVICE_LIMITS": "local=2000"}
    assert "method.kernel=gpu-gather" in refusal(case, status=3, env=least, method__kernel="gpu-march")


def test_the_trial_of_work_groups_changes_nothing():
    case = noisy_case(100, 180, MOMENTS | {"kernel": "gpu"})
    assert differing(run(case, "tried"), run(case, "least", env={"VLBM_DEVICE_LIMITS": "group=16"})) == []


@pytest.mark.parametrize(
    "method", [MOMENTS, *slowly({"advection": "upwind3"})], ids=["moments", "populations"]
)
def test_without_the_filter(method):
    assert mismatch(run(noisy_case(9, 10, method | {"polar_filter": False}), env=POISON)) < 2e-13


@pytest.mark.parametrize("moments", [True, *slowly(False)])
@pytest.mark.parametrize(
    "kernel, precision, n_phi", [("cpu", "double", 22), ("gpu", "single", 22), ("cpu", "single", 1)]
)
def test_every_term_at_once(kernel, precision, n_phi, moments):
    method = (MOMENTS if moments else {"advection": "upwind5"}) | {"dissipation": 0.2, "kernel": kernel}
    case = noisy_case(19, n_phi, method | {"precision": precision}, density="rho" if moments else "h")
    case["sphere"] = {"rotation": 2}
    case = over_a_bottom(case) if moments else case
    case["fluid"] |= {"model": "shallow-water", "gravity": 3}
    case["time"] = {"end": 0.015, "step": 0.005}
    wave = 2 if n_phi > 1 else 0
    a_phi = "(z > 0.2 ? 1 : -2)*cos(40*t)" + ("*cos(2*phi)" if wave else "")
    case["forcing"] = {"drag": 0.7, "a_theta": "30*t*sin(theta)^2", "a_phi": a_phi}

    def force(theta, phi, t):
        return 30 * t * np.sin(theta) ** 2, np.where(np.cos(theta) > 0.2, 1, -2) * np.cos(40 * t) * np.cos(
            wave * phi
        )

    # A start that is rounded to single precision could tip the model's detector of shocks.
    exact = run(case, "double", env=POISON, method__kernel="cpu", method__precision="double")
    assert mismatch(exact, force) < 2e-13
    found, expected = run(case, env=POISON).checkpoint()[1], exact.checkpoint()[1]
    assert np.abs(found - expected).max() < 2e-5 * np.abs(expected).max()


@pytest.mark.parametrize("collision", ["bgk", "regularised"])
def test_single_precision_on_the_cpu(collision):
    assert (
        mismatch(run(noisy_case(13, 38, {"precision": "single", "collision": collision}), env=POISON)) < 2e-5
    )


@pytest.mark.parametrize("collision", ["bgk", "regularised"])
@pytest.mark.parametrize("kernel", ["cpu", "gpu"])
def test_single_precision_has_no_double_in_it(kernel, collision):
    source = vlbm(
        "kernel",
        "zonal-jets",
        method__precision="single",
        method__kernel=kernel,
        method__collision=collision,
        forcing__a_x="0.5*sin(t)^1.5",
    ).stdout
    code = re.sub(r"//.*|REAL\([^)]*\)", "", source)
    assert "__kernel" in code and "double" not in code
    assert re.findall(r"(?<![\w.])\d+\.\d*(?:e[-+]?\d+)?(?![\w.])", code) == []


def test_no_text_of_the_user_is_in_the_kernel():
    source = vlbm(
        "kernel", "crosspolar", define__my_own_name=2, forcing__a_phi="my_own_name*t", name="mine"
    ).stdout
    assert "case_force" in source and "my_own_name" not in source


def test_a_build_error_names_the_template_and_the_line():
    Path("own/kernels/base").mkdir(parents=True)
    lines = (ROOT / "kernels" / "base" / "ends.cl").read_text().splitlines()
    Path("own/kernels/base/ends.cl").write_text("\n".join([*lines[:3], "no_such_type broken;", *lines[3:]]))
    result = vlbm("run", "crosspolar", status=3, env={"VLBM_KERNEL_PATH": "own"})
    assert "kernels/base/ends.cl:4" in result.stderr and not Path("runs").exists()


def test_a_device_without_fp64_says_what_to_set():
    assert "method.precision=single" in refusal(SMALL, status=3, env={"VLBM_DEVICE_LIMITS": "fp64=0"})


def test_a_damaged_cache_is_rebuilt():
    own = {"VLBM_CACHE": "cache"}
    first = run(SMALL, "first", env=own)
    assert "building" not in vlbm("run", "case.json", env=own).stderr
    for entry in Path("cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:-100])
    assert "building" in vlbm("run", "case.json", "--out", "second", env=own).stderr
    assert differing(first, type(first)("second")) == []
