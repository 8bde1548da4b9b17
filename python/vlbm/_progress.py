"""The progress line, and Ctrl-C while the library works."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ._library import STOPPED, Error, ProgressCallback, give_warnings

# Whether to show a line, None for where it would be seen; or a function of the time and the end.
Progress = bool | Callable[[float, float], object] | None


class _Line:
    """It shows only once the work has taken a while."""

    def __init__(self) -> None:
        self.due = time.monotonic() + 0.5
        self.width = 0

    def show(self, now: float, end: float) -> None:
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + 0.2
        text = f"vlbm: t = {now:.5g} of {end:.5g} ({now / end:.0%})"
        print(f"\r{text:<{self.width}}", end="", file=sys.stderr, flush=True)
        self.width = max(self.width, len(text))

    def clear(self) -> None:
        if self.width:
            print(f"\r{'':<{self.width}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def _interrupts_kept(raised: list[BaseException]) -> Iterator[None]:
    """An exception that Ctrl-C raised on the way into a callback would be lost."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return

    def keep(number: int, frame: Any) -> None:
        try:
            usual(number, frame)
        except BaseException as exception:
            raised.append(exception)

    signal.signal(signal.SIGINT, keep)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def watching(progress: Progress) -> Iterator[Any]:
    """Gives the callback for the library. What is raised while it works stops it, and is raised after."""
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    line = _Line()
    report = progress if callable(progress) else line.show if progress else None
    raised: list[BaseException] = []

    def callback(_: object, now: float, end: float) -> bool:
        try:
            give_warnings()
            return bool(report and report(now, end)) or bool(raised)
        except BaseException as exception:
            raised.append(exception)
            return True

    try:
        with _interrupts_kept(raised):
            yield ProgressCallback(callback)
    except Error as error:
        if error.status != STOPPED or not raised:
            raise
    finally:
        line.clear()
    if raised:
        raise raised[0]
