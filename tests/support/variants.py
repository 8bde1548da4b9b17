"""The choices that are baked into a kernel."""

import itertools

import pytest

from support.marks import slow

SCHEMES = ("upwind1", "upwind2", "upwind3", "upwind5", "weno5")
LAYOUTS = {"kernel": ("cpu", "gpu"), "axisymmetric": (False, True)}
OF_POPULATIONS = {
    "quadrature": (3, 4, 5),
    "advection": SCHEMES,
    "form": ("balanced", "direct", "komissarov"),
    "curvature": ("published", "skew"),
    "integrator": ("imex", "rk3"),
} | LAYOUTS
OF_MOMENTS = {
    "collision": ("regularised",),
    "advection": (*SCHEMES, "hybrid"),
    "stress": (False, "relaxed", "navier-stokes"),
    "bottom": (False, True),
} | LAYOUTS


def every_variant(choices):
    return [dict(zip(choices, values, strict=True)) for values in itertools.product(*choices.values())]


def covering(variants, together=2):
    """A few of the variants, among which any so many choices meet."""
    pairs = [set(itertools.combinations(variant.items(), together)) for variant in variants]
    unmet, few = set().union(*pairs), []
    while unmet:
        best = max(range(len(variants)), key=lambda i: len(pairs[i] & unmet))
        unmet -= pairs[best]
        few.append(variants[best])
    return few


def marked(variants, is_quick):
    return [variant if is_quick(variant) else pytest.param(variant, marks=slow) for variant in variants]


def name_of(variant):
    return "-".join(
        key if value is True else str(value) for key, value in variant.items() if value is not False
    )


def method_of(variant):
    return {key: value for key, value in variant.items() if value and key not in ("axisymmetric", "bottom")}


def noise(seed, amplitude, axisymmetric):
    """A formula that differs at random from cell to cell."""
    return (
        f"{amplitude}*sin({1000 + 37 * seed}*(theta^2 + {0 if axisymmetric else 1}*(phi + theta)^2))".replace(
            " + 0*(phi + theta)^2", ""
        )
    )
