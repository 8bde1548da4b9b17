"""Labels for xarray, which is loaded only when it is needed."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import xarray


def _name_of_dates(data: "xarray.Dataset") -> str:
    """A case's own field keeps its name."""
    return "calendar_date" if "date" in data.data_vars else "date"


def with_dates(data: "xarray.Dataset", start_date: str | None) -> "xarray.Dataset":
    """Adds `date` beside `time`, which keeps its seconds. A model calendar's 30 February has none."""
    if not start_date or "time" not in data.coords:
        return data
    try:
        start = np.datetime64(re.sub(" ", "T", start_date), "ms")
    except ValueError:
        return data
    dates = start + np.round(1000 * data.time.values).astype("timedelta64[ms]")
    return data.assign_coords({_name_of_dates(data): (data.time.dims, dates)})


def without_dates(data: "xarray.Dataset") -> "xarray.Dataset":
    return data.drop_vars(_name_of_dates(data), errors="ignore")


def labelled_fields(
    arrays: Mapping[str, NDArray[np.float64]],
    centres: Mapping[str, NDArray[np.float64]],
    time: float,
    case: Any,
) -> "xarray.Dataset":
    """As one frame of a run's store. `case` is what the library says of it."""
    import xarray

    has_map_axes = case["is_sphere"] or case["is_region"]
    rings, columns = ("y", "x") if case["is_plane"] else ("lat" if has_map_axes else "theta", "lon")
    known = {
        own["name"]: {key: own[key] for key in ("long_name", "units") if own[key]} for own in case["fields"]
    }
    units = {
        "lat": "degrees_north" if has_map_axes else "degree",
        "lon": "degrees_east",
        "theta": "rad",
        "phi": "rad",
    } | ({"x": "m", "y": "m"} if case["time_units"] else {})
    coordinates: dict[str, Any] = {
        name: (
            columns if name in (columns, "phi") else rings,
            values,
            {"units": units[name]} if name in units else {},
        )
        for name, values in centres.items()
    }
    if "area" in known and "area" in coordinates:
        coordinates["cell_area"] = coordinates["area"]
    coordinates["time"] = ((), time, {"units": case["time_units"]} if case["time_units"] else {})
    fields = {name: ((rings, columns), values, known.get(name, {})) for name, values in arrays.items()}
    return with_dates(
        xarray.Dataset(fields, {key: own for key, own in coordinates.items() if key not in known}),
        case.get("start_date"),
    )


def labelled_rows(columns: Mapping[str, NDArray[np.float64]], axes: list[str]) -> "xarray.Dataset":
    """A table whose rows go through these columns' values, the last of them fastest."""
    import xarray

    values = {axis: np.array(list(dict.fromkeys(columns[axis].tolist()))) for axis in axes}
    shape = [len(own) for own in values.values()]
    data = {name: (axes, own.reshape(shape)) for name, own in columns.items() if name not in axes}
    return xarray.Dataset(
        data,
        {axis: own.astype(int) if axis in ("particle", "degree") else own for axis, own in values.items()},
    )
