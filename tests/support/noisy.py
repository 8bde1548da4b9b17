"""Rough fields for a few steps, and the host model of such a run."""

import numpy as np

from support.host_model import Moments, Populations
from support.variants import noise

STEPS, CFL = 3, 0.04

POISON = {"VLBM_DEVICE_LIMITS": "poison=1"}


def noisy_case(n_theta, n_phi, method, density="rho", viscous=True):
    """Its roughness makes about half of the hybrid scheme's faces shocks."""
    axisymmetric, size = n_phi == 1, 0.002 if method.get("collision") == "regularised" else 0.05
    return {
        "grid": {"n_theta": n_theta, "n_phi": n_phi},
        "fluid": {"viscosity": viscous * 0.3 * np.pi / n_theta},
        "method": method,
        "time": {"end": STEPS * CFL * np.pi / n_theta, "cfl": CFL},
        "initial": {
            density: "1 + " + noise(1, size, axisymmetric),
            "u_theta": noise(2, 0.05, axisymmetric),
            "u_phi": noise(3, 0.05, axisymmetric),
        },
    }


def over_a_bottom(case):
    bottom = noise(4, 0.4, case["grid"]["n_phi"] == 1)
    case["fluid"] |= {"model": "shallow-water", "gravity": 2}
    case["time"] = {"end": case["time"]["end"], "step": case["time"]["end"] / STEPS}
    case["sphere"] = {"topography": bottom, "rotation": 2}
    case["initial"]["h"] = case["initial"].pop("rho") + " - " + bottom
    return case


def model_of(result):
    """The host model of a run, and the run's speed c."""
    header, stored = result.checkpoint()
    case, resolved, mean = header["case"], result.summary["resolved"], header["mean_density"]
    shallow = case["fluid"]["model"] == "shallow-water"
    speed = np.sqrt(case["fluid"]["gravity"] * mean / 2) if shallow else 1
    terms = {key: resolved[key] for key in ("form", "advection", "dissipation", "integrator")} | {
        "polar_filter": case["method"]["polar_filter"],
        "shallow": shallow,
        "tau": case["fluid"]["viscosity"] / speed,
        "rotation": case["sphere"]["rotation"] / speed,
        "drag": case.get("forcing", {}).get("drag", 0) / speed,
    }
    if resolved["collision"] == "bgk":
        own = {"quadrature": case["method"]["quadrature"], "curvature": resolved["curvature"]}
        return Populations(*stored.shape[::2], **terms, **own), speed
    model = Moments(*stored.shape[::2], **terms, finds_stress=resolved.get("stress") == "navier-stokes")
    if case["sphere"]["topography"]:
        start = result.fields.isel(time=0)
        bottom = (start.surface_height - start.h).values.astype(float) / mean
        model.bottom = bottom - np.average(bottom.mean(axis=1), weights=model.mass_weights()[:, 0])
    return model, speed


def begin(model, result, speed, force):
    """Gives the model the force. Returns the run's first density and velocity, in the model's units."""
    start = result.fields.isel(time=0)
    if force:
        places = np.meshgrid(start.theta.values, start.phi.values, indexing="ij")
        model.force = lambda time: np.array(force(*places, time / speed)) / speed**2
    rho, south, east = (
        start[key].values.astype(float) for key in ("h" if model.shallow else "rho", "u_theta", "u_phi")
    )
    return rho / result.checkpoint()[0]["mean_density"], south / speed, east / speed


def mismatch(result, force=None, steps=STEPS):
    """The largest difference of a stored value from the host model's, relative to the largest value."""
    (header, stored), (model, speed) = result.checkpoint(), model_of(result)
    f = model.equilibrium(*begin(model, result, speed, force))
    dt = header["case"]["time"]["end"] * speed / steps
    assert header["now"]["steps"] == steps
    for step in range(steps):
        f = model.step(f, step * dt, dt)
    if model.advection == "hybrid" and model.n_theta > 10:
        assert 0.02 < model.shocked < 0.98 or model.n_phi == 1
    expected = model.stored(f)
    return np.abs(stored.transpose(1, 0, 2) - expected).max() / np.abs(expected).max()
