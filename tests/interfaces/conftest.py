import importlib
import shutil
import sys

import pytest
from support import BUILD, ROOT


@pytest.fixture(scope="session")
def vlbm(tmp_path_factory):
    """The package, over this build's library."""
    folder = tmp_path_factory.mktemp("package")
    shutil.copytree(ROOT / "python" / "vlbm", folder / "vlbm")
    (folder / "vlbm" / "_vlbm.so").symlink_to(BUILD / "libvlbm.so")
    sys.path.insert(0, str(folder))
    return importlib.import_module("vlbm")
