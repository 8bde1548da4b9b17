"""The arrays of a stack's layers, joined along an axis."""

import re
from typing import Any

import numpy as np
import xarray
from xarray.backends import BackendArray
from xarray.core import indexing


class _Joined(BackendArray):
    """It reads only the layers that are asked for. One that was not stored is NaN."""

    def __init__(self, layers: list[xarray.Variable | None], like: xarray.Variable) -> None:
        self.layers, self.like = layers, like
        self.shape, self.dtype = (like.shape[0], len(layers), *like.shape[1:]), like.dtype

    def _layer(self, index: int, key: tuple[Any, ...]) -> Any:
        own = self.layers[index]
        return np.full(self.like[key].shape, np.nan, self.dtype) if own is None else own[key].values

    def _read(self, key: tuple[Any, ...]) -> Any:
        time, layers, *place = key
        chosen = np.arange(len(self.layers))[layers]
        if chosen.ndim == 0:
            return self._layer(int(chosen), (time, *place))
        values = np.empty((chosen.size, *self.like[(time, *place)].shape), self.dtype)
        for at, index in enumerate(chosen):
            values[at] = self._layer(index, (time, *place))
        return values if isinstance(time, int | np.integer) else values.swapaxes(0, 1)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)


def with_layer_axis(data: xarray.Dataset) -> xarray.Dataset:
    """A field that only one layer can have stays as it is."""
    numbers = np.arange(1, len(data.attrs["densities"]) + 1)
    for name, pattern in data.attrs["layered_fields"].items():
        if not isinstance(pattern, str):
            continue
        names = [pattern.replace("#", str(k)) for k in numbers]
        layers = [data.variables.get(own) for own in names]
        like = next(own for own in layers if own is not None)
        attributes = like.attrs | {"long_name": re.sub(r" of layer \d+$", "", like.attrs["long_name"])}
        lazy = indexing.LazilyIndexedArray(_Joined(layers, like))
        joined = xarray.Variable((like.dims[0], "layer", *like.dims[1:]), lazy, attributes)
        data = data.drop_vars(names, errors="ignore").assign({name: joined})
    return data.assign_coords(layer=numbers, density=("layer", data.attrs["densities"]))
