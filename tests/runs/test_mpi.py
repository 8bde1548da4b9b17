"""Any number of ranks gives the same bits."""

import signal
from pathlib import Path

import pytest
from support import CASES, SMALL, Run, case_file, differing, faults, ranks, read_table, run, vlbm
from support.cases import STIRRED
from support.marks import needs_mpi, slowly

pytestmark = needs_mpi
UNEVEN = SMALL | {"grid": {"n_theta": 23, "n_phi": 46}}


@pytest.mark.parametrize("collision, counts", [("regularised", (1, 2, 3, 5)), *slowly(("bgk", (2, 5)))])
@pytest.mark.parametrize("kernel", ["cpu", "gpu"])
def test_the_same_bits(kernel, collision, counts):
    method = {"kernel": kernel, "collision": collision}
    alone = run(UNEVEN, "alone", method=method)
    for count in counts:
        together = run(UNEVEN, method=method, **ranks(count))
        assert together.summary["ranks"] == count and differing(together, alone) == []


@pytest.mark.parametrize(
    "case, settings",
    [
        (STIRRED, {"initial__random": {"speed": 0.01, "degrees": [1, 5]}}),
        *slowly(
            ("sound", {"grid__n_theta": 50, "time__end": 1}),
            ("riemann", {"grid__n_theta": 100, "time__end": 0.6}),
            ("williamson-5", {"grid__n_theta": 20, "time__end": "3 hours"}),
        ),
        (SMALL, {"grid": {"n_theta": 300, "n_phi": 2000}, "time__end": 0.004}),
    ],
    ids=["stirred", "linear", "euler", "mountain", "several chunks"],
)
def test_the_same_bits_with_every_term(case, settings):
    together, alone = run(case, **settings, **ranks(3)), run(case, "alone", **settings)
    assert differing(together, alone) == [] and together.errors == alone.errors


@pytest.mark.parametrize("rings", [8, 10])
def test_long_steps_in_thin_bands_at_walls(rings):
    case, poison = CASES / "thin-bands.json", {"VLBM_DEVICE_LIMITS": "poison=1"}
    together = run(case, grid__n_theta=rings, **ranks(2, poison))
    assert differing(together, run(case, "alone", grid__n_theta=rings)) == []


def test_stopped_on_three_and_resumed_on_two():
    stop = faults(path="/rho/0.", at=1, signal=+signal.SIGUSR1)
    result = vlbm("run", case_file(UNEVEN), "--out", "run", status=128 + signal.SIGUSR1, **ranks(3, stop))
    assert result.stderr.count("stopped by signal") == 1
    vlbm("resume", "run", **ranks(2))
    assert differing(Run("run"), run(UNEVEN, "calm")) == []


def test_a_killed_rank_loses_only_the_steps_since_the_checkpoint():
    kill = faults(path="/rho/3.", at=1, signal=9)
    options = {"output__checkpoint_seconds": 0, **ranks(3, kill)}
    assert vlbm("run", case_file(UNEVEN), "--out", "run", status=None, **options).returncode != 0
    assert Run("run").checkpoint()[0]["now"]["time"] > 0.6
    vlbm("resume", "run")
    assert differing(Run("run"), run(UNEVEN, "calm")) == []


def test_a_failure_on_one_rank_ends_all_with_one_message():
    southern = vlbm("run", case_file(UNEVEN), status=2, initial__rho="z + 0.9", **ranks(3))
    assert southern.stderr.count("must be positive") == 1
    assert (
        vlbm("run", "case.json", status=2, grid__n_theta=8, **ranks(3)).stderr.count("at most 2 ranks") == 1
    )
    assert not Path("runs").exists()
    full = vlbm("run", "case.json", status=5, **ranks(3, faults(path="/rho/2.", at=1)))
    assert full.stderr.count("No space left") == 1
    blown = vlbm("run", "case.json", status=4, time={"end": 20, "cfl": 2}, output={}, **ranks(3))
    assert blown.stderr.count("blew up") == 1


def test_a_sweep_is_dealt_to_the_ranks():
    words = ["sweep", case_file(SMALL), "--vary", "grid.n_theta=8,12,16"]
    result = vlbm(*words, "--out", "dealt", **ranks(2))
    vlbm(*words, "--out", "alone")
    dealt, alone = read_table("dealt/sweep.csv"), read_table("alone/sweep.csv")
    assert [row["rho_l2"] for row in dealt] == [row["rho_l2"] for row in alone]
    assert result.stdout.count("table:") == 1 and Run(Path("dealt", dealt[1]["run"])).summary["ranks"] == 1
