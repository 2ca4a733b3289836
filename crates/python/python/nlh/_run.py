"""Takes arrays that are in memory through a function of the extension."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _report
from ._buffer import Buffer, stored_type

Native = Callable[
    [Buffer, Buffer | None, str], tuple[NDArray[np.uint8], NDArray[np.bool_] | None, list[int], str]
]
"""From an image, its guide and a type to the result's bytes, mask and shape, and the report."""


def run(
    native: Native, image: NDArray[Any], nodata: tuple[float, ...], guide: Buffer | None, dtype: np.dtype[Any]
) -> tuple[NDArray[Any], _report.Report]:
    """`image` and the result have their channels last."""
    stored = stored_type(dtype)
    data, mask, shape, text = native(Buffer.of(image, nodata), guide, stored.name)
    result = data.view(stored).reshape(shape).astype(dtype, copy=False)
    if mask is not None:
        result = np.ma.MaskedArray(result, mask.reshape(shape), fill_value=_fill_value(image, dtype))
    return result, _report.read(text)


def _fill_value(masked: Any, dtype: np.dtype[Any]) -> Any:
    """That of a masked array, unless the result's type does not have it."""
    value = masked.fill_value
    with np.errstate(all="ignore"):
        cast = np.asarray(value).astype(dtype)
    fits = np.isfinite(cast) == np.isfinite(value) if dtype.kind == "f" else cast == value
    return cast if fits else None
