"""Rotation, forces, stirring, random flows and spectra."""

import signal

import numpy as np
import pytest
from support import SMALL, Run, case_file, differing, faults, orders, refusal, run, vlbm
from support.cases import STIRRED
from support.marks import slow


def spectrum(result, time=0):
    table = result.table("spectra")
    return table[table["time"] == time]


def test_a_manufactured_solution_converges():
    # A spin about x at the rate w(t), whose force also bears the centrifugal term.
    spin = {"rho": 1, "u_y": "-w*z", "u_z": "w*y"}
    case = {
        "define": {"w": "0.2*sin(3*t)", "rate": "0.6*cos(3*t)"},
        "grid": {"n_theta": 16},
        "fluid": {"viscosity": 0},
        "time": {"end": 1, "cfl": 0.2},
        "forcing": {"a_y": "-rate*z - w^2*y", "a_z": "rate*y - w^2*z"},
        "reference": spin,
    }
    errors = [run(case, grid__n_theta=n).errors["velocity_l2"] for n in (12, 24, 48)]
    assert (orders(errors) > 2.9).all(), errors


def test_a_slow_rossby_wave_drifts_west():
    # The stream function is the harmonic of degree 3 and order 2.
    rotation, end = 0.1, 30
    wave = {"u_theta": "2e-3*sin(theta)*z*sin(2*phi)", "u_phi": "1e-3*sin(theta)*(3*z^2 - 1)*cos(2*phi)"}
    fields = run(
        SMALL, grid={"n_theta": 24}, sphere__rotation=rotation, initial=wave, time__end=end, output={}
    ).fields
    amplitude = (
        fields.vorticity * np.sin(fields.theta) ** 3 * np.cos(fields.theta) * np.exp(2j * fields.phi)
    ).sum(("lat", "lon"))
    drift = np.angle(amplitude.values[1] / amplitude.values[0]) / 2 / end
    assert drift == pytest.approx(-2 * rotation / 12, rel=0.02)


@slow
@pytest.mark.parametrize("komissarov", [False, True])
def test_low_dissipation_keeps_a_vortex(komissarov):
    method = {"advection": "upwind5", "dissipation": 0.03, "komissarov": komissarov}
    result = run(
        "vortex-merge", define__centre=0, grid={"n_theta": 64}, method=method, output={"fields": "rho"}
    )
    energy = result.table()["kinetic_energy"]
    assert 0.8 < energy[-1] / energy[0] < 0.95


@pytest.mark.parametrize("correlation_time", ["auto", 0.001])
def test_stirring_puts_in_its_rate(correlation_time):
    # The work is random, with a spread of about 3% over this time.
    settings = {"forcing__drag": 0.2, "forcing__stirring__correlation_time": correlation_time}
    table = run(STIRRED, time__end=100, output={}, **settings).table()
    assert table["forcing_work"][-1] == pytest.approx(1e-5 * 4 * np.pi * 100, rel=0.1)


def test_the_budget_closes_and_drag_decays_as_it_should():
    last = run(STIRRED, forcing__stirring__degrees=[2, 4], forcing__stirring__correlation_time=0.5).table()[
        -1
    ]
    assert min(last["drag_loss"], last["viscous_loss"]) > 10 * abs(last["numerical_loss"])
    quiet = {"forcing": {"drag": 0.3}, "sphere": {}, "initial__u_phi": "1e-4*sin(theta)"}
    energy = run(STIRRED, **quiet).table()["kinetic_energy"]
    assert energy[-1] / energy[0] == pytest.approx(np.exp(-1.2), rel=1e-3)


def test_stirring_follows_its_seed_across_a_resume():
    vlbm(
        "run",
        case_file(STIRRED),
        "--out",
        "run",
        status=143,
        env=faults(path="/rho/0.", at=1, signal=+signal.SIGTERM),
    )
    vlbm("resume", "run")
    assert differing(Run("run"), run(STIRRED, "calm")) == []
    assert differing(Run("run"), run(STIRRED, "other", forcing__stirring__seed=4)) != []
    late = spectrum(Run("run"), 2)
    assert late["rotational"][5:12].sum() > 0.95 * (late["rotational"] + late["divergent"]).sum()


def test_stirring_is_the_same_in_both_layouts():
    cpu, gpu = (run(STIRRED, kernel, method__kernel=kernel) for kernel in ("cpu", "gpu"))
    np.testing.assert_allclose(gpu.last.vorticity, cpu.last.vorticity, atol=1e-12)
    np.testing.assert_allclose(gpu.table()["forcing_work"], cpu.table()["forcing_work"], rtol=1e-11)


def test_one_harmonic_is_at_one_degree():
    # The curl of xy and the gradient of xyz.
    initial = {"rho": 3, "u_x": "0.1*(y*z - x*z)", "u_y": "0.1*(x*z + y*z)", "u_z": "0.1*(x*y + x^2 - y^2)"}
    result = run(SMALL, initial=initial, sphere__radius=2)
    table, energy = spectrum(result), result.table()["kinetic_energy"][0]
    assert list(table["degree"][table["rotational"] > 1e-20]) == [2]
    assert list(table["degree"][table["divergent"] > 1e-20]) == [3]
    assert (table["rotational"] + table["divergent"]).sum() == pytest.approx(energy, rel=1e-12)


def test_a_random_flow_has_its_spectrum_and_its_speed():
    random = {"speed": 0.05, "degrees": [2, 6], "spectrum": "l^-3", "seed": 5}
    result = run(SMALL, initial={"random": random})
    table, degrees = spectrum(result), np.arange(2.0, 7)
    expected = 2 * np.pi * 0.05**2 * degrees**-3 / (degrees**-3).sum()
    np.testing.assert_allclose(table["rotational"][1:6], expected, rtol=1e-10)
    assert table["divergent"].sum() < 1e-25
    assert differing(result, run(SMALL, "same", initial={"random": random})) == []
    assert "degrees" in refusal(SMALL, initial={"random": random | {"degrees": [2, 60]}})


def test_zonal_means():
    result = run(SMALL)
    np.testing.assert_allclose(
        result.table("zonal_means")["u_phi"], result.fields.u_phi.mean("lon").values.ravel(), atol=1e-15
    )


def test_output_times_do_not_change_a_stirred_flow():
    flows = [
        run(STIRRED, time__end=2, output={"every": every}).last.u_phi.load() for every in (2, 0.37, 0.011)
    ]
    for flow in flows[1:]:
        assert np.abs(flow - flows[0]).max() < 2e-3 * np.abs(flows[0]).max()
