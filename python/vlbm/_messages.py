"""The library words its advice for the command line. Here it is put in Python's terms."""

import re

_OPTIONS = (
    "out|device|field|time|view|chart|centre|range|size|title|frames|arrows|contours|anomaly|coasts|mean|"
    "extremes|harmonics|region|colours|log|particles"
)
_BEFORE = r"(?<![^\s(])"


def in_python(message: str) -> str:
    message = re.sub(
        r"go on with: vlbm resume (.*)$", lambda run: f"go on with vlbm.resume({run[1]!r})", message
    )
    message = re.sub(r"; see 'vlbm plot --help'", "; see help(vlbm.plot)", message)
    message = re.sub(_BEFORE + r"--set ([\w.]+)=([\w.-]*\w)", r"set={'\1': '\2'}", message)
    message = re.sub(_BEFORE + r"--overwrite\b", "overwrite=True", message)
    return re.sub(_BEFORE + rf"--({_OPTIONS}|set)(?![\w/-])", r"`\1`", message)
