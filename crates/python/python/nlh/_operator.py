"""The paper's non-local Hessian.

In all three functions, each pixel of `guide` gets the `neighbours` pixels nearest to it, where a step costs
its squared difference plus `gamma`. Both apply to the samples divided by `range`, as in `denoise`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _options

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, kw_only=True)
class Neighbourhoods:
    """Each pixel's geodesically nearest neighbours."""

    indices: NDArray[np.int64]
    """Rows × columns × neighbours: row-major pixel indices, nearest first, and −1 where there are fewer."""
    omega: NDArray[np.float64]
    """Rows × columns: the paper's local weight ω."""


@dataclass(frozen=True, kw_only=True)
class Derivatives:
    """Non-local derivatives; NaN in holes. x runs along rows and y down columns."""

    gradient: NDArray[np.float64]
    """Rows × columns × (Gx, Gy), for each channel in turn."""
    hessian: NDArray[np.float64]
    """Rows × columns × (Hxx, Hxy, Hyy), for each channel in turn."""


def _marching(
    guide: ArrayLike, gamma: float, neighbours: int, range: float | None, channel_axis: int | None
) -> tuple[_arrays.Samples, int, float]:
    image = _arrays.channels_last(_arrays.as_image(guide), channel_axis, "guide")
    unit = _arrays.default_range(image.dtype) if range is None else _options.number("range", range)
    if not 0 < unit < np.inf:
        raise ValueError(f"range must be finite and above 0, not {unit}")
    return (
        _arrays.to_samples(image) / unit,
        _options.count("neighbours", neighbours),
        _options.number("gamma", gamma),
    )


def neighbourhoods(
    guide: ArrayLike,
    gamma: float,
    *,
    neighbours: int = 12,
    range: float | None = None,
    channel_axis: int | None = None,
) -> Neighbourhoods:
    """Each pixel's nearest `neighbours`, where a step costs its squared difference plus `gamma`."""
    indices, omega = _native.neighbourhoods(*_marching(guide, gamma, neighbours, range, channel_axis))
    return Neighbourhoods(indices=indices, omega=omega.reshape(indices.shape[:2]))


def derivatives(
    image: ArrayLike,
    gamma: float,
    *,
    guide: ArrayLike | None = None,
    neighbours: int = 12,
    range: float | None = None,
    channel_axis: int | None = None,
) -> Derivatives:
    """The quadratic fit to `image` over the `neighbourhoods` of `guide`, which is by default the image."""
    samples = _arrays.to_samples(_arrays.channels_last(_arrays.as_image(image), channel_axis))
    marching = _marching(image if guide is None else guide, gamma, neighbours, range, channel_axis)
    gradient, hessian = _native.derivatives(samples, *marching)
    return Derivatives(gradient=gradient, hessian=hessian)


def hessian_matrix(
    guide: ArrayLike,
    gamma: float,
    *,
    neighbours: int = 12,
    range: float | None = None,
    channel_axis: int | None = None,
) -> csr_array:
    """The Hessian over the `neighbourhoods` of `guide`, as a sparse array that acts on ``image.ravel()``.

    Rows 3i, 3i + 1 and 3i + 2 give (Hxx, √2 Hxy, Hyy) at pixel i, so that their norm is the Frobenius norm.
    """
    from scipy.sparse import csr_array

    values, indices, starts = _native.hessian_matrix(
        *_marching(guide, gamma, neighbours, range, channel_axis)
    )
    rows = len(starts) - 1
    return csr_array((values, indices.astype(np.intp), starts.astype(np.intp)), shape=(rows, rows // 3))
