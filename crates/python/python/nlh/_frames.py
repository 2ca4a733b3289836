"""`nlh.FrameDenoiser`."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, Literal, overload

from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _native, _options
from ._labelled import Image, Labelled
from ._report import Report
from ._run import run


class FrameDenoiser:
    """Denoises frame after frame in the automatic mode, and estimates the noise only once.

    The keywords are those of `denoise`; for a live depth camera, give ``depth=True, fast=True``. Each result
    is made of its own frame's samples alone, so motion leaves no trails.

    The noise is estimated again after `reset`, when the frame's shape or the guide's channels change, when a
    frame is far rougher or smoother than the first, and for as long as no noise is found, as in the blank
    frames of a camera that is starting.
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
        self._frames = _native.Frames(_options.to_json(_options.among(locals())))
        self._type, self._nodata, self._channel_axis = type, nodata, channel_axis

    @overload
    def denoise(
        self, frame: Labelled, *, report: Literal[False] = ..., guide: ArrayLike | None = ...
    ) -> Labelled: ...
    @overload
    def denoise(
        self, frame: Labelled, *, report: Literal[True], guide: ArrayLike | None = ...
    ) -> tuple[Labelled, Report]: ...
    @overload
    def denoise(
        self, frame: ArrayLike, *, report: Literal[False] = ..., guide: ArrayLike | None = ...
    ) -> NDArray[Any]: ...
    @overload
    def denoise(
        self, frame: ArrayLike, *, report: Literal[True], guide: ArrayLike | None = ...
    ) -> tuple[NDArray[Any], Report]: ...
    @overload
    def denoise(
        self, frame: ArrayLike, *, report: bool, guide: ArrayLike | None = ...
    ) -> NDArray[Any] | tuple[NDArray[Any], Report]: ...
    def denoise(self, frame: Any, *, guide: ArrayLike | None = None, report: bool = False) -> Any:
        """Denoise the next frame. Arguments and result are as in `nlh.denoise`, but never lazy."""
        given = Image.of(frame, self._channel_axis, self._nodata)
        arranged = given.arranged()
        edges = None if guide is None else given.guide(guide).buffer_beside(arranged)
        dtype = _arrays.result_type(arranged.dtype, self._type)
        result, fields = run(self._frames.denoise, arranged, given.nodata, edges, dtype)
        wrapped = given.wrap(result, retyped=self._type is not None)
        return (wrapped, fields) if report else wrapped

    def reset(self) -> None:
        """Forget the noise model, so that the next frame gives a new one."""
        self._frames.reset()
