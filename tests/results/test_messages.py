"""A message names the true cause, and what it advises can be done."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import CASES, SMALL, Run, case_file, faults, refusal, run, vlbm
from support.cases import BAND, DISC, SPHEROID, TORUS, on
from support.files import checked, globe

BRIEF = SMALL | {"time": {"end": 0.1}}


def warnings_of(case, **settings):
    return " ".join(run(case, **settings).summary["warnings"])


def test_names_that_the_stores_use_too_are_warned_of_once_and_nothing_is_lost():
    said = vlbm("run", CASES / "taken-names.json", "--out", "run").stderr
    assert said.count("cell_area") == said.count("calendar_date") == 1
    last = Run("run").last
    np.testing.assert_allclose(last["area"], 7 + last.rho)
    assert float(last.cell_area.sum()) * last.lon.size == pytest.approx(4 * np.pi)


@pytest.mark.parametrize(
    "surface", [TORUS, DISC, {"shape": "cylinder"}], ids=lambda surface: surface["shape"]
)
def test_a_distance_that_tells_no_places_apart_gets_the_formula_that_does(surface):
    case = on(surface, initial={"rho": "1 + 0.1*exp(-(distance(45 deg, 0)/0.3)^2)"})
    assert "(x - x0)^2 + (y - y0)^2 + (z - z0)^2" in vlbm("check", case_file(case)).stderr
    assert vlbm("check", case_file(case | {"surface": SPHEROID})).stderr == ""


def test_particles_that_do_not_go_on_from_the_earlier_run_are_warned_of():
    assert run(CASES / "drifters.json", "first").summary["warnings"] == []
    assert "start anew" in warnings_of(
        CASES / "drifters.json", initial={"from": str(Path("first").resolve())}
    )


def test_smooth_stirring_is_not_taken_for_a_shock():
    assert "shock" not in warnings_of(CASES / "smooth-stirring.json")


def test_a_probe_outside_a_band_is_told_round_limits():
    case = on(BAND | {"to": "pi/2"}, output={"probes": {"south": [-10, 0]}})
    assert re.search(r"from 60 to 0 degrees", refusal(case))


def test_results_that_would_not_fit_the_disk_are_warned_of():
    case = SMALL | {"time": {"end": 9}, "particles": {"count": 10**6, "every": 1e-5}}
    assert "particles.every" in vlbm("check", case_file(case)).stderr
    stop = faults(path="/rho/0.", at=1, signal=15)
    assert "the disk has" in vlbm("run", "case.json", status=143, env=stop).stderr


def test_too_many_particles_for_the_memory_are_named():
    little = {"VLBM_DEVICE_LIMITS": "memory=2e8"}
    assert "particles.count" in refusal(SMALL, status=3, env=little, particles__count=10**7)


def test_a_derived_field_that_is_not_a_number_has_no_extremes():
    result = run(BRIEF, output={"derived": {"root": "sqrt(z*rho)"}, "extremes": ["root"]})
    most = result.store("extremes").root_max.squeeze()
    assert most[8:].isnull().all() and most[:8].notnull().all()
    assert "output.derived.root" in " ".join(result.summary["warnings"])


def test_a_wrong_unit_names_the_key_that_has_it():
    globe().to_netcdf("in.nc")
    case = on(SPHEROID, fluid={"model": "shallow-water", "viscosity": 0}, initial={"h": "q"})
    said = vlbm("check", case_file(case), status=None, inputs__q={"file": "in.nc", "variable": "u"}).stderr
    assert "initial.h" in said and "initial.rho" not in said


def test_the_names_that_formulas_have_for_the_velocity_can_be_drawn():
    run(BRIEF)
    for name in ("u", "u_phi", "v", "u_theta"):
        vlbm("plot", "run", "--field", name, "--out", f"{name}.png")
    assert Path("v.png").read_bytes() != Path("u_theta.png").read_bytes()


def test_a_quiet_sweep_names_the_run_that_a_warning_is_about():
    words = ["sweep", case_file(BRIEF), "--vary", "initial.u_x=0,1.2*z", "--out", "sweep", "--quiet"]
    assert "u_x=1.2*z" in vlbm(*words).stderr


def test_a_sweep_writes_a_report_that_met_a_full_disk_when_it_goes_on():
    words = ["sweep", case_file(BRIEF), "--vary", "grid.n_theta=8,16", "--out", "sweep"]
    vlbm(*words, status=None, env=faults(path="report.html", at=1))
    assert len(list(Path("sweep").glob("*/report.html"))) < 2
    vlbm(*words)
    assert len(list(Path("sweep").glob("*/report.html"))) == 2


def test_check_counts_a_step_for_each_record():
    steps = re.search(r"^steps +about (\d+)", checked(BRIEF, output={"every": 1e-4}), re.M)[1]
    assert int(steps) == pytest.approx(1000, rel=0.01)


def test_the_stores_have_the_attributes_of_cf():
    result = run(BRIEF, particles__count=2000, output={"extremes": ["rho"], "extremes_from": 0.05})
    particles, extremes = result.store("particles"), result.store("extremes")
    assert particles.attrs["featureType"] == "trajectory"
    assert particles["particle"].attrs["cf_role"] == "trajectory_id"
    assert list(extremes[extremes.time.attrs["bounds"]].values.ravel()) == pytest.approx([0.05, 0.1])
