"""Seas on a region, for the tests of edges and nests."""

import numpy as np

EARTH = 6.371e6
WAVE = np.sqrt(9.81 * 4000)
SEA = {"fluid": {"model": "shallow-water", "viscosity": 0, "gravity": 9.81}}

# A wave passes an island on a plane, in cells of 3 km.
ISLAND = SEA | {
    "surface": {
        "shape": "plane",
        "region": [-120e3, 120e3, -90e3, 90e3],
        "rotation": 5e-5,
        "topography": "-200 + 300*exp(-(distance(30e3, 0)/12e3)^2)",
    },
    "grid": {"spacing": 3e3},
    "time": {"end": 4000},
    "initial": {"surface_height": "0.2*exp(-(distance(-60e3, 15e3)/18e3)^2)"},
    "output": {"every": 200, "fields": ["surface_height", "u_theta", "u_phi"]},
}
AROUND_ISLAND = [-6e3, 66e3, -36e3, 36e3]


# A heap of water runs out over dry ground, and across the seam. A ring ends one column into a vector.
FLOOD = SEA | {
    "surface": {
        "shape": "plane",
        "region": [0, 145, 0, 112],
        "edges": "periodic",
        "topography": "0.02*sin(x)*sin(y)",
    },
    "grid": {"spacing": 1},
    "time": {"end": 12},
    "initial": {"h": "distance(14, 98) < 7 || distance(130, 70) < 3 ? 2 : 0"},
    "forcing": {"manning": 0.02},
}


def height(result):
    return result.fields.surface_height.values


def departure(part, whole):
    """The largest difference of two runs' surfaces in deep water, over the highest wave there."""
    own = part.fields
    axes = {name: own[name].values for name in own.h.dims[1:]}
    is_deep = own.h[0].values > 20
    other = whole.fields.surface_height.sel(axes, method="nearest").values[:, is_deep]
    return np.abs(height(part)[:, is_deep] - other).max() / np.abs(other).max()
