"""A flow that a script steers."""

import ctypes
import datetime
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import centres, give_arrays, shape_of
from ._case import Settings, Source, loaded, plain
from ._library import Error, call, encoded, library
from ._progress import Progress, watching


class Simulation:
    """A case on a device, without any files of results. Use it in a `with` block, or `close` it.

    `case` is the name of a built-in case, a file, JSON text or a dict, and `set` changes its keys by their
    dotted paths. An entry of its `inputs` may be an array. `device` is as for `--device`.

    Arrays have the `shape` (n_theta, n_phi). `theta` has the colatitudes of their rows, and `phi` the
    longitudes of their columns, in radians; `lat` and `lon` have them in degrees.
    """

    def __init__(self, case: Source, set: Settings = None, device: str | int | None = None) -> None:
        self._handle = ctypes.c_void_p()
        self._lock = threading.RLock()
        self._users = 0
        self._release = weakref.finalize(self, library.vlbm_release, self._handle)
        self._release.atexit = False  # another thread may still be advancing it
        with loaded(case, set) as handle:
            self.shape = shape_of(handle.value)
            self.theta, self.phi, self.lat, self.lon = centres(handle.value).values()
            call(
                library.vlbm_open,
                handle,
                encoded(None if device is None else str(device)),
                ctypes.byref(self._handle),
            )

    def __repr__(self) -> str:
        state = f"at t = {self.time:g}" if self._release.alive else "closed"
        return f"<vlbm.Simulation of {self.shape[0]} x {self.shape[1]}, {state}>"

    @contextmanager
    def _held(self) -> Iterator[ctypes.c_void_p]:
        with self._lock:
            if not self._release.alive:
                raise Error("the simulation has been closed, and its handle released")
            self._users += 1
            try:
                yield self._handle
            finally:
                self._users -= 1

    @property
    def time(self) -> float:
        """Where the flow stands, in the case's units."""
        with self._held() as handle:
            return float(library.vlbm_time(handle))

    def set_fields(self, /, **arrays: ArrayLike) -> None:
        """Replaces `rho` or `h`, `u_theta`, `u_phi`, tracers or inputs by arrays or numbers: all, or none.

        Before the first `advance` this makes the start, with the scales that follow from it. Later it
        keeps those.
        """
        with self._held() as handle:
            give_arrays(library.vlbm_set, handle, library.vlbm_case_of(handle), arrays)

    def advance(self, to: float | datetime.timedelta | np.timedelta64, progress: Progress = None) -> None:
        """Goes on to a time since the start. Ctrl-C stops it between two steps, from where it can go on.

        `progress` says whether to show a line; by default one shows in a terminal or a notebook. It may
        also be a function of the time and the end, which stops the flow by returning True.
        """
        time = plain(to) if hasattr(to, "__array__") or isinstance(to, datetime.timedelta) else to
        if not isinstance(time, SupportsFloat):
            raise Error(
                f"cannot advance to {to!r}: the time must be a number in the case's units, or a timedelta"
            )
        with self._held() as handle, watching(progress) as callback:
            call(library.vlbm_advance, handle, float(time), callback, None)

    def field(self, name: str) -> NDArray[np.float64]:
        """A new array with a field such as "vorticity", or a tracer."""
        values = np.empty(self.shape)
        with self._held() as handle:
            call(
                library.vlbm_get,
                handle,
                encoded(name),
                values.ctypes.data_as(ctypes.POINTER(ctypes.c_double)),
                values.size,
            )
        return values

    def close(self) -> None:
        """Frees the device. Closing again does nothing."""
        with self._lock:
            if self._users:
                raise Error("the simulation cannot be closed from within its own progress callback")
            self._release()

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise Error("a simulation cannot be copied or pickled; open another, and set its fields")
