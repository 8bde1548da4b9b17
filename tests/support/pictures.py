"""Reading what the program has drawn."""

import re
import zlib
from pathlib import Path

from support import vlbm


def words_of_chart(folder, name):
    """As its PDF has them, with a backslash before each bracket."""
    vlbm("plot", folder, "--chart", name, "--out", "chart.pdf")
    page = zlib.decompress(re.search(rb"stream\n(.*?)\nendstream", Path("chart.pdf").read_bytes(), re.S)[1])
    return b"".join(re.findall(rb"\((.*?)(?<!\\)\)", page))
