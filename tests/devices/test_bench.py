"""`vlbm bench`: its trials of a GPU's walks, and its report."""

import json
import os
import shutil
import signal
from pathlib import Path

import pytest
from support import SMALL, case_file, differing, faults, run, vlbm
from support.marks import slow

ONE_ROW = {"method__advection": "hybrid", "method__precision": "double"}


def test_the_fastest_walk_is_kept_for_later_runs_and_changes_no_bit():
    case = case_file(SMALL | {"method": {"kernel": "gpu"}})
    before = run(case, "before")
    shutil.copytree(os.environ["VLBM_CACHE"], "cache", copy_function=os.symlink)
    own = {"VLBM_CACHE": "cache"}
    (row,) = json.loads(vlbm("bench", case, "--json", "--seconds", 0.05, env=own).stdout)["results"]
    assert {trial["walk"] for trial in row["tilings"]} == {"march", "gather"}
    (fastest,) = [trial for trial in row["tilings"] if trial["is_fastest"]]
    assert fastest["stage_ns_per_cell"] == min(trial["stage_ns_per_cell"] for trial in row["tilings"])
    assert ("#define MARCHES 1" in vlbm("kernel", case, env=own).stdout) == (fastest["walk"] == "march")
    assert differing(run(case, env=own), before) == []

    # With too little local memory to march, gathering wins, and is then taken even where there is enough.
    vlbm("bench", case, "--seconds", 0.05, env=own | {"VLBM_DEVICE_LIMITS": "local=16000"})
    assert "#define MARCHES 1" not in vlbm("kernel", case, env=own).stdout
    assert "#define MARCHES 1" in vlbm("kernel", case, env=own, method__kernel="gpu-march").stdout
    assert differing(run(case, env=own), before) == []


def test_the_report_has_the_checks_the_speeds_and_the_device():
    vlbm("bench", case_file(SMALL), "--seconds", 0.05, "--report", "card.json", **ONE_ROW)
    report = json.loads(Path("card.json").read_text())
    (row,) = report["results"]
    moved = 1e6 * row["mlups"] * row["bytes_per_update"]
    assert row["roofline_share"] == pytest.approx(moved / (1e9 * report["triad_gb_per_second"]))
    assert len(report["verify"]) > 3 and all(0 < c["error"] <= c["tolerance"] for c in report["verify"])
    assert report["driver"] and report["device"] in vlbm("devices").stdout and "failure" not in report


def test_a_device_that_fails_gets_its_report_too():
    Path("own/kernels/base").mkdir(parents=True)
    Path("own/kernels/base/ends.cl").write_text("no_such_type broken;")
    vlbm("bench", case_file(SMALL), "--report", "card.json", status=3, env={"VLBM_KERNEL_PATH": "own"})
    assert "no_such_type" in json.loads(Path("card.json").read_text())["failure"]


def test_a_feature_that_does_not_build_loses_no_other_check():
    Path("own/kernels/layers").mkdir(parents=True)
    Path("own/kernels/layers/heads.cl").write_text("no_such_type broken;")
    words = "bench", case_file(SMALL), "--seconds", 0.05, "--report", "card.json"
    vlbm(*words, status=3, env={"VLBM_KERNEL_PATH": "own"}, method__collision="regularised")
    report = json.loads(Path("card.json").read_text())
    failed = [check for check in report["verify"] if not check["passed"]]
    assert {check["check"] for check in failed} == {"two layers in balance"} and len(report["verify"]) > 12
    assert "no_such_type" in failed[0]["failure"] and report["complete"] and report["results"][0]["mlups"] > 0


def test_a_report_that_is_cut_short_has_what_was_found():
    words = "bench", case_file(SMALL), "--report", "card.json"
    vlbm(
        *words,
        status=-signal.SIGKILL,
        env=faults(signal=int(signal.SIGKILL), path="card.json", at=8),
        **ONE_ROW,
    )
    report = json.loads(Path("card.json").read_text())
    assert report["verify"] and not report["complete"] and report["results"] == []


@slow
def test_the_report_times_every_feature():
    vlbm("bench", "--seconds", 0.05, "--report", "card.json", grid__n_theta=32, method__precision="double")
    rows = json.loads(Path("card.json").read_text())["results"]
    features = {row["feature"] for row in rows if "feature" in row and row["mlups"] > 0}
    assert features == {"forces", "tracers", "particles", "equations", "coasts", "regions", "layers"}


def test_a_first_run_on_a_large_grid_tries_both_walks_and_keeps_one():
    case = SMALL | {"grid": {"n_theta": 96}, "time": {"end": 0.01}, "method": {"kernel": "gpu"}}
    own = {"VLBM_CACHE": "cache"}
    first = run(case, "first", env=own)
    kept = set(Path("cache").iterdir())
    for walk in ("gpu", "gpu-march", "gpu-gather"):
        assert differing(run(case, env=own, method__kernel=walk), first) == []
    assert set(Path("cache").iterdir()) == kept


def test_a_report_without_a_folder_is_refused_before_the_work():
    result = vlbm("bench", "--report", "nowhere/card.json", status=2)
    assert "--report" in result.stderr and "timing" not in result.stderr
