"""Whole runs by long steps: their answers, their lengths, their warnings, and the other features."""

import json
import signal

import numpy as np
import pytest
import xarray as xr
from support import (
    REFERENCE,
    ROOT,
    Run,
    case_file,
    differing,
    drift,
    largest_difference,
    ranks,
    read_table,
    refusal,
    resumed,
    run,
    stopped,
    velocity_error,
    vlbm,
)
from support.cases import CREEPING, RICH
from support.marks import needs_ferret, needs_mpi, slow, slowly
from support.variants import noise

LONG = {"method": {"integrator": "semi-implicit"}}
EDDIES = REFERENCE / "eddies.json"
# Every term and every output at once. Tests share its kernels.
EVERYTHING = (
    RICH
    | LONG
    | {
        "grid": {"n_theta": 24, "n_phi": 50},
        "time": {"end": 6},
        "forcing": RICH["forcing"]
        | {"a_theta": "0.01*sin(t)*sin(theta)", "stirring": {"rate": 1e-6, "degrees": [2, 5]}},
        "output": {"every": 1.5, "mean_from": 1, "probes": {"pole": [90, 0], "south": [-40, 100]}},
    }
)


def said(case, **settings):
    """The warnings of a run."""
    return vlbm("run", case_file(case), "--out", "run", "--overwrite", "--quiet", **settings).stderr


def calm_run(case, **settings):
    assert said(case, **settings) == ""
    return Run("run")


@pytest.mark.parametrize(
    "speed, precision", [(1e2, "double"), (1e5, "single"), *slowly((1e5, "double"), (1e2, "single"))]
)
def test_eddies_take_as_many_steps_at_any_mach_number(speed, precision):
    result = calm_run(EDDIES, fluid__sound_speed=speed, method__precision=precision)
    assert velocity_error(result.last, "eddies_t3") < 7e-3 and result.summary["steps"] <= 260
    assert drift(result) < (1e-14 if precision == "double" else 2e-7)


@pytest.mark.parametrize(
    "rings, steps, error", [(96, 254, 0.16), *slowly((160, 392, 1.9e-2), (224, 532, 5.6e-3))]
)
def test_galewskys_jet(rings, steps, error):
    result = calm_run("galewsky", **LONG, grid__n_theta=rings, time__end="5 days", output={})
    assert (
        velocity_error(result.last, "galewsky_day5") < 1.25 * error and result.summary["steps"] < 1.25 * steps
    )
    assert drift(result) < 1e-14


def test_eddies_converge():
    assert velocity_error(calm_run(EDDIES, grid__n_theta=160).last, "eddies_t3") < 1.6e-3


@pytest.mark.parametrize("speed", [1e2, 1e5])
def test_a_viscous_rossby_wave(speed):
    case = json.loads((ROOT / "templates/data/verify.json").read_text())["a viscous Rossby wave"]["case"]
    result = calm_run(case | LONG, fluid__sound_speed=speed)
    assert result.errors["velocity_l2"] < 1.1e-3 and result.summary["steps"] < 145


def test_flow_over_a_mountain_is_the_explicit_one():
    settings = {"grid__n_theta": 64, "output": {"fields": "h"}}
    long = calm_run("williamson-5", **LONG, **settings)
    depth, explicit = long.last.h, run("williamson-5", "explicit", **settings).last.h
    error = np.sqrt(((depth - explicit) ** 2 / explicit**2).weighted(np.sin(depth.theta)).mean())
    assert error < 1.25 * 7e-4 and long.summary["steps"] < 1.25 * 290


def test_a_slow_vortex_keeps_its_energy():
    result = calm_run(
        "vortex-merge", **LONG, define__centre=0, grid={"n_theta": 64}, output={"fields": "rho"}
    )
    energy = result.table()["kinetic_energy"]
    assert 0.78 < energy[-1] / energy[0] < 0.92 and result.summary["steps"] < 1.25 * 74


def test_sound_that_matters_is_followed():
    result = run("crosspolar", method=LONG["method"] | {"dissipation": 0.03})
    assert velocity_error(result.last, "crosspolar_t2") < 1.25 * 1.3e-3 and result.summary["steps"] <= 40


@slow
def test_tracers_once_round_across_the_poles():
    def bump(time):
        return f"exp(-5*((x - sin(0.1*{time}))^2 + (y + cos(0.1*{time}))^2 + z^2))"

    tracers = {"bump": bump(0), "disc": "-y > cos(1/3)", "one": 1}
    case = CREEPING | {"grid": {"n_theta": 64}, "fluid": {"viscosity": 0}, "time": {"end": "20*pi"}}
    start = {"rho": "balanced", "u_phi": "0.1*sin(theta)", "tilt": "pi/2"}
    result = calm_run(
        case, initial=start, tracers=tracers, reference={"bump": bump("t")}, method__dissipation=0.03
    )
    table = result.table()
    assert result.errors["bump_l2"] < 1.25 * 3.3e-4 and result.summary["steps"] < 1.25 * 250
    assert table["min_disc"].min() > -0.004 and table["max_disc"].max() < 1.004
    assert np.abs(result.last.one - 1).max() < 1e-12
    assert max(drift(result, f"{name}_mass") for name in tracers) < 1e-12


@pytest.mark.parametrize(
    "mach, tilt",
    [(0.001, 0), (0.6, 0.8), *slowly((0.6, 0), (0.001, 0.8), (0.1, 1.57), (0.6, 1.57))],
)
def test_noise_dies_down_on_a_rigid_rotation(mach, tilt):
    def flow(size):
        start = {
            "rho": f"exp(({mach}*sin(theta))^2/2)",
            "u_theta": noise(1, size * mach, False),
            "u_phi": f"{mach}*sin(theta) + {noise(2, size * mach, False)}",
            "tilt": tilt,
        }
        case = CREEPING | {"grid": {"n_theta": 32}, "fluid": {"viscosity": 1e-30}, "initial": start}
        return run(case, f"{size}", time__end=800 * step).fields

    # The first run finds the automatic step.
    step = 0.01 / mach
    flow(0)
    step = Run("0").table()["dt"][-2]
    plain, noisy = flow(0), flow(1e-3)
    energy = sum((noisy[u] - plain[u]) ** 2 for u in ("u_theta", "u_phi")).weighted(np.sin(plain.theta))
    first, last = energy.mean(["lat", "lon"]).values
    assert last < 0.05 * first and 750 < Run("0.001").summary["steps"] < 900


@pytest.mark.parametrize("seed", [*range(6), *slowly(*range(6, 40))])
def test_noise_dies_down_at_any_viscosity_and_rotation(seed):
    random = np.random.default_rng(seed)
    rings = int(random.choice([12, 16, 24]))
    case = CREEPING | {
        "grid": {"n_theta": rings, "n_phi": rings * int(random.choice([1, 2, 4]))},
        "fluid": {"viscosity": np.pi / rings * 10 ** random.uniform(-2.5, 0.5)},
        "sphere": {"rotation": 10 ** random.uniform(-2, 1)},
        "initial": {"u_theta": noise(seed, 1e-5, False), "u_phi": noise(seed + 1, 1e-5, False)},
    }
    table = run(case, time__end=10 * (np.pi / rings) ** 2 / case["fluid"]["viscosity"]).table()
    assert table["energy"].max() <= table["energy"][0] and table["energy"][-1] < 0.2 * table["energy"][0]


class TestWithEveryTerm:
    @slow
    def test_the_flow_probes_and_means_are_the_explicit_ones(self):
        calm = {"forcing__stirring__rate": 1e-30}
        long, explicit = run(EVERYTHING, **calm), run(EVERYTHING, "explicit", method={}, **calm)
        assert (
            long.summary["steps"] < explicit.summary["steps"] / 3
            and largest_difference(long, explicit) < 2e-3
        )
        means = [xr.open_zarr(result.folder / "means.zarr") for result in (long, explicit)]
        assert max(np.abs(means[0][name] - means[1][name]).max() for name in ("h", "u_phi", "dye")) < 2e-3
        probes = [result.table("probes")[-1] for result in (long, explicit)]
        assert max(abs(probes[0][name] - probes[1][name]) for name in ("pole_h", "south_u_phi")) < 2e-3

    def test_the_budget_closes_and_a_uniform_tracer_stays_so(self):
        result = run(EVERYTHING)
        end, table = result.table()[-1], result.table()
        assert np.abs(result.last.one - 1).max() < 1e-12
        np.testing.assert_allclose(table["mass"] - table["added_mass"], table["mass"][0], rtol=1e-12)
        assert end["drag_loss"] > 0.01 and abs(end["numerical_loss"]) < 5e-3 * abs(end["source_gain"])

    def test_slabs_have_the_same_bits(self):
        case = EVERYTHING | {"grid": {"n_theta": 24, "n_phi": 70}}
        cut = run(case, "cut", env={"VLBM_DEVICE_LIMITS": "buffer=75000,poison=1"})
        assert differing(run(case), cut) == []

    @needs_mpi
    def test_ranks_have_the_same_bits(self):
        assert differing(run(EVERYTHING), run(EVERYTHING, "three", **ranks(3))) == []

    def test_resuming_has_the_same_bits(self):
        result = stopped(EVERYTHING, signal.SIGTERM, path="/h/1.")
        assert result.summary["time"] < 6
        assert differing(resumed(result), run(EVERYTHING, "calm")) == []
        assert "cannot change on resuming" in vlbm("resume", "run", status=2, method={}).stderr

    @slow
    @pytest.mark.parametrize("key, value, gap", [("kernel", "gpu", 1e-11), ("precision", "single", 1e-4)])
    def test_layouts_and_precisions_agree(self, key, value, gap):
        assert (
            largest_difference(run(EVERYTHING), run(EVERYTHING, "other", **{f"method__{key}": value})) < gap
        )


STIRRED_WITH_A_PUSH = CREEPING | {
    "initial": {},
    "define": {"size": 0, "width": 1},
    "forcing": {
        "a_phi": "size*sin(theta)*exp(-((t - 31.3)/width)^2)/(width*sqrt(pi))",
        "stirring": {"rate": 1e-30, "degrees": [3, 6]},
    },
}


@pytest.mark.parametrize("speed", [1, 1000])
def test_stirring_puts_in_its_rate(speed):
    settings = {"define__size": 1e-30, "forcing__stirring__rate": 1e-8, "time__end": 2000}
    end = run(STIRRED_WITH_A_PUSH, fluid__sound_speed=speed, **settings).table()[-1]
    assert end["forcing_work"] / (2000 * end["mass"]) == pytest.approx(1e-8, rel=0.3)


@pytest.mark.parametrize("width", [3, 0.3, 0.003])
def test_a_brief_push_is_followed_or_warned_of(width):
    warnings = said(STIRRED_WITH_A_PUSH, define={"size": 0.002, "width": width}, time__end=60)
    share = float(Run("run").last.u_phi.max()) / 0.002
    assert share == pytest.approx(1, abs=0.02) or "forcing.a_phi changes too fast" in warnings
    assert width < 1 or warnings == ""


SPIN = {"u_phi": "0.02*sin(theta)"}
HUMP = CREEPING | {"initial": {"rho": "1 + 0.01*exp(-30*(1 - x))"}, "time": {"end": 3}}


def test_a_hump_takes_the_explicit_step_and_gains_nothing():
    assert "gain nothing here, as waves that matter hold the step back" in said(HUMP)
    assert largest_difference(Run("run"), run(HUMP, "explicit", method={}), ["rho"]) < 0.03 * 0.01


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"initial": {"u_phi": "0.9*sin(theta)", "rho": "balanced"}, "time__end": 0.1}, "numbers below 0.8"),
        ({"initial": {"rho": "1 + 0.5*x"}, "grid": {"n_theta": 48}, "time__end": 6}, "has a shock"),
        ({"initial": HUMP["initial"], "time__step": 1}, "too long for waves that matter"),
        ({"initial": SPIN, "output__every": 0.1, "time__end": 3}, "the output times cut the steps short"),
        (
            {"initial": SPIN, "fluid__viscosity": 0.05, "time__end": 2},
            "rotation or viscosity holds the step back",
        ),
    ],
)
def test_a_warning_comes_once(settings, words):
    assert said(CREEPING, **settings).count(words) == 1


def test_a_slow_flow_has_no_warning_and_check_foretells_its_steps():
    steps = calm_run(CREEPING, time__end=200, initial={"u_x": "0.02*z", "u_z": "-0.02*x"}).summary["steps"]
    told = vlbm("check", "run/case.json").stdout.split("steps      about ")[1].split(",")[0]
    assert float(told) == pytest.approx(steps, rel=0.3)


@slow
def test_a_mach_number_that_single_precision_cannot_hold_is_warned_of():
    warnings = said(EDDIES, fluid__sound_speed=1e7, method__precision="single", time__end=0.2)
    assert warnings.count("round-off spoils the pressure") == 1


def test_cliffs_hold_the_step_and_a_lake_rests():
    settings = {"grid__n_theta": 32, "time__end": "2 days", "output": {}}
    floor = {"sphere__topography": "x > 0.6 ? -100 : -4000", "initial": {"h": "x > 0.6 ? 100 : 4000"}}
    assert "40 times as deep" in said("williamson-5", **LONG, **settings, **floor)
    explicit = run("williamson-5", "explicit", **settings, **floor).summary["steps"]
    assert Run("run").table()["max_speed"].max() < 1e-10 and Run("run").summary["steps"] >= explicit / 2 - 1


def test_a_step_that_blows_up_is_named():
    result = vlbm("run", case_file(CREEPING), status=4, time={"end": 3000, "step": 60})
    assert "likely to be unstable" in result.stderr and "Try time.step=auto" in result.stderr


def test_they_are_recommended_for_slow_flows_alone():
    for name in ("galewsky", "vortex-merge", "zonal-jets"):
        assert vlbm("check", name).stdout.count("method.integrator=semi-implicit") == 1
    for name in ("sound", "riemann", "tsunami", "gill", "incompressible"):
        assert "method.integrator" not in vlbm("check", name).stdout
    for case, count in ((CREEPING | {"initial": SPIN}, 1), (HUMP, 0)):
        assert vlbm("run", case_file(case), method={}).stderr.count("semi-implicit") == count


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"grid__n_phi": 1}, "grid.n_phi=2"),
        ({"grid__n_phi": 44}, "set grid.n_phi to 42 or 48"),
        ({"grid__n_theta": 5}, "6 or more"),
        ({"method__collision": "bgk"}, "excludes method.collision=bgk"),
        ({"method__quadrature": 4}, "excludes method.quadrature"),
        ({"method__advection": "weno5"}, "excludes method.advection=weno5"),
    ],
)
def test_refusals(settings, words):
    assert words in refusal(CREEPING, **settings)


def test_a_sweep_compares_the_integrators():
    vlbm("sweep", case_file(CREEPING), "--vary", "method.integrator=semi-implicit,auto", "--out", "sweep")
    long, explicit = read_table("sweep/sweep.csv")
    assert long["status"] == explicit["status"] == "finished" and int(long["steps"]) < int(explicit["steps"])


@slow
@needs_ferret
def test_the_real_winds_of_the_manual():
    text = (ROOT / "docs" / "data.md").read_text().split("<!-- winds -->")[1].split("```")[1]
    result = run(json.loads(text.removeprefix("json")), **LONG)
    assert result.summary["status"] == "finished" and (result.folder / "report.html").exists()
    assert drift(result) < 1e-14
