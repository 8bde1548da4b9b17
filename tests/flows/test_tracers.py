"""Tracers, mass sources, forces of the state, and a tilted axis."""

import numpy as np
import pytest
from support import (
    REFERENCE,
    SMALL,
    Run,
    answer,
    case_file,
    differing,
    drift,
    largest_difference,
    ranks,
    refusal,
    run,
    velocity_error,
    vlbm,
)
from support.cases import RICH
from support.marks import needs_mpi, slow, slowly

COLLISIONS = pytest.mark.parametrize(
    "method", [{}, *slowly({"collision": "bgk", "advection": "upwind5"})], ids=["moments", "bgk"]
)


def test_a_heated_flow_against_a_spectral_solver():
    last = run(REFERENCE / "heated.json").last
    exact = answer("heated_day2")
    weight = np.sin(exact["theta"])
    assert velocity_error(last, "heated_day2") < 5e-6
    error = last.dye.values[1::3, 1::3].ravel() - exact["dye"]
    assert np.sqrt((weight * error**2).sum() / (weight * exact["dye"] ** 2).sum()) < 1e-5


@slow
def test_once_round_across_the_poles():
    bell = "500*(1 + cos(pi*min(3*acos(-y), 1)))"
    more = {"tracers__disc": "-y > cos(1/3)", "tracers__one": 1, "tracers__tiny": f"1e-9*{bell}"}
    result = run("williamson-1", **more)
    table, last = result.table(), result.last
    assert result.errors["h_l2"] < 1e-6 and result.errors["bell_l2"] < 0.03
    assert table["min_disc"].min() > -0.005 and table["max_disc"].max() < 1.005
    assert np.abs(last.one - 1).max() < 1e-12
    assert max(drift(result, f"{name}_mass") for name in ("bell", "disc", "one", "tiny")) < 1e-12
    assert np.abs(1e9 * last.tiny - last.bell).max() < 1e-9 * 1000
    assert drift(result, "angular_momentum") < 1e-7


@COLLISIONS
def test_the_budget_closes_and_a_uniform_tracer_stays_so(method):
    result = run(RICH, method=method)
    end, table = result.table()[-1], result.table()
    assert np.abs(result.last.one - 1).max() < 1e-12
    np.testing.assert_allclose(table["mass"] - table["added_mass"], table["mass"][0], rtol=1e-12)
    assert end["added_mass"] > 0.5 and end["drag_loss"] > 0.01
    assert abs(end["numerical_loss"]) < 2e-3 * abs(end["source_gain"])
    assert result.fields.dye.units == "kg/kg"


def test_both_collisions_give_one_flow():
    assert (
        largest_difference(run(RICH), run(RICH, "bgk", method={"collision": "bgk", "advection": "upwind5"}))
        < 2e-3
    )


@COLLISIONS
def test_layouts_and_slabs_agree(method):
    first = run(RICH, method=method)
    cut = run(
        RICH,
        "cut",
        method=method,
        env={"VLBM_DEVICE_LIMITS": "buffer=110000,poison=1" if method else "buffer=60000,poison=1"},
    )
    assert not differing(first, cut)
    assert largest_difference(first, run(RICH, "gpu", method=method | {"kernel": "gpu"})) < 1e-12


@COLLISIONS
def test_an_axisymmetric_tracer_converges(method):
    case = SMALL | {
        "initial": {"u_theta": "0.2*sin(theta)"},
        "tracers": {"dye": "z", "one": 1},
        "method": method,
    }
    case |= {"forcing": {"source": "0.1*(1 + z/2 - rho)"}}
    ends = [run(case, grid={"n_theta": n, "n_phi": 1}, time__step=0.002).last.load() for n in (15, 45, 135)]
    slips = [end.dye - ends[2].dye.values[gap // 2 :: gap] for end, gap in zip(ends, (9, 3), strict=False)]
    errors = [np.abs(e).weighted(np.sin(e.theta)).mean() for e in slips]
    assert errors[0] / errors[1] > 3**4.5 and np.abs(ends[0].one - 1).max() < 1e-13


@COLLISIONS
def test_resuming_has_the_same_bits(method):
    whole = run(RICH, "whole", method=method)
    run(RICH, method=method, time__end=0.5)
    vlbm("resume", "run", time__end=1)
    assert largest_difference(whole, Run("run")) == 0
    assert "tracers: cannot change" in vlbm("resume", "run", status=2, tracers__one=2).stderr


@needs_mpi
@COLLISIONS
def test_ranks_have_the_same_bits(method):
    start = {"h": "balanced", "mean_depth": 1, "vorticity": "0.3*x*z + 0.2*y"}
    settings = {
        "method": method,
        "initial": start,
        "output__fields": "dye,streamfunction,potential_vorticity",
    }
    assert not differing(run(RICH, **settings), run(RICH, "three", **ranks(3), **settings))


def test_tracers_in_exports_pictures_and_sweeps():
    run(RICH)
    for name in ("a.csv", "a.nc", "a.pvd"):
        vlbm("export", "run", "--out", name)
    assert np.genfromtxt("a.csv", delimiter=",", names=True)["dye"].max() == Run("run").last.dye.max()
    vlbm("plot", "run", "--field", "dye")
    assert "choose" in vlbm("plot", "run", "--field", "Dye", status=2).stderr
    vlbm("sweep", case_file(RICH), "--vary", "grid.n_theta=16,24", "--out", "sweep")
    assert "dye_l2" in open("sweep/sweep.csv").readline()
    assert "dye" not in run(SMALL).fields and not Run("run").folder.joinpath("fields.zarr/dye").exists()


def test_a_tracer_goes_on_from_a_run_without_a_warning():
    first = run(RICH, "first")
    said = vlbm(
        "run",
        case_file(RICH),
        "--out",
        "run",
        inputs__old={"file": "first", "variable": "dye"},
        tracers__dye__initial="old",
    )
    assert "warning" not in said.stderr
    np.testing.assert_allclose(Run("run").fields.dye[0], first.last.dye, atol=1e-14)


def test_a_fast_reaction_shortens_the_step():
    tracers = {"a": {"initial": "1e-9", "source": "-400e-9*b"}, "b": {"source": "400e9*a"}}
    case = SMALL | {"initial": {}, "tracers": tracers, "time": {"end": 0.01}}
    errors = run(case, reference={"a": "1e-9*cos(400*t)", "b": "sin(400*t)"}).errors
    assert max(errors["a_linf"], errors["b_linf"]) < 5e-3


@pytest.mark.parametrize(
    "forcing, step, field, value",
    [
        ({"source": "(1.2 - rho)/1e-3"}, "auto", "rho", 1.2),
        ({"source": "(1.2 - rho)/1e-3"}, 0.05, "rho", 1.2),
        ({"a_phi": 0.4, "drag": "1e6*speed"}, "auto", "u_phi", np.sqrt(0.4e-6)),
        ({"a_phi": 0.4, "drag": "t > 0.3 ? 2000 : 0"}, "auto", "u_phi", 2e-4),
    ],
)
def test_stiff_terms_never_blow_up(forcing, step, field, value):
    case = SMALL | {"grid": {"n_theta": 16, "n_phi": 1}, "initial": {}, "forcing": forcing}
    result = run(case, time={"end": 0.5, "step": step})
    assert result.summary["retries"] == 0
    assert float(result.last[field][8, 0]) == pytest.approx(value, rel=1e-2)


def test_a_tracer_that_is_lost_is_named():
    case = SMALL | {"tracers": {"q": {"initial": 0.1, "source": "-1 - sqrt(q)"}}}
    assert "tracer" in vlbm("run", case_file(case), "--out", "run", status=4).stderr.splitlines()[-1]


def test_tilting_only_the_start_gets_a_warning():
    assert "sphere.tilt" in vlbm("check", "williamson-2", initial__tilt=1).stderr
    assert not vlbm("check", "williamson-2", initial__tilt=1, sphere__tilt=1).stderr


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"tracers__h": 1}, "built-in name"),
        ({"tracers": {"divergence": 1}}, "built-in name"),
        ({"tracers": {"streamfunction": 1}}, "name of a field"),
        ({"tracers__q": 1, "method__komissarov": True}, "method.form=balanced"),
        ({"tracers__q": "rho"}, "tracers.q.initial: cannot depend on 'rho'"),
        ({"tracers__q": "log(z)"}, "tracers.q: is not finite"),
        ({"tracers__q__source": "1/q"}, "tracers.q.source: is not finite"),
        ({"forcing__source": "h"}, "other fluid.model"),
        ({"forcing__drag": -1}, "positive"),
        ({"reference__dye": 1}, "unknown key 'reference.dye'"),
        ({"tracers": {f"q{i}": 1 for i in range(17)}}, "limit of 16"),
        ({"tracers__q": "x", "grid__n_phi": 1, "initial": {}}, "tracers.q: varies with phi"),
    ],
)
def test_bad_input(settings, words):
    assert words in refusal(SMALL, **settings)
