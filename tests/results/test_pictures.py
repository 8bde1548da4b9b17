"""Arrows, contours, anomalies, coasts, diagrams and films."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import SMALL, run, vlbm
from support.cases import SAMPLED
from support.files import EARTH, globe
from support.marks import slow

AXIS = np.array([np.sin(1), 0, np.cos(1)])
SPIN = SMALL | {
    "grid": {"n_theta": 48},
    "time": {"end": 1e-6},
    "initial": {"u_phi": "0.1*cos(lat)", "tilt": 1},
}


def strokes(*options):
    """The points of each path of an SVG picture."""
    vlbm("plot", "run", "--out", "a.svg", *options)
    paths = re.findall(r'<path [^>]*stroke-width[^>]* d="([^"]*)"', Path("a.svg").read_text())
    return [np.array(re.findall(r"[ML] (\S+) (\S+)", path), float) for path in paths]


def on_sphere(view, x, y):
    """The place at a point of a view, whose box goes from -1 to 1."""
    if view == "map":
        lat, lon = y * np.pi / 2, x * np.pi
    elif view == "globe":  # from 0 N, 90 E
        return np.array([-x, np.sqrt(1 - x * x - y * y), y]).T
    else:  # the meridian 0 is at the bottom of the north's view, and at the top of the south's
        sign = 1 if view == "north" else -1
        lat, lon = sign * (1 - np.hypot(x, y)) * np.pi / 2, np.arctan2(x, -sign * y)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T


@pytest.mark.parametrize("view", ["globe", "map", "north", "south"])
def test_arrows_follow_a_tilted_rigid_rotation(view):
    run(SPIN)
    options = ["--field", "rho", "--view", view, *(["--centre", "0,90"] if view == "globe" else [])]
    paths = strokes(*options, "--arrows")
    plain = paths[0] if view == "map" else next(path for path in paths if len(path) > 500)  # the graticule
    low, high = plain.min(axis=0), plain.max(axis=0)
    arrows = [path for path in paths if len(path) > 500][-1]
    tail, tip = ((2 * (arrows[k::5] - low) / (high - low) - 1) * [1, -1] for k in (0, 1))
    middle = (tail + tip) / 2
    here = on_sphere(view, *middle.T)
    way = on_sphere(view, *(middle + 1e-4 * (tip - tail)).T) - here
    wind = np.cross(AXIS, here)
    cosines = (way * wind).sum(axis=1) / np.linalg.norm(way, axis=1) / np.linalg.norm(wind, axis=1)
    assert len(cosines) > 200 and cosines.min() > 0.99


def colours(*options):
    """The number of colours that fill a fair part of a map."""
    vlbm("plot", "run", "--view", "map", "--out", "a.png", "--size", "900", *options)
    pixels = np.asarray(Image.open("a.png").convert("RGB"))[60:380, 70:760].reshape(-1, 3)
    return (np.unique(pixels, axis=0, return_counts=True)[1] > 300).sum()


def test_one_spike_does_not_bleach_a_field():
    run(SPIN, initial={"rho": "1 + 1e-4*z + 0.3*(x > 0.998)"})
    assert colours("--field", "rho", "--time", "0") > 50


def test_anomalies_contours_and_coasts():
    (globe()[["h"]] - 5100).to_netcdf("in.nc")
    lake = {
        "sphere__topography": "floor - 4000",
        "initial__h": "4000 - floor + 1e-3*z",
        "output__fields": "h",
    }
    run(EARTH, inputs__floor="in.nc", **lake)
    Path("in.nc").unlink()
    vlbm("plot", "run", "--field", "h", "--anomaly", "--view", "map", "--out", "a.png", "--size", "900")
    pixels = np.asarray(Image.open("a.png").convert("RGB"), int)
    assert (
        np.ptp(pixels[90, [120, 300, 420, 600]], axis=0).max() <= 2
        and pixels[90, 120, 0] > pixels[90, 120, 2] + 50
    )
    # The input is 0 at x = 1/2.
    for options, x in [(["--coasts"], 0.5), (["--coasts", "floor + 100"], 0)]:
        paths = strokes("--field", "h", "--centre", "0,60", *options)
        disc, line = (
            [path for path in paths if len(path) > 500][0],
            [path for path in paths if len(path) > 500][-1],
        )
        across, up = ((2 * (line - disc.min(axis=0)) / np.ptp(disc, axis=0) - 1) * 0.9999).T
        found = -across * np.sin(np.pi / 3) + np.sqrt(np.maximum(0, 1 - across**2 - up**2)) * np.cos(
            np.pi / 3
        )
        assert np.median(np.abs(found - x)) < 0.01
    assert sum(map(len, strokes("--contours", "h"))) > sum(map(len, strokes())) + 2000
    assert "lacks the field" in vlbm("plot", "run", "--arrows", status=2).stderr
    assert "unknown name" in vlbm("plot", "run", "--coasts", "flor", status=2).stderr


def test_a_longitude_time_diagram_shows_the_drift():
    run(
        SMALL,
        initial={"u_phi": "0.2*cos(lat)", "rho": "balanced"},
        tracers__q="x",
        time__end=5 * np.pi / 2,
        output__every=0.5,
    )
    vlbm("plot", "run", "--chart", "hovmoller", "--centre", "0", "--out", "a.png", "--size", "720")
    green = np.asarray(Image.open("a.png").convert("RGB"), float)[:, 73:597, 1]
    for row, lon in [(48, 90), (296, 45), (543, 0)]:
        assert np.angle(
            -(green[row] * np.exp(2j * np.pi * np.arange(524) / 524)).sum(), deg=True
        ) == pytest.approx(lon, abs=3)


@pytest.mark.parametrize("n_phi", [1, 32])
def test_a_film(n_phi):
    run(SMALL, grid__n_phi=n_phi, initial={"rho": "1 + 0.1*z^2"})
    vlbm("plot", "run", "--field", "rho", "--out", "a.gif", "--size", "400")
    vlbm("plot", "run", "--field", "rho", "--frames", "--out", "a.png", "--size", "400")
    film = Image.open("a.gif")
    assert film.n_frames == 5 and film.info["loop"] == 0
    film.seek(3)
    slips = [
        np.abs(np.asarray(film.convert("RGB"), int) - Image.open(f"a_000{k}.png").convert("RGB")).mean()
        for k in (3, 0)
    ]
    assert slips[0] < min(5, slips[1])


def test_means_and_probes_are_drawn():
    run(SAMPLED)
    assert vlbm("plot", "run", "--mean", "--field", "h_variance").stdout.strip() == "run/h_variance_mean.png"
    vlbm(
        "plot", "--anomaly", "run", "--mean", "--field", "potential_vorticity", "--arrows", "--view", "south"
    )
    vlbm("plot", "run", "--chart", "probes", "--field", "dye")
    page = Path("run/report.html").read_text()
    assert "Time means" in page and 'alt="probes"' in page and "<aside>" not in page
    run(SMALL)
    assert "output.mean_from" in vlbm("plot", "run", "--mean", status=2).stderr


@slow
def test_the_report_of_many_snapshots_is_small():
    run(SMALL, output={"every": 0.001, "fields": "rho"}, analysis__spectrum_degree=0)
    assert Path("run/report.html").stat().st_size < 4e6


def test_a_chart_takes_a_field_or_refuses_it():
    run(SMALL, output__mean_from=0)

    def chart(*words):
        vlbm("plot", "run", "--chart", "zonal-mean", "--out", "chart.svg", *words)
        return Path("chart.svg").read_text()

    assert (
        len({chart(), chart("--field", "vorticity"), chart("--mean"), chart("--mean", "--field", "rho")}) == 4
    )
    assert "not of one field" in vlbm("plot", "run", "--chart", "spectrum", "--field", "rho", status=2).stderr
