"""forcing.potential."""

import numpy as np
import pytest
from support import run
from support.cases import ISLAND, WATER
from support.marks import slowly

# From rest, a potential of degree 2 drives one mode, whose own frequency is the root of 6.
TIDE = {
    "define": {"shape": "1e-6*(x*x - y*y + x*z)"},
    "grid": {"n_theta": 32},
    "fluid": WATER,
    "time": {"end": 2},
    "forcing": {"potential": "shape*cos(1.5*t)"},
}


@pytest.mark.parametrize(
    "settings, field",
    [
        ({}, "h"),
        *slowly(
            ({"method__collision": "bgk", "fluid": {"viscosity": 0}}, "rho"),
            ({"method__integrator": "semi-implicit"}, "h"),
        ),
    ],
    ids=["water", "gas", "long"],
)
def test_a_tide_has_its_exact_height_and_its_work_is_booked(settings, field):
    result = run(TIDE, time__step=0.02, **settings)
    last = result.last
    x, y, z = np.sin(last.theta) * np.cos(last.phi), np.sin(last.theta) * np.sin(last.phi), np.cos(last.theta)
    exact = -6 / (6 - 1.5**2) * (np.cos(3) - np.cos(2 * 6**0.5)) * 1e-6 * (x * x - y * y + x * z)
    assert abs(last[field] - 1 - exact).max() < 1e-3 * abs(exact).max()
    table = result.table()
    assert table["forcing_work"][-1] == pytest.approx(
        table["kinetic_energy"][-1] + table["potential_energy"][-1], rel=0.01
    )


def test_a_steady_potential_has_a_state_of_rest_beside_land():
    rough = "0.05*sin(40*x*y + 7*z)"
    result = run(ISLAND, forcing__potential=f"3 + {rough}", initial__surface_height=f"-{rough}", time__end=5)
    assert result.table()["max_speed"].max() < 1e-12
