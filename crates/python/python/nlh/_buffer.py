"""An array as the extension borrows it. The rules for its holes, its type and rounding are the library's."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Buffer(NamedTuple):
    bytes: NDArray[np.uint8]
    sample_type: str
    shape: tuple[int, ...]
    """Rows, columns and channels."""
    strides: tuple[int, ...]
    mask: NDArray[np.bool_] | None
    nodata: tuple[float, ...]

    @staticmethod
    def of(image: NDArray[Any], nodata: tuple[float, ...] = ()) -> Buffer:
        """Of an array with three axes. Copied only if it has gaps, runs backwards or has a rare type."""
        data, dtype = np.ma.getdata(image), stored_type(image.dtype)
        order = np.argsort([-abs(stride) for stride in data.strides], kind="stable")
        dense = np.ascontiguousarray(data.transpose(order), dtype)
        strides = dense.transpose(np.argsort(order)).strides
        mask = np.ascontiguousarray(np.ma.getmaskarray(image)).ravel() if np.ma.isMaskedArray(image) else None
        # An axis of length 1 may have any stride.
        return Buffer(
            dense.reshape(-1).view(np.uint8), dtype.name, data.shape, tuple(map(abs, strides)), mask, nodata
        )


def stored_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The nearest little-endian type that the library has."""
    if dtype.kind == "b":
        return np.dtype(np.int8)
    return np.dtype("<f8") if dtype.itemsize > 8 else dtype.newbyteorder("<")
