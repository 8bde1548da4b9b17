"""Seeded random sets of well-posed equations, which must run at the automatic step.

Each term is on or all but off by a number, so the sets of one variant share their kernels.
"""

import numpy as np
import pytest
from support import drift, run
from support.marks import slow

SURFACES = {
    "sphere": {},
    "torus": {"shape": "torus", "tube": 0.5},
    "cap": {"from": 0, "to": 1.9, "last": {"wall": "free-slip"}},
}
VARIANTS = [(surface, integrator) for surface in SURFACES for integrator in ("auto", "semi-implicit")]
# The range of each term's strength, where the radius, the depth and gravity are 1.
STRENGTHS = {
    "buoyancy": (0.02, 0.3),
    "field": (0.02, 0.3),
    "tension": (1e-3, 0.05),
    "attraction": (0.1, 1.5),
    "bulk": (1e-3, 0.1),
    "smagorinsky": (1e-3, 0.1),
    "mobility": (1e-3, 0.05),
    "pattern": (1e-3, 0.05),
    "taxis": (1e-3, 0.05),
    "restoring": (0.1, 30),
    "hyper": (1e-7, 1e-4),
    "sixth": (1e-10, 1e-7),
}
FORCE = (
    "(1 - b)*grad_{0}(h) - h/2*grad_{0}(b) + grad_{0}(magnetic) - lap(A, 1/h)/h*grad_{0}(A)"
    " + tension*(mu*grad_{0}(c) - grad_{0}(c*mu))/h - attraction*grad_{0}(inverse_lap(h))"
    " + bulk*grad_{0}(divergence) - restoring*zonal_mean(u_{0})"
)


def random_set(surface, integrator, random):
    def wave():
        return "sin({}*x + {}*y + {}*z + {})".format(*random.uniform(-2, 2, 4))

    define = {
        name: np.exp(random.uniform(*np.log(span))) * (1 if random.random() < 0.5 else 1e-12)
        for name, span in STRENGTHS.items()
    }
    define |= {
        "width": random.uniform(0.2, 0.4),
        "mu": "c^3 - c - width^2*lap(c)",
        "magnetic": "(grad_theta(A)^2 + grad_phi(A)^2)/(2*h^2)",
        "calm": "cos(theta*pi/3.8)^3" if surface == "cap" else 1,
    }
    tracers = {
        "b": {"initial": f"1 + buoyancy*calm*{wave()}", "source": "lap(b, smagorinsky*abs(vorticity))"},
        "A": {"initial": f"field*calm*{wave()}/2", "diffusivity": 1e-3},
        "c": {
            "initial": f"0.2 + 0.5*calm*{wave()} + 0.01*noise(1)",
            "carried": "density",
            "source": "mobility*lap(c^3) - taxis*div(c*grad_theta(w), c*grad_phi(w))",
            "laplacians": ["-mobility", "-mobility*width^2", "sixth"],
        },
        "w": {
            "initial": f"0.3*calm*{wave()} + 0.01*noise(2)",
            "carried": "none",
            "source": "-w^3 - restoring*mean(w)",
            "laplacians": ["-2*pattern", "-pattern*width^2"],
        },
    }
    forcing = {f"a_{along}": FORCE.format(along) for along in ("theta", "phi")}
    return {
        "define": define,
        "grid": {"n_theta": int(random.choice([12, 14, 16]))},
        "surface": SURFACES[surface] | {"rotation": random.uniform(-2, 2)},
        "fluid": {"model": "shallow-water", "gravity": 1, "viscosity": 0},
        "method": {"integrator": integrator},
        "time": {"end": 2},
        "initial": {
            "h": f"1 + 0.03*calm*{wave()}",
            "streamfunction": f"{random.uniform(0, 0.1)}*calm*{wave()}",
        },
        "tracers": tracers,
        "forcing": forcing | ({} if surface == "cap" else {"laplacians": ["0", "-hyper"]}),
    }


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(seed, marks=[] if seed % len(VARIANTS) == 1 and seed < 36 else slow)
        for seed in range(204)
    ],
)
def test_a_random_set_runs_without_a_return_and_keeps_its_density(seed):
    result = run(random_set(*VARIANTS[seed % len(VARIANTS)], np.random.default_rng(seed)))
    assert result.summary["retries"] == 0
    assert drift(result, "c_mass") < 1e-12
    # Noise that a step lets grow would show in a field that nothing steepens.
    assert float(abs(result.last.w).max()) < 1
