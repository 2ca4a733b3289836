"""The labels of a `DataArray` beside a second grid: a guide's, or the finer one of a result."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._report import warn

# What rioxarray and its forerunner record of the pixels, besides GDAL's transform.
_PIXEL_RECORDS = ("gcps", "rpcs", "transform", "res")


def aligned(other: Any, other_dims: list[Hashable], image: Any, dims: list[Hashable]) -> Any:
    """`other`, with its rows and columns in the direction of the image's. Warns if it covers other ground."""
    is_elsewhere = False
    for own, second in zip(dims, other_dims, strict=False):
        edges, other_edges = _outer_edges(image, own), _outer_edges(other, second)
        if edges is None or other_edges is None:
            continue
        if (edges[0] < edges[1]) != (other_edges[0] < other_edges[1]):
            other = _without_transform(other.isel({second: slice(None, None, -1)}))
            other_edges = other_edges[::-1]
        half_a_pixel = 0.5 * abs(edges[1] - edges[0]) / image.sizes[own]
        is_elsewhere |= bool(np.abs(edges - other_edges).max() > half_a_pixel)
    if is_elsewhere:
        warn(
            "the two images have other coordinates, but were taken to cover the same ground; "
            "interpolate one first"
        )
    return other


def on_finer_grid(image: Any, dims: list[Hashable], shape: tuple[int, ...], guide: Any) -> Any:
    """An empty array of this size with the image's labels. An aligned `guide` lends its coordinates."""
    sizes = dict(zip(dims, shape[-len(dims) :], strict=True))
    coordinates, lost = {}, []
    for name, values in image.coords.items():
        if set(dims).isdisjoint(values.dims):
            coordinates[name] = values.variable.copy()
        elif values.dtype.kind in "iuf" and all(image.sizes[dim] > 1 for dim in dims if dim in values.dims):
            coordinates[name] = _interpolated(values.variable, sizes)
        else:
            lost.append(name)
    if guide is not None and set(dims) <= set(guide.dims):
        for name, values in guide.coords.items():
            if set(values.dims) <= set(dims) and (values.dims or name not in coordinates):
                coordinates[name] = values.variable.copy()
    lost = [name for name in lost if name not in coordinates]

    attributes = dict(image.attrs)
    own = [
        coordinates[name].attrs for name in image.coords if name in coordinates and not coordinates[name].dims
    ]
    for record in (attributes, *own):
        lost += [key for key in _PIXEL_RECORDS if record.pop(key, None) is not None]
        if "GeoTransform" in record:
            ratios = [sizes[dim] / image.sizes[dim] for dim in dims]
            _rescale_transform(record, ratios, has_axes=all(dim in coordinates for dim in dims))
    if lost:
        warn(f"the result lacks {', '.join(map(str, lost))}, which described the coarse pixels")

    empty = np.broadcast_to(
        np.zeros((), image.dtype), [sizes.get(dim, size) for dim, size in image.sizes.items()]
    )
    labels = type(image)(empty, dims=image.dims, coords=coordinates, attrs=attributes, name=image.name)
    labels.encoding = image.encoding
    return labels


def _outer_edges(image: Any, dim: Hashable) -> NDArray[np.float64] | None:
    if dim not in image.coords or image[dim].dtype.kind not in "iuf" or image.sizes[dim] < 2:
        return None
    centres = image[dim].values.astype(np.float64)
    return np.array([1.5 * centres[0] - 0.5 * centres[1], 1.5 * centres[-1] - 0.5 * centres[-2]])


def _without_transform(image: Any) -> Any:
    image = image.copy(deep=False)
    for name in image.coords:
        image[name].attrs.pop("GeoTransform", None)
    return image


def _interpolated(coordinate: Any, sizes: dict[Hashable, int]) -> Any:
    """At the centres of the finer pixels. It goes on in a straight line beyond the outermost coarse ones."""
    values = coordinate.values.astype(np.float64)
    is_longitude = str(coordinate.attrs.get("units", "")).lower().replace("s_", "_").startswith("degree_e")
    for axis, dim in enumerate(coordinate.dims):
        if dim in sizes:
            coarse = values.shape[axis]
            places = (np.arange(sizes[dim]) + 0.5) * coarse / sizes[dim] - 0.5
            before = np.clip(np.floor(places).astype(int), 0, coarse - 2)
            steps = np.take(values, before + 1, axis) - np.take(values, before, axis)
            if is_longitude:
                steps = np.where(np.abs(steps) > 180, (steps + 180) % 360 - 180, steps)
            shares = (places - before).reshape([-1 if other == axis else 1 for other in range(values.ndim)])
            values = np.take(values, before, axis) + shares * steps
    return type(coordinate.to_base_variable())(coordinate.dims, values, coordinate.attrs)


def _rescale_transform(record: dict[Any, Any], ratios: list[float], *, has_axes: bool) -> None:
    """rioxarray prefers GDAL's transform, which slicing leaves stale. So it stays only if needed."""
    x, a, b, y, c, d = map(float, record.pop("GeoTransform").split())
    if len(ratios) == 2 and (b or c or not has_axes):
        down, across = ratios
        record["GeoTransform"] = " ".join(map(repr, (x, a / across, b / down, y, c / across, d / down)))
