"""Under srun, and in scripts that a launcher started."""

import os
import subprocess
from pathlib import Path

import pytest
from support import PROGRAM, SMALL, Run, case_file, ranks, refusal, run, vlbm
from support.marks import needs_mpi

BATCH = {"SLURM_JOB_ID": "7", "SLURM_NTASKS": "4", "SLURM_PROCID": "0"}
STEP = BATCH | {"SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "4"}


@pytest.mark.parametrize("env", [STEP, STEP | {"SLURM_PROCID": "3"}, BATCH | {"SLURM_STEP_ID": "2"}])
def test_srun_without_pmi_is_refused(env):
    assert "--mpi=pmix" in refusal(SMALL, env=env)
    assert "valid" in vlbm("check", "case.json", env=env).stdout


@pytest.mark.parametrize(
    "env",
    [
        BATCH,
        BATCH | {"SLURM_STEP_ID": "4294967290"},
        STEP | {"SLURM_STEP_NUM_TASKS": "1"},
        STEP | {"SLURM_PTY_PORT": "4000"},
        STEP | {"VLBM_MPI": "0"},
    ],
    ids=["batch script", "salloc", "one task", "terminal", "task farm"],
)
def test_a_lone_task_under_slurm_runs(env):
    assert run(SMALL, env=env).summary["ranks"] == 1


def script_on(count, script):
    options = ranks(count)
    case_file(SMALL)
    return subprocess.run(
        [*options["launcher"], "sh", "-ec", f'vlbm() {{ "$0" "$@"; }}; {script}', PROGRAM],
        env=os.environ | options["env"],
        capture_output=True,
        text=True,
        timeout=300,
        check=True,
    )


@needs_mpi
def test_commands_that_need_no_mpi_follow_a_run_in_one_script():
    script_on(
        2,
        "vlbm check case.json; vlbm run case.json --out run; vlbm export run --out same.nc; "
        "vlbm plot run --field rho --out rho.png; "
        "vlbm export run --out own${OMPI_COMM_WORLD_RANK:-$PMI_RANK}.csv; vlbm --version",
    )
    assert Run("run").summary["ranks"] == 2 and Path("rho.png").exists() and Path("same.nc").exists()
    assert Path("own0.csv").read_text() == Path("own1.csv").read_text() and not list(Path().glob("*.part"))


@needs_mpi
def test_a_launch_of_one_can_run_twice():
    script_on(1, "vlbm run case.json --out run; vlbm resume run --set time.end=2")
    assert Run("run").summary["time"] == 2


@needs_mpi
def test_check_speaks_once_for_a_launch():
    assert vlbm("check", case_file(SMALL), **ranks(3)).stdout.count("for each rank") == 1
    assert (
        vlbm("check", "case.json", status=2, grid__n_theta=8, **ranks(3)).stderr.count("at most 2 ranks") == 1
    )
