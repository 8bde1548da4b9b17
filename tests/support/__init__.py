"""Driving the program, and reading what it leaves."""

import csv
import json
import os
import signal
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import xarray as xr

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("VLBM_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "vlbm"
REFERENCE = ROOT / "tests" / "reference"
CASES = ROOT / "tests" / "cases"
SANITIZED = BUILD.name == "build-sanitize"

# A small two-dimensional flow. Most tests take it, so that they share one kernel.
SMALL = {
    "grid": {"n_theta": 16, "n_phi": 32},
    "fluid": {"viscosity": 1e-4},
    "time": {"end": 1},
    "initial": {"rho": "1 + 0.1*exp(-4*((x - 0.6)^2 + y^2 + (z - 0.8)^2))", "u_x": "0.1*z", "u_y": "0.1*x*z"},
    "output": {"every": 0.25},
}


def command(*words, **settings):
    """The command line. A setting's dots are written as two underscores."""
    line = [str(PROGRAM), *map(str, words)]
    for key, value in settings.items():
        line += [
            "--set",
            f"{key.replace('__', '.')}={value if isinstance(value, str) else json.dumps(value)}",
        ]
    return line


def vlbm(*words, status=0, env=None, launcher=(), **settings):
    result = subprocess.run(
        [*launcher, *command(*words, **settings)],
        capture_output=True,
        text=True,
        errors="replace",
        env={**os.environ, **(env or {})},
        timeout=900,
    )
    assert status is None or result.returncode == status, (
        f"{result.returncode}: {result.stderr}{result.stdout}"
    )
    return result


def case_file(case, name="case.json"):
    if not isinstance(case, dict):
        return case
    Path(name).write_text(json.dumps(case))
    return name


def run(case, out="run", **options):
    vlbm("run", case_file(case), "--out", out, "--overwrite", **options)
    return Run(out)


def refusal(case, *words, status=2, **options):
    """The one line with which a run is refused, before anything is written."""
    result = vlbm("run", case_file(case), "--out", "refused", "--quiet", *words, status=status, **options)
    assert not Path("refused").exists()
    assert len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr


def read_table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


class Run:
    def __init__(self, folder):
        self.folder = Path(folder)

    def store(self, name):
        return xr.open_zarr(self.folder / f"{name}.zarr")

    @property
    def fields(self):
        return self.store("fields")

    @property
    def last(self):
        return self.fields.isel(time=-1)

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def errors(self):
        return self.summary["errors"]

    def table(self, name="diagnostics"):
        return np.atleast_1d(np.genfromtxt(self.folder / f"{name}.csv", delimiter=",", names=True))

    def results(self):
        """The bytes of every snapshot and table."""
        files = [
            *self.folder.glob("*.csv"),
            *self.folder.glob("*.zarr/*/[0-9]*"),
            *self.folder.glob("*/.zmeta*"),
        ]
        own = {str(file.relative_to(self.folder)): file.read_bytes() for file in files}
        for nest in self.folder.glob("nests/*"):
            inner = Run(nest).results()
            inner.pop("inputs.zarr/.zmetadata", None)  # it has the path of the run's own boundary
            own |= {f"nests/{nest.name}/{name}": data for name, data in inner.items()}
        return own

    def nest(self, name):
        return Run(self.folder / "nests" / name)

    def checkpoint(self):
        """The header and the state [ring, value, column], read as docs/formats.md describes."""
        data = (self.folder / "checkpoint" / "state").read_bytes()
        magic, version, length, header_sum, own_sum = struct.unpack_from("<8s4I", data)
        assert (magic, own_sum) == (b"VLBMCKPT", zlib.crc32(data[:20]))
        assert header_sum == zlib.crc32(data[24 : 24 + length])
        header = json.loads(data[24 : 24 + length])
        method, sizes = header["case"]["method"], self.fields.sizes
        has_populations, is_viscous = "quadrature" in method, header["case"]["fluid"]["viscosity"] > 0
        is_relaxed = is_viscous and self.summary["resolved"].get("stress") == "relaxed"
        is_long = method["integrator"] == "semi-implicit"
        assert version == (
            1 if has_populations else 4 if is_long else 5 if is_viscous and not is_relaxed else 2
        )
        count = method["quadrature"] ** 2 if has_populations else 6 if is_relaxed else 3
        values = ("<f8" if method["precision"] == "double" else "<f4", (count, sizes["lon"]))
        records = np.frombuffer(data, [("values", *values), ("sum", "<u4")], sizes["lat"], 24 + length)
        assert records["sum"][1] == zlib.crc32(records["values"][1].tobytes(), (header_sum + 1) % 2**32)
        return header, records["values"]


def differing(a, b):
    """The names of the results in which two runs differ."""
    a, b = a.results(), b.results()
    assert a
    return sorted(name for name in a.keys() | b.keys() if a.get(name) != b.get(name))


def answer(name):
    return np.genfromtxt(REFERENCE / f"{name}.csv", delimiter=",", names=True)


def shared_points(frame, field):
    """Those of an answer on 32 x 64. The frame has an odd multiple of that."""
    gap = frame.theta.size // 32
    return field.broadcast_like(frame.theta * frame.phi).values[gap // 2 :: gap, gap // 2 :: gap].ravel()


def velocity_error(frame, name):
    """Relative L2, by area, against an answer."""
    exact = answer(name)
    weight = shared_points(frame, frame.r) if "r" in frame.coords else np.sin(exact["theta"])
    slip = sum((shared_points(frame, frame[key]) - exact[key]) ** 2 for key in ("u_theta", "u_phi"))
    return np.sqrt((weight * slip).sum() / (weight * (exact["u_theta"] ** 2 + exact["u_phi"] ** 2)).sum())


def density_error(frame, name, key=None):
    """The same for the density, the depth or another scalar, relative to the field less its mean."""
    exact = answer(name)
    key = key or ("h" if "h" in frame else "rho")
    weight = shared_points(frame, frame.r) if "r" in frame.coords else np.sin(exact["theta"])
    waves = exact[key] - np.average(exact[key], weights=weight)
    return np.sqrt(
        (weight * (shared_points(frame, frame[key]) - exact[key]) ** 2).sum() / (weight * waves**2).sum()
    )


def drift(result, column="mass"):
    values = result.table()[column]
    return np.abs(values / values[0] - 1).max()


def orders(errors):
    """Between grids that double."""
    return np.log2(np.divide(errors[:-1], errors[1:]))


def faults(**plan):
    """The environment in which tests/faults.c breaks the program's writes."""
    return {"LD_PRELOAD": str(BUILD / "tests" / "libfaults.so")} | {
        f"FAULT_{key.upper()}": str(value) for key, value in plan.items()
    }


def ranks(count, env=None):
    """Options for Open MPI on a small machine, which MPICH ignores."""
    allowances = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_pml": "ob1",
    }
    preloaded = [f"{key}={value}" for key, value in (env or {}).items()]
    return {"launcher": ["mpirun", "-n", str(count), "env", *preloaded], "env": allowances}


def stopped(case, number, out="run", **plan):
    plan = {"path": "/rho/2.", "at": 1} | plan
    status = -number if number == signal.SIGKILL else 128 + number
    vlbm("run", case_file(case), "--out", out, status=status, env=faults(signal=int(number), **plan))
    return Run(out)


def resumed(result, **options):
    vlbm("resume", result.folder, **options)
    return result


def shell(line, **env):
    done = subprocess.run(line, shell=True, capture_output=True, text=True, env=os.environ | env)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def largest_difference(a, b, names=("h", "u_theta", "u_phi", "dye")):
    return max(float(np.abs(a.last[name].values - b.last[name].values).max()) for name in names)


def keeps_water(result, tolerance=1e-12):
    table = result.table()
    expected = table["mass"][0] + (table["added_mass"] if "added_mass" in table.dtype.names else 0)
    assert np.abs(table["mass"] - expected).max() < tolerance * table["mass"].max()
    assert table["min_h" if "min_h" in table.dtype.names else "min_rho"].min() >= 0
    assert all(np.isfinite(table[name]).all() for name in table.dtype.names)
    assert all(np.isfinite(field).all() for field in result.fields.values())
    assert result.summary["retries"] == 0
