"""The kernels of long steps against the host model, on random fields and on sizes that fit no vector."""

import numpy as np
import pytest
from support import differing, run
from support.long_step_model import LongSteps
from support.marks import slow, slowly
from support.noisy import POISON, begin, model_of, noisy_case, over_a_bottom

LONG = {"integrator": "semi-implicit"}
# Between them: each radix, rings that end within a vector, and each size of the solve's middle.
GRIDS = [(13, 30), (6, 2), (7, 14), (9, 64), (10, 4), (24, 160)]


def one_step(grid, method, viscous=False, bottom=False):
    """A step in which sound crosses two cells."""
    case = noisy_case(*grid, LONG | method)
    case["fluid"]["viscosity"] = viscous * 0.01 * np.pi / grid[0]
    case["sphere"] = {"rotation": 2}
    case = over_a_bottom(case) if bottom else case
    return case | {"time": {"end": 2 * np.pi / grid[0], "step": 2 * np.pi / grid[0]}}


def mismatch(result, force=None):
    """The largest difference of a stored value from the host model's, relative to the largest value."""
    (header, stored), (explicit, speed) = result.checkpoint(), model_of(result)
    terms = {key: getattr(explicit, key) for key in explicit.__dataclass_fields__}
    model = LongSteps(**terms, top_speed=header["now"]["top_speed"])
    model.speed_squared = 1 + model.shallow + header["now"]["lift"]
    rho, south, east = begin(model, result, speed, force)
    state = model.equilibrium(rho, south, east)
    assert header["now"]["steps"] == 1 and model.top_speed == pytest.approx(np.hypot(south, east).max())
    expected = model.step(state, 0, header["now"]["time"] * speed)
    return np.abs(stored.transpose(1, 0, 2) - expected).max() / np.abs(expected).max()


VARIANTS = [(k, v, b) for k in ("cpu", "gpu") for v in (False, True) for b in (False, True)]
QUICK = [("cpu", True, False), ("gpu", True, True)]


@pytest.mark.parametrize(
    "kernel, viscous, bottom", [v if v in QUICK else pytest.param(*v, marks=slow) for v in VARIANTS]
)
def test_a_step_is_the_models(kernel, viscous, bottom):
    for grid in GRIDS:
        assert mismatch(run(one_step(grid, {"kernel": kernel}, viscous, bottom), env=POISON)) < 1e-11, grid


@pytest.mark.parametrize("kernel, precision", [("cpu", "single"), *slowly(("gpu", "single"))])
def test_a_step_with_forces_and_without_the_filter(kernel, precision):
    case = one_step((14, 12), {"kernel": kernel, "precision": precision, "polar_filter": False})
    case["forcing"] = {"drag": 0.7, "a_theta": "t*sin(theta)^2", "a_phi": "0.1*cos(4*t)*cos(2*phi)"}

    def force(theta, phi, t):
        return t * np.sin(theta) ** 2, 0.1 * np.cos(4 * t) * np.cos(2 * phi)

    assert mismatch(run(case, env=POISON), force) < 2e-5


@pytest.mark.parametrize(
    "kernel, limits",
    [("cpu", "buffer=100000,units=3")]
    + slowly(
        ("gpu", "group=8,local=1200,buffer=100000"), ("cpu", "vector=32,units=5"), ("gpu", "group=1,wide=1")
    ),
)
def test_a_lesser_device_gives_the_same(kernel, limits):
    case = one_step((23, 150), {"kernel": kernel}, viscous=True, bottom=kernel == "gpu")
    lesser = run(case, "lesser", env={"VLBM_DEVICE_LIMITS": limits + ",poison=1"})
    assert mismatch(lesser) < 1e-11
    assert differing(lesser, run(case)) == []
