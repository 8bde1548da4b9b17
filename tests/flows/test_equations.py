"""Equations of one's own, in whole runs."""

import numpy as np
import pytest
from support import (
    REFERENCE,
    ROOT,
    SMALL,
    density_error,
    differing,
    drift,
    orders,
    ranks,
    refusal,
    run,
    velocity_error,
)
from support.marks import needs_mpi, slow, slowly

LONG = {"integrator": "semi-implicit"}


@pytest.mark.parametrize(
    "name, method, steps, velocity, scalars",
    [
        ("mhd", {}, 270, 5.2e-7, {"h": 6.4e-7, "A": 2.9e-8}),
        ("cahn-hilliard", LONG, 264, 1.9e-5, {"c": 2.6e-4}),
        ("active", LONG, 93, 9.3e-5, {}),
        *slowly(
            ("thermal", {}, 188, 1.5e-6, {"h": 1.7e-6, "b": 3.2e-7}),
            ("self-gravity", {}, 152, 1e-6, {"rho": 8.5e-7}),
            ("thermal", LONG, 84, 7.8e-6, {}),
            ("mhd", LONG, 153, 9e-7, {}),
            ("self-gravity", LONG, 34, 7.7e-5, {}),
        ),
    ],
)
def test_against_a_spectral_solver(name, method, steps, velocity, scalars):
    """The steps and the errors are those of a model of the method in numpy."""
    result = run(REFERENCE / "equations" / f"{name}.json", method=method)
    assert result.summary["steps"] < 1.5 * steps and result.summary["warnings"] == []
    assert velocity_error(result.last, f"equations/{name}") < 2 * velocity
    for key, error in scalars.items():
        assert density_error(result.last, f"equations/{name}", key) < 2 * error, key
    assert name != "cahn-hilliard" or drift(result, "c_mass") < 1e-12
    table = result.table()
    assert abs(table["numerical_loss"][-1]) < 0.01 * abs(table["forcing_work"]).max()


@pytest.mark.parametrize("method", [LONG, *slowly({})], ids=["long", "explicit"])
def test_powers_of_the_laplacian_damp_a_harmonic_at_their_rate_on_a_planet(method):
    """Of degree 2 in the tracer and 3 in the flow, where the Laplacian is -6/R^2 and -12/R^2."""
    powers = [f"{factor}*R^{2 * power + 2}/day" for power, factor in enumerate([-0.01, -1e-5, 2e-9])]
    case = {
        "define": {"R": 6.4e6},
        "grid": {"n_theta": 16},
        "surface": {"radius": "R"},
        "fluid": {"sound_speed": 100, "viscosity": 0},
        "method": method | {"precision": "single"},
        "time": {"end": "1 day"},
        "initial": {"streamfunction": "1e-3*R*x*y*z"},
        "tracers": {"q": {"initial": "280 + 20*x*z", "carried": "none", "laplacians": powers}},
        "forcing": {"laplacians": powers},
    }
    fields = run(case).fields
    for field, square in ((fields.q - 280, 6), (fields.u_phi, 12)):
        gain = float((field[-1] * field[0]).sum() / (field[0] ** 2).sum())
        assert np.log(gain) == pytest.approx(0.01 * square - 1e-5 * square**2 - 2e-9 * square**3, rel=5e-3)


ANNULUS = {
    "grid": {"n_theta": 12, "n_phi": 48},
    "surface": {"shape": "disc", "from": 1, "to": 2, "radius": 2},
    "fluid": {"sound_speed": 0.1, "viscosity": 0},
    "time": {"end": 60},
}


@pytest.mark.parametrize(
    "method, diffusion",
    [
        ({}, {"diffusivity": 0.5}),
        (LONG, {"laplacians": [0.5]}),
        *slowly((LONG, {"diffusivity": 0.2, "laplacians": 0.3})),
    ],
    ids=["explicit", "implicit", "both"],
)
def test_heat_between_walls_settles_to_its_exact_profile(method, diffusion):
    """log(r) + x is harmonic. Its slope along r is 1/r + cos(phi), and a length is twice r."""
    inner, outer = {"value": "log(r) + x"}, {"flux": "0.5*(1/r + cos(phi))/2"}
    tracers = {
        "held": diffusion | {"first": inner, "last": inner},
        "heated": diffusion | {"first": inner, "last": outer, "carried": "density"},
    }
    case = ANNULUS | {"method": method, "tracers": tracers, "reference": dict.fromkeys(tracers, "log(r) + x")}
    errors = [run(case, grid__n_theta=rings, time__end=90).errors for rings in (12, 24)]
    for name in tracers:
        found = [own[f"{name}_linf"] for own in errors]
        assert found[1] < 1e-4 and orders(found) > 2, (name, found)


@slow
def test_a_flux_through_a_wall_adds_just_that_much():
    tracer = {"diffusivity": 0.05, "carried": "density", "first": {"flux": "0.3*t*(1 + y)"}}
    table = run(ANNULUS, tracers__q=tracer, time__end=2, initial__u_phi="0.01*r").table()
    assert table["q_mass"][-1] == pytest.approx(0.3 * 2**2 / 2 * 4 * np.pi, rel=1e-12)


def test_with_coasts_a_mean_is_over_the_water():
    case = {
        "grid": {"n_theta": 16, "n_phi": 22},
        "surface": {"topography": "x > 0.3 || z > 0.9 ? 1 : -1"},
        "fluid": {"model": "shallow-water", "gravity": 1, "viscosity": 0},
        "time": {"end": 1},
        "initial": {"surface_height": 0},
        "tracers": {"q": {"initial": "2 + x + y*z", "source": "mean(q) - q"}},
        "output": {"derived": {"along": "zonal_mean(q)"}},
    }
    result = run(case)
    wet = result.fields.where(result.fields.h > 0)
    mean = result.table()["q_mass"][0] / result.table()["mass"][0]
    np.testing.assert_allclose(wet.q[-1], mean + (wet.q[0] - mean) / np.e, atol=1e-4)
    np.testing.assert_allclose(wet.along.max("lon"), wet.q.mean("lon"), rtol=1e-13)


def test_a_force_that_is_not_finite_at_the_start_is_named():
    case = REFERENCE / "equations" / "mhd.json"
    message = refusal(case, grid__n_theta=16, tracers__A__initial="1e200*y")
    assert "forcing.a_theta: is not finite at the start" in message


def test_a_stiff_term_that_sets_in_later_is_seen_in_time():
    tracer = {"initial": "x + 0.01*noise(1)", "source": "(t > 0.5)*0.5*lap(q)", "carried": "none"}
    result = run(SMALL, tracers__q=tracer, output__every=1)
    assert result.summary["retries"] == 0
    assert float(result.last.q.max()) == pytest.approx(np.exp(-0.5), rel=0.05)


@pytest.mark.parametrize("method", [{}, LONG], ids=["explicit", "long"])
def test_a_given_step_that_the_terms_cannot_take_gets_a_warning(method):
    name, step = ("cahn-hilliard", 0.3) if method else ("mhd", 0.06)
    result = run(REFERENCE / "equations" / f"{name}.json", grid__n_theta=16, time__step=step, status=None)
    assert any(f"the step of {step}" in warning for warning in result.summary["warnings"])


def test_noise_has_a_mean_of_0_a_variance_of_1_and_no_pattern():
    tracers = {"a": "noise(1)", "b": "noise(2)"}
    start = run(SMALL, grid={"n_theta": 128}, time__end=1e-9, tracers=tracers).fields.isel(time=0)
    a, b = start.a.values, start.b.values
    others = [1, b, np.roll(a, 1, 0), np.roll(a, 1, 1), a[::-1]]
    assert max(abs(np.mean(a * other)) for other in others) < 4 / np.sqrt(a.size)
    assert a.var() == pytest.approx(1, abs=0.03)


@needs_mpi
def test_noise_is_the_same_in_a_start_and_in_a_kernel_and_on_any_ranks():
    case = SMALL | {"tracers": {"dye": "noise(7)"}, "output": {"derived": {"again": "noise(7)*(1 + 0*rho)"}}}
    alone = run(case, "alone")
    np.testing.assert_allclose(alone.fields.dye[0], alone.fields.again[0], rtol=1e-14)
    assert differing(alone, run(case, **ranks(3))) == []


BUILT_IN = ["thermal-vortex", "magnetic-vortex", "two-fluids", "active-turbulence", "turing", "soap-bubble"]


@slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_case_runs_to_its_end_without_a_warning(name):
    summary = run(ROOT / "cases" / f"{name}.json").summary
    assert (summary["retries"], summary["warnings"]) == (0, [])
