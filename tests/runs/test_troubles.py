"""Runs that go wrong: what is said, what is kept, and what resuming makes of it."""

import bisect
import re
from pathlib import Path

import pytest
from support import CASES, SMALL, Run, case_file, differing, read_table, run, vlbm

RUINED, WAVE = CASES / "ruined.json", CASES / "wave.json"


def top_speed(result):
    return result.table()["max_speed"][-1]


@pytest.mark.parametrize("collision", ["regularised", "bgk"])
def test_a_blow_up_leaves_no_ruined_checkpoint(collision):
    vlbm("run", RUINED, "--out", "run", status=4, method__collision=collision)
    vlbm("resume", "run", time__step="auto")
    right = run(RUINED, "right", time__step="auto", method__collision=collision)
    assert top_speed(Run("run")) == pytest.approx(top_speed(right), rel=1e-6)
    assert list(Run("run").table()["time"]) == list(right.table()["time"])


def test_a_run_that_ends_ruined_goes_back_when_its_step_is_mended():
    right = run(WAVE, "right", time__end=6, output__times=[1])
    run(WAVE)
    assert "likely to be unstable" in vlbm("resume", "run", time__step=0.6, time__end=4).stderr
    assert top_speed(Run("run")) > 0.02
    assert "going back to t = 1" in vlbm("resume", "run", time__step="auto", time__end=6).stderr
    assert top_speed(Run("run")) == pytest.approx(top_speed(right), rel=0.01)


def test_what_resuming_changed_is_recorded():
    assert run(WAVE).summary["changes"] == []
    vlbm("resume", "run", time__step=0.01, time__end=2)
    vlbm("resume", "run", time__end=3, output__times=[1, 2, 2.5])
    changes = [(c["time"], c["key"], c["from"], c["to"]) for c in Run("run").summary["changes"]]
    assert changes == [
        (1, "time.end", 1, 2),
        (1, "time.step", "auto", 0.01),
        (2, "time.end", 2, 3),
        (2, "output.times", [1], [1, 2, 2.5]),
    ]
    assert re.search(r"At t = 1, time.step went from \S+auto\S+ to 0.01", Path("run/report.html").read_text())


@pytest.mark.parametrize("source", ["source", "source.nc"])
def test_a_sweep_runs_again_when_its_input_has_changed(source):
    def sweep_after(density):
        run(WAVE, "source", initial__rho=density)
        vlbm("export", "source", "--out", "source.nc")
        words = ["sweep", WAVE, "--vary", "fluid.viscosity=1e-3,2e-3", "--out", "sweep"]
        skipped = vlbm(*words, initial={"from": source}).stderr.count("finished before")
        return skipped, Run(Path("sweep", read_table("sweep/sweep.csv")[0]["run"])).table()["mass"][0]

    first, again, changed = sweep_after("1 + z/100"), sweep_after("1 + z/100"), sweep_after("2 + z/100")
    assert (first[0], again[0], changed[0]) == (0, 2, 0) and changed[1] == pytest.approx(2 * first[1])


def test_a_flow_that_is_fast_only_where_it_is_shallow_is_told():
    result = vlbm("check", CASES / "froude.json")
    assert "Froude number of 5.8" in result.stderr and "Froude number 5.8" in result.stdout


def test_a_flow_that_forcing_takes_too_far_is_told_once():
    result = vlbm("run", WAVE, forcing={"a_phi": "0.05*sin(theta)"}, time__end=26)
    assert result.stderr.count("has reached a Mach number of 1") == 1


def advice(case, **settings):
    return vlbm("run", case_file(case), status=4, **settings).stderr.splitlines()[-1].split(". ", 1)[1]


def test_the_advice_fits_the_cause():
    assert re.fullmatch(r"Try time.step=auto \(or a step below [\d.]+\)", advice(RUINED))
    broken = advice(SMALL, forcing__a_z="0.01*sqrt(0.5 - t)")
    assert broken.startswith("forcing.a_z is not finite") and "viscosity" not in broken
    driven = advice(WAVE, forcing={"a_phi": "0.5*sin(theta)"}, time__end=100)
    assert "Mach number had reached" in driven and "weaker forcing" in driven
    assert not re.search("viscosity|time.step|komissarov|default method", driven)


def test_a_device_without_room_for_the_kept_state_returns_to_it_all_the_same():
    def fits(memory):
        env = {"VLBM_DEVICE_LIMITS": f"memory={memory}"}
        return vlbm("run", RUINED, "--out", "trial", "--overwrite", status=None, env=env).returncode != 3

    least = bisect.bisect(range(1, 1 << 17), False, key=fits) + 1
    assert 1 < least < 1 << 17
    for out, limits in ("roomy", ""), ("tight", f"memory={least}"):
        vlbm("run", RUINED, "--out", out, status=4, env={"VLBM_DEVICE_LIMITS": limits})
        vlbm("resume", out, time__step="auto", env={"VLBM_DEVICE_LIMITS": limits})
    assert differing(Run("tight"), Run("roomy")) == []
