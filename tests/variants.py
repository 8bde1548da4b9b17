"""The choices that are baked into a kernel."""

import itertools

from support import EXHAUSTIVE

CHOICES = {
    "quadrature": (3, 4, 5),
    "advection": ("upwind1", "upwind2", "upwind3", "upwind5", "weno5"),
    "komissarov": (False, True),
    "curvature": ("published", "skew"),
    "integrator": ("imex", "rk3"),
    "kernel": ("cpu", "gpu"),
    "axisymmetric": (False, True),
}


def every_variant():
    return [dict(zip(CHOICES, values, strict=True)) for values in itertools.product(*CHOICES.values())]


def covering(variants):
    """A few of the variants, among which any two choices meet."""
    pairs = [set(itertools.combinations(variant.items(), 2)) for variant in variants]
    unmet, chosen = set().union(*pairs), []
    while unmet:
        best = max(range(len(variants)), key=lambda i: len(pairs[i] & unmet))
        unmet -= pairs[best]
        chosen.append(variants[best])
    return chosen


VARIANTS = every_variant() if EXHAUSTIVE else covering(every_variant())


def name_of(variant):
    return "-".join(
        key if value is True else str(value) for key, value in variant.items() if value is not False
    )


def method_of(variant):
    return {key: value for key, value in variant.items() if key != "axisymmetric"}


def noise(seed, amplitude, axisymmetric):
    """A formula that differs at random from cell to cell."""
    return (
        f"{amplitude}*sin({1000 + 37 * seed}*(theta^2 + {0 if axisymmetric else 1}*(phi + theta)^2))".replace(
            " + 0*(phi + theta)^2", ""
        )
    )
