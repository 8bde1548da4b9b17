"""A long step in plain numpy, after "Long steps" in docs/method.md. It shares no code with the program."""

from dataclasses import dataclass

import numpy as np

from support.host_model import Moments, dot

G = 0.4358665215
WEIGHTS = [0, -1.5 * G**2 + 4 * G - 0.25, 1.5 * G**2 - 5 * G + 1.25, G]
EXPLICIT = [[G], [0.3212788860, 0.3966543747], [-0.105858296, 0.5529291479, 0.5529291479]]
IMPLICIT = [[0], [0, (1 - G) / 2], WEIGHTS[:3]]


@dataclass
class LongSteps(Moments):
    """The state is [d, j_theta, j_phi], whatever the viscosity."""

    top_speed: float = 0
    speed_squared: float = 1
    finds_stress: bool = True

    def dissipation_speeds(self, u, v):
        def speed(across, along):
            least = self.dissipation * self.top_speed
            return np.maximum(
                least + np.maximum(abs(across[2]), abs(across[3])), 1.6 * abs(along[2] - along[3])
            )

        down = [self.along_theta(x, lambda g: -g) for x in (u, v)]
        return speed(*down), speed(self.along_phi(v), self.along_phi(u))

    def slow(self, state, time):
        (d, j, k), (_, rho, u, v) = state, (x[0] for x in self.flow(state))
        uu, uv, vv = np.array(self.at_equilibrium(d, rho, u, v)[3:]) - self.stress(d, j, k)
        uu, vv, speeds = (
            uu - self.speed_squared * d,
            vv - self.speed_squared * d,
            self.dissipation_speeds(u, v),
        )
        cot, f = 1 / np.tan(self.theta), 2 * self.rotation * np.cos(self.theta)
        push, pull = (
            rho * a + b for a, b in zip(self.acceleration(time, u, v), self.bottom_force(d), strict=True)
        )
        tendency = np.array(
            [
                -self.divergence(0 * d, 0 * d, 1, d, speeds),
                cot * vv + f * k + push - self.divergence(uu, uv, -1, j, speeds),
                -cot * uv - f * j + pull - self.divergence(uv, vv, -1, k, speeds),
            ]
        )
        calming = 0.1 * self.top_speed / self.h * (self.parity < 0) * state
        return self.filtered(tendency + calming) - calming

    def fast(self, state):
        south, east = self.gradient(state[0])
        return -np.array(
            [self.divergence(*state[1:], 1), self.speed_squared * south, self.speed_squared * east]
        )

    def solved(self, known, weight):
        pulses = np.zeros((self.n_theta, self.n_theta, self.n_phi))
        pulses[:, :, 0] = np.eye(self.n_theta)
        response = pulses - weight**2 * self.speed_squared * self.divergence(*self.gradient(pulses), 1)
        side = np.fft.rfft(known[0] - weight * self.divergence(*known[1:], 1)).T[..., None]
        d = np.fft.irfft(
            np.linalg.solve(np.fft.rfft(response).transpose(2, 1, 0), side)[..., 0].T, self.n_phi
        )
        return np.array([d, *(known[1:] - weight * self.speed_squared * np.array(self.gradient(d)))])

    def step(self, start, time, dt):
        slow, fast = [self.slow(start, time)], [0]
        for explicit, implicit in zip(EXPLICIT, IMPLICIT, strict=True):
            stage = self.solved(start + dt * (dot(explicit, slow) + dot(implicit, fast)), G * dt)
            slow.append(self.slow(stage, time + dt * sum(explicit)))
            fast.append(self.fast(stage))
        return start + dt * (dot(WEIGHTS, slow) + dot(WEIGHTS, fast))
