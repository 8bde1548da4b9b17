"""Cases, on their way to the library."""

import ctypes
import datetime
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import give_arrays
from ._library import InputError, call, encoded, library, word_list

# A built-in case's name, a file, JSON text, or the keys themselves.
Source = str | os.PathLike[str] | Mapping[str, Any]
Settings = Mapping[str, Any] | None


def plain(value: Any) -> object:
    """What stands for a value in JSON. A duration is in seconds, whatever unit NumPy counts it in."""
    if hasattr(value, "__array__") and np.ndim(value) < 2:
        array = np.asarray(value)
        if array.dtype.kind == "m":
            array = array / np.timedelta64(1, "s")
        return (np.datetime_as_string(array) if array.dtype.kind == "M" else array).tolist()
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.path.expanduser(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise InputError(
        f"a case cannot hold this {type(value).__name__}; an array goes under 'inputs', or to set_fields"
    )


def _json(value: object) -> str:
    try:
        return json.dumps(value, default=plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"a case must be JSON, with finite numbers and not NaN: {error}") from None


def _without_arrays(key: str, value: Any, arrays: dict[str, ArrayLike]) -> Any:
    """An input that is an array is declared as a number, and given afterwards."""
    if key.startswith("inputs.") and getattr(value, "ndim", 0) > 0:
        arrays[key.removeprefix("inputs.")] = value
        return 0
    if key == "inputs" and isinstance(value, Mapping):
        return {name: _without_arrays(f"inputs.{name}", own, arrays) for name, own in value.items()}
    return value


def checked(settings: Settings) -> Mapping[str, Any]:
    if not isinstance(settings, Mapping | None):
        raise InputError("set: must be a dict, such as {'grid.n_theta': 64}")
    return settings or {}


def setting_list(settings: Mapping[str, Any]) -> "ctypes.Array[ctypes.c_char_p]":
    return word_list(
        [f"{key}={value if isinstance(value, str) else _json(value)}" for key, value in settings.items()]
    )


@contextmanager
def loaded(source: Source, settings: Settings) -> Iterator[ctypes.c_void_p]:
    """The handle of a case."""
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(
            f"a case is a name, a path, JSON text or a dict, and not this {type(source).__name__}"
        )
    arrays: dict[str, ArrayLike] = {}
    if isinstance(source, Mapping):
        source = _json({key: _without_arrays(str(key), value, arrays) for key, value in source.items()})
    changes = {key: _without_arrays(key, value, arrays) for key, value in checked(settings).items()}
    is_json = isinstance(source, str) and source.lstrip().startswith("{")
    handle = ctypes.c_void_p()
    try:
        load = library.vlbm_case_parse if is_json else library.vlbm_case_load
        call(
            load,
            encoded(os.path.expanduser(source)),
            setting_list(changes),
            ctypes.byref(handle),
        )
        give_arrays(library.vlbm_case_set, handle, handle.value, arrays)
        yield handle
    finally:
        library.vlbm_case_release(handle)
