"""Stacks of layers: their flow against other programs, against theory and against a single layer."""

import re

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
from support import REFERENCE, Run, answer, case_file, drift, run, shared_points, vlbm
from support.marks import slow, slowly

LONG = {"integrator": "semi-implicit"}
BOTH = pytest.mark.parametrize("method", [{}, LONG], ids=["explicit", "long"])
GRAVITY = 9.80616
# A small planet of 4000 m of water, whose upper quarter is lighter by 0.2%.
OCEAN = {
    "grid": {"n_theta": 32},
    "surface": {"radius": 4e5, "rotation": 7e-5, "topography": -4000},
    "fluid": {"model": "shallow-water", "viscosity": 0, "densities": [1025, 1027.05]},
    "initial": {"surface_height": [0, -1000]},
    "time": {"end": "1 day"},
}
NOISE = "sin(1e4*sin(1e3*x + 2e3*y + 3e3*z + layer))"
DAM = [0, "x > 0 ? -200 : -2000"]
ROUGH = "-4000 + 1000*sin(1e4*sin(2e3*x + 1e3*y + 4e3*z))"


def errors_of_layer(frame, name, k):
    """Relative L2, by area: of the layer's thickness less what it has at rest, and of its velocity."""
    exact = answer(f"layers/{name}")
    weight = np.sin(exact["theta"])
    slip = {
        key: np.sum(weight * (shared_points(frame, frame[f"{key}_{k}"]) - exact[f"{key}_{k}"]) ** 2)
        for key in ("h", "u_theta", "u_phi")
    }
    level = exact[f"h_{k}"]
    if (name, k) == ("waves", 2):
        across, z = np.sin(exact["theta"]), np.cos(exact["theta"])
        x, y = across * np.cos(exact["phi"]), across * np.sin(exact["phi"])
        level = level + 1200 * np.exp(-8 * (x**2 + (y - 0.28) ** 2 + (z - 0.96) ** 2))
    waves = np.sum(weight * (level - np.average(level, weights=weight)) ** 2)
    speeds = np.sum(weight * (exact[f"u_theta_{k}"] ** 2 + exact[f"u_phi_{k}"] ** 2))
    return np.sqrt([slip["h"] / waves, (slip["u_theta"] + slip["u_phi"]) / speeds])


@pytest.mark.parametrize(
    "name, steps, expected",
    [
        ("waves", 1249, [(6.9e-6, 2.4e-5), (9.5e-6, 2.2e-4)]),
        ("heated", 351, [(4.3e-6, 8.3e-6), (1.1e-5, 1.3e-5), (2.7e-6, 6.2e-6)]),
        ("jet", 1001, [(9.9e-4, 5.9e-3), (9.8e-4, 3.9e-2)]),
    ],
)
def test_against_a_spectral_solver(name, steps, expected):
    """The steps and the errors are those of a model of the method in numpy."""
    result = run(REFERENCE / "layers" / f"{name}.json")
    assert result.summary["steps"] < 1.2 * steps and result.summary["warnings"] == []
    for k, errors in enumerate(expected, 1):
        found = errors_of_layer(result.last, name, k)
        assert (found < 1.5 * np.array(errors)).all(), k
        assert name == "heated" or drift(result, f"mass_{k}") < 1e-12
    table = result.table()
    assert drift(result) < 1e-12
    assert abs(table["numerical_loss"][-1]) < 0.01 * table["energy"].max()


@BOTH
def test_a_stack_stays_at_rest_over_a_rough_floor(method):
    result = run(OCEAN, method=method, surface__topography=ROUGH, time__end="3 days")
    assert result.table()["max_speed"].max() < 1e-9


@BOTH
@pytest.mark.parametrize(
    "floor", [ROUGH, *slowly("x > 0.02 ? -4000 : -1077")], ids=["rough", "cliff of 39 to 1"]
)
@pytest.mark.parametrize("viscosity", [0, *slowly(300)])
def test_noise_decays(method, floor, viscosity):
    case = OCEAN | {
        "method": method,
        "initial": {
            "surface_height": [f"1e-3*{NOISE}", f"-1000 + 0.1*{NOISE}"],
            "u_theta": f"1e-3*{NOISE}",
            "u_phi": f"1e-3*{NOISE}^3",
        },
        "time": {"end": "10 days"},
    }
    result = run(case, surface__topography=floor, fluid__viscosity=viscosity)
    table = result.table()
    energy = np.interp(86400 * np.arange(11), table["time"], table["energy"])
    assert (np.diff(energy) < 0).all() and energy[-1] < 0.2 * energy[0]
    assert result.summary["retries"] == 0


@BOTH
def test_an_internal_dam_break_across_both_poles(method):
    result = run(OCEAN, method=method, initial__surface_height=DAM, surface__rotation=1e-5)
    table = result.table()
    assert table["min_h_1"].min() > 90 and table["energy"][-1] < table["energy"][0]
    assert max(drift(result, "mass_1"), drift(result, "mass_2")) < 1e-12 and result.summary["retries"] == 0


ONE = {
    "grid": {"n_theta": 32},
    "fluid": {"model": "shallow-water", "gravity": 1, "viscosity": 1e-3},
    "initial": {"h": "1 + 0.05*exp(-3*((x - 0.6)^2 + y^2 + z^2))", "u_phi": "0.1*r*z*z*(2*x - r)"},
    "forcing": {"friction": 0.5, "potential": "0.01*x*sin(t)"},
    "tracers": {"dye": "x"},
    "time": {"end": 1},
}


@pytest.mark.parametrize(
    "surface",
    [
        {"to": 2, "last": {"wall": "no-slip"}},
        *slowly(
            {"shape": "torus", "tube": 0.5},
            {"shape": "spheroid", "flattening": 0.2},
            {"region": [-60, 60, -30, 30], "edges": "wall"},
        ),
    ],
    ids=["cap", "torus", "spheroid", "box"],
)
def test_a_stack_of_one_flows_like_plain_shallow_water(surface):
    case = ONE | {"surface": surface | {"rotation": 0.5, "topography": "0.1*y"}}
    plain, stack = run(case, "plain").last, run(case, fluid__densities=[1000]).last
    for name in ("h", "u_theta", "u_phi", "dye"):
        assert abs(stack[f"{name}_1"] - plain[name]).mean() < 5e-3 * plain[name].std(), name


def test_one_layer_over_a_deep_one_has_the_reduced_gravity():
    case = ONE | {"forcing": {}, "tracers": {}}
    plain = run(case, "plain", fluid__gravity=0.25).last
    stack = run(case, fluid__densities=[3], fluid__deep_density=4).last
    assert abs(stack.h_1 - plain.h).max() < 1e-3 * plain.h.std()


EXCHANGING = OCEAN | {
    "fluid": OCEAN["fluid"] | {"densities": [900, 1000]},
    "forcing": {"exchange": "300*x/day", "interface_drag": "1e-2*(1 + z)"},
    "initial": {"surface_height": [0, -1000], "u_phi": ["cos(lat)", 0]},
    "tracers": {"dye": ["1 + 0.5*y", 0], "salt": 35, "oil": {"initial": "z", "layer": 2}},
    "time": {"end": "6 hours"},
}


@pytest.mark.parametrize("method", [{}, *slowly(LONG)], ids=["explicit", "long"])
def test_exchange_and_drag_keep_the_mass_the_angular_momentum_and_the_tracers(method):
    result = run(EXCHANGING, method=method)
    last, table = result.last, result.table()
    assert drift(result) < 1e-12 and drift(result, "dye_mass") < 1e-8
    assert drift(result, "angular_momentum") < 1e-8
    assert abs(last.salt_1 - 35).max() < 1e-9 and abs(last.salt_2 - 35).max() < 1e-9
    assert table["dye_2_mass"][-1] > 0.01 * table["dye_mass"][0] and "oil_1" not in last
    assert table["max_oil"][-1] == pytest.approx(table["max_oil"][0], abs=1e-3)
    assert abs(table["numerical_loss"][-1]) < 0.02 * table["drag_loss"][-1]


def test_interface_drag_evens_out_a_slip_at_its_rate():
    case = EXCHANGING | {"initial": {"surface_height": [0, -1000], "u_phi": ["1e-3*cos(lat)", 0]}}
    last = run(
        case, surface__rotation=0, forcing={"exchange": "1e-30*x/day", "interface_drag": "0.05*(1 + 1e-30*z)"}
    ).last
    rate = 0.05 * (1 / 1000 + 0.9 / 3000)
    expected = 1e-3 * np.sin(last.theta) * np.exp(-rate * 6 * 3600)
    assert abs(last.u_phi_1 - last.u_phi_2 - expected).max() < 1e-4 * expected.max()


def test_thirty_two_layers_carry_their_first_internal_mode_at_the_speed_that_check_prints():
    case = OCEAN | {
        "surface": {"radius": 4e5, "topography": -4000},
        "fluid": OCEAN["fluid"] | {"densities": [1025 + 0.1 * k for k in range(32)]},
        "initial": {"h": "125 + 0.1*z*cos(pi*(layer - 0.5)/32)"},
        "method": LONG,
        "output": {"probes": {"pole": [90, 0]}, "fields": ["h_1"]},
        "time": {"end": "2 days"},
    }
    said = vlbm("check", case_file(case), grid__n_theta=12).stdout
    speed = float(re.search(r"internal 1: speed (\S+) m/s", said)[1])
    buoyancy = np.sqrt(GRAVITY * 0.1 / 1026.5 / 125)
    assert speed == pytest.approx(buoyancy * 4000 / np.pi, rel=2e-3)
    series = run(case, grid__n_theta=12).table("probes")
    expected = 0.1 * np.cos(np.sqrt(2) * speed / 4e5 * series["time"])
    assert np.abs(series["pole_h_1"] - 125 - expected).max() < 2e-3


def test_a_layer_that_vanishes_stops_the_run_with_its_number_its_place_and_its_time():
    case = EXCHANGING | {"forcing": {"exchange": "-2000*(z > 0)/day", "interface_drag": "1e-2*(1 + z)"}}
    case |= {"time": {"end": "3 days"}, "output": {"every": "2 hours"}}
    said = vlbm("run", case_file(case), "--out", "run", status=4).stderr.splitlines()[-1]
    found = re.search(r"layer 1 vanished at t = (\S+) (hours|days).*latitude (\S+),", said)
    assert found and float(found[3]) > 0, said
    result = Run("run")
    assert result.summary["status"] == "unstable" and result.fields.time.size > 3
    assert result.fields.h_1.min() > 0


@slow
def test_the_climate_runs_for_1000_days_and_has_westerlies_at_the_ground():
    result = run("storm-tracks")
    wind = result.store("means").u_phi_2.mean(("time", "lon"))
    assert result.summary["retries"] == 0 and drift(result) < 1e-11
    assert wind.sel(lat=50, method="nearest") > 5 and wind.sel(lat=25, method="nearest") < -3


RADIUS, SPIN, DENSITIES = 4e5, 7.292e-5, (1025, 1027.05)
JET = {
    "grid": {"n_theta": 128},
    "surface": {"radius": RADIUS, "rotation": SPIN},
    "fluid": {"model": "shallow-water", "viscosity": 0, "densities": DENSITIES},
    "method": LONG,
    "initial": {
        "h": ["balanced + 1e-4*cos(5*phi)*exp(-((z - 0.8)/0.1)^2)", "balanced"],
        "mean_depth": [2600, 1400],
        "u_phi": ["3*cos(lat)*exp(-((z - 0.8)/0.13)^2)", 0],
    },
    "time": {"end": "15 days"},
    "output": {"every": "5 days", "fields": ["u_theta"]},
}


def linearised(m, cells):
    """The matrix of the equations for small waves of zonal wavenumber m on that jet, on a staggered grid."""
    gap = np.pi / cells
    lat = -np.pi / 2 + gap / 2 * np.arange(1, 2 * cells)
    cos, f = np.cos(lat), 2 * SPIN * np.sin(lat)
    winds = [3 * cos * np.exp(-(((np.sin(lat) - 0.8) / 0.13) ** 2)), 0 * lat]
    weights = GRAVITY * np.array([[1, 1], [DENSITIES[0] / DENSITIES[1], 1]])
    slopes = np.array([-(RADIUS * f + wind * np.tan(lat)) * wind for wind in winds])
    depths = np.linalg.solve(weights, (np.cumsum(slopes, axis=1) - slopes / 2) * gap / 2)
    depths += (np.array([2600, 1400]) - np.average(depths, axis=1, weights=cos))[:, None]

    centres, faces, times = slice(0, None, 2), slice(1, None, 2), scipy.sparse.diags
    across = times([-1.0, 1.0], [0, 1], (cells - 1, cells)) / (gap * RADIUS)
    between = times([0.5, 0.5], [0, 1], (cells - 1, cells))
    along = 1j * m / (RADIUS * cos)
    blocks = [[None] * 6 for _ in range(6)]
    for k, (wind, depth) in enumerate(zip(winds, depths, strict=True)):
        h, u, v = 3 * k, 3 * k + 1, 3 * k + 2
        absolute = f - np.gradient(wind * cos, lat) / (RADIUS * cos)
        blocks[h][h] = blocks[u][u] = times(-(along * wind)[centres])
        blocks[h][u] = times(-(along * depth)[centres])
        blocks[h][v] = times(1 / cos[centres]) @ across.T @ times((depth * cos)[faces])
        blocks[u][v] = times(absolute[centres]) @ between.T
        blocks[v][u] = times(-(f + 2 * wind * np.tan(lat) / RADIUS)[faces]) @ between
        blocks[v][v] = times(-(along * wind)[faces])
        for other in range(2):
            blocks[u][3 * other] = times(-weights[k, other] * along[centres])
            blocks[v][3 * other] = -weights[k, other] * across
    return scipy.sparse.bmat(blocks, "csc")


def fastest_growth(m):
    guess = max(np.linalg.eigvals(linearised(m, 100).toarray()), key=np.real)
    return scipy.sparse.linalg.eigs(linearised(m, 2000), 1, sigma=guess, maxiter=20)[0][0].real


def test_a_baroclinic_wave_grows_as_linear_theory_has_it():
    fields = run(JET).fields
    wave = np.fft.rfft(fields.u_theta_2.values, axis=2)[:, :, 5]
    sizes = np.linalg.norm(wave, axis=1)
    assert np.log(sizes[-1] / sizes[-2]) / (5 * 86400) == pytest.approx(fastest_growth(5), rel=0.03)
