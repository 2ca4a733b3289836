"""Draws from a Dask array the very sample that the library draws from a whole raster."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from dask.delayed import delayed
from numpy.typing import NDArray

from . import _native
from ._buffer import Buffer

# The side of a task's block, in sample windows, and the results that one task merges.
_BLOCK_WINDOWS = 16
_FAN_IN = 8


class _Part(NamedTuple):
    rank: int
    valid: int
    image: Buffer
    guide: Buffer | None


def decide_lazily(arrays: list[da.Array], nodata: tuple[float, ...], options: str) -> da.Array:
    """The plan for an image and perhaps its guide, as an array of one string."""
    shape = (int(arrays[0].shape[0]), int(arrays[0].shape[1]), int(arrays[0].shape[2]))
    _, (_, height, _, width) = _native.sample_windows(shape, (0, 1), (0, 1))[0]
    sides = (_BLOCK_WINDOWS * height, _BLOCK_WINDOWS * width)
    # Optimised on their own, these copies absorb the tasks that load the chunks. The sample then loads them
    # for itself; shared chunks would all stay in memory until the plan is known.
    copies = [array.map_blocks(_copy, meta=array._meta) for array in arrays]
    grids = [copy.rechunk((*sides, -1)).to_delayed(optimize_graph=True)[..., 0] for copy in copies]
    depth = json.loads(options)["depth"]
    tasks = [
        delayed(_draw)(
            shape, (row * sides[0], column * sides[1]), nodata, depth, *(grid[row, column] for grid in grids)
        )
        for row, column in np.ndindex(grids[0].shape)
    ]
    while len(tasks) > 1:
        tasks = [delayed(_merge)(*tasks[first : first + _FAN_IN]) for first in range(0, len(tasks), _FAN_IN)]
    plan: da.Array = da.from_delayed(
        delayed(_decide)(tasks[0], len(arrays) > 1, depth, options), (1, 1, 1), dtype=object
    )
    return plan


def _copy(block: NDArray[Any]) -> NDArray[Any]:
    return block.copy()


def _draw(
    shape: tuple[int, int, int],
    origin: tuple[int, int],
    nodata: tuple[float, ...],
    depth: bool,
    image: NDArray[Any],
    guide: NDArray[Any] | None = None,
) -> list[_Part]:
    rows, columns = ((start, start + length) for start, length in zip(origin, image.shape, strict=False))
    parts = []
    for rank, (top, bottom, left, right) in _native.sample_windows(shape, rows, columns):
        window = np.s_[top - origin[0] : bottom - origin[0], left - origin[1] : right - origin[1]]
        # Copies, because a view would keep its whole block in memory.
        samples = Buffer.of(image[window].copy(), nodata)
        valid = _native.sample_size(samples, depth)
        if valid:
            parts.append(
                _Part(rank, valid, samples, None if guide is None else Buffer.of(guide[window].copy()))
            )
    return _merge(parts)


def _merge(*groups: list[_Part]) -> list[_Part]:
    """The parts of lowest rank, up to the first that makes them enough."""
    kept: list[_Part] = []
    for part in sorted((part for group in groups for part in group), key=lambda part: part.rank):
        kept.append(part)
        if _native.is_enough(sum(part.valid for part in kept), len(kept)):
            break
    return kept


def _decide(parts: list[_Part], guided: bool, depth: bool, options: str) -> NDArray[Any]:
    plan = _native.decide([(part.image, part.guide) for part in parts], guided, depth, options)
    return np.full((1, 1, 1), plan, object)
