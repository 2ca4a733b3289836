"""`nlh.FrameDenoiser`."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _native, _options
from ._denoise import in_memory
from ._labelled import Image
from ._output import Output


class FrameDenoiser:
    """Denoises frame after frame in the automatic mode, and estimates the noise only once.

    The keywords are those of `denoise`; for a live depth camera, give ``depth=True, fast=True``. Each result
    is made of its own frame's samples alone, so motion leaves no trails.

    The noise is estimated again after `reset`, when the frame's shape or the guide's channels change, and for
    as long as no noise is found, as in the blank frames of a camera that is starting.
    """

    def __init__(
        self,
        *,
        depth: bool = False,
        fast: bool = False,
        fidelity: str = "l2",
        repair: str | Collection[str] | None = None,
        sigma: float | None = None,
        strength: float | None = None,
        max_change: float | None = None,
        type: DTypeLike | None = None,
        fill: bool = False,
        nodata: float | None = None,
        channel_axis: int | str | None = None,
        threads: int | None = None,
        memory: int | str | None = None,
    ) -> None:
        options = {
            **dict(depth=depth, fast=fast, fidelity=fidelity, sigma=sigma, strength=strength),
            **dict(max_change=max_change, fill=fill, repair=repair, threads=threads, memory=memory),
        }
        self._frames = _native.Frames(_options.to_json(options))
        self._depth, self._fill, self._max_change = depth, fill, max_change
        self._type, self._nodata, self._channel_axis = type, nodata, channel_axis

    def denoise(self, frame: ArrayLike, *, guide: ArrayLike | None = None, report: bool = False) -> Any:
        """Denoise the next frame. Arguments and result are as in `nlh.denoise`, but never lazy."""
        given = Image.of(frame, self._channel_axis, self._nodata)
        array = _arrays.as_image(given.array)
        arranged = _arrays.channels_last(array, given.channel_axis)
        output = Output.choose(array.dtype, self._type, given.nodata, self._max_change)
        result, fields = in_memory(
            self._frames.denoise, given, arranged, guide, output, depth=self._depth, fill=self._fill
        )
        result = _arrays.original_layout(result, array.ndim, given.channel_axis)
        result = given.wrap(result, retyped=self._type is not None)
        return (result, fields) if report else result

    def reset(self) -> None:
        """Forget the noise model, so that the next frame gives a new one."""
        self._frames.reset()
