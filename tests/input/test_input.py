"""Cases as people really write them, and as they get them wrong."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, SMALL, Run, command, differing, refusal, run, vlbm

TEXT = json.dumps(SMALL | {"description": "Größe é"}, indent=2, ensure_ascii=False)
LOOSE = """// a comment
{ "GRID": {"N_Theta": 16.0, "n_phi": "32",}, /* another */
  "Fluid": {"viscosity": "1e-4"}, "time": {"end": "u/U"}, "define": {"U": 2, "u": "U"},
  "method": {"advection": "W5", "quadrature": "d2q16", "Precision": "DOUBLE", "komissarov": "False"},
}"""


def checked(data):
    Path("case.json").write_bytes(data)
    return vlbm("check", "case.json").stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    Path("case.json").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    vlbm("run", "case.json", time__end=0.01)
    assert json.loads(Path("runs/case/case.json").read_bytes())["description"] == "Größe é"


def test_comments_commas_letter_case_and_the_papers_names():
    assert checked(LOOSE.encode()) == checked(
        json.dumps(SMALL | {"initial": {}, "method": {"form": "direct"}, "output": {}}).encode()
    )


@pytest.mark.parametrize(
    "text, words",
    [
        ('{\n  "grid": {"n_theta": 16}\n  "time": {}}', ["line 3", "column 3"]),
        ('{"grid": {"n_theta": 16, "n_theta": 8}}', ["duplicate", "n_theta"]),
        ('{"fluid": {"viscosity": 0,001}}', ["decimal comma"]),
        ('{"grid": {"n_theta": 8}, "fluid": {"viscosity": "0,001"}}', ["fluid.viscosity", "decimal comma"]),
        ('{"grid": {"n_theta": 8}, "time": {"end": 1}}', ["fluid.viscosity", "required"]),
        (
            '{"grid": {"n_theta": 8}, "fluid": {"viscosity": "1\u00a0+ 粘性係数は小さいです"}}',
            ['before "粘性係数は小"'],
        ),
        ("[1]", ["object"]),
        ("", ["empty"]),
        ("[" * 100000, ["limit"]),
        ("{" + " " * 5000000 + "}", ["limit"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files(text, words):
    Path("bad.json").write_text(text)
    message = refusal("bad.json")
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "setting, words",
    [
        ("grid.ntheta=8", ["grid.ntheta", "grid.n_theta"]),
        ("viscosity=1", ["fluid.viscosity"]),
        ("method.advection=wemo5", ["method.advection", "upwind1", "did you mean 'weno5'"]),
        ("grid.n_theta=3", ["grid.n_theta", "from 4"]),
        ("grid.n_theta=16.5", ["whole number"]),
        ("grid.n_phi=31", ["grid.n_phi", "even"]),
        ("grid.n_phi=1", ["varies with phi"]),
        ("fluid.viscosity=-1", ["fluid.viscosity", "positive"]),
        ("time.end=1e999", ["time.end"]),
        ('time={"end": 1, "step": 0.1, "cfl": 0.1}', ["time.step", "time.cfl"]),
        ("initial.u_theta=1", ["initial.u_theta", "initial.u_x"]),
        ("initial.rho=z", ["initial.rho", "positive", "theta = 1.669"]),
        ("initial.u_y=sqrt(z)", ["initial.u_y", "not finite", "latitude"]),
        ("forcing.a_x=log(z)", ["forcing", "not finite", "latitude"]),
        ("initial.rho=1 + t", ["initial.rho", "'t'"]),
        ("initial.u_x=1e3", ["Mach number"]),
        ("initial.rho=" + "(" * 5000 + "1" + ")" * 5000, ["limit"]),
        ("initial.h=1", ["shallow-water"]),
        ("output.fields=rho,vortex", ["output.fields", "vorticity"]),
        ("output.every=1e-9", ["output.every", "limit"]),
        ('method={"dissipation": 0.1, "advection": "weno5"}', ["upwind5"]),
        ('grid={"n_theta": 200000}', ["needs", "TB of memory"]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_settings(setting, words):
    message = refusal(SMALL, "--set", setting)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "words, advice",
    [
        (["rnu"], "'run'"),
        (["run"], "CASE"),
        (["run", "crospolar"], "'crosspolar'"),
        (["run", "sound", "--overwite"], "--overwrite"),
        (["run", "sound", "--out"], "needs a value"),
        (["run", "sound", "grid.n_theta=8"], "--set"),
        (["resume", "."], "not a run directory"),
        (["plot", "nowhere"], "nowhere"),
        (["export", ".", "--out", "a.txt"], ".csv"),
    ],
)
def test_bad_command_lines(words, advice):
    assert advice in vlbm(*words, status=2).stderr


def test_a_long_chain_of_defines():
    # Each name uses the one before twice, so expanding them would never end.
    define = {f"a{i}": f"(a{i - 1} + a{i - 1})/2" for i in range(30000, 0, -1)} | {"a0": "2 + z"}
    assert "valid" in checked(json.dumps(SMALL | {"define": define, "initial": {"rho": "a30000"}}).encode())


def test_case_json_repeats_the_run():
    first = run(SMALL, "first", method__advection="W5", define={"s": 2}, time__end="1/s")
    stored = json.loads(Path("first/case.json").read_text())
    assert stored["method"]["integrator"] == "auto" and stored["sphere"]["radius"] == 1
    assert differing(first, run("first/case.json", "second")) == []


def test_the_locale_changes_nothing():
    if not shutil.which("localedef") or not Path("/usr/share/i18n/locales/de_DE").exists():
        pytest.skip("no locale sources")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", "./de_DE.UTF-8"], check=True)
    german = {"LOCPATH": str(Path.cwd()), "LC_ALL": "de_DE.UTF-8"}
    assert subprocess.check_output(["/usr/bin/printf", "%.1f", "1"], env=german) == b"1,0"
    assert differing(run(SMALL, "german", env=german), run(SMALL)) == []
    assert vlbm("kernel", "case.json", env=german).stdout == vlbm("kernel", "case.json").stdout


def test_no_driver_gets_advice_and_check_still_works():
    no_driver = {"OCL_ICD_VENDORS": "/nonexistent"}
    assert "pocl" in refusal(SMALL, status=3, env=no_driver)
    assert "steps" in vlbm("check", "case.json", env=no_driver).stdout
    assert "vlbm devices" in refusal(SMALL, "--device", "no such card", status=3)


@pytest.mark.parametrize("name", [path.stem for path in sorted((ROOT / "cases").iterdir())])
def test_built_in_cases(name):
    assert name in vlbm("cases").stdout
    assert vlbm("cases", name).stdout == (ROOT / "cases" / f"{name}.json").read_text()
    assert "warning" not in vlbm("check", name).stderr


def test_progress_goes_to_standard_error_unless_quiet():
    endless = subprocess.Popen(command("run", "crosspolar", time__end=1e4), stderr=subprocess.PIPE)
    progress = next(line for line in endless.stderr if b"MLUPS" in line)
    endless.kill()
    endless.communicate()
    assert b"left" in progress and b"\r" not in progress
    assert vlbm("run", "crosspolar", "--quiet", time__end=0.05).stderr == ""
    assert Run("runs/crosspolar-2").summary["status"] == "finished"


def test_bench_reports_a_consistent_share():
    settings = {"define__n": 32, "method__advection": "weno5", "method__precision": "double"}
    report = json.loads(vlbm("bench", "--json", "--seconds", 0.1, **settings).stdout)
    (row,) = report["results"]
    assert row["mlups_min"] <= row["mlups"] <= row["mlups_max"] and row["bytes_per_update"] == 1024
    assert row["roofline_share"] == pytest.approx(row["mlups"] * 1.024 / report["triad_gb_per_second"])
