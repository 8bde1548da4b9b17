"""Rarefied gas: the shells, the pressure tensor, and the warnings of every method."""

import re

import numpy as np
import pytest
import xarray as xr
from support import REFERENCE, answer, case_file, differing, drift, ranks, refusal, run, vlbm
from support.marks import needs_mpi, slow, slowly
from support.variants import noise

FLOW = ["rho", "u_theta", "u_phi"]
PRESSURE = ["p_theta_theta", "p_theta_phi", "p_phi_phi"]
BUMP = {"rho": "1 + 0.4*exp(4*(z - 1))", "u_theta": "0.2*sin(theta)", "u_phi": "sin(theta)*exp(2*(z - 1))"}


def gas(n_theta=32, n_phi=1, viscosity=1, end=1, speeds=12, harmonics=10, **sections):
    """Most tests take these shells, so that they share their kernels."""
    return {
        "grid": {"n_theta": n_theta, "n_phi": n_phi},
        "fluid": {"viscosity": viscosity},
        "method": {"speeds": speeds, "harmonics": harmonics},
        "time": {"end": end},
    } | sections


def distance(frame, other, size=None):
    """L2 of the density and the velocity together, over that of the waves in `size`."""
    size = other if size is None else size
    weight = np.sin(other.theta)
    waves = (size.rho - size.rho.weighted(weight).mean()) ** 2 + size.u_theta**2 + size.u_phi**2
    slip = sum((frame[name].values - other[name]) ** 2 for name in FLOW)
    return float(np.sqrt((weight * slip).sum() / (weight * waves).sum()))


def against(frame, name):
    """The frame at the answer's points, and the answer in the same form."""
    gap, exact = frame.theta.size // 32, answer(f"rarefied/{name}")
    own = frame.isel(lat=slice(gap // 2, None, gap))
    return own, own.assign(
        {key: own[key].copy(data=exact[key].reshape(32, -1)) for key in exact.dtype.names[2:]}
    )


@pytest.mark.parametrize(
    "name, errors, method",
    [
        ("free-streaming", {1: 1.1e-5, 2: 4.0e-6}, {}),
        ("rarefied-crosspolar", {1: 8.8e-5}, {}),
        pytest.param("kinetic-waves", {2: 5.8e-6}, {}, marks=slow),
        pytest.param("free-streaming", {1: 1.1e-5, 2: 4.0e-6}, {"method__kernel": "gpu"}, marks=slow),
        pytest.param("rarefied-crosspolar", {1: 8.8e-5}, {"method__precision": "single"}, marks=slow),
    ],
)
def test_against_other_programs(name, errors, method):
    result = run(REFERENCE / "rarefied" / f"{name}.json", output__fields=FLOW + PRESSURE, **method)
    for time, error in errors.items():
        frame = result.fields.sel(time=time)
        assert distance(*against(frame, f"{name}_t{time}")) < 1.1 * error
        if name == "free-streaming":
            own, exact = against(frame, f"{name}_t{time}_pressure")
            assert max(abs(own[key] - exact[key]).max() for key in PRESSURE) < 3e-6
    assert (
        drift(result) < (1e-7 if "method__precision" in method else 1e-14)
        and result.summary["warnings"] == []
    )
    table = result.table()
    assert abs(table["numerical_loss"]).max() < 2e-3 * table["viscous_loss"].max()


def test_the_exact_free_flight_is_that_of_another_program():
    run("free-streaming", time__end=1, output={})
    exact = xr.open_zarr("run/reference.zarr").isel(time=-1)
    assert distance(*against(exact, "free-streaming_t1")) < 1e-8


def test_a_rigid_rotation_over_the_poles_is_steady():
    start = {"rho": "exp(sin(theta)^2/8)", "u_phi": "0.5*sin(theta)", "tilt": "pi/2"}
    result = run(gas(32, 64, initial=start))
    assert distance(result.last, result.fields.isel(time=0)) < 1e-5


@pytest.mark.parametrize("force", [{"a_z": 0.5}, pytest.param({"potential": "-z/2"}, marks=slow)])
def test_an_atmosphere_without_collisions_rests_under_its_weight(force):
    result = run(gas(viscosity=1e9, end=20, initial={"rho": "exp(z/2)"}, forcing=force))
    assert distance(result.last, result.fields.isel(time=0)) < 3e-5


def test_a_strong_force_shortens_the_step_and_raises_the_dissipation():
    start = {"rho": f"exp(z) + {noise(1, 1e-3, True)}"}
    case = gas(12, viscosity=1e9, end=300, initial=start, forcing={"a_z": 1})
    result = run(case)
    assert result.summary["retries"] == 0 and result.table()["max_speed"][-50:].max() < 0.01
    assert result.table()["dt"][-1] == pytest.approx(0.85 / (5.5 * 12 / 0.4 / np.pi + 12 * 13 / 7), rel=0.03)
    assert "can grow noise" in " ".join(run(case, forcing__a_z=3, time__end=0.1).summary["warnings"])


def driven(**changes):
    """With every term, and the filter's padded transform."""
    forcing = {
        "a_x": "0.1*sin(3*t)",
        "drag": "0.2 + 0.1*speed",
        "potential": "0.05*x*z*cos(t)",
        "stirring": {"rate": 1e-4, "degrees": 3},
    }
    output = {
        "every": 0.1,
        "fields": FLOW + PRESSURE,
        "probes": {"pole": [90, 0], "cell": [90 - 180 * 4.5 / 16, 360 * 2.5 / 22]},
        "mean_from": 0,
        "extremes": ["p_theta_phi"],
    }
    sections = {"sphere": {"rotation": 1, "tilt": 0.5}, "initial": BUMP | {"tilt": 0.5}, "forcing": forcing}
    return gas(16, 22, 0.05, 0.3, 7, 5, output=output, **sections) | changes


class TestWithEveryTerm:
    def test_the_mass_and_the_budget_hold(self):
        result = run(driven(), time__end=3)
        table = result.table()
        assert drift(result) < 1e-14 and table["drag_loss"][-1] > 0.2 * table["energy"][0]
        assert abs(table["numerical_loss"][-1]) < 0.01 * table["energy"][0]

    @slow
    def test_at_a_short_mean_free_path_they_agree_with_the_moments(self):
        case = driven(grid={"n_theta": 48}, fluid={"viscosity": 1e-3}, output={"fields": FLOW + PRESSURE})
        shells, moments = run(case, "shells").last, run(case, method="none").last
        assert distance(shells, moments) < 1e-3
        assert abs(shells.p_theta_phi - moments.p_theta_phi).max() < 0.05 * abs(shells.p_theta_phi).max()

    def test_probes_means_and_extremes_have_the_pressure(self):
        result = run(driven(), output__every=0.005)
        at_cell, probes = result.fields.isel(lat=4, lon=2), result.table("probes")
        means, extremes = (xr.open_zarr(f"run/{name}.zarr").isel(time=0) for name in ("means", "extremes"))
        for name in PRESSURE:
            assert probes[f"cell_{name}"][-1] == pytest.approx(float(at_cell[name][-1]), rel=1e-12)
            assert abs(means[name] - result.fields[name].integrate("time") / 0.3).max() < 1e-4
        assert abs(extremes.p_theta_phi_max - result.fields.p_theta_phi.max("time")).max() < 1e-14

    def test_the_distribution_has_the_moments_of_its_probe(self):
        result = run(driven(), fluid__sound_speed=2, time__end=0.1)
        table, probes = result.table("distribution"), result.table("probes")
        first, last = (table[table["time"] == time].reshape(7, 20) for time in (0, 0.1))
        weights = shell_weights(7)[:, None] * np.exp(last["speed"] ** 2 / 8) * 2 * np.pi * 4 / 20
        for name in ("pole", "cell"):
            for rows, probed in ((first, probes[0]), (last, probes[-1])):
                mass = weights * rows[f"{name}_f"]
                wind = (mass * rows["speed"] * np.exp(1j * rows["direction"])).sum() / mass.sum()
                assert mass.sum() == pytest.approx(probed[f"{name}_rho"], rel=1e-9)
                assert wind == pytest.approx(
                    probed[f"{name}_u_theta"] + 1j * probed[f"{name}_u_phi"], abs=1e-3
                )
        assert "distribution" in (result.folder / "report.html").read_text()

    def test_slabs_and_resuming_give_the_same_bits(self):
        whole = run(driven(), "whole")
        assert differing(whole, run(driven(), env={"VLBM_DEVICE_LIMITS": "buffer=220000,poison=1"})) == []
        part = run(driven(), time__end=0.2)
        vlbm("resume", "run", time__end=0.3)
        assert set(differing(whole, part)) <= {"diagnostics.csv", "probes.csv"}
        assert differing(whole, run("whole/case.json", "again")) == []

    @needs_mpi
    def test_ranks_give_the_same_bits(self):
        assert differing(run(driven(), "alone"), run(driven(), **ranks(4))) == []

    @pytest.mark.parametrize("limits", ["poison=1", *slowly("local=512")])
    def test_the_layouts_agree(self, limits):
        gpu = run(driven(), "gpu", method__kernel="gpu", env={"VLBM_DEVICE_LIMITS": limits})
        assert distance(gpu.last, run(driven()).last) < 1e-13

    @slow
    def test_the_precisions_agree(self):
        assert distance(run(driven(), "single", method__precision="single").last, run(driven()).last) < 1e-5


def bessel(order, x):
    angles = np.linspace(0, 2 * np.pi, 256, endpoint=False)
    return np.cos(order * angles - np.outer(x, np.sin(angles))).mean(axis=1)


def shell_weights(count):
    zeros = np.pi * (np.arange(count) + 0.75)
    for _ in range(6):
        zeros += bessel(0, zeros) / bessel(1, zeros)
    weights = np.exp(-((5.5 * zeros / zeros[-1]) ** 2) / 2) / bessel(1, zeros) ** 2
    return weights / weights.sum()


@pytest.mark.parametrize(
    "n_theta, n_phi, end",
    [(21, 1, 30), (16, 40, 6), *slowly((16, 40, 30), (7, 1, 30), (12, 94, 30), (40, 40, 30))],
)
def test_noise_without_collisions_dies_down(n_theta, n_phi, end):
    start = {key: noise(seed, 1e-4, n_phi == 1) for seed, key in enumerate(FLOW[1:])}
    result = run(gas(n_theta, n_phi, 1e9, end, initial=start))
    energy = result.table()["energy"]
    assert energy[len(energy) // 2 :].max() < 0.3 * energy[0] and drift(result) < 1e-14


def test_one_column_is_a_flow_that_is_the_same_at_every_phi():
    one, many = (run(gas(21, n, initial=BUMP), f"n{n}", time__end=0.2).last for n in (1, 40))
    assert abs(one.u_phi.values - many.u_phi.values).max() < 1e-12


def wave(degree, kind):
    """Small sound or shear of one degree."""
    series = (
        np.polynomial.Legendre.basis(degree).deriv(kind == "u_phi").convert(kind=np.polynomial.Polynomial)
    )
    shape = " + ".join(f"({float(factor)!r})*z^{power}" for power, factor in enumerate(series.coef))
    return {"rho": f"1 + 1e-4*({shape})"} if kind == "rho" else {"u_phi": f"1e-4*sin(theta)*({shape})"}


@pytest.mark.parametrize(
    "method",
    [
        {"collision": "regularised", "dissipation": 1},
        {"quadrature": 4},
        *(
            pytest.param(method, marks=slow)
            for method in (
                {"quadrature": 3},
                {"quadrature": 5},
                {"speeds": 6, "harmonics": 2},
                {"speeds": 12},
            )
        ),
    ],
)
@pytest.mark.parametrize(
    "waves, knudsens",
    [
        ([(3, "u_phi")], (0.09, 0.28, 1)),
        *slowly(
            (
                [(3, "u_phi"), (1, "rho"), (4, "rho"), (8, "rho"), (8, "u_phi")],
                (0.03, 0.09, 0.28, 0.48, 1, 3, 100),
            )
        ),
    ],
    ids=["few", "many"],
)
def test_no_method_is_far_off_without_a_warning(method, waves, knudsens):
    silent = 0
    for degree, kind in waves:
        for knudsen in knudsens:
            case = gas(
                64,
                1,
                knudsen / np.sqrt(degree * (degree + 1)),
                8 / degree,
                24,
                12,
                initial=wave(degree, kind),
            )
            case["output"] = {"every": 0.5 / degree}
            exact, result = run(case, "exact").fields, run(case | {"method": method})
            error = max(
                distance(result.fields.isel(time=i), exact.isel(time=i), exact.isel(time=0))
                for i in range(17)
            )
            is_warned = any("method.speeds=" in warning for warning in result.summary["warnings"])
            assert error > 1e-3 if is_warned and "speeds" not in method else is_warned or error < 0.05
            silent += not is_warned
    assert silent > 0


def advice(case, **settings):
    return vlbm("check", case_file(case), **settings).stderr


SHEAR = {"grid": {"n_theta": 24}, "time": {"end": 2}, "initial": {"u_phi": "1e-3*sin(lat)*cos(lat)"}}


def test_check_names_the_shells_that_would_do():
    warning = advice(SHEAR, fluid__viscosity=1)
    assert "Knudsen number is 2.45" in warning
    speeds, harmonics = re.search(r"method.speeds=(\d+) and method.harmonics=(\d+)", warning).groups()
    assert advice(SHEAR, fluid__viscosity=1, method__speeds=speeds, method__harmonics=harmonics) == ""
    assert advice(SHEAR, fluid__viscosity=0.1) == ""
    assert advice(SHEAR, fluid__viscosity=1, initial__u_phi="0.3*cos(lat)", initial__tilt=1) == ""
    few = advice(gas(initial=wave(8, "rho"), viscosity=1e9, end=3, harmonics=4))
    assert "too few" in few and "method.speeds=25 and method.harmonics=8" in few


def test_off_the_sphere_the_warning_goes_by_the_gradients():
    case = SHEAR | {"surface": {"shape": "cylinder"}, "initial": {"u_theta": "0.01*sin(5*phi)"}}
    assert "do not work with another surface" in advice(case, fluid__viscosity=0.1, grid__n_phi=64)
    assert advice(case, fluid__viscosity=0.1, initial={"u_phi": 0.1}) == ""


def test_the_populations_lose_what_their_own_stress_takes():
    result = run(SHEAR, fluid__viscosity=1)
    table = result.table()
    assert table["viscous_loss"][-1] == pytest.approx(table["energy"][0] - table["energy"][-1], rel=0.01)
    assert "method.speeds" in result.summary["warnings"][0]


def test_a_flow_that_a_force_makes_is_warned_of_as_it_comes():
    case = SHEAR | {"initial": {}, "forcing": {"a_phi": "1e-3*sin(lat)*cos(lat)"}, "fluid": {"viscosity": 1}}
    assert advice(case) == "" and "Knudsen" in run(case, grid__n_phi=1).summary["warnings"][0]


@pytest.mark.parametrize(
    "method, fluid",
    [
        ({}, {}),
        ({"collision": "bgk"}, {}),
        pytest.param({"form": "direct", "collision": "bgk"}, {}, marks=slow),
        pytest.param({"integrator": "semi-implicit"}, {}, marks=slow),
        pytest.param({}, {"model": "shallow-water", "gravity": 4}, marks=slow),
        pytest.param({"coasts": True}, {"model": "shallow-water", "gravity": 4}, marks=slow),
    ],
)
def test_every_method_has_the_stress_of_navier_and_stokes(method, fluid):
    mass = "h" if fluid else "rho"
    case = SHEAR | {"fluid": fluid or {"sound_speed": 2}, "method": method, "output": {"fields": PRESSURE}}
    last = run(case, fluid__viscosity=1e-3, time__end=0.5, **{f"initial__{mass}": 3}).last
    pressure = 4 * 3**2 / 2 if fluid else 3 * 2**2
    assert (
        abs(last.p_theta_theta / pressure - 1).max() < 1e-6
        and abs(last.p_phi_phi / pressure - 1).max() < 1e-6
    )
    stress = 3 * 1e-3 * 1e-3 * np.sin(last.theta) ** 2
    rings = slice(2, -2) if "form" in method else slice(None)  # the direct form is of first order at a pole
    assert abs(last.p_theta_phi - stress)[rings].max() < 0.02 * stress.max()
    assert (
        "p_theta_phi"
        not in run(case | {"output": {}}, fluid__viscosity=1e-3, **{f"initial__{mass}": 3}).fields
    )


def test_a_tracer_may_have_the_name_of_a_pressure():
    assert advice(SHEAR, tracers__p_phi_phi="x", output__fields=["p_phi_phi"], fluid__viscosity=0) == ""


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"tracers__dye": "x"}, "tracers"),
        ({"forcing__source": 1}, "forcing.source"),
        ({"fluid__model": "shallow-water", "fluid__gravity": 1, "initial__h": 1}, "shallow-water"),
        ({"surface__shape": "disc"}, "another surface"),
        ({"method__integrator": "semi-implicit"}, "method.integrator=semi-implicit"),
        ({"method__quadrature": 4}, "method.quadrature"),
        ({"method__advection": "weno5"}, "method.advection=weno5"),
        ({"method__collision": "regularised"}, "method.collision=regularised"),
        ({"method__coasts": True}, "method.coasts"),
        ({"fluid__viscosity": 0}, "fluid.viscosity"),
        ({"grid__n_phi": 36}, "grid.n_phi of at least 40"),
        ({"method__speeds": 5}, "method.speeds"),
        ({"grid": {"n_theta": 4096}, "method": {"speeds": 200, "harmonics": 1000}}, "fewer method.speeds"),
    ],
)
def test_what_the_shells_cannot_do_is_refused_by_name(settings, cause):
    assert cause in refusal(gas(), **settings)
