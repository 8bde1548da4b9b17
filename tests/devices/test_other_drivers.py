"""The GPU layout on other OpenCL implementations, and through the vendors' compilers."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import PROGRAM, ROOT, SMALL, case_file, run, vlbm
from support.cases import flood
from support.marks import slow, slowly

EXTRAS = {
    "tracers": {"q": {"initial": "x", "source": "-t*q^2"}},
    "sphere": {"rotation": 1, "tilt": 1},
    "output": {"probes": {"a": [89, 0]}, "mean_from": 0},
}
SURFACES = [
    ({"shape": "torus", "tube": 0.7}, {"n_theta": 16, "n_phi": 14}),
    ({"shape": "disc", "last": {"wall": "no-slip", "turning": 0.1}}, {"n_theta": 8, "n_phi": 14}),
]
# Where each driver is. `tools/test --all` installs the last two.
DRIVERS = {
    "llvmpipe": "/etc/OpenCL/vendors/rusticl.icd",
    "pocl-6": os.environ.get("VLBM_NEWER_POCL"),
    "intel": os.environ.get("VLBM_INTEL_CPU"),
}
INVISCID = SMALL | {"fluid": {"viscosity": 0}, "time": {"end": 0.25}}
FLOWS = {
    "march": INVISCID | {"method": {"kernel": "gpu-march"}},
    "gather": INVISCID | {"method": {"kernel": "gpu-gather"}},
    "viscous-march": SMALL | EXTRAS | {"method": {"kernel": "gpu-march"}},
    "viscous-gather": SMALL | EXTRAS | {"method": {"kernel": "gpu-gather"}},
    "long": SMALL | EXTRAS | {"method": {"kernel": "gpu", "integrator": "semi-implicit"}},
    "populations": SMALL | EXTRAS | {"method": {"kernel": "gpu", "collision": "bgk"}},
    "axisymmetric": SMALL
    | {"grid": {"n_theta": 21, "n_phi": 1}, "initial": {"rho": "2 + z"}}
    | {"method": {"kernel": "gpu"}},
    "stress": SMALL | EXTRAS | {"method": {"kernel": "gpu", "stress": "navier-stokes"}},
    "flood": flood(1) | {"time": {"end": 0.05}, "method": {"kernel": "gpu"}},
}


def using(driver):
    if not DRIVERS[driver] or not Path(DRIVERS[driver]).exists():
        pytest.skip(f"{driver} is not installed")
    env = {"RUSTICL_ENABLE": "llvmpipe", "OCL_ICD_VENDORS": DRIVERS[driver]}
    if driver == "intel":  # it finds its own libraries only so
        env["LD_LIBRARY_PATH"] = str(Path(DRIVERS[driver]).parents[2] / "lib")
    return env


@slow
@pytest.mark.parametrize("driver", DRIVERS)
def test_verify_passes(driver):
    assert "all checks passed" in vlbm("verify", env=using(driver), method__kernel="gpu").stdout


@pytest.mark.parametrize(
    "flow", [flow if flow == "march" else pytest.param(flow, marks=slow) for flow in FLOWS]
)
@pytest.mark.parametrize("driver", ["llvmpipe", *slowly("pocl-6", "intel")])
def test_a_flow_is_that_of_the_cpu_layout_on_pocl(driver, flow):
    precision, tolerance = ("single", 1e-4) if driver == "llvmpipe" else ("double", 1e-11)
    other = run(FLOWS[flow], "other", env=using(driver), method__precision=precision)
    usual = run(FLOWS[flow], method__precision=precision, method__kernel="cpu")
    assert other.summary["devices"][0]["driver"] != usual.summary["devices"][0]["driver"]
    for name in {"h", "rho", "u_phi", "q"} & set(usual.last):
        assert abs(other.last[name] - usual.last[name]).max() < tolerance


@pytest.mark.skipif(not shutil.which("oclgrind"), reason="Oclgrind is not installed")
@pytest.mark.parametrize(
    "limits, settings",
    [
        ("", {"forcing": {"stirring": {"rate": 1e-4, "degrees": 2}, "a_x": "t*y"}}),
        ("group=4,local=300,buffer=45000", {"method__quadrature": 3}),
        ("", {"grid": {"n_theta": 21, "n_phi": 1}, "initial": {"rho": "2 + z"}}),
        ("", EXTRAS),
        *slowly(("buffer=45000", EXTRAS | {"method__collision": "bgk"})),
        ("", EXTRAS | {"method__integrator": "semi-implicit", "time__end": 0.2}),
        ("buffer=130000", {"method": {"speeds": 6, "harmonics": 2}, "forcing__a_x": 1, "time__end": 0.001}),
        pytest.param("", EXTRAS | {"method__kernel": "gpu-gather"}, marks=slow),
        *(
            pytest.param("", {"surface": surface, "grid": grid, "method__integrator": integrator}, marks=slow)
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


def test_a_users_limit_on_the_threads_holds(monkeypatch):
    monkeypatch.delenv("POCL_MAX_PTHREAD_COUNT")
    listed = vlbm("devices", env={"POCL_CPU_MAX_CU_COUNT": "1"}).stdout
    assert listed == vlbm("devices", env={"POCL_MAX_PTHREAD_COUNT": "1"}).stdout
    assert listed != vlbm("devices", env={"POCL_MAX_PTHREAD_COUNT": "2"}).stdout


def test_a_loader_that_looks_elsewhere_is_named():
    assert "OCL_ICD_VENDORS" in vlbm("devices", status=3, env={"OCL_ICD_VENDORS": "/nonexistent"}).stderr


def gpu_report(schemes, *words):
    """The rows of the stages' updates, by scheme and target."""
    line = [ROOT / "tools" / "gpu-report", "--program", PROGRAM, "--schemes", schemes, *words]
    result = subprocess.run(line, capture_output=True, text=True)
    if result.returncode == 77:
        pytest.skip("no GPU compiler is installed")
    assert result.returncode == 0 and " update " in result.stdout, result.stdout + result.stderr
    return {(row[0], row[1]): row for row in map(str.split, result.stdout.splitlines()) if row[2] == "update"}


@pytest.mark.parametrize(
    "schemes, precision",
    [
        ("viscous", "double"),
        pytest.param("inviscid inviscid-gather long layers shells weno5", "double", marks=slow),
        pytest.param("inviscid", "single", marks=slow),
    ],
)
def test_the_kernels_compile_for_gpus_without_spills(schemes, precision):
    stages = gpu_report(schemes, "--check", "--no-counts", "--set", f"method.precision={precision}")
    assert all(int(row[3]) <= 128 for (scheme, _), row in stages.items() if scheme in ("inviscid", "viscous"))


@slow
@pytest.mark.parametrize(
    "scheme, most",
    [
        ("inviscid", {"nvidia": 228, "amd": 295, "intel": 275}),
        ("viscous", {"nvidia": 296, "amd": 352, "intel": 339}),
    ],
)
def test_marching_keeps_to_its_budget_of_arithmetic(scheme, most):
    """That is about half of what gathering takes."""
    counts = {target: int(row[-1]) for (_, target), row in gpu_report(scheme).items() if row[-1].isdigit()}
    assert counts and all(counts[target] <= most[target] for target in counts)


@slow
def test_the_kernels_of_a_cases_own_equations_compile_for_gpus():
    assert {scheme for scheme, _ in gpu_report("equations", "--no-counts")} == {"equations"}


@slow
def test_the_walk_that_amd_gets_fits_four_waves_on_each_simd():
    assert gpu_report("inviscid-gather", "--no-counts")["inviscid-gather", "amd"][8] == "4/8"
