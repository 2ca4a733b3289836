"""How noisy an image is, and how far two are apart."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _options
from ._labelled import Image, is_labelled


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
    first, second = _arranged(reference), _arranged(other)
    default = _arrays.default_range((first if first.dtype.kind in "iu" else second).dtype)
    peak = default if range is None else _options.number("range", range)
    psnr, ssim, rmse, max_error, pixels = _native.compare(
        _arrays.to_samples(first, reference.nodata), _arrays.to_samples(second, other.nodata), peak
    )
    return Metrics(psnr=psnr, ssim=ssim, rmse=rmse, max_error=max_error, range=peak, pixels=pixels)


def estimate_noise(image: ArrayLike, *, channel_axis: int | str | None = None) -> float:
    """The standard deviation of the image's noise, in its own units, ignoring holes and edges."""
    return _native.estimate_noise(_bridged_samples(Image.of(image, channel_axis), depth=False))


def inspect(
    image: ArrayLike,
    *,
    depth: bool = False,
    fidelity: str = "l2",
    repair: str | Collection[str] | None = None,
    nodata: float | None = None,
    channel_axis: int | str | None = None,
) -> dict[str, Any]:
    """What noise an image has: the fields of ``nlh inspect --json``. The keywords are those of `denoise`.

    ``"sigma"`` is the level, ``"summary"`` and ``"findings"`` say the rest in words, and ``"noise"`` is the
    whole model.
    """
    options = _options.to_json({"depth": depth, "fidelity": fidelity, "repair": repair})
    samples = _bridged_samples(Image.of(image, channel_axis, nodata), depth)
    fields: dict[str, Any] = json.loads(_native.inspect(samples, options))
    return fields


def _arranged(image: Image) -> NDArray[Any]:
    arranged: NDArray[Any] = _arrays.channels_last(_arrays.as_image(image.array), image.channel_axis)
    return arranged


def _bridged_samples(image: Image, depth: bool) -> _arrays.Samples:
    return _arrays.bridged(_arrays.to_samples(_arranged(image), image.nodata), depth)
