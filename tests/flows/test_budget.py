"""Each term of the energy budget, and the work of stirring."""

import numpy as np
import pytest
from support import CASES, Run, run, vlbm

DRAG = CASES / "drag.json"


@pytest.mark.parametrize("drag", [1, 40])
@pytest.mark.parametrize("collision", ["regularised", "bgk"])
def test_drag_takes_the_energy_before_the_first_row(drag, collision):
    table = run(DRAG, forcing__drag=drag, time__end=1200 / drag, method__collision=collision).table()
    start = table["kinetic_energy"][0]
    assert table["kinetic_energy"][1] < 1e-3 * start
    assert table["drag_loss"][-1] == pytest.approx(start, rel=5e-3)
    assert abs(table["numerical_loss"][-1]) < 5e-3 * start


@pytest.mark.parametrize(
    "initial",
    [{"u_phi": "0.01*sin(theta)*cos(theta)"}, {"rho": "1 + 0.01*cos(theta)"}],
    ids=["shear", "sound"],
)
def test_the_viscous_loss_does_not_depend_on_the_rows(initial):
    settings = {"initial": initial, "forcing": "none", "fluid__viscosity": 0.02, "grid__n_theta": 32}
    sparse, dense = run(DRAG, time__end=9000, **settings).table(), run(DRAG, time__end=30, **settings).table()
    start = dense["kinetic_energy"][0] + dense["potential_energy"][0]
    first = np.interp(sparse["time"][1], dense["time"], dense["viscous_loss"])
    assert sparse["viscous_loss"][1] == pytest.approx(first, rel=2e-3)
    assert sparse["viscous_loss"][-1] == pytest.approx(start, rel=0.02)


def test_a_burst_between_two_rows_is_booked():
    burst = {"a_phi": "0.01*sin(theta)*cos(theta)*exp(-(t - 1005)^2)"}
    table = run(DRAG, initial={}, forcing=burst, fluid__viscosity=0.05, time__end=6000).table()
    assert table["forcing_work"][-1] > 0
    assert table["viscous_loss"][-1] == pytest.approx(table["forcing_work"][-1], rel=0.02)


def test_a_given_step_that_cannot_follow_the_drag_is_told():
    assert "forcing.drag" in vlbm("check", DRAG, forcing__drag=10, time__step=0.08).stderr


def work_over_rate(result, rate):
    table = result.table()
    return table["forcing_work"][-1] / (rate * table["mass"][0] * table["time"][-1])


def test_stirring_gives_its_rate_on_a_rotating_planet():
    result = run(CASES / "stirring-rate.json", method="none", time__end="200 days")
    assert work_over_rate(result, 1e-8) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("loss", [{"forcing__drag": 6}, {"fluid__viscosity": 0.03}], ids=str)
def test_stirring_gives_its_rate_against_fast_losses(loss):
    result = run(
        CASES / "stirred.json", method="none", time__end=40, forcing__stirring__degrees=[3, 6], **loss
    )
    assert work_over_rate(result, 1e-6) == pytest.approx(1, abs=0.1)


def test_a_long_correlation_time_is_told():
    result = vlbm("check", CASES / "stirring-rate.json", forcing__stirring__correlation_time="1 day")
    assert "fall short" in result.stderr and "correlation_time" in result.stderr


def likeness(a, b):
    return float((a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum()))


def test_a_run_that_starts_from_another_draws_anew():
    stirred = {"case": CASES / "stirred.json", "method": "none", "forcing__stirring__degrees": [2, 6]}
    winds = [0, run(out="0", **stirred).last.u_phi.values]
    for link in (1, 2):
        winds.append(run(out=str(link), initial__from=str(link - 1), **stirred).last.u_phi.values)
    gains = [after - before for before, after in zip(winds, winds[1:], strict=False)]
    assert abs(likeness(gains[0], gains[1])) < 0.5 and abs(likeness(gains[1], gains[2])) < 0.5
    run(out="halves", initial__from="0", **stirred, time__end=2.5)
    vlbm("resume", "halves", time__end=5)
    whole = run(out="whole", initial__from="0", **stirred, output__times=[2.5])
    assert np.array_equal(Run("halves").last.u_phi, whole.last.u_phi)


def test_a_random_flow_is_not_added_to_itself():
    noisy = {"method": "none", "forcing": "none", "initial__random": {"speed": 0.01, "degrees": [2, 6]}}
    first = run(CASES / "stirred.json", "first", time__end=0.01, **noisy)
    second = run(CASES / "stirred.json", time__end=0.01, initial__from="first", **noisy)
    assert 1.3 < second.table()["kinetic_energy"][0] / first.table()["kinetic_energy"][0] < 2.7
