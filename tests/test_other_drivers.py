"""The GPU layout on other OpenCL implementations, and through the vendors' compilers."""

import shutil
import subprocess
from pathlib import Path

import pytest
from support import EXHAUSTIVE, PROGRAM, ROOT, SMALL, case_file, vlbm

pytestmark = pytest.mark.heavy
EXTRAS = {
    "tracers": {"q": {"initial": "x", "source": "-t*q^2"}},
    "sphere": {"rotation": 1, "tilt": 1},
    "output": {"probes": {"a": [89, 0]}, "mean_from": 0},
}
RUSTICL = Path("/etc/OpenCL/vendors/rusticl.icd")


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
    ],
)
def test_oclgrind_finds_nothing(limits, settings):
    checker = ["oclgrind", "--data-races", "--uniform-writes", "--check-api", "--log", "found.txt"]
    settings = {"grid": {"n_theta": 7, "n_phi": 14}, "time__end": 0.01, "method__kernel": "gpu"} | settings
    result = vlbm("run", case_file(SMALL), launcher=checker, env={"VLBM_DEVICE_LIMITS": limits}, **settings)
    assert "Oclgrind" in result.stderr and Path("found.txt").read_text() == ""


def test_the_kernels_compile_for_gpus_without_spills():
    words = [
        ROOT / "tools" / "gpu-report",
        "--check",
        "--program",
        PROGRAM,
        "--schemes",
        "inviscid viscous long weno5",
    ]
    result = subprocess.run(words, capture_output=True, text=True)
    if result.returncode == 77:
        pytest.skip("no GPU compiler is installed")
    assert result.returncode == 0 and "stage" in result.stdout, result.stdout + result.stderr
