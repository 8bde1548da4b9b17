"""Probes and time means."""

import numpy as np
import pytest
import xarray as xr
from support import SMALL, Run, case_file, differing, faults, ranks, read_table, refusal, run, vlbm
from support.cases import PLACES, RICH, SAMPLED
from support.marks import needs_mpi, slow, slowly

# A standing sound wave of degree 2, about a slanted axis.
AMPLITUDE, OMEGA, TILT = 1e-7, np.sqrt(6), 1.0
WAVE = {
    "grid": {"n_theta": 32},
    "fluid": {"viscosity": 0},
    "time": {"end": 7},
    "initial": {"rho": f"1 + {AMPLITUDE}*(3*z^2 - 1)/2", "tilt": TILT},
    "output": {"probes": PLACES, "mean_from": 1.234},
}


def along(lat, lon):
    lat, lon = np.radians(lat), np.radians(lon)
    return np.sin(TILT) * np.cos(lat) * np.cos(lon) + np.cos(TILT) * np.sin(lat)


def means(folder="run"):
    return xr.open_zarr(f"{folder}/means.zarr").isel(time=0).load()


def test_probes_on_a_linear_wave():
    result = run(WAVE)
    table = result.table("probes")
    assert list(table["step"]) == list(range(result.summary["steps"] + 1))
    cosine, sine = np.cos(OMEGA * table["time"]), np.sin(OMEGA * table["time"])
    for name, (lat, lon) in PLACES.items():
        mu = along(lat, lon)
        southward = (along(lat - 1e-4, lon) - along(lat + 1e-4, lon)) / np.radians(2e-4)
        exact = {"rho": (3 * mu**2 - 1) / 2 * cosine, "u_theta": -3 * mu * southward / OMEGA * sine}
        exact |= {"divergence": OMEGA * (3 * mu**2 - 1) / 2 * sine, "vorticity": 0}
        for field, values in exact.items():
            found = (table[f"{name}_{field}"] - (field == "rho")) / AMPLITUDE
            assert np.abs(found - values).max() < 1e-3, (name, field)


@pytest.mark.parametrize(
    "grid, precision", [({"n_theta": 32}, "double"), ({"n_theta": 64, "n_phi": 1}, "single")]
)
def test_the_mean_and_the_variance_of_an_oscillation(grid, precision):
    tilt = TILT if precision == "double" else 0
    run(WAVE, grid=grid, time__cfl=0.1, initial__tilt=tilt, method__precision=precision)
    found = means()
    mu = along(found.lat, found.lon) if tilt else np.cos(found.theta)
    shape, start, end = AMPLITUDE * (3 * mu**2 - 1) / 2, 1.234, 7
    mean = (np.sin(OMEGA * end) - np.sin(OMEGA * start)) / (OMEGA * (end - start))
    square = 0.5 + (np.sin(2 * OMEGA * end) - np.sin(2 * OMEGA * start)) / (4 * OMEGA * (end - start))
    assert np.abs(found.rho - 1 - mean * shape).max() < 1e-5 * AMPLITUDE
    assert np.abs(found.rho_variance - (square - mean**2) * shape**2).max() < 1e-4 * square * AMPLITUDE**2


@pytest.mark.parametrize(
    "method",
    [{}, *slowly({"collision": "bgk", "advection": "upwind5", "kernel": "gpu"})],
    ids=["moments", "bgk"],
)
def test_they_agree_with_the_snapshots_and_change_no_step(method):
    lat, lon = 90 - 4.5 * 7.5, 10.5 * 7.2  # of a cell
    names = [
        "h",
        "u_theta",
        "u_phi",
        "vorticity",
        "divergence",
        "surface_height",
        "potential_vorticity",
        "speed",
        "dye",
    ]
    settings = {
        "method": method,
        "output__every": 0.0125,
        "time__step": 0.0025,
        "output__fields": [*names, "streamfunction"],
    }
    result = run(SAMPLED, output__probes={"cell": [lat, lon]}, **settings)
    fields, table, found = result.fields.load(), result.table("probes"), means()
    later = fields.sel(time=slice(0.299, None))
    for name in names:
        np.testing.assert_allclose(table[f"cell_{name}"][::5], fields[name][:, 4, 10], atol=1e-12)
    for name in [*names, "streamfunction"]:
        mean = later[name].integrate("time") / 0.7
        assert np.abs(found[name] - mean).max() < 3e-4 * np.abs(mean).max(), name
        variance = ((later[name] - mean) ** 2).integrate("time") / 0.7
        assert (
            name == "streamfunction"
            or np.abs(found[f"{name}_variance"] - variance).max() < 1e-2 * variance.max()
        )
    vlbm("export", "run/means.zarr", "--out", "means.nc")
    exported = xr.open_dataset("means.nc", decode_times=False)
    assert exported.time_bnds.values.tolist() == [[0.3, 1]] and (exported.h[0] == found.h).all()
    assert (exported.h.cell_methods, exported.h_variance.cell_methods) == ("time: mean", "time: variance")
    if not method:
        assert (run(SAMPLED, "with").last.h == run(RICH, "without").last.h).all()


@pytest.mark.parametrize("write", [150, 260])
def test_the_same_bits_after_a_kill(write):
    settings = {"output__checkpoint_seconds": 0}
    whole = run(SAMPLED, "whole", **settings)
    killed = vlbm(
        "run",
        case_file(SAMPLED),
        "--out",
        "run",
        status=None,
        env=faults(path="run/", at=write, signal=9),
        **settings,
    )
    assert killed.returncode == -9
    vlbm("resume", "run")
    assert not differing(whole, Run("run"))


@slow
@needs_mpi
def test_the_same_bits_on_ranks_and_slabs():
    alone = run(SAMPLED, "alone")
    assert not differing(alone, run(SAMPLED, **ranks(3)))
    assert not differing(alone, run(SAMPLED, env={"VLBM_DEVICE_LIMITS": "buffer=100000,poison=1"}))


def test_resuming_may_add_them():
    later = {"output__probes": PLACES, "output__mean_from": 0.6}
    whole = run(RICH, "whole", **later)
    run(RICH, time__end=0.5)
    assert (
        "before the checkpoint" in vlbm("resume", "run", status=2, time__end=1, output__mean_from=0.4).stderr
    )
    assert "warning" not in vlbm("resume", "run", time__end=1, **later).stderr
    assert means().equals(means("whole"))
    assert list(Run("run").table("probes")) == [row for row in whole.table("probes") if row["time"] >= 0.5]
    for key, value in [("output__probes__more", [0, 0]), ("output__mean_from", 0.7)]:
        assert "cannot change" in vlbm("resume", "run", status=2, **{key: value}).stderr
    vlbm("resume", "run", time__end=2, output__probe_every=0.25)
    times = Run("run").table("probes")["time"]
    assert list(times[times > 1]) == [1.25, 1.5, 1.75, 2]


def test_names_stay_text_and_rows_are_bounded():
    case = SMALL | {"grid": {"n_theta": 8, "n_phi": 1}, "initial": {}, "time": {"end": 1, "step": 2e-5}}
    run(case, output={"fields": "rho", "probes": {'=Hilo, "HI"': [19.7, -155]}})
    rows = read_table("run/probes.csv")
    assert list(rows[0])[2:] == ['\'=Hilo, "HI"_rho'] and len(rows) == 20000
    vlbm("plot", "run", "--chart", "probes")


def test_many_rows_keep_the_report_small():
    case = SMALL | {"grid": {"n_theta": 8, "n_phi": 1}, "initial": {"rho": "1 + 0.01*z"}}
    output = {"fields": "rho", "probes": {f"p{lat}": [lat, 0] for lat in range(-80, 81, 20)}}
    few, many = (
        run(case, f"rows-{rows}", output=output, time={"end": 100, "step": 100 / rows}).folder / "report.html"
        for rows in (1000, 20000)
    )
    assert many.stat().st_size < 1.3 * few.stat().st_size


def test_bad_probes():
    assert "latitude must be a number from -90 to 90" in refusal(SMALL, output__probes__a=[143, 38])
    assert "[LATITUDE, LONGITUDE]" in refusal(SMALL, output__probes__a=3)
    assert "without output.probes" in refusal(SMALL, output__probe_every=1)
