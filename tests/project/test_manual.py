"""The manual: its commands run, its links lead somewhere, and its references agree with the source."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import PROGRAM, ROOT, SMALL, Run, case_file, run, vlbm
from support.files import globe, stacked
from support.manual import anchors, code_blocks, follow, links, sections
from support.marks import needs_ferret, slow, slowly

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *DOCS.glob("*.md"), *(ROOT / "tests").glob("*/README.md")]
EXAMPLES = {
    re.search(r"vlbm run (\S+)", text)[1]: text
    for text in sections((DOCS / "examples.md").read_text()).values()
    if "```" in text
}


@pytest.fixture
def program_on_path(monkeypatch):
    monkeypatch.setenv("PATH", f"{PROGRAM.parent}:{os.environ['PATH']}")


def with_setting(*settings):
    """Gives each run of a page these settings."""
    words = "".join(f" --set '{setting}'" for setting in settings)
    return lambda commands: re.sub(r"^vlbm (run|sweep) .*", rf"\g<0>{words}", commands, flags=re.M)


LENGTHS = pytest.mark.parametrize("is_whole", [False, *slowly(True)], ids=["begun", "whole"])


@LENGTHS
@pytest.mark.usefixtures("program_on_path")
def test_the_tutorial_runs_without_a_warning_and_draws_its_pictures(is_whole):
    text = (DOCS / "tutorial.md").read_text()
    assert "warning:" not in follow(
        text, "planet.json", None if is_whole else with_setting("time.end=6 hours")
    )
    pictures = re.findall(r'src="images/tutorial/(.*?)"', text)
    assert pictures and all(Path(name).read_bytes().startswith(b"\x89PNG") for name in pictures)


@LENGTHS
@pytest.mark.usefixtures("program_on_path")
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_the_built_in_case_and_its_commands_run(name, is_whole):
    case = dict(code_blocks(EXAMPLES[name]))["json"]
    assert case == vlbm("cases", name).stdout
    means = ["output.mean_from=0"] if "mean_from" in case else []
    shortened = with_setting(f"time.end=({json.loads(case)['time']['end']})/200", *means)
    follow(EXAMPLES[name], "mine.json", None if is_whole else shortened)
    assert Run(f"runs/{name}").summary["status"] == "finished"


def test_the_examples_show_every_built_in_case():
    text = (DOCS / "examples.md").read_text()
    assert [case.stem for case in (ROOT / "cases").iterdir() if f"gallery/{case.stem}.png" not in text] == []


def json_blocks():
    """Those of every page but the two that the tests above follow to their ends."""
    for page in sorted(set(PAGES) - {DOCS / "tutorial.md", DOCS / "examples.md"}):
        blocks = [code for language, code in code_blocks(page.read_text()) if language == "json"]
        for number, code in enumerate(blocks):
            marks = [needs_ferret, slow] if page.name == "ocean.md" and "/usr/" in code else []
            marks += [needs_ferret] * ("/usr/" in code)
            yield pytest.param(code, id=f"{page.stem}-{number}", marks=marks)


# What a block that shows only some keys is added to.
PLANET = {
    "define": {"target": "1000 + 100*x", "relief": "-1000 + 1500*max(x, 0)^2"},
    "grid": {"n_theta": 84},
    "sphere": {"radius": 6371220},
    "fluid": {"model": "shallow-water", "viscosity": 0},
    "time": {"end": "12 days"},
    "initial": {"h": 1000, "u_phi": "5*cos(lat)"},
}


def save_the_files_that_the_manual_names():
    data = stacked(
        stacked(globe(), "level", [200, 850], 0, units="hPa"),
        "time",
        [0, 15],
        1,
        units="days since 2014-01-01",
    )
    Path("track.csv").write_text(dict(code_blocks((DOCS / "ocean.md").read_text()))["csv"])
    data[["u"]].to_netcdf("uwnd.nc")
    data[["v"]].to_netcdf("vwnd.nc")
    (-globe()[["h"]]).to_netcdf("etopo60.cdf")


@pytest.mark.parametrize("code", list(json_blocks()))
def test_a_block_of_json_runs_to_its_end(code):
    save_the_files_that_the_manual_names()
    case = json.loads(code) if code.startswith("{") else PLANET | json.loads("{" + code + "}")
    if not code.startswith("{"):
        case["sphere"] = PLANET["sphere"] | case["sphere"]
        case |= {"fluid": {"viscosity": 0, "sound_speed": 100}, "initial": {}} if "rho" in code else {}
    assert run(case).summary["status"] == "finished"


def test_the_xarray_page_runs():
    vlbm("run", case_file(SMALL), "--out", "runs/crosspolar")
    names = {}
    exec(dict(code_blocks((DOCS / "results.md").read_text()))["python"], names)
    mass = Run("runs/crosspolar").table()["mass"][-1]
    assert float(names["mean_density"][-1]) == pytest.approx(mass / 12.566, rel=1e-3)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_a_heading(page):
    for link in links(page.read_text()):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target.read_text()), link


def test_every_page_is_in_the_readme_and_in_the_site():
    for index in (ROOT / "README.md", DOCS / "site" / "contents.md"):
        assert [page.name for page in DOCS.glob("*.md") if f"docs/{page.stem}" not in index.read_text()] == []


def keys_in_the_source():
    """Each key's path and its default, which is None where the table has none."""
    source = (ROOT / "src" / "case" / "keys.c").read_text()
    entry = r'^    \{"([a-z_.]+)", KEY_\w+, (?:AT\(\S+\), (?:"((?:\\"|[^"])*)")?)?(.*)'
    tables = dict(re.findall(r"Key (\w+)\[\] = \{(.*?)^\};", source, re.S | re.M))
    keys = {}
    for path, default, rest in re.findall(entry, tables["KEYS"], re.M):
        if members := re.search(r"\.members = (\w+)", rest):
            keys |= {f"{path}.NAME.{name}": None for name, *_ in re.findall(entry, tables[members[1]], re.M)}
        else:
            keys[path] = default.replace('\\"', "") or None
    return keys


def test_the_page_of_keys_has_the_keys_and_the_defaults_of_the_source():
    text = (DOCS / "keys.md").read_text().split("## What `auto` chooses")[0]
    tables = re.findall(r"^\| key \| default \|.*?\n\n", text, re.S | re.M)
    rows = [row for table in tables for row in re.findall(r"^\| (`.*?) \|(.*?)\|", table, re.M)]
    listed = {key: default.strip(" `") for keys, default in rows for key in re.findall(r"`(.*?)`", keys)}
    keys = keys_in_the_source()
    assert set(listed) == set(keys)
    assert {key: listed[key] for key, default in keys.items() if default and default != listed[key]} == {}


def test_the_manual_page_has_every_command_and_option():
    page = (DOCS / "vlbm.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+) ", vlbm("--help").stdout, re.M)
    assert len(commands) == 11
    for name in commands:
        assert f"vlbm {name}" in page
        options = re.findall(r"^  (--\w+)", vlbm(name, "--help").stdout, re.M)
        assert [option for option in options if option not in page] == []


@pytest.mark.parametrize("tool", ["references", pytest.param("step-limits", marks=slow)])
def test_what_a_tool_generates_is_up_to_date(tool):
    subprocess.run([sys.executable, ROOT / "tools" / tool, "--check"], check=True)


@slow
def test_the_site_builds_and_can_be_searched():
    subprocess.run([ROOT / "tools" / "site", Path("site").resolve()], check=True)
    assert "geostroph" in Path("site/html/searchindex.js").read_text()
