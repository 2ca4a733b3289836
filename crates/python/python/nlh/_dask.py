"""`denoise` on a Dask array: one task decides the parameters, and every chunk is a tile that uses them."""

from __future__ import annotations

import functools
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native
from ._buffer import Buffer
from ._dask_sample import decide_lazily
from ._labelled import Image
from ._run import run


def _arranged_guide(guide: Image, image: da.Array) -> da.Array:
    """With its channels last, and NaN for its nodata values."""
    lazy = guide.array
    if not isinstance(lazy, da.Array):
        lazy = da.from_array(_arrays.as_image(lazy), asarray=False)
    arranged: da.Array = _arrays.guide_channels_last(lazy, image, guide.channel_axis)
    if guide.nodata:
        arranged = arranged.map_blocks(_arrays.to_samples, nodata=guide.nodata, meta=np.empty((0, 0, 0)))
    return arranged


def denoise(
    image: da.Array, nodata: tuple[float, ...], edges: Image | None, dtype: np.dtype[Any], options: str
) -> da.Array:
    """`image` and the result have their channels last."""
    guide = None if edges is None else _arranged_guide(edges, image)
    if any(np.isnan(length) for length in image.shape):
        raise ValueError("the chunk sizes are unknown; call compute_chunk_sizes() first")
    margin = _native.margin(options, guide is not None)
    depths = [margin if length > margin else 0 for length in image.shape[:2]]
    sizes = [
        da.overlap.ensure_minimum_chunksize(depth, chunks) if depth else (sum(chunks),)
        for depth, chunks in zip(depths, image.chunks, strict=False)
    ]
    arrays = [array.rechunk((*sizes, -1)) for array in (image, guide) if array is not None]
    plan = decide_lazily(arrays, nodata, options)
    depth = dict(enumerate((*depths, 0)))
    padded = [da.overlap.overlap(array, depth, "none", allow_rechunk=False) for array in arrays]
    result: da.Array = da.map_blocks(
        _apply,
        plan,
        *padded,
        starts=[np.cumsum((0, *chunks)).tolist() for chunks in sizes],
        margin=margin,
        nodata=nodata,
        result_type=dtype,
        chunks=arrays[0].chunks,
        meta=image._meta.astype(dtype),
    )
    return result


def _apply(
    plan: NDArray[Any],
    *blocks: NDArray[Any],
    starts: list[list[int]],
    margin: int,
    nodata: tuple[float, ...],
    result_type: np.dtype[Any],
    block_id: tuple[int, ...] = (),
) -> NDArray[Any]:
    """Denoises a padded block and returns its core."""
    spans = [(edges[index], edges[index + 1]) for edges, index in zip(starts, block_id, strict=False)]
    top, left = (max(start - margin, 0) for start, _ in spans)
    guide = Buffer.of(blocks[1]) if len(blocks) > 1 else None
    native = functools.partial(_native.apply, plan=plan.item(), origin=(top, left))
    result, _ = run(native, blocks[0], nodata, guide, result_type)
    core = tuple(
        slice(start - first, end - first) for (start, end), first in zip(spans, (top, left), strict=True)
    )
    return result[core].copy()
