"""How noisy an image is, and how far two are apart."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _arrays, _native, _options
from ._buffer import Buffer
from ._labelled import Image, is_labelled
from ._report import Inspection


@dataclass(frozen=True, kw_only=True)
class Metrics:
    """How far two images are apart, over the pixels that are valid in both."""

    psnr: float
    """In dB; infinite for equal images."""
    ssim: float | None
    """Wang et al.'s, with a Gaussian window; None if its 11 × 11 pixels do not fit."""
    rmse: float
    max_error: float
    range: float
    """The peak value that PSNR and SSIM refer to."""
    pixels: int


def compare(
    a: ArrayLike, b: ArrayLike, *, range: float | None = None, channel_axis: int | str | None = None
) -> Metrics:
    """PSNR, SSIM, RMSE and the largest error, as ``nlh compare --json`` prints them.

    `range` is by default the maximum of an unsigned integer type, otherwise 1. For heights, give their span.
    """
    reference = Image.of(a, channel_axis)
    if is_labelled(a) and is_labelled(b):
        other = reference.companion(b)
    else:
        other = Image.of(b, reference.channel_axis)
        reference = Image.of(a, other.channel_axis)
    first, second = reference.arranged(), other.arranged()
    default = _arrays.default_range((first if first.dtype.kind in "iu" else second).dtype)
    peak = default if range is None else _options.number("range", range)
    psnr, ssim, rmse, max_error, pixels = _native.compare(
        _arrays.to_samples(first, reference.nodata), _arrays.to_samples(second, other.nodata), peak
    )
    return Metrics(psnr=psnr, ssim=ssim, rmse=rmse, max_error=max_error, range=peak, pixels=pixels)


def estimate_noise(image: ArrayLike, *, channel_axis: int | str | None = None) -> float:
    """The standard deviation of the image's noise, in its own units, ignoring holes and edges."""
    return inspect(image, channel_axis=channel_axis)["sigma"]


def inspect(
    image: ArrayLike,
    *,
    depth: bool = False,
    fidelity: str = "l2",
    repair: str | Collection[str] | None = None,
    nodata: float | None = None,
    channel_axis: int | str | None = None,
) -> Inspection:
    """What noise an image has: the fields of ``nlh inspect --json``. The keywords are those of `denoise`.

    ``"sigma"`` is the level, ``"summary"`` and ``"findings"`` say the rest in words, and ``"noise"`` is the
    whole model.
    """
    options = _options.to_json(_options.among(locals()))
    given = Image.of(image, channel_axis, nodata)
    found: Inspection = json.loads(
        _native.inspect(Buffer.of(given.arranged(), given.nodata), bool(depth), options)
    )
    return found
