"""The C library, and the Python package over it."""

import datetime
import json
import os
import re
import shutil
import signal
import sys
import textwrap
import threading
from pathlib import Path

import numpy as np
import pytest
import xarray
from support import BUILD, REFERENCE, ROOT, SMALL, Run, case_file, differing, regions, run, shell
from support import vlbm as program
from support.cases import CREEPING, ISLAND, RICH, STACK, STIRRED
from support.files import globe
from support.marks import slow

PAGE = (ROOT / "docs" / "library.md").read_text()


def example(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.S)[1]


def test_a_host_program_is_left_alone():
    """Under the sanitizers this also shows that a hundred simulations leak nothing."""
    shell("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8")
    assert (
        shell(f"{BUILD}/tests/api {case_file(SMALL)} 100", LOCPATH=str(Path.cwd()), LC_ALL="de_DE.UTF-8")
        == ""
    )
    assert Run("stopped").summary["status"] == "interrupted"
    program("resume", "stopped")
    assert not differing(run(SMALL), Run("whole")) and not differing(Run("stopped"), Run("whole"))


def test_the_installed_library_runs_its_example():
    shell(f"meson install -C {BUILD} --no-rebuild --destdir {Path.cwd()}/root")
    library = next(Path("root").resolve().rglob("libvlbm.so"))
    assert re.search(r"SONAME.*libvlbm\.so\.1\b", shell(f"objdump -p {library}"))
    names = [line.split()[-1] for line in shell(f"nm -D --defined-only {library}").splitlines()]
    assert sorted(names) == sorted(set(re.findall(r"\b(vlbm_\w+)\(", (ROOT / "src/api/vlbm.h").read_text())))
    Path("wave.c").write_text(example("c"))
    asked = f"pkg-config --cflags --libs {library.parent}/pkgconfig/vlbm.pc"
    flags = shell(asked, PKG_CONFIG_SYSROOT_DIR=f"{Path.cwd()}/root").strip()
    for compiler in ("cc -std=c99", "clang++ -x c++"):
        lines = shell(
            f"{compiler} -Wall -Werror wave.c {flags} -lm && ./a.out", LD_LIBRARY_PATH=str(library.parent)
        ).splitlines()
        times, waves = np.array([line.split() for line in lines], float).T
        np.testing.assert_allclose(waves, np.cos(np.sqrt(2) * times), atol=3e-3)


@slow
@pytest.mark.parametrize("source", ["git", "archive"])
def test_pip_installs_the_package_and_the_program(source):
    """Of the files as they are now."""
    files = f"cd {ROOT} && git ls-files -coz --exclude-standard | tar -c --null --ignore-failed-read -T -"
    shell(f"mkdir clone && ({files}) | tar -xC clone && git -C clone init -q && git -C clone add -A")
    shell("git -C clone -c user.name=test -c user.email=test@localhost commit -qm all")
    shell(f"git -C clone archive --prefix=vlbm/ -o ../vlbm.tar.gz HEAD && {sys.executable} -m venv fresh")
    wanted = f"git+file://{Path.cwd()}/clone" if source == "git" else "vlbm.tar.gz"
    shell(f"fresh/bin/pip install -q {wanted}")
    shutil.rmtree("clone")
    Path("example.py").write_text(example("python"))
    assert re.search(r"after 10 days the sea's peak is 0\.[1-9]", shell("fresh/bin/python example.py"))
    assert "valid case" in shell("fresh/bin/vlbm check gill/case.json")


def test_the_library_links_no_mpi():
    assert "libmpi" not in shell(f"ldd {BUILD}/libvlbm.so")


def test_a_missing_library_is_named():
    said = shell(f"! meson setup out {ROOT}", PKG_CONFIG_LIBDIR=str(Path.cwd()), CMAKE="false")
    assert "install ocl-icd-opencl-dev" in said or "install libcjson-dev" in said


class TestPython:
    @pytest.mark.parametrize(
        "case",
        [SMALL, RICH, STIRRED, SMALL | {"method": {"precision": "single"}}, CREEPING],
        ids=["small", "rich", "stirred", "single", "long"],
    )
    @pytest.mark.filterwarnings("ignore:long steps gain")
    def test_the_same_bits_as_a_run(self, vlbm, case):
        fields = vlbm.run(case, set={"output.every": 0.1, "time.end": 0.5})
        with vlbm.Simulation(case, set={"output": None, "time.end": 0.5}) as flow:
            assert all((getattr(flow, name) == fields[name]).all() for name in ("theta", "phi", "lat", "lon"))
            for time in fields.time.values:
                flow.advance(to=time)
                assert all(
                    (flow.field(name) == fields[name].sel(time=time)).all() for name in fields.data_vars
                )
            flow.advance(to=0.6)
            assert flow.time == 0.6

    def test_a_stack_is_read_and_set_by_its_layers(self, vlbm):
        fields = vlbm.run(STACK)
        with vlbm.Simulation(STACK) as flow:
            for time in fields.time.values:
                flow.advance(to=time)
            assert all((flow.field(name) == fields[name][-1]).all() for name in fields.data_vars)
            flow.set_fields(h_2=flow.field("h_2") + 10, u_phi_3=0)
            assert np.allclose(flow.field("surface_height_1"), fields.surface_height_1[-1] + 10, atol=1e-9)
            assert np.allclose(flow.field("u_phi_2"), fields.u_phi_2[-1]) and not flow.field("u_phi_3").any()

    def test_a_stack_opens_with_a_layer_axis(self, vlbm):
        fields = vlbm.run(STACK, set={"output.fields": ["h", "u_phi_2"]})
        joined = vlbm.open(fields, layer_axis=True)
        assert set(joined.data_vars) == {"h", "u_phi"} and joined.h.dims == ("time", "layer", "lat", "lon")
        assert (joined.h.sel(layer=3) == fields.h_3).all() and joined.density.sel(layer=2) == 1026
        np.testing.assert_array_equal(joined.h[-1, [0, 2], 5], [fields.h_1[-1, 5], fields.h_3[-1, 5]])
        np.testing.assert_array_equal(joined.u_phi[:, :, 3].values[:, 1], fields.u_phi_2[:, 3])
        assert joined.u_phi.sel(layer=1).isnull().all()
        with pytest.raises(vlbm.InputError, match="layer_axis"):
            vlbm.open(fields, "diagnostics", layer_axis=True)

    def test_a_start_from_arrays_has_its_own_scales(self, vlbm):
        case = RICH | {"initial": {"h": "7 + z", "u_phi": "0.3*x"}}
        with vlbm.Simulation(case) as first, vlbm.Simulation(case, set={"initial": {"h": 1}}) as second:
            second.set_fields(h=7 + np.cos(second.theta)[:, None], u_phi=first.field("u_phi"), u_theta=0)
            first.advance(0.2)
            second.advance(0.2)
            assert np.abs(first.field("h") - second.field("h")).max() < 1e-12
            second.set_fields(dye=100 * second.field("dye"))
            second.advance(0.4)
            first.advance(0.4)
            assert second.field("dye").max() > 90 * first.field("dye").max()

    def test_an_input_forces_the_flow(self, vlbm):
        case = SMALL | {"initial": {}, "inputs": {"push": 0}, "forcing": {"a_phi": "push"}}
        with vlbm.Simulation(case) as flow:
            arm = np.sin(flow.theta)[:, None] + 0 * flow.phi
            for time, push in [(0.5, 1e-4), (1, -3e-4)]:
                flow.set_fields(push=push * arm)
                flow.advance(time)
            np.testing.assert_allclose(flow.field("u_phi"), -1e-4 * arm, atol=1e-7)
        fields = vlbm.run(case | {"inputs": {"push": 1e-4 * arm}}, "first")
        np.testing.assert_allclose(fields.u_phi[-1], 1e-4 * arm, atol=1e-7)
        assert not differing(Run("first"), run("first/case.json"))

    def test_a_bad_input_is_refused_and_changes_nothing(self, vlbm):
        case = SMALL | {"inputs": {"push": 1, "idle": 0}, "forcing": {"a_phi": "0.1*log(push)"}}
        with vlbm.Simulation(case) as flow, vlbm.Simulation(case) as twin:
            for each in (flow, twin):
                each.advance(0.25)
                each.set_fields(push=2)
            with pytest.raises(vlbm.Error, match="forcing.a_phi: is not finite at t = 0.25"):
                flow.set_fields(push=-1, u_phi=0)
            with pytest.warns(vlbm.FlowWarning, match="idle: is in no force"):
                flow.set_fields(idle=1)
            for each in (flow, twin):
                each.advance(0.5)
            assert (flow.field("u_phi") == twin.field("u_phi")).all()

    def test_errors_name_their_cause(self, vlbm):
        flow = vlbm.Simulation(SMALL, set={"time.step": 0.5})
        before = flow.field("rho")
        holed = np.ones(flow.shape)
        holed[3, 4] = np.nan
        for arrays, words in [
            ({"rho": before.T}, "shape"),
            ({"u_phi": 0, "rho": holed}, r"NaN at \[3, 4\]"),
            ({"rho": 0}, "positive"),
            ({"u_phi": 99}, "Mach"),
            ({"rh": 1}, "did you mean 'rho'"),
            ({"rho": 1j}, "real numbers"),
        ]:
            with pytest.raises(vlbm.Error, match=words) as caught:
                flow.set_fields(**arrays)
            assert caught.value.status == 2 and (flow.field("rho") == before).all()
        with (
            pytest.warns(vlbm.FlowWarning, match="unstable") as warned,
            pytest.raises(vlbm.Error, match="blew up.*time.step") as caught,
        ):
            flow.advance(100)
        assert caught.value.status == 4 and warned[0].filename == __file__
        with pytest.raises(vlbm.Error, match="no earlier"):
            flow.advance(0)
        flow.set_fields(rho=1, u_theta=0, u_phi=0)
        assert (flow.field("rho") > 0.99).all()
        flow.close()
        with pytest.raises(vlbm.Error, match="closed"):
            flow.field("rho")
        with pytest.raises(vlbm.Error, match="grid.n_theta"):
            vlbm.Simulation(SMALL, set={"grid.n_theta": 1})

    def test_labelled_arrays_must_lie_as_the_grid_does(self, vlbm):
        with vlbm.Simulation(SMALL, set={"grid.n_phi": 16}) as flow:
            values = 1 + 0.01 * np.random.default_rng(1).random(flow.shape)
            rho = xarray.DataArray(values, {"latitude": flow.lat, "longitude": flow.lon})
            west = rho.assign_coords(longitude=(flow.lon + 180) % 360 - 180)
            for wrong in (rho.sortby("latitude"), rho.T, west.sortby("longitude")):
                with pytest.raises(vlbm.Error, match="rho: its 'l.*itude' is not the grid's"):
                    flow.set_fields(rho=wrong)
            flow.set_fields(rho=west)
            np.testing.assert_allclose(flow.field("rho"), values, rtol=1e-14)

    def test_labels_count_as_those_of_a_file_do(self, vlbm):
        with vlbm.Simulation(RICH) as flow:

            def labelled(value, north=flow.lat, **attributes):
                rows = xarray.DataArray(north, dims="Y", attrs={"units": "degrees_north"})
                return xarray.DataArray(np.full(flow.shape, value), {"Y": rows}, ("Y", "X"), attrs=attributes)

            flow.set_fields(
                h=labelled(0.004, units="km"),
                u_theta=labelled(10, units="cm/s", standard_name="northward_wind"),
                dye=labelled(3, units="g/kg"),
            )
            for name, value in {"h": 4, "u_theta": -0.1, "dye": 0.003}.items():
                np.testing.assert_allclose(flow.field(name), value, rtol=1e-12)
            for wrong, words in [
                (labelled(1, flow.lat[::-1]), "its 'Y' is not the grid's"),
                (labelled(1, units="hPa"), "not a length"),
                (labelled(1, standard_name="geopotential_height"), "not a depth"),
            ]:
                with pytest.raises(vlbm.Error, match=words):
                    flow.set_fields(h=wrong)

    def test_setting_a_tracer_leaves_the_fluid_alone(self, vlbm):
        case = SMALL | {"tracers": {"dye": "x"}}
        with vlbm.Simulation(case) as calm, vlbm.Simulation(case) as dyed:
            for time in (0.1, 0.2, 0.3):
                calm.advance(time)
                dyed.advance(time)
                dyed.set_fields(dye=time)
            assert (calm.field("u_phi") == dyed.field("u_phi")).all()

    def test_pythons_own_times_and_paths(self, vlbm, monkeypatch, tmp_path):
        monkeypatch.setenv("HOME", str(tmp_path))
        half = np.timedelta64(500_000_000, "ns")
        times = {"time.end": half, "time.start_date": np.datetime64("2001-02-03T04:05", "ns")}
        fields = vlbm.run(SMALL, "~/a::b [1]", set=times)
        assert fields.folder == str(tmp_path / "a::b [1]") and fields.start_date == "2001-02-03 04:05"
        assert fields.time[-1] == 0.5 and np.isfinite(fields.rho).all()
        with vlbm.Simulation("~/a::b [1]/case.json") as flow:
            flow.advance(half)
            assert (flow.field("rho") == fields.rho[-1]).all()
            flow.advance(datetime.timedelta(milliseconds=750))
            assert "t = 0.75" in repr(flow)

    def in_new_process(self, vlbm, script):
        Path("script.py").write_text(f"import vlbm\ncase = {SMALL}\n" + textwrap.dedent(script))
        return shell(
            f"timeout 120 {sys.executable} script.py", PYTHONPATH=str(Path(vlbm.__file__).parents[1])
        )

    def test_a_forked_process_is_refused_and_does_not_hang(self, vlbm):
        script = """
            import os
            flow = vlbm.Simulation(case)
            flow.advance(0.1)
            if os.fork():
                os.wait()
            for use in (lambda: vlbm.Simulation(case), lambda: flow.advance(1), lambda: flow.field("rho")):
                try:
                    use()
                    print("done", flush=True)
                except vlbm.Error as error:
                    print(error.status, error, flush=True)
            flow.close()
        """
        said = self.in_new_process(vlbm, script)
        assert said.count("3 this process was forked") == 3 and said.count("done") == 3

    def test_a_thread_prints_nothing_and_leaves_new_handlers(self, vlbm):
        globe()[["u"]].to_netcdf("in.nc")
        script = """
            import os, signal, threading, time
            case |= {"inputs": {"push": "in.nc"}, "grid": {"n_theta": 8, "n_phi": 1}, "initial": {}}
            vlbm.Simulation(case).close()
            os.environ["VLBM_CACHE"] = ""
            os.environ["POCL_KERNEL_CACHE"] = "0"
            worker = threading.Thread(target=vlbm.Simulation, args=[case, {"forcing.a_phi": "1e-9*push"}])
            worker.start()
            while worker.is_alive():
                number = signal.SIGRTMIN + int(time.time() * 10) % 20
                signal.signal(number, lambda *_: None)
                time.sleep(0.05)
            for number in range(signal.SIGRTMIN, signal.SIGRTMIN + 20):
                if callable(signal.getsignal(number)):
                    os.kill(os.getpid(), number)
            print("survived")
        """
        assert self.in_new_process(vlbm, script) == "survived\n"

    def test_memory_that_the_program_has_taken_counts(self, vlbm):
        script = """
            import mmap, resource
            vlbm.Simulation(case).close()
            held = mmap.mmap(-1, 1 << 30)
            taken = int(open("/proc/self/statm").read().split()[0]) * mmap.PAGESIZE
            resource.setrlimit(resource.RLIMIT_AS, (taken + (100 << 20),) * 2)
            try:
                vlbm.Simulation(case, set={"grid": {"n_theta": 1200}})
            except vlbm.Error as error:
                print(error)
        """
        assert re.search(
            r"needs .* of memory, and this machine has .* free", self.in_new_process(vlbm, script)
        )

    def test_ctrl_c_stops_a_long_advance(self, vlbm, capsys):
        # A shell's background job starts with the signal ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with vlbm.Simulation(SMALL) as flow:
            flow.advance(1)
            threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
            with pytest.raises(KeyboardInterrupt):
                flow.advance(1e9, progress=True)
            assert flow.time > 1 and "vlbm: t = " in capsys.readouterr().err
            flow.advance(flow.time + 1)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_simulation_takes_land_and_floods_it(vlbm):
    flow = vlbm.Simulation(ISLAND)
    flow.advance(to=0.2)
    depth = flow.field("h")
    assert (depth == 0).any()
    flow.set_fields(h=np.where(depth > 0, depth + 0.3, 0))
    flow.advance(to=1)
    assert (flow.field("h") == 0).sum() < (depth == 0).sum() and flow.field("h").min() == 0


def test_a_simulation_with_derivatives_has_a_runs_bits_and_follows_a_stiffer_field(vlbm):
    case = json.loads((REFERENCE / "equations" / "mhd.json").read_text()) | {"grid": {"n_theta": 16}}
    flow = vlbm.Simulation(case)
    flow.advance(to=1.2)
    np.testing.assert_array_equal(flow.field("A"), run(case).last.A)
    flow.set_fields(A=30 * flow.field("A"))
    with pytest.warns(vlbm.FlowWarning, match="own terms are stiff"):
        flow.advance(to=1.205)
    assert flow.diagnostics()["dt"] < 0.1 * Run("run").table()["dt"][-1]


def test_implicit_terms_start_with_a_short_step_on_a_field_that_is_set_later(vlbm):
    tracer = {"carried": "none", "laplacians": [0.1]}
    flow = vlbm.Simulation(
        {
            "grid": {"n_theta": 16},
            "fluid": {"viscosity": 0, "sound_speed": 1e-3},
            "method": {"integrator": "semi-implicit"},
            "time": {"end": 20},
            "tracers": {"q": tracer},
        }
    )
    flow.advance(to=10)
    wave = np.cos(flow.theta)[:, None] + 0 * flow.phi
    flow.set_fields(q=wave)
    flow.advance(to=20)
    np.testing.assert_allclose(flow.field("q"), np.exp(-2) * wave, atol=2e-3)


def test_a_simulation_on_a_region_takes_and_gives_its_own_cells(vlbm):
    stored = run(regions.ISLAND).fields
    flow = vlbm.Simulation(regions.ISLAND, set={"initial.surface_height": 0})
    np.testing.assert_array_equal(flow["h"].x, stored.x)
    assert flow.weights.sum() == pytest.approx(240e3 * 180e3)
    flow.set_fields(h=stored.h[0].values)
    flow.advance(to=2000)
    halfway = flow.state()
    flow.advance(to=4000)
    depth = flow.field("h")
    np.testing.assert_allclose(depth, stored.h[-1], atol=1e-4)
    flow.restore(halfway)
    flow.advance(to=4000)
    np.testing.assert_array_equal(flow.field("h"), depth)


def test_water_that_is_set_on_resting_land_flows(vlbm):
    flow = vlbm.Simulation(regions.FLOOD)
    flow.advance(to=1)
    depth = flow.field("h")
    assert depth[70:90, 100:120].max() == 0
    depth[78:82, 108:112] = 1
    flow.set_fields(h=depth)
    flow.advance(to=3)
    assert flow.field("h")[80, 115] > 0.001 and flow.field("h").sum() == pytest.approx(depth.sum(), rel=1e-12)


def test_a_simulation_leaves_nests_to_a_run(vlbm):
    with pytest.raises(vlbm.InputError, match="nests"):
        vlbm.Simulation(regions.ISLAND | {"nests": {"a": {"region": regions.AROUND_ISLAND, "spacing": 1e3}}})
