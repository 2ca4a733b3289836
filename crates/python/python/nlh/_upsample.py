"""`nlh.upsample`."""

from __future__ import annotations

import functools
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, Literal, overload

from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _native, _options
from ._buffer import Buffer
from ._denoise import Keywords
from ._labelled import Image, Labelled
from ._regridding import on_finer_grid
from ._report import Report
from ._run import run

if TYPE_CHECKING:
    from typing_extensions import Unpack


@overload
def upsample(
    image: Labelled, *, report: Literal[False] = ..., factor: float | None = ..., **keywords: Unpack[Keywords]
) -> Labelled: ...
@overload
def upsample(
    image: Labelled, *, report: Literal[True], factor: float | None = ..., **keywords: Unpack[Keywords]
) -> tuple[Labelled, Report]: ...
@overload
def upsample(
    image: ArrayLike,
    *,
    report: Literal[False] = ...,
    factor: float | None = ...,
    **keywords: Unpack[Keywords],
) -> NDArray[Any]: ...
@overload
def upsample(
    image: ArrayLike, *, report: Literal[True], factor: float | None = ..., **keywords: Unpack[Keywords]
) -> tuple[NDArray[Any], Report]: ...
@overload
def upsample(
    image: ArrayLike, *, report: bool, factor: float | None = ..., **keywords: Unpack[Keywords]
) -> NDArray[Any] | tuple[NDArray[Any], Report]: ...
def upsample(
    image: Any,
    *,
    guide: ArrayLike | None = None,
    factor: float | None = None,
    model: str = "auto",
    repair: str | Collection[str] | None = None,
    sigma: float | None = None,
    type: DTypeLike | None = None,
    depth: bool = False,
    fill: bool = False,
    nodata: float | None = None,
    channel_axis: int | str | None = None,
    report: bool = False,
    **options: Any,
) -> Any:
    """Denoise an image and put it on a finer grid with the same outer edges, as ``nlh upsample`` does.

    >>> import numpy as np, nlh
    >>> nlh.upsample(np.add.outer(np.arange(8.0), np.arange(12.0)), factor=2.5).shape
    (20, 30)

    Parameters
    ----------
    image : array_like
        Rows × columns, each pixel the mean over its area. NaN, ±inf and masked samples are holes. A Dask
        array is computed.
    guide : array_like, optional
        A sharp image of the same view. It sets the size, and the result follows its edges. Its channels,
        if it has any, lie last or first.
    factor : float, optional
        Without a guide: this many times the rows and columns, rounded. It need not be whole.
    model, repair, sigma, type, depth, fill, nodata, channel_axis, report
        As for `denoise`.
    **options
        The other keywords of `denoise`, except `max_change`, `blur` and `fast`. A `pilot` is ``"auto"``,
        ``"tv"`` or ``"tgv"``.

    Returns
    -------
    result : ndarray
        In the image's units, and of the type that `denoise` would give. A pixel whose centre lies in a hole
        is marked like that hole. A DataArray stays one, with the guide's coordinates or else finer ones.
        Its rows and columns keep their direction.
    report : dict
        Only with ``report=True``: the fields of the command's ``--report``.

    Raises
    ------
    TypeError, ValueError
        For an unfit array or option, or a guide that is smaller or of another aspect ratio.
    """
    named = _options.among(locals())
    if (guide is None) == (factor is None):
        raise TypeError("give either guide or factor")
    _options.refuse_unknown("upsample", options, unfit=("max_change", "blur", "fast"))
    given = Image.of(image, channel_axis, nodata)
    arranged = given.arranged()
    edges = None if guide is None else given.companion(guide)
    native = functools.partial(
        _native.upsample,
        options=_options.to_json(options | named, arranged.dtype),
        factor=1.0 if factor is None else _options.number("factor", factor),
    )
    dtype = _arrays.result_type(arranged.dtype, type)
    fine, fields = run(native, arranged, given.nodata, None if edges is None else _finer_buffer(edges), dtype)
    if given.labels is not None:
        labels = on_finer_grid(given.labels, given.grid_dims(), fine.shape[:2], edges and edges.labels)
        given = given.relabelled(labels)
    result = given.wrap(fine, retyped=type is not None)
    return (result, fields) if report else result


def _finer_buffer(guide: Image) -> Buffer:
    """Of three axes without names, the shorter of the outer two holds the channels."""
    array, axis = _arrays.as_image(guide.array), guide.channel_axis
    if axis is None and array.ndim == 3:
        axis = 0 if array.shape[0] < array.shape[2] else -1
    return Buffer.of(_arrays.channels_last(array, axis, "guide"), guide.nodata)
