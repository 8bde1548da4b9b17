"""The program as it is shipped: installed, without its options, and in its scripts and docs."""

import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from support import PROGRAM, ROOT, SMALL, Run, case_file, vlbm

heavy = pytest.mark.heavy


def call(*words, status=0, **options):
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert result.returncode == status, result.stdout + result.stderr
    return result


@heavy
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
        "libsharp" in call(program, "check", "sound", "--set", 'initial={"vorticity": "z"}', status=2).stderr
    )
    call(program, "check", "galewsky")
    assert "MPI" in call(program, "run", "sound", status=2, env=os.environ | {"PMI_SIZE": "2"}).stderr


@heavy
def test_the_paper_in_quick_mode():
    call(ROOT / "tools" / "reproduce-paper", "--quick", "paper", env=os.environ | {"VLBM": str(PROGRAM)})
    assert len(list(Path("paper/figures").glob("*.png"))) == 23


def test_the_manual_page_has_every_command_and_option():
    page = (ROOT / "docs" / "vlbm.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+) ", vlbm("--help").stdout, re.M)
    assert len(commands) == 11
    for name in commands:
        assert f"vlbm {name}" in page
        assert [
            option
            for option in re.findall(r"^  (--\w+)", vlbm(name, "--help").stdout, re.M)
            if option not in page
        ] == []


def test_the_docs_have_every_key():
    keys = re.findall(r'^    \{"([a-z_.]+)", KEY_', (ROOT / "src" / "case" / "keys.c").read_text(), re.M)
    page = "".join((ROOT / "docs" / name).read_text() for name in ("cases.md", "data.md"))
    assert len(keys) > 60
    assert [key for key in keys if not re.search(rf"[`.]{key.split('.')[-1]}`", page)] == []


def test_the_docs_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]+)', page.read_text()):
            assert (page.parent / target).exists(), (page, target)


def test_the_docs_cases_are_valid():
    blocks = [
        block
        for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
        for block in re.findall(r"```json\n(\{.*?)```", page.read_text(), re.S)
    ]
    assert blocks
    for block in blocks:
        if not all(Path(file).exists() for file in re.findall(r'"(/usr/[^"]*)"', block)):
            continue
        Path("example.json").write_text(block)
        vlbm("check", "example.json")


def test_the_xarray_page_runs():
    vlbm("run", case_file(SMALL), "--out", "runs/crosspolar")
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "results.md").read_text(), re.S)
    names = {}
    exec(code, names)
    assert float(names["mean_density"][-1]) == pytest.approx(
        Run("runs/crosspolar").table()["mass"][-1] / 12.566, rel=1e-3
    )
