"""Tables of numbers in time, as inputs."""

import datetime
from pathlib import Path

import numpy as np
import pytest
from support import Run, case_file, differing, ranks, refusal, run, vlbm
from support.marks import needs_mpi

START = datetime.datetime(2010, 2, 12, 18)
HOURS, LEVELS = [0, 6, 12, 30], [0.5, -1.25, 1234.5, 2.0]
CASE = {
    "inputs": {"level": "gauge.csv"},
    "grid": {"n_theta": 8},
    "sphere": {"radius": 1e8},
    "fluid": {"viscosity": 0, "sound_speed": 100},
    "time": {"end": "24h", "start_date": "2010-02-12 18:00"},
    "output": {"every": "3h", "derived": {"seen": "level"}},
}
EXPECTED = np.interp(range(0, 25, 3), HOURS, LEVELS)


def rows(when="%Y-%m-%d %H:%M", line="{},{}\n", number=str):
    times = [when(h) if callable(when) else f"{START + datetime.timedelta(hours=h):{when}}" for h in HOURS]
    return [line.format(time, number(level)) for time, level in zip(times, LEVELS, strict=True)]


def table(head="time,level\n", **options):
    return head + "".join(rows(**options))


def german(level):
    return f"{level:,}".translate(str.maketrans(",.", ".,"))


CLEAN = rows()
SAVED = {
    "clean": table(),
    "no names": table(""),
    "semicolons": table("Zeit;Pegel\n", when="%d.%m.%Y %H:%M", line="{};{}\r\n", number=german),
    "quoted commas": table(line='"{}","{}"\n', number=german),
    "thousands": table(line='{},"{}"\n', number="{:,}".format),
    "french": table(
        "t;h\n", when="%d/%m/%y %H:%M", line="{};{}\n", number=lambda x: german(x).replace(".", "\u202f")
    ),
    "american": table(when="%-m/%-d/%Y %-I:%M:%S %p"),
    "named months": table(when="%a, %d %b %Y %H:%M", line='"{}",{}\n'),
    "zone": table(when=lambda h: f"{START + datetime.timedelta(hours=h + 2):%Y-%m-%dT%H:%M:%S}+02:00"),
    "clock apart": table("date\ttime\tlevel\n", when="%Y/%m/%d\t%H:%M", line="{}\t{}\r"),
    "compact": table("date,level\n", when="%Y%m%d%H"),
    "day numbers": table("date,level\n", when=lambda h: 40221.75 + h / 24),
    "title and notes": table("sep=,\nGauge 7,,\n\n,,\ntime,level,\n", line="{},{},\n,,\n")
    + "Source: a harbour\n",
    "margin": table(",,\n,time,level\n", line=",{},{}\n"),
    "numbered rows": ",time,level\n" + "".join(f"{i},{row}" for i, row in enumerate(CLEAN)),
    "newest first": "time,level\n" + "".join(reversed(CLEAN)),
    "gaps and repeats": "".join(
        [*CLEAN[:2], CLEAN[1], "2010-02-13 01:00,\n2010-02-13 02:00,#N/A\n", *CLEAN[2:]]
    ),
    "text beside": table("time,level,note\n", line="{},{},fair\n"),
    "units": table("t (h),level [cm]\n", when=str, number=lambda x: 100 * x),
    "units beneath": table("time,level\nUTC,mm\n", number=lambda x: 1000 * x),
    "seconds and blanks": table("# t   level (m)\n", when=lambda h: 3600 * h, line="  {}   {}\n"),
    "durations": table(when="{}:00:00".format, number=lambda x: str(x).replace("-", "\u2212")),
    "utf-16": table(line="{}\t{}\r\n", head="time\tH\u00f6he\r\n").encode("utf-16"),
    "windows": table("time,H\u00f6he\n").encode("cp1252"),
}


def save(text, name="gauge.csv"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())


def seen(case=CASE, **options):
    fields = run(case, **options).fields
    assert np.ptp(fields.seen.values, axis=(1, 2)).max() == 0
    return fields.seen.values[:, 0, 0]


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_people_save_it_gives_the_values_of_a_clean_one(name):
    save(SAVED[name])
    np.testing.assert_allclose(seen(), EXPECTED, rtol=1e-12)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("t,h\n1/2/2010,1\n1/3/2010,2\n", "none that tells the day from the month"),
        ('t,h\n0,"1,234"\n90000,"1,236"\n', "may be a decimal mark or may part thousands"),
        ("t,h\n0,1,5\n90000,2,5\n", "is there a decimal comma?"),
        ("t,a,b\n0,1,2\n90000,1,2\n", "set inputs.level.variable to one of: a, b"),
        ("t,h\n0,1\n50,1..5\n90000,2\n", "'1..5' in its line 3, which is not a number"),
        ("t,h\n0,1\nnoon,3\n90000,2\n", "no time or date in its line 3, which begins with 'noon'"),
        ("t,h\n2010-02-12,1\n17,3\n", "'17' in its line 3, which is not a time like those before it"),
        ("year,h\n2010,1\n2010,2\n2010,3\n", "its first column must hold the whole time"),
        ("t,h\n600,1\n90000,2\n", "its frames go from t = 600 to"),
        ("t,h\n0,1\n\0,2\n", "holds the character 0"),
        (",date,h\n1,\n2,2010-02-27,3\n", "'' in its line 2, which is not a time"),
        ("", "has no row that begins with a time"),
    ],
)
def test_a_table_that_is_ambiguous_or_wrong_is_refused_with_the_cause(text, cause):
    save(text)
    assert cause in refusal(CASE)


def test_a_track_has_its_hemispheres_and_crosses_the_date_line():
    save("time,Lat,Lon\n2010-02-12 18:00,10.0S,170.0E\n2010-02-13 18:00,14.0S,170.0W\n")
    for column, ends in {"lat": (-10, -14), "lon": (170, 190)}.items():
        np.testing.assert_allclose(seen(inputs__level__variable=column), np.linspace(*ends, 9))


def test_degrees_that_a_name_gives_as_its_unit_become_radians():
    save("t,lat (\u00b0N)\n0,90\n1e5,90\n")
    np.testing.assert_allclose(seen(), np.pi / 2)


def test_one_time_of_a_table_is_a_number_and_other_surfaces_take_tables():
    save(table())
    assert (seen(inputs__level__time="2010-02-13 00:00") == -1.25).all()
    torus = CASE | {"surface": {"shape": "torus", "tube": 0.4, "radius": 1e8}, "sphere": {}}
    np.testing.assert_allclose(seen(torus, grid__n_theta=14), EXPECTED, rtol=1e-12)


def test_tables_are_joined_and_different_values_at_one_time_get_a_warning():
    save("".join(CLEAN[:2]), "b.csv")
    save("".join([*CLEAN[1:3], CLEAN[3].replace("2.0", "1"), CLEAN[3].replace("2.0", "3")]), "a.csv")
    np.testing.assert_allclose(seen(inputs__level="*.csv"), EXPECTED, rtol=1e-12)
    assert (
        "a.csv has several values at 1 of its times"
        in vlbm("check", case_file(CASE), inputs__level="a.csv", time__start_date="2010-02-13").stderr
    )


@needs_mpi
def test_a_table_gives_the_same_bits_on_ranks_and_must_stay_for_a_resume():
    save(table())
    case = CASE | {"grid": {"n_theta": 12}}
    whole = run(case, "whole")
    assert differing(whole, run(case, **ranks(2))) == []
    run(case, time__end="9h")
    save(table().replace("-1.25", "-1.5"))
    assert "has changed" in vlbm("resume", "run", time__end="24h", status=2).stderr
    save(table())
    vlbm("resume", "run", time__end="24h")
    assert Run("run").fields.seen.equals(whole.fields.seen)
