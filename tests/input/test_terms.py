"""What a case may say of its own terms, and what it is told."""

import re
import xml.etree.ElementTree as ElementTree

import pytest
from support import REFERENCE, SMALL, case_file, refusal, run, vlbm

WALLED = {"surface__to": 2}
WARM = {"initial": "z", "diffusivity": 0.01}
DEEP = {f"l{i + 1}": f"lap(l{i})" for i in range(5000)} | {"l0": "rho"}


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"forcing__a_phi": "lap(u_phi)"}, "forcing.a_phi: lap: takes a scalar"),
        ({"forcing__a_phi": "lap(v)"}, "grad_phi(divergence) + grad_theta(vorticity)"),
        ({"forcing__source": "inverse_lap(grad_phi(rho))"}, "inverse_lap: takes a scalar"),
        (
            {"forcing__source": "div(rho, 0)"},
            "its first argument is a scalar; write one such as div(q*u_theta",
        ),
        ({"output__derived__w": "curl(u_theta, u*v)"}, "output.derived.w: curl: takes a vector's components"),
        ({"forcing__a_theta": "grad_theta(rho + u)"}, "apply grad_theta to each part"),
        ({"tracers__q__source": "grad_phi(max(u, 0))"}, "tracers.q.source: grad_phi: its argument mixes"),
        ({"forcing__a_phi": "grad(rho)"}, "a gradient has the components grad_theta and grad_phi"),
        ({"forcing__a_phi": "laplacian(rho)"}, "did you mean 'lap'"),
        ({"forcing__a_phi": "div(u)"}, "div takes the two components of a vector"),
        ({"forcing__a_phi": "mean(u, 1)"}, "mean takes 1 argument"),
        ({"forcing__a_phi": "lap"}, "'lap' is a function"),
        ({"forcing__potential": "inverse_lap(x)"}, "forcing.potential: cannot have inverse_lap"),
        ({"initial__rho": "1 + lap(x)"}, "operators are for accelerations, drag, sources and outputs"),
        ({"define": DEEP}, "define.l9: lap: operators are nested deeper than the limit of 8"),
        ({"forcing__source": " + ".join(f"lap({i}*x)" for i in range(300))}, "than the limit of 256"),
        (
            {"forcing__source": " + ".join(f"lap(rho^{i}.5)" for i in range(200))},
            "at most 128 of their factors",
        ),
        ({"initial__rho": "noise(x)"}, "noise takes a constant as its seed"),
        ({"forcing__laplacians": [1, 1e-3]}, "the highest power must damp, so number 2 must be negative"),
        ({"tracers__q__laplacians": [0, 0, -1]}, "tracers.q.laplacians: the highest power must damp"),
        ({"forcing__laplacians": [1, -1, 1, -1]}, "must be up to three numbers"),
        ({"tracers__q__carried": "densty"}, "did you mean 'density'"),
        ({"tracers__q": WARM | {"first": {"value": 1}}} | WALLED, "tracers.q.first: the surface has no wall"),
        ({"tracers__q": WARM | {"last": 1}} | WALLED, 'last: must be {"value": ...} or {"flux": ...}'),
        ({"tracers__q": WARM | {"last": {"valeu": 1}}} | WALLED, "tracers.q.last.valeu: is an unknown key"),
        ({"tracers__q": WARM | {"last": {"value": 1}}, "tracers__q__last__flux": 1} | WALLED, "not both"),
        ({"tracers__q__last__value": 1} | WALLED, "needs a diffusivity or laplacians"),
        ({"tracers__q": {"laplacians": [0, -1], "last": {"flux": 1}}} | WALLED, "excludes laplacians beyond"),
        ({"tracers__q": WARM | {"last": {"flux": "-q"}}} | WALLED, "last.flux: cannot depend on 'q'"),
        ({"forcing__source": "inverse_lap(rho)", "grid__n_phi": 22}, "set grid.n_phi to 20 or 24"),
        ({"output__derived__m": "mean(rho)", "fluid__viscosity": 1}, "set method.collision=regularised"),
        (
            {"forcing__source": "lap(rho)", "initial__rho": "z > 0"},
            "a derivative or inverse_lap in a formula",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_is_named(settings, words):
    if "define" in settings:
        assert words in refusal(SMALL | settings)
    else:
        assert words in refusal(SMALL, **settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"forcing__a_theta": "grad_theta(divergence) - grad_phi(vorticity)"},
        {"forcing__source": "div(0, sin(theta)) + lap(r*u) + lap(u*v, speed) + mean(rho + u)"},
        {"forcing__a_phi": "lap(u_phi) + div(1, rho)", "surface": {"shape": "torus", "tube": 0.4}},
        {
            "define": {"mean": 2, "div": "mean(rho)*mean"},
            "tracers": {"lap": {"source": "lap(lap) + div"}, "noise": 1},
        },
    ],
)
def test_these_are_valid(settings):
    vlbm("check", case_file(SMALL), **settings)


def test_equal_calls_are_made_once():
    forcing = {"a_theta": "grad_theta(2*rho)*x", "a_phi": "grad_theta(twice)*y"}
    plan = vlbm("kernel", case_file(SMALL), "--plan", forcing=forcing, define__twice="2*rho").stdout
    assert re.search(r"^force_results +equations +planes +1 ", plan, re.M)


def test_explicit_steps_say_that_long_ones_would_take_the_laplacians():
    said = vlbm(
        "check", REFERENCE / "equations" / "cahn-hilliard.json", method={}, fluid__sound_speed=1
    ).stderr
    assert "own terms are stiff" in said and "method.integrator=semi-implicit" in said


def test_check_shows_the_equations():
    said = vlbm("check", REFERENCE / "equations" / "cahn-hilliard.json").stdout
    assert "∂c/∂t + div(c*u) = mobility*lap(c^3) - mobility*lap(c) - mobility*width^2*lap^2(c)\n" in said
    assert "mu = c^3 - c - width^2*lap(c)\n" in said


def test_the_report_typesets_them_and_text_stays_text():
    define = {"kappa_0": "2^-3**2*(x<y && 1)", "b": "((1.e-3)) + .5"}
    result = run(SMALL, define=define, forcing__a_phi="kappa_0*b*1e-3")
    lines = re.findall(r"<math.*</math>", (result.folder / "report.html").read_text())
    texts = ["".join(ElementTree.fromstring(line).itertext()) for line in lines]
    assert texts[0] == "∂ρ∂t+∇·(ρ·u)=0"
    assert texts[2:] == ["aφ=κ0·b·1e-3", "κ0=2−32·(x<y∧1)", "b=((1.e-3))+.5"]
    assert lines[3].count("<msup>") == 2


def test_a_run_does_not_resume_with_other_laplacians():
    folder = run(REFERENCE / "equations" / "active.json", grid__n_theta=16, time__end=0.1).folder
    assert "forcing.laplacians" in vlbm("resume", folder, forcing__laplacians=[0, 0, 1e-5], status=2).stderr
