"""From a file or a run to another grid."""

import shutil

import numpy as np
import pytest
import xarray as xr
from support import SMALL, case_file, differing, ranks, refusal, run, vlbm
from support.cases import DYED
from support.files import EARTH, checked, globe, scaled
from support.marks import needs_mpi

SHELF = EARTH | {
    "define": {"floor": "x > 0.6 ? -100 : -4000 + 3000*exp(-20*(1 - y))"},
    "sphere": {"radius": 6371220, "rotation": 7.292e-5, "topography": "floor"},
    "time": {"end": "1h"},
    "initial": {"h": "-floor"},
}


def rough_file(seed, step=5):
    random = np.random.default_rng(seed)
    data = globe(np.arange(-90 + step / 2, 90, step), np.arange(step / 2, 360, step))
    values = (
        np.where(random.random(data.h.shape) < 0.01, 25 * random.random(data.h.shape), 0) + seed % 2 * 1e-3
    )
    values[-1, : 3 * seed] = 20
    data = xr.Dataset({"q": (data.h.dims, values)}, data.coords)
    data.to_netcdf("in.nc")
    return data.q, 4 * np.pi * float(data.q.weighted(np.cos(np.radians(data.a))).mean())


@pytest.mark.parametrize("seed, rings", list(enumerate([48, 16, 37, 100, 23])))
def test_a_field_that_is_nowhere_negative_keeps_its_range_and_total(seed, rings):
    values, total = rough_file(seed)
    first = run(DYED, grid={"n_theta": rings}, inputs__q="in.nc", tracers__dye="q").table()[0]
    assert values.min() <= first["min_dye"] and first["max_dye"] <= values.max()
    assert first["dye_mass"] == pytest.approx(total, rel=1e-5)


def test_a_smooth_field_that_touches_zero_keeps_its_order():
    data = globe()
    data.assign(h=scaled((data.h - 4800) ** 2, 1e-4))[["h"]].to_netcdf("in.nc")
    result = run(DYED, inputs__q="in.nc", tracers__dye="q", reference={"dye": "4*(1 + x)^2"})
    assert result.errors["dye_l2"] < 1e-6 and result.table()["min_dye"][0] >= 0


def test_a_coarser_grid_does_not_alias_a_run():
    run(DYED, "fine", grid={"n_theta": 64}, initial={"u_phi": "0.1*cos(lat)^2*cos(32*phi)"})
    assert run(DYED, initial={"from": "fine"}).table()["max_speed"][0] < 1e-3


@pytest.mark.parametrize("way", ["run", "depth alone", "depth and input", "export"])
def test_a_lake_stays_at_rest_on_another_grid(way):
    case = SHELF | {"output": {"fields": "h,u_theta,u_phi" if "depth" in way else "all"}}
    if "input" in way:
        globe()[["h"]].to_netcdf("in.nc")
        case |= {"inputs": {"sea": "in.nc"}, "define": {"floor": "x > 0.6 ? -100 : -sea"}}
    run(case, "first")
    vlbm("export", "first", "--out", "first.nc")
    for rings in (20, 50):
        result = run(case, grid__n_theta=rings, initial={"from": "first.nc" if way == "export" else "first"})
        assert result.table()["max_speed"].max() < 1e-10


@pytest.mark.parametrize(
    "name, attributes, per_metre", [("zg", {"units": "m"}, 1), ("geopotential", {}, 9.80665)]
)
def test_a_height_of_the_surface_is_not_a_depth(name, attributes, per_metre):
    still = (0 * globe()).drop_vars("h")
    still.assign({name: scaled(still.u + 500, per_metre, **attributes)}).to_netcdf("in.nc")
    last = run(SHELF, initial={"from": "in.nc"}).last
    assert np.abs(last.surface_height - 500).max() < 1e-9 and np.abs(last.u_phi).max() < 1e-10


def test_a_probe_beside_a_cliff_reads_the_depth_there():
    row = run(SHELF, output__probes={"harbour": [0, 45], "bay": [20, 40], "sea": [-30, 200]}).table("probes")[
        -1
    ]
    assert row["harbour_h"] == pytest.approx(100) == row["bay_h"] and row["sea_h"] == pytest.approx(4000)
    assert row["bay_potential_vorticity"] == pytest.approx(2 * 7.292e-5 * np.sin(np.radians(20)) / 100)


class TestTracersCarryOver:
    @pytest.fixture(autouse=True)
    def first(self):
        return run(DYED, "first", initial=SMALL["initial"], time__end=1, tracers__dye__units="ppm")

    def test_unless_they_have_another_start(self, first):
        for tracer in ("x > 0.3", {}):
            result = run(DYED, initial={"from": "first"}, tracers__dye=tracer)
            np.testing.assert_allclose(result.fields.dye[0], first.last.dye, atol=1e-15)
            assert result.summary["warnings"] == []
        assert (run(DYED, initial={"from": "first"}, tracers__dye=0.5).last.dye == 0.5).all()
        assert "give tracers.new.initial" in refusal(DYED, initial={"from": "first"}, tracers={"new": {}})

    @pytest.mark.parametrize("rings", [10, 40])
    def test_to_another_grid(self, first, rings):
        row = run(DYED, grid={"n_theta": rings}, initial={"from": "first"}).table()[0]
        assert row["min_dye"] >= 0 and row["max_dye"] <= 1 + 1e-15
        assert row["dye_mass"] == pytest.approx(first.table()["dye_mass"][-1], rel=2e-3)

    def test_from_a_file_in_their_own_unit(self, first):
        vlbm("export", "first", "--out", "first.nc")
        result = run(DYED, initial={"from": "first.nc"}, tracers__dye={"units": "ppb"})
        np.testing.assert_allclose(result.fields.dye[0], 1000 * first.last.dye, atol=1e-9)
        assert "leave it out" in vlbm("check", case_file(DYED), initial={"from": "first.nc"}).stderr

    def test_and_are_kept(self):
        second = run(DYED, "second", initial={"from": "first"})
        assert "dye: 'dye' of" in checked(DYED, initial={"from": "first"})
        shutil.rmtree("first")
        assert differing(second, run("second/case.json")) == []

    def test_or_say_that_they_were_not_stored(self):
        run(DYED, "bare", output__fields="rho,u_theta,u_phi")
        assert "starts anew" in run(DYED, initial={"from": "bare"}).summary["warnings"][0]


@needs_mpi
def test_ranks_regrid_alike():
    rough_file(1)
    case = DYED | {"inputs": {"q": "in.nc"}, "tracers": {"dye": "q"}}
    assert differing(run(case), run(case, "three", **ranks(3))) == []
