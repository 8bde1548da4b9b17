"""Against other programs' answers, and against what must hold exactly."""

import numpy as np
import pytest
import xarray as xr
from support import REFERENCE, SMALL, answer, orders, run, velocity_error
from support.host_model import Sphere
from support.marks import slow, slowly


@pytest.mark.parametrize("name", ["authors-sound-q3", "authors-sound-q4", "authors-shear-q4"])
def test_the_authors_program(name):
    last, exact = run(REFERENCE / f"{name}.json").last, answer(f"{name}_t1")
    assert (
        max(np.abs(last[key].values.ravel() - exact[key]).max() for key in ("rho", "u_theta", "u_phi"))
        < 1e-12
    )


@pytest.mark.parametrize("form", ["auto", *slowly("direct")])
@pytest.mark.parametrize("precision, tolerance", [("double", 4e-5), *slowly(("single", 1e-4))])
def test_crosspolar(precision, tolerance, form):
    fields = run("crosspolar", method__precision=precision, method__form=form).fields
    assert velocity_error(fields.sel(time=1), "crosspolar_t1") < tolerance
    assert velocity_error(fields.sel(time=2), "crosspolar_t2") < tolerance


def test_rotating():
    assert (
        velocity_error(run(REFERENCE / "rotating.json", method__form="direct").last, "rotating_t3") < 1.2e-4
    )


@slow
def test_rossby_haurwitz():
    result = run("williamson-6", time__end="1 day", method={"form": "direct", "advection": "upwind5"})
    assert velocity_error(result.last, "rossby-haurwitz_day1") < 1.5e-4


def test_the_shock_tube_and_its_references():
    result = run("riemann", analysis__euler_cells=4096)
    euler = xr.open_zarr(result.folder / "reference.zarr")
    for time in (0.9, 1.5, 2.4):
        exact = answer(f"riemann_t{time}")["rho"]
        for fields, tolerance in ((result.fields, 6e-3), (euler, 2e-3)):
            assert np.abs(fields.rho.sel(time=time).values.ravel() - exact).sum() / exact.sum() < tolerance
    front = result.table("front")
    assert (front["rho_behind"] > front["rho_ahead"]).all()
    front = front[(front["time"] > 0.3) & (front["time"] < 1.5)]
    assert len(front) > 100
    assert np.median(np.abs(front["rho_rankine_hugoniot"] / front["rho_behind"] - 1)) < 0.02
    assert np.median(np.abs(front["u_rankine_hugoniot"] / front["u_behind"] - 1)) < 0.03
    mass = result.table()["mass"]
    assert np.abs(mass / mass[0] - 1).max() < 1e-12


def test_a_tilted_shock_crosses_both_poles():
    settings = {"grid__n_theta": 96, "grid__n_phi": 96, "initial__tilt": "pi/2", "output__every": 1.2}
    result = run("riemann", **settings)
    mass = result.table()["mass"]
    assert result.errors["rho_l1"] < 0.04 and np.abs(mass / mass[0] - 1).max() < 1e-12
    assert np.abs(result.fields.rho.sel(time=1.2).values[[0, -1]] - 0.125).min() > 0.02


def test_rest_stays_at_rest():
    fields = run(SMALL, initial={"rho": 3.7}).fields
    assert (fields.rho == 3.7).all() and (fields.u_theta == 0).all() and (fields.u_phi == 0).all()


def test_units_only_rescale():
    radius, speed, density = 6.4e6, 330.0, 1.2e-3
    plain, initial = run(SMALL, "plain"), SMALL["initial"]
    scaled = run(
        SMALL,
        sphere__radius=radius,
        fluid={"sound_speed": speed, "viscosity": 1e-4 * radius * speed},
        time__end=radius / speed,
        output__every=0.25 * radius / speed,
        initial={key: f"{density if key == 'rho' else speed}*({value})" for key, value in initial.items()},
    )
    units = {"rho": density, "u_theta": speed, "u_phi": speed, "vorticity": speed / radius}
    for key, unit in units.items():
        np.testing.assert_allclose(scaled.fields[key].values / unit, plain.fields[key].values, atol=1e-12)
    units = {
        "mass": density * radius**2,
        "kinetic_energy": density * (radius * speed) ** 2,
        "enstrophy": speed**2,
    }
    for key, unit in units.items():
        assert scaled.table()[key][-1] / unit == pytest.approx(plain.table()[key][-1], rel=1e-11)


def test_vorticity_and_divergence_are_of_high_order_at_the_poles_too():
    # The gradient of xz, and the curl of x + xy.
    initial = {"u_x": "0.01*(z - x*z)", "u_y": "0.01*(z + y*z)", "u_z": "0.01*(x - y + x^2 - y^2)"}
    errors = []
    for n in (16, 32):
        start = run(SMALL, grid={"n_theta": n}, initial=initial, time__end=0.01).fields.isel(time=0)
        x, y = np.sin(start.theta) * np.cos(start.phi), np.sin(start.theta) * np.sin(start.phi)
        slips = (start.vorticity + 0.02 * x + 0.06 * x * y, start.divergence + 0.06 * x * np.cos(start.theta))
        errors.append([float(np.abs(slip).max()) for slip in slips])
    assert (orders(np.array(errors)) > 4).all() and max(errors[-1]) < 1e-6


def test_the_diagnostics_are_the_exact_integrals():
    initial = {"rho": "2 + z^2", "u_phi": "0.1*sin(theta)"}
    direct = run(SMALL, "direct", initial=initial, method__form="direct").table()[0]
    assert direct["mass"] == pytest.approx(4 * np.pi * 7 / 3, rel=1e-14)
    result = run(SMALL, initial=initial, sphere__rotation=3)
    first, conserved = result.table()[0], (Sphere(16, 32).mass_weights() * result.fields.rho[0].values).sum()
    assert first["mass"] == pytest.approx(conserved, rel=1e-14)
    assert first["angular_momentum"] == pytest.approx(3.1 * 2 * np.pi * (8 / 3 + 4 / 15), rel=1e-13)
    assert first["kinetic_energy"] == pytest.approx(0.01 * np.pi * (8 / 3 + 4 / 15), rel=1e-13)
    assert first["enstrophy"] == pytest.approx(0.04 * 2 * np.pi / 3, rel=1e-6)


def test_a_tilt_takes_the_north_pole_towards_x():
    start = run(SMALL, initial={"rho": "2 + z", "u_phi": "0.1*sin(theta)", "tilt": 0.7}).fields.isel(time=0)
    height = np.sin(0.7) * np.sin(start.theta) * np.cos(start.phi) + np.cos(0.7) * np.cos(start.theta)
    assert (
        np.abs(start.rho - 2 - height).max() < 1e-14 and np.abs(start.vorticity - 0.2 * height).max() < 1e-5
    )


def test_snapshots_land_on_their_times():
    result = run(SMALL, time__end=0.75, output={"every": 0.1, "times": [0.3, "1/3"]})
    assert list(result.fields.time.values) == [0, 0.1, 0.2, 0.3, 1 / 3, 0.4, 0.5, 0.6, 0.7, 0.75]
    assert set(result.fields.time.values) <= set(result.table()["time"])


def test_the_step_follows_the_top_speed():
    table = run(SMALL, initial={"rho": "1 + 0.8*z"}, output="none", time__end=3).table()
    fastest = table["max_speed"].argmax()
    assert table["max_speed"][fastest] > 0.4 and table["dt"][fastest] < 0.8 * table["dt"][0]
