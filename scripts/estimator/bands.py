"""What the network sees. `bands.rs` and `network/inputs.rs` in `crates/noise/src` compute the same."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numba import njit

from .draws import Array

CELL, SCALES = 8, 4
BANDS = np.array(
    [(0, down, across) for down in range(3) for across in range(3) if down + across]
    + [(scale, down, across) for scale in range(1, SCALES) for down, across in ((0, 1), (1, 0), (1, 1))]
)
"""The scale of each band, and its filter down and across: low, middle or high."""
TAPS = np.array([[1, 4, 6, 4, 1], [1, 0, -2, 0, 1], [1, -4, 6, -4, 1]]) / np.sqrt([[70], [6], [70]])
LEAST_ENERGY = 1e-6
MOST_CELLS = 576
PIXEL_INPUTS, CELL_INPUTS, FACTS = 8, 2 * len(BANDS) + SCALES, 6


class Kind(IntEnum):
    PLAIN = 0
    DEPTH = 1
    BRIGHTNESS = 2
    DIFFERENCE = 3


@njit(cache=True)
def measure(image: Array) -> tuple[Array, Array, Array]:
    """For each cell: each band's mean square and mean root, and each scale's share that meets no hole."""
    rows, columns = len(image) // CELL, image.shape[1] // CELL
    squares, roots = np.zeros((len(BANDS), rows, columns), "f4"), np.zeros((len(BANDS), rows, columns), "f4")
    covers, taps = np.zeros((SCALES, rows, columns), "f4"), TAPS.astype(np.float32)
    for scale in range(SCALES):
        if scale > 0:
            image = (image[::2, ::2] + image[1::2, ::2] + image[::2, 1::2] + image[1::2, 1::2]) * np.float32(
                0.25
            )
        (height, width), cell = image.shape, CELL >> scale
        down = np.empty(width, "f4")
        square, root, count = np.zeros(width, "f4"), np.zeros(width, "f4"), np.zeros(width, "f4")
        for band in np.flatnonzero(BANDS[:, 0] == scale):
            v, h = taps[BANDS[band, 1]] * np.float32(1 << scale), taps[BANDS[band, 2]]
            for row in range(rows):
                square[:], root[:], count[:] = 0, 0, 0
                for y in range(max(2, row * cell), min(height - 2, (row + 1) * cell)):
                    a, b, c, d, e = image[y - 2], image[y - 1], image[y], image[y + 1], image[y + 2]
                    for x in range(width):
                        down[x] = v[0] * (a[x] + e[x]) + v[1] * (b[x] + d[x]) + v[2] * c[x]
                    for x in range(width - 4):
                        response = (
                            h[0] * (down[x] + down[x + 4])
                            + h[1] * (down[x + 1] + down[x + 3])
                            + h[2] * down[x + 2]
                        )
                        is_known = response == response
                        response = response if is_known else np.float32(0)
                        square[x + 2] += response * response
                        root[x + 2] += np.sqrt(abs(response))
                        count[x + 2] += np.float32(is_known)
                for column in range(columns):
                    known, of_squares, of_roots = 0.0, 0.0, 0.0
                    for x in range(column * cell, (column + 1) * cell):
                        known, of_squares, of_roots = (
                            known + count[x],
                            of_squares + square[x],
                            of_roots + root[x],
                        )
                    covers[scale, row, column] = known / cell**2
                    squares[band, row, column] = of_squares / max(known, 1)
                    roots[band, row, column] = of_roots / max(known, 1)
    return squares, roots, covers


@njit(cache=True)
def pixel_inputs(image: Array, unit: float, middle: float, spread: float) -> Array:
    """Slopes and curvatures, compressed; the value; and whether the 3 × 3 pixels are known."""
    rows, columns = image.shape
    inputs, z = np.zeros((rows, columns, PIXEL_INPUTS), "f4"), image / np.float32(unit)
    for y in range(1, rows - 1):
        for x in range(1, columns - 1):
            above = z[y - 1, x - 1] - 2 * z[y - 1, x] + z[y - 1, x + 1]
            across = z[y, x - 1] - 2 * z[y, x] + z[y, x + 1]
            below = z[y + 1, x - 1] - 2 * z[y + 1, x] + z[y + 1, x + 1]
            finest, own = above - 2 * across + below, inputs[y, x]
            if finest == finest:
                own[0], own[1] = (z[y, x + 1] - z[y, x - 1]) / 2, (z[y + 1, x] - z[y - 1, x]) / 2
                own[2], own[3] = across, z[y - 1, x] - 2 * z[y, x] + z[y + 1, x]
                own[4] = (z[y + 1, x + 1] - z[y + 1, x - 1] - z[y - 1, x + 1] + z[y - 1, x - 1]) / 2
                own[5], own[6], own[7] = finest, (image[y, x] - middle) / spread, 1
    flat, one, four = inputs.ravel(), np.float32(1), np.float32(4)
    for index in range(len(flat)):
        size = min(abs(flat[index]), np.float32(255))
        flat[index] = np.copysign(four * (np.sqrt(np.sqrt(one + size)) - one), flat[index])
    return inputs


@dataclass
class Inputs:
    pixels: Array
    cells: Array
    facts: Array
    energies: Array
    """Of each band in each cell, in squared units."""
    unit: float


def quantile(values: Array, share: float) -> float:
    return float(np.sort(values)[int(share * (len(values) - 1))])


def inputs_of(image: Array, kind: Kind, step: float) -> Inputs | None:
    """`None` if the image is all holes or exactly smooth. Its sides are multiples of a cell's."""
    image = np.ascontiguousarray(image, "f4")
    squares, roots, covers = measure(image)
    is_known = covers[0] > 0
    values = image[CELL // 2 :: CELL, CELL // 2 :: CELL]
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    spread = quantile(values, 0.9) - quantile(values, 0.1)
    middles = (squares[0] + squares[2])[is_known] / 2
    middles = middles[middles > (1e-6 * spread) ** 2]
    if not len(middles):
        return None
    unit = max(quantile(middles, 0.12) ** 0.5, step / 12**0.5)
    energies = squares / np.float32(unit**2)
    logs = np.log(np.concatenate([energies, (roots / np.float32(unit**0.5)) ** 4]) + np.float32(LEAST_ENERGY))
    cells = np.concatenate([np.minimum(logs, 18) / 6 * np.tile(covers[BANDS[:, 0]] > 0, (2, 1, 1)), covers])
    facts = [
        *(kind == other for other in (Kind.DEPTH, Kind.BRIGHTNESS, Kind.DIFFERENCE)),
        np.log1p(3 * step / unit),
        np.log1p(spread / unit) / 4,
        np.log(min(is_known.sum(), MOST_CELLS) / 100) / 2,
    ]
    pixels = pixel_inputs(image, unit, quantile(values, 0.5), spread + unit)
    return Inputs(pixels, cells, np.array(facts, "f4"), energies, unit)
