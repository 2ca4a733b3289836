"""`nlh.upsample`."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _native, _options, _report
from ._labelled import Image, is_labelled
from ._output import Output

_FURTHER_OPTIONS = (
    *(
        "fidelity",
        "strength",
        "alpha",
        "alpha0",
        "alpha3",
        "gamma",
        "range",
        "spacing",
        "neighbours",
        "passes",
    ),
    *("weighting", "pilot", "fit_power", "tv", "order", "stretch", "reach", "solver", "tolerance"),
    *("max_iterations", "threads", "memory"),
)


def upsample(
    image: ArrayLike,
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
    **options: float | str | None,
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
    report : dict
        Only with ``report=True``: the fields of the command's ``--report``.

    Raises
    ------
    TypeError, ValueError
        For an unfit array or option, or a guide that is smaller or of another aspect ratio.
    """
    if (guide is None) == (factor is None):
        raise TypeError("give either guide or factor")
    if unknown := sorted(set(options) - set(_FURTHER_OPTIONS)):
        raise TypeError(f"upsample() got an unexpected keyword argument {unknown[0]!r}")
    given = Image.of(image, channel_axis, nodata)
    array = _arrays.as_image(given.array)
    arranged = _arrays.channels_last(array, given.channel_axis)
    if options.get("range") is None and model != "auto":
        options["range"] = _arrays.default_range(array.dtype)
    named = dict(model=model, repair=repair, sigma=sigma, depth=depth, fill=fill)
    text = _options.to_json({**options, **named})
    output = Output.choose(array.dtype, type, given.nodata, None)

    samples = _arrays.to_samples(arranged, given.nodata)
    edges = None if guide is None else _guide_samples(given.companion(guide))
    ratio = 1.0 if factor is None else _options.number("factor", factor)
    fine, text = _native.upsample(_arrays.bridged(samples, depth), edges, ratio, text)
    fields = _report.read(text, stacklevel=2)

    rows, columns = _native.nearest((samples.shape[0], samples.shape[1]), (fine.shape[0], fine.shape[1]))
    under = np.ix_(rows, columns)
    if not fill:
        _arrays.reopen_holes(fine, samples[under])
    converted = output.convert(fine, arranged[under])
    if depth and not fill:
        # A camera marks its holes with 0 or 65535, which are numbers.
        np.copyto(np.ma.getdata(converted), np.ma.getdata(arranged)[under], "unsafe", np.isnan(fine))
    result = _arrays.original_layout(converted, array.ndim, given.channel_axis)
    if given.labels is not None:
        result = _labelled(given, result, guide, retyped=type is not None)
    return (result, fields) if report else result


def _guide_samples(guide: Image) -> _arrays.Samples:
    """Of three axes without names, the shorter of the outer two holds the channels."""
    array, axis = _arrays.as_image(guide.array), guide.channel_axis
    if axis is None and array.ndim == 3:
        axis = 0 if array.shape[0] < array.shape[2] else -1
    return _arrays.to_samples(_arrays.channels_last(array, axis, "guide"), guide.nodata)


def _labelled(given: Image, result: NDArray[Any], guide: Any, retyped: bool) -> Any:
    """`result` under the image's labels. Numeric coordinates that the guide lacks are interpolated."""
    labels: Any = given.labels
    wrapped = given.wrap(result, grid=guide if is_labelled(guide) else result, retyped=retyped)
    for name, coarse, fine in zip(labels.dims, labels.shape, result.shape, strict=True):
        if (
            name in labels.coords
            and name not in wrapped.coords
            and labels[name].dtype.kind in "iuf"
            and coarse > 1
        ):
            centres = labels[name].values.astype(np.float64)
            padded = np.pad(centres, 1, "reflect", reflect_type="odd")
            places = (np.arange(fine) + 0.5) * coarse / fine + 0.5
            finer = np.interp(places, np.arange(coarse + 2), padded)
            wrapped = wrapped.assign_coords({name: (name, finer, labels[name].attrs)})
    for name in wrapped.coords:
        # rioxarray prefers this record of the coarse pixels to the coordinates.
        if "GeoTransform" in wrapped[name].attrs and not (is_labelled(guide) and name in guide.coords):
            variable = wrapped[name].variable.copy()
            del variable.attrs["GeoTransform"]
            wrapped = wrapped.assign_coords({name: variable})
    return wrapped
