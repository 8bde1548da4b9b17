"""Fluid flow on a sphere, by the vielbein lattice Boltzmann method.

`run` takes a whole case into a directory, and `Simulation` steps one from a script.
"""

import ctypes
import os
from typing import TYPE_CHECKING

from ._case import Settings, Source, loaded
from ._library import Error, FlowWarning, call, encoded, library
from ._progress import Progress, watching
from ._simulation import Simulation

if TYPE_CHECKING:
    import xarray

__all__ = ["Error", "FlowWarning", "Simulation", "run"]
__version__: str = library.vlbm_version().decode()


def _snapshots(folder: str) -> "xarray.Dataset":
    import xarray  # it is slow to load, and a Simulation does without
    import zarr.storage

    # As a text, a path with "::" in it would be taken for a URL. Zarr 2 has another name for the class.
    local = getattr(zarr.storage, "LocalStore", None) or vars(zarr.storage)["DirectoryStore"]
    snapshots: xarray.Dataset = xarray.open_zarr(local(os.path.join(folder, "fields.zarr")))
    return snapshots.assign_attrs(folder=folder)


def run(
    case: Source,
    out: str | os.PathLike[str] | None = None,
    set: Settings = None,
    *,
    overwrite: bool = False,
    device: str | int | None = None,
    progress: Progress = None,
) -> "xarray.Dataset":
    """Runs a case as `vlbm run` does, into `out` or else runs/NAME, and opens its snapshots.

    The other arguments are as for `Simulation` and its `advance`. Ctrl-C leaves a checkpoint for
    `vlbm resume`. The directory is in the result's attribute `folder`.
    """
    folder = ctypes.c_char_p()
    path = encoded(None if out is None else os.path.expanduser(out))
    with loaded(case, set) as handle, watching(progress) as callback:
        choice = encoded(None if device is None else str(device))
        call(library.vlbm_run, handle, path, overwrite, choice, callback, None, ctypes.byref(folder))
    return _snapshots(os.path.abspath(os.fsdecode(folder.value or b"")))
