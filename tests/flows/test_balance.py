"""Starts from vorticity, from a stream function, and in balance."""

import json

import numpy as np
import pytest
from support import SMALL, Run, refusal, run, vlbm

PSI = "0.1*z + 0.05*x*y*z"  # of degrees 1 and 3
ZETA = "-0.2*z - 0.6*x*y*z"
BRIEF = SMALL | {"grid": {"n_theta": 32}, "time": {"end": 1e-9}, "sphere": {"radius": 2}}


@pytest.mark.parametrize("initial", [{"streamfunction": PSI}, {"vorticity": f"({ZETA})/4"}])
def test_the_wind_of_a_scalar(initial):
    # u = e_r x grad(psi)
    wind = {
        "u_x": "0.05*y + 0.025*x*(y*y - z*z)",
        "u_y": "0.025*y*(z*z - x*x) - 0.05*x",
        "u_z": "0.025*z*(x*x - y*y)",
    }
    result = run(BRIEF, initial=initial, reference=wind, output__fields="streamfunction,speed,u_theta,u_phi")
    assert result.errors["velocity_l2"] < 1e-6
    start = result.fields.isel(time=0)
    exact = np.cos(start.theta) * (0.1 + 0.025 * np.sin(start.theta) ** 2 * np.sin(2 * start.phi))
    assert np.abs(start.streamfunction - exact).max() < 1e-7
    np.testing.assert_allclose(start.speed, np.hypot(start.u_theta, start.u_phi), rtol=1e-14)


def test_balanced_gives_the_depth_of_the_rossby_haurwitz_wave():
    settings = {"time__end": 1, "grid__n_theta": 64}
    exact = run("williamson-6", "exact", **settings)
    mean = float(exact.table()["mass"][0] / (4 * np.pi * 6371220**2))
    found = run(
        "williamson-6", initial__h="balanced", initial__mean_depth=mean, reference__h="balanced", **settings
    )
    assert np.abs(found.fields.h[0] / exact.fields.h[0] - 1).max() < 1e-7
    vlbm("resume", "run", time__end=2)
    assert Run("run").errors["h_l2"] < 1e-6


@pytest.mark.parametrize("wind", [{"u_phi": "0.3*cos(lat)"}, {"streamfunction": "-0.6*z"}])
def test_a_balanced_gas_about_a_tilted_axis(wind):
    initial = wind | {"rho": "balanced", "mean_density": 3, "tilt": 1}
    result = run(
        BRIEF,
        initial=initial,
        sphere={"radius": 2, "rotation": 0.5, "tilt": 1},
        reference__rho="1",
        fluid__sound_speed=2,
    )
    start = result.fields.isel(time=0)
    along = np.sin(1) * np.sin(start.theta) * np.cos(start.phi) + np.cos(1) * np.cos(start.theta)
    assert np.ptp((np.log(start.rho) + (0.3 + 0.045) / 4 * along**2).values) < 1e-8
    assert result.table()["mass"][0] == pytest.approx(3 * 16 * np.pi, rel=1e-7)


def test_a_balanced_random_start_sheds_little():
    case = json.loads(vlbm("cases", "williamson-2").stdout) | {"reference": None, "output": {"every": "2h"}}
    # A Rossby number of 0.1, for the degree 8.
    random = {"speed": 0.1 * 2 * 7.292e-5 * 6371220 / 8, "degrees": [6, 10]}
    shed = []
    for depth in ({"h": 8000}, {"h": "balanced", "mean_depth": 8000}):
        spectra = run(case, initial=depth | {"random": random}, time__end="1 day").table("spectra")
        shed.append(spectra["divergent"].sum())
    assert shed[1] < 0.1 * shed[0]


def test_a_geostrophic_wind():
    water = {"model": "shallow-water", "viscosity": 0, "gravity": 3}
    initial = {"h": "1 + 0.01*x - 0.1*y*y", "wind": "geostrophic"}
    start = run(
        BRIEF, fluid=water, initial=initial, sphere__rotation=5, sphere__topography="0.1*y*y"
    ).fields.isel(time=0)
    factor = 3 * 0.01 / (2 * 10 * np.cos(start.theta))
    outside = np.abs(start.lat) > 35
    assert np.abs(start.u_phi - factor * np.cos(start.theta) * np.cos(start.phi))[outside].max() < 1e-7
    assert np.abs(start.u_theta - factor * np.sin(start.phi))[outside].max() < 1e-7
    assert np.abs(start.u_theta).max() < 0.01


def test_bad_starts():
    assert "exclude each other" in refusal(SMALL, initial__vorticity="z")
    assert "exclude each other" in refusal(SMALL, initial={"vorticity": "z", "streamfunction": "z"})
    assert "sphere.rotation" in refusal(SMALL, initial={"wind": "geostrophic"})
    assert "initial.vorticity: is not finite" in refusal(SMALL, initial={"vorticity": "log(z)"})
    assert "has the mean 0.1" in vlbm("check", "crosspolar", initial={"vorticity": "0.1 + 0.1*z"}).stderr
