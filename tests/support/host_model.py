"""The method in plain numpy, in units of the radius, the sound speed and the mean density.

It shares no code with the program, and follows docs/method.md. A state's last two axes are ring and column.
"""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermeval

CENTRED = np.array([1, -8, 37, 37, -8, 1]) / 60
FIFTH = np.array([1, -5, 10, -10, 5, -1]) / 60
FOURTH = np.array([1, -4, 6, -4, 1])
CLOSURE = np.array([-308, 17]) / 2589


def hermite(n, v):
    return hermeval(v, [0] * n + [1])


def dot(weights, cells):
    return sum(weight * cell for weight, cell in zip(weights, cells, strict=True))


def weno(a, b, c, d, e):
    values = ((2 * a - 7 * b + 11 * c) / 6, (-b + 5 * c + 2 * d) / 6, (2 * c + 5 * d - e) / 6)
    roughness = (
        13 / 12 * (a - 2 * b + c) ** 2 + (a - 4 * b + 3 * c) ** 2 / 4,
        13 / 12 * (b - 2 * c + d) ** 2 + (b - d) ** 2 / 4,
        13 / 12 * (c - 2 * d + e) ** 2 + (3 * c - 4 * d + e) ** 2 / 4,
    )
    weights = [ideal / (rough + 1e-6) ** 2 for ideal, rough in zip((0.1, 0.6, 0.3), roughness, strict=True)]
    return dot(weights, values) / sum(weights)


def face_value(scheme, cells, alpha=1):
    a, b, c, d, e, _ = cells
    match scheme:
        case "upwind1":
            return c
        case "upwind2":
            return (3 * c - b) / 2
        case "upwind3":
            return (-b + 5 * c + 2 * d) / 6
        case "upwind5":
            return dot(CENTRED, cells) + alpha * dot(FIFTH, cells)
    return weno(a, b, c, d, e)


@dataclass
class Sphere:
    """What both collisions share."""

    n_theta: int
    n_phi: int
    advection: str = "weno5"
    integrator: str = "imex"
    polar_filter: bool = True
    dissipation: float = 1
    form: str = "balanced"
    shallow: bool = False
    tau: float = 0
    rotation: float = 0
    drag: float = 0
    force: object = None  # of the time: its theta and its phi component

    def __post_init__(self):
        n = self.n_theta
        self.h, self.dphi = np.pi / n, 2 * np.pi / self.n_phi
        self.theta = (np.arange(n)[:, None] + 0.5) * self.h
        self.edge = np.arange(n + 1)[:, None]
        self.face_sine = np.sin(self.edge * self.h)
        self.sines = s = [np.sin((self.edge + k - 2.5) * self.h) for k in range(6)]
        a = {1: 3 / 4, 2: -3 / 20, 3: 1 / 60}
        self.balanced = [
            sum(a.get(abs(k - j), 0) * (s[k] + s[j]) / 2 for j in range(6) if (j < 3) != (k < 3))
            for k in range(6)
        ]

    def mass_weights(self):
        w = np.ones(self.n_theta)
        w[[0, -1]], w[[1, -2]] = 863 / 960, 2897 / 2880
        return self.h * self.dphi * np.sin(self.theta) * w[:, None]

    def opposite(self, g):
        return np.roll(g, self.n_phi // 2, axis=-1)

    def along_theta(self, g, mirror):
        """The six cells of every face. `mirror` gives the values as they are seen from beyond a pole."""
        beyond = self.opposite(mirror(g))[..., ::-1, :]
        padded = np.concatenate([beyond[..., -3:, :], g, beyond[..., :3, :]], axis=-2)
        return [padded[..., k : k + self.n_theta + 1, :] for k in range(6)]

    def along_phi(self, g):
        return [np.roll(g, 2 - k, axis=-1) for k in range(6)]

    def balanced_flux(self, cells, face):
        return self.face_sine * (face - dot(CENTRED, cells)) + dot(self.balanced, cells)

    def by_theta(self, flux, mirror):
        """The divergence of the balanced form's fluxes, which it closes at the poles."""
        both, flux = (flux + self.opposite(mirror(flux))) / 2, flux.copy()
        flux[..., 0, :] = dot(CLOSURE, (both[..., 1, :], both[..., 2, :]))
        flux[..., -1, :] = dot(CLOSURE, (both[..., -2, :], both[..., -3, :]))
        return np.diff(flux, axis=-2) / (self.h * np.sin(self.theta))

    def by_phi(self, east):
        return (east - np.roll(east, 1, axis=-1)) / (self.dphi * np.sin(self.theta))

    def filtered(self, tendency):
        if not self.polar_filter or self.n_phi == 1:
            return tendency
        sine, m = np.sin(self.theta), np.arange(self.n_phi // 2 + 1)
        gain = np.minimum(1, (4 * sine / self.h / np.maximum(m, 1e-9)) ** 2)
        gain = np.where(self.dphi * sine < 0.4375 * self.h, gain, 1)
        return np.fft.irfft(gain * np.fft.rfft(tendency), self.n_phi)

    def acceleration(self, time, south, east):
        a_theta, a_phi = self.force(time) if self.force else (0, 0)
        return a_theta - self.drag * south, a_phi - self.drag * east

    def step(self, f, time, dt):
        return three_stages(f, lambda g, at: self.transport(g, time + at), self.relaxed, self, dt)


@dataclass
class Populations(Sphere):
    """f[..., a, b, ring, column], with the weights in it."""

    quadrature: int = 4
    curvature: str = "skew"

    def __post_init__(self):
        super().__post_init__()
        self.v, w = hermegauss(self.quadrature)
        self.w = w / w.sum()
        self.rest = self.weights = np.outer(self.w, self.w)[:, :, None, None]
        self.va, self.vb = self.v[:, None, None, None], self.v[:, None, None]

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

    def stored(self, f):
        g = (f / self.weights - 1) * (np.sin(self.theta) if self.form == "direct" else 1)
        return g.reshape(-1, self.n_theta, self.n_phi)

    def upwinded(self, cells, velocity, rings_from_pole):
        # The direct form keeps full upwinding near the poles.
        polar = np.exp(-((rings_from_pole / 6) ** 4)) if self.form == "direct" else 0
        alpha = self.dissipation + (1 - self.dissipation) * polar
        return np.where(velocity > 0, *(face_value(self.advection, c, alpha) for c in (cells, cells[::-1])))

    def theta_term(self, g):
        def mirror(values):
            return values[..., ::-1, ::-1, :, :]

        cells = self.along_theta(g, mirror)
        if self.form == "direct":
            cells = [cell * sine for cell, sine in zip(cells, self.sines, strict=True)]
        faces = self.upwinded(cells, self.va, np.minimum(self.edge, self.n_theta - self.edge))
        if self.form == "balanced":
            return self.by_theta(self.va * self.balanced_flux(cells, faces), mirror)
        if self.form == "komissarov":
            areas = -np.diff(np.cos(self.edge * self.h), axis=0)
            return self.va * np.diff(faces * self.face_sine, axis=-2) / areas
        return self.va * np.diff(faces, axis=-2) / (self.h * np.sin(self.theta))

    def phi_term(self, g):
        rings_from_pole = np.minimum(self.theta, np.pi - self.theta) / self.h
        return self.vb * self.by_phi(self.upwinded(self.along_phi(g), self.vb, rings_from_pole))

    def transport(self, f, time=0):
        d = f - self.weights
        curvature = self.turn(self.vb * d)
        if self.curvature == "skew":
            curvature = (curvature + self.vb * self.turn(d) - self.va * d) / 2
        g = d / self.weights
        tendency = -self.weights * (self.theta_term(g) + self.phi_term(g)) - curvature / np.tan(self.theta)
        tendency -= 2 * self.rotation * np.cos(self.theta) * self.turn(f)
        a_theta, a_phi = self.acceleration(time, *self.moments(f)[1:])
        return self.filtered(tendency - a_theta * self.k_theta(f) - a_phi * self.k_phi(f))

    def relaxed(self, f):
        return self.equilibrium(*self.moments(f))


@dataclass
class Moments(Sphere):
    """U[..., value, ring, column]: d, the two of j, and with a relaxed stress the three of P."""

    advection: str = "hybrid"
    dissipation: float = 0.03
    bottom: object = None  # less its mean
    finds_stress: bool = False  # from the velocity, where it would else be stored

    @property
    def count(self):
        return 6 if self.tau > 0 and not self.finds_stress else 3

    @property
    def weights(self):
        return np.ones((self.count, 1, 1))

    @property
    def rest(self):
        return 0 * self.weights

    @property
    def parity(self):
        return np.array([1, -1, -1, 1, 1, 1])[: self.count, None, None]

    def flow(self, state):
        d, j_theta, j_phi = np.split(state[..., :3, :, :], 3, axis=-3)
        rho = 1 + d - (0 if self.bottom is None else self.bottom)
        return d, rho, j_theta / rho, j_phi / rho

    def at_equilibrium(self, d, rho, u, v):
        e = d * (2 + d) if self.shallow else d
        return [d, rho * u, rho * v, rho * u * u + e, rho * u * v, rho * v * v + e]

    def relaxed(self, state):
        return np.concatenate(self.at_equilibrium(*self.flow(state))[: self.count], axis=-3)

    def equilibrium(self, rho, south, east):
        d = rho - 1 + (0 if self.bottom is None else self.bottom)
        return np.array(self.at_equilibrium(d, rho, south, east)[: self.count])

    def stored(self, state):
        return state

    def faces(self, stencil, flux, state, direction, combine):
        """`stencil` gives a field's six cells by its parity, and `combine` the flux from a face value."""
        d, rho, u, v = self.flow(state)
        normal = (u, v)[direction]
        sound = np.sqrt(2 * (np.maximum(rho, 1 + d) if self.count == 6 else rho)) if self.shallow else 1
        x, values, rhos = stencil(flux, -self.parity), stencil(state, self.parity), stencil(rho, 1)
        slow, fast = stencil(self.dissipation * sound + abs(normal), 1), stencil(sound + np.hypot(u, v), 1)

        ds = stencil(d, 1)

        def split(scheme):
            most, left_out, unit = np.max(fast, axis=0), [0] * 6, 1
            if self.bottom is not None:
                if self.count == 3:
                    most = np.sqrt(2 * np.max(rhos, axis=0)) + np.max(stencil(np.hypot(u, v), 1), axis=0)
                depth, own = (rhos[2] + rhos[3]) / 2, np.arange(self.count)[:, None, None]
                left_out = [(own == 1 + direction) * (2 - 2 * depth + ds[2] + ds[3]) * cell for cell in ds]
                unit = most * depth ** np.where((own == 1) | (own == 2), 1.5, 1)
            rest = [a - b for a, b in zip(x, left_out, strict=True)]
            ahead, back = (
                [(a + s * most * b) / 2 / unit for a, b in zip(rest, values, strict=True)] for s in (1, -1)
            )
            upwind = unit * (face_value(scheme, ahead) + face_value(scheme, back[::-1]))
            return combine(x, upwind + dot(CENTRED, left_out))

        if self.advection not in ("hybrid", "upwind5"):
            return split(self.advection)
        fifth = dot(FIFTH, values)
        if self.bottom is not None:
            of_u = dot(FIFTH, stencil(np.concatenate([u, v], axis=-3), -1))
            fifth[..., 1:3, :, :] = np.min(rhos, axis=0) * of_u
        speed = np.maximum(slow[2], slow[3])
        if self.advection == "upwind5":
            return combine(x, dot(CENTRED, x) + speed * fifth)
        r = (abs(dot(FOURTH, ds[:5])) + abs(dot(FOURTH, ds[1:]))) / (0.01 * (rhos[2] + rhos[3]))
        self.shocked = (r > 1).mean()
        speed = speed + np.minimum(r, 1) * (np.maximum(fast[2], fast[3]) - speed)
        return np.where(r > 1, split("weno5"), combine(x, dot(CENTRED, x) + speed * fifth))

    def divergence(self, south, east, parity, damped=None, speeds=None):
        """Of the central fluxes of a value with that parity, and of the dissipation of `damped`."""
        down = dot(self.balanced, self.along_theta(south, lambda g: -parity * g))
        along = dot(CENTRED, self.along_phi(east))
        if damped is not None:
            down += self.face_sine * speeds[0] * dot(FIFTH, self.along_theta(damped, lambda g: parity * g))
            along += speeds[1] * dot(FIFTH, self.along_phi(damped))
        return self.by_theta(down, lambda g: parity * g) + self.by_phi(along)

    def gradient(self, x, parity=1):
        return self.divergence(x, 0 * x, -parity) - x / np.tan(self.theta), self.divergence(0 * x, x, 1)

    def stress(self, d, j, k):
        u, v, cot = j / (1 + d), k / (1 + d), 1 / np.tan(self.theta)
        (ut, up), (vt, vp) = self.gradient(u, -1), self.gradient(v, -1)
        bulk = (ut + vp + cot * u) * self.shallow
        strain = np.array([2 * ut - bulk, vt + up - cot * v, 2 * (vp + cot * u) - bulk])
        return self.tau * (1 + d) ** (1 + self.shallow) * strain

    def bottom_force(self, d):
        if self.bottom is None:
            return 0, 0
        by_theta = self.by_theta(dot(self.balanced, self.along_theta(d, lambda g: g)), lambda g: -g)
        by_phi = self.by_phi(dot(CENTRED, self.along_phi(d)))
        return 2 * self.bottom * (by_theta - d / np.tan(self.theta)), 2 * self.bottom * by_phi

    def transport(self, state, time=0):
        def stacked(values):
            return np.concatenate(values[: self.count], axis=-3)

        d, rho, u, v = self.flow(state)
        all_six = np.split(state, 6, axis=-3) if self.count == 6 else self.at_equilibrium(d, rho, u, v)
        _, j, k, uu, uv, vv = all_six
        if self.finds_stress:
            uu, uv, vv = np.array([uu, uv, vv]) - self.stress(d, j, k)
        p = rho * (1 + d) if self.shallow else rho
        uuu, uuv = rho * u**3 + 3 * p * u, rho * u * u * v + p * v
        vvv, uvv = rho * v**3 + 3 * p * v, rho * u * v * v + p * u
        south = self.faces(
            lambda g, parity: self.along_theta(g, lambda values: parity * values),
            stacked([j, uu, uv, uuu, uuv, uvv]),
            state,
            0,
            self.balanced_flux,
        )
        east = self.faces(
            lambda g, _: self.along_phi(g),
            stacked([k, uv, vv, uuv, uvv, vvv]),
            state,
            1,
            lambda _, face: face,
        )
        cot, f = 1 / np.tan(self.theta), 2 * self.rotation * np.cos(self.theta)
        push, pull = (
            rho * a + b for a, b in zip(self.acceleration(time, u, v), self.bottom_force(d), strict=True)
        )
        sources = [
            0 * d,
            cot * vv + f * k + push,
            -cot * uv - f * j + pull,
            2 * (cot * uvv + f * uv + u * push),
            cot * (vvv - uuv) + f * (vv - uu) + u * pull + v * push,
            -2 * (cot * uvv + f * uv - v * pull),
        ]
        tendency = stacked(sources) - self.by_theta(south, lambda g: self.parity * g) - self.by_phi(east)
        calming = 0.1 / self.h * (self.parity < 0) * state
        return self.filtered(tendency + calming) - calming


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


def by_order(operator, model):
    """A linear operator about rest, as one matrix for each Fourier order."""
    size = model.weights.size * model.n_theta
    pulses = np.zeros((size, size, model.n_phi))
    pulses[:, :, 0] = np.eye(size)
    pulses = 1e-9 * pulses.reshape(size, *model.weights.shape[:-2], model.n_theta, -1)
    # The populations hold their state of rest, so their pulses must stand clear of its round-off.
    scale = model.weights * (1e3 if model.rest.any() else 1)
    response = (operator(model.rest + scale * pulses) - operator(model.rest - scale * pulses)) / 2e-9 / scale
    return np.fft.rfft(response.reshape(size, size, -1)).transpose(2, 1, 0)
