"""Nothing is lost: signals, kills, full disks, damaged files and blow-ups."""

import fcntl
import json
import random
import shutil
import signal
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, SMALL, Run, case_file, differing, faults, resumed, run, stopped, vlbm
from support.marks import slowly

EVERY_STOP = SMALL | {"output": {"every": 0.25, "checkpoint_seconds": 0}}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_leaves_a_checkpoint_that_goes_on_bit_for_bit(number):
    result = stopped(SMALL, number, path="/rho/0.")
    assert result.summary["status"] == "interrupted"
    assert 0 < result.summary["time"] == result.checkpoint()[0]["now"]["time"] < 1
    assert differing(resumed(result), run(SMALL, "calm")) == []
    assert result.summary["status"] == "finished"


@pytest.mark.parametrize("seed", [0, *slowly(1, 2, 3)])
def test_kills_at_many_moments(seed):
    calm, chance = run(EVERY_STOP, "calm"), random.Random(seed)
    for trial in range(5):
        name = f"killed{trial}"
        result = stopped(EVERY_STOP, signal.SIGKILL, name, path=name + "/", at=chance.randrange(3, 220))
        if (result.folder / "fields.zarr" / ".zmetadata").exists():
            assert np.isfinite(result.fields.rho.values).all()
        again = faults(path=name + "/", at=chance.randrange(1, 120), signal=9)
        assert vlbm("resume", name, status=None, env=again).returncode in (0, -9)
        assert differing(resumed(result), calm) == []


@pytest.mark.parametrize(
    "path, at",
    [
        ("summary.json", 2),
        ("diagnostics.csv", 4),
        ("spectra.csv", 3),
        ("zonal_means.csv", 3),
        ("/u_phi/2.0.0", 1),
        ("/time/0", 3),
        ("/rho/.zarray", 3),
        (".zmetadata", 3),
        ("checkpoint/state", 4),
        ("report.html", 1),
    ],
)
def test_a_full_disk(path, at):
    result = vlbm("run", case_file(EVERY_STOP), "--out", "run", status=5, env=faults(path=path, at=at))
    assert path in result.stderr and "No space left" in result.stderr
    assert not list(Path("run").rglob("*.part"))
    assert np.isfinite(Run("run").fields.u_phi.values).all() and np.isfinite(Run("run").table()["mass"]).all()
    assert differing(resumed(Run("run")), run(EVERY_STOP, "calm")) == []


def test_a_case_that_cannot_be_stored():
    assert "case.json" in vlbm("run", case_file(SMALL), status=5, env=faults(path="runs/", at=1)).stderr
    assert "case.json/x" in vlbm("run", "case.json", "--out", "case.json/x", status=5).stderr


def truncate(path):
    path.write_bytes(path.read_bytes()[:-9])


def alter(path, at=None):
    data = bytearray(path.read_bytes())
    data[at or len(data) // 2] ^= 4
    path.write_bytes(data)


@pytest.mark.parametrize(
    "damage", [truncate, alter, lambda path: alter(path, 9), lambda path: alter(path, 99)]
)
def test_damaged_checkpoints(damage):
    result, calm = run(EVERY_STOP), run(EVERY_STOP, "calm")
    damage(Path("run/checkpoint/state"))
    assert "the checkpoint before it" in vlbm("resume", "run").stderr and differing(result, calm) == []
    damage(Path("run/checkpoint/state"))
    damage(Path("run/checkpoint/previous"))
    assert "starts from its case.json" in vlbm("resume", "run").stderr and differing(result, calm) == []


@pytest.mark.parametrize("damage", [truncate, alter, Path.unlink])
def test_damaged_chunks(damage):
    run(SMALL)
    damage(Path("run/fields.zarr/rho/4.0.0"))
    assert "rho/4.0.0" in vlbm("export", "run", "--out", "last.csv", status=5).stderr
    assert not Path("last.csv").exists()
    vlbm("export", "run", "--out", "earlier.csv", "--time", 0.5)


def test_a_newer_checkpoint_is_left_alone():
    before, path = run(SMALL).results(), Path("run/checkpoint/state")
    start = path.read_bytes()[:8] + struct.pack("<I", 99) + path.read_bytes()[12:20]
    path.write_bytes(start + struct.pack("<I", zlib.crc32(start)) + path.read_bytes()[24:])
    assert "newer vlbm" in vlbm("resume", "run", status=5).stderr and Run("run").results() == before


@pytest.mark.parametrize("time", [{}, {"time__step": 0.03}])
def test_a_finished_run_is_extended(time):
    result = resumed(run(SMALL, time__end=0.6, **time), time__end=1)
    assert list(result.fields.time.values) == [0, 0.25, 0.5, 0.6, 0.75, 1]
    assert result.fields.identical(run("run/case.json", "whole").fields)
    before = result.results()
    assert resumed(result).results() == before


def test_a_checkpoint_goes_on_in_the_other_layout():
    result = resumed(run(SMALL, time__end=0.5), time__end=1, method__kernel="gpu")
    np.testing.assert_allclose(result.last.u_phi, run(SMALL, "calm").last.u_phi, atol=1e-14)


@pytest.mark.parametrize("key, value", [("fluid.viscosity", 1), ("grid.n_theta", 8), ("time.end", 0.5)])
def test_another_flow_is_refused(key, value):
    before = run(SMALL).results(), Path("run/case.json").read_text()
    assert key in vlbm("resume", "run", "--set", f"{key}={value}", status=2).stderr
    assert (Run("run").results(), Path("run/case.json").read_text()) == before


def test_a_second_process_is_refused():
    before = run(SMALL).results()
    with open("run/.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "in use" in vlbm("resume", "run", status=5).stderr
        assert "in use" in vlbm("run", "case.json", "--out", "run", "--overwrite", status=5).stderr
    assert Run("run").results() == before


def test_overwrite_removes_only_its_own_files():
    run(SMALL)
    mine = [Path("run", name) for name in ("notes.txt", "fields.zarr/rho/notes.txt", "checkpoint/copy")]
    for path in mine:
        path.write_text("mine")
    assert "--overwrite" in vlbm("run", "case.json", "--out", "run", status=2).stderr
    result = run(SMALL, output={"fields": "u_phi"})
    assert all(path.read_text() == "mine" for path in mine)
    assert differing(result, run(SMALL, "fresh", output={"fields": "u_phi"})) == []


def test_a_blow_up_says_when_where_and_what_to_try():
    shock = {"grid": {"n_theta": 64, "n_phi": 64}, "method__komissarov": False, "initial__tilt": "pi/2"}
    message = vlbm("run", "riemann", "--out", "run", status=4, **shock).stderr
    assert message.count("try a shorter step") == 4
    assert all(word in message for word in ("blew up at t = ", "88.6, longitude", "method.komissarov=true"))
    assert Run("run").summary["status"] == "unstable" and np.isfinite(Run("run").fields.rho.values).all()


def test_a_blown_up_state_is_never_a_checkpoint():
    vlbm("run", case_file(EVERY_STOP), "--out", "run", status=4, time={"end": 20, "cfl": 1.2})
    assert np.isfinite(Run("run").checkpoint()[1]).all()


def test_a_shorter_step_saves_a_run_whatever_the_wall_time():
    # In the direct form, the shock that focuses on the pole at t = 1.14 needs a third of the usual step.
    case = json.loads(vlbm("cases", "riemann").stdout) | {"method": {"form": "direct"}, "reference": "none"}
    calm = run(case, "calm")
    assert calm.summary["retries"] > 0 and (np.diff(calm.table()["time"]) > 0).all()
    result = stopped(case, signal.SIGTERM, path="/rho/3.")
    assert differing(resumed(result, output__checkpoint_seconds=0.05), calm) == []


@pytest.mark.parametrize("folder", sorted((ROOT / "tests" / "stored").iterdir()), ids=lambda path: path.name)
def test_stored_runs_open_and_resume(folder):
    def exported():
        vlbm("export", "run", "--out", "last.csv")
        return np.genfromtxt("last.csv", delimiter=",", names=True)

    shutil.copytree(folder, "run")
    before = Run("run").fields.load()
    np.testing.assert_array_equal(exported()["u_phi"], before.u_phi[-1].data.ravel())
    assert json.loads(Path("run/summary.json").read_text())["status"] == "interrupted"
    after = resumed(Run("run")).fields
    assert after.u_phi[: len(before.time)].equals(before.u_phi) and len(after.time) > len(before.time)
    found, expected = exported(), np.genfromtxt(folder / "end.csv", delimiter=",", names=True)
    for name in expected.dtype.names:
        np.testing.assert_allclose(found[name], expected[name], atol=1e-12, rtol=0)


def test_extremes_that_an_earlier_release_began_have_no_times_that_it_did_not_keep():
    shutil.copytree(ROOT / "tests" / "stored" / "format-4-extremes", "run")
    before = Run("run").store("extremes").load()
    after = resumed(Run("run")).store("extremes")
    has_risen = after.h_max.values > before.h_max.values
    assert 0 < has_risen.mean() < 1 and (after.h_max.values >= before.h_max.values).all()
    np.testing.assert_array_equal(after.h_max_time.values > float(before.time[0]), has_risen)
    assert after.h_max_time.where(~has_risen).isnull().all() and after.wet_time.isnull().all()


def test_a_released_case_runs_as_it_did():
    folder = ROOT / "tests" / "stored" / "format-1"
    expected = np.genfromtxt(folder / "end.csv", delimiter=",", names=True)["u_phi"]
    np.testing.assert_allclose(
        run(folder / "case.json").last.u_phi.data.ravel(), expected, atol=1e-12, rtol=0
    )


def test_a_thousand_snapshots():
    result = run("sound", grid__n_theta=16, output={"every": 0.02, "fields": "u_theta"})
    np.testing.assert_allclose(result.fields.time, np.linspace(0, 20, 1001), atol=1e-13)
    assert np.isfinite(result.fields.u_theta.values).all()
