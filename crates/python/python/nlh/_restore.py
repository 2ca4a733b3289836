"""`nlh.restore`."""

from __future__ import annotations

import math
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _options, _report
from ._arrays import Samples
from ._buffer import Buffer
from ._labelled import Image
from ._report import Report


@overload
def restore(
    measurements: ArrayLike,
    operator: Any,
    shape: tuple[int, int],
    *,
    model: str,
    alpha: float,
    report: Literal[False] = ...,
    **options: Any,
) -> Samples: ...
@overload
def restore(
    measurements: ArrayLike,
    operator: Any,
    shape: tuple[int, int],
    *,
    model: str,
    alpha: float,
    report: Literal[True],
    **options: Any,
) -> tuple[Samples, Report]: ...
@overload
def restore(
    measurements: ArrayLike,
    operator: Any,
    shape: tuple[int, int],
    *,
    model: str,
    alpha: float,
    report: bool,
    **options: Any,
) -> Samples | tuple[Samples, Report]: ...
def restore(
    measurements: ArrayLike,
    operator: Any,
    shape: tuple[int, int],
    *,
    model: str,
    alpha: float,
    guide: ArrayLike | None = None,
    pilot: ArrayLike | str | None = None,
    report: bool = False,
    **options: Any,
) -> Any:
    """Minimise ``sum(abs(operator @ u.ravel() - measurements.ravel()) ** p) + R(u)`` for a named model R.

    Parameters
    ----------
    measurements : array_like
        With one or two axes. NaN and masked entries do not count.
    operator : sparse array or array_like
        With a row for each measurement and a column for each pixel, in row-major order. It needs SciPy.
    shape : (int, int)
        The rows and columns of the result.
    model, alpha, guide, pilot, report, **options
        As in `denoise`, for a named model. Non-local models take their weights from a TGV solution, unless
        `pilot` says otherwise. The guide, or a pilot image, has the result's shape.

    Returns
    -------
    result : ndarray
        Of float64.
    report : dict
        Only with ``report=True``.
    """
    from scipy.sparse import csr_array

    _options.refuse_unknown("restore", options)
    given = Image.of(measurements)
    data = given.arranged("measurements")
    rows, columns = (_options.count("shape", side) for side in shape)
    matrix = csr_array(operator, copy=True)
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"operator must hold real numbers, not {matrix.dtype}")
    if matrix.shape != (data.size, math.prod(shape)):
        raise ValueError(f"operator must have the shape {(data.size, rows * columns)}, not {matrix.shape}")
    matrix.sum_duplicates()
    entries = (matrix.data.astype(float), matrix.indices.astype(np.uintp), matrix.indptr.astype(np.uintp))

    pilot, guide = _options.pilot_and_guide(pilot, guide)
    edges = None if guide is None else Image.of(guide).buffer_beside(np.broadcast_to(0.0, (rows, columns, 1)))
    text = _options.to_json({**options, "model": model, "alpha": alpha, "pilot": pilot})
    result, text = _native.restore(Buffer.of(data, given.nodata), entries, (rows, columns), edges, text)
    fields = _report.read(text)
    return (result[..., 0], fields) if report else result[..., 0]
