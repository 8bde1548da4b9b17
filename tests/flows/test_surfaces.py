"""Flows on other surfaces than the sphere, with poles, a loop or walls at their ends."""

import numpy as np
import pytest
import xarray as xr
from support import (
    REFERENCE,
    density_error,
    differing,
    drift,
    keeps_water,
    orders,
    ranks,
    run,
    velocity_error,
    vlbm,
)
from support.cases import BAND, DISC, GRIP, SPHEROID, TORUS, WATER, flood, on
from support.marks import needs_mpi, slow, slowly
from support.variants import noise

DUMBBELL = {"shape": "profile", "r": "sin(t)*(0.12 + cos(t)^2)", "z": "1.5*cos(t)", "from": 0, "to": "pi"}
COUETTE = DISC | {"from": 0.5, "first": GRIP | {"turning": 0.002}, "last": GRIP}
LONG = {"integrator": "semi-implicit"}
POPULATIONS = {"collision": "bgk", "advection": "upwind5"}


@pytest.mark.parametrize(
    "answer, method, density, velocity",
    [
        ("spheroid_16h", {}, 2.1e-5, 9.2e-6),
        ("torus_t1.5", {}, 1.4e-5, 6.6e-6),
        ("disc_t4000", {}, 3.7e-6, 4.8e-6),
        ("couette_t1.5", {}, 7.9e-4, 1.2e-4),
        *slowly(("torus_t1.5", POPULATIONS, 1.8e-5, 8.4e-6)),
        pytest.param("spheroid_16h", POPULATIONS, 4.2e-5, 1.8e-5, marks=slow),
        ("torus_t1.5", LONG, 2.6e-3, 1.5e-3),
        ("couette_t1.5", LONG, 7.4e-5, 4.7e-5),
        pytest.param("spheroid_16h", LONG, 3e-3, 1.3e-3, marks=slow),
        pytest.param("disc_t4000", LONG, 7.2e-5, 7.3e-5, marks=slow),
    ],
)
def test_against_other_programs(answer, method, density, velocity):
    result = run(REFERENCE / "surfaces" / f"{answer.split('_')[0]}.json", method=method)
    assert density_error(result.last, f"surfaces/{answer}") < 1.1 * density
    assert velocity_error(result.last, f"surfaces/{answer}") < 1.1 * velocity
    assert drift(result) < 1e-14
    assert (result.last.area * result.last.get("h", result.last.get("rho"))).sum() == pytest.approx(
        result.table()["mass"][-1], rel=1e-13
    )


@pytest.mark.parametrize(
    "surface, method, order",
    [
        (SPHEROID, {}, 5.5),
        (TORUS, {}, 5.7),
        (BAND, {}, 3.4),
        pytest.param(TORUS, POPULATIONS, 4.8, marks=slow),
    ],
)
def test_the_order_of_a_rigid_rotation(surface, method, order):
    flow = {"rho": "balanced", "u_theta": 0, "u_phi": "0.3*r"}
    case = on(surface, n_phi=1, viscosity=0, initial=flow, reference=flow, method=method)
    results = [run(case, f"n{n}", grid__n_theta=n) for n in (32, 64, 128)]
    assert orders([result.errors["velocity_l2"] for result in results]).min() > order
    assert drift(results[1], "angular_momentum") < 1e-7


def test_couette_flow_has_its_order_and_its_wall_does_the_work():
    exact = {"u_phi": "(1/r - r)/1500", "vorticity": "-1/750"}
    case = on(COUETTE | {"rotation": 0}, n_phi=1, viscosity=2e-3, end=300, reference=exact)
    results = [run(case, f"n{n}", grid__n_theta=n) for n in (16, 32)]
    assert orders([result.errors["u_phi_l2"] for result in results]) > 3.2
    assert results[1].errors["vorticity_linf"] < 2e-3
    table = results[1].table()
    torque = 4 * np.pi * 2e-3 * table["mass"][0] / (0.75 * np.pi) / 1500
    assert np.gradient(table["forcing_work"], table["time"])[-1] == pytest.approx(0.002 * torque, rel=1e-3)
    assert abs(table["numerical_loss"][-1]) < 0.01 * table["forcing_work"][-1]


def test_a_sphere_as_a_profile_is_the_sphere():
    start = {"rho": "1 + 0.1*exp(-4*((x - 0.6)^2 + y^2 + (z - 0.8)^2))", "u_x": "0.1*z", "u_y": "0.1*x*z"}
    profile = {"shape": "profile", "r": "sqrt(1 - t^2)", "z": "-t", "from": -1, "to": 1}
    sphere, traced = (run(on(own, 64, initial=start), f"n{len(own)}", time__cfl=0.2) for own in ({}, profile))
    for name in ("rho", "u_theta", "u_phi"):
        assert abs(sphere.last[name].values - traced.last[name].values).max() < 1e-10


@pytest.mark.parametrize(
    "surface", [BAND | {"first": GRIP}, DUMBBELL, DISC, TORUS, {"from": 1, "first": GRIP}]
)
@pytest.mark.parametrize("method", [{}, *slowly(LONG)], ids=["explicit", "long"])
@pytest.mark.parametrize("columns", [[200], *slowly([8, 48])], ids=str)
def test_noise_dies_down_and_keeps_its_mass(surface, method, columns):
    start = {key: noise(seed, 1e-4, False) for seed, key in enumerate(("u_theta", "u_phi"))}
    for n_phi in columns:
        case = on(surface, 32, n_phi, end=10, initial=start, method=method)
        result = run(case, fluid__sound_speed=100 if method else 1)
        energy = result.table()["kinetic_energy"] + result.table()["potential_energy"]
        assert energy[-1] < energy[len(energy) // 2] < 0.5 * energy[0]
        assert drift(result) < 1e-14 and result.summary["retries"] == 0


def test_a_shock_from_a_wall_has_the_density_of_rankine_and_hugoniot():
    result = run(on({"shape": "cylinder"}, 200, 1, 0, 0.25, initial={"u_theta": 0.8}))
    mach = 0.4 + np.hypot(0.4, 1)
    assert result.last.rho[-25:-8].mean() == pytest.approx(mach**2, rel=4e-3)
    assert drift(result) < 1e-14


def flood_on(surface, seed=1):
    case = flood(seed)
    hills = {"topography": case.pop("sphere")["topography"], "rotation": 1}
    case["output"]["probes"] = {"end": [0 if surface is TORUS else 180, 0]}
    return case | {
        "surface": surface | hills,
        "grid": {"n_theta": 18, "n_phi": 150 if surface is TORUS else 38},
    }


TANK = DISC | {"last": GRIP | {"turning": 0.2}}


@pytest.mark.parametrize(
    "surface", [TANK, pytest.param(TORUS | {"tube": 0.7}, marks=slow)], ids=["tank", "torus"]
)
class TestFloodsWithEveryTerm:
    @pytest.mark.parametrize("seeds", [range(3), *slowly(range(3, 12))], ids=str)
    def test_they_keep_their_water_and_their_tracers(self, surface, seeds):
        for seed in seeds:
            result = run(flood_on(surface, seed))
            keeps_water(result)
            table = result.table()
            assert table["min_half"].min() >= 0 and table["max_half"].max() < 1 + 1e-6
            assert abs(table["min_uniform"] - 1).max() < 1e-6 and abs(table["max_uniform"] - 1).max() < 1e-6

    @slow
    def test_layouts_and_precisions_agree(self, surface):
        cpu = run(flood_on(surface), "cpu", time__end=0.1)
        assert (
            abs(run(flood_on(surface), time__end=0.1, method__kernel="gpu").last.h - cpu.last.h).max() < 1e-10
        )
        keeps_water(run(flood_on(surface), method__precision="single"), 1e-4)

    def test_resuming_gives_the_same_bits(self, surface):
        whole, part = run(flood_on(surface), "whole"), run(flood_on(surface), time__end=1)
        vlbm("resume", "run", time__end=1.5)
        assert [name for name in differing(whole, part) if not name.endswith(".csv")] == []

    @needs_mpi
    def test_ranks_give_the_same_bits(self, surface):
        alone = run(flood_on(surface), "alone")
        for count in (2, 6):
            assert differing(alone, run(flood_on(surface), **ranks(count))) == []


@pytest.mark.parametrize("surface", [TORUS, *slowly(DUMBBELL, DISC, BAND)])
@pytest.mark.parametrize("height", [0.3, pytest.param(2, marks=slow)], ids=["hills", "islands"])
def test_a_lake_rests(surface, height):
    hills = {"topography": f"{height}*sin(3*x + 1)*cos(4*y + 2*z)"}
    result = run(on(surface | hills, 32, 200, fluid=WATER, initial={"surface_height": 1}))
    assert result.table()["max_speed"].max() < 1e-13


SWIRL = {"rho": "1 + 0.05*x*y + 0.05*z", "streamfunction": "0.02*sin(2*x + y + 3*z)"}
SPLIT = [
    (TORUS, {}),
    (TANK, LONG),
    (TORUS, {"kernel": "gpu"}),
    *slowly((TANK, {"kernel": "gpu"})),
    *(
        pytest.param(surface, method | {"kernel": kernel}, marks=slow)
        for surface, method in [
            (TORUS, LONG),
            (TANK, LONG),
            (DUMBBELL, {}),
            (DUMBBELL, LONG),
            (TORUS, POPULATIONS),
        ]
        for kernel in ("cpu", "gpu")
    ),
]


@needs_mpi
@pytest.mark.parametrize("surface, method", SPLIT)
def test_slabs_ranks_and_layouts_agree(surface, method):
    case = on(surface, 32, 200, end=0.1, initial=SWIRL, method=method)
    alone = run(case, "alone")
    limits = f"buffer={400000 if 'collision' in method else 230000},poison=1"
    assert differing(alone, run(case, env={"VLBM_DEVICE_LIMITS": limits})) == []
    assert differing(alone, run(case, **ranks(2))) == []
    cpu = run(case, method__kernel="cpu")
    assert abs(cpu.last.u_phi - alone.last.u_phi).max() < 1e-13


@pytest.mark.parametrize("method", [{}, pytest.param({"advection": "weno5"}, marks=slow)])
def test_one_column_is_a_flow_that_is_the_same_at_every_phi(method):
    surface = BAND | {"first": GRIP | {"turning": 0.3}, "last": GRIP, "rotation": 0}
    case = on(surface, 21, initial={"rho": "theta > 0.4 ? 1 : 2", "u_phi": "0.1*z"}, method=method)
    one, many = (run(case, f"n{n}", grid__n_phi=n, time__cfl=0.1).last for n in (1, 4))
    for name in ("rho", "u_phi", "vorticity"):
        assert abs(one[name].values - many[name].values).max() < 1e-12


def test_probes_and_means_beside_a_wall_are_those_of_the_snapshots():
    places = {"ring": [180 * 31.5 / 32, 0.9], "wall": [180, 90]}
    case = on(
        TANK, 32, 200, end=1e-6, initial={"u_phi": "0.2*r^3"}, output={"probes": places, "mean_from": 0}
    )
    result = run(case)
    first = result.table("probes")[0]
    assert result.fields.vorticity[0].values[:, 0] == pytest.approx(
        0.8 * result.fields.r.values**2, abs=1e-12
    )
    assert first["ring_vorticity"] == pytest.approx(float(result.fields.vorticity[0, -1, 0]), rel=1e-12)
    assert (first["wall_u_phi"], first["wall_vorticity"]) == pytest.approx((0.2, 0.8), rel=1e-10)
    assert abs(xr.open_zarr("run/means.zarr").vorticity[0] - result.last.vorticity).max() < 1e-4


@pytest.mark.parametrize("surface", [TORUS, DISC, pytest.param(SPHEROID, marks=slow)])
def test_a_random_start_has_its_speed_and_wavenumber_and_no_divergence(surface):
    start = {"random": {"speed": 0.01, "degrees": 10}}
    first = run(on(surface, 48, 200, end=0.01, initial=start)).fields.isel(time=0)

    def rms(field):
        return float(np.sqrt((field**2).weighted(first.area).mean()))

    assert rms(np.hypot(first.u_theta, first.u_phi)) == pytest.approx(0.01, rel=1e-5)
    assert 7 < rms(first.vorticity) / 0.01 < 14  # a wall adds the layer in which the waves fade
    assert rms(first.divergence) < 2e-3 * rms(first.vorticity)


@pytest.mark.parametrize("surface", [TORUS, pytest.param(DISC, marks=slow)])
def test_stirring_puts_in_its_rate(surface):
    stirring = {"stirring": {"rate": 1e-5, "degrees": [8, 12]}}
    table = run(on(surface, 32, 200, end=20, forcing=stirring)).table()
    assert table["forcing_work"][-1] / (table["mass"][0] * 20) == pytest.approx(1e-5, rel=0.1)


@pytest.mark.parametrize("surface", [TORUS, DUMBBELL, DISC])
def test_a_run_goes_on_on_a_finer_grid(surface):
    start = {"rho": "2 + 0.1*sin(x + z)", "u_x": "0.1*y*z + 0.1", "u_z": "0.1*x"}
    run(on(surface, 48, 200, end=1e-9, initial=start), "coarse")
    exact = run(on(surface, 70, 300, end=1e-9, initial=start), "exact").last
    found = run(on(surface, 70, 300, end=1e-9, initial={"from": "coarse"})).last
    assert max(abs(found[name] - exact[name]).max() for name in ("rho", "u_theta", "u_phi")) < 1e-4
