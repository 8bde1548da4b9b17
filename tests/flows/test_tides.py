"""Steps and particles under a periodic force."""

import numpy as np
import pytest
from support import CASES, run

LONG = {"integrator": "semi-implicit"}


def test_long_steps_follow_a_small_tide_on_a_jet():
    def tide(method):
        probes = run(CASES / "tide-on-jet.json", method=method).table("probes")
        times = np.arange(4 * 86400, 6 * 86400, 600)
        return np.mean(
            np.interp(times, probes["time"], probes["equator_h"]) * np.exp(2j * np.pi * times / 43200)
        )

    assert abs(tide(LONG) / tide({}) - 1) < 0.05


def test_long_steps_do_not_grow_at_the_turning_points_of_a_tide():
    def velocity(method):
        last = run(CASES / "standing-tide.json", method=method).last
        return np.array([last.u_theta, last.u_phi])

    explicit = velocity({})
    assert np.linalg.norm(velocity(LONG) - explicit) < 0.05 * np.linalg.norm(explicit)


@pytest.mark.parametrize("method", [{}, LONG], ids=["explicit", "long"])
def test_a_tide_takes_a_particle_back_to_its_start(method):
    lon = run(CASES / "tidal-drift.json", method=method).table("particles")["lon"]
    assert len(lon) == 4 and np.abs((lon + 180) % 360 - 180).max() * 111.2 < 2
