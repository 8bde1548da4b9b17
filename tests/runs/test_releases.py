"""What each release stored behaves as it did then."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, SMALL, case_file, read_table, refusal, run, vlbm

STORED = ROOT / "tests" / "releases"
RELEASES = pytest.mark.parametrize(
    "release", [path.name for path in sorted(STORED.iterdir()) if path.is_dir()]
)


@RELEASES
def test_a_stored_case_repeats_its_stirred_flow(release):
    shutil.copy(STORED / release / "case.json", "copied.json")
    expected = np.genfromtxt(STORED / release / "end.csv", delimiter=",", names=True)["u_phi"]
    first = run("copied.json", "first")
    for result in (first, run("first/case.json", "again")):
        np.testing.assert_allclose(result.last.u_phi.data.ravel(), expected, atol=1e-14, rtol=0)
    other = run("copied.json", rules=4 if release < "third" else 2).last.u_phi.data.ravel()
    assert np.abs(other - expected).max() > 0.01 * np.abs(expected).max()


@RELEASES
def test_a_stored_sweep_keeps_its_runs_and_goes_on_alike(release):
    shutil.copytree(STORED / release / "sweep", "sweep")
    before = read_table("sweep/sweep.csv")
    shutil.rmtree(Path("sweep") / before[1]["run"])
    said = vlbm("sweep", STORED / "swept.json", "--vary", "grid.n_theta=8,16", "--out", "sweep").stderr
    after = read_table("sweep/sweep.csv")
    assert said.count("finished before") == 1 and len(list(Path("sweep").glob("*/summary.json"))) == 2
    for old, new in zip(before, after, strict=True):
        assert (old["run"], old["steps"]) == (new["run"], new["steps"])
        assert float(new["velocity_l2"]) == pytest.approx(float(old["velocity_l2"]), rel=1e-6)


@RELEASES
def test_a_stored_sweep_of_a_built_in_case_is_finished(release):
    shutil.copytree(STORED / release / "built-in-sweep", "sweep")
    said = vlbm("sweep", "williamson-2", "--vary", "grid.n_theta=8", "--out", "sweep", time__end=3600).stderr
    assert "finished before" in said


def test_a_new_case_names_its_rules_which_cannot_change():
    assert json.loads((run(SMALL).folder / "case.json").read_text())["rules"] == 4
    assert "rules: cannot change" in vlbm("resume", "run", status=2, rules=2).stderr
    assert "from 1 to 4" in refusal(case_file(SMALL), rules=5)
