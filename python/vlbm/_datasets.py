"""The results of a run or a sweep, as xarray's Datasets."""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray
import zarr.storage
from xarray.backends import BackendArray
from xarray.core import indexing

from ._labels import labelled_rows, with_dates, without_dates
from ._layers import with_layer_axis
from ._library import BAD_FILE, FileError, InputError

# The columns of each table that are its axes, after the time.
_TABLES = {
    "diagnostics": [],
    "probes": [],
    "modes": [],
    "front": [],
    "spectra": ["degree"],
    "zonal_means": ["theta"],
    "particles": ["particle"],
    "distribution": ["speed", "direction"],
}
_STORES = ["fields", "means", "extremes", "harmonics", "reference", "particles"]


class _Witness:
    """A file that any other run in the same directory would replace."""

    def __init__(self, path: Path) -> None:
        self.path, self.seen = path, self._identity(path)

    @staticmethod
    def _identity(path: Path) -> tuple[int, int] | None:
        try:
            found = path.stat()
        except OSError:
            return None
        return found.st_ino, found.st_mtime_ns

    def check(self) -> None:
        if self._identity(self.path) != self.seen:
            raise FileError(
                f"{self.path.parents[1]} has been overwritten since it was opened; open it again, or "
                "next time keep its values by load()",
                BAD_FILE,
            )


class _Guarded(BackendArray):
    """An array that is read when it is needed, unless its files have changed."""

    def __init__(self, variable: xarray.Variable, witness: _Witness) -> None:
        self.variable, self.witness = variable, witness
        self.shape, self.dtype = variable.shape, variable.dtype

    def _read(self, key: tuple[Any, ...]) -> Any:
        self.witness.check()
        values = self.variable[key].values
        self.witness.check()
        return values

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)


def _open_store(path: Path) -> xarray.Dataset:
    # As a text, a path with "::" in it would be taken for a URL. Zarr 2 has another name for the class.
    local = getattr(zarr.storage, "LocalStore", None) or vars(zarr.storage)["DirectoryStore"]
    data: xarray.Dataset = xarray.open_zarr(local(str(path)), chunks=None)
    for name, own in dict(data.variables).items():
        if own.ndim < 2 or "bnds" in own.dims:
            own.load()
            continue
        last_chunk = ".".join([str(own.shape[0] - 1)] + ["0"] * (own.ndim - 1))
        lazy = indexing.LazilyIndexedArray(_Guarded(own, _Witness(path / str(name) / last_chunk)))
        cached = indexing.MemoryCachedArray(lazy)  # type: ignore[no-untyped-call]
        data[name] = xarray.Variable(own.dims, cached, own.attrs)
    return data


def _open_table(path: Path, axes: list[str]) -> xarray.Dataset:
    with path.open(newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    values = np.array([[cell or "nan" for cell in row] for row in rows], float).reshape(-1, len(names))
    return labelled_rows(dict(zip(names, values.T, strict=True)), ["time", *axes])


def _open_run(folder: Path, part: str, layer_axis: bool) -> xarray.Dataset:
    if part in _STORES and (folder / f"{part}.zarr" / ".zmetadata").exists():
        data = _open_store(folder / f"{part}.zarr")
    elif part in _TABLES and (folder / f"{part}.csv").exists():
        data = _open_table(folder / f"{part}.csv", _TABLES[part])
    else:
        raise InputError(f"{folder} has no {part}")
    if layer_axis:
        if "layered_fields" not in data.attrs:
            raise InputError(f"layer_axis: is for the fields of a stack, and not for the {part} of {folder}")
        data = with_layer_axis(data)
    start_date = json.loads((folder / "fields.zarr" / ".zattrs").read_bytes()).get("start_date")
    return with_dates(data, start_date).assign_attrs(folder=str(folder))


def _axis_values(texts: list[str]) -> list[Any]:
    """Numbers, if they all are."""
    for kind in (int, float):
        try:
            return [kind(text) for text in texts]
        except ValueError:
            pass
    return texts


def _stacked(runs: list[xarray.Dataset], key: str, values: list[str]) -> xarray.Dataset:
    for name in ("lat", "theta", "lon", "y", "x"):
        if any(name in own.dims and not own[name].equals(runs[0][name]) for own in runs):
            raise InputError(f"the runs of {key} are on different grids; open their folders one by one")
    axis = xarray.DataArray(_axis_values(values), dims=key, name=key)
    stack: xarray.Dataset = xarray.concat(
        [without_dates(own) for own in runs],
        axis,
        data_vars="all",
        coords="different",
        compat="equals",
        join="outer",
        combine_attrs="drop_conflicts",
    )
    return stack


def _open_sweep(folder: Path, part: str, layer_axis: bool) -> xarray.Dataset:
    header, *rows = json.loads((folder / "sweep.json").read_bytes())["table"]
    runs = [_open_run(folder / row[header.index("run")], part, layer_axis) for row in rows]
    for column in reversed(range(header.index("status"))):
        values = list(dict.fromkeys(row[column] for row in rows))
        runs = [
            _stacked(runs[i : i + len(values)], header[column], values)
            for i in range(0, len(runs), len(values))
        ]
    return with_dates(runs[0], runs[0].attrs.get("start_date")).assign_attrs(folder=str(folder))


def open_folder(folder: Path, part: str, layer_axis: bool = False) -> xarray.Dataset:
    if part not in (*_STORES, *_TABLES):
        raise InputError(
            f"part: must be one of {', '.join(dict.fromkeys([*_STORES, *_TABLES]))}, not {part!r}"
        )
    if (folder / "sweep.json").exists():
        return _open_sweep(folder, part, layer_axis)
    if not (folder / "case.json").exists():
        raise InputError(f"{folder} is neither a run nor a sweep")
    return _open_run(folder, part, layer_axis)
