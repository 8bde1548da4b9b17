"""Cases and arrays, on their way to the library."""

import ctypes
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Array, Error, call, encoded, library

# A built-in case's name, a file, JSON text, or the keys themselves.
Source = str | os.PathLike[str] | Mapping[str, Any]
Settings = Mapping[str, Any] | None
Shape = tuple[int, int]


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, np.generic | np.ndarray) and value.ndim < 2:
        return value.tolist()
    raise Error(
        f"a case cannot hold this {type(value).__name__}; an array goes under 'inputs', or to set_fields"
    )


def _json(value: object) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise Error(f"a case must be JSON, with finite numbers and not NaN: {error}") from None


def _values(name: str, given: ArrayLike, shape: Shape) -> NDArray[np.float64]:
    try:
        values = np.ma.filled(np.ma.asarray(given).astype(np.float64, casting="same_kind"), np.nan)
    except (TypeError, ValueError):
        raise Error(f"{name}: must be real numbers") from None
    if values.ndim == 1 and shape[1] == 1:
        values = values[:, None]
    if values.ndim and (
        values.ndim != 2 or any(n not in (1, whole) for n, whole in zip(values.shape, shape, strict=True))
    ):
        raise Error(f"{name}: has the shape {np.shape(given)}, and the grid has (n_theta, n_phi) = {shape}")
    return np.ascontiguousarray(np.broadcast_to(values, shape))


def give_arrays(
    function: Any, handle: ctypes.c_void_p, arrays: Mapping[str, ArrayLike], shape: Shape
) -> None:
    """For vlbm_set and vlbm_case_set."""
    values = {name: _values(name, given, shape) for name, given in arrays.items()}
    pointer = ctypes.POINTER(ctypes.c_double)
    entries = [Array(encoded(name), own.ctypes.data_as(pointer), own.size) for name, own in values.items()]
    call(function, handle, (Array * len(entries))(*entries), len(entries))


def _without_arrays(key: str, value: Any, arrays: dict[str, ArrayLike]) -> Any:
    """An input that is an array is declared as a number, and given afterwards."""
    if key.startswith("inputs.") and getattr(value, "ndim", 0) > 0:
        arrays[key.removeprefix("inputs.")] = value
        return 0
    if key == "inputs" and isinstance(value, Mapping):
        return {name: _without_arrays(f"inputs.{name}", own, arrays) for name, own in value.items()}
    return value


def shape_of(handle: ctypes.c_void_p) -> Shape:
    n_theta, n_phi = ctypes.c_size_t(), ctypes.c_size_t()
    library.vlbm_case_grid(handle, n_theta, n_phi)
    return n_theta.value, n_phi.value


@contextmanager
def loaded(source: Source, settings: Settings) -> Iterator[ctypes.c_void_p]:
    """The handle of a case."""
    arrays: dict[str, ArrayLike] = {}
    if isinstance(source, Mapping):
        source = _json({key: _without_arrays(str(key), value, arrays) for key, value in source.items()})
    changes = {key: _without_arrays(key, value, arrays) for key, value in (settings or {}).items()}
    texts = [
        encoded(f"{key}={value if isinstance(value, str) else _json(value)}")
        for key, value in changes.items()
    ]
    is_json = isinstance(source, str) and source.lstrip().startswith("{")
    handle = ctypes.c_void_p()
    try:
        load = library.vlbm_case_parse if is_json else library.vlbm_case_load
        call(
            load,
            encoded(os.fspath(source)),
            (ctypes.c_char_p * (len(texts) + 1))(*texts),
            ctypes.byref(handle),
        )
        give_arrays(library.vlbm_case_set, handle, arrays, shape_of(handle))
        yield handle
    finally:
        library.vlbm_case_release(handle)
