"""The GPU layout on other OpenCL implementations, and through the vendors' compilers."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import EXHAUSTIVE, PROGRAM, ROOT, SMALL, Run, case_file, run, vlbm
from test_coasts import flood

pytestmark = pytest.mark.heavy
exhaustive = pytest.mark.exhaustive
EXTRAS = {
    "tracers": {"q": {"initial": "x", "source": "-t*q^2"}},
    "sphere": {"rotation": 1, "tilt": 1},
    "output": {"probes": {"a": [89, 0]}, "mean_from": 0},
}
SURFACES = [
    ({"shape": "torus", "tube": 0.9}, {"n_theta": 16, "n_phi": 14}),
    ({"shape": "disc", "last": {"wall": "no-slip", "turning": 0.1}}, {"n_theta": 8, "n_phi": 14}),
]
NEWER_POCL = os.environ.get("VLBM_NEWER_POCL")
RUSTICL = Path("/etc/OpenCL/vendors/rusticl.icd")


@pytest.mark.one_in(2)
@pytest.mark.skipif(not RUSTICL.exists(), reason="Mesa's Rusticl is not installed")
@pytest.mark.parametrize(
    "settings",
    [{}] if EXHAUSTIVE else [{"method__advection": "hybrid"}, {"method__integrator": "semi-implicit"}],
)
def test_verify_on_rusticl(settings):
    result = vlbm(
        "verify",
        "--device",
        "llvmpipe",
        env={"RUSTICL_ENABLE": "llvmpipe", "OCL_ICD_VENDORS": str(RUSTICL)},
        method__kernel="gpu",
        **settings,
    )
    assert "llvmpipe" in result.stdout and "all checks passed" in result.stdout


@pytest.mark.skipif(not RUSTICL.exists(), reason="Mesa's Rusticl is not installed")
def test_a_flood_with_two_tracers_on_rusticl():
    settings = {"method__precision": "single", "time__end": 0.05}
    env = {"RUSTICL_ENABLE": "llvmpipe", "OCL_ICD_VENDORS": str(RUSTICL)}
    vlbm("run", case_file(flood(1)), "--out", "other", "--device", "llvmpipe", env=env, **settings)
    assert abs(Run("other").last.h - run(flood(1), **settings).last.h).max() < 1e-4


@pytest.mark.one_in(2)
@pytest.mark.skipif(not shutil.which("oclgrind"), reason="Oclgrind is not installed")
@pytest.mark.parametrize(
    "limits, settings",
    [
        ("", {"forcing": {"stirring": {"rate": 1e-4, "degrees": 2}, "a_x": "t*y"}}),
        ("group=4,local=300,buffer=45000", {"method__quadrature": 3}),
        ("", {"grid": {"n_theta": 21, "n_phi": 1}, "initial": {"rho": "2 + z"}}),
        ("", EXTRAS),
        ("buffer=45000", EXTRAS | {"method__collision": "bgk"}),
        ("", EXTRAS | {"method__integrator": "semi-implicit", "time__end": 0.2}),
        ("buffer=130000", {"method": {"speeds": 6, "harmonics": 2}, "forcing__a_x": 1, "time__end": 0.001}),
        *(
            pytest.param(
                "", {"surface": surface, "grid": grid, "method__integrator": integrator}, marks=exhaustive
            )
            for surface, grid in SURFACES
            for integrator in ("imex", "semi-implicit")
        ),
    ],
)
def test_oclgrind_finds_nothing(limits, settings):
    checker = ["oclgrind", "--data-races", "--uniform-writes", "--check-api", "--log", "found.txt"]
    settings = {"grid": {"n_theta": 7, "n_phi": 14}, "time__end": 0.01, "method__kernel": "gpu"} | settings
    result = vlbm("run", case_file(SMALL), launcher=checker, env={"VLBM_DEVICE_LIMITS": limits}, **settings)
    assert "Oclgrind" in result.stderr and Path("found.txt").read_text() == ""


@pytest.mark.skipif(not NEWER_POCL, reason="only with --all, and with micromamba")
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"method__collision": "bgk"},
        {"method__integrator": "semi-implicit"},
        {"grid__n_phi": 1, "initial": {}, "tracers__q": "z", "sphere": {}},
    ],
)
def test_a_newer_pocl_builds_the_gpu_layout(settings):
    case = SMALL | EXTRAS | {"method": {"kernel": "gpu"}}
    newer = run(case, "newer", env={"OCL_ICD_VENDORS": NEWER_POCL}, **settings)
    assert newer.summary["devices"][0]["driver"].startswith("6.")
    usual = run(case, **settings).last
    assert max(abs(newer.last[name] - usual[name]).max() for name in ("rho", "u_phi", "q")) < 1e-11


def test_a_users_limit_on_the_threads_holds(monkeypatch):
    monkeypatch.delenv("POCL_MAX_PTHREAD_COUNT")
    listed = vlbm("devices", env={"POCL_CPU_MAX_CU_COUNT": "1"}).stdout
    assert listed == vlbm("devices", env={"POCL_MAX_PTHREAD_COUNT": "1"}).stdout
    assert listed != vlbm("devices", env={"POCL_MAX_PTHREAD_COUNT": "2"}).stdout


def test_a_loader_that_looks_elsewhere_is_named():
    assert "OCL_ICD_VENDORS" in vlbm("devices", status=3, env={"OCL_ICD_VENDORS": "/nonexistent"}).stderr


def gpu_report(schemes, *words):
    """The rows of the stage kernels, by scheme and target."""
    line = [ROOT / "tools" / "gpu-report", "--program", PROGRAM, "--schemes", schemes, *words]
    result = subprocess.run(line, capture_output=True, text=True)
    if result.returncode == 77:
        pytest.skip("no GPU compiler is installed")
    assert result.returncode == 0 and " stage " in result.stdout, result.stdout + result.stderr
    return {(row[0], row[1]): row for row in map(str.split, result.stdout.splitlines()) if row[2] == "stage"}


@pytest.mark.parametrize(
    "schemes, precision",
    [
        ("viscous", "double"),
        pytest.param("inviscid long shells weno5", "double", marks=exhaustive),
        pytest.param("inviscid", "single", marks=exhaustive),
    ],
)
def test_the_kernels_compile_for_gpus_without_spills(schemes, precision):
    stages = gpu_report(schemes, "--check", "--no-counts", "--set", f"method.precision={precision}")
    assert all(int(row[3]) <= 128 for (scheme, _), row in stages.items() if scheme in ("inviscid", "viscous"))


@exhaustive
@pytest.mark.parametrize("scheme", ["inviscid", "viscous"])
def test_marching_takes_at_most_half_the_arithmetic_of_gathering(scheme):
    stages = gpu_report(f"{scheme} {scheme}-gather")
    counts = {key: int(row[-1]) for key, row in stages.items() if row[-1].isdigit()}
    assert counts
    assert all(counts[scheme, target] <= counts[f"{scheme}-gather", target] / 2 for _, target in counts)
