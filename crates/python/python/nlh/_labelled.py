"""Takes an `xarray.DataArray` apart into a plain array and its labels, and puts a result back under them."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _options, _packing, _regridding
from ._buffer import Buffer

if TYPE_CHECKING:
    from xarray import DataArray

_BAND_NAMES = ("band", "bands", "channel", "channels")
# Attributes that name the value of holes: the first two in the CF conventions, the others in GIS libraries.
_HOLE_ATTRIBUTES = ("_FillValue", "missing_value", "nodata", "nodatavals")


# Protocols, so that the types are right whether or not xarray and Dask are installed.
class _HasCoordinates(Protocol):
    @property
    def coords(self) -> Any: ...


class _HasGraph(Protocol):
    def __dask_graph__(self) -> Any: ...


Labelled = TypeVar("Labelled", bound=_HasCoordinates)
"""A `DataArray`."""
Chunked = TypeVar("Chunked", bound=_HasGraph)
"""A `DataArray` or a Dask array."""


def is_labelled(image: object) -> bool:
    """Whether it is a `DataArray`. Whoever made one has imported xarray, so this package need not."""
    return "xarray" in sys.modules and isinstance(image, sys.modules["xarray"].DataArray)


@dataclass(frozen=True)
class Image:
    """What a caller gave as an image, with or without labels."""

    array: Any
    """Without labels. Chunked data stay a Dask array."""
    channel_axis: int | None
    nodata: tuple[float, ...]
    """The caller's hole value, and those that the labels declare."""
    labels: DataArray | None

    @staticmethod
    def of(image: Any, channel_axis: int | str | None = None, nodata: float | None = None) -> Image:
        given = () if nodata is None else (_options.number("nodata", nodata),)
        if is_labelled(image):
            holes = tuple(dict.fromkeys(given + _declared_holes(image)))
            return Image(image.data, _band_axis(image, channel_axis), holes, image)
        if isinstance(channel_axis, str):
            raise TypeError(f"channel_axis={channel_axis!r} is a name, but only a DataArray has named axes")
        return Image(image, channel_axis, given, None)

    def arranged(self, name: str = "image") -> NDArray[Any]:
        """In memory, with its channels last."""
        arranged: NDArray[Any] = _arrays.channels_last(_arrays.as_image(self.array), self.channel_axis, name)
        return arranged

    def companion(self, other: Any) -> Image:
        """A second image of the scene. With labels, its axes take this one's order and direction."""
        if self.labels is None or not is_labelled(other):
            return Image.of(other)
        grid = self.grid_dims()
        if set(other.dims) == set(self.labels.dims):
            second = Image.of(other.transpose(*self.labels.dims), self.channel_axis)
        elif set(grid) <= set(other.dims) and other.ndim <= len(grid) + 1:
            second = Image.of(other.transpose(*grid, ...), -1 if other.ndim > len(grid) else None)
        else:
            second = Image.of(other)
        aligned = _regridding.aligned(second.labels, second.grid_dims(), self.labels, grid)
        return replace(second, array=aligned.data, labels=aligned)

    def guide(self, other: Any) -> Image:
        """A companion on the same grid. Without names of their own, its channels lie like this image's."""
        edges = self.companion(other)
        return edges if edges.channel_axis is not None else replace(edges, channel_axis=self.channel_axis)

    def buffer_beside(self, image: NDArray[Any]) -> Buffer:
        """As the guide of an image that has its channels last."""
        return Buffer.of(
            _arrays.guide_channels_last(_arrays.as_image(self.array), image, self.channel_axis), self.nodata
        )

    def relabelled(self, labels: DataArray) -> Image:
        """For a result with other labels."""
        return replace(self, labels=labels)

    def wrap(self, result: Any, *, retyped: bool) -> Any:
        """A `result` that has its channels last, with the axes of `array` and under its labels if it had any.

        `retyped` says that the caller chose the result's type, which then also holds when it is saved.
        """
        result = _arrays.original_layout(result, np.ndim(self.array), self.channel_axis)
        if self.labels is None:
            return result
        labels = self.labels
        wrapped = type(labels)(result, dims=labels.dims, coords=labels.coords, attrs=labels.attrs)
        # The constructor would name an unnamed result after its Dask graph.
        wrapped.name = labels.name
        wrapped.encoding = dict(labels.encoding)
        _packing.keep_true(wrapped, retyped=retyped or result.dtype != labels.dtype)
        return wrapped

    def grid_dims(self) -> list[Hashable]:
        """The dimensions of its rows and columns."""
        dims = [] if self.labels is None else list(self.labels.dims)
        if self.channel_axis is not None:
            del dims[self.channel_axis]
        return dims


def _band_axis(image: DataArray, channel_axis: int | str | None) -> int | None:
    if isinstance(channel_axis, str):
        if channel_axis not in image.dims:
            raise ValueError(f"channel_axis={channel_axis!r} is none of the dimensions {image.dims}")
        return image.dims.index(channel_axis)
    if channel_axis is not None:
        if not -image.ndim <= channel_axis < image.ndim:
            raise ValueError(f"channel_axis={channel_axis} does not fit the dimensions {image.dims}")
        return channel_axis
    bands = [axis for axis, name in enumerate(image.dims) if str(name).lower() in _BAND_NAMES]
    if image.ndim - len(bands[:1]) > 2:
        raise ValueError(
            f"the dimensions {image.dims} are more than rows, columns and bands; "
            "select one image with .isel(), or name the dimension of the bands as channel_axis"
        )
    return bands[0] if bands else None


def _declared_holes(image: DataArray) -> tuple[float, ...]:
    """A hole value in the encoding has already become NaN, so only the attributes count."""
    values = [value for key in _HOLE_ATTRIBUTES for value in np.ravel(image.attrs.get(key, ()))]
    return tuple(float(value) for value in values if isinstance(value, numbers.Real) and math.isfinite(value))
