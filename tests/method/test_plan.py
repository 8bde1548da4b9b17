"""A case's plan of fields and passes, and what follows from it."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import BUILD, ROOT, SMALL, Run, case_file, differing, refusal, run, shell, vlbm
from support.manual import code_blocks, sections
from support.marks import slowly

WATER = {
    "grid": {"n_theta": 16, "n_phi": 32},
    "fluid": {"model": "shallow-water", "viscosity": 0, "gravity": 1},
    "time": {"end": 1},
    "initial": {"h": "1 + 0.1*x"},
}
LARGE = {"grid": {"n_theta": 128}}
DYE = {"initial": "z"}
# The settings that turn a feature on, and a pattern for its name in the plan and in the names of its files.
FEATURES = {
    "tracers": ({"tracers__dye": DYE}, "tracer"),
    "diffusion": ({"tracers__dye": DYE | {"diffusivity": 1e-3}}, "diffusion"),
    "potential": ({"forcing__potential": "x*t"}, "potential"),
    "stirring": ({"forcing__stirring": {"rate": 1e-5, "degrees": [2, 4]}}, "stirring"),
    "friction": ({"forcing__friction": 1e-3}, "friction"),
    "coasts": ({"method__coasts": True}, "coasts"),
    "long steps": ({"method__integrator": "semi-implicit"}, "long.steps"),
    "particles": ({"particles__count": 5}, "particles"),
    "probes": ({"output__probes": {"a": [10, 20]}}, "probes"),
    "equations": ({"forcing__source": "lap(h)"}, "equations"),
    "implicit": ({"method__integrator": "semi-implicit", "forcing__laplacians": [1e-3]}, "implicit"),
    "derived": ({"output__derived": {"uv": "u*v"}}, "derived"),
}


def plan_of(case, **options):
    return vlbm("kernel", case_file(case), "--plan", **options).stdout


def features_in(plan):
    """Those of its fields and of its passes."""
    fields, passes, *_ = (part.splitlines()[1:] for part in plan.split("\n\n"))
    return {row[24:36].strip() for row in fields + passes}


def files_in(case, **settings):
    """Those that have lines in the kernels."""
    return set(re.findall(r'^#line \d+ "(.*)"', vlbm("kernel", case_file(case), **settings).stdout, re.M))


@pytest.mark.parametrize("layout", ["cpu", "gpu"])
@pytest.mark.parametrize("name", FEATURES)
def test_a_feature_that_is_off_has_no_field_no_pass_and_no_line_of_its_files(name, layout):
    settings, pattern = FEATURES[name]

    def traces(**chosen):
        chosen["method__kernel"] = layout
        files = [file for file in files_in(WATER, **chosen) if not file.startswith("generated/terms/")]
        return [
            any(re.search(pattern, found) for found in among)
            for among in (features_in(plan_of(WATER, **chosen)), files)
        ]

    others = {"tracers__dye": DYE} if name == "diffusion" else {}
    assert traces(**others) == [False, False]
    assert traces(**settings) == [True, True]


@pytest.mark.parametrize(
    "without, with_zero",
    [
        ({}, {"forcing__potential": 0, "forcing__friction": 0, "forcing__a_x": 0, "method__coasts": False}),
        ({"tracers__dye": DYE}, {"tracers__dye": DYE | {"diffusivity": 0, "source": 0}}),
    ],
)
def test_a_feature_of_no_strength_is_off(without, with_zero):
    for words in ([], ["--plan"]):
        assert (
            vlbm("kernel", case_file(WATER), *words, **with_zero).stdout
            == vlbm("kernel", case_file(WATER), *words, **without).stdout
        )


def test_only_a_surface_with_a_wall_has_the_walls_file():
    assert "kernels/moments/walls.cl" in files_in(WATER, surface__to=2)
    assert "kernels/moments/walls.cl" not in files_in(WATER, surface={"shape": "torus", "tube": 0.4})


def test_the_potential_and_diffusion_leave_a_cpu_many_steps_in_one_launch():
    settings = FEATURES["potential"][0] | FEATURES["diffusion"][0]
    plan = plan_of(WATER, method__kernel="cpu", **settings)
    assert int(re.search(r"whole steps of 3 stages, up to (\d+) in one", plan)[1]) > 1
    assert "one for each pass" in plan_of(WATER, env={"VLBM_DEVICE_LIMITS": "buffer=8e5"}, **settings | LARGE)


@pytest.mark.parametrize(
    "case, limits",
    [
        (SMALL, ""),
        (SMALL | {"grid": {"n_theta": 32}}, "buffer=80000"),
        (SMALL | {"method": {"integrator": "semi-implicit"}}, ""),
        *slowly(*[(case.stem, "") for case in sorted((ROOT / "cases").iterdir())]),
    ],
)
def test_the_bytes_that_check_prints_are_those_that_a_run_allocates(case, limits):
    env = {"VLBM_DEVICE_LIMITS": limits, "FAKE_DEVICES": "a CPU,0,2,2500,4e9,1.2,1,1,1,1,0;"}
    env |= {"LD_PRELOAD": str(BUILD / "tests" / "libfake_devices.so"), "FAKE_BUFFERS": "sizes"}
    options = {"env": env}
    if isinstance(case, str):
        options |= {"time__end": 1e-4, "output": {}}
    planned = int(re.search(r"device memory: (\d+) bytes", plan_of(case, **options))[1])
    printed = re.search(r": (\S+) (k|M)B on the device", vlbm("check", case_file(case), **options).stdout)
    run(case, **options)
    assert np.loadtxt("sizes").sum() == planned
    assert float(printed[1]) * {"k": 1e3, "M": 1e6}[printed[2]] == pytest.approx(planned, rel=5e-3)


def test_a_field_that_no_buffer_can_hold_is_named():
    said = refusal(SMALL, status=3, env={"VLBM_DEVICE_LIMITS": "buffer=1e6"}, particles__count=100000)
    assert "the field 'particles' is too large for the device's largest buffer" in said


def build_with_the_manuals_feature():
    text = sections((ROOT / "docs" / "development.md").read_text())["Adding a feature"]
    tracked = subprocess.check_output(["git", "-c", "safe.directory=*", "ls-files"], cwd=ROOT, text=True)
    for name in tracked.splitlines():
        if not name.startswith(("tests/stored", "tests/releases", "docs/images")):
            Path("copy", name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, Path("copy", name))
    for _, code in code_blocks(text):
        file = Path("copy", re.match(r"// (\S+):", code)[1])
        file.parent.mkdir(exist_ok=True)
        file.write_text(code)
    for name, after, added in re.findall(r"^\| `(.*?)` \| `(.*?)` \| `(.*?)` \|$", text, re.M):
        file = Path("copy", name)
        assert file.read_text().count(after) == 1, name
        file.write_text(file.read_text().replace(after, f"{after} {added}"))
    shell(
        "meson setup own copy -Dauto_features=disabled -Dbuildtype=plain -Dwerror=true && ninja -C own vlbm"
    )
    return Path("own/vlbm").resolve()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a clone")
def test_the_manuals_bulk_viscosity_builds_and_damps_sound_at_its_rate(monkeypatch):
    monkeypatch.setattr("support.PROGRAM", build_with_the_manuals_feature())
    bulk, degree = 0.01, 3
    period = 2 * np.pi / np.sqrt(degree * (degree + 1))
    case = SMALL | {
        "grid": {"n_theta": 32},
        "fluid": {"viscosity": 0, "bulk_viscosity": bulk},
        "initial": {"rho": "1 + 1e-6*(x*y*z + x^3 - 0.6*x)"},
        "time": {"end": 2 * period},
        "output": {},
    }
    whole = run(case, "whole")
    waves = np.abs(whole.fields.rho - 1).max(["lat", "lon"]).values
    assert waves[-1] / waves[0] == pytest.approx(np.exp(-bulk * degree * (degree + 1) * period), rel=2e-3)
    in_slabs = {"VLBM_DEVICE_LIMITS": "buffer=80000,poison=1"}
    assert "halos of expansion" in plan_of(case) and "in 1 slab" not in plan_of(case, env=in_slabs)
    assert differing(run(case, env=in_slabs), Run("whole")) == []


@pytest.mark.parametrize(
    "case, launches",
    [("galewsky", 6), ("vortex-merge", 6), ("dam-break --set output={}", 9), ("incompressible", 25)],
)
def test_a_step_on_a_gpu_takes_few_launches(case, launches):
    assert f" {launches} in a step" in vlbm("kernel", *case.split(), "--plan", "--target", "gpu").stdout
