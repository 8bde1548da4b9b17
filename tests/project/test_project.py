"""The program as it is shipped: installed, without its options, and in its scripts."""

import graphlib
import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from support import PROGRAM, ROOT, Run
from support.marks import slow


def call(*words, status=0, **options):
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert result.returncode == status, result.stdout + result.stderr
    return result


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a clone")
def test_installed_from_the_archive_without_any_option():
    call("git", "-c", "safe.directory=*", "clone", "--quiet", ROOT, "clone")
    call("meson", "setup", "clone/build", "clone")
    call("meson", "dist", "-C", "clone/build", "--no-tests")
    (archive,) = Path("clone/build/meson-dist").glob("*.tar.xz")
    with tarfile.open(archive) as file:
        file.extractall("source", filter="data") if hasattr(tarfile, "data_filter") else file.extractall(
            "source"
        )
    options = [
        "-Dauto_features=disabled",
        "-Dbuildtype=plain",
        "-Dwerror=true",
        f"--prefix={Path.cwd() / 'prefix'}",
    ]
    call("meson", "setup", "build", *Path("source").iterdir(), *options)
    call("meson", "install", "-C", "build")
    for folder in ("clone", "source", "build"):
        shutil.rmtree(folder)

    program = Path("prefix/bin/vlbm").resolve()
    assert Path("prefix/share/man/man1/vlbm.1").exists()
    call(program, "run", "sound", "--set", "time.end=1")
    assert Run("runs/sound").errors["u_theta_mode1"] < 1e-6
    assert "u_theta_mode1" in Path("runs/sound/report.html").read_text()
    assert "cairo" in call(program, "plot", "runs/sound", status=2).stderr
    assert "NetCDF" in call(program, "export", "runs/sound", "--out", "a.nc", status=2).stderr
    assert (
        "libsharp"
        in call(program, "check", "crosspolar", "--set", 'initial={"vorticity": "z"}', status=2).stderr
    )
    call(program, "check", "galewsky")
    assert "MPI" in call(program, "run", "sound", status=2, env=os.environ | {"PMI_SIZE": "2"}).stderr


def test_the_source_includes_only_lower_folders_and_has_no_circle():
    manual = (
        (ROOT / "docs" / "development.md").read_text().split("## The host's folders")[1].split("\n## ")[0]
    )
    folders = re.findall(r"^\| `(\w+)` \|", manual, re.M)
    assert sorted(folders) == sorted(path.name for path in (ROOT / "src").iterdir() if path.is_dir())
    uses = graphlib.TopologicalSorter()
    for file in (ROOT / "src").glob("*/*.[ch]"):
        own = (file.parent.name, file.stem)
        for included in re.findall(r'^#include "(\w+)/(\w+)\.h"', file.read_text(), re.M):
            assert folders.index(included[0]) >= folders.index(own[0]), f"{file} includes {included}"
            if included != own:
                uses.add(own, included)
    uses.prepare()  # raises at a circle, counting a header and its source as one


@slow
def test_the_paper_in_quick_mode():
    call(ROOT / "tools" / "reproduce-paper", "--quick", "paper", env=os.environ | {"VLBM": str(PROGRAM)})
    assert len(list(Path("paper/figures").glob("*.png"))) == 23
