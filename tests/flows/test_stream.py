"""Starts from the vorticity or in balance, and the stream function, away from the whole sphere."""

import numpy as np
import pytest
from support import differing, orders, ranks, run
from support.marks import needs_mpi

START = {
    "fluid": {"viscosity": 0},
    "time": {"end": 1e-9},
    "output": {"fields": "u_theta,u_phi,rho,streamfunction"},
}
# A stream function, and its vorticity. At walls it is 0.
FLOWS = {
    "disc": ({"shape": "disc"}, "(1 - r^2)*(1 + x*y)", "-4 - 12*x*y"),
    "channel": ({"shape": "cylinder", "from": -1, "to": 1}, "(1 - z^2)*(1 + x)", "-2*(1 + x) - (1 - z^2)*x"),
    "torus": ({"shape": "torus", "tube": 0.4}, "z + x", "-(2.5 + cos(lat)/r)*(sin(lat) + cos(lat)*cos(phi))"),
}


def case_of(name, rings, **initial):
    surface, stream, _ = FLOWS[name]
    output = START["output"] | {"derived": {"exact": f"0.02*({stream})"}}
    output["fields"] += ",exact"
    return START | {
        "grid": {"n_theta": rings, "n_phi": 2 * rings + 2},
        "surface": surface | {"radius": 2},
        "initial": initial,
        "output": output,
    }


@pytest.mark.parametrize("name", FLOWS)
def test_a_start_from_the_vorticity_has_the_stream_function_that_it_came_from(name):
    errors = []
    for rings in (16, 32):
        start = run(case_of(name, rings, vorticity=f"0.005*({FLOWS[name][2]})")).fields.isel(time=0)
        errors.append(float(np.ptp((start.streamfunction - start.exact).values) / np.ptp(start.exact.values)))
    # A wall's closure is exact for the channel's parabola, and of second order on the disc.
    assert errors[1] < (0.01 if name == "disc" else 1e-4), errors
    assert orders(errors) > 2 or errors[1] < 1e-7, errors


def test_the_stream_function_of_a_channel_has_its_whole_transport():
    start = run(case_of("channel", 16, u_phi="0.1 + 0.05*z")).fields.isel(time=0)
    exact = -2 * (0.1 * start.z + 0.025 * start.z**2)
    assert np.ptp((start.streamfunction - exact).values) < 1e-10


@pytest.mark.parametrize("name", FLOWS)
def test_a_balanced_start_makes_far_weaker_waves_than_a_level_one(name):
    def divergence(density):
        case = case_of(name, 24, streamfunction=f"0.02*({FLOWS[name][1]})", rho=density)
        fields = run(case | {"output": {"every": 0.25}}, time__end=1, surface__rotation=0.1).fields
        return float(np.sqrt((fields.divergence**2).mean()))

    assert divergence("balanced") < 0.1 * divergence(1)


@needs_mpi
def test_they_have_the_same_bits_on_any_ranks():
    case = case_of("torus", 16, vorticity="0.01*x*z", rho="balanced")
    assert differing(run(case, "alone"), run(case, **ranks(3))) == []
