"""Tracers whose sources depend on each other."""

import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import CASES, run
from support.marks import slowly


def ranges(result, *names):
    return [float(end(result.last[name])) for name in names for end in (np.min, np.max)]


def test_hunters_and_prey_go_round_their_cycles():
    found = ranges(run(CASES / "prey.json"), "prey", "hunter")
    assert found == pytest.approx([0.6305, 1.0851, 0.6293, 1.5134], abs=5e-4)


@pytest.mark.parametrize("step", ["auto", 0.05])
def test_a_stable_fixed_point_stays(step):
    found = ranges(run(CASES / "fixed-point.json", time__step=step), "A", "B")
    assert found == pytest.approx([1, 1, 0.9, 0.9], abs=1e-6)


def test_reaction_and_diffusion_make_stripes():
    found = ranges(run(CASES / "stripes.json"), "U", "V")
    assert found == pytest.approx([0.306, 0.809, 0.016, 0.347], abs=2e-3)


class Reaction:
    """Supply, decay, exchange and conversion by mass action, one catalysed step and one that saturates."""

    END, RINGS, SNAPSHOTS = 12, 8, 4

    def __init__(self, random, count):
        self.names = "ABCD"[:count]
        terms = [f"{a}*{b}" for a, b in itertools.combinations(self.names, 2)] + ["A*A*B", "B/(0.3 + B)"]
        self.sources, self.define = [], {}
        for name in self.names:
            own = ["1", *self.names, *terms]
            signs = [random.choice([-1, 1]) if name in term else 1 for term in own]
            sizes = np.where(random.random(len(own)) < 0.5, random.uniform(0.2, 2, len(own)), 1e-9)
            sizes *= [1 if name in term else 0.3 for term in own]
            self.define |= {f"k{name}{i}": value for i, value in enumerate(signs * sizes)}
            self.define |= {f"mean{name}": random.uniform(0.5, 1.5), f"tilt{name}": random.uniform(-0.4, 0.4)}
            self.sources.append(" + ".join(f"k{name}{i}*{term}" for i, term in enumerate(own)))
        z = np.cos((np.arange(self.RINGS) + 0.5) * np.pi / self.RINGS)
        self.start = np.array([self.define[f"mean{n}"] + self.define[f"tilt{n}"] * z for n in self.names])
        self.rates = eval(
            f"lambda {', '.join(self.names)}: np.array([{', '.join(self.sources)}])", self.define | {"np": np}
        )
        self.exact = self.solved()

    def solved(self):
        """By snapshot, tracer and ring; None unless it stays bounded."""

        def escapes(_, state):
            return 20 - np.abs(state).max()

        escapes.terminal = True
        times = np.linspace(0, self.END, self.SNAPSHOTS + 1)
        solution = solve_ivp(
            lambda _, state: self.rates(*state.reshape(self.start.shape)).ravel(),
            (0, self.END),
            self.start.ravel(),
            "DOP853",
            times,
            events=escapes,
            rtol=1e-10,
            atol=1e-12,
        )
        return solution.y.T.reshape(-1, *self.start.shape) if solution.status == 0 else None

    def error(self, found):
        """Of the worst tracer, relative to its range."""
        return np.max(np.abs(found - self.exact).max(axis=(0, 2)) / np.ptp(self.exact, axis=(0, 2)))

    def by_fixed_steps(self, count):
        """With the three stages that the program takes."""
        state, dt, kept = self.start, self.END / count, [self.start]
        for step in range(1, count + 1):
            stage = state
            for share in (1, 1 / 4, 2 / 3):
                stage = (1 - share) * state + share * (stage + dt * self.rates(*stage))
            state = stage
            kept += [state] * (step % (count // self.SNAPSHOTS) == 0)
        return np.array(kept)

    def case(self):
        return {
            "define": self.define,
            "grid": {"n_theta": self.RINGS, "n_phi": 1},
            "fluid": {"viscosity": 0, "sound_speed": 1e-6},
            "time": {"end": self.END},
            "tracers": {
                name: {"initial": f"mean{name} + tilt{name}*z", "source": source}
                for name, source in zip(self.names, self.sources, strict=True)
            },
            "output": {"every": self.END / self.SNAPSHOTS},
        }


@pytest.mark.parametrize("seed", [*range(18), *slowly(*range(18, 150))])
def test_a_random_reaction_is_that_of_an_ode_solver_in_few_steps(seed):
    random = np.random.default_rng(seed)
    reaction = next(r for r in (Reaction(random, 2 + seed % 3) for _ in range(999)) if r.exact is not None)
    result = run(reaction.case())
    error = reaction.error(np.stack([result.fields[name].values[..., 0] for name in reaction.names], axis=1))
    assert error < 0.01
    fifth = result.summary["steps"] // 5 // reaction.SNAPSHOTS * reaction.SNAPSHOTS
    with np.errstate(all="ignore"):
        assert not fifth or not reaction.error(reaction.by_fixed_steps(fifth)) <= error
