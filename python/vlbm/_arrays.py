"""Arrays, on their way to the library."""

import ctypes
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Array, InputError, call, encoded, library

Shape = tuple[int, int]
_DOUBLES = ctypes.POINTER(ctypes.c_double)
_ANGLES = {"theta": 0, "phi": 1}


def shape_of(case: int | None) -> Shape:
    n_theta, n_phi = ctypes.c_size_t(), ctypes.c_size_t()
    library.vlbm_case_grid(case, n_theta, n_phi)
    return n_theta.value, n_phi.value


def centres(case: int | None) -> dict[str, NDArray[np.float64]]:
    """The coordinates of the cells of the case at this address. On a plane, lat and lon are y and x."""
    n_theta, n_phi = shape_of(case)
    theta, lat, phi, lon = np.empty(n_theta), np.empty(n_theta), np.empty(n_phi), np.empty(n_phi)
    library.vlbm_case_rings(case, *(own.ctypes.data_as(_DOUBLES) for own in (theta, lat)))
    library.vlbm_case_columns(case, *(own.ctypes.data_as(_DOUBLES) for own in (phi, lon)))
    return {"theta": theta, "phi": phi, "lat": lat, "lon": lon}


def _attributes(labelled: Any) -> bytes:
    """Those that are texts, as JSON."""
    return json.dumps(
        {str(key): text for key, text in labelled.attrs.items() if isinstance(text, str)}
    ).encode()


def _axis_of(name: str, coordinate: Any) -> int:
    return (
        _ANGLES[name]
        if name in _ANGLES
        else int(library.vlbm_axis_of(encoded(name), _attributes(coordinate)))
    )


def _lies_on_grid(name: str, coordinate: Any, axis: int, case: int | None) -> bool:
    if coordinate.size == 1:
        return True
    if json.loads(library.vlbm_case_describe(case))["is_plane"]:
        own = centres(case)[("lat", "lon")[axis]]
        scale = 1e3 if coordinate.attrs.get("units") == "km" else 1
        return bool(np.abs(scale * coordinate.values - own).max() <= 0.01 * abs(own[1] - own[0]))
    is_angle = name in _ANGLES
    in_radians = is_angle or str(coordinate.attrs.get("units", "")).startswith("rad")
    turns = coordinate.values / (2 * np.pi if in_radians else 360)
    own = centres(case)[name if is_angle else ("lat", "lon")[axis]] / (2 * np.pi if is_angle else 360)
    offsets = turns - own
    return bool(np.abs(offsets - np.round(offsets)).max() <= 0.01 * abs(own[1] - own[0]))


def _check_labels(name: str, given: Any, case: int | None) -> None:
    """An array of xarray's may have the grid's shape, and yet start at the south pole or the date line."""
    for place, dimension in enumerate(given.dims):
        coordinates = {str(key): own for key, own in given.coords.items() if own.dims == (dimension,)}
        # Bare names such as x and y say too little.
        for label in coordinates or ([] if len(str(dimension)) == 1 else [str(dimension)]):
            axis = _axis_of(label, coordinates.get(label, given[dimension]))
            if axis < 0 or (
                axis == place and (not coordinates or _lies_on_grid(label, coordinates[label], axis, case))
            ):
                continue
            raise InputError(
                f"{name}: its '{label}' is not the grid's, which has rows from the north and columns "
                "from the west, at the cells' centres; interpolate it to a Simulation's lat and lon, or "
                "name its file under 'inputs'"
            )


def _converted(name: str, given: Any, values: NDArray[np.float64], case: int | None) -> NDArray[np.float64]:
    factor, offset = ctypes.c_double(), ctypes.c_double()
    call(library.vlbm_conversion, case, encoded(name), _attributes(given), factor, offset)
    return values if (factor.value, offset.value) == (1, 0) else factor.value * values + offset.value


def _values(name: str, given: ArrayLike, case: int | None) -> NDArray[np.float64]:
    shape = shape_of(case)
    try:
        values = np.ma.filled(np.ma.asarray(given).astype(np.float64, casting="same_kind"), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be real numbers") from None
    if values.ndim == 1 and shape[1] == 1:
        values = values[:, None]
    if values.ndim and (
        values.ndim != 2 or any(n not in (1, whole) for n, whole in zip(values.shape, shape, strict=True))
    ):
        raise InputError(
            f"{name}: has the shape {np.shape(given)}, and the grid has (n_theta, n_phi) = {shape}"
        )
    if hasattr(given, "coords") and hasattr(given, "dims"):
        _check_labels(name, given, case)
        values = _converted(name, given, values, case)
    return np.ascontiguousarray(np.broadcast_to(values, shape))


def give_arrays(
    function: Any, handle: ctypes.c_void_p, case: int | None, arrays: Mapping[str, ArrayLike]
) -> None:
    """For vlbm_set and vlbm_case_set. `case` is the address of the handle's case."""
    values = {name: _values(name, given, case) for name, given in arrays.items()}
    entries = [Array(encoded(name), own.ctypes.data_as(_DOUBLES), own.size) for name, own in values.items()]
    call(function, handle, (Array * len(entries))(*entries), len(entries))
