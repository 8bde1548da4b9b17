"""Arrays, on their way to the library."""

import ctypes
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Array, Error, call, encoded

Shape = tuple[int, int]
_AXIS_OF = {"lat": 0, "latitude": 0, "theta": 0, "lon": 1, "longitude": 1, "phi": 1}


def centres(shape: Shape) -> dict[str, NDArray[np.float64]]:
    """The coordinates of the cells, as a run's store has them."""
    rows, columns = (np.arange(count) + 0.5 for count in shape)
    return {
        "theta": rows * (np.pi / shape[0]),
        "phi": columns * (2 * np.pi / shape[1]),
        "lat": 90 - 180 * rows / shape[0],
        "lon": 360 * columns / shape[1],
    }


def _check_labels(name: str, given: Any, shape: Shape) -> None:
    """An array of xarray's may have the grid's shape, and yet start at the south pole or the date line."""
    for place, dimension in enumerate(given.dims):
        axis = _AXIS_OF.get(str(dimension).lower())
        if axis is None:
            continue
        own = centres(shape)[dimension if dimension in ("theta", "phi") else ("lat", "lon")[axis]]
        turn = 2 * np.pi if dimension in ("theta", "phi") else 360
        is_labelled = dimension in given.coords and given.shape[place] > 1
        offsets = (given[dimension].values - own) / turn if is_labelled and place == axis else np.zeros(1)
        if place != axis or np.abs(offsets - np.round(offsets)).max() > 0.005 / shape[axis]:
            raise Error(
                f"{name}: its '{dimension}' is not the grid's, which has rows from the north and columns "
                "from longitude 0, at the cells' centres; interpolate it to a Simulation's lat and lon, or "
                "name its file under 'inputs'"
            )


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
    if hasattr(given, "coords") and hasattr(given, "dims"):
        _check_labels(name, given, shape)
    return np.ascontiguousarray(np.broadcast_to(values, shape))


def give_arrays(
    function: Any, handle: ctypes.c_void_p, arrays: Mapping[str, ArrayLike], shape: Shape
) -> None:
    """For vlbm_set and vlbm_case_set."""
    values = {name: _values(name, given, shape) for name, given in arrays.items()}
    pointer = ctypes.POINTER(ctypes.c_double)
    entries = [Array(encoded(name), own.ctypes.data_as(pointer), own.size) for name, own in values.items()]
    call(function, handle, (Array * len(entries))(*entries), len(entries))
