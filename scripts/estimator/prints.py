"""Scenes in ink on paper. Their strokes are as fine as noise, and as strong as anything in the picture."""

import numpy as np
from PIL import Image, ImageDraw

from .draws import Array, Random, blurred, chance, fractal, log_uniform, swell

FINENESS = 4
"""Strokes are drawn this many times as large, and then averaged."""


def letter(random: Random) -> list[Array]:
    """Strokes in a box of height and width 1, as points (x, y). Most letters have a stem and a bowl."""
    strokes = []
    if chance(random, 0.65):
        top, bottom = random.choice([-0.45, 0]), random.choice([1, 1, 1, 1.4])
        strokes.append(np.array([[0, top], [0, bottom]]) + [random.choice([0, 0.5, 1]), 0])
    if chance(random, 0.65):
        angles = random.uniform(0, 2 * np.pi) + np.linspace(0, random.uniform(3, 6.3), 9)
        strokes.append(0.5 + 0.5 * np.stack([np.cos(angles), np.sin(angles)], axis=1))
    while not strokes or chance(random, 0.4):
        strokes.append(random.integers(3, size=(2, 2)) / 2)
    return strokes


def writing(random: Random, side: int) -> Array:
    """Lines of words in a made-up alphabet."""
    height = log_uniform(random, 2.8, 10)
    width, slant = height * random.uniform(0.55, 1), random.uniform(0, 0.4) * chance(random, 0.2)
    advance, leading = width * random.uniform(1.2, 1.7), height * random.uniform(1.9, 3.4)
    if chance(random, 0.6):
        # Screens put letters on whole pixels.
        height, width, advance, leading = round(height), round(width), round(advance), round(leading)
    weight = round(FINENESS * height * random.uniform(0.1, 0.25)) + 1
    alphabet = [letter(random) for _ in range(30)]
    page = Image.new("L", (FINENESS * side, FINENESS * side))
    pen = ImageDraw.Draw(page)
    for top in np.arange(0.5, side, leading):
        end = side * (random.random() if chance(random, 0.1) else 1)
        for left in np.arange(0.5, end, advance):
            if chance(random, 0.16):
                continue
            for stroke in alphabet[random.integers(len(alphabet))]:
                x, y = (
                    left + width * stroke[:, 0] - slant * height * stroke[:, 1],
                    top + height * stroke[:, 1],
                )
                pen.line((FINENESS * np.stack([x, y], axis=1)).ravel().tolist(), 255, weight)
    return np.asarray(np.array(page.reduce(FINENESS), "f4") / 255)


def contours(random: Random, side: int) -> Array:
    """The lines of a map or an engraving."""
    heights = fractal(random, 2 * side, random.uniform(3.5, 5.5))
    slopes = np.hypot(*np.gradient(heights)) + 1e-9
    interval = slopes.mean() * log_uniform(random, 6, 30)
    distances = np.abs(heights % interval - interval / 2) / slopes
    ink: Array = np.clip(random.uniform(1, 2) - distances, 0, 1)
    return np.asarray(ink.reshape(side, 2, side, 2).mean((1, 3)))


def modules(random: Random, side: int) -> Array:
    """A matrix code."""
    places = (np.arange(FINENESS * side) / (FINENESS * random.choice([2, 3, random.uniform(2, 5)]))).astype(
        int
    )
    fine = (random.random((side, side)) < 0.5)[np.ix_(places, places)]
    return np.asarray(fine.reshape(side, FINENESS, side, FINENESS).mean((1, 3)))


def printed(random: Random, side: int) -> Array:
    """As a screen shows it, or as a scanner does."""
    choice = random.random()
    ink = (writing if choice < 0.75 else contours if choice < 0.9 else modules)(random, side)
    if chance(random, 0.25):
        return np.asarray(ink < random.uniform(0.3, 0.6) * ink.max(), "f4")
    if chance(random, 0.6):
        return 1 - ink
    light = np.exp(log_uniform(random, 0.005, 0.3) * swell(random, side, 60))
    result: Array = light * (1 - random.uniform(0.5, 1) * blurred(ink, random.uniform(0.2, 0.9)))
    return result
