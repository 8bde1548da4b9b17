"""Two spectral solvers on SHTns, each with the fastest of the usual schemes for its flow, on one thread."""

import json
import math
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shtns
from numpy.typing import NDArray

Array = NDArray[Any]
SAMPLED_RINGS = 32


@dataclass
class Result:
    seconds: float  # of the steps alone
    velocity: Array  # southwards and eastwards, at the centres of the references' grid
    steps: int


def is_smooth(number: int) -> bool:
    for factor in (2, 3, 5, 7):
        while number % factor == 0:
            number //= factor
    return number == 1


class Sphere:
    """Transforms up to a degree, on a grid that does not alias a product. A wind has two potentials."""

    def __init__(self, degree: int) -> None:
        rings = 8 * math.ceil((3 * degree + 2) / 16)
        while not is_smooth(rings):
            rings += 8
        self.sht = shtns.sht(degree, degree, 1, shtns.sht_orthonormal, 1)
        self.sht.set_grid(rings, 2 * rings, shtns.sht_gauss | shtns.SHT_PHI_CONTIGUOUS, 1e-10)
        self.eigenvalues = self.sht.l * (self.sht.l + 1.0)
        self.theta = np.arccos(self.sht.cos_theta)[:, None] + np.zeros(2 * rings)
        self.phi = np.pi / rings * np.arange(2 * rings) + np.zeros((rings, 1))

    def sample(self, divergent: Array, rotational: Array) -> Array:
        columns = 2 * SAMPLED_RINGS
        gap = math.ceil((2 * self.sht.lmax + 2) / columns)
        to_centres = np.exp(1j * np.pi * self.sht.m / columns)
        potentials = 0 * divergent, to_centres * divergent, to_centres * rotational
        wind = np.zeros((SAMPLED_RINGS, 3, gap * columns))
        for ring, rows in enumerate(wind):
            self.sht.SHqst_to_lat(*potentials, math.cos((ring + 0.5) * np.pi / SAMPLED_RINGS), *rows)
        return wind[:, 1:, ::gap].swapaxes(0, 1)


RADIUS, ROTATION, GRAVITY, DAY = 6371220.0, 7.292e-5, 9.80616, 86400.0


def jet_speed(lat: Array) -> Array:
    south, north = np.pi / 7, 5 * np.pi / 14
    inside = np.minimum((lat - south) * (lat - north), -1e-9)
    return np.asarray(80 * np.exp(1 / inside + 4 / (north - south) ** 2))


def jet_depth(lat: Array, lon: Array) -> Array:
    fine = np.linspace(-np.pi / 2, np.pi / 2, 200001)
    speed = jet_speed(fine)
    slope = -speed * (2 * ROTATION * RADIUS * np.sin(fine) + speed * np.tan(fine)) / GRAVITY
    level = (np.cumsum(slope) - slope / 2) * (fine[1] - fine[0])
    level += 10000 - np.average(level, weights=np.cos(fine))
    bump = 120 * np.cos(lat) * np.exp(-((3 * lon) ** 2) - (15 * (np.pi / 4 - lat)) ** 2)
    return np.asarray(np.interp(lat, fine, level) + bump)


class ShallowWater:
    """The state's rows are the depth and the wind's two potentials."""

    def __init__(self, sphere: Sphere, mean_depth: float) -> None:
        self.sht, self.curl = sphere.sht, sphere.eigenvalues / RADIUS
        self.coriolis = 2 * ROTATION * np.cos(sphere.theta)
        self.convergence = 1.1 * mean_depth * self.curl
        self.damping = (sphere.eigenvalues / sphere.eigenvalues.max()) ** 4 / 7200

    def tendency(self, state: Array) -> Array:
        depth, (south, east) = self.sht.synth(state[0]), self.sht.synth(state[1], state[2])
        spin = self.sht.synth(self.curl * state[2]) + self.coriolis
        divergent, rotational = self.sht.analys(spin * east, -spin * south)
        head = self.sht.analys(GRAVITY * depth + 0.5 * (south * south + east * east))
        inflow = self.curl * self.sht.analys(depth * south, depth * east)[0]
        return np.array([inflow, divergent - head / RADIUS, rotational])

    def leap(self, before: Array, now: Array, span: float) -> Array:
        """Gravity waves take the mean of the two ends in place of `now`."""
        rates, lag, half, push = self.tendency(now), before - now, span / 2, GRAVITY / RADIUS
        rates[1] -= push * lag[0]
        rates[0] += self.convergence * (lag[1] + half * rates[1])
        rates[0] /= 1 + half * half * push * self.convergence
        rates[1] -= half * push * rates[0]
        return np.asarray((before + span * rates) / (1 + span * self.damping))


def jet(degree: int) -> Result:
    """Galewsky's, to day 5, by semi-implicit leapfrog steps with the Robert-Asselin-Williams filter."""
    sphere = Sphere(degree)
    lat, lon = np.pi / 2 - sphere.theta, (sphere.phi + np.pi) % (2 * np.pi) - np.pi
    before = np.array([sphere.sht.analys(jet_depth(lat, lon)), *sphere.sht.analys(0 * lat, jet_speed(lat))])
    water, steps = ShallowWater(sphere, 10000), math.ceil(5 * DAY * 100 * degree / RADIUS)
    dt, begun = 5 * DAY / steps, time.perf_counter()
    now = water.leap(before, water.leap(before, before, dt / 2), dt)
    for _ in range(1, steps):
        after = water.leap(before, now, 2 * dt)
        bend = 0.05 * (before - 2 * now + after)
        before, now = now + 0.53 * bend, after - 0.47 * bend
    return Result(time.perf_counter() - begun, sphere.sample(now[1], now[2]), steps)


def eddies(degree: int, path: Path, end: float = 3) -> Result:
    """Incompressible flow in its vorticity, by Runge-Kutta steps of fourth order with an exact viscosity."""
    case, sphere = json.loads(path.read_text()), Sphere(degree)
    sht, eigenvalues, across = sphere.sht, sphere.eigenvalues, np.sin(sphere.theta)
    place = {"x": across * np.cos(sphere.phi), "y": across * np.sin(sphere.phi), "z": np.cos(sphere.theta)}
    stream = eval(case["initial"]["streamfunction"].replace("^", "**"), vars(np) | place)
    coriolis, inverse = 2 * case["sphere"]["rotation"] * place["z"], (eigenvalues > 0) / eigenvalues.clip(1)
    spin = -eigenvalues * sht.analys(stream)
    nothing = 0 * spin

    def tendency(vorticity: Array) -> Array:
        south, east = sht.synth(nothing, inverse * vorticity)
        whole = sht.synth(vorticity) + coriolis
        return np.asarray(eigenvalues * sht.analys(whole * south, whole * east)[0])

    steps = math.ceil(end * degree * np.hypot(*sht.synth(nothing, inverse * spin)).max() / 2)
    dt, begun = end / steps, time.perf_counter()
    fade = np.exp(-0.5 * dt * case["fluid"]["viscosity"] * (eigenvalues - 2))
    for _ in range(steps):
        first, midway = tendency(spin), fade * spin
        second = tendency(midway + 0.5 * dt * fade * first)
        third = tendency(midway + 0.5 * dt * second)
        fourth = tendency(fade * (midway + dt * third))
        spin = fade * (midway + dt / 6 * (fade * first + 2 * (second + third))) + dt / 6 * fourth
    return Result(time.perf_counter() - begun, sphere.sample(nothing, inverse * spin), steps)
