"""Two cases of tests/reference/equations in Dedalus 3, for tools/benchmark.

python in_dedalus.py CASE DEGREES STEPS SCHEME OUT writes the last fields at the reference's points to OUT,
and prints the seconds that the steps took.
"""

import sys
import time
from typing import Any

import dedalus.public as d3
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
THETA, PHI = (np.arange(32) + 0.5) * np.pi / 32, (np.arange(64) + 0.5) * np.pi / 32


class Sphere:
    def __init__(self, degrees: int) -> None:
        self.coords = d3.S2Coordinates("phi", "theta")
        self.dist = d3.Distributor(self.coords, dtype=np.float64)
        self.basis = d3.SphereBasis(self.coords, (2 * degrees, degrees), dtype=np.float64, dealias=3 / 2)
        phi, self.theta = self.dist.local_grids(self.basis)
        self.place = np.sin(self.theta) * np.cos(phi), np.sin(self.theta) * np.sin(phi), np.cos(self.theta)

    def scalar(self, values: Array | float) -> Any:
        field = self.dist.Field(bases=self.basis)
        field["g"] = values
        return field

    def at_reference(self, values: Array, is_vector: bool) -> Array:
        """Exactly: each zonal wave is a series of cosines or of sines in theta."""
        waves = np.fft.rfft(values, axis=0) / len(values)
        orders, result = np.arange(self.theta.size), np.zeros((THETA.size, PHI.size))
        for m, wave in enumerate(waves[:-1]):
            series, numbers = (np.sin, orders + 1) if (m + is_vector) % 2 else (np.cos, orders)
            factors = np.linalg.solve(series(np.outer(self.theta, numbers)), wave)
            along = series(np.outer(THETA, numbers)) @ factors
            result += (2 if m else 1) * np.outer(along, np.exp(1j * m * PHI)).real
        return result


def mhd(sphere: Sphere) -> tuple[Any, float, Any, dict[str, Any]]:
    x, y, z = sphere.place
    u = d3.skew(d3.grad(sphere.scalar(0.2 * x + 0.05 * np.sin(2 * y + 2 * z)))).evaluate().copy()
    h, a = sphere.scalar(1), sphere.scalar(0.3 * y + 0.05 * np.cos(2 * x - 2 * z + 1))
    field = d3.grad(a) / h
    force = d3.grad((field @ field - u @ u) / 2) - d3.div(field) * field + d3.div(d3.skew(u)) * d3.skew(u)
    problem = d3.IVP([u, h, a])
    problem.add_equation((d3.dt(u) + d3.grad(h) + d3.MulCosine(d3.skew(u)), force))
    problem.add_equation((d3.dt(h) + d3.div(u), -d3.div((h - 1) * u)))
    problem.add_equation((d3.dt(a), -(u @ d3.grad(a))))
    return problem, 1.2, u, {"h": h, "A": a}


def cahn_hilliard(sphere: Sphere) -> tuple[Any, float, Any, dict[str, Any]]:
    """The flow is given by its stream function, which is cheaper than a velocity and a pressure."""
    x, y, z = sphere.place
    width, mobility, tension, viscosity = 0.08, 0.1, 0.05, 0.002
    stream, gauge = sphere.scalar(0.4 * x + 0.05 * np.sin(3 * y + 2 * z)), sphere.dist.Field()
    c = sphere.scalar(0.1 + 0.6 * np.sin(4 * x + 2 * y + 1) * np.cos(3 * z - 2 * y))
    u, spin = d3.skew(d3.grad(stream)), d3.lap(stream)
    flux = spin * u - tension * width**2 * d3.lap(c) * d3.skew(d3.grad(c))
    problem = d3.IVP([stream, gauge, c])
    problem.add_equation((d3.dt(spin) - viscosity * (d3.lap(spin) + 2 * spin) + gauge, -d3.div(flux)))
    problem.add_equation((d3.Average(stream, sphere.coords), 0))
    spreading = mobility * d3.lap(c + width**2 * d3.lap(c))
    problem.add_equation((d3.dt(c) + spreading, mobility * d3.lap(c**3) - u @ d3.grad(c)))
    return problem, 2, u, {"c": c}


def on_grid(field: Any) -> Array:
    own = field.evaluate()
    own.change_scales(1)
    return np.array(own["g"])


def main(name: str, degrees: str, steps: str, scheme: str, out: str) -> None:
    sphere = Sphere(int(degrees))
    problem, end, u, scalars = {"mhd": mhd, "cahn-hilliard": cahn_hilliard}[name](sphere)
    solver = problem.build_solver(getattr(d3, scheme))
    solver.step(end / int(steps))  # this one also plans the transforms, and is counted like the others
    start = time.perf_counter()
    for _ in range(int(steps) - 1):
        solver.step(end / int(steps))
    print((time.perf_counter() - start) * int(steps) / (int(steps) - 1))
    columns = dict(zip(("theta", "phi"), np.meshgrid(THETA, PHI, indexing="ij"), strict=True))
    for key, part in zip(("u_phi", "u_theta"), on_grid(u), strict=True):
        columns[key] = sphere.at_reference(part, True)
    columns |= {key: sphere.at_reference(on_grid(field), False) for key, field in scalars.items()}
    table = np.transpose([column.ravel() for column in columns.values()])
    np.savetxt(out, table, delimiter=",", header=",".join(columns), comments="")


if __name__ == "__main__":
    main(*sys.argv[1:])
