"""The axes and types of users' arrays. The extension takes rows × columns × channels."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._buffer import Buffer, stored_type

Samples = NDArray[np.float64]


def as_image(array: ArrayLike) -> NDArray[Any]:
    """An array, or a masked array, of whatever the caller gave."""
    return array if np.ma.isMaskedArray(array) else np.asarray(array)


def channels_last(image: Any, channel_axis: int | None, name: str = "image") -> Any:
    """A view of a NumPy or Dask array with three axes, after checking its type and shape."""
    if image.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {image.dtype}")
    if 0 in image.shape:
        raise ValueError(f"{name} is empty: its shape is {image.shape}")
    if channel_axis is None:
        if image.ndim not in (1, 2):
            remedy = "; for colour or several bands, give channel_axis" if image.ndim == 3 else ""
            raise ValueError(f"{name} must have 1 or 2 axes, but its shape is {image.shape}{remedy}")
        image = image[..., None]
    elif image.ndim not in (2, 3) or not -image.ndim <= operator.index(channel_axis) < image.ndim:
        raise ValueError(f"channel_axis={channel_axis} does not fit {name}, whose shape is {image.shape}")
    else:
        image = np.moveaxis(image, channel_axis, -1)
    return image[None] if image.ndim == 2 else image


def original_layout(result: Any, ndim: int, channel_axis: int | None) -> Any:
    """Undoes `channels_last` for an input that had `ndim` axes."""
    if ndim == (1 if channel_axis is None else 2):
        result = result[0]
    return result[..., 0] if channel_axis is None else np.moveaxis(result, -1, channel_axis)


def guide_channels_last(guide: Any, image: Any, channel_axis: int | None) -> Any:
    """A guide with the grid of `image`, which has three axes. Its channels lie like the image's, or last."""
    for axis in (None,) if guide.ndim < 3 else (-1 if channel_axis is None else channel_axis, -1, 0):
        arranged = channels_last(guide, axis, "guide")
        if arranged.shape[:2] == image.shape[:2]:
            return arranged
    raise ValueError(f"the guide's shape {guide.shape} does not match the image's {image.shape[:2]} pixels")


def to_samples(image: NDArray[Any], nodata: tuple[float, ...] = ()) -> Samples:
    """Float64, with NaN in the holes."""
    return _native.samples(Buffer.of(image, nodata))


def default_range(dtype: np.dtype[Any]) -> float:
    return _native.default_range(stored_type(dtype).name)


def result_type(given: np.dtype[Any], wanted: DTypeLike | None) -> np.dtype[Any]:
    """By default as in scikit-image: float32 stays, float16 becomes it, and all else becomes float64."""
    if wanted is None:
        wanted = np.float32 if given.kind == "f" and given.itemsize <= 4 else np.float64
    try:
        dtype = np.dtype(wanted)
    except TypeError:
        dtype = np.dtype(object)
    if dtype.kind not in "iuf":
        raise TypeError(f"type must be a type of real numbers, such as float32 or int16, not {wanted!r}")
    return dtype
