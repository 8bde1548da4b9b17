"""The exact solutions, the paper's convergence figures, and verify."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, SMALL, case_file, orders, refusal, run, vlbm

ONLY_ENDS = {"output": {"fields": ["u_theta"]}, "analysis__spectrum_degree": 0}


def mode_errors(case, mode, sizes, **settings):
    return np.array([run(case, grid__n_theta=n, **ONLY_ENDS, **settings).errors[mode] for n in sizes])


def within_factor(found, expected):
    return (np.abs(np.log(found / np.array(expected))) < np.log(1.5)).all()


@pytest.mark.parametrize(
    "advection, komissarov, cfl, expected",
    [
        ("upwind1", False, 0.2, (1.2, 0.99, 0.74)),
        ("upwind2", False, 0.2, (0.55, 0.15, 0.036)),
        ("upwind3", False, 0.2, (3.5e-2, 4.4e-3, 5.1e-4)),
        ("weno5", False, 0.05, (3.0e-4, 1.1e-5, 2.7e-7)),
        ("weno5", True, 0.2, (1.4e-2, 3.5e-3, 8.8e-4)),
    ],
)
def test_sound(advection, komissarov, cfl, expected):
    method = {"advection": advection, "komissarov": komissarov}
    errors = mode_errors("sound", "u_theta_mode3", (64, 128, 256), method=method, time__cfl=cfl)
    assert within_factor(errors, expected), errors


def test_tilted_sound_is_of_fifth_order():
    settings = {"initial__tilt": "pi/2", "time__cfl": 0.1, **ONLY_ENDS}
    errors = [
        run("sound", grid={"n_theta": n, "n_phi": n}, **settings).errors["u_theta_mode1"] for n in (16, 32)
    ]
    assert within_factor(errors, (4.0e-3, 1.3e-4)) and orders(errors)[0] > 4.7


def test_shear():
    errors = mode_errors("shear", "u_phi_mode1", (32, 64, 128, 256), time__cfl=0.2)
    assert within_factor(errors, (9.0e-4, 1.1e-4, 1.0e-5, 7.7e-7)), errors


@pytest.mark.parametrize(
    "case, field, amplitudes",
    [
        ("sound", "u_theta", {1: 2.917860035080221, 3: 0.08587213125682502, 5: 0.016278527705804444}),
        ("shear", "u_phi", {1: 1.3603495231756633, 3: 0.31812261512403933, 7: 0.09824141005870049}),
    ],
)
def test_the_papers_amplitudes(case, field, amplitudes):
    first = run(case, time__end=0.01).table("modes")[0]
    for degree, amplitude in amplitudes.items():
        assert first[f"{field}_mode{degree}_exact"] == pytest.approx(1e-5 * amplitude, rel=1e-9)


@pytest.mark.parametrize(
    "case, viscosity, mode", [("sound", 2e-3, "u_theta_mode3"), ("shear", 1e-3, "u_phi_mode3")]
)
def test_rk3_at_the_papers_step(case, viscosity, mode):
    time = {"end": 1, "step": 1e-4}
    result = run(case, grid__n_theta=512, fluid__viscosity=viscosity, time=time, method__integrator="rk3")
    assert result.summary["steps"] == 10000 and result.errors[mode] < 3e-4


def test_even_modes_and_density_tilted_in_other_units():
    case = {
        "grid": {"n_theta": 32},
        "sphere": {"radius": 3},
        "fluid": {"viscosity": 1e-3, "sound_speed": 2},
        "time": {"end": 3, "cfl": 0.15},
        "initial": {
            "rho": "5 + 1e-6*z^2",
            "u_theta": "1e-6*sin(theta)",
            "u_phi": "1e-6*sin(2*theta)",
            "tilt": -2,
        },
        "reference": "linear",
    }
    errors = run(case).errors
    modes = {name: error for name, error in errors.items() if "mode" in name}
    assert set(modes) == {"u_theta_mode1", "u_theta_mode2", "u_phi_mode2"}
    assert max(*modes.values(), errors["velocity_l2"]) < 1e-4
    assert max(errors["vorticity_l2"], errors["divergence_l2"]) < 1e-3


def test_formulas_in_time():
    wave = {"rho": "1 + 1e-6*x*cos(sqrt(2)*t)", "u_x": "-1e-6*sin(sqrt(2)*t)/sqrt(2)"}
    result = run(SMALL, fluid__viscosity=0, initial={"rho": "1 + 1e-6*x"}, reference=wave)
    assert 1e-6 < result.errors["velocity_l2"] < 1e-3
    assert run(SMALL, initial={}, reference={"rho": 1.25}).errors["rho_l1"] == pytest.approx(0.2)


@pytest.mark.parametrize("kind", ["linear", "euler"])
def test_a_flow_that_is_not_axisymmetric_is_refused(kind):
    assert "axisymmetric" in refusal(SMALL, reference=kind)


def test_a_reference_that_is_not_finite_gets_a_warning():
    assert "rho is not finite" in vlbm("run", case_file(SMALL), reference={"rho": "log(z)"}).stderr


def test_a_strong_flow_gets_a_warning():
    assert "too strong to be linear" in vlbm("check", "sound", define__U0=0.1).stderr


def test_verify_passes_and_fails_when_a_coefficient_is_wrong():
    lines = vlbm("verify").stdout.splitlines()
    assert sum(line.startswith("PASS") for line in lines) >= 30
    Path("own/kernels/operators").mkdir(parents=True)
    source = Path(shutil.copy(ROOT / "kernels" / "operators" / "reconstruction.cl", "own/kernels/operators"))
    right = "MAD(2, d, MAD(5, c, -b))"
    assert right in source.read_text()
    source.write_text(source.read_text().replace(right, "MAD(REAL(1.9), d, MAD(REAL(5.1), c, -b))"))
    result = vlbm("verify", status=1, env={"VLBM_KERNEL_PATH": "own"}, method__advection="upwind3")
    assert "FAIL" in result.stdout
