"""Time against error, for long steps and for the solvers on SHTns: race.py PROGRAM ROUNDS [RACE]...

A time is the least of so many rounds, and of the steps alone. The lead is the spectral solver's time over
vlbm's at the same error, by interpolation in logarithms.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import in_shtns
import numpy as np
from in_shtns import SAMPLED_RINGS, Array, Result

REFERENCE = Path(__file__).resolve().parents[2] / "tests" / "reference"
EDDIES = REFERENCE / "eddies.json"
PROGRAM, ROUNDS = sys.argv[1], int(sys.argv[2])


@dataclass
class Race:
    case: list[str]
    rings: tuple[int, ...]  # odd multiples of the reference's
    peer: Callable[[int], Result]
    degrees: tuple[int, ...]
    answer: str


RACES = {
    "jet": Race(
        ["galewsky", "--set=time.end=5d"],
        (160, 224),
        in_shtns.jet,
        (63, 85, 106, 127, 170, 213),
        "galewsky_day5",
    ),
    "eddies": Race(
        [str(EDDIES)],
        (96, 160),
        partial(in_shtns.eddies, path=EDDIES),
        (42, 53, 63, 85, 106, 127),
        "eddies_t3",
    ),
}


def velocity_in(path: Path) -> Array:
    table = np.genfromtxt(path, delimiter=",", names=True)
    rings = round(np.sqrt(table.size / 2))
    gap = rings // SAMPLED_RINGS
    wind = np.reshape([table["u_theta"], table["u_phi"]], (2, rings, -1))
    return wind[:, gap // 2 :: gap, gap // 2 :: gap]


def error_of(velocity: Array, race: Race) -> float:
    exact = velocity_in(REFERENCE / f"{race.answer}.csv")
    areas = np.sin((np.arange(SAMPLED_RINGS)[:, None] + 0.5) * np.pi / SAMPLED_RINGS)
    return float(np.sqrt(np.sum(areas * (velocity - exact) ** 2) / np.sum(areas * exact**2)))


def by_vlbm(race: Race, precision: str, rings: int) -> Result:
    settings = {"grid.n_theta": rings, "output": "{}", "method.integrator": "semi-implicit"}
    words = [f"--set={key}={value}" for key, value in (settings | {"method.precision": precision}).items()]
    with tempfile.TemporaryDirectory() as folder:
        run, table = Path(folder, "run"), Path(folder, "last.csv")
        for line in (["run", *race.case, *words, "--out", run], ["export", run, "--out", table]):
            subprocess.run([PROGRAM, *map(str, line)], check=True, capture_output=True)
        summary = json.loads((run / "summary.json").read_text())
        return Result(
            summary["steps"] * 2e-6 * rings**2 / summary["mlups"], velocity_in(table), summary["steps"]
        )


def timed(solve: Callable[[int], Result], size: int, race: Race) -> tuple[float, float]:
    best = min((solve(size) for _ in range(ROUNDS)), key=lambda result: result.seconds)
    return error_of(best.velocity, race), best.seconds


def run_race(name: str, race: Race) -> None:
    theirs = [timed(race.peer, degree, race) for degree in race.degrees]
    for degree, (error, seconds) in zip(race.degrees, theirs, strict=True):
        print(f"  {name}, SHTns to degree {degree}: {error:.1e} after {seconds:.2f} s", flush=True)
    errors, times = np.log(sorted(theirs)).T
    for precision in ("double", "single"):
        for rings in race.rings:
            error, seconds = timed(partial(by_vlbm, race, precision), rings, race)
            lead = np.exp(np.interp(np.log(error), errors, times)) / seconds
            bound = "at least " if np.log(error) < errors[0] else ""
            found = f"{error:.1e} after {seconds:.2f} s, lead {bound}{lead:.2f}"
            print(f"  {name}, {precision} at {rings} rings: {found}", flush=True)


def compare_large_grids() -> None:
    """No answer is known there. Rings of 1.5 times the degree have about its error, and as many steps."""
    for degree, rings in ((106, 160), (320, 480), (640, 960), (1280, 1920)):
        theirs = in_shtns.eddies(degree, EDDIES, 3 * (10 / degree) ** 2)
        line = [
            PROGRAM,
            "bench",
            str(EDDIES),
            "--json",
            "--quiet",
            "--seconds=1",
            f"--set=grid.n_theta={rings}",
        ]
        ours = json.loads(subprocess.check_output(line))["results"][0]["step_seconds"]
        ratio = theirs.seconds / theirs.steps / ours
        print(f"  a step to degree {degree} over one at {rings} rings: {ratio:.2f}")


for chosen in sys.argv[3:] or [*RACES, "large"]:
    compare_large_grids() if chosen == "large" else run_race(chosen, RACES[chosen])
