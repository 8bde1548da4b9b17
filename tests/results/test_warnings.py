"""Warnings are kept, and a sound run has none."""

import html

import pytest
from support import SMALL, Run, case_file, read_table, run, vlbm

TOO_FAST = {"initial__u_x": "1.2*z", "time__end": 0.05}


def test_they_are_in_the_summary_and_the_report_after_resuming_too():
    said = vlbm(
        "run", case_file(SMALL), "--out", "run", **TOO_FAST, define={"unused": 1}, define__new=2
    ).stderr
    printed = [line.split("warning: ")[1] for line in said.splitlines() if "warning: " in line]
    assert len(printed) == 2 and Run("run").summary["warnings"] == printed
    vlbm("resume", "run", time__end=0.06)
    page = html.unescape((Run("run").folder / "report.html").read_text())
    assert Run("run").summary["warnings"][:2] == printed and all(text in page for text in printed)


def test_a_sweep_counts_them_for_each_run():
    vlbm("sweep", case_file(SMALL), "--vary", "initial.u_x=0,1.2*z,-1.2*z", "--out", "sweep", time__end=0.05)
    assert [row["warnings"] for row in read_table("sweep/sweep.csv")] == ["0", "1", "1"]


@pytest.mark.parametrize("start", [0, 0.5])
def test_a_tide_that_gives_its_energy_back_has_none(start):
    tide = {"a_phi": f"0.01*sin(theta)*sin(5*max(0, t - {start}))"}
    assert run(SMALL, initial={}, forcing=tide, time__end=8, output={}).summary["warnings"] == []
