"""Random cases, changed in ways that must not change the flow. That finds faults without any right answer."""

import itertools
import re
import signal

import numpy as np
import pytest
from random_cases import EVERY, REGIONS, STACKS, VARIANTS, WITH_EQUATIONS, Draw
from support import Run, case_file, differing, ranks, resumed, run, stopped, vlbm
from support.marks import needs_mpi, slow
from support.variants import covering, name_of

FIRST_SEEDS = itertools.count(0, 1000)


# A change that needs kernels of its own is tried in CI on these, which have each feature once.
FEW = covering(VARIANTS, together=1) + REGIONS[:2] + STACKS[:2] + WITH_EQUATIONS[:1]
COASTAL = [variant for variant in VARIANTS if variant["fluid"] == "coasts"]


def drawn(variants=EVERY, quick=VARIANTS + REGIONS[:3] + STACKS[:2] + WITH_EQUATIONS[:1]):
    """Five seeds for each variant, and other ones for each test. CI takes the first."""
    first = next(FIRST_SEEDS)
    cases = [
        pytest.param(
            v,
            first + i,
            id=f"{first + i}-{name_of(v)}",
            marks=[] if i < len(variants) and v in quick else slow,
        )
        for i, v in enumerate(5 * variants)
    ]
    return pytest.mark.parametrize("variant, seed", cases)


def changed(case, section, **keys):
    return case | {section: case[section] | keys}


def unstirred(variant, seed, **options):
    """The stirring's draws belong to the grid, so they are too weak to see. The kernel stays the same."""
    return changed(Draw(variant, seed, **options).case(), "define", stirred=1e-40)


def flow_of_layer(last, own, ending):
    density = last[f"h{ending}" if "rho" not in last else "rho"].values.astype(float) / own["D"]
    carried = [last[name + ending].values * own["T"] / own["L"] for name in ("u_theta", "u_phi")]
    for name in ("prey", "hunter", "heat", "phase", "crop"):
        carried += [last[each].values / own["Q"] for each in {name, name + ending} if each in last]
    return [density, *(density * field for field in carried)]


def flow(case, **options):
    """The last snapshot in the case's own units: the density, the two momenta, and the tracers' masses. The
    last axis is for the layers."""
    last = run(case, **options).last
    endings = [f"_{k + 1}" for k in range(len(case["fluid"].get("densities", [])))] or [""]
    return np.stack([flow_of_layer(last, case["define"], ending) for ending in endings], axis=-1)


def assert_round_off(a, b, variant):
    """In single precision, round-off may tip a limiter in a few cells. At a shore it passes through the
    square root of a vanishing depth."""
    mean, most = (
        (3e-6, np.inf) if variant["single"] else (1e-10, 1e-7 if variant["fluid"] == "coasts" else 1e-9)
    )
    assert np.abs(a - b).mean() < mean and np.abs(a - b).max() < most


def within(region, *shares):
    """The bounds of a part of a region, which are given as shares of its own."""
    return [region[i & 2] + share * (region[i | 1] - region[i & 2]) for i, share in enumerate(shares)]


def nested(case):
    """Where the nest's kernels are its parent's."""
    surface = case["surface"]
    if set(surface.get("edges", {}).values()) != {"open"}:
        return case
    spacing = np.radians(surface["region"][3] - surface["region"][2]) / case["grid"]["n_theta"] / 1.5
    return case | {
        "nests": {"inner": {"region": within(surface["region"], 0, 0.4, 0.3, 0.8), "spacing": spacing}}
    }


def observed(case):
    """With every kind of output."""
    density, has_terms = "rho" if "sound_speed" in case["fluid"] else "h", "heat" in case["tracers"]
    by_theta = case["surface"].get("shape") in ("torus", "disc", "cylinder")
    places = (
        [[0, 0], [170, 200]]
        if by_theta
        else [[20, 0], [16, 200]]
        if "to" in case["surface"]
        else [[90, 0], [-30, 200]]
    )
    if "region" in case["surface"]:
        west, east, south, north = within(case["surface"]["region"], 0.01, 0.3, 0.5, 0.99)
        places = (
            [[west, south], [east, north]] if "shape" in case["surface"] else [[south, west], [north, east]]
        )
    return changed(
        nested(case),
        "output",
        probes=dict(zip("ab", places, strict=True)),
        mean_from=0,
        extremes=["speed", "vorticity"],
        harmonics={"wave": "0.3*T"},
        arrival={density: 0.01},
        derived={"uv": "u*v"} | ({"rough": "lap(u*v) + inverse_lap(heat) - mean(crop)"} if has_terms else {}),
        integrals={"spin": f"{density}*vorticity^2"},
    ) | {"particles": {"count": 20}}


def cut_into_slabs(case):
    """The limit of a device whose buffers are too small for the grid. Ghost rings then take more memory."""

    def memory(limit):
        said = vlbm("check", case_file(case), status=None, env={"VLBM_DEVICE_LIMITS": limit}).stdout
        found = re.search(r"^memory.*: (\S+) (k|M)B on the device", said, re.M)
        return found and float(found[1]) * {"k": 1e3, "M": 1e6}[found[2]]

    whole = memory("")
    for size in whole * 0.7 ** np.arange(3, 20):
        if (cut := memory(f"buffer={size:.0f}")) != whole:
            return f"buffer={size:.0f}," if cut else ""
    return ""


@drawn(quick=FEW)
def test_further_tracers_probes_particles_and_outputs(variant, seed):
    case = Draw(variant, seed).case()
    dyed = case if variant["scheme"] == "shells" else changed(case, "tracers", dye="Z > 0.1")
    plain, more = run(case, "plain"), run(observed(dyed), "more")
    assert plain.summary["steps"] == more.summary["steps"] and plain.summary["retries"] == 0
    for name in plain.last.data_vars:
        np.testing.assert_array_equal(plain.last[name], more.last[name], name)
    table = more.table()
    added = table["added_mass"] if "added_mass" in table.dtype.names else 0
    assert np.abs((table["mass"] - added) / table["mass"][0] - 1).max() < (
        1e-5 if variant["single"] else 1e-12
    )


@drawn()
def test_slabs_poisoned_buffers_and_a_resume(variant, seed):
    case = observed(Draw(variant, seed).case())
    broken = stopped(case, signal.SIGTERM, path="/u_phi_1/1." if variant.get("stack") else "/u_phi/1.")
    resumed(broken, env={"VLBM_DEVICE_LIMITS": cut_into_slabs(case) + "poison=1"})
    assert differing(broken, run(case, "calm")) == []


@needs_mpi
@drawn()
def test_ranks(variant, seed):
    case = observed(Draw(variant, seed).case())
    count = min(case["grid"]["n_theta"] // 4, 4)
    assert (
        differing(run(case, "together", **ranks(count, {"VLBM_DEVICE_LIMITS": "poison=1"})), run(case)) == []
    )


@drawn(quick=FEW)
def test_the_layout(variant, seed):
    case = observed(Draw(variant, seed).case())
    other = flow(case, method__kernel="gpu", env={"VLBM_DEVICE_LIMITS": "poison=1"})
    assert_round_off(flow(case), other, variant)


def turned(case, random):
    if "region" in case["surface"]:
        west, east, south, north = case["surface"]["region"]
        angle = 0 if "shape" in case["surface"] else random.uniform(-180, 180) - west
        case = changed(case, "surface", region=[west + angle, east + angle, south, north])
        return changed(case, "define", turn=case["define"]["turn"] + np.radians(angle)), lambda fields: fields

    columns = int(random.integers(case["grid"]["n_phi"]))
    angle = case["define"]["turn"] + 2 * np.pi * columns / case["grid"]["n_phi"]
    return changed(case, "define", turn=angle), lambda fields: np.roll(fields, -columns, axis=2)


def negated(fields, index):
    return fields * np.where(np.arange(len(fields)) == index, -1, 1)[:, None, None, None]


def with_region_mirrored(case, first):
    if "region" not in case["surface"]:
        return case
    bounds, kinds = list(case["surface"]["region"]), list(case["surface"]["edges"].values())
    bounds[first : first + 2] = -bounds[first + 1], -bounds[first]
    kinds[first : first + 2] = kinds[first + 1], kinds[first]
    return changed(
        case, "surface", region=bounds, edges=dict(zip(case["surface"]["edges"], kinds, strict=True))
    )


def mirrored_east(case, random):
    case = with_region_mirrored(case, 0)

    case = changed(case, "define", east=-case["define"]["east"], turn=-case["define"]["turn"])
    return case, lambda fields: negated(fields[:, :, ::-1], 2)


def mirrored_north(case, random):
    surface = with_region_mirrored(case, 2)["surface"]
    if surface.get("shape") == "disc":
        return case, lambda fields: fields
    twice_middle = 0 if surface.get("shape") == "cylinder" else np.pi
    swapped = {"from": "to", "to": "from", "first": "last", "last": "first"}
    surface = {swapped.get(k, k): twice_middle - v if k in ("from", "to") else v for k, v in surface.items()}
    tracers = {name: {swapped.get(k, k): v for k, v in own.items()} for name, own in case["tracers"].items()}
    case = changed(case, "define", north=-case["define"]["north"]) | {"surface": surface, "tracers": tracers}
    return case, lambda fields: negated(fields[:, ::-1], 1)


def with_another_seam(case, random):
    if case["surface"].get("shape") != "torus":
        return case, lambda fields: fields
    rings = int(random.integers(1, case["grid"]["n_theta"]))
    ends = {end: case["surface"][end] + 2 * np.pi * rings / case["grid"]["n_theta"] for end in ("from", "to")}
    return changed(case, "surface", **ends), lambda fields: np.roll(fields, rings, axis=1)


def in_other_units(case, random):
    depth = 10 ** random.uniform(-3, 4)
    units = {"L": 10 ** random.uniform(-2, 7), "T": 10 ** random.uniform(-2, 5), "D": depth}
    units |= {"Q": 10 ** random.uniform(-6, 3), "zero": depth * random.uniform(-3, 3)}
    if case["surface"].get("shape") == "plane":
        case = changed(
            case, "surface", region=[x * units["L"] / case["define"]["L"] for x in case["surface"]["region"]]
        )
    return changed(case, "define", **units), lambda fields: fields


@drawn()
def test_turns_mirrors_seams_and_units(variant, seed):
    case, random = unstirred(variant, seed), np.random.default_rng(seed)
    expected, steps = flow(case), Run("run").table()["dt"]
    for change in (turned, mirrored_east, mirrored_north, with_another_seam, in_other_units):
        other, undo = change(case, random)
        if other == case:
            continue
        print(change.__name__)
        pair = undo(flow(other)), expected
        # A long step goes by each cell's southern and eastern faces, so a mirror image may take others.
        is_mirror = variant["scheme"] == "long" and change in (mirrored_east, mirrored_north)
        if is_mirror and not np.array_equal(Run("run").table()["dt"], steps):
            pair = undo(flow(other, time__step=steps.min())), flow(case, time__step=steps.min())
        assert_round_off(*pair, variant)


@drawn(COASTAL)
def test_a_deep_sea_or_a_high_lake_beyond_a_dike(variant, seed):
    case = changed(Draw(variant, seed).case(rings=(32, 40)), "define", stirred=1e-40, side="cos(theta)")
    case = changed(case, "surface", topography="zero + D*(side > 0 ? ground : side > -0.5 ? 100 : floor)")
    case = changed(case, "initial", surface_height="zero + D*(side > -0.25 ? rise : level)")
    alone = flow(changed(case, "define", floor=-1, level=0))
    near = np.cos(Run("run").fields.theta.values) > 0
    for floor, level in [(-300, 0), (19, 20)]:
        other = flow(changed(case, "define", floor=floor, level=level))
        assert np.abs(other - alone)[1:3, near].mean() < 0.1 * np.abs(alone[1:3, near]).mean(), level


def other_methods(variant):
    if variant["fluid"] == "coasts" or variant["scheme"] == "shells":
        return []
    return (
        [{}]
        if variant["scheme"] != "explicit"
        else []
        if variant["axisymmetric"] or "open" in variant.get("edges", "")
        else [{"integrator": "semi-implicit"}]
    )


@drawn(quick=FEW[:-1])
def test_half_the_step_and_other_methods_agree_or_warn(variant, seed):
    case = changed(Draw(variant, seed, is_smooth=True).case(rings=(28, 32)), "define", stirred=1e-40)
    expected = flow(case)
    summary = Run("run").summary
    common = {key: case["method"][key] for key in ("precision", "coasts")}
    halved = changed(case, "time", step=summary["time"] / summary["steps"] / 2)
    for other in [halved, *(case | {"method": common | method} for method in other_methods(variant))]:
        error = np.abs(flow(other) - expected)[1:3].mean() / np.abs(expected[1:3]).mean()
        assert error < 0.05 or summary["warnings"] or Run("run").summary["warnings"], other["method"]
