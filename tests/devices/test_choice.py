"""Which device a run takes, and what it says of it. tests/fake_devices.c plays the devices."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from support import BUILD, ROOT, SMALL, Run, case_file, ranks, refusal, run, vlbm
from support.marks import needs_mpi, slowly


def device(name, gpu=1, units=108, mhz=1400, memory=4e10, c="1.2", up=1, compiler=1, fp64=1, fma=1, bus=0):
    return f"{name},{gpu},{units},{mhz},{memory},{c},{up},{compiler},{fp64},{fma},{bus};"


def machine(*devices):
    return {"LD_PRELOAD": str(BUILD / "tests" / "libfake_devices.so"), "FAKE_DEVICES": "".join(devices)}


A100 = device("NVIDIA A100-SXM4-40GB")
GAMING = device("NVIDIA GeForce RTX 3060", units=28, mhz=1800)
INTEGRATED = device("Intel(R) UHD Graphics 630", units=24, mhz=1100)
LAPTOP = device("two cores", gpu=0, units=2, mhz=2500)
SERVER = device("64 cores", gpu=0, units=64, mhz=2500)


def chosen(*devices, **settings):
    settings = {"grid__n_theta": 256, **settings}
    printed = vlbm("check", case_file(SMALL | {"grid": {}}), env=machine(*devices), **settings).stdout
    return re.search(r"^device +(.*)", printed, re.MULTILINE)[1]


@pytest.mark.parametrize(
    "flaw, reason",
    [({"c": "1.1"}, "OpenCL C 1.1"), ({"up": 0}, "not available"), ({"compiler": 0}, "no compiler")],
)
def test_a_device_that_cannot_build_is_passed_over(flaw, reason):
    flawed = device("AMD Radeon", **flaw)
    assert chosen(flawed, LAPTOP) == "two cores"
    listed = vlbm("devices", env=machine(flawed, LAPTOP)).stdout
    assert listed.count("cannot be used") == 1 and listed.index(reason) < listed.index("two cores")
    assert reason in refusal(SMALL, "--device", "gpu", status=3, env=machine(flawed, LAPTOP))
    assert reason in refusal(SMALL, status=3, env=machine(flawed))


def test_a_later_version_of_opencl_c_is_taken():
    assert chosen(device("AMD Instinct", c="2.0"), LAPTOP) == "AMD Instinct"


def test_the_choice_follows_the_work():
    single = {"method__precision": "single"}
    assert chosen(INTEGRATED, SERVER, **single) == "64 cores"
    assert "Intel" in chosen(LAPTOP, INTEGRATED, **single)
    assert "A100" in chosen(SERVER, INTEGRATED, A100, GAMING)
    assert "GeForce" in chosen(SERVER, GAMING, **single)
    assert chosen(GAMING, SERVER) == "64 cores"
    assert chosen(device("NVIDIA A100", fp64=0), LAPTOP) == "two cores"
    assert chosen(device("NVIDIA A100", memory=1e6), LAPTOP) == "two cores"
    assert chosen(A100, LAPTOP, grid={"n_theta": 1024, "n_phi": 1}, initial={"rho": "1 + z/9"}) == "two cores"


@pytest.mark.parametrize("has_fma", [0, 1])
def test_fma_only_where_the_device_has_it(has_fma):
    source = vlbm("kernel", case_file(SMALL), env=machine(device("a GPU", fma=has_fma))).stdout
    assert ("#define HAS_FMA 1" in source) == has_fma


@pytest.mark.parametrize("collision", ["regularised", *slowly("bgk")])
def test_a_biased_division_does_not_drain_the_momentum(collision):
    """2.5 ulp of error, all to one side, in every reciprocal of a density."""
    for name in ("populations", "moments"):
        text = (ROOT / "kernels" / name / "state.cl").read_text()
        assert "volume = 1 / " in text
        Path("kernels", name).mkdir(parents=True)
        Path("kernels", name, "state.cl").write_text(
            text.replace("volume = 1 / ", "volume = REAL(0.9999997) / ")
        )
    case = {
        "grid": {"n_theta": 32, "n_phi": 1},
        "fluid": {"viscosity": 1e-4},
        "time": {"end": 200},
        "initial": {"rho": "exp(0.005*sin(theta)^2)", "u_phi": "0.1*sin(theta)"},
        "method": {"precision": "single", "collision": collision},
    }
    fair, biased = run(case, "fair"), run(case, env={"VLBM_KERNEL_PATH": "."})
    assert biased.summary["steps"] > 2000
    assert np.abs(biased.last.u_phi - fair.last.u_phi).max() < 1e-5


@needs_mpi
def test_each_rank_takes_its_own_gpu_and_waits_awake():
    two = machine(device("a GPU", bus=1), device("a GPU", bus=2)) | {"FAKE_NAPS": "naps"}
    result = vlbm("run", case_file(SMALL), "--out", "run", method__kernel="cpu", **ranks(2, two))
    seats = Run("run").summary["devices"]
    assert "warning" not in result.stderr and [seat["rank"] for seat in seats] == [0, 1]
    assert seats[0]["identity"] != seats[1]["identity"] and seats[0]["host"] == os.uname().nodename
    assert os.cpu_count() < 2 or not Path("naps").exists()


@needs_mpi
def test_a_shared_gpu_is_told():
    result = vlbm("run", case_file(SMALL), method__kernel="cpu", **ranks(2, machine(device("a GPU"))))
    assert result.stderr.count("2 ranks share one GPU") == 1


@needs_mpi
def test_different_kinds_are_told_and_recorded():
    options = ranks(2, machine(device("first", bus=1), device("second", bus=2)))
    options["launcher"] += ["sh", "-c", 'exec "$@" --device "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"', "sh"]
    result = vlbm("run", case_file(SMALL), "--out", "run", method__kernel="cpu", **options)
    assert result.stderr.count("different kinds of device") == 1 and "share" not in result.stderr
    assert [seat["name"] for seat in Run("run").summary["devices"]] == ["first", "second"]
