"""The operators of formulas against their exact values."""

import numpy as np
import pytest
from support import orders, run
from support.marks import slowly

AT_REST = {"fluid": {"viscosity": 0}, "time": {"end": 1e-9}}
# Two waves in space, with the parts of their wave vectors along theta, along phi and along the normal.
WAVES = {}
for name, (a, b, c) in {"one": (1.1, -0.7, 1.3), "two": (-0.6, 0.9, 0.8)}.items():
    WAVES |= {
        name: f"{a}*x + {b}*y + {c}*z + 0.4",
        f"{name}_out": f"{a}*cos(phi) + {b}*sin(phi)",
        f"{name}_s": f"{name}_out*sin(lat) - {c}*cos(lat)",
        f"{name}_e": f"{b}*cos(phi) - {a}*sin(phi)",
        f"{name}_n": f"{name}_out*cos(lat) + {c}*sin(lat)",
    }
WAVES |= {
    "q": "sin(one)",
    "w": "2 + 0.5*sin(two)",
    "q_s": "cos(one)*one_s/R",
    "q_e": "cos(one)*one_e/R",
    "w_s": "0.5*cos(two)*two_s/R",
    "w_e": "0.5*cos(two)*two_e/R",
    "lap_q": "-(q*(one_s^2 + one_e^2) + (bend + cos(lat)/r)*cos(one)*one_n)/R^2",
    "flux_q": "w*lap_q + w_s*q_s + w_e*q_e",
    "R": 3,
}
ERRORS = {
    "grad_theta": "grad_theta(q) - q_s",
    "grad_phi": "grad_phi(q) - q_e",
    "div": "div(w*q_s, w*q_e) - flux_q",
    "curl": "curl(w*q_s, w*q_e) - (w_s*q_e - w_e*q_s)",
    "lap": "lap(q) - lap_q",
    "weighted_lap": "lap(q, w) - flux_q",
    "inverse_lap": "inverse_lap(lap_q + 5) - (q - mean(q))",
    "mean": "mean(flux_q)",
    "nested": "div(grad_theta(q), grad_phi(q)) - lap_q",
}
SURFACES = {
    "sphere": ({}, "1"),
    "spheroid": ({"shape": "spheroid", "flattening": 0.2}, "(cos(lat)^2 + 0.64*sin(lat)^2)^1.5/0.64"),
    "torus": ({"shape": "torus", "tube": 0.4}, "2.5"),
}


def errors_on(rings, surface, define, errors, **settings):
    """The root mean square of each, and its largest size."""
    case = AT_REST | {"surface": surface, "define": define, "output": {"derived": errors}}
    last = run(case, grid__n_theta=rings, **settings).last
    area = last.r if "r" in last.coords else np.sin(last.theta)
    return {
        name: (float(np.sqrt((last[name] ** 2).weighted(area).mean())), float(abs(last[name]).max()))
        for name in errors
    }


def orders_on(grids, *arguments):
    coarse, fine = (errors_on(rings, *arguments) for rings in grids)
    found = {name: orders([coarse[name], fine[name]])[0] for name in fine if fine[name][1] > 1e-11}
    print({name: order.round(1).tolist() for name, order in found.items()})
    return found, fine


@pytest.mark.parametrize("name", ["sphere", "torus", *slowly("spheroid")])
def test_each_is_of_fifth_order_or_better_and_two_nested_of_fourth(name):
    surface, bend = SURFACES[name]
    found, fine = orders_on((32, 64), surface | {"radius": "R"}, WAVES | {"bend": bend}, ERRORS)
    assert found.pop("nested")[0] > 4 and min(mean for mean, _ in found.values()) > 4.9, found
    assert max(most for key, (_, most) in fine.items() if key != "nested") < 2e-5, fine


@pytest.mark.parametrize(
    "settings", [{"method__kernel": "gpu"}, *slowly({"method__precision": "single"})], ids=str
)
def test_the_other_layout_and_precision_are_as_close_on_a_coarse_grid(settings):
    arguments = (20, {"radius": "R"}, WAVES | {"bend": 1}, ERRORS)
    usual, other = errors_on(*arguments), errors_on(*arguments, **settings)
    slack = 2e-5 if "method__precision" in settings else 1e-11
    assert all(abs(other[name][0] - usual[name][0]) < slack for name in ERRORS), (usual, other)


def test_at_a_wall_first_derivatives_are_of_second_order_and_the_laplacian_of_first():
    """Nothing crosses the walls here, as div and lap assume."""
    define = WAVES | {
        "bend": 1,
        "s": "(pi/2 - lat - 0.8)/1.4",
        "p": "s^2*(1 - s)^2*cos(2*phi)",
        "p_s": "2*s*(1 - s)*(1 - 2*s)*cos(2*phi)/1.4",
        "lap_p": "((2 - 12*s + 12*s^2)*cos(2*phi)/1.4^2 + p_s*tan(lat) - 4*p/r^2)/R^2",
    }
    errors = {name: ERRORS[name] for name in ("grad_theta", "curl")} | {
        "div": "div(p_s/R, -2*s^2*(1 - s)^2*sin(2*phi)/(r*R)) - lap_p",
        "lap": "lap(p) - lap_p",
        "inverse_lap": "inverse_lap(lap_p) - p",
    }
    found, _ = orders_on((32, 64), {"radius": "R", "from": 0.8, "to": 2.2}, define, errors)
    least = {"grad_theta": 1.9, "curl": 1.9, "div": 1.9, "lap": 0.9, "inverse_lap": 2.5}
    assert all(found[name][1] > order for name, order in least.items()), found


def test_a_gradient_knows_which_of_its_arguments_change_sign_across_a_pole():
    errors = {
        "of_velocity": "grad_theta(u_theta) + 0.1*sin(theta)*cos(phi)",
        "times_an_angle": "grad_theta(cos(theta)*u_theta) + 0.1*sin(2*theta)*cos(phi)",
        "of_gradient": "grad_theta(grad_theta(x)) + x",
        "of_zonal_mean": "grad_theta(zonal_mean(u_phi)) - 0.2*cos(theta)",
        "zonal_mean": "zonal_mean(x^2 + z) - (r^2/2 + z)",
    }
    found = errors_on(32, {}, {}, errors, initial={"u_x": "0.1 - 0.2*y", "u_y": "0.2*x"})
    assert max(most for _, most in found.values()) < 1e-3, found  # wrong ghosts would give errors of order 1


@pytest.mark.parametrize("columns", [20, 42, 128])
def test_inverse_lap_divides_every_zonal_wave_by_its_square(columns):
    """The differences see a third of the shortest wave's square or more."""
    waves = range(1, columns // 2)
    case = AT_REST | {
        "surface": {"shape": "torus", "tube": 1e-3},
        "output": {"derived": {"b": f"inverse_lap(sin({columns - 1}*phi/2)/sin(phi/2))"}},
    }
    found = run(case, grid={"n_theta": 16, "n_phi": columns}).last.b.values[0]
    shares = np.abs(np.fft.rfft(found))[waves] / columns * np.square(waves)
    assert shares[0] == pytest.approx(1, rel=0.01) and 0.99 < shares.min() and shares.max() < 3
