import numpy as np
import pytest
from support import orders, refusal, run, vlbm
from support.host_model import Sphere

PAPER = {"method": {"form": "direct", "advection": "upwind5"}}
RADIUS, ROTATION, GRAVITY = 6371220, 7.292e-5, 9.80616


def test_williamson_2_is_of_fifth_order():
    errors = [run("williamson-2", grid__n_theta=n, output={}, **PAPER).errors["h_l2"] for n in (16, 32, 64)]
    assert errors[-1] < 5e-6 and orders(errors)[-1] > 4.8


def test_fields_diagnostics_and_the_balanced_depth():
    u0 = 2 * np.pi * RADIUS / (12 * 86400)
    drop = (RADIUS * ROTATION * u0 + u0**2 / 2) / GRAVITY
    result = run(
        "williamson-2", grid__n_theta=32, initial__h="balanced", initial__mean_depth=3000, time__end="1 hour"
    )
    start, first = result.fields.isel(time=0), result.table()[0]
    z = np.cos(start.theta)
    assert np.abs(start.h - 3000 - drop * (1 / 3 - z**2)).max() < 1e-8
    assert np.abs(start.potential_vorticity * start.h / (2 * (ROTATION + u0 / RADIUS) * z) - 1).max() < 1e-6
    area = 4 * np.pi * RADIUS**2
    assert first["mass"] == pytest.approx(
        RADIUS**2 * (Sphere(32, 64).mass_weights() * start.h.values).sum(), rel=1e-12
    )
    potential = GRAVITY / 2 * area * (3000**2 + 4 / 45 * drop**2)
    assert first["energy"] == pytest.approx(potential + u0**2 / 2 * area * (2000 + 4 / 45 * drop), rel=1e-12)
    assert first["potential_enstrophy"] > 0 and start.h.units == "m" and result.fields.time[-1] == 3600


def test_a_lake_stays_at_rest_to_fifth_order():
    lake = {
        "define__mountain": "1000*exp(-3*((x - 0.6)^2 + y^2 + (z - 0.8)^2))",
        "define__u0": 0,
        "time__end": "6 hours",
    }
    results = [run("williamson-5", f"lake{n}", grid__n_theta=n, **lake, **PAPER) for n in (24, 48)]
    assert orders([result.table()["max_speed"].max() for result in results])[0] > 4.5
    assert np.abs(results[-1].last.surface_height - 5960).max() < 0.2


def test_williamson_5_runs_its_15_days():
    result = run("williamson-5", grid__n_theta=32, output={})
    table, surface = result.table(), result.last.surface_height
    assert table["time"][-1] == 15 * 86400 and abs(table["energy"][-1] / table["energy"][0] - 1) < 1e-3
    assert 4950 < surface.min() < 5100 and 5900 < surface.max() < 6000


def test_the_jet_is_balanced():
    result = run("galewsky", define__bump=0, grid={"n_theta": 384, "n_phi": 1}, time__end="1 day")
    assert np.abs(result.last.u_theta).max() < 2e-3 and np.abs(result.last.h - result.fields.h[0]).max() < 0.1


def test_what_cannot_work_is_named():
    assert "depth must be positive" in refusal("williamson-5", define__mountain="7000*z^2")
    assert "method.quadrature" in refusal("galewsky", method__quadrature=3)
    assert "times its mean" in vlbm("check", "williamson-5", define__mountain="-30000*z^20", **PAPER).stderr


def test_times_are_shown_in_days():
    assert "t = 6 days" in vlbm("check", "galewsky").stdout


def test_the_error_of_the_surface_is_relative_to_its_waves():
    case = {
        "grid": {"n_theta": 16},
        "fluid": {"model": "shallow-water", "viscosity": 0},
        "time": {"end": 1e-12},
        "initial": {"h": "4000 + 1.1*x"},
    }
    assert run(case, reference={"surface_height": "4000 + x"}).errors["surface_height_l2"] == pytest.approx(
        0.1
    )
    assert run(case, reference={"surface_height": 4000}).errors["surface_height_linf"] < 3e-4
