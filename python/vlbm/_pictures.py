"""Pictures, which a notebook shows inline."""

import base64
import os
from pathlib import Path
from typing import Any

from ._case import plain
from ._library import Listener, call, encoded, library, word_list


class Picture(os.PathLike[str]):
    """The file at `path`, as it was drawn. With `frames`, that is the last of `paths`."""

    def __init__(self, paths: list[Path]) -> None:
        self.paths, self.path = paths, paths[-1]
        self._bytes = self.path.read_bytes()

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<vlbm.Picture {self.path}>"

    def _repr_png_(self) -> bytes | None:
        return self._bytes if self.path.suffix == ".png" else None

    def _repr_svg_(self) -> str | None:
        return self._bytes.decode() if self.path.suffix == ".svg" else None

    def _repr_html_(self) -> str | None:
        if self.path.suffix != ".gif":
            return None
        return f'<img src="data:image/gif;base64,{base64.b64encode(self._bytes).decode()}">'


def _text(value: Any) -> str:
    if not isinstance(value, str | int | float | list | tuple):
        value = plain(value)
    return ",".join(map(_text, value)) if isinstance(value, list | tuple) else str(value)


def draw(folder: Path, options: dict[str, Any]) -> Picture:
    words = [
        f"--{name}" if value is True else f"--{name}={_text(value)}"
        for name, value in options.items()
        if value is not None and value is not False
    ]
    paths: list[Path] = []
    wrote = Listener(lambda _, path: paths.append(Path(os.fsdecode(path))))
    call(library.vlbm_plot, encoded(str(folder)), word_list(words), wrote, None)
    return Picture(paths)
