"""Coasts, wetting and drying, and friction."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import (
    REFERENCE,
    ROOT,
    Run,
    answer,
    case_file,
    differing,
    drift,
    keeps_water,
    ranks,
    refusal,
    run,
    vlbm,
)
from support.cases import ISLAND, WATER, flood
from support.marks import needs_ferret, needs_mpi, slow, slowly


def reference(name):
    return REFERENCE / "coasts" / f"{name}.json"


@pytest.mark.parametrize(
    "name, settings, error, expected",
    [
        ("ritter", {}, "h_l1", 2.4e-4),
        ("belt", {}, "h_l1", 7.9e-3),
        ("belt", {"grid__n_theta": 32}, "h_l1", 2.1e-2),
        ("lune", {}, "h_l1", 1.7e-9),
        ("lune", {"define__turn": 0.6}, "h_l1", 2.0e-7),
        ("sheet", {}, "u_theta_l1", 5.3e-4),
    ],
)
def test_exact_answers(name, settings, error, expected):
    result = run(reference(name), **settings)
    assert result.errors[error] < 1.25 * expected and result.summary["warnings"] == []
    keeps_water(result)


def test_a_dam_breaks_across_both_poles():
    result = run(reference("dry-dam"))
    last, exact = result.last, answer("coasts/dry-dam_t0.8")
    depth = np.interp(np.arccos(np.sin(last.theta) * np.cos(last.phi)), exact["angle_from_x"], exact["h"])
    weight = np.sin(last.theta.values)[:, None]
    assert (weight * abs(last.h.values - depth)).sum() / (weight * depth).sum() < 1.25 * 1.3e-2
    wet = last.h.values > 1e-6
    assert abs(last.uniform.values[wet] - 1).max() < 1e-9 and not last.uniform.values[~wet].any()
    assert last.half.min() >= 0 and last.half.max() <= 1 + 1e-9 and drift(result, "half_mass") < 1e-12
    keeps_water(result)


@slow
def test_stommels_gyre():
    last, exact = run(reference("stommel")).last, answer("coasts/stommel_steady")
    at = last.sel(lat=xr.DataArray(exact["lat"]), lon=xr.DataArray(exact["lon"] % 360), method="nearest")
    weight = np.cos(np.radians(exact["lat"]))
    slip = sum((at[key].values - exact[key]) ** 2 for key in ("u_theta", "u_phi"))
    size = exact["u_theta"] ** 2 + exact["u_phi"] ** 2
    assert np.sqrt((weight * slip).sum() / (weight * size).sum()) < 1.25 * 0.033


@slow
@needs_ferret
def test_the_real_oceans_rest_and_noise_on_them_decays():
    lake = run(reference("earth-lake"))
    assert lake.table()["max_speed"].max() < 1e-10
    assert ((lake.last.h == 0) == (lake.fields.h[0] == 0)).all()
    energy = run(reference("earth-lake"), define__noise=0.01).table()["kinetic_energy"]
    assert energy[-1] < 1e-9 * energy[0]


@needs_ferret
def test_the_manuals_wave_from_chile_reaches_japan():
    text = (ROOT / "docs" / "ocean.md").read_text()
    run(json.loads(text.split("<!-- chile -->")[1].split("```")[1].removeprefix("json")))
    japan = xr.open_zarr("run/extremes.zarr").sel(lat=38.5, lon=143.5).squeeze()
    assert float(japan.arrival_time) / 3600 == pytest.approx(21.3, abs=0.3)
    assert float(japan.surface_height_max) == pytest.approx(0.118, rel=0.05)


class TestFloodsWithEveryTerm:
    @pytest.mark.parametrize("precision, tolerance", [("double", 1e-12), ("single", 1e-4)])
    @pytest.mark.parametrize("seeds", [range(5), *slowly(range(5, 24))], ids=str)
    def test_they_keep_their_water_and_their_tracers(self, precision, tolerance, seeds):
        for seed in seeds:
            result = run(flood(seed), method__precision=precision)
            keeps_water(result, tolerance)
            table = result.table()
            assert table["min_half"].min() >= 0 and table["max_half"].max() < 1 + 1e-6
            assert abs(table["min_uniform"] - 1).max() < 1e-6 and abs(table["max_uniform"] - 1).max() < 1e-6

    def test_layouts_and_slabs_agree(self):
        cpu = run(flood(1), "cpu", time__end=0.1)
        gpu = run(flood(1), "gpu", time__end=0.1, method__kernel="gpu")
        assert abs(gpu.last.h - cpu.last.h).max() < 1e-10 and abs(gpu.last.half - cpu.last.half).max() < 1e-6
        slabs = run(
            flood(1),
            time__end=0.1,
            method__kernel="gpu",
            env={"VLBM_DEVICE_LIMITS": "buffer=200000,poison=1"},
        )
        assert differing(slabs, gpu) == []

    @needs_mpi
    def test_ranks_give_the_same_bits(self):
        assert differing(run(flood(2), "alone"), run(flood(2), **ranks(4))) == []

    def test_resuming_gives_the_same_bits(self):
        whole, part = run(flood(3), "whole"), run(flood(3), time__end=1)
        vlbm("resume", "run", time__end=1.5)
        assert [name for name in differing(whole, part) if not name.endswith(".csv")] == []


@slow
def test_a_gas_expands_into_a_vacuum():
    case = {"grid": {"n_theta": 24}, "fluid": {"viscosity": 0}, "time": {"end": 2}}
    result = run(case | {"initial": {"rho": "x > 0.3 ? 1 : 0"}})
    keeps_water(result)
    assert result.summary["resolved"]["coasts"] and result.last.rho.min() > 0


def test_rain_fills_dry_land_and_a_sink_stops_at_the_floor():
    case = {
        "grid": {"n_theta": 16, "n_phi": 1},
        "fluid": WATER,
        "time": {"end": 2, "step": 0.02},
        "output": {"every": 1},
    }
    result = run(case | {"initial": {"h": 0}, "forcing": {"source": "0.1 - 0.15*t"}})
    assert result.fields.h[1].values == pytest.approx(0.025, rel=1e-9)
    assert result.last.h.max() < 1e-15
    keeps_water(result)


@pytest.mark.parametrize("method", [{}, {"integrator": "semi-implicit"}], ids=["implicit", "as a drag"])
def test_friction_slows_a_rotation_and_its_loss_is_booked(method):
    case = {"grid": {"n_theta": 16}, "fluid": WATER | {"gravity": 1e4}, "time": {"end": 1}, "method": method}
    result = run(case | {"initial": {"h": 2, "u_phi": "0.1*cos(lat)"}, "forcing": {"friction": "4/cos(lat)"}})
    assert result.last.u_phi.max() / result.fields.u_phi[0].max() == pytest.approx(1 / 1.2, rel=1e-3)
    table = result.table()
    assert table["drag_loss"][-1] == pytest.approx(-np.diff(table["kinetic_energy"][[0, -1]])[0], rel=0.01)


class TestWhenCoastsAreTaken:
    ROUGH = ISLAND | {
        "sphere": {"topography": "-0.025 - (sin(1e4*(x*y + z) + 777*x)/2 + 0.5)^2"},
        "initial": {"surface_height": "1e-7*sin(1e4*(y*z + x))"},
        "time": {"end": 60},
    }

    def test_noise_over_a_rough_floor_decays(self):
        result = run(self.ROUGH)
        energy = result.table()["kinetic_energy"]
        assert result.summary["resolved"]["coasts"] and energy[-1] < 1e-3 * energy.max()

    @pytest.mark.parametrize("name", ["tsunami", "williamson-5"])
    @pytest.mark.parametrize("n_theta", [8, 16, 48])
    def test_not_by_the_built_in_cases_with_a_bottom(self, name, n_theta):
        assert "coasts" not in vlbm("check", name, grid__n_theta=n_theta).stdout

    def test_a_checkpoint_has_all_that_they_bring(self):
        """Without coasts, this case would have populations, and no mean of the depth."""
        settings = {"fluid__viscosity": 0.05, "output": {"fields": ["speed"], "mean_from": 0, "every": 0.5}}
        whole, part = run(ISLAND, "whole", **settings), run(ISLAND, time__end=0.5, **settings)
        vlbm("resume", "run", time__end=1)
        assert [name for name in differing(whole, part) if ".zarr" in name] == []

    def test_not_by_a_stored_case_from_before_the_key(self):
        stored = json.loads((run(self.ROUGH, time__end=0.1).folder / "case.json").read_text())
        assert stored["method"].pop("coasts") is True
        assert "coasts" not in vlbm("check", case_file(stored)).stdout

    @pytest.mark.parametrize(
        "settings, words",
        [
            ({"method__integrator": "semi-implicit"}, "excludes method.integrator=semi-implicit"),
            ({"method__collision": "bgk", "method__coasts": True}, "excludes method.collision=bgk"),
            ({"method__coasts": False}, "unless method.coasts is true"),
            ({"initial__h": 1}, "exclude each other"),
            ({"initial__surface_height": -5}, "0 everywhere"),
            ({"forcing__friction": "z"}, "forcing.friction: is negative at"),
        ],
    )
    def test_what_cannot_work_is_refused(self, settings, words):
        assert words in refusal(ISLAND, **settings)


class TestLandInTheOutputs:
    def test_fields_are_at_rest_there_and_missing_in_netcdf(self):
        last = run(ISLAND, output__fields=["u_phi", "potential_vorticity"]).last
        land = last.h.values == 0
        assert (
            land.any()
            and not last.u_phi.values[land].any()
            and not last.potential_vorticity.values[land].any()
        )
        vlbm("export", "run", "--out", "all.nc")
        exported = xr.open_dataset("all.nc").isel(time=-1)
        assert all((np.isnan(exported[name]) == (last.h.values < 1e-6)).all() for name in ("h", "u", "u_phi"))

    def test_a_probe_reads_only_water_and_says_if_it_has_none(self):
        result = run(ISLAND, initial__surface_height=0.01, output__probes={"shore": [0, 50], "peak": [0, 0]})
        probes = result.table("probes")
        assert probes["shore_surface_height"] == pytest.approx(0.01, abs=1e-12)
        assert not probes["peak_h"].any() and probes["peak_surface_height"] == pytest.approx(1.5, abs=0.05)
        (warning,) = result.summary["warnings"]
        assert "output.probes.peak: has no wet cell" in warning

    @pytest.mark.parametrize("n_theta", [16, 40])
    def test_a_lake_stays_at_rest_on_another_grid(self, n_theta):
        run(ISLAND, "first", initial__surface_height=0.01)
        again = run(ISLAND | {"initial": {"from": "first"}}, grid__n_theta=n_theta)
        assert again.table()["max_speed"].max() < 1e-12 and (again.last.h == 0).any()

    def test_pictures_draw_land_and_leave_it_out_of_the_scale(self):
        from PIL import Image

        run(ISLAND)

        def shares(*options):
            vlbm("plot", "run", "--field", "surface_height", "--out", "map.png", *options)
            pixels = np.asarray(Image.open("map.png").convert("RGB"), int)
            is_land = (abs(pixels - (183, 178, 166)) <= 1).all(axis=2)
            is_grey = np.ptp(pixels, axis=2) == 0
            return is_land.mean(), (~is_land & is_grey & (abs(pixels[..., 0] - 150) < 60)).mean()

        # A scale that reached up to the island would leave all the water black.
        land, mid_grey = shares("--view", "map", "--colours", "grey")
        assert 0.05 < land < 0.15 and mid_grey > 0.08
        assert shares("--region", "340,20,-15,15")[0] > 0.4
        assert shares("--region", "160,-160,-15,15", "--colors", "viridis_r")[0] < 1e-3
        vlbm("plot", "run", "--field", "h", "--log", "--out", "film.gif")
        vlbm("plot", "run", "--field", "h", "--anomaly", "--chart", "hovmoller")
        assert "<aside>" not in Path("run/report.html").read_text()

    @pytest.mark.parametrize(
        "options, words",
        [
            (["--region", "0,10,20,10"], "--region: must be WEST,EAST,SOUTH,NORTH"),
            (["--region", "0,10,0,10", "--view", "north"], "--region: is part of a map"),
            (["--colours", "virids"], "did you mean"),
            (["--log", "--range", "-1,1"], "must be positive"),
            (["--extremes"], "has no extremes.zarr"),
        ],
    )
    def test_bad_options_of_plot_are_named(self, options, words):
        run(ISLAND, time__end=0.01)
        assert words in vlbm("plot", "run", *options, status=2).stderr


def test_extremes_and_arrivals_are_those_of_every_step():
    steps = {
        "time__step": 0.02,
        "output__extremes": ["surface_height", "speed"],
        "output__extremes_from": 0.3,
    }
    steps |= {"output__arrival": {"surface_height": 0.002}, "output__fields": ["surface_height", "speed"]}
    fields = run(ISLAND, "all", output__every=0.02, **steps).fields
    run(ISLAND, **steps)
    found, late = xr.open_zarr("run/extremes.zarr").squeeze(), fields.sel(time=slice(0.29, None))
    for name in ("surface_height", "speed"):
        assert abs(found[f"{name}_max"] - late[name].max("time")).max() < 1e-12
        assert abs(found[f"{name}_min"] - late[name].min("time")).max() < 1e-12
    arrival = fields.time.where(abs(fields.surface_height - fields.surface_height[0]) >= 0.002).min("time")
    np.testing.assert_allclose(found.arrival_time, arrival.values, rtol=1e-12)
    assert np.isnan(found.arrival_time).any() and np.isfinite(found.arrival_time).any()
    assert "speed_max" in vlbm("plot", "run", "--extremes", "--field", "speed", "--log").stdout
    vlbm("export", "run/extremes.zarr", "--out", "extremes.nc")
    assert "Extremes" in (Run("run").folder / "report.html").read_text()
