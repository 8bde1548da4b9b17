"""Every pair of the settings in the manual's table of what combines."""

import itertools
import re

import pytest
from support import ROOT, SMALL, case_file, run, vlbm
from support.files import globe

PLAIN = {"grid": {"n_theta": 16}, "fluid": {"viscosity": 0.01}, "time": {"end": 0.1}}
SURFACE, DERIVED_WIND = "another surface than the whole sphere", "a wind that is not given by its components"
PART, BOX = "a plane, or a region without all longitudes", {"surface.region": [0, 40, -20, 20]}
ROUND_WALLS = {"west": "periodic", "east": "periodic", "south": "wall", "north": "wall"}
# For each name that is no KEY=VALUE: what gives it, and the other names that then hold too.
SETTINGS = {
    "method.speeds": ({"method.speeds": 6, "method.harmonics": 2},),
    "method.harmonics": ({"method.harmonics": 2},),
    "method.quadrature": ({"method.quadrature": 4},),
    "a method.quadrature of 3 or 5": ({"method.quadrature": 3}, "method.quadrature"),
    "method.komissarov": ({"method.komissarov": True},),
    "method.curvature": ({"method.curvature": "skew"},),
    "fluid.model=shallow-water": ({"fluid.model": "shallow-water", "fluid.gravity": 1, "initial.h": 1},),
    SURFACE: ({"surface.shape": "spheroid", "surface.flattening": 0.1},),
    "a surface with a wall": ({"surface.to": 2}, SURFACE),
    "surface.rotation": ({"surface.rotation": 0.1},),
    "surface.tilt": ({"surface.tilt": 0.5},),
    "surface.topography": (
        {"fluid.model": "shallow-water", "fluid.gravity": 1, "initial.h": 1, "surface.topography": "0.1*z"},
        "fluid.model=shallow-water",
    ),
    "fluid.densities": (
        {"fluid.model": "shallow-water", "fluid.gravity": 1, "initial.h": 1, "fluid.densities": [1, 2]},
        "fluid.model=shallow-water",
    ),
    "boundary.from": (
        {"surface.region": [0, 360, -20, 20], "boundary.from": "earlier"},
        SURFACE,
        "an open edge",
    ),
    "a reference in formulas": ({"reference.u_phi": 0},),
    "tracers": ({"tracers.dye": "z"},),
    "inputs": ({"inputs.hill": "hill.nc"},),
    "forcing": ({"forcing.a_z": 0.01},),
    "forcing.source": ({"forcing.source": "0.01*z"}, "forcing"),
    "a derivative or inverse_lap in a formula": ({"forcing.a_x": "0.001*lap(x)"}, "forcing"),
    "a mean or zonal_mean in a formula": ({"forcing.a_y": "0.001*mean(x)"}, "forcing"),
    "a tracer's carried, laplacians, first or last": (
        {"tracers.film": {"initial": 1, "carried": "density"}},
        "tracers",
    ),
    "forcing.laplacians": ({"forcing.laplacians": [0.001]}, "forcing"),
    "initial.from": ({"initial.from": "earlier"},),
    "initial.tilt": ({"initial.tilt": 0.5},),
    DERIVED_WIND: ({"initial.streamfunction": "0.001*z"},),
    "initial.random": ({"initial.random": {"speed": 0.001, "degrees": [1, 2]}},),
    "an open edge": ({"surface.region": [0, 360, -20, 20]}, SURFACE),
    "a wall in the west or the east": (
        BOX | {"surface.edges": "wall"},
        SURFACE,
        PART,
        "a surface with a wall",
    ),
    PART: (BOX | {"surface.edges": ROUND_WALLS}, SURFACE, "a surface with a wall"),
    "nests": ({"nests.near": {"region": [10, 30, -5, 5], "spacing": "1 deg"}},),
    "inverse_lap in a formula": (
        {"forcing.a_x": "0.001*inverse_lap(x)"},
        "forcing",
        "a derivative or inverse_lap in a formula",
    ),
    "initial.vorticity or the field streamfunction": ({"output.fields": ["streamfunction"]},),
    "a start that is 'balanced'": ({"initial.rho": "balanced"},),
    "forcing.stirring": ({"forcing.stirring": {"rate": 1e-6, "degrees": [1, 2]}}, "forcing"),
    "analysis.spectrum_degree": ({"analysis.spectrum_degree": 4},),
}
BY_ADVECTION = "the populations that method.advection selects"
# The pairs that fail by their values here, with the words that say so.
BY_VALUE = {
    ("a surface with a wall", "initial.from"): "is a run on another surface",
    (SURFACE, "initial.from"): "is a run on another surface",
    ("fluid.viscosity=0", "method.integrator=rk3"): "no time step is stable",
    (PART, "a surface with a wall"): "excludes surface.from",
    ("a surface with a wall", "a wall in the west or the east"): "excludes surface.from",
    ("a surface with a wall", "an open edge"): "excludes surface.from",
    ("a start that is 'balanced'", "fluid.model=shallow-water"): "the depth is h",
    ("a start that is 'balanced'", "surface.topography"): "the depth is h",
    ("boundary.from", "fluid.model=shallow-water"): "has not stored h",
    ("boundary.from", "surface.topography"): "has not stored h",
    ("boundary.from", "tracers"): "has not stored dye",
    ("a tracer's carried, laplacians, first or last", "boundary.from"): "has not stored film",
    ("a start that is 'balanced'", "fluid.densities"): "the depth is h",
    ("a surface with a wall", "boundary.from"): "excludes surface.from",
    ("method.form=direct", "method.komissarov"): "contradicts",
}


def rows():
    text = (ROOT / "docs" / "combinations.md").read_text().replace("`", "")
    cells = re.findall(r"^\| (.*) \| (.*) \| (.*) \|$", text, re.M)[1:]
    return [(these.split("; "), reason, those.split("; ")) for these, reason, those in cells]


ROWS = rows()
NAMES = sorted({name for these, _, those in ROWS for name in these + those} - {BY_ADVECTION})


def keys_and_names(name):
    keys, *implied = SETTINGS.get(name) or (dict([name.split("=")]),)
    if re.search(r"advection=(upwind[123]|weno5)", name):
        implied.append(BY_ADVECTION)
    return keys, {name, *implied}


def refusals_of(names):
    return {
        f"{one} {reason}, and excludes {other}"
        for these, reason, those in ROWS
        for one, other in itertools.product(names & set(these), names & set(those))
    }


@pytest.mark.parametrize("first", NAMES[:-1])
def test_a_pair_gets_a_plan_unless_the_table_refuses_it(first):
    keys, names = keys_and_names(first)
    globe().h.drop_attrs(deep=False).to_netcdf("hill.nc")
    if first <= "initial.from":
        run(SMALL, "earlier", time__end=0.1)
    wrong = {}
    for second in NAMES[NAMES.index(first) + 1 :]:
        more_keys, more_names = keys_and_names(second)
        if any(keys[key] != more_keys[key] for key in keys.keys() & more_keys.keys()):
            continue
        result = vlbm(
            "kernel", case_file(PLAIN), "--plan", "--target", "gpu", status=None, **keys | more_keys
        )
        expected = refusals_of(names | more_names)
        if "nests" in (first, second) and not expected:  # a nest is a region, with a method of its own
            others = {
                name
                for name in names | more_names
                if not name.startswith(("method.", "analysis.", BY_ADVECTION))
            }
            expected = refusals_of(others | {"an open edge", PART, SURFACE})
        if (first, second) in BY_VALUE:
            expected = {BY_VALUE[first, second]}
        if any(line in result.stderr for line in expected) if expected else result.returncode == 0:
            continue
        wrong[second] = result.stderr
    assert wrong == {}
