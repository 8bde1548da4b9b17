"""Cases that the tests of several subjects take, and so share their kernels."""

import numpy as np

from support import SMALL

# Every new term at once. Most tests take it, so that they share its kernels.
RICH = SMALL | {
    "grid": {"n_theta": 24, "n_phi": 50},
    "fluid": {"model": "shallow-water", "gravity": 2, "viscosity": 1e-4},
    "sphere": {"rotation": 1, "tilt": 0.7, "topography": "0.1*x*z"},
    "initial": {"h": "1 - 0.1*x*z", "u_x": "0.2*z", "u_z": "-0.2*x"},
    "tracers": {"one": 1, "dye": {"initial": "exp(2*y)", "source": "-0.3*dye*one", "units": "kg/kg"}},
    "forcing": {
        "source": "1.1 + 0.1*y - surface_height",
        "drag": "0.2 + speed/h",
        "a_phi": "0.02*dye*cos(lat)",
    },
}

STIRRED = {
    "grid": {"n_theta": 32},
    "sphere": {"rotation": 1},
    "fluid": {"viscosity": 1e-4},
    "time": {"end": 2},
    "forcing": {"stirring": {"rate": 1e-5, "degrees": [6, 12], "seed": 3}, "drag": 0.05},
    "output": {"every": 1},
}

CREEPING = SMALL | {
    "method": {"integrator": "semi-implicit"},
    "initial": {"u_x": "0.02*z", "u_y": "0.02*x*z"},
    "time": {"end": 20},
    "output": {},
}

# Tests share the kernels of these two.
DYED = SMALL | {"time": {"end": 1e-9}, "initial": {}, "tracers": {"dye": "x > 0.3"}, "output": {}}

PLACES = {"pole": [90, 30], "near": [-88.7, 200], "middle": [23.4, -61]}

SAMPLED = RICH | {"output": {"every": 0.25, "probes": PLACES, "mean_from": 0.3}}

WATER = {"model": "shallow-water", "viscosity": 0, "gravity": 1}

# An island in a lake with a wave. Many tests take it, so that they share one kernel.
ISLAND = {
    "grid": {"n_theta": 24},
    "sphere": {"topography": "-1 + 2.5*max(x, 0)^2 + 0.2*z"},
    "fluid": WATER,
    "time": {"end": 1},
    "initial": {"surface_height": "0.05*exp(-8*(x + 1))"},
}

TORUS = {"shape": "torus", "tube": 0.4}

SPHEROID = {"shape": "spheroid", "flattening": 0.4}

BAND = {"from": "pi/6", "to": "2*pi/3"}

DISC = {"shape": "disc"}

GRIP = {"wall": "no-slip"}


def on(surface, n_theta=24, n_phi="auto", viscosity=1e-3, end=1, **sections):
    """A rotating gas. Most tests take it, so that they share their kernels."""
    return {
        "grid": {"n_theta": n_theta, "n_phi": n_phi},
        "surface": {"rotation": 1} | surface,
        "fluid": {"viscosity": viscosity},
        "time": {"end": end},
    } | sections


def flood(seed):
    """Random hills, with land at the north pole and a channel at the south pole, and every term."""
    a = np.random.default_rng(seed).uniform(2, 9, 9).round(3)
    hills = f"0.7*sin({a[0]}*x + {a[1]})*sin({a[2]}*y + {a[3]}*z) + 1.5*max(z, 0)^8 + 0.1*sin(999*x*y)"
    return {
        "grid": {"n_theta": 18, "n_phi": 38},
        "sphere": {"topography": hills, "rotation": 1, "tilt": 0.4},
        "fluid": WATER | {"viscosity": 1e-3},
        "time": {"end": 1.5},
        "initial": {
            "surface_height": f"sin({a[4]}*x + {a[5]}*z) > 0 ? 1 : -0.3",
            "u_x": f"0.5*sin({a[6]}*y)",
        },
        "tracers": {"uniform": "1", "half": {"initial": "y > 0 ? 1 : 0", "source": "-0.1*half"}},
        "forcing": {
            "source": f"0.2*sin({a[7]}*z + {a[8]}*y)",
            "a_phi": "0.01*x/h",
            "potential": "0.1*x*sin(3*t)",
            "friction": 0.003,
            "manning": "0.02*(1 + z)",
        },
        "output": {
            "every": 0.5,
            "probes": {"pole": [-90, 0]},
            "mean_from": 0.2,
            "extremes": ["h", "vorticity", "half"],
            "arrival": {"h": 0.1},
        },
    }


STACK = {
    "grid": {"n_theta": 24},
    "surface": {"radius": 4e5, "rotation": 1e-5, "topography": "-4000 + 1000*z^2"},
    "fluid": {"model": "shallow-water", "viscosity": 0, "densities": [1025, 1026, 1028]},
    "initial": {"surface_height": [0, "-500 + 50*x", "-1500 + 100*z"], "u_phi": "0.1*layer*cos(lat)"},
    "time": {"end": "1 hour"},
    "output": {"every": "30 minutes"},
}
