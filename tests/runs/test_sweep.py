import json
import re
import signal
from pathlib import Path

import pytest
from support import SMALL, Run, case_file, faults, read_table, vlbm

SOUND = {"time": {"end": 4, "cfl": 0.02}, "output": "none", "initial__u_theta": "U0*sin(theta)"}


def sweep(case, *variations, status=0, env=None, **settings):
    words = [word for variation in variations for word in ("--vary", variation)]
    result = vlbm("sweep", case_file(case), *words, "--out", "sweep", status=status, env=env, **settings)
    return result, read_table("sweep/sweep.csv") if status < 2 else None


def test_orders_of_the_schemes():
    result, rows = sweep("sound", "method.advection=U1,upwind2,upwind3,W5", "grid.n_theta=32,64", **SOUND)
    assert list(rows[0])[:6] == [
        "method.advection",
        "grid.n_theta",
        "status",
        "steps",
        "wall_seconds",
        "mlups",
    ]
    assert [row["u_theta_mode1_order"] for row in rows[::2]] == [""] * 4
    assert [round(float(row["u_theta_mode1_order"])) for row in rows[1::2]] == [1, 2, 3, 5]
    assert "u_theta_mode1" in result.stdout
    assert Path("sweep/report.html").read_text().count("<img") >= 2


def test_without_a_reference_it_compares_with_the_finest_grid():
    _, rows = sweep(
        SMALL, "grid.n_theta=72,12,24", grid__n_phi="auto", time={"end": 0.2, "cfl": 0.1}, output="none"
    )
    # Every third centre of the finest grid is a centre of the middle one, so this needs no interpolation.
    finest, middle = (Run(Path("sweep", rows[i]["run"])).last.rho.values for i in (0, 2))
    assert float(rows[2]["rho_linf"]) == pytest.approx(
        abs(finest[1::3, 1::3] - middle).max() / finest[1::3, 1::3].max()
    )
    assert rows[0]["rho_l2"] == "" and float(rows[2]["rho_l2_order"]) > 3


def test_the_order_in_time():
    # The hybrid scheme switches at the steep faces of so coarse a flow, which is not smooth in time.
    settings = {"fluid__viscosity": 0, "time__end": 0.4, "output": "none", "method__collision": "bgk"}
    _, rows = sweep(SMALL, "time.step=0.04,0.02,0.0025", **settings)
    assert float(rows[1]["velocity_l2_order"]) == pytest.approx(3, abs=0.3)


def test_each_kernel_is_built_once():
    result, _ = sweep(
        SMALL, "grid.n_theta=8,12", "fluid.viscosity=1e-4,1e-3", env={"VLBM_CACHE": ""}, output="none"
    )
    assert result.stderr.count("building") == 1


def test_every_combination_is_checked_first():
    result, _ = sweep(SMALL, "grid.n_phi=16,32,33", status=2)
    assert "n_phi=33" in result.stderr and not Path("sweep").exists()
    assert "did you mean" in sweep(SMALL, "grid.ntheta=8,16", status=2)[0].stderr


def test_it_goes_on_past_a_blow_up_and_skips_finished_runs():
    _, rows = sweep(SMALL, "time.cfl=3,0.3", status=1, time__end=8, output="none")
    assert [row["status"] for row in rows] == ["unstable", "finished"]
    summary = Path("sweep", rows[1]["run"], "summary.json")
    written = summary.stat().st_mtime_ns
    _, rows = sweep(SMALL, "time.cfl=0.3,0.2", time__end=8, output="none")
    assert summary.stat().st_mtime_ns == written and len(rows) == 2
    _, rows = sweep(SMALL, "time.cfl=0.3,0.2", time__end=1, output="none")
    assert json.loads(Path("sweep", rows[0]["run"], "summary.json").read_text())["time"] == 1


def test_a_stopped_sweep_goes_on():
    sweep(
        SMALL,
        "grid.n_theta=8,12,16",
        status=143,
        env=faults(path="/rho/1.", at=3, signal=int(signal.SIGTERM)),
    )
    assert [row["status"] for row in sweep(SMALL, "grid.n_theta=8,12,16")[1]] == ["finished"] * 3


def test_values_stay_text():
    values = ["=1+1", "../../up", "max(1, 2)"]
    _, rows = sweep(SMALL, "description=" + ",".join(values), time__end=0.1)
    assert [row["description"] for row in rows] == ["'=1+1", *values[1:]]
    assert all(Path("sweep", row["run"]).resolve().parent == Path("sweep").resolve() for row in rows)


MEMBERS = "--vary", "fluid.viscosity=1e-4,2e-4,3e-4", "--vary", "grid.n_theta=8,16"


def members_of(sweep):
    return {row["run"]: Run(f"{sweep}/{row['run']}").results() for row in read_table(f"{sweep}/sweep.csv")}


def test_jobs_share_the_runs_and_change_no_bit():
    vlbm("sweep", case_file(SMALL), *MEMBERS, "--out", "one")
    said = vlbm("sweep", "case.json", *MEMBERS, "--out", "three", "--jobs", 3).stderr
    assert members_of("three") == members_of("one")
    assert sorted(re.findall(r"run (\d) of 6", said)) == list("123456")


def test_a_signal_to_one_job_stops_all_and_the_sweep_goes_on():
    words = "sweep", case_file(SMALL), *MEMBERS, "--jobs", 2
    env = faults(signal=int(signal.SIGTERM), path="/rho/2.", at=1)
    assert "to go on" in vlbm(*words, "--out", "stopped", status=128 + signal.SIGTERM, env=env).stderr
    assert len(list(Path("stopped").glob("*/case.json"))) < 6
    vlbm(*words, "--out", "stopped")
    vlbm(*words, "--out", "whole")
    assert members_of("stopped") == members_of("whole")


@pytest.mark.parametrize("jobs", [0, 1.5, "many"])
def test_a_wrong_number_of_jobs_is_refused(jobs):
    assert "--jobs" in vlbm("sweep", case_file(SMALL), *MEMBERS, "--jobs", jobs, status=2).stderr


def test_jobs_end_if_the_sweep_cannot_begin():
    Path("taken").mkdir()
    Path("taken/notes.txt").write_text("mine")
    said = vlbm("sweep", case_file(SMALL), *MEMBERS, "--out", "taken", "--jobs", 2, status=2).stderr
    assert len(said.splitlines()) == 1 and "taken" in said
