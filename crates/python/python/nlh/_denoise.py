"""`nlh.denoise`."""

from __future__ import annotations

import functools
import sys
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _native, _options
from ._labelled import Chunked, Image
from ._report import Report
from ._run import run

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Keywords(TypedDict, total=False):
    """Those of `denoise`, for type checkers."""

    model: str
    fidelity: str
    repair: str | Collection[str] | None
    sigma: float | None
    strength: float | None
    max_change: float | None
    type: DTypeLike | None
    depth: bool
    fast: bool
    fill: bool
    blur: ArrayLike | str | None
    nodata: float | None
    guide: ArrayLike | None
    channel_axis: int | str | None
    alpha: float | None
    alpha0: float | None
    gamma: float | None
    range: float | None
    spacing: float | None
    neighbours: int | None
    passes: int | None
    weighting: str | None
    pilot: ArrayLike | str | None
    fit_power: float | None
    tv: float | None
    order: int | None
    alpha3: float | None
    stretch: float | None
    reach: int | None
    solver: str
    tolerance: float | None
    max_iterations: int | None
    threads: int | None
    memory: int | str | None


@overload
def denoise(image: Chunked, *, report: Literal[False] = ..., **keywords: Unpack[Keywords]) -> Chunked: ...
@overload
def denoise(
    image: Chunked, *, report: Literal[True], **keywords: Unpack[Keywords]
) -> tuple[Chunked, Report]: ...
@overload
def denoise(
    image: ArrayLike, *, report: Literal[False] = ..., **keywords: Unpack[Keywords]
) -> NDArray[Any]: ...
@overload
def denoise(
    image: ArrayLike, *, report: Literal[True], **keywords: Unpack[Keywords]
) -> tuple[NDArray[Any], Report]: ...
@overload
def denoise(
    image: ArrayLike, *, report: bool, **keywords: Unpack[Keywords]
) -> NDArray[Any] | tuple[NDArray[Any], Report]: ...
def denoise(
    image: Any,
    *,
    model: str = "auto",
    fidelity: str = "l2",
    repair: str | Collection[str] | None = None,
    sigma: float | None = None,
    strength: float | None = None,
    max_change: float | None = None,
    type: DTypeLike | None = None,
    depth: bool = False,
    fast: bool = False,
    fill: bool = False,
    blur: ArrayLike | str | None = None,
    nodata: float | None = None,
    guide: ArrayLike | None = None,
    channel_axis: int | str | None = None,
    alpha: float | None = None,
    alpha0: float | None = None,
    gamma: float | None = None,
    range: float | None = None,
    spacing: float | None = None,
    neighbours: int | None = None,
    passes: int | None = None,
    weighting: str | None = None,
    pilot: ArrayLike | str | None = None,
    fit_power: float | None = None,
    tv: float | None = None,
    order: int | None = None,
    alpha3: float | None = None,
    stretch: float | None = None,
    reach: int | None = None,
    solver: str = "fast",
    tolerance: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    report: bool = False,
) -> Any:
    """Remove noise from an image. The keywords are the options of the command ``nlh denoise``.

    Parameters
    ----------
    image : array_like
        Rows × columns, of any real type and memory layout; it is never modified. NaN, ±inf and masked
        samples are holes. A Dask array gives a lazy Dask array. An ``xarray.DataArray`` gives one with the
        same labels, and the value of its attribute ``_FillValue`` marks holes too.
    model : str
        ``"auto"`` blends several results by their estimated errors. A named model, such as ``"nlh"``,
        ``"nlh-plus"``, ``"tv"`` or ``"tgv"``, minimises one energy; ``nlh denoise --help`` lists them all.
    fidelity : {"l2", "l1"}
        ``"l1"`` removes spikes and salt-and-pepper noise, however rare or dense.
    repair : str or collection of str, optional
        The faults that ``"auto"`` may repair: ``"none"``, or some of ``"spikes"``, ``"stripes"`` and
        ``"edges"``, as a list or with commas between them. By default ``"all"``.
    sigma : float, optional
        The noise's standard deviation in the image's own units. Estimated if left out.
    strength : float, optional
        How much to remove: 0 is nothing, 1 the default, and 2 about twice as much.
    max_change : float, optional
        No sample moves further than this, in the image's own units.
    type : dtype, optional
        The result's type. For an integer type, samples are rounded, and holes must be masked or
        hold a value that the type has. A type that is far too narrow is refused.
    depth : bool
        The image is a depth camera's frame: 0, less and 65535 are holes, and the work is done in inverse
        depth.
    fast : bool
        Cut ``"auto"`` down for live use: several times as fast, nearly as good on depth maps, and worse on
        terrain and photographs. See also `FrameDenoiser`.
    fill : bool
        Fill the holes instead of keeping them. A named model is minimised over them too.
    blur : array_like or "gaussian:S", optional
        Also undo this blur, which is ``scipy.ndimage.convolve(u, blur, mode="reflect")``.
    nodata : float, optional
        A further value that marks holes. Floats match it to about six digits, as in GDAL.
    guide : array_like, optional
        Another image of the same scene and size to take edges from.
    channel_axis : int or str, optional
        The axis that holds colour channels or bands. For a DataArray it may be a name, and is by default
        the dimension ``band`` or ``channel``.
    alpha, alpha0, gamma : float, optional
        A named model's weights, for samples divided by `range`. Left out, they follow from `sigma`.
    range : float, optional
        By default the maximum of an unsigned integer type, otherwise 1.
    spacing : float, optional
        The distance between pixels that `alpha` and `alpha0` refer to. Default 1.
    neighbours, passes : int, optional
        The size of a non-local model's neighbourhoods, and how often it is solved.
    weighting : {"omega", "uniform"}, optional
        The local weight of ``"nlh"``.
    pilot : {"data", "tv", "tgv", "auto"} or array_like, optional
        The image that a non-local model takes its weights from. An array is in the image's units.
    fit_power, tv, stretch : float, optional
        For ``"nlh"``: fit weights of distance ** -fit_power, the weight of added total variation, and the
        size above which the pilot's own curvature is spared.
    order : int, optional
        The degree of the polynomial that ``"nlh"`` fits, from 1 to 3, or the order of ``"tgv"``, 2 or 3.
    alpha3 : float, optional
        The third-order weight of ``"tgv"`` at order 3.
    reach : int, optional
        ``"nlh"`` also ties pixels of one surface that are up to this far apart.
    solver : {"fast", "conic"}
        ``"conic"`` is Clarabel: exact, slow, and for small images only.
    tolerance : float, optional
        A named model's energy ends within this fraction of the minimum; 1e-4 by default.
    max_iterations : int, optional
        Stop there with a RuntimeWarning.
    threads : int, optional
        The most threads to use. They do not change the result.
    memory : int or str, optional
        Working memory, in bytes or like ``"1G"``, beyond which the image is done in tiles.
    report : bool
        Also return the report.

    Returns
    -------
    result : ndarray
        Of the image's shape and **in its units**. Without `type` it is float32 for float32 and float16
        input, otherwise float64. Holes are as they were, and a masked array stays one, with its
        ``fill_value``.
    report : dict
        Only with ``report=True``: the fields of the command's ``--report``.

    Raises
    ------
    TypeError, ValueError
        For an unfit array, a value out of range, or an option that the model would ignore.
    """
    options = _options.among(locals())
    given = Image.of(image, channel_axis, nodata)
    options["pilot"], guide = _options.pilot_and_guide(pilot, guide)
    edges = None if guide is None else given.guide(guide)
    if "dask.array" in sys.modules and isinstance(given.array, sys.modules["dask.array"].Array):
        if report or memory is not None:
            raise ValueError("report and memory do not apply to a Dask array, whose chunks are its tiles")
        from . import _dask

        lazy = _arrays.channels_last(given.array, given.channel_axis)
        text, dtype = _options.to_json(options, lazy.dtype), _arrays.result_type(lazy.dtype, type)
        return given.wrap(_dask.denoise(lazy, given.nodata, edges, dtype, text), retyped=type is not None)
    arranged = given.arranged()
    native = functools.partial(_native.denoise, options=_options.to_json(options, arranged.dtype))
    beside = None if edges is None else edges.buffer_beside(arranged)
    result, fields = run(native, arranged, given.nodata, beside, _arrays.result_type(arranged.dtype, type))
    wrapped = given.wrap(result, retyped=type is not None)
    return (wrapped, fields) if report else wrapped
