"""Fluid flow on a sphere, by the vielbein lattice Boltzmann method.

`run` takes a whole case into a directory, `open` and `plot` show what is there, and `Simulation` steps a
case from a script.
"""

import ctypes
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ._case import Settings, Source, checked, loaded, setting_list
from ._library import (
    BlowUpError,
    DeviceError,
    Error,
    FileError,
    FlowWarning,
    InputError,
    RunOptions,
    Stopped,
    call,
    encoded,
    library,
)
from ._pictures import Picture, draw
from ._progress import Progress, watching
from ._simulation import Simulation, State

if TYPE_CHECKING:
    import xarray

__all__ = [
    "BlowUpError",
    "DeviceError",
    "Error",
    "FileError",
    "FlowWarning",
    "InputError",
    "Picture",
    "Simulation",
    "State",
    "Stopped",
    "plot",
    "resume",
    "run",
]  # `open` is left out, so that `import *` does not hide Python's own
__version__: str = library.vlbm_version().decode()

# A directory, or a Dataset that came from one.
Results: TypeAlias = "str | os.PathLike[str] | xarray.Dataset"


def _folder_of(results: Results) -> Path:
    folder = getattr(results, "attrs", {}).get("folder", results)
    if not isinstance(folder, str | os.PathLike):
        raise InputError(
            f"results are a directory or a Dataset from one, and not this {type(results).__name__}"
        )
    return Path(os.path.abspath(os.path.expanduser(folder)))


def _options(
    out: str | os.PathLike[str] | None, device: str | int | None, overwrite: bool, callback: Any
) -> RunOptions:
    path = encoded(None if out is None else os.path.expanduser(out))
    return RunOptions(
        ctypes.sizeof(RunOptions), path, encoded(None if device is None else str(device)), overwrite, callback
    )


def open(results: Results, part: str = "fields", *, layer_axis: bool = False) -> "xarray.Dataset":
    """Opens a run, or a sweep with its varied keys as further dimensions.

    `part` is the name of any store or table in a run's directory, such as "means", "diagnostics", "probes",
    "spectra" or "particles". A run's arrays are read when they are needed, and raise FileError if the
    directory has been overwritten by then. With a `time.start_date`, a coordinate `date` is beside `time`.
    With `layer_axis`, a stack's store has `h` along an axis `layer` instead of `h_1`, `h_2` and so on.
    """
    from ._datasets import open_folder  # xarray is slow to load, and a Simulation does without

    return open_folder(_folder_of(results), part, layer_axis)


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
    `resume`. The directory is in the result's attribute `folder`.
    """
    folder = ctypes.c_char_p()
    with loaded(case, set) as handle, watching(progress) as callback:
        call(library.vlbm_run_with, handle, _options(out, device, overwrite, callback), ctypes.byref(folder))
    return open(os.path.abspath(os.fsdecode(folder.value or b"")))


def resume(
    results: Results, set: Settings = None, *, device: str | int | None = None, progress: Progress = None
) -> "xarray.Dataset":
    """Goes on with a run as `vlbm resume` does, and opens its snapshots."""
    folder = _folder_of(results)
    with watching(progress) as callback:
        call(library.vlbm_resume, setting_list(checked(set)), _options(folder, device, False, callback))
    return open(folder)


def plot(results: Results, field: str | None = None, **options: Any) -> Picture:
    """Draws a run or a sweep as `vlbm plot` does. A notebook shows the result inline.

    The options are the command's: `time`, `view`, `out`, `centre`, `range`, `size`, `title`, `frames`,
    `arrows`, `particles`, `contours`, `anomaly`, `coasts`, `mean`, `extremes`, `harmonics`, `region`,
    `colours`, `log`, `layer`, `section` and `chart`. A flag takes True, and several numbers a tuple.
    """
    return draw(_folder_of(results), {"field": field} | options)
