"""A flow that a script steers."""

import ctypes
import datetime
import json
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import centres, give_arrays, shape_of
from ._case import Settings, Source, loaded, plain
from ._labels import labelled_fields, labelled_rows, with_dates
from ._library import InputError, Table, call, encoded, library
from ._progress import Progress, watching

if TYPE_CHECKING:
    import xarray

_DOUBLES = ctypes.POINTER(ctypes.c_double)


class State:
    """Where a `Simulation` stood at `time`. It can be restored any number of times."""

    def __init__(self, handle: ctypes.c_void_p, time: float) -> None:
        self._handle, self.time = handle, time
        weakref.finalize(self, library.vlbm_state_release, handle)

    def __repr__(self) -> str:
        return f"<vlbm.State at t = {self.time:g}>"

    def __reduce__(self) -> str:
        raise InputError("a state cannot be copied or pickled; a run's checkpoints last beyond the process")


class Simulation:
    """A case on a device, without any files of results. Use it in a `with` block, or `close` it.

    `case` is the name of a built-in case, a file, JSON text or a dict, and `set` changes its keys by their
    dotted paths. An entry of its `inputs` may be an array. `device` is as for `--device`.

    Arrays have the `shape` (n_theta, n_phi). `theta` has the colatitudes of their rows, and `phi` the
    longitudes of their columns, in radians; `lat` and `lon` have them in degrees. On a plane, `y` and `x`
    have their places. `weights` has each cell's area, so that `(flow.weights * values).sum()` is an integral
    over the surface.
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
            self.y, self.x = self.lat, self.lon
            areas = np.empty(self.shape[0])
            library.vlbm_case_weights(handle, areas.ctypes.data_as(_DOUBLES))
            self.weights = np.broadcast_to(areas[:, None], self.shape)
            self._case = json.loads(library.vlbm_case_describe(handle))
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
                raise InputError("the simulation has been closed, and its handle released")
            self._users += 1
            try:
                yield self._handle
            finally:
                self._users -= 1

    @property
    def time(self) -> float:
        """The time that the flow has reached, in the case's units."""
        with self._held() as handle:
            return float(library.vlbm_time(handle))

    @property
    def dt(self) -> float:
        """The step that it would take next."""
        with self._held() as handle:
            return float(library.vlbm_step(handle))

    def set_fields(self, /, **arrays: ArrayLike) -> None:
        """Replaces `rho` or `h`, `u_theta`, `u_phi`, tracers or inputs by arrays or numbers: all, or none.

        Before the first `advance` this makes the start, with the scales that follow from it. Later it
        keeps those.
        """
        with self._held() as handle:
            give_arrays(library.vlbm_set, handle, library.vlbm_case_of(handle), arrays)

    def advance(
        self, to: float | str | datetime.timedelta | np.timedelta64, progress: Progress = None
    ) -> None:
        """Goes on to a time since the start, such as 2.5 or "5 days".

        Ctrl-C stops it between two steps, from where it can go on.
        `progress` says whether to show a line; by default one shows in a terminal or a notebook. It may
        also be a function of the time and the end, which stops the flow by returning True.
        """
        time = plain(to) if hasattr(to, "__array__") or isinstance(to, datetime.timedelta) else to
        if isinstance(time, str):
            with self._held() as handle:
                seconds = ctypes.c_double()
                call(library.vlbm_case_time, library.vlbm_case_of(handle), encoded(time), seconds)
            time = seconds.value
        if not isinstance(time, SupportsFloat):
            raise InputError(
                f"cannot advance to {to!r}: a time is a number in the case's units, a text or a timedelta"
            )
        with self._held() as handle, watching(progress) as callback:
            call(library.vlbm_advance, handle, float(time), callback, None)

    def _grid_from(self, function: Any, name: str) -> NDArray[np.float64]:
        values = np.empty(self.shape)
        with self._held() as handle:
            call(function, handle, encoded(name), values.ctypes.data_as(_DOUBLES), values.size)
        return values

    def _labelled(self, function: Any, names: list[str]) -> "xarray.Dataset":
        angles = {"lat": self.lat, "lon": self.lon, "theta": self.theta, "phi": self.phi}
        coordinates = {
            **({"y": self.y, "x": self.x} if self._case["is_plane"] else angles),
            "area": self.weights[:, 0],
        }
        with self._held():
            return labelled_fields(
                {name: self._grid_from(function, name) for name in names}, coordinates, self.time, self._case
            )

    def _columns_from(self, function: Any) -> dict[str, NDArray[np.float64]]:
        table = Table()
        with self._held() as handle:
            call(function, handle, table)
            values = np.ctypeslib.as_array(table.values, (table.rows, table.columns))
            return {table.names[i].decode(): values[:, i].copy() for i in range(table.columns)}

    def field(self, name: str) -> NDArray[np.float64]:
        """A new array with a field such as "vorticity", a tracer, or one of `output.derived`."""
        return self._grid_from(library.vlbm_get, name)

    def __getitem__(self, name: str) -> "xarray.DataArray":
        """A field as an xarray DataArray, with its coordinates and units."""
        return self._labelled(library.vlbm_get, [name])[name]

    def to_xarray(self) -> "xarray.Dataset":
        """The fields of `output.fields`, as one frame of a run's snapshots."""
        return self._labelled(
            library.vlbm_get, [own["name"] for own in self._case["fields"] if own["is_output"]]
        )

    def mean(self, name: str) -> "xarray.DataArray":
        """A field's mean since `output.mean_from`, or its variance by a name such as "h_variance"."""
        return self._labelled(library.vlbm_get_mean, [name])[name]

    def extreme(self, name: str) -> "xarray.DataArray":
        """A field of `output.extremes` or `output.arrival`, such as "h_max" or "arrival_time"."""
        return self._labelled(library.vlbm_get_extreme, [name])[name]

    def harmonic(self, name: str) -> "xarray.DataArray":
        """An amplitude or a phase of `output.harmonics`, such as "h_M2_amplitude"."""
        return self._labelled(library.vlbm_get_harmonic, [name])[name]

    def diagnostics(self) -> dict[str, float]:
        """A row of diagnostics.csv for the flow as it is, with the energy's budget since the start."""
        return {name: float(own[0]) for name, own in self._columns_from(library.vlbm_diagnostics).items()}

    def probes(self) -> "xarray.Dataset":
        """The series of `output.probes` so far, with the names of probes.csv."""
        return with_dates(
            labelled_rows(self._columns_from(library.vlbm_probes), ["time"]), self._case.get("start_date")
        )

    def particles(self) -> "xarray.Dataset":
        """Where the particles are, and the output's fields there."""
        columns = self._columns_from(library.vlbm_particles)
        return labelled_rows(
            columns | {"particle": np.arange(columns["theta"].size, dtype=float)}, ["particle"]
        )

    def state(self) -> State:
        """All that the flow needs to go on from here, with its means, probes, budget and particles."""
        made = ctypes.c_void_p()
        with self._held() as handle:
            call(library.vlbm_save, handle, ctypes.byref(made))
            return State(made, self.time)

    def restore(self, state: State) -> None:
        """Goes to a state of this case, also after a blow-up, and has the same bits from there.

        Inputs stay as they are.
        """
        if not isinstance(state, State):
            raise InputError(f"restore takes what state() gave, and not this {type(state).__name__}")
        with self._held() as handle:
            call(library.vlbm_restore, handle, state._handle)

    def close(self) -> None:
        """Frees the device. Closing again does nothing."""
        with self._lock:
            if self._users:
                raise InputError("the simulation cannot be closed from within its own progress callback")
            self._release()

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise InputError("a simulation cannot be copied or pickled; open another, and set its fields")
