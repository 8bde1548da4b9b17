"""Which tests are left out: the slow ones, unless all are asked for, and those whose tools are missing."""

import shutil
from pathlib import Path

import pytest

from support import SANITIZED

slow = pytest.mark.slow

FERRET = Path("/usr/share/ferret-vis/data")

needs_ferret = pytest.mark.skipif(not FERRET.exists(), reason="ferret-datasets is not installed")

needs_mpi = pytest.mark.skipif(
    SANITIZED or not shutil.which("mpirun"), reason="MPI is missing, or leaks under the sanitizers"
)
needs_cdo = pytest.mark.skipif(not shutil.which("cdo"), reason="cdo is not installed")


def slowly(*values):
    """Parameters with that mark. A tuple has a value for each of the test's arguments."""
    return [pytest.param(*value if isinstance(value, tuple) else [value], marks=slow) for value in values]
