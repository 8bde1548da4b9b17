"""The method in plain numpy, in units of the radius, the sound speed and the mean density.

It shares no code with the program. Populations are f[..., a, b, ring, column], with their weights in them.
"""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermeval


def hermite(n, v):
    return hermeval(v, [0] * n + [1])


def weno(a, b, c, d, e):
    values = ((2 * a - 7 * b + 11 * c) / 6, (-b + 5 * c + 2 * d) / 6, (2 * c + 5 * d - e) / 6)
    roughness = (
        13 / 12 * (a - 2 * b + c) ** 2 + (a - 4 * b + 3 * c) ** 2 / 4,
        13 / 12 * (b - 2 * c + d) ** 2 + (b - d) ** 2 / 4,
        13 / 12 * (c - 2 * d + e) ** 2 + (3 * c - 4 * d + e) ** 2 / 4,
    )
    weights = [ideal / (rough + 1e-6) ** 2 for ideal, rough in zip((0.1, 0.6, 0.3), roughness, strict=True)]
    return sum(w * value for w, value in zip(weights, values, strict=True)) / sum(weights)


@dataclass
class Model:
    n_theta: int
    n_phi: int
    quadrature: int = 4
    advection: str = "weno5"
    komissarov: bool = False
    curvature: str = "published"
    integrator: str = "imex"
    polar_filter: bool = True
    dissipation: float = 1
    shallow: bool = False
    tau: float = 0
    rotation: float = 0
    drag: float = 0
    force: object = None  # of the time: its theta and its phi component

    def __post_init__(self):
        self.v, w = hermegauss(self.quadrature)
        self.w = w / w.sum()
        self.weights = np.outer(self.w, self.w)[:, :, None, None]
        self.va, self.vb = self.v[:, None, None, None], self.v[:, None, None]
        self.h, self.dphi = np.pi / self.n_theta, 2 * np.pi / self.n_phi
        self.theta = (np.arange(self.n_theta)[:, None] + 0.5) * self.h

    @cached_property
    def derivative(self):
        terms = (
            np.outer(hermite(n + 1, self.v), hermite(n, self.v)) / factorial(n) for n in range(len(self.v))
        )
        return -self.w[:, None] * sum(terms)

    def k_theta(self, f):
        return np.einsum("ac,...cbsq->...absq", self.derivative, f)

    def k_phi(self, f):
        return np.einsum("bc,...acsq->...absq", self.derivative, f)

    def turn(self, f):
        return self.vb * self.k_theta(f) - self.va * self.k_phi(f)

    def moments(self, f):
        rho, south, east = ((f * v).sum(axis=(-4, -3), keepdims=True) for v in (1, self.va, self.vb))
        return rho, south / rho, east / rho

    def equilibrium(self, rho, south, east):
        t = rho - 1 if self.shallow else 0
        along = [[1, u, u**2 + t, u * (u**2 + 3 * t), u**4] for u in (south, east)]
        total = sum(
            hermite(i, self.va)
            * hermite(j, self.vb)
            * along[0][i]
            * along[1][j]
            / factorial(i)
            / factorial(j)
            for i in range(self.quadrature)
            for j in range(self.quadrature - i)
        )
        return self.weights * rho * total

    def blend(self, rings_from_pole):
        """The direct form keeps full upwinding near the poles."""
        polar = 0 if self.komissarov else np.exp(-((rings_from_pole / 6) ** 4))
        return self.dissipation + (1 - self.dissipation) * polar

    def face(self, cells, alpha):
        a, b, c, d, e, z = cells
        match self.advection:
            case "upwind1":
                return c
            case "upwind2":
                return (3 * c - b) / 2
            case "upwind3":
                return (-b + 5 * c + 2 * d) / 6
            case "upwind5":
                upwind = (2 * a - 13 * b + 47 * c + 27 * d - 3 * e) / 60
                return alpha * upwind + (1 - alpha) * (a - 8 * b + 37 * c + 37 * d - 8 * e + z) / 60
        return weno(a, b, c, d, e)

    def upwinded(self, cells, velocity, alpha):
        return np.where(velocity > 0, self.face(cells, alpha), self.face(cells[::-1], alpha))

    def theta_term(self, g):
        n, sine = self.n_theta, np.sin(self.theta)
        beyond = np.roll(g[..., ::-1, ::-1, ::-1, :], self.n_phi // 2, axis=-1)
        padded = np.concatenate([beyond[..., -3:, :], g, beyond[..., :3, :]], axis=-2)
        if not self.komissarov:
            padded = padded * np.sin((np.arange(-3, n + 3)[:, None] + 0.5) * self.h)
        edge = np.arange(n + 1)[:, None]
        cells = [padded[..., k : k + n + 1, :] for k in range(6)]
        faces = self.upwinded(cells, self.va, self.blend(np.minimum(edge, n - edge)))
        if self.komissarov:
            areas = -np.diff(np.cos(edge * self.h), axis=0)
            return self.va * np.diff(faces * np.sin(edge * self.h), axis=-2) / areas
        return self.va * np.diff(faces, axis=-2) / (self.h * sine)

    def phi_term(self, g):
        alpha = self.blend(np.minimum(self.theta, np.pi - self.theta) / self.h)
        east = self.upwinded([np.roll(g, 2 - k, axis=-1) for k in range(6)], self.vb, alpha)
        return self.vb * (east - np.roll(east, 1, axis=-1)) / (self.dphi * np.sin(self.theta))

    def filtered(self, tendency):
        sine, m = np.sin(self.theta), np.arange(self.n_phi // 2 + 1)
        gain = np.minimum(1, (4 * sine / self.h / np.maximum(m, 1e-9)) ** 2)
        gain = np.where(self.dphi * sine < 0.4375 * self.h, gain, 1)
        return np.fft.irfft(gain * np.fft.rfft(tendency), self.n_phi)

    def transport(self, f, time=0):
        d = f - self.weights
        curvature = self.turn(self.vb * d)
        if self.curvature == "skew":
            curvature = (curvature + self.vb * self.turn(d) - self.va * d) / 2
        g = d / self.weights
        tendency = -self.weights * (self.theta_term(g) + self.phi_term(g)) - curvature / np.tan(self.theta)
        tendency -= 2 * self.rotation * np.cos(self.theta) * self.turn(f)
        _, south, east = self.moments(f)
        a_theta, a_phi = self.force(time) if self.force else (0, 0)
        tendency -= (a_theta - self.drag * south) * self.k_theta(f) + (a_phi - self.drag * east) * self.k_phi(
            f
        )
        return self.filtered(tendency) if self.polar_filter and self.n_phi > 1 else tendency

    def relaxed(self, f):
        return self.equilibrium(*self.moments(f))

    def step(self, f, time, dt):
        return three_stages(f, lambda g, at: self.transport(g, time + at), self.relaxed, self, dt)


def three_stages(start, transport, equilibrium, model, dt):
    f = start
    for share, at in ((1, 0), (1 / 4, dt), (2 / 3, dt / 2)):
        tendency = transport(f, at)
        if model.integrator == "rk3":
            tendency = tendency - (f - equilibrium(f)) / model.tau
        f = (1 - share) * start + share * (f + dt * tendency)
        if model.integrator == "imex":
            f = f + (equilibrium(f) - f) * share * dt / (model.tau + share * dt)
    return f
