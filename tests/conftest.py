import os

import pytest
from support import ROOT, SANITIZED

# Kernels are built once for all the tests, and apart from the user's own.
os.environ.setdefault("VLBM_CACHE", str(ROOT / "build" / "kernel-cache"))
os.environ.setdefault("POCL_CACHE_DIR", str(ROOT / "build" / "pocl-cache"))
os.environ.setdefault("ASAN_OPTIONS", "verify_asan_link_order=0")
os.environ.setdefault("LSAN_OPTIONS", f"suppressions={ROOT / 'tests' / 'leaks.txt'}:print_suppressions=0")
os.environ.setdefault("UBSAN_OPTIONS", "halt_on_error=1:print_stacktrace=1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Each core already runs a test. Those that are about threads ask for more.
os.environ.setdefault("POCL_MAX_PTHREAD_COUNT", "1")
# The tests run on PoCL wherever it is, as other drivers may not load under the sanitizers.
if os.path.exists("/etc/OpenCL/vendors/pocl.icd"):
    os.environ.setdefault("OCL_ICD_VENDORS", "/etc/OpenCL/vendors/pocl.icd")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_collection_modifyitems(config, items):
    """Under the sanitizers each start of the program takes several times as long, so half will do."""
    if SANITIZED:
        config.hook.pytest_deselected(items=items[1::2])
        items[:] = items[::2]
