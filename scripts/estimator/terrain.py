"""Elevation models without noise: eroded landscapes and fractals, at many resolutions."""

import heapq

import numpy as np
from numba import njit
from scipy import ndimage

from .draws import Array, Random, blurred, chance, fractal, log_uniform, roughness, swell, unit, white

LANDSCAPE_SIDE = 640


@njit(cache=True)
def drainage(heights: Array, is_outlet: Array) -> tuple[Array, Array]:
    """The pixels from the outlets upstream, and the pixel that each drains to, by a priority flood."""
    side = len(heights)
    receivers, order, count = np.full(side * side, -1), np.empty(side * side, np.int64), 0
    queue = [(heights.flat[pixel], pixel) for pixel in np.flatnonzero(is_outlet)]
    for _, pixel in queue:
        receivers[pixel] = pixel
    heapq.heapify(queue)
    while queue:
        _, pixel = heapq.heappop(queue)
        order[count], count = pixel, count + 1
        for down in range(-1, 2):
            for right in range(-1, 2):
                row, column = pixel // side + down, pixel % side + right
                if 0 <= row < side and 0 <= column < side and receivers[row * side + column] < 0:
                    receivers[row * side + column] = pixel
                    heapq.heappush(queue, (heights[row, column], row * side + column))
    return order, receivers


@njit(cache=True)
def steady_heights(order: Array, receivers: Array, uplift: Array, concavity: float, hill: float) -> Array:
    """The stream power law: a slope falls with the drained area, once that exceeds a hillside's."""
    side, areas, heights = len(uplift), np.ones(uplift.size), np.zeros(uplift.size)
    for pixel in order[::-1]:
        if receivers[pixel] != pixel:
            areas[receivers[pixel]] += areas[pixel]
    for pixel in order:
        below = receivers[pixel]
        distance = np.hypot(pixel // side - below // side, pixel % side - below % side)
        slope = uplift.flat[pixel] * (1 + areas[pixel] / hill) ** -concavity
        heights[pixel] = heights[below] + distance * slope
    return heights.reshape(side, side)


def landscape(random: Random) -> Array:
    """Valleys are laid out on a coarse grid, and branch as it is refined."""
    concavity, hill = random.uniform(0.3, 0.75), log_uniform(random, 8, 1000)
    uplift = np.exp(
        random.uniform(0.1, 0.7) * fractal(random, LANDSCAPE_SIDE, 3, stretch=random.uniform(1, 3))
    )
    jitter = log_uniform(random, 0.08, 0.5)
    heights = fractal(random, LANDSCAPE_SIDE // 8, random.uniform(1.5, 3.5)).astype(float)
    for stride in (8, 4, 2, 1):
        side = LANDSCAPE_SIDE // stride
        heights = ndimage.zoom(heights, side / len(heights), order=1)
        is_outlet = np.pad(np.zeros((side - 2, side - 2), bool), 1, constant_values=True)
        for _ in range(3):
            slope = np.abs(np.diff(heights)).mean()
            order, receivers = drainage(
                blurred(heights, 0.6) + jitter * slope * white(random, side), is_outlet
            )
            heights = steady_heights(order, receivers, uplift[::stride, ::stride].copy(), concavity, hill)
    return unit(blurred(heights, random.uniform(0.4, 1.0))).astype("f4")


def view(random: Random, heights: Array, side: int) -> Array:
    """A turned, stretched and bent part of a landscape, sampled at points or averaged."""
    spacing = log_uniform(random, 0.5, 3.5)
    if spacing > 1.2 and chance(random, 0.7):
        heights = ndimage.uniform_filter(heights, round(spacing + 0.3))
    angle, stretch = random.uniform(0, 2 * np.pi), log_uniform(random, 1, 1.8)
    y, x = (np.indices((side, side), dtype="f4") - side / 2) * spacing
    y = y / stretch + random.uniform(0, 3) * spacing * swell(random, side, 20)
    centre = len(heights) / 2 + random.uniform(-1, 1, 2) * max(0, len(heights) - side * spacing) / 2
    places = [
        centre[0] + np.cos(angle) * y + np.sin(angle) * x,
        centre[1] + np.cos(angle) * x - np.sin(angle) * y,
    ]
    part: Array = ndimage.map_coordinates(
        heights, places, order=1 if spacing > 1.5 else 3, mode="mirror", prefilter=False
    )
    if chance(random, 0.2):
        # Glaciers and faults leave ridges of one height over valleys of one depth.
        part = part - random.uniform(0.7, 1) * blurred(part, log_uniform(random, 2, 10))
    return part


def ridged(random: Random, side: int) -> Array:
    """Creases at every scale, sharper where the larger ones are high."""
    total, strength = np.zeros((side, side), "f4"), np.ones((side, side), "f4")
    hurst, coupling, width = random.uniform(0.6, 1.4), random.uniform(0, 0.6), log_uniform(random, 4, 50)
    while width > 1.1:
        creases = 0.8 - np.abs(swell(random, side, width))
        total += width**hurst * strength * creases
        strength = strength**0.7 * np.exp(coupling * creases)
        width /= 2
    return total


def brownian(random: Random, side: int) -> Array:
    stretch = log_uniform(random, 1, 3) if chance(random, 0.4) else 1
    return fractal(random, side, random.uniform(2.7, 5), log_uniform(random, 15, 1500), stretch)


def terrain(random: Random, side: int, landscapes: list[Array]) -> Array:
    kind = random.random()
    if kind < 0.55:
        heights = view(random, landscapes[random.integers(len(landscapes))], side)
    elif kind < 0.72:
        heights = ridged(random, side)
    else:
        heights = brownian(random, side)
    heights = heights / roughness(heights)
    if chance(random, 0.5):
        other = brownian(random, side) if chance(random, 0.7) else ridged(random, side)
        heights += log_uniform(random, 0.1, 1) * other / roughness(other)
    if chance(random, 0.6):
        # Rough and gentle ground side by side.
        base = blurred(heights, log_uniform(random, 2, 8))
        pattern = swell(random, side, log_uniform(random, 5, 50))
        if chance(random, 0.4):
            pattern = 1.5 * np.tanh(2 * (pattern + unit(base)))
        heights = base + (heights - base) * np.exp(random.uniform(0.15, 0.9) * pattern)
    if chance(random, 0.25):
        # Plains and lakes fill the low ground.
        floor, softness = np.quantile(heights, random.uniform(0.05, 0.6)), log_uniform(random, 0.05, 3)
        heights = softness * np.logaddexp(0, (heights - floor) / softness) + random.uniform(0, 0.15) * heights
    if chance(random, 0.12):
        # Cliffs along beds of rock.
        period = heights.std() * log_uniform(random, 0.1, 0.6)
        heights = heights + random.uniform(0.4, 1) * period * np.sin(heights / period)
    return blurred(heights, random.uniform(0.3, 1.0)) if chance(random, 0.4) else heights
