"""Tracers keep their range and their mass, and their sources stay where they are."""

import signal

import numpy as np
import pytest
from support import Run, case_file, differing, drift, ranks, refusal, resumed, run, stopped, vlbm
from support.marks import needs_mpi, slow, slowly

# A bore carries sharp edges across a pole, over a cliff. Tests share its kernels.
EDGES = {
    "define": {"disc": "y > 0.1", "floor": "x > -0.5 ? 0 : 0.2", "jump": 0.6},
    "grid": {"n_theta": 24},
    "sphere": {"topography": "floor"},
    "fluid": {"model": "shallow-water", "viscosity": 0, "gravity": 1},
    "time": {"end": 1.5},
    "initial": {"h": "1 - jump*(x < 0.3) - floor", "u_x": "0.1*z", "u_z": "-0.1*x"},
    "tracers": {
        "plain": "disc",
        "fading": {"initial": "disc", "source": "-0.7*fading"},
        "bloom": {"initial": "disc", "source": "2*bloom*(1 - bloom)"},
        "age": {"initial": 0, "source": 1},
        "root": {"initial": "disc", "source": "-root^1.5"},
    },
    "output": {"every": 0.5, "probes": {"edge": [80, 20]}},
}
METHODS = {
    "default": {},
    "long": {"integrator": "semi-implicit"},
    "gpu": {"kernel": "gpu", "precision": "single"},
    "bgk": {"collision": "bgk"},
}
COLUMN = {"grid": {"n_theta": 16, "n_phi": 1}, "fluid": {"viscosity": 0}, "time": {"end": 5}}


@pytest.mark.parametrize("name", ["default", *slowly("long", "gpu", "bgk")])
def test_ranges_hold_at_a_pole_with_any_source(name):
    gentle = {"define__jump": 0.02, "define__floor": "0.05*x"} if name in ("long", "bgk") else {}
    result = run(EDGES, method=METHODS[name], **gentle)
    table, probes, digits = result.table(), result.table("probes"), 3e-7 if name == "gpu" else 1e-13
    for tracer in ("plain", "fading", "bloom", "root"):
        assert table[f"min_{tracer}"].min() >= 0 and table[f"max_{tracer}"].max() <= 1 + digits
        assert 0 <= probes[f"edge_{tracer}"].min() and probes[f"edge_{tracer}"].max() <= 1
    fading = np.exp(-0.7 * table["time"])
    np.testing.assert_allclose(table["max_fading"], fading, rtol=1e-3)
    np.testing.assert_allclose(table["fading_mass"] / table["fading_mass"][0], fading, rtol=1e-3)
    np.testing.assert_allclose(table["max_root"], (1 + table["time"] / 2) ** -2, rtol=1e-3)
    assert np.abs(result.last.age - 1.5).max() < 10 * digits and drift(result, "plain_mass") < digits


def test_a_snapshot_holds_all_of_the_mass():
    fields = run(EDGES).fields.load()
    weights = np.sin(fields.theta.values)
    for rings, share in (([0, -1], 863 / 960), ([1, -2], 2897 / 2880)):
        weights[rings] *= share
    mass = (fields.h * fields.plain).sum("lon").values @ weights
    np.testing.assert_allclose(mass, mass[0], rtol=1e-13)


def test_clipped_tracers_resume_with_the_same_bits():
    result = stopped(EDGES, signal.SIGTERM, path="/plain/1.")
    assert result.summary["time"] < 1.5 and differing(resumed(result), run(EDGES, "calm")) == []


@needs_mpi
def test_clipped_tracers_have_the_same_bits_on_any_ranks():
    assert differing(run(EDGES), run(EDGES, "three", **ranks(3))) == []


def test_a_local_source_at_a_pole_is_not_spread_by_the_filter():
    patch = "(z > 0.9 && y > 0)"
    case = COLUMN | {"grid": {"n_theta": 32}, "tracers": {"smoke": {"source": patch}}, "time": {"end": 0.01}}
    assert run(case, reference={"smoke": f"t*{patch}"}).errors["smoke_linf"] < 0.05


@slow
def test_single_precision_keeps_the_mass_and_a_slow_source():
    case = COLUMN | {
        "grid": {"n_theta": 18},
        "method": {"precision": "single"},
        "time": {"end": 600},
        "initial": {"rho": "balanced", "u_phi": "0.2*sin(theta)", "tilt": 0.7},
        "tracers": {"salt": "35 + x", "one": 1, "slow": {"initial": "2 + y", "source": "-2e-7*slow"}},
    }
    result = run(case)
    slow = result.table()["slow_mass"]
    assert drift(result, "salt_mass") < 3e-7 and np.abs(result.last.one - 1).max() < 2e-7
    assert 1 - slow[-1] / slow[0] == pytest.approx(1.2e-4, rel=0.02)


SINK = COLUMN | {"tracers": {"n": {"initial": "floor + 1", "source": "-(n - floor)/(n - floor + half)"}}}


@pytest.mark.parametrize("floor, half", [(0, 0.01), (0, 1e-4), (5, 0.01), (-3, 0.002)])
def test_a_saturating_sink_stops_at_its_floor(floor, half):
    table = run(SINK, define={"floor": floor, "half": half}, time__end=1.3).table()
    assert table["min_n"].min() > floor - 1e-12 and table["max_n"][-1] < floor + 1e-6
    assert np.interp(0.5, table["time"], table["max_n"]) == pytest.approx(floor + 0.5, abs=2 * half)


def test_a_step_that_collapses_ends_the_run():
    source = "-0.8*tanh(food/0.002)*(food > 0) - 0.5*food/(food + 0.004)"
    case = COLUMN | {"grid": {"n_theta": 12}, "tracers": {"food": {"initial": "2 + x", "source": source}}}
    assert run(case, time__end=3).table()["max_food"][-1] < 1e-9
    # The earlier rules look one step ahead, and see the division by 0 beyond the floor.
    said = vlbm("run", case_file(case), "--out", "stuck", status=4, rules=2, time__end=8).stderr
    assert "the step has collapsed" in said and Run("stuck").summary["status"] == "unstable"


def test_functions_hold_beside_cells_that_are_zero():
    formula = "pow({0}, 1.5) + fmod({0}, 0.3) + remainder(1e6*{0}, 7)"
    start = "(sin(40*phi + theta) > 0)*(2 + x)"
    case = COLUMN | {"grid": {"n_theta": 16}, "tracers": {"a": start, "b": {"source": formula.format("a")}}}
    result = run(
        case, time__end=1e-3, method__polar_filter=False, reference={"b": f"t*({formula.format(start)})"}
    )
    assert result.errors["b_linf"] < 1e-8


def test_columns_of_one_name_are_refused():
    assert "tracers.min and tracers.mass" in refusal(COLUMN, tracers={"min": 1, "mass": 2})
    probes = {"a": [0, 0], "a_b": [1, 1]}
    assert "'a_b_c' in probes.csv" in refusal(COLUMN, tracers={"c": 1, "b_c": 2}, output__probes=probes)
